/*
 * expansion.h
 *	  Sums and products of doubles, with no rounding error.
 *
 * The rounding error of a sum or product of two doubles is itself a double (Knuth; Dekker).
 * So a polynomial can be carried exactly as an expansion (Shewchuk): a sum of nonzero terms
 * that share no bit position, smallest first.  The last term has the sign of the whole.
 *
 * No product may overflow or underflow.  The limits in exact.h see to that.
 */
#ifndef PMR_EXPANSION_H
#define PMR_EXPANSION_H

#include <math.h>

/* The number high + low, where high is that sum rounded. */
typedef struct PmrWide
{
	double high;
	double low;
} PmrWide;

static inline PmrWide
pmr_exact_sum(double a, double b)
{
	double sum = a + b;
	double b_part = sum - a;

	return (PmrWide){sum, (a - (sum - b_part)) + (b - b_part)};
}

static inline PmrWide
pmr_exact_product(double a, double b)
{
	double product = a * b;

	return (PmrWide){product, fma(a, b, -product)};
}

/* Adds to an expansion of count terms, and returns its new count, which is at most one more. */
static inline int
pmr_add_term(double *terms, int count, double term)
{
	int kept = 0;

	for (int i = 0; i < count; i++)
	{
		PmrWide sum = pmr_exact_sum(term, terms[i]);

		if (sum.low != 0)
			terms[kept++] = sum.low;
		term = sum.high;
	}
	if (term != 0)
		terms[kept++] = term;
	return kept;
}

/* The same for a product, which takes at most two more terms. */
static inline int
pmr_add_product(double *terms, int count, double a, double b)
{
	PmrWide product;

	if (a == 0 || b == 0)
		return count;
	product = pmr_exact_product(a, b);
	return pmr_add_term(terms, pmr_add_term(terms, count, product.low), product.high);
}

#endif
