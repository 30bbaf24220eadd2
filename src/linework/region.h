/*
 * region.h
 *	  A regular shape, made ready to be compared with each segment of a long line.
 */
#ifndef PMR_REGION_H
#define PMR_REGION_H

#include "geom/shape.h"
#include "linework/run_tree.h"

typedef struct PmrRegion
{
	const PmrShape *shape;
	PmrRunTree *tree; /* each run is labelled with its component */

	/* The last point that was located, and how each polygon winds around it. */
	bool has_last;
	PmrPoint last;
	int *windings;
	int nonzero_windings;
} PmrRegion;

/* Allocates in the current memory context.  The shape must stay as it is while in use. */
extern void pmr_region_init(PmrRegion *region, const PmrShape *shape);

/*
 * Whether p is inside one of the polygons, by the rule in shape.h.  On a boundary
 * the answer can be either, though it is always the same.  It is quickest when few
 * segments lie between p and the point of the previous call.
 */
extern bool pmr_region_encloses(PmrRegion *region, PmrPoint p);

#endif
