/*
 * merge.h
 *	  Ordering segments so that they follow on from each other in long lines.
 *
 * PostGIS nodes and polygonizes a few long lines much faster than many short ones.
 */
#ifndef PMR_MERGE_H
#define PMR_MERGE_H

#include "linework/points.h"

/*
 * Whether the segment that begins at point i does not go on from the one before.  It is also
 * true just past the last segment.
 */
static inline bool
pmr_begins_line(const PmrPoints *segments, int i)
{
	return i == 0 || i == segments->count ||
		   !pmr_same_point(segments->items[i], segments->items[i - 1]);
}

/* The same pairs, reordered and reversed to join lines wherever just two of them end together. */
extern PmrPoints pmr_merge_lines(const PmrPoints *segments);

#endif
