/*
 * crossing.h
 *	  Exact comparisons of directions, and of places where lines cross a segment.
 *
 * A crossing's coordinates are seldom doubles, so they are never computed.  A
 * crossing is known by the line that makes it.  All coordinates must be regular.
 */
#ifndef PMR_CROSSING_H
#define PMR_CROSSING_H

#include "geom/box.h"

/* The place where a line crosses or touches a segment. */
typedef struct PmrCrossing
{
	PmrPoint line[2]; /* any two points of the line */

	/* In proportion to the segment's length before and after the place, each rounded once. */
	double before;
	double after;
} PmrCrossing;

/* The line must meet the segment in exactly one point. */
extern PmrCrossing pmr_crossing(const PmrPoint *segment, const PmrPoint *line);

/* Negative if a comes before b along the segment that both cross, 0 if they coincide. */
extern int pmr_compare_crossings(const PmrPoint *segment, const PmrCrossing *a,
								 const PmrCrossing *b);

/* 1 if the direction of t is left of that of s, -1 if right, 0 if they are parallel. */
extern int pmr_compare_directions(const PmrPoint *s, const PmrPoint *t);

/*
 * The crossing, rounded.  The fraction carries four roundings and the difference
 * and product one each, on a length of at most 2M, where M is the segment's
 * magnitude; the sum adds one on M.  So each coordinate is within 13 * 2^-53 M,
 * and the point is within pmr_max_error(PMR_BY_EXACT, M).
 */
static inline PmrPoint
pmr_crossing_point(const PmrPoint *segment, const PmrCrossing *crossing)
{
	return pmr_point_along(segment, crossing->before / (crossing->before + crossing->after));
}

#endif
