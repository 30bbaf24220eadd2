/*
 * sphere_search.h
 *	  The two steps of a search that differ for geography.
 */
#ifndef PMR_SPHERE_SEARCH_H
#define PMR_SPHERE_SEARCH_H

#include "search/search_state.h"

/* Starts on the rows that are in a forest's two trees.  The scope is a shape or a box. */
extern void pmr_sphere_start(PmrSearch *search, PmrForest *forest);

/* Follows a link from the stack, whose note has PMR_FOR_SPHERE. */
extern void pmr_sphere_visit(PmrSearch *search, const PmrReadLink *link, int note);

#endif
