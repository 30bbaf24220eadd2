/*
 * filter.h
 *	  Chan's filters, which settle most pairs of a buffer query without MinDist.
 *
 * They rest on one fact: an object touches every side of its tight box.  Each
 * returns the square of an upper bound on the distance between two objects.
 *
 * E. P. F. Chan, "Evaluation of Buffer Queries in Spatial Databases", 2001.
 */
#ifndef PMR_FILTER_H
#define PMR_FILTER_H

#include "geom/mindist.h"

/* How far inside a side of its float4 box an object may stop. */
static inline double
pmr_float4_overhang(const PmrBox *box)
{
	return pmr_box_magnitude(box) * 0x1p-23 + 0x1p-149;
}

/* What a bound must not exceed to be surely within the radius, when its boxes overhang their
 * objects. */
static inline double
pmr_sure2_despite(const PmrRadius *radius, double overhang)
{
	return pmr_sure2(radius->distance, radius->max_error + overhang);
}

extern double pmr_zero_object_bound2(const PmrBox *a, const PmrBox *b);
extern double pmr_area_bound2(const PmrBox *object, const PmrBox *area);
extern bool pmr_run_passes_one_object(const PmrPoint *run, int nvertices, const PmrBox *other,
									  double sure2);
extern bool pmr_shape_passes_one_object(const PmrShape *shape, const PmrBox *other, double sure2);

#endif
