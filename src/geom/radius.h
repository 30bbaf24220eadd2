/*
 * radius.h
 *	  Comparing rounded distances with a search distance.
 *
 * The kernels' squared distances are quick but rounded.  A radius turns a search distance
 * into two limits for them, between which a slower method must decide:
 *
 *       surely within      |   the arbiter decides   |      surely not
 *     ---------------------+------------+------------+---------------------
 *                        sure2     distance^2      limit2
 *
 * Below, u is 2^-53, the relative error of one rounding, and M is the magnitude: a bound
 * on the absolute value of every coordinate involved.
 */
#ifndef PMR_RADIUS_H
#define PMR_RADIUS_H

#include <float.h>

/* Whose answer counts, where rounding could make a difference. */
typedef enum PmrArbiter
{
	PMR_BY_EXACT,  /* never says PMR_MAYBE */
	PMR_BY_POSTGIS /* says PMR_MAYBE wherever PostGIS might disagree */
} PmrArbiter;

/*
 * The difference between a kernel's distance and the exact one, as a multiple of M.  No
 * length exceeds L = 2.83 M, and to first order pmr_segment_distance2() errs by:
 *
 *     2 uL   in rounding b - a and p - a
 *     6 uL   in the foot of the perpendicular: 2 from the dot product, 4 from the division
 *     2 uL   in the vector from the foot to p
 *     2 uL   in its squared length, and a square root of that
 *     1 uL   more, because the exact distance is rounded too
 *
 * That is 13 uL, or 37 uM, and the bound is 64 uM.  Against quadruple precision, the worst
 * of ten million random and nearly degenerate cases was 7.2 uM.
 */
#define PMR_KERNEL_ERROR 0x1p-47

/*
 * The same between a kernel and PostGIS.  This one is measured, since PostGIS promises no
 * bound.  It is 512 uM, which leaves 448 uM for PostGIS's own error.  Over 800,000 random
 * pairs of a segment with a point or another segment, most of them nearly touching,
 * parallel or collinear, ST_Distance in PostGIS 3.3 was never more than 6.1 uM from the
 * exact distance.
 */
#define PMR_POSTGIS_ERROR 0x1p-44

/*
 * Besides, PostGIS in places takes coordinates within 1e-12 of each other to be equal.  On
 * both axes at once, that is a distance of 1.42e-12, which we round up.
 */
#define PMR_POSTGIS_TOLERANCE 2e-12

/*
 * Computing a limit from a search distance takes three roundings, relative to that
 * distance, which may be far larger than M.  This margin is 32 u.
 */
#define PMR_RADIUS_MARGIN 0x1p-48

/* A bound on the difference between a kernel's distance and the arbiter's. */
static inline double
pmr_max_error(PmrArbiter arbiter, double magnitude)
{
	return arbiter == PMR_BY_EXACT ? magnitude * PMR_KERNEL_ERROR
								   : magnitude * PMR_POSTGIS_ERROR + PMR_POSTGIS_TOLERANCE;
}

/* A search distance, with its error bound and the limits that follow from it. */
typedef struct PmrRadius
{
	PmrArbiter arbiter;
	double distance;
	double max_error;
	double sure2;  /* at or below this is within; negative if nothing surely is */
	double limit2; /* above this is not */
} PmrRadius;

/* A lower bound on the true distance, given an approximate one. */
static inline double
pmr_least_distance(double distance, double max_error)
{
	return distance * (1 - PMR_RADIUS_MARGIN) - max_error;
}

/* The greatest approximate square that is surely within the distance; negative if none is. */
static inline double
pmr_sure2(double distance, double max_error)
{
	double sure = pmr_least_distance(distance, max_error);

	return sure > 0 ? sure * sure : -1;
}

static inline PmrRadius
pmr_radius(PmrArbiter arbiter, double distance, double magnitude)
{
	double max_error = pmr_max_error(arbiter, magnitude);
	double limit = distance * (1 + PMR_RADIUS_MARGIN) + max_error;

	return (PmrRadius){.arbiter = arbiter,
					   .distance = distance,
					   .max_error = max_error,
					   .sure2 = pmr_sure2(distance, max_error),
					   .limit2 = limit * limit};
}

/* Whether shapes that touch are surely within the radius, though PostGIS may see a small gap. */
static inline bool
pmr_touching_is_sure(const PmrRadius *radius)
{
	return radius->arbiter == PMR_BY_EXACT || radius->distance > 2 * radius->max_error;
}

/* Raises an error if a user's distance is negative or NaN. */
extern void pmr_check_distance(double distance);

#endif
