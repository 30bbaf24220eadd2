/*
 * walk.c
 *	  A depth-first walk, and the statistics that it yields.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "tree/walk.h"

typedef struct StatsVisitor
{
	PmrVisitor visitor;
	PmrStats stats;
} StatsVisitor;

static void
walk_block(PmrVisitor *visitor, PmrSlot start, int depth, bool is_own, PmrEntries *chain)
{
	PmrStack stack;
	int64 weight = 0;
	bool divided = false;

	check_stack_depth();
	pmr_stack_init(&stack);
	pmr_stack_push(&stack, start, 0);
	while (stack.count > 0)
	{
		PmrSlot slot = stack.items[--stack.count].slot;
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
			walk_block(visitor, pmr_slot_below(&slot, &node, link), depth + 1, link == PMR_OWN_LINK,
					   chain);
	}
	pfree(stack.items);
	if (!divided && !is_own && visitor->leaf != NULL)
		visitor->leaf(visitor, &start.block, depth, weight);
}

/* The reader must not be one that keeps nodes. */
void
pmr_walk(PmrVisitor *visitor, PmrSlot slot)
{
	PmrEntries chain;

	Assert(!visitor->read->keeps);
	pmr_entries_init(&chain);
	walk_block(visitor, slot, 0, false, &chain);
	pmr_entries_free(&chain);
}

static void
count_rows(PmrVisitor *visitor, const PmrBlock *block, const PmrEntries *entries)
{
	((StatsVisitor *) visitor)->stats.rows += entries->count;
}

static void
count_q_edges(PmrVisitor *visitor, const PmrBlock *block, const PmrEntries *entries)
{
	((StatsVisitor *) visitor)->stats.q_edges += pmr_entries_weight(entries);
}

static void
count_block(PmrVisitor *visitor, const PmrBlock *block, int depth, int64 q_edges)
{
	PmrStats *stats = &((StatsVisitor *) visitor)->stats;

	stats->blocks++;
	stats->empty_blocks += q_edges == 0;
	stats->depth = Max(stats->depth, depth);
	stats->max_q_edges = Max(stats->max_q_edges, q_edges);
}

/* Dead rows count until VACUUM removes them. */
PmrStats
pmr_gather_stats(Relation index)
{
	PmrReadState read;
	PmrVisitor rows = {&read, NULL, count_rows, NULL};
	PmrVisitor edges = {&read, NULL, count_q_edges, count_block};
	StatsVisitor state = {rows};

	pmr_read_begin(&read, index, NULL, 0);
	pmr_read_roots(&read);
	state.stats.threshold = read.threshold;
	pmr_walk(&state.visitor, pmr_null_slot(&read));
	for (int i = 0; i < read.nforests; i++)
	{
		for (int link = 0; link < PMR_SRID_NEXT; link++)
		{
			state.visitor = link == PMR_SRID_EDGES ? edges : rows;
			pmr_walk(&state.visitor, pmr_tree_slot(&read.forests[i], link));
		}
	}
	pmr_read_end(&read);
	return state.stats;
}
