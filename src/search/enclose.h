/*
 * enclose.h
 *	  Which rows' polygons hold a point.
 */
#ifndef PMR_ENCLOSE_H
#define PMR_ENCLOSE_H

#include "search/query.h"
#include "storage/stack.h"

/* Told of each row that holds the point.  "valid" is false if its winding numbers are odd ones. */
typedef void (*PmrEnclosureFound)(void *arg, ItemPointerData row, int flags, bool valid);

typedef struct PmrEncloser
{
	PmrReadState *read;
	PmrStack stack;
	PmrEntries chain;
	PmrEntries shares;
} PmrEncloser;

extern void pmr_encloser_init(PmrEncloser *encloser, PmrReadState *read);
extern void pmr_find_enclosing(PmrEncloser *encloser, PmrForest *forest, const PmrShape *shape,
							   PmrEnclosureFound found, void *arg);

#endif
