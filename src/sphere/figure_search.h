/*
 * figure_search.h
 *	  Searching a figure's tree: for its nearest arc, for a crossing, and for what is inside.
 *
 * The figures must be regular, and have their trees.
 */
#ifndef PMR_FIGURE_SEARCH_H
#define PMR_FIGURE_SEARCH_H

#include "sphere/figure.h"

/*
 * The state of a search for the closest points of a figure's arcs and of something else.
 * Distances are squared chords.
 */
typedef struct PmrClosest
{
	double gap2;	/* the least so far; start it at the limit of the search */
	double enough2; /* the search may stop at this or less */

	/* These are set whenever gap2 goes down. */
	int arc;			 /* the figure's, by its first vertex */
	PmrVector points[2]; /* on the figure, and on the other */
} PmrClosest;

/*
 * Updates *closest if the arc is nearer than closest->gap2 to any of the arcs under a node.
 * For a point, pass an arc with equal ends.
 */
extern void pmr_figure_approach(const PmrFigure *figure, PmrFigureNode node, const PmrVector *arc,
								PmrClosest *closest);

/*
 * The squared chord from a point to the figure's arcs, or limit2 if that is less.  A result
 * of at most enough2 may not be the least.
 */
static inline double
pmr_figure_gap2(const PmrFigure *figure, PmrVector p, double enough2, double limit2)
{
	PmrClosest closest = {.gap2 = limit2, .enough2 = enough2};

	pmr_figure_approach(figure, pmr_figure_root(figure), (PmrVector[]){p, p}, &closest);
	return closest.gap2;
}

/* Whether the arc crosses one of the figure's, as in pmr_arcs_cross(). */
extern bool pmr_figure_is_crossed(const PmrFigure *figure, const PmrVector *arc, double clearance);

/*
 * Whether the unit vector p is inside one of the figure's polygons; see pmr_fold_winding().
 * On a boundary the answer can be either, so callers measure the distance as well.
 */
extern PmrVerdict pmr_figure_encloses(const PmrFigure *figure, PmrVector p);

#endif
