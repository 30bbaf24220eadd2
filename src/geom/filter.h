/*
 * filter.h
 *	  Chan's filters, which settle most pairs of a buffer query without MinDist.
 *
 * They rest on one fact: an object touches every side of its tight box.  So it is no
 * farther from a point than the far end of any one side is.  That gives an upper bound on
 * the distance between two objects, from their boxes alone (the 0-object filter), or from
 * one's vertices and the other's box (the 1-object filter).  A pair that passes is within
 * the distance; one that fails may be too.
 *
 * E. P. F. Chan, "Evaluation of Buffer Queries in Spatial Databases", 2001.
 */
#ifndef PMR_FILTER_H
#define PMR_FILTER_H

#include "geom/mindist.h"

/*
 * How far a side of a float4 box may lie outside the object.  Rounding outward moves it by
 * less than the gap between adjacent floats, which at x is at most FLT_EPSILON * |x|, or
 * 2^-149 among the subnormals.  This assumes that the box was tight before rounding.
 */
static inline double
pmr_float4_overhang(const PmrBox *box)
{
	return pmr_box_magnitude(box) * (double) FLT_EPSILON + 0x1p-149;
}

/* The radius's sure2, lowered for a bound from boxes whose overhangs add up to this much. */
static inline double
pmr_sure2_despite(const PmrRadius *radius, double overhang)
{
	return pmr_sure2(radius->distance, radius->max_error + overhang);
}

/* The square of an upper bound on the distance between objects with these tight boxes. */
extern double pmr_zero_object_bound2(const PmrBox *a, const PmrBox *b);

/* The same for an object and anything at all in the area, which need touch none of its sides. */
extern double pmr_area_bound2(const PmrBox *object, const PmrBox *area);

/* Whether some vertex's squared bound, to the object with the other box, is at most sure2. */
extern bool pmr_run_passes_one_object(const PmrPoint *run, int nvertices, const PmrBox *other,
									  double sure2);
extern bool pmr_shape_passes_one_object(const PmrShape *shape, const PmrBox *other, double sure2);

/* pmr_shapes_within(), after box reject and both filters.  It counts the step that settles. */
extern PmrVerdict pmr_filter_and_compare(const PmrShape *a, const PmrShape *b,
										 const PmrRadius *radius);

#endif
