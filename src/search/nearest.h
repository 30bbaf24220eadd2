/*
 * nearest.h
 *	  Every row of an index, nearest first.
 */
#ifndef PMR_NEAREST_H
#define PMR_NEAREST_H

#include "search/query.h"

/* Distances never decrease from one neighbour to the next, and NULL ones come last. */
typedef struct PmrNeighbour
{
	ItemPointerData row;
	bool sure; /* otherwise the distance is only a lower bound */
	bool isnull;
	double distance;
} PmrNeighbour;

typedef struct PmrNearest PmrNearest;

/* One PmrNearest can be started again and again.  pmr_read_roots() must precede each start. */
extern PmrNearest *pmr_nearest_create(PmrReadState *read);
extern void pmr_nearest_start(PmrNearest *nearest, const PmrQuery *query, double limit);
extern bool pmr_nearest_next(PmrNearest *nearest, PmrNeighbour *neighbour);

#endif
