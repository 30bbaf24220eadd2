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
 * Where on the straight line from a (0) to b (1) lies the direction of the arc's nearest
 * point to the unit vector p.  a and b need not have unit length.
 *
 * The cosine of the angle from p to q = a + t d is p.q / |q|, whose derivative is zero for
 * one t alone.  If the denominator of that t is positive, it is the maximum, and the arc's
 * nearest point is there or at the nearer end.  Otherwise it is the minimum, or the arc has
 * no length, and the ends' cosines are compared, by their signed squares.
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

/* The arc's nearest point to p, on the same terms. */
static inline PmrVector
pmr_nearest_on_arc(PmrVector p, PmrVector a, PmrVector b)
{
	return pmr_unit(pmr_sum(a, pmr_scale(pmr_difference(b, a), pmr_nearest_along(p, a, b))));
}

/* Square to the arc's plane, on its left.  It is accurate however short the arc, and as short. */
static inline PmrVector
pmr_arc_normal(const PmrVector *arc)
{
	return pmr_cross(arc[0], pmr_difference(arc[1], arc[0]));
}

/* A box around a run of arcs between unit vectors.  It is quick, and tight if they are short. */
extern PmrVectorBox pmr_arcs_box(const PmrVector *run, int nvertices);

/* The least box around one arc, to within rounding. */
extern PmrVectorBox pmr_arc_least_box(const PmrVector *arc);

/* Whether two arcs cross, with each end farther than the clearance from the other's circle. */
extern bool pmr_arcs_cross(const PmrVector *s, const PmrVector *t, double clearance);

/* The squared chord between two arcs.  Also gives their closest points, the first on s. */
extern double pmr_arcs_gap2(const PmrVector *s, const PmrVector *t, PmrVector closest[2]);

#endif
