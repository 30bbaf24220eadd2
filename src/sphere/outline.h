/*
 * outline.h
 *	  A figure's lines and rings, as they are drawn on one face.
 *
 * Each is cut off at the face's reach.  A ring is then closed again along that border, so
 * that it is an ordinary ring of the plane, and winds around the same places as before.
 */
#ifndef PMR_OUTLINE_H
#define PMR_OUTLINE_H

#include "sphere/figure.h"

/* From this vertex to the next is no part of the figure: a gap in a line, or a ring's border. */
#define PMR_NO_ARC (-1)

typedef struct PmrOutlineVertex
{
	PmrVector local; /* in the face's frame, and not of unit length */
	int arc; /* the arc that leads on from here, by its first vertex in the figure; or the above */
} PmrOutlineVertex;

typedef struct PmrOutline
{
	PmrOutlineVertex *vertices; /* of a ring, the last is the first again */
	int count;

	PmrOutlineVertex *spare;
	int capacity; /* of each of the two arrays */
	MemoryContext context;
} PmrOutline;

/* Its storage comes from the memory context that is current now. */
extern void pmr_outline_init(PmrOutline *outline);

/* Replaces the outline with a component's on a face.  It has no vertices if they do not meet. */
extern void pmr_outline_draw(PmrOutline *outline, const PmrFigure *figure,
							 const PmrComponent *component, int face);

#endif
