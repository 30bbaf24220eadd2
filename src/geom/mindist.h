/*
 * mindist.h
 *	  MinDist: how far apart two shapes are, and whether they are within a distance.
 *
 * The distance is the least that pmr_exact_distance() gives for any vertex and
 * segment, and two shapes are within d when that number is at most d.  It
 * therefore does not depend on which segments are compared, or in what order,
 * and an index scan agrees with a plain one to the last bit.
 *
 * Only the facing parts are compared: both trees of boxes are descended
 * together, nearest first, and a pair of boxes is dropped when it lies beyond
 * the best distance so far.  That needs no component to be simple.
 *
 * All shapes here must be regular.
 */
#ifndef PMR_MINDIST_H
#define PMR_MINDIST_H

#include "geom/radius.h"
#include "geom/shape.h"

/* A box, perhaps an empty one, that is so far inside the shape that the arbiter must agree. */
static inline PmrBox
pmr_sure_interior(const PmrShape *shape, const PmrRadius *radius)
{
	return shape->is_rectangle ? pmr_box_expand(&shape->box, -radius->max_error) : PMR_NO_BOX;
}

/*
 * Whether two shapes are within the radius.  Under PMR_BY_POSTGIS, the caller must still
 * recheck if either is degenerate.
 */
extern PmrVerdict pmr_shapes_within(const PmrShape *a, const PmrShape *b, const PmrRadius *radius);

/* The distance, if that is at most the limit; otherwise something above the limit. */
extern double pmr_shapes_distance(const PmrShape *a, const PmrShape *b, double limit);

/*
 * Whether a shape and a run are within the radius.  A run has no interior, even if it is
 * part of a ring.
 */
extern PmrVerdict pmr_run_within(const PmrShape *shape, const PmrPoint *run, int nvertices,
								 const PmrRadius *radius);

/*
 * The distance between a shape and a run.  The magnitude must bound the coordinates of both.
 * An approximate distance is quicker, and may be off by pmr_max_error(PMR_BY_EXACT).
 */
extern double pmr_run_distance(const PmrShape *shape, const PmrPoint *run, int nvertices,
							   double magnitude, bool approximate);

#endif
