/*
 * insert_leaf.c
 *	  Choosing among extending, moving, splitting and sealing a chain.
 *
 * Adding to a chain in place takes only a shared lock on the inner page.  Anything
 * else starts again with an exclusive one.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "quadtree/divide.h"
#include "write/insert_leaf.h"

/* Splits the chain, or with no chain, divides the empty block. */
static bool
split(PmrWriter *writer, const PmrLockedLink *place, Buffer leaf, PmrChainInfo *chain,
	  PmrEntries *old, const PmrBlock *divided)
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
	pmr_divide_afresh(old, divided, parts);
	done = pmr_split_chain(writer->index, place, leaf, chain, divided, parts, writer->spare);
	for (int i = 0; i < PMR_LINKS; i++)
		pmr_entries_free(&parts[i]);
	return done;
}

/* Puts a spill tuple at the place, with what was there as its sealed chain. */
static void
begin_spill(PmrWriter *writer, const PmrLockedLink *place, ItemPointer link)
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
PmrProgress
pmr_store(PmrWriter *writer, PmrWriteLink *cursor, ItemPointer link, Buffer leaf,
		  const PmrEntries *list, PmrEntries *old)
{
	Relation index = writer->index;
	PmrLockedLink place = pmr_writer_place(writer, cursor);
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
			return PMR_STORED;
		}
		pmr_page_survey_chain(index, leaf, head, &chain);
	}
	full = chain.space + space > PMR_CHAIN_SPACE;
	crowded = (full && !cursor->flat) || (may_split && chain.weight + weight > writer->threshold);

	if (crowded || !fits)
	{
		if (writer->mode != BUFFER_LOCK_EXCLUSIVE)
			return PMR_NEEDS_LOCK;
		pmr_entries_clear(old);
		if (BufferIsValid(leaf))
			pmr_page_read_chain(index, leaf, head, old);
	}
	if (crowded && pmr_plan_split(old, list, &cursor->block, &divided) &&
		split(writer, &place, leaf, &chain, old, &divided))
	{
		cursor->splits--;
		return PMR_CHANGED;
	}

	if (full)
	{
		if (!cursor->in_spill)
			begin_spill(writer, &place, link);
		else if (space > PMR_CHAIN_SPACE)
			return PMR_NEEDS_SEALED;
		else
			pmr_seal_chain(index, &place);
		return PMR_CHANGED;
	}
	if (fits)
		pmr_extend_chain(index, leaf, head, chain.dead, list, 0);
	else if (BufferIsValid(leaf))
		pmr_move_chain(index, &place, leaf, &chain, old, list, writer->spare);
	else
		pmr_start_chain(index, &place, list, writer->spare);
	return PMR_STORED;
}

/* A group must not be partly in the open chain, which may split, and partly in sealed ones. */
void
pmr_store_sealed(PmrWriter *writer, PmrWriteLink *cursor, const PmrEntries *list)
{
	for (int start = 0, end; start < list->count; start = end)
	{
		PmrLockedLink place;

		end = pmr_entries_fitting(list, start, PMR_CHAIN_SPACE);
		pmr_writer_lock_inner(writer, &cursor->inner, BUFFER_LOCK_EXCLUSIVE);
		place = pmr_writer_place(writer, cursor);
		pmr_add_sealed_chain(writer->index, &place, list, start, end);
		pmr_writer_unlock(writer);
		CHECK_FOR_INTERRUPTS();
	}
}
