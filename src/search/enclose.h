/*
 * enclose.h
 *	  Which rows' polygons hold a point.  storage/README.md has a picture of the method.
 */
#ifndef PMR_ENCLOSE_H
#define PMR_ENCLOSE_H

#include "storage/stack.h"

/*
 * Called for each row that holds the point, with the flags of its entries.  "valid" is
 * false if its rings wind around the point in a way that a valid polygon's cannot.
 */
typedef void (*PmrEnclosureFound)(void *arg, ItemPointerData row, int flags, bool valid);

typedef struct PmrEncloser
{
	PmrReadState *read;
	PmrStack stack;
	PmrEntries scratch;
	PmrEntries shares; /* entries without vertices, each with a share of a winding number */
} PmrEncloser;

/* Its storage comes from the memory context that is current now. */
extern void pmr_encloser_init(PmrEncloser *encloser, PmrReadState *read);

/*
 * Finds the rows that hold the first vertex of each of the shape's components, and so
 * every row that the shape is inside of.  A row is found once for each such vertex.
 * One whose boundary the vertex is on may or may not be found.
 */
extern void pmr_find_enclosing(PmrEncloser *encloser, PmrForest *forest, const PmrShape *shape,
							   PmrEnclosureFound found, void *arg);

/*
 * The same for one point, provided that no q-edge of any row is within the margin of
 * it.  If one may be, this returns false and has found nothing.
 */
extern bool pmr_find_around_clear_point(PmrEncloser *encloser, PmrForest *forest, PmrPoint p,
										double margin, PmrEnclosureFound found, void *arg);

#endif
