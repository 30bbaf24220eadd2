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

/* Its storage comes from the memory context that is current now. */
extern PmrNearest *pmr_nearest_create(PmrReadState *read);

/*
 * A search can be started again at any time, after a call of pmr_read_roots().  The query, which
 * is NULL for a NULL geometry, must not be set anew until then.  Rows beyond the limit may be
 * left out, and if it is finite, so are those whose distance is NULL.
 */
extern void pmr_nearest_start(PmrNearest *nearest, PmrQuery *query, double limit);

/* Gives the next row, or returns false at the end.  No row comes twice. */
extern bool pmr_nearest_next(PmrNearest *nearest, PmrNeighbour *neighbour);

/* A lower bound on the distance of every row still to come.  It reads nothing. */
extern double pmr_nearest_floor(const PmrNearest *nearest);

#endif
