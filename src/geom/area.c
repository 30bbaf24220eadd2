/*
 * area.c
 *	  Descending a shape's tree toward an area.
 *
 * Every distance here is either a gap between two boxes, or a kernel's distance between
 * a run and the area's outline.  Both are within the error bound of radius.h, and taking
 * the least of them adds no error.  So this file needs no bound of its own.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/area.h"
#include "geom/locate.h"
#include "geom/shape_node.h"

/* The approximate squared distance from a run to a solid box. */
static double
run_gap2(const PmrShapeNode *node, const PmrBox *area)
{
	PmrPoint ring[5];
	PmrShapeNode outline = {.box = area, .run = ring, .nvertices = lengthof(ring)};

	pmr_box_outline(area, ring);
	if (pmr_box_holds(area, node->run[0]) || pmr_runs_meet(node, &outline))
		return 0;
	return pmr_vertex_distance2(node->run, node->nvertices, ring, lengthof(ring));
}

/*
 * Lowers *least2 to about the squared distance from the node's segments to the area, or
 * less.  A node that is no nearer than *least2 is skipped.  One that is no larger than the
 * area is measured by its box, as looking inside would raise the bound by little.  Any
 * other is opened, or measured if it is a run.  Stops once *least2 is at most enough2.
 */
static void
approach(const PmrShapeNode *node, const PmrBox *area, double enough2, double *least2)
{
	double gap2 = pmr_box_gap2(node->box, area);

	if (gap2 >= *least2)
		return;
	if (pmr_box_extent(node->box) <= pmr_box_extent(area))
		*least2 = gap2;
	else if (node->level == 0)
	{
		gap2 = run_gap2(node, area);
		*least2 = Min(*least2, gap2);
	}
	else
	{
		int end = pmr_shape_children_end(node->shape, node->level, node->index);

		CHECK_FOR_INTERRUPTS();
		for (int i = node->index * PMR_SHAPE_FANOUT; i < end; i++)
		{
			PmrShapeNode child = pmr_shape_node(node->shape, node->level - 1, i);

			if (*least2 <= enough2)
				break;
			approach(&child, area, enough2, least2);
		}
	}
}

double
pmr_area_gap2(const PmrShape *shape, const PmrBox *area)
{
	PmrShapeNode top = pmr_shape_node(shape, shape->top, 0);
	double least2 = INFINITY;

	Assert(shape->class == PMR_SHAPE_REGULAR);
	if (shape->is_rectangle || shape->is_point)
		return pmr_box_gap2(&shape->box, area);
	approach(&top, area, 0, &least2);
	return least2 > 0 && pmr_shape_encloses(shape, area->min) != PMR_NO ? 0 : least2;
}

/*
 * If no segment comes within the radius, the area is all inside the shape or all outside,
 * and one corner tells which.
 *
 * A segment is within the radius only if its approximate square is at most limit2, which
 * already allows for rounding.  approach() finds what is strictly below its starting value,
 * so that value need only be above limit2.  Multiplying by 1 + DBL_EPSILON raises a
 * positive double by at least one step, and the added term does the same for zero.
 */
PmrVerdict
pmr_area_within(const PmrShape *shape, const PmrBox *area, const PmrRadius *radius)
{
	PmrShapeNode top = pmr_shape_node(shape, shape->top, 0);
	double beyond2 = radius->limit2 * (1 + DBL_EPSILON) + PMR_LEAST_LENGTH2;
	double least2 = beyond2;
	PmrVerdict enclosed;

	Assert(shape->class == PMR_SHAPE_REGULAR);
	if (pmr_box_gap2(&shape->box, area) > radius->limit2)
		return PMR_NO;
	if (shape->is_rectangle)
	{
		PmrBox well_inside = pmr_sure_interior(shape, radius);

		return pmr_box_contains(&well_inside, area) ? PMR_YES : PMR_MAYBE;
	}
	if (shape->is_point)
		return PMR_MAYBE;

	approach(&top, area, radius->limit2, &least2);
	if (least2 < beyond2 || isinf(beyond2))
		return PMR_MAYBE;
	enclosed = pmr_shape_encloses(shape, area->min);
	return enclosed == PMR_MAYBE && radius->arbiter == PMR_BY_EXACT ? PMR_YES : enclosed;
}
