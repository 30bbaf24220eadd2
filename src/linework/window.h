/*
 * window.h
 *	  The part of a table's linework that is in memory during a face walk.
 *
 * The window holds every segment that meets its box.  Vertices are left where they
 * are, and a short bridge joins each to the one that it is welded to, so that
 * welding can close a face but never open one.
 */
#ifndef PMR_WINDOW_H
#define PMR_WINDOW_H

#include "linework/run_tree.h"
#include "linework/weld.h"
#include "nodes/pg_list.h"

/* Where the linework comes from. */
typedef struct PmrLineSource
{
	/*
	 * Adds, as pairs, at least the segments that are inside or within the radius of
	 * one of the rings, each a closed PmrPoints.  All must be regular and have a
	 * length.  It must find the same segments each time.
	 */
	void (*fetch)(void *arg, List *rings, double radius, PmrPoints *segments);
	void *arg;
} PmrLineSource;

typedef struct PmrWindow
{
	PmrBox box;
	double margin;	  /* how far it extends beyond what was asked for */
	int64 steps;	  /* that the walk has taken in it; for the caller to count */
	PmrRunTree *tree; /* of the segments and bridges */
	PmrWelder welder; /* has no cells until a segment has been seen */

	PmrLineSource source;
	PmrPoints fetched;	/* all that the source gave, often whole rows */
	PmrPoints segments; /* those that are in the tree */
	MemoryContext tree_context;
} PmrWindow;

/* Opens a window around a point.  Allocates in the current memory context, now and later. */
extern void pmr_window_open(PmrWindow *window, PmrLineSource source, PmrPoint p, double margin);

/*
 * Moves the window to contain the box, which ends the life of its tree and segments.  The
 * move that finds the first segments can fall short, so callers check and repeat.
 */
extern void pmr_window_move(PmrWindow *window, const PmrBox *box);

/*
 * The segments that are inside or within the radius of the rings, welded, as pairs.  There
 * must be a ring, and the window must have seen a segment.
 */
extern PmrPoints pmr_window_collect(PmrWindow *window, List *rings, double radius);

#endif
