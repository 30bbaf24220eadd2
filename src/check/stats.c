/*
 * stats.c
 *	  Counting rows, q-edges and blocks.
 */
#include "postgres.h"

#include "check/stats.h"
#include "storage/walk.h"

typedef struct StatsVisitor
{
	PmrVisitor visitor;
	PmrStats stats;
} StatsVisitor;

static void
count_rows(PmrVisitor *visitor, const PmrBlock *block, const PmrEntries *entries)
{
	((StatsVisitor *) visitor)->stats.rows += entries->count;
}

static void
count_q_edges(PmrVisitor *visitor, const PmrBlock *block, const PmrEntries *entries)
{
	PmrStats *stats = &((StatsVisitor *) visitor)->stats;

	stats->q_edges += pmr_entries_weight(entries);
	for (int i = 0; i < entries->count; i++)
		stats->rows += pmr_is_lone_point(&entries->items[i]);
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

PmrStats
pmr_gather_stats(Relation index)
{
	PmrReadState read;
	PmrVisitor rows = {.read = &read, .chain = count_rows};
	PmrVisitor edges = {.read = &read, .chain = count_q_edges, .leaf = count_block};
	StatsVisitor state = {.visitor = rows};

	pmr_read_begin(&read, index, NULL, 0);
	pmr_read_roots(&read);
	state.stats.threshold = read.threshold;
	pmr_walk(&state.visitor, pmr_null_rows_link(&read));
	for (int i = 0; i < read.nforests; i++)
	{
		for (int link = 0; link < PMR_SRID_NEXT; link++)
		{
			state.visitor = link == PMR_SRID_EDGES ? edges : rows;
			pmr_walk(&state.visitor, pmr_tree_link(&read.forests[i], link));
		}
	}
	pmr_read_end(&read);
	return state.stats;
}
