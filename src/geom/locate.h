/*
 * locate.h
 *	  Whether a point is inside a regular shape.
 */
#ifndef PMR_LOCATE_H
#define PMR_LOCATE_H

#include "geom/shape.h"

/*
 * Whether p is inside one of the shape's polygons; see pmr_fold_winding().  On a boundary
 * the answer can be either, so callers measure the distance as well.
 */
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
