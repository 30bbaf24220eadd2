/*
 * junction.h
 *	  One step of the face walk: along a segment to the next junction, and the turn there.
 *
 * Which junction is next, which segments meet there and which of them lies farthest
 * left are all decided exactly.  Crossings that are a rounding error apart are
 * therefore met in the same order from every direction, as they must be for a walk
 * to close.
 */
#ifndef PMR_JUNCTION_H
#define PMR_JUNCTION_H

#include "geom/crossing.h"
#include "linework/window.h"

/*
 * A point on a segment, short of its second end and facing it.  It is hashed as bytes, so it
 * must have no padding.
 */
typedef struct PmrPosition
{
	PmrPoint segment[2];
	PmrPoint line[2]; /* crosses the segment at that point */
} PmrPosition;

/* In the walk's order of preference, the best last. */
typedef enum PmrTurn
{
	PMR_TURN_BACK,
	PMR_TURN_RIGHT,
	PMR_TURN_STRAIGHT,
	PMR_TURN_LEFT
} PmrTurn;

typedef struct PmrJunction
{
	PmrCrossing crossing; /* where it is on the segment that led to it */
	PmrTurn turn;
	PmrPosition way_on; /* the start of the next step */
} PmrJunction;

/*
 * The position on a segment that is level with p, a regular point, along the axis on which
 * the segment is longer; or the nearer end if there is none.
 */
extern PmrPosition pmr_position_at(const PmrPoint *segment, PmrPoint p);

/* The next junction or end after a position on the linework.  The window moves if it must. */
extern PmrJunction pmr_next_junction(PmrWindow *window, const PmrPosition *from);

/*
 * The same for a ray, which is a segment that is no part of the linework and does
 * not start along any.  The turn is PMR_TURN_BACK if it hits nothing after its start.
 */
extern PmrJunction pmr_first_hit(PmrWindow *window, const PmrPoint *ray);

#endif
