/*
 * insert.c
 *	  Insertion: descending into every block that a row meets.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "quadtree/divide.h"
#include "storage/fault.h"
#include "storage/index_lock.h"
#include "write/insert.h"
#include "write/insert_leaf.h"

/* Puts a larger divided block above one that skipped levels, unless another writer just did. */
static void
interpose(PmrWriter *writer, PmrWriteLink *cursor, ItemPointer link, const PmrBlock *smaller,
		  const PmrBlock *larger)
{
	PmrInner *parent = pmr_writer_lock_inner(writer, &cursor->inner, BUFFER_LOCK_EXCLUSIVE);
	PmrLockedLink place = pmr_writer_place(writer, cursor);
	PmrInner inner = pmr_make_divided(larger);

	if (!ItemPointerEquals(pmr_inner_link(parent, cursor->link), link))
		return;
	*pmr_inner_link(&inner, pmr_quadrant_of(larger, smaller->corner)) = *link;
	pmr_link_inner(writer->index, &place, &inner);
}

static PmrWriteLink
cursor_below(const PmrWriteLink *above, ItemPointer divided, const PmrBlock *block, int link)
{
	bool own = link == PMR_OWN_LINK;

	return (PmrWriteLink){*divided, link, own ? *block : pmr_block_quadrant(block, link),
						  false,	own,  above->splits};
}

/* Moves the cursor, from the top of a tree, below the last landmark that the entries pass whole. */
static void
skip_to_landmark(PmrWriter *writer, PmrWriteLink *cursor, const PmrFootprint *footprint)
{
	int quadrant;
	PmrLandmark *last = pmr_landmarks_pass(*cursor->landmark, footprint, &quadrant);

	if (last == NULL)
		return;
	if (pmr_writer_lock_inner(writer, &last->tid, BUFFER_LOCK_SHARE)->prefix.flags & PMR_RETIRED)
	{
		pmr_landmarks_forget(&writer->landmarks);
		return;
	}
	*cursor = cursor_below(cursor, &last->tid, &last->block, quadrant);
	cursor->landmark = &last->below[quadrant];
}

static void descend(PmrWriter *writer, PmrWriteLink cursor, const PmrEntries *list);

static void
descend_into_parts(PmrWriter *writer, const PmrWriteLink *cursor, ItemPointer divided,
				   const PmrBlock *block, const PmrEntries *list)
{
	PmrEntries parts[PMR_LINKS];

	pmr_writer_unlock(writer);
	check_stack_depth();
	pmr_divide_afresh(list, block, parts);
	for (int i = 0; i < PMR_LINKS; i++)
	{
		if (parts[i].count > 0)
			descend(writer, cursor_below(cursor, divided, block, i), &parts[i]);
		pmr_entries_free(&parts[i]);
	}
}

/* Inserts entries that all meet the cursor's block.  Returns with no lock held. */
static void
descend(PmrWriter *writer, PmrWriteLink cursor, const PmrEntries *list)
{
	PmrFootprint footprint = PMR_NO_FOOTPRINT;
	PmrEntries old;
	PmrProgress progress = PMR_CHANGED;
	int weight = pmr_entries_weight(list);

	pmr_entries_init(&old);
	pmr_footprint_add(&footprint, list);
	cursor.splits = Min(cursor.splits, weight);
	if (cursor.landmark != NULL)
		skip_to_landmark(writer, &cursor, &footprint);
	while (progress != PMR_STORED)
	{
		ItemPointerData link;
		Buffer leaf;
		const PmrInner *inner = pmr_writer_follow(
			writer, &cursor, progress == PMR_NEEDS_LOCK ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE,
			&link, &leaf);
		PmrBlock block;
		int quadrant;
		PmrLandmark *landmark;

		if (inner == NULL)
		{
			progress = pmr_store(writer, &cursor, &link, leaf, list, &old);
			if (BufferIsValid(leaf))
				UnlockReleaseBuffer(leaf);
			pmr_writer_unlock(writer);
			if (progress == PMR_CHANGED)
				PMR_FAULT_POINT("after split or seal");
			else if (progress == PMR_NEEDS_SEALED)
			{
				pmr_store_sealed(writer, &cursor, list);
				progress = PMR_STORED;
			}
			CHECK_FOR_INTERRUPTS();
			continue;
		}

		progress = PMR_CHANGED;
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
		landmark = pmr_landmarks_note(&writer->landmarks, cursor.landmark, &link, &block);
		cursor = cursor_below(&cursor, &link, &block, quadrant);
		cursor.landmark = landmark != NULL ? &landmark->below[quadrant] : NULL;
	}
	pmr_entries_free(&old);
	PMR_FAULT_POINT("between blocks");
}

void
pmr_insert(PmrWriter *writer, const PmrSummary *summary, int link, const PmrEntries *single,
		   const PmrEntries *edges)
{
	MemoryContext caller = MemoryContextSwitchTo(writer->scratch);

	/* A load moves across the map, so start afresh where it is now. */
	if (pmr_landmarks_are_full(&writer->landmarks))
		pmr_landmarks_forget(&writer->landmarks);
	pmr_prepare_space(writer->index);
	pmr_lock_gate(writer->index, ShareLock);
	if (single->count > 0)
		descend(writer, pmr_writer_find_tree(writer, summary, link), single);
	if (edges->count > 0)
		descend(writer, pmr_writer_find_tree(writer, summary, PMR_SRID_EDGES), edges);
	pmr_writer_switch_page(writer, InvalidBuffer);
	pmr_unlock_gate(writer->index, ShareLock);

	MemoryContextSwitchTo(caller);
	MemoryContextReset(writer->scratch);
}
