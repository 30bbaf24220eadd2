/*
 * locate.h
 *	  What a regular shape has at a place: the segments there, and whether it is inside.
 */
#ifndef PMR_LOCATE_H
#define PMR_LOCATE_H

#include "geom/shape.h"

/* Calls the visitor on at least the segments that meet the box, until it returns true. */
typedef bool (*PmrSegmentVisitor)(void *arg, const PmrPoint *segment);
extern bool pmr_shape_visit(const PmrShape *shape, const PmrBox *box, PmrSegmentVisitor visitor,
							void *arg);
extern PmrVerdict pmr_shape_encloses(const PmrShape *shape, PmrPoint p);

/*
 * Folds one polygon's winding number around a point into the verdict so far.
 * Valid polygons wind 0 or 1 times and do not overlap; anything else is inside
 * by our rule, but only maybe by PostGIS's.
 */
static inline PmrVerdict
pmr_fold_winding(PmrVerdict so_far, int winding)
{
	if (winding == 0)
		return so_far;
	return winding == 1 && so_far == PMR_NO ? PMR_YES : PMR_MAYBE;
}

#endif
