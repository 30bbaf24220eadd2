/*
 * outline.h
 *	  A figure's lines and rings, as they are drawn on one face.
 *
 * Each is clipped at the face's border.  A ring is then closed again along the border, so
 * that it is an ordinary ring of the plane, and winds around the same points as before.
 *
 *     +-----------+             +-----------+
 *     |   a-------+---b         |   a-------x     The sides from a and from y are parts of
 *     |   |       |   |    =>   |   |       :     arcs.  The side from x runs along the
 *     |   d-------+---c         |   d-------y     border, and has PMR_NO_ARC.
 *     +-----------+             +-----------+
 */
#ifndef PMR_OUTLINE_H
#define PMR_OUTLINE_H

#include "sphere/figure.h"

/*
 * Marks a vertex from which no arc leads on: a gap in a line, a ring's side along the
 * border, or the end.
 */
#define PMR_NO_ARC (-1)

typedef struct PmrOutlineVertex
{
	PmrVector local; /* in the face's frame, and not of unit length */
	int arc;		 /* the arc that leads on, by its first vertex in the figure; or PMR_NO_ARC */
} PmrOutlineVertex;

typedef struct PmrOutline
{
	PmrOutlineVertex *vertices; /* of a ring, the last is the first again */
	int count;

	PmrOutlineVertex *spare; /* clipping writes here, and then swaps the arrays */
	int capacity;			 /* of each of the two arrays */
	MemoryContext context;
} PmrOutline;

/* Its storage comes from the memory context that is current now. */
extern void pmr_outline_init(PmrOutline *outline);

/* Replaces the outline with a component's on a face.  It has no vertices if they do not meet. */
extern void pmr_outline_draw(PmrOutline *outline, const PmrFigure *figure,
							 const PmrComponent *component, int face);

#endif
