/*
 * arc.c
 *	  Boxes around arcs, and pairs of arcs.
 */
#include "postgres.h"

#include "sphere/arc.h"

/*
 * Rounding can put a unit vector on the wrong side of an arc's plane if it is this near.
 * With u = 2^-53, the normal's direction errs by up to 4.5 u and the dot product by 3 u, and
 * this is 8 u.  If two arcs cross with an end so near, the distance from one of their ends
 * to the other arc is just as small, so little is lost by missing the crossing.
 */
#define SIDE_ERROR 0x1p-50

/*
 * The box of the vertices, widened by the longest arc's bulge.  An arc with a chord of c
 * bulges out from that chord by 1 - sqrt(1 - c^2 / 4), which is at most c^2 / 4.
 */
PmrVectorBox
pmr_arcs_box(const PmrVector *run, int nvertices)
{
	PmrVectorBox box = {run[0], run[0]};
	double longest2 = 0;

	for (int i = 1; i < nvertices; i++)
	{
		double length2 = pmr_chord2(run[i - 1], run[i]);

		pmr_vector_box_add(&box, &(PmrVectorBox){run[i], run[i]});
		longest2 = Max(longest2, length2);
	}
	return pmr_vector_box_expand(&box, longest2 / 4);
}

/*
 * A coordinate has an extreme within the arc if it rises at one end and falls at the other.
 * That extreme is the whole great circle's, which follows from the normal.
 *
 * An index stores boxes that are made from these, so this avoids hypot(), whose last bit
 * depends on the C library and the processor.
 */
PmrVectorBox
pmr_arc_least_box(const PmrVector *arc)
{
	PmrVectorBox box = {arc[0], arc[0]};
	PmrVector normal = pmr_arc_normal(arc);
	PmrVector first = pmr_cross(normal, arc[0]);
	PmrVector last = pmr_cross(normal, arc[1]);

	pmr_vector_box_add(&box, &(PmrVectorBox){arc[1], arc[1]});
	for (int i = 0; i < PMR_AXES; i++)
	{
		if (first.c[i] * last.c[i] < 0)
		{
			double a = normal.c[(i + 1) % PMR_AXES];
			double b = normal.c[(i + 2) % PMR_AXES];
			double extreme = sqrt(a * a + b * b) / sqrt(pmr_dot(normal, normal));

			if (first.c[i] > 0)
				box.max.c[i] = Max(box.max.c[i], extreme);
			else
				box.min.c[i] = Min(box.min.c[i], -extreme);
		}
	}
	return box;
}

/*
 * 1 if t passes from the right of s's great circle to its left, -1 if the reverse, and
 * otherwise 0.
 *
 * The normal is (a + b) x (b - a), as in S2's RobustCrossProd().  Those factors are
 * perpendicular, so nothing cancels.  pmr_arc_normal() would lose up to 10 bits on an arc of
 * nearly 180 degrees, which is more than SIDE_ERROR allows for.
 */
static inline int
crossing_direction(const PmrVector *s, const PmrVector *t, double clearance)
{
	PmrVector normal = pmr_cross(pmr_sum(s[0], s[1]), pmr_difference(s[1], s[0]));
	double from = pmr_dot(normal, t[0]);
	double to = pmr_dot(normal, t[1]);

	if ((from > 0) == (to > 0) ||
		Min(from * from, to * to) <= clearance * clearance * pmr_dot(normal, normal))
		return 0;
	return to > 0 ? 1 : -1;
}

/*
 * Each arc must pass over the other's great circle.  Two great circles meet at two antipodal
 * points, and the arcs pass at the same one only if one goes leftward and the other
 * rightward.
 */
bool
pmr_arcs_cross(const PmrVector *s, const PmrVector *t, double clearance)
{
	int direction = crossing_direction(s, t, clearance);

	return direction != 0 && crossing_direction(t, s, clearance) == -direction;
}

/* Arcs that do not cross are closest at an end of one of them. */
double
pmr_arcs_gap2(const PmrVector *s, const PmrVector *t, PmrVector closest[2])
{
	const PmrVector *arcs[2] = {s, t};
	double least = INFINITY;

	if (pmr_arcs_cross(s, t, SIDE_ERROR))
	{
		PmrVector normal = pmr_arc_normal(t);

		/* The crossing divides s's chord in the ratio of its ends' distances from t's plane. */
		closest[0] = closest[1] = pmr_unit(pmr_sum(pmr_scale(s[0], fabs(pmr_dot(normal, s[1]))),
												   pmr_scale(s[1], fabs(pmr_dot(normal, s[0])))));
		return 0;
	}
	for (int i = 0; i < 4; i++)
	{
		int own = i / 2;
		PmrVector end = arcs[own][i % 2];
		PmrVector nearest = pmr_nearest_on_arc(end, arcs[1 - own][0], arcs[1 - own][1]);
		double gap2 = pmr_chord2(end, nearest);

		if (i == 0 || gap2 < least)
		{
			least = gap2;
			closest[own] = end;
			closest[1 - own] = nearest;
		}
	}
	return least;
}
