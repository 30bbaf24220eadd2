/*
 * exact.h
 *	  Predicates and distances that rounding cannot change.
 *
 * Every coordinate passed to these functions must be regular.  Geometry with any other
 * coordinate is left to PostGIS.  A segment is passed as two consecutive points.
 */
#ifndef PMR_EXACT_H
#define PMR_EXACT_H

#include "geom/box.h"

/*
 * A coordinate is regular if it is zero, or its magnitude is in this range.  Exact
 * arithmetic needs products that neither overflow nor underflow.
 *
 * The upper limit, about 2.8e14, keeps a coordinate well inside the grid's root block,
 * which ends at 2^49.  A product of two differences is then at most 2^98.
 *
 * A double of at least 2^-200 is a multiple of 2^-252, and so is any difference of two.  A
 * product of differences, and its rounding error, are then multiples of 2^-504, far above
 * the underflow at 2^-1022.  The grid's corners, multiples of 2^-256, are as safe.
 */
#define PMR_MAX_COORDINATE 0x1p48
#define PMR_MIN_COORDINATE 0x1p-200

/*
 * The error of a plain cross product, relative to the sum of its two products' magnitudes.
 * Each product carries three roundings of 2^-53, and their difference one more.  This is
 * twice that, which allows for the higher-order terms and for rounding the bound itself.
 */
#define PMR_CROSS_ERROR 0x1p-50

static inline bool
pmr_is_regular(double coordinate)
{
	double size = fabs(coordinate);

	return size <= PMR_MAX_COORDINATE && (size >= PMR_MIN_COORDINATE || size == 0);
}

static inline bool
pmr_box_is_regular(const PmrBox *box)
{
	return pmr_is_regular(box->min.x) && pmr_is_regular(box->min.y) && pmr_is_regular(box->max.x) &&
		   pmr_is_regular(box->max.y) && box->min.x <= box->max.x && box->min.y <= box->max.y;
}

/* The cross product of b - a and p - a: rounded, but of the right sign. */
extern double pmr_exact_cross(PmrPoint a, PmrPoint b, PmrPoint p);

/* 1 if p is left of the line from a to b, -1 if right, 0 if on it. */
static inline int
pmr_orientation(PmrPoint a, PmrPoint b, PmrPoint p)
{
	double left = (b.x - a.x) * (p.y - a.y);
	double right = (b.y - a.y) * (p.x - a.x);
	double cross = left - right;

	if (unlikely(fabs(cross) <= (fabs(left) + fabs(right)) * PMR_CROSS_ERROR))
		cross = pmr_exact_cross(a, b, p);
	return (cross > 0) - (cross < 0);
}

/*
 * The same for p nudged by (-e, -e^2), where e is infinitesimal.  A nudged
 * point lies on no segment and level with no vertex, so counting crossings
 * needs no special cases.  Returns 0 only if a and b are the same.
 */
static inline int
pmr_nudged_side(PmrPoint a, PmrPoint b, PmrPoint p)
{
	int side = pmr_orientation(a, b, p);

	if (likely(side != 0))
		return side;
	if (a.y != b.y)
		return b.y > a.y ? 1 : -1;
	return (a.x > b.x) - (a.x < b.x);
}

static inline bool
pmr_segments_are_collinear(const PmrPoint *s, const PmrPoint *t)
{
	return pmr_orientation(s[0], s[1], t[0]) == 0 && pmr_orientation(s[0], s[1], t[1]) == 0;
}

/*
 * How far along s it meets t, from 0 to 1.  They must cross or touch without being
 * parallel.  Exact at the ends; elsewhere the relative error is that of about four
 * roundings.
 */
extern double pmr_crossing_fraction(const PmrPoint *s, const PmrPoint *t);

/* The same for a point on the line of s, which may be beyond its ends.  s must have a length. */
extern double pmr_collinear_fraction(const PmrPoint *s, PmrPoint p);

/* Whether two segments share a point.  Either may have no length. */
extern bool pmr_segments_meet(const PmrPoint *s, const PmrPoint *t);

/*
 * The distance from p to the segment a-b, computed to about 100 bits and then rounded.
 * That gives the nearest double, unless the distance is almost exactly halfway between
 * two.  It is 0 only if p is on the segment.
 */
extern double pmr_exact_distance(PmrPoint p, PmrPoint a, PmrPoint b);

#endif
