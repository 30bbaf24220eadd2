/*
 * insert_leaf.c
 *	  Choosing among extending, moving, splitting and sealing a chain.
 *
 * Adding to a chain in place needs only the lock on the chain's page.  Anything else
 * changes the link, and so needs an exclusive lock on the inner page too.  That page has
 * the links of some hundreds of chains, so we hold its lock as briefly as we can.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "quadtree/divide.h"
#include "write/insert_leaf.h"

/* Splits the chain, or with no chain, divides the empty block.  Returns false if it could not. */
static bool
split(PmrWriter *writer, const PmrLockedLink *locked, Buffer leaf, PmrChainInfo *chain,
	  PmrEntries *old, const PmrBlock *divided)
{
	PmrEntries parts[PMR_LINKS];
	bool done;

	if (!BufferIsValid(leaf))
	{
		PmrInner inner = pmr_make_divided(divided);

		pmr_link_inner(writer->index, locked, &inner);
		return true;
	}
	pmr_entries_group(old);
	pmr_divide_afresh(old, divided, parts);
	done = pmr_split_chain(writer->index, locked, leaf, chain, pmr_make_divided(divided), parts,
						   writer->spare);
	for (int i = 0; i < PMR_LINKS; i++)
		pmr_entries_free(&parts[i]);
	return done;
}

/* Points the link at a new spill tuple, with the link's old target as its sealed chain. */
static void
begin_spill(PmrWriter *writer, const PmrLockedLink *locked, ItemPointer target)
{
	PmrInner spill = pmr_make_inner(PMR_INNER_SPILL);

	*pmr_inner_link(&spill, PMR_SPILL_MORE) = *target;
	pmr_link_inner(writer->index, locked, &spill);
}

/*
 * Stores the entries, or else makes way for them.  The first case that applies is taken:
 *
 *   1. They fit on the chain's page, and the block need not split: extend the chain.
 *   2. The block is crowded, and a split is both useful and possible: split it.
 *   3. Old and new together are more than a chain holds: seal the old, in a spill tuple.
 *   4. Otherwise extend the chain, move it to a page with room, or start one.
 *
 * Cases 2 and 3 store nothing; the caller descends into the new tuple and comes here
 * again.  So a block splits before the entries go in, which gives the same tree as after.
 *
 * The PMR rule is that inserting one q-edge splits a block at most once, however full its
 * quadrants then are.  A list of n q-edges may therefore cause n splits on its way down,
 * which splits_left counts.  A chain that would outgrow a page may split regardless.
 */
PmrLeafResult
pmr_insert_leaf(PmrWriter *writer, PmrWriteLink *link, ItemPointer target, Buffer leaf,
				const PmrEntries *list, PmrEntries *old)
{
	Relation index = writer->index;
	PmrLockedLink locked;
	OffsetNumber head = ItemPointerGetOffsetNumberNoCheck(target);
	Size space = pmr_entries_space(list, 0, list->count);
	int weight = pmr_entries_weight(list);
	bool may_split = !link->flat && link->splits_left > 0;
	bool fits = BufferIsValid(leaf) && pmr_page_has_room(BufferGetPage(leaf), list->count, space);
	PmrChainInfo chain;
	PmrBlock divided;
	bool full;
	bool crowded;

	Assert(list->count > 0 && BufferIsValid(leaf) == ItemPointerIsValid(target));
	chain.weight = chain.space = 0;
	if (BufferIsValid(leaf))
	{
		int bound;

		/*
		 * The link cannot change now.  Another writer would need the chain's lock, and a merge
		 * would need us to give up the pin on the link's page.
		 */
		if (writer->mode == BUFFER_LOCK_SHARE)
			pmr_writer_unlock(writer);
		bound = pmr_page_weight_bound(index, leaf, head);

		/* Most insertions need not read the whole chain. */
		if (fits && (!may_split || Max(bound, 0) + weight <= writer->threshold))
		{
			pmr_extend_chain(index, leaf, head, bound < 0, list, 0);
			return PMR_STORED;
		}
		pmr_page_list_chain(index, leaf, head, &chain);
	}
	full = chain.space + space > PMR_CHAIN_SPACE;
	crowded = (full && !link->flat) || (may_split && chain.weight + weight > writer->threshold);

	if (crowded || !fits)
	{
		pmr_entries_clear(old);
		if (BufferIsValid(leaf))
			pmr_page_read_chain(index, leaf, head, old);
		crowded = crowded && pmr_plan_split(old, list, &link->block, &divided);
	}
	if (fits && !crowded && !full)
	{
		pmr_extend_chain(index, leaf, head, chain.dead, list, 0);
		return PMR_STORED;
	}

	if (!pmr_writer_try_exclusive(writer))
		return PMR_NEEDS_EXCLUSIVE;
	locked = pmr_writer_locked_link(writer, link);
	if (crowded && split(writer, &locked, leaf, &chain, old, &divided))
	{
		link->splits_left--;
		return PMR_CHANGED;
	}

	if (full)
	{
		if (!link->in_spill)
			begin_spill(writer, &locked, target);
		else if (space > PMR_CHAIN_SPACE)
			return PMR_NEEDS_SEALED;
		else
			pmr_seal_chain(index, &locked);
		return PMR_CHANGED;
	}
	if (fits)
		pmr_extend_chain(index, leaf, head, chain.dead, list, 0);
	else if (BufferIsValid(leaf))
		pmr_move_chain(index, &locked, leaf, &chain, old, list, writer->spare);
	else
		pmr_start_chain(index, &locked, list, writer->spare);
	return PMR_STORED;
}

/*
 * Even the last few entries go into a sealed chain.  A split works out winding numbers
 * from a whole group, so no group may be partly in the open chain and partly in sealed
 * ones.
 */
void
pmr_insert_sealed(PmrWriter *writer, PmrWriteLink *link, const PmrEntries *list)
{
	for (int start = 0, end; start < list->count; start = end)
	{
		PmrLockedLink locked;

		end = pmr_entries_fitting(list, start, PMR_CHAIN_SPACE);
		pmr_writer_lock_inner(writer, &link->inner, BUFFER_LOCK_EXCLUSIVE);
		locked = pmr_writer_locked_link(writer, link);
		pmr_add_sealed_chain(writer->index, &locked, list, start, end);
		pmr_writer_unlock(writer);
		CHECK_FOR_INTERRUPTS();
	}
}
