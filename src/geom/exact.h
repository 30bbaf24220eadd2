/*
 * exact.h
 *	  Predicates and distances that rounding cannot change.
 *
 * These hold for regular coordinates, whose products neither overflow nor
 * underflow.  Geometry with any other coordinate is left to PostGIS.
 */
#ifndef PMR_EXACT_H
#define PMR_EXACT_H

#include "geom/box.h"

#define PMR_MAX_COORDINATE 0x1p48
#define PMR_MIN_COORDINATE 0x1p-200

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

extern double pmr_exact_cross(PmrPoint a, PmrPoint b, PmrPoint p);

/* 1 if p is left of the line from a to b, -1 if right, 0 if on it. */
static inline int
pmr_orientation(PmrPoint a, PmrPoint b, PmrPoint p)
{
	double left = (b.x - a.x) * (p.y - a.y);
	double right = (b.y - a.y) * (p.x - a.x);
	double cross = left - right;

	/* Each product carries three roundings and their difference one more: 4 * 2^-53 in all. */
	if (unlikely(fabs(cross) <= (fabs(left) + fabs(right)) * 0x1p-50))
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

extern double pmr_crossing_fraction(const PmrPoint *s, const PmrPoint *t);
extern double pmr_collinear_fraction(const PmrPoint *s, PmrPoint p);
extern bool pmr_segments_meet(const PmrPoint *s, const PmrPoint *t);
extern double pmr_exact_distance(PmrPoint p, PmrPoint a, PmrPoint b);

#endif
