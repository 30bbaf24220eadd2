/*
 * pair.h
 *	  What pmr's operators mean for two geometry datums.
 *
 * This is the plain-scan answer, which the index must reproduce and falls back
 * on.  An argument that repeats from call to call is prepared only once.
 */
#ifndef PMR_PAIR_H
#define PMR_PAIR_H

#include "postgis/operand.h"
#include "postgis/postgis.h"

typedef struct PmrPair
{
	PmrOperand operands[2];
	PmrCallSite distance;
} PmrPair;

extern PmrPair *pmr_pair_create(MemoryContext context);

/* Returns false if there is no distance, or it exceeds the limit. */
extern bool pmr_pair_distance(PmrPair *pair, Datum a, Datum b, double limit, double *distance);
extern bool pmr_pair_within(PmrPair *pair, Datum a, Datum b, double distance);
extern bool pmr_pair_intersects(PmrPair *pair, Datum a, Datum b);

#endif
