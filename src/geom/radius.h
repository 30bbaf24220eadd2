/*
 * radius.h
 *	  Comparing rounded distances with a bound: what is sure, and who decides the rest.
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
 * A bound on the difference between a kernel's distance and the arbiter's, where
 * no coordinate exceeds the magnitude M.  A kernel makes about ten roundings of
 * 2^-53, on lengths below 3M.  PostGIS makes more, and takes coordinates within
 * 1e-12 of each other to be equal.
 */
static inline double
pmr_max_error(PmrArbiter arbiter, double magnitude)
{
	return arbiter == PMR_BY_EXACT ? magnitude * 0x1p-47 : magnitude * 0x1p-44 + 2e-12;
}

/* A distance to test against, with the approximate squares on either side of it. */
typedef struct PmrRadius
{
	PmrArbiter arbiter;
	double distance;
	double max_error;
	double sure2;  /* at or below this is within; negative if nothing surely is */
	double limit2; /* above this is not */
} PmrRadius;

/* No more than any distance that, within the error bound, could be taken for this one. */
static inline double
pmr_least_distance(double distance, double max_error)
{
	return distance * (1 - 0x1p-48) - max_error;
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
	double limit = distance * (1 + 0x1p-48) + max_error;

	return (PmrRadius){arbiter, distance, max_error, pmr_sure2(distance, max_error), limit * limit};
}

/* Whether shapes that touch, or seem to, are surely within the radius. */
static inline bool
pmr_touching_is_sure(const PmrRadius *radius)
{
	return radius->arbiter == PMR_BY_EXACT || radius->distance > 2 * radius->max_error;
}

/* PostGIS puts empty geometries FLT_MAX away, and has its own errors for the rest. */
static inline bool
pmr_distance_is_searchable(PmrArbiter arbiter, double distance)
{
	return arbiter == PMR_BY_EXACT || (distance >= 0 && distance < FLT_MAX);
}

extern void pmr_check_distance(double distance);

#endif
