/*
 * mindist.c
 *	  Branch and bound over the runs of two shapes.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/counters.h"
#include "geom/locate.h"
#include "geom/mindist.h"
#include "geom/shape_node.h"

#define MAX_FINALISTS 8

/* Against a shorter run, measuring a segment costs about as much as testing its box. */
#define TRIM_ABOVE_VERTICES 3

/* Two runs that may hold the closest points. */
typedef struct Finalist
{
	const PmrPoint *a;
	const PmrPoint *b;
	int na;
	int nb;
	double distance2;
} Finalist;

typedef struct Walk
{
	double limit2; /* nodes farther apart than this do not matter */
	bool done;

	/* When testing against a distance. */
	const PmrRadius *radius;
	PmrVerdict verdict;

	/* When measuring.  Exact arithmetic waits, as most leaders are overtaken. */
	double max_error;
	double best;
	int nfinalists;
	Finalist finalists[MAX_FINALISTS];
} Walk;

/* The least exact distance from a point to a segment, of those approximately within the limit. */
static double
refine_one_way(const PmrPoint *points, int npoints, const PmrPoint *run, int nvertices,
			   double limit2)
{
	double distances2[PMR_SHAPE_RUN_SEGMENTS + PMR_KERNEL_OVERRUN];
	double best = INFINITY;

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

static PmrVerdict
test_runs(const PmrShapeNode *a, const PmrShapeNode *b, const PmrRadius *radius)
{
	double distance2;

	if (radius->arbiter == PMR_BY_EXACT && radius->distance == 0)
		return pmr_runs_meet(a, b) ? PMR_YES : PMR_NO;

	distance2 = pmr_vertex_distance2(a->run, a->nvertices, b->run, b->nvertices);
	if (distance2 <= radius->sure2)
		return PMR_YES;
	/* Runs that meet with every vertex well clear cross in anyone's arithmetic. */
	if (pmr_runs_meet(a, b))
		return distance2 > radius->limit2 || pmr_touching_is_sure(radius) ? PMR_YES : PMR_MAYBE;
	if (distance2 > radius->limit2)
		return PMR_NO;
	if (radius->arbiter == PMR_BY_POSTGIS)
		return PMR_MAYBE;
	return refine(a->run, a->nvertices, b->run, b->nvertices, radius->limit2) <= radius->distance
			   ? PMR_YES
			   : PMR_NO;
}

static void
judge_finalists(Walk *walk)
{
	for (int i = 0; i < walk->nfinalists; i++)
	{
		const Finalist *f = &walk->finalists[i];

		if (f->distance2 <= walk->limit2)
		{
			double distance = refine(f->a, f->na, f->b, f->nb, walk->limit2);

			walk->best = Min(walk->best, distance);
		}
	}
	walk->nfinalists = 0;
}

static void
measure_runs(Walk *walk, const PmrShapeNode *a, const PmrShapeNode *b)
{
	double distance2;
	double limit;

	if (pmr_runs_meet(a, b))
	{
		walk->best = 0;
		walk->nfinalists = 0;
		walk->done = true;
		return;
	}
	distance2 = pmr_vertex_distance2(a->run, a->nvertices, b->run, b->nvertices);
	if (distance2 > walk->limit2)
		return;

	/* This one may be too low by the error bound, and the true winner too high. */
	limit = sqrt(distance2) + 2 * walk->max_error;
	walk->limit2 = Min(walk->limit2, limit * limit);
	if (walk->nfinalists == MAX_FINALISTS)
		judge_finalists(walk);
	walk->finalists[walk->nfinalists++] =
		(Finalist){a->run, b->run, a->nvertices, b->nvertices, distance2};
}

static inline bool
segment_is_beyond(const PmrPoint *segment, const PmrBox *other, double limit2)
{
	PmrBox box = pmr_box_of(segment, 2);

	return pmr_box_gap2(&box, other) > limit2;
}

/* Drops the segments at either end of a run that lie beyond the limit, and says if any is left. */
static inline bool
trim_to_frontier(PmrShapeNode *node, const PmrBox *other, double limit2)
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
compare_runs(Walk *walk, const PmrShapeNode *whole_a, const PmrShapeNode *whole_b)
{
	PmrShapeNode nodes[2] = {*whole_a, *whole_b};
	PmrShapeNode *a = &nodes[0];
	PmrShapeNode *b = &nodes[1];

	if (Min(a->nvertices, b->nvertices) > TRIM_ABOVE_VERTICES &&
		(!trim_to_frontier(a, b->box, walk->limit2) || !trim_to_frontier(b, a->box, walk->limit2)))
		return;
	pmr_work.segment_tests += (a->nvertices - 1) * (b->nvertices - 1);
	if (walk->radius != NULL)
	{
		PmrVerdict verdict = test_runs(a, b, walk->radius);

		walk->verdict = Max(walk->verdict, verdict);
		walk->done = verdict == PMR_YES;
	}
	else
		measure_runs(walk, a, b);
}

/* The depth of the recursion is at most that of the two trees together. */
static void
compare(Walk *walk, const PmrShapeNode *a, const PmrShapeNode *b)
{
	double gaps2[PMR_SHAPE_FANOUT];
	int order[PMR_SHAPE_FANOUT];
	int count = 0;
	int end;

	if (a->level == 0 && b->level == 0)
	{
		compare_runs(walk, a, b);
		return;
	}
	CHECK_FOR_INTERRUPTS();

	/* Open the larger. */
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
		int place = count;

		if (gap2 > walk->limit2)
			continue;
		for (count++; place > 0 && gaps2[place - 1] > gap2; place--)
		{
			gaps2[place] = gaps2[place - 1];
			order[place] = order[place - 1];
		}
		gaps2[place] = gap2;
		order[place] = child;
	}
	for (int i = 0; i < count && gaps2[i] <= walk->limit2 && !walk->done; i++)
	{
		PmrShapeNode child = pmr_shape_node(a->shape, a->level - 1, order[i]);

		compare(walk, &child, b);
	}
}

static void
compare_shapes(Walk *walk, const PmrShape *a, const PmrShape *b)
{
	PmrShapeNode top_a = pmr_shape_node(a, a->top, 0);
	PmrShapeNode top_b = pmr_shape_node(b, b->top, 0);

	compare(walk, &top_a, &top_b);
}

static void
compare_shape_with_run(Walk *walk, const PmrShape *shape, const PmrPoint *run, int nvertices)
{
	PmrShapeNode top = pmr_shape_node(shape, shape->top, 0);

	for (int i = 0; i < nvertices - 1 && !walk->done; i += PMR_SHAPE_RUN_SEGMENTS)
	{
		int count = Min(nvertices - i, PMR_SHAPE_RUN_SEGMENTS + 1);
		PmrBox box = pmr_box_of(&run[i], count);
		PmrShapeNode node = {NULL, 0, 0, &box, &run[i], count};

		if (pmr_box_gap2(top.box, &box) <= walk->limit2)
			compare(walk, &top, &node);
	}
}

static inline void
begin_test(Walk *walk, const PmrRadius *radius)
{
	walk->limit2 = radius->limit2;
	walk->done = false;
	walk->radius = radius;
	walk->verdict = PMR_NO;
}

static inline void
begin_measure(Walk *walk, double limit, double magnitude)
{
	PmrRadius radius = pmr_radius(PMR_BY_EXACT, limit, magnitude);

	walk->limit2 = radius.limit2;
	walk->done = false;
	walk->radius = NULL;
	walk->max_error = radius.max_error;
	walk->best = INFINITY;
	walk->nfinalists = 0;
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

static inline bool
enclosure_is_sure(PmrVerdict enclosed, const PmrRadius *radius)
{
	return radius->arbiter == PMR_BY_EXACT ? enclosed != PMR_NO
										   : enclosed == PMR_YES && pmr_touching_is_sure(radius);
}

/* Under PMR_BY_POSTGIS, it is for the caller to weigh whether a shape is degenerate. */
PmrVerdict
pmr_shapes_within(const PmrShape *a, const PmrShape *b, const PmrRadius *radius)
{
	PmrVerdict enclosed = either_encloses(a, b);
	Walk walk;

	if (enclosure_is_sure(enclosed, radius))
		return PMR_YES;
	begin_test(&walk, radius);
	compare_shapes(&walk, a, b);
	return walk.verdict != PMR_NO ? walk.verdict : enclosed;
}

/* The distance, if that is at most the limit; otherwise something above the limit. */
double
pmr_shapes_distance(const PmrShape *a, const PmrShape *b, double limit)
{
	Walk walk;

	if (either_encloses(a, b) != PMR_NO)
		return 0;
	begin_measure(&walk, limit, pmr_boxes_magnitude(&a->box, &b->box));
	compare_shapes(&walk, a, b);
	judge_finalists(&walk);
	return walk.best;
}

PmrVerdict
pmr_run_within(const PmrShape *shape, const PmrPoint *run, int nvertices, const PmrRadius *radius)
{
	PmrVerdict enclosed;
	Walk walk;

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
	begin_test(&walk, radius);
	compare_shape_with_run(&walk, shape, run, nvertices);
	return walk.verdict != PMR_NO ? walk.verdict : enclosed;
}

double
pmr_run_distance(const PmrShape *shape, const PmrPoint *run, int nvertices, double magnitude)
{
	Walk walk;

	if (pmr_shape_encloses(shape, run[0]) != PMR_NO)
		return 0;
	begin_measure(&walk, INFINITY, magnitude);
	compare_shape_with_run(&walk, shape, run, nvertices);
	judge_finalists(&walk);
	return walk.best;
}
