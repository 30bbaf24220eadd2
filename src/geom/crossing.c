/*
 * crossing.c
 *	  Signs of polynomials in the coordinates, of degree up to four.
 *
 * Each is tried in floating point first.  If the result is within its error bound
 * of zero, it is worked out again exactly, as an expansion.  Regular coordinates are
 * multiples of 2^-252 and at most 2^48, so a product of four neither underflows nor
 * overflows.
 */
#include "postgres.h"

#include "geom/crossing.h"
#include "geom/exact.h"
#include "geom/expansion.h"

/* A cross product is eight products of coordinates, and a product takes two terms. */
#define CROSS_TERMS 16

/* Two products of two cross products. */
#define MAX_TERMS (2 * 2 * CROSS_TERMS * CROSS_TERMS)

/* See expansion.h. */
typedef struct Expansion
{
	double *terms;
	int count;
} Expansion;

static inline void
multiply_add(Expansion *sum, double a, double b)
{
	sum->count = pmr_add_product(sum->terms, sum->count, a, b);
}

static int
sign_of(const Expansion *sum)
{
	return sum->count == 0 ? 0 : sum->terms[sum->count - 1] > 0 ? 1 : -1;
}

/* Adds the cross product of s[1] - s[0] and t[1] - t[0]. */
static void
add_cross(Expansion *sum, const PmrPoint *s, const PmrPoint *t)
{
	for (int i = 0; i < 2; i++)
	{
		for (int j = 0; j < 2; j++)
		{
			double sign = i == j ? 1 : -1;

			multiply_add(sum, sign * s[i].x, t[j].y);
			multiply_add(sum, -sign * s[i].y, t[j].x);
		}
	}
}

/* Adds sign * a->before * b->after, with neither factor rounded. */
static void
add_before_times_after(Expansion *sum, int sign, const PmrPoint *segment, const PmrCrossing *a,
					   const PmrCrossing *b)
{
	double terms[2][CROSS_TERMS];
	Expansion before = {.terms = terms[0]};
	Expansion after = {.terms = terms[1]};

	add_cross(&before, a->line, (PmrPoint[]){a->line[0], segment[0]});
	add_cross(&after, b->line, (PmrPoint[]){b->line[0], segment[1]});
	sign *= sign_of(&before) * sign_of(&after);
	for (int i = 0; i < before.count; i++)
	{
		for (int j = 0; j < after.count; j++)
			multiply_add(sum, sign * before.terms[i], after.terms[j]);
	}
}

PmrCrossing
pmr_crossing(const PmrPoint *segment, const PmrPoint *line)
{
	double before = pmr_exact_cross(line[0], line[1], segment[0]);
	double after = pmr_exact_cross(line[0], line[1], segment[1]);

	Assert(before != after && before * after <= 0);
	return (PmrCrossing){.line = {line[0], line[1]}, .before = fabs(before), .after = fabs(after)};
}

/*
 * The earlier crossing has the smaller ratio of before to after.  Like a cross product,
 * the test is a difference of two products whose factors were each rounded once.
 */
int
pmr_compare_crossings(const PmrPoint *segment, const PmrCrossing *a, const PmrCrossing *b)
{
	double left = a->before * b->after;
	double right = b->before * a->after;
	double terms[MAX_TERMS];
	Expansion difference = {.terms = terms};

	if (fabs(left - right) >= (left + right) * PMR_CROSS_ERROR)
		return (left > right) - (left < right);
	add_before_times_after(&difference, 1, segment, a, b);
	add_before_times_after(&difference, -1, segment, b, a);
	return sign_of(&difference);
}

int
pmr_compare_directions(const PmrPoint *s, const PmrPoint *t)
{
	double left = (s[1].x - s[0].x) * (t[1].y - t[0].y);
	double right = (s[1].y - s[0].y) * (t[1].x - t[0].x);
	double terms[CROSS_TERMS];
	Expansion cross = {.terms = terms};

	if (fabs(left - right) >= (fabs(left) + fabs(right)) * PMR_CROSS_ERROR)
		return (left > right) - (left < right);
	add_cross(&cross, s, t);
	return sign_of(&cross);
}
