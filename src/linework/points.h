/*
 * points.h
 *	  A growing array of points: the vertices of a ring, or segments as pairs.
 */
#ifndef PMR_POINTS_H
#define PMR_POINTS_H

#include "geom/exact.h"

/* All zeros is an empty array.  It stays in the memory context of its first addition. */
typedef struct PmrPoints
{
	PmrPoint *items;
	int count;
	int capacity;
} PmrPoints;

/* Makes room for at least one more point.  More than 1 GB is an error. */
extern void pmr_points_enlarge(PmrPoints *points);

static inline void
pmr_points_add(PmrPoints *points, PmrPoint p)
{
	if (points->count == points->capacity)
		pmr_points_enlarge(points);
	points->items[points->count++] = p;
}

/* Adds a pair, unless the segment has no length. */
static inline void
pmr_points_add_segment(PmrPoints *segments, PmrPoint from, PmrPoint to)
{
	if (pmr_same_point(from, to))
		return;
	pmr_points_add(segments, from);
	pmr_points_add(segments, to);
}

/* By x, and then by y. */
static inline int
pmr_compare_points(PmrPoint a, PmrPoint b)
{
	return a.x != b.x ? (a.x > b.x) - (a.x < b.x) : (a.y > b.y) - (a.y < b.y);
}

/* Flushes a value that is too small to zero, and clamps one that is too large. */
static inline double
pmr_regular_coordinate(double value)
{
	if (fabs(value) < PMR_MIN_COORDINATE)
		return 0;
	return Min(Max(value, -PMR_MAX_COORDINATE), PMR_MAX_COORDINATE);
}

/* Makes a computed point regular.  No regular coordinate lies between the old and the new. */
static inline PmrPoint
pmr_regular_point(PmrPoint p)
{
	return (PmrPoint){pmr_regular_coordinate(p.x), pmr_regular_coordinate(p.y)};
}

#endif
