/*
 * figure_search.h
 *	  Searching a figure's tree: for its nearest arc, for a crossing, and for what is inside.
 *
 * The figures must be regular, and have their trees.
 */
#ifndef PMR_FIGURE_SEARCH_H
#define PMR_FIGURE_SEARCH_H

#include "sphere/figure.h"

/* A search for the closest points of a figure's arcs and of something else, in squared chords. */
typedef struct PmrClosest
{
	double gap2;	/* the least so far.  Set it first: nothing farther away is looked at. */
	double enough2; /* the search may stop at this or less */

	/* These are set whenever gap2 goes down. */
	int arc;			 /* the figure's, by its first vertex */
	PmrVector points[2]; /* on the figure, and on the other */
} PmrClosest;

/* Goes on with the search under one node, for one arc or for a point given twice. */
extern void pmr_figure_approach(const PmrFigure *figure, PmrFigureNode node, const PmrVector *arc,
								PmrClosest *closest);

/* The squared chord from a point to the figure's arcs, or the limit if that is less. */
static inline double
pmr_figure_gap2(const PmrFigure *figure, PmrVector p, double enough2, double limit2)
{
	PmrClosest closest = {.gap2 = limit2, .enough2 = enough2};

	pmr_figure_approach(figure, pmr_figure_root(figure), (PmrVector[]){p, p}, &closest);
	return closest.gap2;
}

/* Whether the arc crosses one of the figure's, as in pmr_arcs_cross(). */
extern bool pmr_figure_is_crossed(const PmrFigure *figure, const PmrVector *arc, double clearance);

/* As pmr_shape_encloses(): maybe if the windings are not valid, and anything on a boundary. */
extern PmrVerdict pmr_figure_encloses(const PmrFigure *figure, PmrVector p);

#endif
