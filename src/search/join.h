/*
 * join.h
 *	  The tree join: pairs of rows from two indexes whose boxes are within a distance.
 *
 * It descends the two trees of boxes, in which a row has exactly one entry.  So
 * each pair comes out once with nothing to remember, and memory does not depend
 * on how many pairs there are.  Box reject and the 0-object filter apply here;
 * the steps that need a row's geometry are the caller's.
 */
#ifndef PMR_JOIN_H
#define PMR_JOIN_H

#include "geom/counters.h"
#include "search/query.h"

#define PMR_SIDES 2

typedef enum PmrPairState
{
	PMR_PAIR_MATCHES,
	PMR_PAIR_TO_MEASURE, /* both shapes are regular, and MinDist can settle it */
	PMR_PAIR_TO_RECHECK	 /* only the join's own clause can */
} PmrPairState;

typedef struct PmrCandidate
{
	uint16 entries[PMR_SIDES];
	PmrPairState state;
} PmrCandidate;

/* The candidates between one chain of each index. */
typedef struct PmrBatch
{
	PmrEntries chains[PMR_SIDES];
	bool new_first_chain;
	int count;
	PmrCandidate *candidates;
	PmrRadius radius;
} PmrBatch;

typedef struct PmrJoin PmrJoin;

extern PmrJoin *pmr_join_create(PmrReadState *first, PmrReadState *second, PmrCounters *counters);
extern void pmr_join_start(PmrJoin *join, int ask, double distance);
extern const PmrBatch *pmr_join_next(PmrJoin *join);

#endif
