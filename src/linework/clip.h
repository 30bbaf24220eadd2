/*
 * clip.h
 *	  Where a segment lies within a regular shape.
 */
#ifndef PMR_CLIP_H
#define PMR_CLIP_H

#include "geom/shape.h"

/* Part of a segment, by fractions of its length.  It may be a single point. */
typedef struct PmrStretch
{
	double from;
	double to;
} PmrStretch;

extern int pmr_clip_segment(const PmrPoint *segment, const PmrShape *shape, PmrStretch **stretches);
extern bool pmr_segment_overlaps(const PmrPoint *segment, const PmrShape *shape);
extern bool pmr_shape_has_vertex(const PmrShape *shape, PmrPoint p);

#endif
