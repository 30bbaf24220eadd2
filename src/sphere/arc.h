/*
 * arc.h
 *	  Great-circle arcs, which are the segments of the sphere.
 *
 * An arc is passed as two consecutive vectors, and is the shorter way between them.  They
 * may be equal, which makes it a point.  They may not be nearly antipodal.
 */
#ifndef PMR_ARC_H
#define PMR_ARC_H

#include "sphere/vector.h"

/*
 * Whether two unit vectors are within 2^-10, or 0.06 degrees, of being antipodes.  If they
 * are not, rounding them turns their arc by less than 2^-42.
 */
static inline bool
pmr_are_nearly_antipodes(PmrVector a, PmrVector b)
{
	PmrVector sum = pmr_sum(a, b);

	return pmr_dot(sum, sum) < 0x1p-20;
}

/*
 * Finds the point of the arc from a to b that is nearest to the unit vector p.  Returns the
 * t from 0 to 1 for which q = a + t d points at it, where d = b - a.  a and b need not have
 * unit length.
 *
 * The cosine of the angle from p to q is p.q / |q|.  Its derivative is zero for just one t:
 *
 *     t = (p.d a.a - p.a a.d) / (p.a d.d - p.d a.d)
 *
 * If the denominator is positive, that t gives the maximum, and clamping it gives the
 * answer.  Otherwise it gives the minimum, or the arc has no length, so the answer is an
 * end.  The ends' cosines are then compared by their signed squares, to save two square
 * roots.
 */
static inline double
pmr_nearest_along(PmrVector p, PmrVector a, PmrVector b)
{
	PmrVector d = pmr_difference(b, a);
	double pa = pmr_dot(p, a);
	double pd = pmr_dot(p, d);
	double aa = pmr_dot(a, a);
	double ad = pmr_dot(a, d);
	double denominator = pa * pmr_dot(d, d) - pd * ad;
	double pb;

	if (likely(denominator > 0))
	{
		double along = (pd * aa - pa * ad) / denominator;

		along = Max(along, 0);
		return Min(along, 1);
	}
	pb = pmr_dot(p, b);
	return pb * fabs(pb) * aa > pa * fabs(pa) * pmr_dot(b, b);
}

/* The nearest point itself, as a unit vector. */
static inline PmrVector
pmr_nearest_on_arc(PmrVector p, PmrVector a, PmrVector b)
{
	return pmr_unit(pmr_sum(a, pmr_scale(pmr_difference(b, a), pmr_nearest_along(p, a, b))));
}

/*
 * A normal to the arc's plane, pointing to its left.  Its length is the sine of the arc's
 * angle.  Its direction is accurate however short the arc is.
 */
static inline PmrVector
pmr_arc_normal(const PmrVector *arc)
{
	return pmr_cross(arc[0], pmr_difference(arc[1], arc[0]));
}

/* A box around a run of arcs between unit vectors.  It is quick, and tight if they are short. */
extern PmrVectorBox pmr_arcs_box(const PmrVector *run, int nvertices);

/* The least box around one arc, to within rounding. */
extern PmrVectorBox pmr_arc_least_box(const PmrVector *arc);

/*
 * Whether two arcs cross, with each end farther than the clearance from the other's great
 * circle.
 */
extern bool pmr_arcs_cross(const PmrVector *s, const PmrVector *t, double clearance);

/* The squared chord between two arcs.  Also gives their closest points, the first on s. */
extern double pmr_arcs_gap2(const PmrVector *s, const PmrVector *t, PmrVector closest[2]);

#endif
