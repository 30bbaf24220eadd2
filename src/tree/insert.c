/*
 * insert.c
 *	  Insertion: descending into every block that a row meets, and splitting.
 *
 * A writer locks one inner page at a time, and then perhaps a leaf page under it.
 * It needs no lock coupling, because no inner tuple moves, and none is cut off
 * while the gate is held.  Adding to a chain in place takes only a shared lock
 * on the inner page; anything else starts again with an exclusive one.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "tree/change.h"
#include "tree/divide.h"
#include "tree/fault.h"
#include "tree/insert.h"
#include "tree/lock.h"
#include "tree/read.h"

/*
 * The chains that insertion makes are young and will grow, and moving one to
 * another page costs as much as several insertions.  So they leave this much free.
 */
#define GROWING_ROOM (BLCKSZ / 2)

struct PmrWriter
{
	Relation index;
	int threshold;
	Size spare;
	MemoryContext scratch; /* reset after each row */
	Buffer buffer;		   /* the inner page that is pinned, if any */
	int mode;			   /* its lock */
};

/* A link to insert under, and the block that it stands for. */
typedef struct Cursor
{
	ItemPointerData inner;
	int link;
	PmrBlock block;
	bool in_spill; /* the link is a spill tuple's first */
	bool flat;	   /* what is here is never divided */
	int splits;	   /* how many splits these entries may still cause */
} Cursor;

typedef enum Progress
{
	STORED,
	CHANGED,	 /* the link leads elsewhere now: look again */
	NEEDS_LOCK,	 /* look again under an exclusive lock */
	NEEDS_SEALED /* the entries are too many for one chain */
} Progress;

PmrWriter *
pmr_writer_create(void)
{
	PmrWriter *writer = palloc0(sizeof(PmrWriter));

	writer->scratch =
		AllocSetContextCreate(CurrentMemoryContext, "pmr insertion", ALLOCSET_DEFAULT_SIZES);
	return writer;
}

void
pmr_writer_use(PmrWriter *writer, Relation index, int fillfactor)
{
	writer->index = index;
	writer->spare = Max(pmr_spare_space(fillfactor), GROWING_ROOM);
}

static void
unlock(PmrWriter *writer)
{
	if (writer->mode != BUFFER_LOCK_UNLOCK)
		LockBuffer(writer->buffer, BUFFER_LOCK_UNLOCK);
	writer->mode = BUFFER_LOCK_UNLOCK;
}

/* Gives up the present page for one that is already pinned, or for none. */
static void
switch_page(PmrWriter *writer, Buffer buffer)
{
	unlock(writer);
	if (BufferIsValid(writer->buffer))
		ReleaseBuffer(writer->buffer);
	writer->buffer = buffer;
}

/* Takes at least the given lock.  Anything read under an earlier one may be stale. */
static PmrInner *
lock_inner(PmrWriter *writer, ItemPointer tid, int mode)
{
	BlockNumber blkno = ItemPointerGetBlockNumberNoCheck(tid);

	if (!BufferIsValid(writer->buffer) || BufferGetBlockNumber(writer->buffer) != blkno)
		switch_page(writer, pmr_pin_page(writer->index, blkno));
	if (writer->mode < mode)
	{
		unlock(writer);
		LockBuffer(writer->buffer, mode);
		writer->mode = mode;
		pmr_page_require_tuples(writer->index, writer->buffer);
	}
	return pmr_page_inner(writer->index, writer->buffer, ItemPointerGetOffsetNumberNoCheck(tid));
}

static PmrPlace
place_of(const PmrWriter *writer, Cursor *cursor)
{
	return (PmrPlace){writer->buffer, ItemPointerGetOffsetNumber(&cursor->inner), cursor->link};
}

static void
divide_into(const PmrEntries *list, const PmrBlock *block, PmrEntries parts[PMR_LINKS])
{
	PmrEntries *pointers[PMR_LINKS];

	for (int i = 0; i < PMR_LINKS; i++)
	{
		pmr_entries_init(&parts[i]);
		pointers[i] = &parts[i];
	}
	pmr_divide(list, block, pointers);
}

/* Splits the chain, or with no chain, divides the empty block. */
static bool
split(PmrWriter *writer, const PmrPlace *place, Buffer leaf, PmrChainInfo *chain, PmrEntries *old,
	  const PmrBlock *divided)
{
	PmrEntries parts[PMR_LINKS];
	bool done;

	if (!BufferIsValid(leaf))
	{
		PmrInner inner = pmr_make_divided(divided);

		pmr_link_inner(writer->index, place, &inner);
		return true;
	}
	pmr_entries_group(old);
	divide_into(old, divided, parts);
	done = pmr_split_chain(writer->index, place, leaf, chain, divided, parts, writer->spare);
	for (int i = 0; i < PMR_LINKS; i++)
		pmr_entries_free(&parts[i]);
	return done;
}

/* Puts a spill tuple at the place, with what was there as its sealed chain. */
static void
begin_spill(PmrWriter *writer, const PmrPlace *place, ItemPointer link)
{
	PmrInner spill = pmr_make_inner(PMR_INNER_SPILL);

	*pmr_inner_link(&spill, PMR_SPILL_MORE) = *link;
	pmr_link_inner(writer->index, place, &spill);
}

/*
 * Stores the entries at a link that leads to a chain or to nothing, or else makes
 * way for them.  The link's page is locked, and the chain's exclusively.
 *
 * The block splits before the entries go in, which comes to the same as after.
 * Each new q-edge may cause one split, as if they were inserted one by one.
 */
static Progress
store(PmrWriter *writer, Cursor *cursor, ItemPointer link, Buffer leaf, const PmrEntries *list,
	  PmrEntries *old)
{
	Relation index = writer->index;
	PmrPlace place = place_of(writer, cursor);
	OffsetNumber head = ItemPointerGetOffsetNumberNoCheck(link);
	Size space = pmr_entries_space(list, 0, list->count);
	int weight = pmr_entries_weight(list);
	bool may_split = !cursor->flat && cursor->splits > 0;
	bool fits = BufferIsValid(leaf) && pmr_page_has_room(BufferGetPage(leaf), list->count, space);
	PmrChainInfo chain;
	PmrBlock divided;
	bool full;
	bool crowded;

	chain.weight = chain.space = 0;
	if (BufferIsValid(leaf))
	{
		int bound = pmr_page_weight_bound(index, leaf, head);

		/* Most insertions need not look along the chain. */
		if (fits && (!may_split || Max(bound, 0) + weight <= writer->threshold))
		{
			pmr_extend_chain(index, leaf, head, bound < 0, list, 0);
			return STORED;
		}
		pmr_page_survey_chain(index, leaf, head, &chain);
	}
	full = chain.space + space > PMR_CHAIN_SPACE;
	crowded = (full && !cursor->flat) || (may_split && chain.weight + weight > writer->threshold);

	if (crowded || !fits)
	{
		if (writer->mode != BUFFER_LOCK_EXCLUSIVE)
			return NEEDS_LOCK;
		pmr_entries_clear(old);
		if (BufferIsValid(leaf))
			pmr_page_read_chain(index, leaf, head, old);
	}
	if (crowded && pmr_plan_split(old, list, &cursor->block, &divided) &&
		split(writer, &place, leaf, &chain, old, &divided))
	{
		cursor->splits--;
		return CHANGED;
	}

	if (full)
	{
		if (!cursor->in_spill)
			begin_spill(writer, &place, link);
		else if (space > PMR_CHAIN_SPACE)
			return NEEDS_SEALED;
		else
			pmr_seal_chain(index, &place);
		return CHANGED;
	}
	if (fits)
		pmr_extend_chain(index, leaf, head, chain.dead, list, 0);
	else if (BufferIsValid(leaf))
		pmr_move_chain(index, &place, leaf, &chain, old, list, writer->spare);
	else
		pmr_start_chain(index, &place, list, writer->spare);
	return STORED;
}

/* A group must not be partly in the open chain, which may split, and partly in sealed ones. */
static void
store_sealed(PmrWriter *writer, Cursor *cursor, const PmrEntries *list)
{
	for (int start = 0, end; start < list->count; start = end)
	{
		PmrPlace place;

		end = pmr_entries_fitting(list, start, PMR_CHAIN_SPACE);
		lock_inner(writer, &cursor->inner, BUFFER_LOCK_EXCLUSIVE);
		place = place_of(writer, cursor);
		pmr_add_sealed_chain(writer->index, &place, list, start, end);
		unlock(writer);
		CHECK_FOR_INTERRUPTS();
	}
}

/* Puts a larger divided block above one that skipped levels, unless another writer just did. */
static void
interpose(PmrWriter *writer, Cursor *cursor, ItemPointer link, const PmrBlock *smaller,
		  const PmrBlock *larger)
{
	PmrInner *parent = lock_inner(writer, &cursor->inner, BUFFER_LOCK_EXCLUSIVE);
	PmrPlace place = place_of(writer, cursor);
	PmrInner inner = pmr_make_divided(larger);

	if (!ItemPointerEquals(pmr_inner_link(parent, cursor->link), link))
		return;
	*pmr_inner_link(&inner, pmr_quadrant_of(larger, smaller->corner)) = *link;
	pmr_link_inner(writer->index, &place, &inner);
}

/*
 * Follows the cursor's link, under the given lock.  If it leads to an inner tuple,
 * returns that, locked.  Otherwise the link's page stays locked, and *leaf is the
 * chain's page, exclusively locked, or InvalidBuffer.
 */
static const PmrInner *
follow(PmrWriter *writer, Cursor *cursor, int mode, ItemPointer link, Buffer *leaf)
{
	*link = *pmr_inner_link(lock_inner(writer, &cursor->inner, mode), cursor->link);
	*leaf = InvalidBuffer;
	if (!ItemPointerIsValid(link))
		return NULL;
	if (ItemPointerGetBlockNumber(link) != BufferGetBlockNumber(writer->buffer))
	{
		Buffer buffer = pmr_pin_page(writer->index, ItemPointerGetBlockNumber(link));

		pmr_page_require_tuples(writer->index, buffer);
		if (SpGistPageIsLeaf(BufferGetPage(buffer)))
		{
			LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
			*leaf = buffer;
			return NULL;
		}
		switch_page(writer, buffer);
	}
	return lock_inner(writer, link, BUFFER_LOCK_SHARE);
}

static Cursor
cursor_below(const Cursor *above, ItemPointer divided, const PmrBlock *block, int link)
{
	bool own = link == PMR_OWN_LINK;

	return (Cursor){*divided, link, own ? *block : pmr_block_quadrant(block, link),
					false,	  own,	above->splits};
}

static void descend(PmrWriter *writer, Cursor cursor, const PmrEntries *list);

static void
descend_into_parts(PmrWriter *writer, const Cursor *cursor, ItemPointer divided,
				   const PmrBlock *block, const PmrEntries *list)
{
	PmrEntries parts[PMR_LINKS];

	unlock(writer);
	check_stack_depth();
	divide_into(list, block, parts);
	for (int i = 0; i < PMR_LINKS; i++)
	{
		if (parts[i].count > 0)
			descend(writer, cursor_below(cursor, divided, block, i), &parts[i]);
		pmr_entries_free(&parts[i]);
	}
}

/* Inserts entries that all meet the cursor's block.  Returns with no lock held. */
static void
descend(PmrWriter *writer, Cursor cursor, const PmrEntries *list)
{
	PmrFootprint footprint = PMR_NO_FOOTPRINT;
	PmrEntries old;
	Progress progress = CHANGED;
	int weight = pmr_entries_weight(list);

	pmr_entries_init(&old);
	pmr_footprint_add(&footprint, list);
	cursor.splits = Min(cursor.splits, weight);
	while (progress != STORED)
	{
		ItemPointerData link;
		Buffer leaf;
		const PmrInner *inner = follow(
			writer, &cursor, progress == NEEDS_LOCK ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE,
			&link, &leaf);
		PmrBlock block;
		int quadrant;

		if (inner == NULL)
		{
			progress = store(writer, &cursor, &link, leaf, list, &old);
			if (BufferIsValid(leaf))
				UnlockReleaseBuffer(leaf);
			unlock(writer);
			if (progress == CHANGED)
				PMR_FAULT_POINT("after split or seal");
			else if (progress == NEEDS_SEALED)
			{
				store_sealed(writer, &cursor, list);
				progress = STORED;
			}
			CHECK_FOR_INTERRUPTS();
			continue;
		}

		progress = CHANGED;
		if (inner->prefix.kind == PMR_INNER_SPILL && !cursor.in_spill)
		{
			cursor.inner = link;
			cursor.link = PMR_SPILL_FIRST;
			cursor.in_spill = true;
			continue;
		}
		if (cursor.flat)
			pmr_damaged(writer->index, ItemPointerGetBlockNumber(&link),
						"An inner tuple is out of place.");

		block = pmr_inner_block(writer->index, writer->buffer, inner, &cursor.block);
		if (block.side < cursor.block.side && !pmr_footprint_is_within(&footprint, &block))
		{
			PmrBlock needed = pmr_smallest_block(&footprint, &cursor.block, &block);

			if (needed.side > block.side)
			{
				interpose(writer, &cursor, &link, &block, &needed);
				continue;
			}
		}
		quadrant = pmr_sole_quadrant(&footprint, &block);
		if (quadrant < 0)
		{
			descend_into_parts(writer, &cursor, &link, &block, list);
			break;
		}
		cursor = cursor_below(&cursor, &link, &block, quadrant);
	}
	pmr_entries_free(&old);
	PMR_FAULT_POINT("between blocks");
}

/* Widens an SRID tuple's summary to take in another.  This must precede the entries. */
static void
widen_summary(PmrWriter *writer, ItemPointer tid, const PmrSummary *summary)
{
	GenericXLogState *record;
	PmrInner *inner;

	lock_inner(writer, tid, BUFFER_LOCK_EXCLUSIVE);
	record = GenericXLogStart(writer->index);
	inner = pmr_edit_inner(record, writer->buffer, ItemPointerGetOffsetNumber(tid));
	inner->prefix.level = Max(inner->prefix.level, summary->level);
	inner->prefix.flags |= summary->flags;
	GenericXLogFinish(record);
	unlock(writer);
}

/* Finds the tuple for the summary's SRID, adding it to the end of the list if need be. */
static ItemPointerData
find_srid(PmrWriter *writer, Cursor *cursor, const PmrSummary *summary)
{
	int mode = BUFFER_LOCK_SHARE;

	for (int steps = 0;;)
	{
		ItemPointerData link;
		Buffer leaf;
		const PmrInner *inner = follow(writer, cursor, mode, &link, &leaf);

		if (!ItemPointerIsValid(&link))
		{
			PmrPlace place = place_of(writer, cursor);
			PmrInner added = pmr_make_inner(PMR_INNER_SRID);

			added.prefix.srid = summary->srid;
			added.prefix.level = summary->level;
			added.prefix.flags = summary->flags;
			if (writer->mode == BUFFER_LOCK_EXCLUSIVE)
				pmr_link_inner(writer->index, &place, &added);
			mode = BUFFER_LOCK_EXCLUSIVE;
			continue;
		}
		if (inner == NULL || inner->prefix.kind != PMR_INNER_SRID || ++steps > PMR_MAX_SRIDS)
			pmr_damaged(writer->index, ItemPointerGetBlockNumber(&link),
						"The list of SRIDs is broken.");
		if (inner->prefix.srid == summary->srid)
		{
			if (inner->prefix.level < summary->level || (summary->flags & ~inner->prefix.flags))
				widen_summary(writer, &link, summary);
			return link;
		}
		cursor->inner = link;
		cursor->link = PMR_SRID_NEXT;
		mode = BUFFER_LOCK_SHARE;
	}
}

/* The cursor for one of an SRID's trees or lists, or for the NULL rows. */
static Cursor
find_tree(PmrWriter *writer, const PmrSummary *summary, int link)
{
	Cursor cursor = {.link = PMR_ROOT_LINK,
					 .block = PMR_ROOT_BLOCK,
					 .flat = link > PMR_SRID_BOXES,
					 .splits = PG_INT32_MAX};

	pmr_prepare_space(writer->index);

	/* After an error, the pin and the lock are gone. */
	writer->buffer = InvalidBuffer;
	writer->mode = BUFFER_LOCK_UNLOCK;

	ItemPointerSet(&cursor.inner, link == PMR_NULL_ROWS ? SPGIST_NULL_BLKNO : SPGIST_ROOT_BLKNO,
				   FirstOffsetNumber);
	lock_inner(writer, &cursor.inner, BUFFER_LOCK_SHARE);
	writer->threshold = pmr_page_root(writer->index, writer->buffer)->prefix.root.threshold;
	if (link != PMR_NULL_ROWS)
	{
		ItemPointerData srid = find_srid(writer, &cursor, summary);

		cursor.inner = srid;
		cursor.link = link;
	}
	return cursor;
}

void
pmr_insert(PmrWriter *writer, const PmrSummary *summary, int link, const PmrEntries *single,
		   const PmrEntries *edges)
{
	MemoryContext caller = MemoryContextSwitchTo(writer->scratch);
	Cursor cursor;

	pmr_lock_gate(writer->index, ShareLock);
	cursor = find_tree(writer, summary, link);
	if (single->count > 0)
		descend(writer, cursor, single);
	cursor.link = PMR_SRID_EDGES;
	if (edges->count > 0)
		descend(writer, cursor, edges);
	switch_page(writer, InvalidBuffer);
	pmr_unlock_gate(writer->index, ShareLock);

	MemoryContextSwitchTo(caller);
	MemoryContextReset(writer->scratch);
}

void
pmr_attach(PmrWriter *writer, const PmrSummary *summary, int link, ItemPointer tree)
{
	Cursor cursor = find_tree(writer, summary, link);
	GenericXLogState *record;

	lock_inner(writer, &cursor.inner, BUFFER_LOCK_EXCLUSIVE);
	record = GenericXLogStart(writer->index);
	*pmr_inner_link(
		pmr_edit_inner(record, writer->buffer, ItemPointerGetOffsetNumber(&cursor.inner)),
		cursor.link) = *tree;
	GenericXLogFinish(record);
	switch_page(writer, InvalidBuffer);
}
