/*
 * snap.h
 *	  The segments of a geometry that are nearest to a regular shape, and where.
 */
#ifndef PMR_SNAP_H
#define PMR_SNAP_H

#include "linework/linework.h"

typedef struct PmrSnap
{
	PmrLine *line;
	int place; /* in the line, from 0 */
	double distance;
} PmrSnap;

/* Which side is not defined for a line of no length. */
#define PMR_NO_SIDE 2

extern bool pmr_snap_nearest(const PmrLinework *linework, const PmrShape *query, PmrSnap *snap);
extern int pmr_snap_within(const PmrLinework *linework, const PmrShape *query, double distance,
						   PmrSnap **snaps);
extern double pmr_snap_locate(const PmrSnap *snap, const PmrShape *query, int *side);

#endif
