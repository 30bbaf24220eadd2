/*
 * clip.h
 *	  Where a segment lies within a region.
 */
#ifndef PMR_CLIP_H
#define PMR_CLIP_H

#include "linework/region.h"

/* Part of a segment, by fractions of its length.  It may be a single point. */
typedef struct PmrStretch
{
	double from;
	double to;
} PmrStretch;

/*
 * Lists, in order, the separate stretches of a segment that are in or on the region,
 * and returns how many.  The segment must have a length.  Whether it meets the
 * region's segments is exact, and the fractions are rounded.
 */
extern int pmr_clip_segment(const PmrPoint *segment, PmrRegion *region, PmrStretch **stretches);

/* Whether two segments run along each other for any length at all. */
extern bool pmr_segments_overlap(const PmrPoint *s, const PmrPoint *t);

/* Whether the segment overlaps one of the region's. */
extern bool pmr_region_has_stretch(PmrRegion *region, const PmrPoint *segment);

/* Whether p is one of the region's vertices or points. */
extern bool pmr_region_has_vertex(PmrRegion *region, PmrPoint p);

#endif
