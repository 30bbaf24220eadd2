/*
 * insert.c
 *	  Insertion: descending into every block that a row meets.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "quadtree/long_edges.h"
#include "storage/fault.h"
#include "storage/index_lock.h"
#include "write/insert.h"
#include "write/insert_key.h"
#include "write/insert_leaf.h"

/* A statement that has inserted so many rows is likely to need another page. */
#define BULK_ROWS 1000

/*
 * The link leads to the smaller block, skipping levels.  Puts the larger block in between.
 * Returns false if a merge has retired the link's tuple.
 */
static bool
interpose(PmrWriter *writer, PmrWriteLink *link, ItemPointer target, const PmrBlock *smaller,
		  const PmrBlock *larger)
{
	PmrInner inner = pmr_make_divided(larger);

	*pmr_inner_link(&inner, pmr_quadrant_of(larger, smaller->corner)) = *target;
	return pmr_writer_interpose(writer, link, target, &inner);
}

/* A link of the divided block that was reached by the link "above". */
static PmrWriteLink
link_below(const PmrWriteLink *above, ItemPointer divided, const PmrBlock *block, int number)
{
	bool own = number == PMR_OWN_LINK;

	return (PmrWriteLink){.inner = *divided,
						  .number = number,
						  .block = own ? *block : pmr_block_quadrant(block, number),
						  .flat = own,
						  .splits_left = above->splits_left};
}

/*
 * Moves a link from the top of a tree down the cached path, for as long as all the entries
 * go into one quadrant.  If a merge has retired the block where that ends, empties the
 * cache instead.  That block's page is left locked, so it cannot be retired afterwards.
 */
static void
skip_cached_path(PmrWriter *writer, PmrWriteLink *link, const PmrFootprint *footprint)
{
	int quadrant;
	PmrCachedBlock *last = pmr_path_cache_lookup(*link->cached, footprint, &quadrant);

	if (last == NULL)
		return;
	if (pmr_inner_is_retired(pmr_writer_lock_inner(writer, &last->tid, BUFFER_LOCK_SHARE)))
	{
		pmr_path_cache_reset(&writer->path_cache);
		return;
	}
	*link = link_below(link, &last->tid, &last->block, quadrant);
	link->cached = &last->below[quadrant];
}

/* Tells searches to read a divided block's own link.  Do this before adding the q-edges. */
static void
announce_long_edges(PmrWriter *writer, ItemPointer divided)
{
	GenericXLogState *record;

	pmr_writer_lock_inner(writer, divided, BUFFER_LOCK_EXCLUSIVE);
	record = GenericXLogStart(writer->index);
	pmr_edit_inner(record, writer->buffer, ItemPointerGetOffsetNumber(divided))->prefix.flags |=
		PMR_HAS_LONG_EDGES;
	GenericXLogFinish(record);
	pmr_writer_unlock(writer);
}

static void descend(PmrWriter *writer, PmrWriteLink link, const PmrEntries *list);

/*
 * Divides the entries among the links of the divided block that the writer has locked, and
 * inserts each part.  The block must not merge while only some of the parts are in, so its
 * page stays pinned until all are.  A temporary index needs no such pin, as no VACUUM can run
 * meanwhile, and it has few buffers to spare.
 */
static void
descend_into_parts(PmrWriter *writer, const PmrWriteLink *link, ItemPointer divided,
				   const PmrBlock *block, const PmrEntries *list, const PmrFootprint *footprint)
{
	PmrEntries parts[PMR_LINKS];
	uint8 flags = pmr_writer_lock_inner(writer, divided, BUFFER_LOCK_SHARE)->prefix.flags;
	Buffer pinned = RelationUsesLocalBuffers(writer->index) ? InvalidBuffer : writer->buffer;

	if (BufferIsValid(pinned))
		IncrBufferRefCount(pinned);
	pmr_writer_unlock(writer);
	check_stack_depth();
	if (writer->version == 1 || list->items[0].kind == PMR_ENTRY_BOX)
		pmr_divide_afresh(list, block, parts);
	else if (pmr_divide_keeping_long(list, footprint, block, parts) &&
			 !(flags & PMR_HAS_LONG_EDGES))
		announce_long_edges(writer, divided);
	for (int i = 0; i < PMR_LINKS; i++)
	{
		if (parts[i].count > 0)
			descend(writer, link_below(link, divided, block, i), &parts[i]);
		pmr_entries_free(&parts[i]);
	}
	if (BufferIsValid(pinned))
		ReleaseBuffer(pinned);
}

/*
 * Inserts entries that all meet the link's block.  Returns with no lock held.
 *
 * Each turn of the loop reads the link afresh, and acts on what it leads to:
 *
 *   - A chain, or nothing.  pmr_insert_leaf() stores the entries, and we are done.  Or it
 *     splits or seals the chain, or asks for a stronger lock, and we read the link again.
 *   - A spill tuple.  Go on to its open link, which stands for the same block.
 *   - A divided block that is smaller than the link's, and too small for the entries.  Put
 *     a large enough one above it, and read the link again.  If that finds the link
 *     retired, start again from the link that we were given.  That one cannot be retired:
 *     it belongs to a root or an SRID tuple, or the caller keeps its page pinned.
 *   - A divided block that sends all the entries to one quadrant.  Go on to that link.
 *   - Any other divided block.  Divide the entries, and recurse on each part.
 *
 * Whatever other writers do between turns, the link still stands for the same block, so
 * the entries still belong under it.  The loop ends because each step down is to a smaller
 * block, and there is a least size.
 */
static void
descend(PmrWriter *writer, PmrWriteLink link, const PmrEntries *list)
{
	PmrWriteLink first;
	PmrFootprint footprint = PMR_NO_FOOTPRINT;
	PmrEntries old;
	PmrLeafResult result = PMR_CHANGED;
	int weight = pmr_entries_weight(list);

	pmr_entries_init(&old);
	pmr_footprint_add(&footprint, list);
	link.splits_left = Min(link.splits_left, weight);
	first = link;
	if (link.cached != NULL)
		skip_cached_path(writer, &link, &footprint);
	while (result != PMR_STORED)
	{
		ItemPointerData target;
		Buffer leaf;
		const PmrInner *inner = pmr_writer_follow(
			writer, &link,
			result == PMR_NEEDS_EXCLUSIVE ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE, &target,
			&leaf);
		PmrBlock block;
		int quadrant;
		PmrCachedBlock *cached;

		if (inner == NULL)
		{
			result = pmr_insert_leaf(writer, &link, &target, leaf, list, &old);
			if (BufferIsValid(leaf))
				UnlockReleaseBuffer(leaf);
			pmr_writer_unlock(writer);
			if (result == PMR_CHANGED)
				PMR_FAULT_POINT("after split or seal");
			else if (result == PMR_NEEDS_SEALED)
			{
				pmr_insert_sealed(writer, &link, list);
				result = PMR_STORED;
			}
			CHECK_FOR_INTERRUPTS();
			continue;
		}

		result = PMR_CHANGED;
		if (pmr_inner_is_retired(inner))
			pmr_damaged(writer->index, ItemPointerGetBlockNumber(&target),
						"A merged block is still in the tree.");
		if (inner->prefix.kind == PMR_INNER_SPILL && !link.in_spill)
		{
			link.inner = target;
			link.number = PMR_SPILL_FIRST;
			link.in_spill = true;
			continue;
		}
		if (link.flat)
			pmr_damaged(writer->index, ItemPointerGetBlockNumber(&target),
						"An inner tuple is out of place.");

		block = pmr_inner_block(writer->index, writer->buffer, inner, &link.block);
		if (block.side < link.block.side && !pmr_footprint_is_within(&footprint, &block))
		{
			PmrBlock needed = pmr_smallest_block(&footprint, &link.block, &block);

			if (needed.side > block.side)
			{
				if (!interpose(writer, &link, &target, &block, &needed))
					link = first;
				continue;
			}
		}
		quadrant = pmr_sole_quadrant(&footprint, &block);
		if (quadrant < 0)
		{
			descend_into_parts(writer, &link, &target, &block, list, &footprint);
			break;
		}
		cached = pmr_path_cache_add(&writer->path_cache, link.cached, &target, &block);
		link = link_below(&link, &target, &block, quadrant);
		link.cached = cached != NULL ? &cached->below[quadrant] : NULL;
	}
	pmr_entries_free(&old);
	PMR_FAULT_POINT("between blocks");
}

/*
 * Inserts entries under the top link of a tree or list.  A key's tuple stays pinned while we
 * are under it, so that it cannot be merged away, and a descent can start again from it.
 */
static void
insert_from_top(PmrWriter *writer, PmrWriteLink link, const PmrEntries *list)
{
	Buffer pinned;

	if (!(list->items[0].flags & PMR_ENTRY_KEYED))
	{
		descend(writer, link, list);
		return;
	}
	link.cached = NULL;
	if (pmr_descend_trie(writer, &link, list))
		return;
	pinned = writer->buffer;
	IncrBufferRefCount(pinned);
	descend(writer, link, list);
	ReleaseBuffer(pinned);
}

void
pmr_insert(PmrWriter *writer, const PmrSummary *summary, int link, const PmrEntries *single,
		   const PmrEntries *edges)
{
	MemoryContext caller = MemoryContextSwitchTo(writer->scratch);

	Assert(!BufferIsValid(writer->buffer));

	/* The next rows are likely to be near this one, so empty a full cache to make room for them. */
	if (pmr_path_cache_is_full(&writer->path_cache))
		pmr_path_cache_reset(&writer->path_cache);
	pmr_prepare_space(writer->index);
	if (++writer->rows > BULK_ROWS)
		pmr_reserve_page(writer->index);
	pmr_enter_gate_to_insert(writer->index, writer->version);
	if (single->count > 0)
		insert_from_top(writer, pmr_writer_find_tree(writer, summary, link), single);
	if (edges->count > 0)
		insert_from_top(writer, pmr_writer_find_tree(writer, summary, PMR_SRID_EDGES), edges);
	pmr_writer_switch_page(writer, InvalidBuffer);
	pmr_leave_gate(writer->index, writer->version, PMR_GATE_INSERT);

	MemoryContextSwitchTo(caller);
	MemoryContextReset(writer->scratch);
}
