/*
 * exact.c
 *	  Exact predicates and accurate distances, by error-free transformations.
 *
 * The rounding error of a sum or product of two doubles is itself a double
 * (Knuth; Dekker), so a determinant can be carried as an unevaluated sum with
 * no error at all (Shewchuk).
 */
#include "postgres.h"

#include "geom/exact.h"

/* A cross product of Wides is eight products of doubles, each of two terms. */
#define MAX_CROSS_TERMS 16

/* The number high + low, where high is that sum rounded. */
typedef struct Wide
{
	double high;
	double low;
} Wide;

static inline Wide
exact_sum(double a, double b)
{
	double sum = a + b;
	double b_part = sum - a;

	return (Wide){sum, (a - (sum - b_part)) + (b - b_part)};
}

static inline Wide
exact_product(double a, double b)
{
	double product = a * b;

	return (Wide){product, fma(a, b, -product)};
}

/* a * b + c * d, with an error of about 2^-103 of the larger product. */
static inline Wide
wide_dot(Wide a, Wide b, Wide c, Wide d)
{
	Wide first = exact_product(a.high, b.high);
	Wide second = exact_product(c.high, d.high);
	Wide sum = exact_sum(first.high, second.high);
	double rest = (a.high * b.low + a.low * b.high) + (c.high * d.low + c.low * d.high);

	return exact_sum(sum.high, sum.low + (first.low + second.low) + rest);
}

static inline Wide
wide_hypot(Wide x, Wide y)
{
	Wide square;
	double root;

	if (x.high == 0 || y.high == 0)
	{
		Wide leg = x.high == 0 ? y : x;

		return signbit(leg.high) ? (Wide){-leg.high, -leg.low} : leg;
	}
	square = wide_dot(x, x, y, y);
	root = sqrt(square.high);
	return exact_sum(root, (fma(-root, root, square.high) + square.low) / (2 * root));
}

/*
 * Adds exactly to an expansion: a sum of terms that increase in size and share no bit
 * position.  Returns the new number of terms, which is at most one more.
 */
static int
add_term(double *terms, int count, double term)
{
	int kept = 0;

	for (int i = 0; i < count; i++)
	{
		Wide sum = exact_sum(term, terms[i]);

		if (sum.low != 0)
			terms[kept++] = sum.low;
		term = sum.high;
	}
	if (term != 0)
		terms[kept++] = term;
	return kept;
}

static int
add_product(double *terms, int count, double a, double b)
{
	Wide product;

	if (a == 0 || b == 0)
		return count;
	product = exact_product(a, b);
	return add_term(terms, add_term(terms, count, product.low), product.high);
}

/* ux * vy - uy * vx, of the right sign and good to 100 bits however much cancels. */
static Wide
wide_cross(Wide ux, Wide uy, Wide vx, Wide vy)
{
	double terms[MAX_CROSS_TERMS];
	int count = 0;
	Wide total = {0, 0};

	count = add_product(terms, count, ux.high, vy.high);
	count = add_product(terms, count, -uy.high, vx.high);
	if (ux.low != 0 || uy.low != 0 || vx.low != 0 || vy.low != 0)
	{
		count = add_product(terms, count, ux.high, vy.low);
		count = add_product(terms, count, ux.low, vy.high);
		count = add_product(terms, count, ux.low, vy.low);
		count = add_product(terms, count, -uy.high, vx.low);
		count = add_product(terms, count, -uy.low, vx.high);
		count = add_product(terms, count, -uy.low, vx.low);
	}
	while (count-- > 0)
	{
		Wide sum = exact_sum(total.high, terms[count]);

		total = exact_sum(sum.high, sum.low + total.low);
	}
	return total;
}

double
pmr_exact_cross(PmrPoint a, PmrPoint b, PmrPoint p)
{
	if (pmr_same_point(p, a) || pmr_same_point(p, b) || pmr_same_point(a, b))
		return 0;
	return wide_cross(exact_sum(b.x, -a.x), exact_sum(b.y, -a.y), exact_sum(p.x, -a.x),
					  exact_sum(p.y, -a.y))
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
	Wide ux = exact_sum(b.x, -a.x);
	Wide uy = exact_sum(b.y, -a.y);
	Wide ax = exact_sum(p.x, -a.x);
	Wide ay = exact_sum(p.y, -a.y);
	Wide bx = exact_sum(p.x, -b.x);
	Wide by = exact_sum(p.y, -b.y);
	Wide cross;
	Wide length;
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
