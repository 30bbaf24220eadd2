/*
 * figure_pair.c
 *	  Chan's filters on boxes in space, and branch and bound over two figures' trees.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/counters.h"
#include "sphere/figure_pair.h"
#include "sphere/figure_search.h"

/*
 * A squared chord up to this counts as 0.  Rounding leaves arcs that touch up to about 2^-52
 * apart, and this is the square of 2^-50, or 6 nm on Earth.
 */
#define TOUCHING2 0x1p-100

/* PmrClosest.arc, while nothing within the limit has been found. */
#define NONE_FOUND (-1)

/*
 * Branch and bound over a node of each figure.  The node with more runs is opened, and its
 * child that is nearer to the other node goes first.  A pair whose boxes are no nearer than
 * the best so far is skipped.  Once the second node is a single run, each of its arcs is
 * searched for under the first node.
 */
static void
approach_nodes(const PmrFigure *figures[2], const PmrFigureNode nodes[2], PmrClosest *closest)
{
	int side = nodes[1].nruns >= nodes[0].nruns;
	PmrFigureNode pairs[2][2];
	double gaps2[2];

	if (nodes[1].nruns == 1)
	{
		const PmrRun *run = &figures[1]->runs[nodes[1].first_run];

		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < run->count - 1 && closest->gap2 > closest->enough2; i++)
			pmr_figure_approach(figures[0], nodes[0], &figures[1]->vectors[run->first + i],
								closest);
		return;
	}
	for (int i = 0; i < 2; i++)
	{
		pairs[i][side] = pmr_figure_child(nodes[side], i);
		pairs[i][!side] = nodes[!side];
		gaps2[i] = pmr_vector_box_gap2(&figures[0]->boxes[pairs[i][0].box],
									   &figures[1]->boxes[pairs[i][1].box]);
	}
	for (int turn = 0, i = gaps2[1] < gaps2[0]; turn < 2; turn++, i = !i)
	{
		if (gaps2[i] < closest->gap2 && closest->gap2 > closest->enough2)
			approach_nodes(figures, pairs[i], closest);
	}
}

/* Searches for the closest points of two figures' arcs.  Interiors play no part. */
static void
approach_figures(PmrFigure *a, PmrFigure *b, PmrClosest *closest)
{
	pmr_figure_build_tree(a);
	pmr_figure_build_tree(b);
	pmr_work.mindist_calls++;
	approach_nodes((const PmrFigure *[]){a, b},
				   (PmrFigureNode[]){pmr_figure_root(a), pmr_figure_root(b)}, closest);
}

/*
 * Whether the first vertex of some component of one figure is inside the other.  One vertex
 * is enough: a component is wholly inside or outside unless arcs meet, and the search of the
 * arcs finds that case.
 */
static bool
encloses_a_component(PmrFigure *outer, const PmrFigure *inner)
{
	if (outer->npolygons == 0)
		return false;
	pmr_figure_build_tree(outer);
	for (int i = 0; i < inner->ncomponents; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (pmr_figure_encloses(outer, inner->vectors[inner->components[i].first]) != PMR_NO)
			return true;
	}
	return false;
}

/*
 * The limit is widened by an error bound.  Near the antipode a chord hardly changes with the
 * angle, so rounding alone could put a pair that is within the limit beyond it.
 */
double
pmr_figures_angle(PmrFigure *a, PmrFigure *b, double limit)
{
	double farthest = limit + PMR_LEAST_ERROR;
	PmrClosest closest = {.gap2 = farthest * farthest, .enough2 = TOUCHING2, .arc = NONE_FOUND};

	if (pmr_vector_box_gap2(&a->box, &b->box) > closest.gap2)
	{
		pmr_work.box_rejects++;
		return INFINITY;
	}
	if (encloses_a_component(a, b) || encloses_a_component(b, a))
		return 0;
	approach_figures(a, b, &closest);
	if (closest.arc == NONE_FOUND)
		return INFINITY;
	return closest.gap2 <= TOUCHING2 ? 0 : pmr_angle_between(closest.points[0], closest.points[1]);
}

/*
 * The 0-object filter's bound: an upper bound on the squared chord between two objects, from
 * the least boxes around them.
 *
 * An object touches all six sides of its box.  Choose an axis, and the nearest two sides
 * across it, one from each box.  Each holds a point of its object.  On the other two axes,
 * those points are no farther apart than the boxes' farthest ends.  The best of the three
 * axes gives the bound.
 */
static inline double
zero_object_bound2(const PmrVectorBox *a, const PmrVectorBox *b)
{
	double near2[PMR_AXES];
	double far2[PMR_AXES];

	for (int i = 0; i < PMR_AXES; i++)
	{
		double above = fabs(a->max.c[i] - b->min.c[i]);
		double below = fabs(a->min.c[i] - b->max.c[i]);
		double near = Min(fabs(a->min.c[i] - b->min.c[i]), fabs(a->max.c[i] - b->max.c[i]));
		double far = Max(above, below);

		near = Min(near, Min(above, below));
		near2[i] = near * near;
		far2[i] = far * far;
	}
	return Min(near2[0] + far2[1] + far2[2],
			   Min(far2[0] + near2[1] + far2[2], far2[0] + far2[1] + near2[2]));
}

/* The 1-object filter: the larger figure's vertices against the smaller one's box. */
static bool
passes_one_object(const PmrFigure *a, const PmrFigure *b, double sure2)
{
	bool a_is_larger = pmr_chord2(a->box.min, a->box.max) > pmr_chord2(b->box.min, b->box.max);
	const PmrFigure *larger = a_is_larger ? a : b;
	const PmrFigure *smaller = a_is_larger ? b : a;

	for (int i = 0; i < larger->nvertices; i++)
	{
		PmrVectorBox vertex = {larger->vectors[i], larger->vectors[i]};

		if (zero_object_bound2(&vertex, &smaller->outline_box) <= sure2)
			return true;
	}
	return false;
}

/*
 * Tries the cheapest step first: box reject, the 0-object filter, the 1-object filter, and
 * then MinDist.  The 1-object filter passes over every vertex, so it is skipped if either
 * figure already has a tree of several runs, with which MinDist is quicker.
 */
PmrVerdict
pmr_figures_within(PmrFigure *a, PmrFigure *b, PmrChords chords)
{
	double sure = chords.sure - PMR_LEAST_ERROR;
	double limit = chords.limit + PMR_LEAST_ERROR;
	PmrClosest closest = {
		.gap2 = limit * limit, .enough2 = Max(sure * fabs(sure), TOUCHING2), .arc = NONE_FOUND};

	if (pmr_vector_box_gap2(&a->box, &b->box) > closest.gap2)
	{
		pmr_work.box_rejects++;
		return PMR_NO;
	}
	if (zero_object_bound2(&a->outline_box, &b->outline_box) <= closest.enough2)
	{
		pmr_work.zero_object_hits++;
		return PMR_YES;
	}
	if (sure > 0 && a->nruns <= 1 && b->nruns <= 1 && passes_one_object(a, b, closest.enough2))
	{
		pmr_work.one_object_hits++;
		return PMR_YES;
	}
	if (encloses_a_component(a, b) || encloses_a_component(b, a))
		return PMR_YES;
	approach_figures(a, b, &closest);
	if (closest.arc == NONE_FOUND)
		return PMR_NO;
	return closest.gap2 <= closest.enough2 ? PMR_YES : PMR_MAYBE;
}
