/*
 * insert_state.h
 *	  A writer's position in the tree, shared by the files that make up insertion.
 *
 * A writer locks one inner page at a time, and then perhaps a leaf page under it.  It can
 * release a parent before it locks the child, because no inner tuple ever moves.  It pins
 * the child first, and a merge retires no tuple on a page that someone else has pinned.
 */
#ifndef PMR_INSERT_STATE_H
#define PMR_INSERT_STATE_H

#include "quadtree/row.h"
#include "write/path_cache.h"
#include "write/update.h"

typedef struct PmrWriter
{
	Relation index;
	int version; /* of its format */
	PmrSpace space;
	int threshold;
	int64 rows;			   /* inserted so far */
	Size spare;			   /* room that a new chain leaves on its page */
	MemoryContext scratch; /* reset after each row */
	Buffer buffer;		   /* the inner page that is pinned, if any */
	int mode;			   /* its lock, or BUFFER_LOCK_UNLOCK */

	/* The SRID tuple last used, which never moves, and a summary that it is known to cover. */
	ItemPointerData forest;
	PmrSummary summary;
	PmrPathCache path_cache;
} PmrWriter;

/* A link to insert under, and the block that it stands for. */
typedef struct PmrWriteLink
{
	ItemPointerData inner; /* the tuple that has the link */
	int number;			   /* which of its links */
	PmrBlock block;
	bool in_spill;			 /* it is a spill tuple's open link */
	bool flat;				 /* it is a list or an own link, so never divided */
	int splits_left;		 /* how many splits these entries may still cause */
	PmrCachedBlock **cached; /* where to cache the divided block that it leads to, or NULL */
} PmrWriteLink;

/*
 * Between rows, a writer holds no lock or pin.  It serves one index, within one
 * transaction that has an XID or keeps VACUUM out (see path_cache.h), and must not be used
 * after an error.  Call pmr_writer_use() before inserting.
 */
extern PmrWriter *pmr_writer_create(void);

/* Call this with no page locked.  The first call reads the root page. */
extern void pmr_writer_use(PmrWriter *writer, Relation index, int fillfactor);

/*
 * For the loader: points one of a forest's links, which must lead nowhere, at a finished tree.
 * No page is locked on entry or on return.
 */
extern void pmr_attach(PmrWriter *writer, const PmrSummary *summary, int number, ItemPointer tree);

/*
 * Reads a link into *target, with its page locked in at least the given mode.
 *
 * If it leads to an inner tuple, returns that, and the writer's page is then that tuple's,
 * locked.  Otherwise returns NULL, and the link's page stays locked.  *leaf is then the
 * chain's page, pinned and exclusively locked for the caller to release, or InvalidBuffer
 * if the link leads nowhere.
 */
extern const PmrInner *pmr_writer_follow(PmrWriter *writer, PmrWriteLink *link, int mode,
										 ItemPointer target, Buffer *leaf);

/*
 * Points a link at a new inner tuple, which must itself link to the target.  Does nothing if
 * another writer or a merge has changed the link meanwhile.  Either way, the caller must read
 * it again, and its page is left exclusively locked.
 *
 * This is the one step back up the tree, so the link's tuple has not stayed pinned.  Returns
 * false if a merge has retired it.
 */
extern bool pmr_writer_interpose(PmrWriter *writer, PmrWriteLink *link, ItemPointer target,
								 const PmrInner *inner);

/*
 * The link to one of an SRID's trees or lists, or to the NULL rows.  Adds the SRID's
 * tuple, or widens its summary, if need be.  The writer may be left with a page locked.
 */
extern PmrWriteLink pmr_writer_find_tree(PmrWriter *writer, const PmrSummary *summary, int number);

/* Unlocks the writer's page if it is locked, and keeps the pin. */
static inline void
pmr_writer_unlock(PmrWriter *writer)
{
	if (writer->mode != BUFFER_LOCK_UNLOCK)
		LockBuffer(writer->buffer, BUFFER_LOCK_UNLOCK);
	writer->mode = BUFFER_LOCK_UNLOCK;
}

/* Unlocks and unpins the writer's page, and takes over the pin on another, or InvalidBuffer. */
static inline void
pmr_writer_switch_page(PmrWriter *writer, Buffer buffer)
{
	pmr_writer_unlock(writer);
	if (BufferIsValid(writer->buffer))
		ReleaseBuffer(writer->buffer);
	writer->buffer = buffer;
}

/*
 * Makes the tuple's page the writer's, locked in at least the given mode.  A lock is
 * upgraded by releasing it first, so anything read before must be read again.
 */
static inline PmrInner *
pmr_writer_lock_inner(PmrWriter *writer, ItemPointer tid, int mode)
{
	BlockNumber blkno = ItemPointerGetBlockNumberNoCheck(tid);

	if (!BufferIsValid(writer->buffer) || BufferGetBlockNumber(writer->buffer) != blkno)
		pmr_writer_switch_page(writer, pmr_pin_page(writer->index, blkno));
	if (writer->mode < mode)
	{
		pmr_writer_unlock(writer);
		LockBuffer(writer->buffer, mode);
		writer->mode = mode;
		pmr_page_require_tuples(writer->index, writer->buffer);
	}
	return pmr_page_inner(writer->index, writer->buffer, ItemPointerGetOffsetNumberNoCheck(tid));
}

/*
 * Returns true if the writer's page is, or can at once be, exclusively locked.  This never
 * waits, so the caller may hold a leaf page.  A shared lock is not upgraded.
 */
static inline bool
pmr_writer_try_exclusive(PmrWriter *writer)
{
	if (writer->mode == BUFFER_LOCK_UNLOCK && ConditionalLockBuffer(writer->buffer))
		writer->mode = BUFFER_LOCK_EXCLUSIVE;
	return writer->mode == BUFFER_LOCK_EXCLUSIVE;
}

/* The link in the form that update.h takes.  Its page must be the writer's, and locked. */
static inline PmrLockedLink
pmr_writer_locked_link(const PmrWriter *writer, PmrWriteLink *link)
{
	Assert(writer->mode != BUFFER_LOCK_UNLOCK &&
		   BufferGetBlockNumber(writer->buffer) == ItemPointerGetBlockNumber(&link->inner));
	return (PmrLockedLink){.buffer = writer->buffer,
						   .offset = ItemPointerGetOffsetNumber(&link->inner),
						   .number = link->number};
}

#endif
