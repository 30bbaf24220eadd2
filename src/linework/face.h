/*
 * face.h
 *	  Finding the segments that make up the faces at a point, in linework that is not noded.
 *
 * The linework is fetched a window at a time, so the work depends on the length of
 * the faces' boundaries and on what is inside them, and not on how much else there is.
 */
#ifndef PMR_FACE_H
#define PMR_FACE_H

#include "linework/window.h"

typedef struct PmrFaceLines
{
	/* As pairs: all that is on or inside the faces' shells.  None if no bounded face is there. */
	PmrPoints segments;

	/* Once those are noded, the faces at the point are the ones within this distance of it. */
	double radius;
} PmrFaceLines;

/*
 * Finds the segments of the faces that hold or touch p, which must be regular.  The distance
 * to the nearest segment only sizes the first window, and may be too low.  Allocates in the
 * current memory context.
 */
extern PmrFaceLines pmr_find_face_lines(PmrLineSource source, PmrPoint p, double distance);

#endif
