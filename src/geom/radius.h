/*
 * radius.h
 *	  Comparing rounded distances with a bound: what is sure, and who decides the rest.
 */
#ifndef PMR_REACH_H
#define PMR_REACH_H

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
pmr_slack(PmrArbiter arbiter, double magnitude)
{
	return arbiter == PMR_BY_EXACT ? magnitude * 0x1p-47 : magnitude * 0x1p-44 + 2e-12;
}

/* A distance to test against, with the approximate squares on either side of it. */
typedef struct PmrReach
{
	PmrArbiter arbiter;
	double distance;
	double slack;
	double sure2;  /* at or below this is within; negative if nothing surely is */
	double limit2; /* above this is not */
} PmrReach;

/* No more than any distance that, within the slack, could be taken for this one. */
static inline double
pmr_least_distance(double distance, double slack)
{
	return distance * (1 - 0x1p-48) - slack;
}

/* The greatest approximate square that is surely within the distance; negative if none is. */
static inline double
pmr_sure2(double distance, double slack)
{
	double sure = pmr_least_distance(distance, slack);

	return sure > 0 ? sure * sure : -1;
}

static inline PmrReach
pmr_reach(PmrArbiter arbiter, double distance, double magnitude)
{
	double slack = pmr_slack(arbiter, magnitude);
	double limit = distance * (1 + 0x1p-48) + slack;

	return (PmrReach){arbiter, distance, slack, pmr_sure2(distance, slack), limit * limit};
}

/* Whether shapes that touch, or seem to, are surely within reach. */
static inline bool
pmr_touching_is_sure(const PmrReach *reach)
{
	return reach->arbiter == PMR_BY_EXACT || reach->distance > 2 * reach->slack;
}

/* PostGIS puts empty geometries FLT_MAX away, and has its own errors for the rest. */
static inline bool
pmr_distance_is_searchable(PmrArbiter arbiter, double distance)
{
	return arbiter == PMR_BY_EXACT || (distance >= 0 && distance < FLT_MAX);
}

extern void pmr_check_distance(double distance);

#endif
