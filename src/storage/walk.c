/*
 * walk.c
 *	  A depth-first walk.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "storage/stack.h"
#include "storage/walk.h"

static void
walk_block(PmrVisitor *visitor, PmrReadLink start, int depth, bool is_own, PmrEntries *chain)
{
	PmrStack stack;
	int64 weight = 0;
	bool divided = false;

	check_stack_depth();
	pmr_stack_init(&stack);
	pmr_stack_push(&stack, start, 0);
	while (stack.count > 0)
	{
		PmrReadLink slot = stack.items[--stack.count].slot;
		const PmrNode *found = pmr_read(visitor->read, &slot, chain);
		PmrNode node;

		if (found == NULL)
		{
			weight += pmr_entries_weight(chain);
			if (visitor->chain != NULL)
				visitor->chain(visitor, &slot.block, chain);
			continue;
		}
		node = *found;
		if (visitor->node != NULL)
			visitor->node(visitor, &node);
		if (node.kind == PMR_INNER_SPILL)
		{
			pmr_stack_push_all(&stack, &slot, &node, 0);
			continue;
		}
		divided = true;
		for (int link = 0; link < PMR_LINKS; link++)
			walk_block(visitor, pmr_link_below(&slot, &node, link), depth + 1, link == PMR_OWN_LINK,
					   chain);
	}
	pfree(stack.items);
	if (!divided && !is_own && visitor->leaf != NULL)
		visitor->leaf(visitor, &start.block, depth, weight);
}

/* The reader must not be one that keeps nodes. */
void
pmr_walk(PmrVisitor *visitor, PmrReadLink slot)
{
	PmrEntries chain;

	Assert(!visitor->read->keeps);
	pmr_entries_init(&chain);
	walk_block(visitor, slot, 0, false, &chain);
	pmr_entries_free(&chain);
}
