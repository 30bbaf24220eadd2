/*
 * exact.c
 *	  Exact predicates and accurate distances, by error-free transformations.
 */
#include "postgres.h"

#include "geom/exact.h"
#include "geom/expansion.h"

/* A cross product of wide numbers is eight products of doubles, each of two terms. */
#define MAX_CROSS_TERMS 16

/* a * b + c * d, with an error of about 2^-103 of the larger product. */
static inline PmrWide
wide_dot(PmrWide a, PmrWide b, PmrWide c, PmrWide d)
{
	PmrWide first = pmr_exact_product(a.high, b.high);
	PmrWide second = pmr_exact_product(c.high, d.high);
	PmrWide sum = pmr_exact_sum(first.high, second.high);
	double rest = (a.high * b.low + a.low * b.high) + (c.high * d.low + c.low * d.high);

	return pmr_exact_sum(sum.high, sum.low + (first.low + second.low) + rest);
}

static inline PmrWide
wide_hypot(PmrWide x, PmrWide y)
{
	PmrWide square;
	double root;

	if (x.high == 0 || y.high == 0)
	{
		PmrWide leg = x.high == 0 ? y : x;

		return signbit(leg.high) ? (PmrWide){-leg.high, -leg.low} : leg;
	}
	square = wide_dot(x, x, y, y);
	root = sqrt(square.high);
	return pmr_exact_sum(root, (fma(-root, root, square.high) + square.low) / (2 * root));
}

/* ux * vy - uy * vx, of the right sign and good to 100 bits however much cancels. */
static PmrWide
wide_cross(PmrWide ux, PmrWide uy, PmrWide vx, PmrWide vy)
{
	double terms[MAX_CROSS_TERMS];
	int count = 0;
	PmrWide total = {0, 0};

	count = pmr_add_product(terms, count, ux.high, vy.high);
	count = pmr_add_product(terms, count, -uy.high, vx.high);
	if (ux.low != 0 || uy.low != 0 || vx.low != 0 || vy.low != 0)
	{
		count = pmr_add_product(terms, count, ux.high, vy.low);
		count = pmr_add_product(terms, count, ux.low, vy.high);
		count = pmr_add_product(terms, count, ux.low, vy.low);
		count = pmr_add_product(terms, count, -uy.high, vx.low);
		count = pmr_add_product(terms, count, -uy.low, vx.high);
		count = pmr_add_product(terms, count, -uy.low, vx.low);
	}
	while (count-- > 0)
	{
		PmrWide sum = pmr_exact_sum(total.high, terms[count]);

		total = pmr_exact_sum(sum.high, sum.low + total.low);
	}
	return total;
}

double
pmr_exact_cross(PmrPoint a, PmrPoint b, PmrPoint p)
{
	if (pmr_same_point(p, a) || pmr_same_point(p, b) || pmr_same_point(a, b))
		return 0;
	return wide_cross(pmr_exact_sum(b.x, -a.x), pmr_exact_sum(b.y, -a.y), pmr_exact_sum(p.x, -a.x),
					  pmr_exact_sum(p.y, -a.y))
		.high;
}

bool
pmr_segments_meet(const PmrPoint *s, const PmrPoint *t)
{
	PmrBox s_box = pmr_box_of(s, 2);
	PmrBox t_box = pmr_box_of(t, 2);

	/* The boxes settle the collinear case, in which every orientation is 0. */
	return pmr_boxes_overlap(&s_box, &t_box) &&
		   pmr_orientation(s[0], s[1], t[0]) * pmr_orientation(s[0], s[1], t[1]) <= 0 &&
		   pmr_orientation(t[0], t[1], s[0]) * pmr_orientation(t[0], t[1], s[1]) <= 0;
}

double
pmr_crossing_fraction(const PmrPoint *s, const PmrPoint *t)
{
	double before = fabs(pmr_exact_cross(t[0], t[1], s[0]));
	double after = fabs(pmr_exact_cross(t[0], t[1], s[1]));

	return before / (before + after);
}

double
pmr_collinear_fraction(const PmrPoint *s, PmrPoint p)
{
	double dx = s[1].x - s[0].x;
	double dy = s[1].y - s[0].y;

	/* Adding zero turns a negative zero into a positive one. */
	return (fabs(dx) >= fabs(dy) ? (p.x - s[0].x) / dx : (p.y - s[0].y) / dy) + 0.0;
}

/*
 * The closest point of the segment is a, or b, or the foot of the perpendicular from p.
 * Two dot products tell which.  In the last case the distance is the cross product over
 * the length, and the remainder of that division corrects the quotient.
 */
double
pmr_exact_distance(PmrPoint p, PmrPoint a, PmrPoint b)
{
	PmrWide ux = pmr_exact_sum(b.x, -a.x);
	PmrWide uy = pmr_exact_sum(b.y, -a.y);
	PmrWide ax = pmr_exact_sum(p.x, -a.x);
	PmrWide ay = pmr_exact_sum(p.y, -a.y);
	PmrWide bx = pmr_exact_sum(p.x, -b.x);
	PmrWide by = pmr_exact_sum(p.y, -b.y);
	PmrWide cross;
	PmrWide length;
	double quotient;

	/* A sign can be wrong only if the foot is so near the end that both are equally far. */
	if (wide_dot(ux, ax, uy, ay).high <= 0)
		return wide_hypot(ax, ay).high;
	if (wide_dot(ux, bx, uy, by).high >= 0)
		return wide_hypot(bx, by).high;
	if (ux.high == 0 || uy.high == 0)
		return fabs(ux.high == 0 ? ax.high : ay.high);

	cross = wide_cross(ux, uy, ax, ay);
	length = wide_hypot(ux, uy);
	quotient = cross.high / length.high;
	return fabs(quotient +
				(fma(-quotient, length.high, cross.high) + cross.low - quotient * length.low) /
					length.high);
}
