/*
 * mindist.h
 *	  MinDist: how far apart two shapes are, and whether they are within a distance.
 *
 * The distance is the true one, rounded once to the nearest double, and two
 * shapes are within d when that number is at most d.  It therefore does not
 * depend on which segments are compared, or in what order, and an index scan
 * agrees with a plain one to the last bit.
 *
 * Only the facing parts are compared: both trees of boxes are descended
 * together, nearest first, and a pair of boxes is dropped when it lies beyond
 * the best distance so far.  That needs no strand to be simple.
 *
 * All shapes here must be regular.
 */
#ifndef PMR_MINDIST_H
#define PMR_MINDIST_H

#include <float.h>

#include "geom/shape.h"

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

static inline PmrReach
pmr_reach(PmrArbiter arbiter, double distance, double magnitude)
{
	double slack = pmr_slack(arbiter, magnitude);
	double sure = distance * (1 - 0x1p-48) - slack;
	double limit = distance * (1 + 0x1p-48) + slack;

	return (PmrReach){arbiter, distance, slack, sure > 0 ? sure * sure : -1, limit * limit};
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

extern PmrVerdict pmr_shapes_within(const PmrShape *a, const PmrShape *b, const PmrReach *reach);
extern double pmr_shapes_distance(const PmrShape *a, const PmrShape *b, double limit);

/* A run has no interior, even if it is a piece of a ring. */
extern PmrVerdict pmr_run_within(const PmrShape *shape, const PmrPoint *run, int nvertices,
								 const PmrReach *reach);
extern double pmr_run_distance(const PmrShape *shape, const PmrPoint *run, int nvertices,
							   double magnitude);

extern PmrVerdict pmr_area_within(const PmrShape *shape, const PmrBox *area, const PmrReach *reach);
extern double pmr_area_gap2(const PmrShape *shape, const PmrBox *area);

#endif
