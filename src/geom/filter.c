/*
 * filter.c
 *	  The 0-object and 1-object filters.
 */
#include "postgres.h"

#include "geom/counters.h"
#include "geom/filter.h"

/*
 * A side of a box spans one end of the box's interval on one axis, and all of its interval
 * on the other.  So the greatest distance between two sides can be worked out an axis at a
 * time.  These are the squares of the four cases, for intervals a and b.  Where there is a
 * choice of end, it is the one that gives the least.
 */
typedef struct Spans
{
	double end_end; /* from an end of a to an end of b */
	double end_all; /* from an end of a to the farthest point of b */
	double all_end; /* from the farthest point of a to an end of b */
	double all_all; /* between their farthest points */
} Spans;

static inline Spans
spans2(double a_min, double a_max, double b_min, double b_max)
{
	double min_min = (a_min - b_min) * (a_min - b_min);
	double min_max = (a_min - b_max) * (a_min - b_max);
	double max_min = (a_max - b_min) * (a_max - b_min);
	double max_max = (a_max - b_max) * (a_max - b_max);
	double from_a_min = Max(min_min, min_max);
	double from_a_max = Max(max_min, max_max);
	double from_b_min = Max(min_min, max_min);
	double from_b_max = Max(min_max, max_max);
	double near_a_min = Min(min_min, min_max);
	double near_a_max = Min(max_min, max_max);

	return (Spans){.end_end = Min(near_a_min, near_a_max),
				   .end_all = Min(from_a_min, from_a_max),
				   .all_end = Min(from_b_min, from_b_max),
				   .all_all = Max(from_a_min, from_a_max)};
}

/* MinMaxDist: over all pairs of sides, the least of their greatest distance. */
double
pmr_zero_object_bound2(const PmrBox *a, const PmrBox *b)
{
	Spans x = spans2(a->min.x, a->max.x, b->min.x, b->max.x);
	Spans y = spans2(a->min.y, a->max.y, b->min.y, b->max.y);
	double parallel = Min(x.end_end + y.all_all, x.all_all + y.end_end);
	double perpendicular = Min(x.end_all + y.all_end, x.all_end + y.end_all);

	return Min(parallel, perpendicular);
}

double
pmr_area_bound2(const PmrBox *object, const PmrBox *area)
{
	Spans x = spans2(object->min.x, object->max.x, area->min.x, area->max.x);
	Spans y = spans2(object->min.y, object->max.y, area->min.y, area->max.y);

	return Min(x.end_all + y.all_all, x.all_all + y.end_all);
}

bool
pmr_run_passes_one_object(const PmrPoint *run, int nvertices, const PmrBox *other, double sure2)
{
	for (int i = 0; i < nvertices; i++)
	{
		Spans x = spans2(run[i].x, run[i].x, other->min.x, other->max.x);
		Spans y = spans2(run[i].y, run[i].y, other->min.y, other->max.y);

		if (Min(x.end_end + y.all_all, x.all_all + y.end_end) <= sure2)
			return true;
	}
	return false;
}

static bool
node_passes(const PmrShape *shape, int level, int index, const PmrBox *other, double sure2)
{
	if (pmr_box_gap2(pmr_shape_box(shape, level, index), other) > sure2)
		return false;
	if (level == 0)
		return pmr_run_passes_one_object(&shape->vertices[shape->runs[index].first],
										 shape->runs[index].count, other, sure2);
	for (int i = index * PMR_SHAPE_FANOUT; i < pmr_shape_children_end(shape, level, index); i++)
	{
		if (node_passes(shape, level - 1, i, other, sure2))
			return true;
	}
	return false;
}

bool
pmr_shape_passes_one_object(const PmrShape *shape, const PmrBox *other, double sure2)
{
	double half_width = Min(other->max.x - other->min.x, other->max.y - other->min.y) / 2;

	/* No vertex can have a smaller bound than one at the middle of a shorter side. */
	if (half_width * half_width > sure2)
		return false;
	return node_passes(shape, shape->top, 0, other, sure2);
}

PmrVerdict
pmr_filter_and_compare(const PmrShape *a, const PmrShape *b, const PmrRadius *radius)
{
	const PmrShape *larger = pmr_box_extent(&a->box) > pmr_box_extent(&b->box) ? a : b;
	const PmrShape *smaller = larger == a ? b : a;

	if (pmr_box_gap2(&a->box, &b->box) > radius->limit2)
	{
		pmr_work.box_rejects++;
		return PMR_NO;
	}
	if (radius->sure2 >= 0 && pmr_zero_object_bound2(&a->box, &b->box) <= radius->sure2)
	{
		pmr_work.zero_object_hits++;
		return PMR_YES;
	}
	if (radius->sure2 >= 0 && pmr_shape_passes_one_object(larger, &smaller->box, radius->sure2))
	{
		pmr_work.one_object_hits++;
		return PMR_YES;
	}
	pmr_work.mindist_calls++;
	return pmr_shapes_within(a, b, radius);
}
