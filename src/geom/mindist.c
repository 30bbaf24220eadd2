/*
 * mindist.c
 *	  Branch and bound over the runs of two shapes.
 *
 * Two shapes are no distance apart if one is inside the other or their boundaries meet.
 * Otherwise they are closest at a vertex of one.  So we first test one vertex of each
 * component for being inside, and then compare runs.
 *
 * One descent serves two purposes.  A test against a radius has a fixed limit, and stops
 * at the first pair of runs that is surely within it.  A measurement lowers its limit as
 * it finds closer pairs.  It uses the kernels' approximate distances for that, and keeps
 * as candidates the pairs that are within the error bound of the best.  Exact arithmetic
 * is slow, so it is applied only to candidates that have not since been beaten.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/counters.h"
#include "geom/locate.h"
#include "geom/mindist.h"
#include "geom/shape_node.h"

/* When this many candidates are waiting, they are measured exactly to make room. */
#define MAX_CANDIDATES 8

/*
 * Runs are trimmed only if both have more vertices than this.  Against a shorter run,
 * measuring a segment costs about as much as testing its box.
 */
#define TRIM_ABOVE_VERTICES 3

/* Two runs that may hold the closest points. */
typedef struct Candidate
{
	const PmrPoint *a;
	const PmrPoint *b;
	int na;
	int nb;
	double distance2;
} Candidate;

typedef struct Descent
{
	double limit2; /* nodes farther apart than this do not matter */
	bool done;

	/* When testing against a distance. */
	const PmrRadius *radius; /* NULL when measuring */
	PmrVerdict verdict;

	/* When measuring. */
	double max_error;
	bool approximate; /* the kernels' distances will do */
	double best;	  /* the least distance so far */
	int ncandidates;
	Candidate candidates[MAX_CANDIDATES];
} Descent;

/* The least exact distance from a point to a segment, of those approximately within the limit. */
static double
refine_one_way(const PmrPoint *points, int npoints, const PmrPoint *run, int nvertices,
			   double limit2)
{
	double distances2[PMR_SHAPE_RUN_SEGMENTS + PMR_KERNEL_OVERRUN];
	double best = INFINITY;

	Assert(nvertices <= PMR_SHAPE_RUN_SEGMENTS + 1);
	for (int i = 0; i < npoints; i++)
	{
		pmr_kernels.each(points[i], run, nvertices, distances2);
		for (int j = 0; j < nvertices - 1; j++)
		{
			if (distances2[j] <= limit2)
			{
				double distance = pmr_exact_distance(points[i], run[j], run[j + 1]);

				best = Min(best, distance);
			}
		}
	}
	return best;
}

/* The exact distance between two runs that do not meet, or infinity if it is beyond the limit. */
static double
refine(const PmrPoint *a, int na, const PmrPoint *b, int nb, double limit2)
{
	double one_way;
	double other_way;

	if (pmr_run_is_point(a, na))
		return refine_one_way(a, 1, b, nb, limit2);
	if (pmr_run_is_point(b, nb))
		return refine_one_way(b, 1, a, na, limit2);
	one_way = refine_one_way(a, na, b, nb, limit2);
	other_way = refine_one_way(b, nb, a, na, limit2);
	return Min(one_way, other_way);
}

/* Runs that share a vertex are at distance 0, however the distance is rounded. */
static bool
share_a_vertex(const PmrShapeNode *a, const PmrShapeNode *b)
{
	for (int i = 0; i < a->nvertices; i++)
	{
		for (int j = 0; j < b->nvertices; j++)
		{
			if (pmr_same_point(a->run[i], b->run[j]))
				return true;
		}
	}
	return false;
}

/*
 * Whether two runs are within the radius.  The kernels' distance settles it, unless that is
 * within the error bound of the radius or the runs cross.  A close case is measured exactly,
 * or under PMR_BY_POSTGIS is a maybe.
 */
static PmrVerdict
test_runs(const PmrShapeNode *a, const PmrShapeNode *b, const PmrRadius *radius)
{
	double distance2;

	if (radius->arbiter == PMR_BY_EXACT && radius->distance == 0)
		return pmr_runs_meet(a, b) ? PMR_YES : PMR_NO;

	distance2 = pmr_vertex_distance2(a->run, a->nvertices, b->run, b->nvertices);
	if (distance2 <= radius->sure2)
		return PMR_YES;

	/* If they meet with no vertex near the other run, PostGIS too will see them cross. */
	if (pmr_runs_meet(a, b))
		return distance2 > radius->limit2 || pmr_touching_is_sure(radius) || share_a_vertex(a, b)
				   ? PMR_YES
				   : PMR_MAYBE;
	if (distance2 > radius->limit2)
		return PMR_NO;
	if (radius->arbiter == PMR_BY_POSTGIS)
		return PMR_MAYBE;
	return refine(a->run, a->nvertices, b->run, b->nvertices, radius->limit2) <= radius->distance
			   ? PMR_YES
			   : PMR_NO;
}

/* Measures exactly the candidates that are still within the limit, and empties the list. */
static void
refine_candidates(Descent *descent)
{
	for (int i = 0; i < descent->ncandidates; i++)
	{
		const Candidate *c = &descent->candidates[i];

		if (c->distance2 <= descent->limit2)
		{
			double distance = refine(c->a, c->na, c->b, c->nb, descent->limit2);

			descent->best = Min(descent->best, distance);
		}
	}
	descent->ncandidates = 0;
}

/*
 * Lowers the limit if two runs are the nearest so far, and keeps them as a candidate if they
 * may be.
 */
static void
measure_runs(Descent *descent, const PmrShapeNode *a, const PmrShapeNode *b)
{
	double distance2;
	double limit;

	if (pmr_runs_meet(a, b))
	{
		descent->best = 0;
		descent->ncandidates = 0;
		descent->done = true;
		return;
	}
	distance2 = pmr_vertex_distance2(a->run, a->nvertices, b->run, b->nvertices);
	if (distance2 > descent->limit2)
		return;

	if (descent->approximate)
	{
		descent->limit2 = distance2;
		descent->best = sqrt(distance2);
		return;
	}

	/* This distance may be too low by the error bound, and the closest pair's too high. */
	limit = sqrt(distance2) + 2 * descent->max_error;
	descent->limit2 = Min(descent->limit2, limit * limit);
	if (descent->ncandidates == MAX_CANDIDATES)
		refine_candidates(descent);
	descent->candidates[descent->ncandidates++] = (Candidate){
		.a = a->run, .b = b->run, .na = a->nvertices, .nb = b->nvertices, .distance2 = distance2};
}

static inline bool
segment_is_beyond(const PmrPoint *segment, const PmrBox *other, double limit2)
{
	PmrBox box = pmr_box_of(segment, 2);

	return pmr_box_gap2(&box, other) > limit2;
}

/* Drops the segments at either end of a run that lie beyond the limit, and says if any is left. */
static inline bool
trim_run(PmrShapeNode *node, const PmrBox *other, double limit2)
{
	while (node->nvertices > 1 && segment_is_beyond(node->run, other, limit2))
	{
		node->run++;
		node->nvertices--;
	}
	while (node->nvertices > 2 && segment_is_beyond(&node->run[node->nvertices - 2], other, limit2))
		node->nvertices--;
	return node->nvertices > 1;
}

static void
compare_runs(Descent *descent, const PmrShapeNode *whole_a, const PmrShapeNode *whole_b)
{
	PmrShapeNode nodes[2] = {*whole_a, *whole_b};
	PmrShapeNode *a = &nodes[0];
	PmrShapeNode *b = &nodes[1];

	if (Min(a->nvertices, b->nvertices) > TRIM_ABOVE_VERTICES &&
		(!trim_run(a, b->box, descent->limit2) || !trim_run(b, a->box, descent->limit2)))
		return;
	pmr_work.segment_tests += (a->nvertices - 1) * (b->nvertices - 1);
	if (descent->radius != NULL)
	{
		PmrVerdict verdict = test_runs(a, b, descent->radius);

		descent->verdict = Max(descent->verdict, verdict);
		descent->done = verdict == PMR_YES;
	}
	else
		measure_runs(descent, a, b);
}

/*
 * Compares everything under two nodes.  The larger is opened, and its children are
 * compared with the other node, nearest first, so that the limit falls early.  A child
 * whose box is beyond the limit is skipped, since nothing in it can be nearer than its
 * box.  The recursion is no deeper than the two trees together.
 */
static void
compare(Descent *descent, const PmrShapeNode *a, const PmrShapeNode *b)
{
	double gaps2[PMR_SHAPE_FANOUT];
	int order[PMR_SHAPE_FANOUT];
	int count = 0;
	int end;

	if (a->level == 0 && b->level == 0)
	{
		compare_runs(descent, a, b);
		return;
	}
	CHECK_FOR_INTERRUPTS();

	if (a->level == 0 || (b->level > 0 && pmr_box_extent(b->box) > pmr_box_extent(a->box)))
	{
		const PmrShapeNode *other = a;

		a = b;
		b = other;
	}
	end = pmr_shape_children_end(a->shape, a->level, a->index);
	for (int child = a->index * PMR_SHAPE_FANOUT; child < end; child++)
	{
		double gap2 = pmr_box_gap2(pmr_shape_box(a->shape, a->level - 1, child), b->box);
		int at = count;

		if (gap2 > descent->limit2)
			continue;
		for (count++; at > 0 && gaps2[at - 1] > gap2; at--)
		{
			gaps2[at] = gaps2[at - 1];
			order[at] = order[at - 1];
		}
		gaps2[at] = gap2;
		order[at] = child;
	}
	for (int i = 0; i < count && gaps2[i] <= descent->limit2 && !descent->done; i++)
	{
		PmrShapeNode child = pmr_shape_node(a->shape, a->level - 1, order[i]);

		compare(descent, &child, b);
	}
}

static void
compare_shapes(Descent *descent, const PmrShape *a, const PmrShape *b)
{
	PmrShapeNode top_a = pmr_shape_node(a, a->top, 0);
	PmrShapeNode top_b = pmr_shape_node(b, b->top, 0);

	Assert(a->class == PMR_SHAPE_REGULAR && b->class == PMR_SHAPE_REGULAR);
	compare(descent, &top_a, &top_b);
}

static void
compare_shape_with_run(Descent *descent, const PmrShape *shape, const PmrPoint *run, int nvertices)
{
	PmrShapeNode top = pmr_shape_node(shape, shape->top, 0);

	for (int i = 0; i < nvertices - 1 && !descent->done; i += PMR_SHAPE_RUN_SEGMENTS)
	{
		int count = Min(nvertices - i, PMR_SHAPE_RUN_SEGMENTS + 1);
		PmrBox box = pmr_box_of(&run[i], count);
		PmrShapeNode node = {.box = &box, .run = &run[i], .nvertices = count};

		if (pmr_box_gap2(top.box, &box) <= descent->limit2)
			compare(descent, &top, &node);
	}
}

static inline void
begin_test(Descent *descent, const PmrRadius *radius)
{
	descent->limit2 = radius->limit2;
	descent->done = false;
	descent->radius = radius;
	descent->verdict = PMR_NO;
}

static inline void
begin_measure(Descent *descent, double limit, double magnitude)
{
	PmrRadius radius = pmr_radius(PMR_BY_EXACT, limit, magnitude);

	descent->limit2 = radius.limit2;
	descent->done = false;
	descent->radius = NULL;
	descent->max_error = radius.max_error;
	descent->approximate = false;
	descent->best = INFINITY;
	descent->ncandidates = 0;
}

/* A component that meets no boundary is wholly inside or outside, so one vertex of each tells. */
static PmrVerdict
encloses_a_component(const PmrShape *outer, const PmrShape *inner)
{
	PmrVerdict verdict = PMR_NO;

	if (outer->npolygons == 0 || !pmr_boxes_overlap(&outer->box, &inner->box))
		return PMR_NO;
	for (int i = 0; i < inner->ncomponents && verdict == PMR_NO; i++)
	{
		CHECK_FOR_INTERRUPTS();
		verdict = pmr_shape_encloses(outer, inner->vertices[inner->components[i].first]);
	}
	return verdict;
}

static PmrVerdict
either_encloses(const PmrShape *a, const PmrShape *b)
{
	PmrVerdict verdict = encloses_a_component(a, b);

	return verdict != PMR_NO ? verdict : encloses_a_component(b, a);
}

/*
 * Whether the verdict on one shape being inside the other is enough to put them within the
 * radius.
 */
static inline bool
enclosure_is_sure(PmrVerdict enclosed, const PmrRadius *radius)
{
	return radius->arbiter == PMR_BY_EXACT ? enclosed != PMR_NO
										   : enclosed == PMR_YES && pmr_touching_is_sure(radius);
}

PmrVerdict
pmr_shapes_within(const PmrShape *a, const PmrShape *b, const PmrRadius *radius)
{
	PmrVerdict enclosed = either_encloses(a, b);
	Descent descent;

	if (enclosure_is_sure(enclosed, radius))
		return PMR_YES;
	begin_test(&descent, radius);
	compare_shapes(&descent, a, b);
	return descent.verdict != PMR_NO ? descent.verdict : enclosed;
}

double
pmr_shapes_distance(const PmrShape *a, const PmrShape *b, double limit)
{
	Descent descent;

	if (either_encloses(a, b) != PMR_NO)
		return 0;
	begin_measure(&descent, limit, pmr_boxes_magnitude(&a->box, &b->box));
	compare_shapes(&descent, a, b);
	refine_candidates(&descent);
	return descent.best;
}

PmrVerdict
pmr_run_within(const PmrShape *shape, const PmrPoint *run, int nvertices, const PmrRadius *radius)
{
	PmrVerdict enclosed;
	Descent descent;

	if (shape->is_rectangle)
	{
		PmrBox well_inside = pmr_sure_interior(shape, radius);

		for (int i = 0; i < nvertices; i++)
		{
			if (pmr_box_holds(&well_inside, run[i]))
				return PMR_YES;
		}
	}
	enclosed = pmr_shape_encloses(shape, run[0]);
	if (enclosure_is_sure(enclosed, radius))
		return PMR_YES;
	begin_test(&descent, radius);
	compare_shape_with_run(&descent, shape, run, nvertices);
	return descent.verdict != PMR_NO ? descent.verdict : enclosed;
}

double
pmr_run_distance(const PmrShape *shape, const PmrPoint *run, int nvertices, double magnitude,
				 bool approximate)
{
	Descent descent;

	if (pmr_shape_encloses(shape, run[0]) != PMR_NO)
		return 0;
	begin_measure(&descent, INFINITY, magnitude);
	descent.approximate = approximate;
	compare_shape_with_run(&descent, shape, run, nvertices);
	refine_candidates(&descent);
	return descent.best;
}
