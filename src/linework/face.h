/*
 * face.h
 *	  Following the boundaries of faces through linework that is not noded.
 *
 * The linework is fetched a small window at a time, so the work depends on the
 * length of the boundary and not on how much linework there is.
 */
#ifndef PMR_FACE_H
#define PMR_FACE_H

#include "geom/box.h"
#include "nodes/pg_list.h"

/* A growing array.  It holds a ring's vertices, or segments as pairs. */
typedef struct PmrPoints
{
	PmrPoint *items;
	int count;
	int capacity;
} PmrPoints;

extern void pmr_points_add(PmrPoints *points, PmrPoint p);

/* Adds every segment that meets the window.  None may be of zero length. */
typedef void (*PmrFetchSegments)(void *arg, const PmrBox *window, PmrPoints *segments);

extern List *pmr_trace_shells(PmrPoint p, double scale, PmrFetchSegments fetch, void *arg);

#endif
