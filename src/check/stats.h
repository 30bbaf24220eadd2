/*
 * stats.h
 *	  The size and shape of an index, as pmr_stats() reports them.
 */
#ifndef PMR_STATS_H
#define PMR_STATS_H

#include "utils/relcache.h"

typedef struct PmrStats
{
	int threshold;
	int64 rows;
	int64 q_edges;
	int64 blocks; /* this and the rest count the undivided blocks of the trees of q-edges */
	int64 empty_blocks;
	int depth;
	int64 max_q_edges;
} PmrStats;

/* Walks the whole index.  Dead rows count until VACUUM removes them. */
extern PmrStats pmr_gather_stats(Relation index);

#endif
