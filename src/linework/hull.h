/*
 * hull.h
 *	  A convex hull of a few corners, as a tighter bound than a box.
 *
 * The box of a slanting or curved line of length L stands out from it in proportion
 * to L.  Seen from a distance d, every box within about sqrt(d L) of the nearest point
 * then looks as if it might be nearer.  A hull stands out in proportion to L^2 at most,
 * so only the few hulls next to that point do.
 *
 *		+--------__--*				 __--*
 *		|	 _-''	 |			 _-'' .'
 *		|  /'		 |		   /'  .'
 *		| /	   box	 |		  / .'	 hull
 *		*------------+		 *'
 */
#ifndef PMR_HULL_H
#define PMR_HULL_H

#include "geom/box.h"

#define PMR_HULL_CORNERS 8

/* The most points that one hull is made from. */
#define PMR_HULL_MAX_POINTS (2 * PMR_HULL_CORNERS)

/* What it bounds is within max_error of the convex polygon with these corners. */
typedef struct PmrHull
{
	int count;
	double max_error;
	PmrPoint corners[PMR_HULL_CORNERS];
} PmrHull;

/* Makes the hull of 1 to PMR_HULL_MAX_POINTS regular points.  The array is reordered. */
extern void pmr_hull_of_points(PmrHull *hull, PmrPoint *points, int count);

/* Makes a hull around all that two others bound. */
extern void pmr_hull_of_hulls(PmrHull *hull, const PmrHull *a, const PmrHull *b);

/*
 * A lower bound, give or take pmr_max_error(PMR_BY_EXACT), on the distance from the
 * segment to what the hull bounds.  It may be negative.  It holds for any centre,
 * and is best for one in the middle of the hull.
 */
extern double pmr_hull_gap(const PmrHull *hull, PmrPoint centre, const PmrPoint *segment);

#endif
