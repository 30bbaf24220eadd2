/*
 * snap.h
 *	  The segments of a geometry that are nearest to a query, and where.
 *
 * Distances are those of mindist.h, to the last bit.  The linework's segments have
 * no interior, and the query's polygons do.
 */
#ifndef PMR_SNAP_H
#define PMR_SNAP_H

#include "linework/linework.h"
#include "linework/region.h"

/* A segment of the linework, and its distance from the query. */
typedef struct PmrSnap
{
	PmrLine *line;
	int place; /* in the line, from 0 */
	double distance;
	const PmrPoint *target; /* the query's nearest segment, if the distance is not 0 */
} PmrSnap;

/* Looking along a line.  The first three are the values of pmr_orientation(). */
typedef enum PmrSide
{
	PMR_SIDE_RIGHT = -1,
	PMR_SIDE_ON = 0,
	PMR_SIDE_LEFT = 1,
	PMR_SIDE_NONE /* the line has no length */
} PmrSide;

/*
 * Finds the segment nearest to the query.  The lowest number wins a tie.  Returns false if
 * there are no segments.
 */
extern bool pmr_snap_nearest(const PmrLinework *linework, PmrRegion *query, PmrSnap *snap);

/* Lists the segments within the distance, nearest first, and returns how many. */
extern int pmr_snap_within(const PmrLinework *linework, PmrRegion *query, double distance,
						   PmrSnap **snaps);

/*
 * The fraction of the way along a segment at which it is closest to the query, or
 * first meets it, and the side that the query is on.  The snap must be of that query.
 */
extern double pmr_snap_locate(const PmrSnap *snap, PmrRegion *query, PmrSide *side);

#endif
