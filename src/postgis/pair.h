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

/* All that the pair keeps is allocated in the context. */
extern PmrPair *pmr_pair_create(MemoryContext context);

/*
 * Measures MinDist.  Returns false if there is no distance, or it exceeds the limit.  Here
 * and below, mixed SRIDs are an error.
 */
extern bool pmr_pair_distance(PmrPair *pair, Datum a, Datum b, double limit, double *distance);

/* Whether they are within the distance, the bound included.  False if either is empty. */
extern bool pmr_pair_within(PmrPair *pair, Datum a, Datum b, double distance);

/* The same for distance 0, except that curves are first made into lines, as by ST_Intersects. */
extern bool pmr_pair_intersects(PmrPair *pair, Datum a, Datum b);

#endif
