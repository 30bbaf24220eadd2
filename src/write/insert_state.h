/*
 * insert_state.h
 *	  A writer's position in the tree, shared by the files that make up insertion.
 *
 * A writer locks one inner page at a time, and then perhaps a leaf page under it.
 * It needs no lock coupling, because no inner tuple moves, and none is cut off
 * while the gate is held.
 */
#ifndef PMR_INSERT_STATE_H
#define PMR_INSERT_STATE_H

#include "quadtree/row.h"
#include "write/path_cache.h"
#include "write/update.h"

typedef struct PmrWriter
{
	Relation index;
	int threshold;
	Size spare;
	MemoryContext scratch; /* reset after each row */
	Buffer buffer;		   /* the inner page that is pinned, if any */
	int mode;			   /* its lock */

	/* The forest last written to.  Its tuple never moves, and allows for at least this summary. */
	ItemPointerData forest;
	PmrSummary summary;
	PmrLandmarks landmarks;
} PmrWriter;

/* A link to insert under, and the block that it stands for. */
typedef struct PmrWriteLink
{
	ItemPointerData inner;
	int link;
	PmrBlock block;
	bool in_spill;			/* the link is a spill tuple's first */
	bool flat;				/* what is here is never divided */
	int splits;				/* how many splits these entries may still cause */
	PmrLandmark **landmark; /* where to note the divided block at the link, if anywhere */
} PmrWriteLink;

/*
 * A writer holds nothing but memory between calls.  It serves one index, within one
 * transaction that has an XID or keeps VACUUM out, and not after an error.
 */
extern PmrWriter *pmr_writer_create(void);
extern void pmr_writer_use(PmrWriter *writer, Relation index, int fillfactor);

/* For the loader: hangs a finished tree from a link that leads nowhere. */
extern void pmr_attach(PmrWriter *writer, const PmrSummary *summary, int link, ItemPointer tree);

extern const PmrInner *pmr_writer_follow(PmrWriter *writer, PmrWriteLink *cursor, int mode,
										 ItemPointer link, Buffer *leaf);
extern PmrWriteLink pmr_writer_find_tree(PmrWriter *writer, const PmrSummary *summary, int link);

static inline void
pmr_writer_unlock(PmrWriter *writer)
{
	if (writer->mode != BUFFER_LOCK_UNLOCK)
		LockBuffer(writer->buffer, BUFFER_LOCK_UNLOCK);
	writer->mode = BUFFER_LOCK_UNLOCK;
}

/* Gives up the present page for one that is already pinned, or for none. */
static inline void
pmr_writer_switch_page(PmrWriter *writer, Buffer buffer)
{
	pmr_writer_unlock(writer);
	if (BufferIsValid(writer->buffer))
		ReleaseBuffer(writer->buffer);
	writer->buffer = buffer;
}

/* Takes at least the given lock.  Anything read under an earlier one may be stale. */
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

static inline PmrLockedLink
pmr_writer_place(const PmrWriter *writer, PmrWriteLink *cursor)
{
	return (PmrLockedLink){writer->buffer, ItemPointerGetOffsetNumber(&cursor->inner),
						   cursor->link};
}

#endif
