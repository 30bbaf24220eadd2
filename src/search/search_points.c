/*
 * search_points.c
 *	  Box predicates on lone points, and listing them.
 *
 * A lone point has no entry in the tree of boxes, so whatever searches that tree comes
 * here for the lone points, which are among the q-edges.  Each has one entry, in the block
 * that holds it, so none can be found twice.
 *
 * PostGIS's box for a point runs from the float4 at or below each coordinate to the float4
 * at or above it.  Both ends only grow with the coordinate, so the points whose boxes
 * satisfy a box predicate fill a rectangle: the window.  It is worked out once, exactly,
 * and then no point needs rounding and no block inside it needs a test.
 */
#include "postgres.h"

#include "geom/counters.h"
#include "search/search_state.h"

/* The coordinates on one axis that pass a test.  Both ends are included. */
typedef struct Range
{
	double min;
	double max;
} Range;

/* The greatest coordinate whose box ends at or before the limit. */
static inline double
last_ending_by(double limit)
{
	return pmr_float4_below(limit);
}

/* The least coordinate whose box starts after the limit. */
static inline double
first_starting_after(double limit)
{
	return nextafterf((float) pmr_float4_below(limit), INFINITY);
}

/* The greatest coordinate whose box starts at or before the limit. */
static inline double
last_starting_by(double limit)
{
	return nextafter(first_starting_after(limit), -INFINITY);
}

/* The range for a predicate along the x axis, given the ends of the query's box on that axis. */
static Range
range_for(PmrPredicate predicate, double min, double max)
{
	/* A lower limit is the mirror image of an upper one. */
	switch (predicate)
	{
		case PMR_BOX_OVERLAPS:
			return (Range){-last_starting_by(-min), last_starting_by(max)};
		case PMR_BOX_INSIDE:
			return (Range){-last_ending_by(-min), last_ending_by(max)};
		case PMR_BOX_AROUND:
			return (Range){-last_starting_by(-max), last_starting_by(min)};
		case PMR_BOX_LEFT:
			return (Range){-INFINITY, -first_starting_after(-min)};
		case PMR_BOX_OVERLEFT:
			return (Range){-INFINITY, last_ending_by(max)};
		case PMR_BOX_OVERRIGHT:
			return (Range){-last_ending_by(-min), INFINITY};
		default:
			Assert(predicate == PMR_BOX_RIGHT);
			return (Range){first_starting_after(max), INFINITY};
	}
}

/* The points whose boxes satisfy a box predicate with the query's.  It may be inside out. */
static PmrBox
window_for(PmrPredicate predicate, const PmrBox *query)
{
	Range x = {-INFINITY, INFINITY};
	Range y = x;

	if (pmr_box_has_nan(query))
		return PMR_NO_BOX;
	if (predicate == PMR_BOX_SAME)
	{
		PmrBox inside = window_for(PMR_BOX_INSIDE, query);
		PmrBox around = window_for(PMR_BOX_AROUND, query);

		return (PmrBox){{Max(inside.min.x, around.min.x), Max(inside.min.y, around.min.y)},
						{Min(inside.max.x, around.max.x), Min(inside.max.y, around.max.y)}};
	}

	/* The four vertical predicates are listed in the same order as the four horizontal ones. */
	if (predicate < PMR_BOX_BELOW)
		x = range_for(predicate, query->min.x, query->max.x);
	else
		y = range_for(predicate - PMR_BOX_BELOW + PMR_BOX_LEFT, query->min.y, query->max.y);
	if (predicate < PMR_BOX_LEFT)
		y = range_for(predicate, query->min.y, query->max.y);
	return (PmrBox){{x.min, y.min}, {x.max, y.max}};
}

void
pmr_points_start(PmrSearch *search, PmrForest *forest, PmrTask task)
{
	if (task < PMR_TAKE_ROWS)
		search->window = window_for(pmr_implied_box_predicate(search->query->test.predicate),
									pmr_query_box(search->query));
	pmr_stack_push(&search->stack, pmr_tree_link(forest, PMR_SRID_EDGES), task | PMR_FOR_POINTS);
}

/* No point is ever on a block's own link. */
void
pmr_points_visit_node(PmrSearch *search, PmrNode *node, PmrTask task)
{
	for (int quadrant = PMR_QUADRANTS - 1; quadrant >= 0; quadrant--)
	{
		PmrReadLink link;
		PmrBox area;
		bool take;

		if (!pmr_has_link(node, quadrant))
			continue;
		link = pmr_divided_link(node, quadrant);
		area = pmr_block_box(&link.block);
		if (!pmr_boxes_overlap(&search->window, &area))
			continue;
		take = pmr_box_contains(&search->window, &area) &&
			   pmr_box_certainty(search->query, task) == PMR_SURE;
		pmr_stack_push(&search->stack, link, (take ? PMR_TAKE_ROWS : task) | PMR_FOR_POINTS);
	}
}

void
pmr_points_visit_chain(PmrSearch *search, const PmrEntries *chain, PmrTask task)
{
	uint16 passed[MaxIndexTuplesPerPage];
	PmrCertainty certainty = pmr_box_certainty(search->query, task);
	int count = 0;

	for (int i = 0; i < chain->count; i++)
	{
		const PmrEntry *entry = &chain->items[i];

		if (!pmr_is_lone_point(entry))
			continue;
		if (task >= PMR_TAKE_ROWS)
		{
			pmr_batch_add(&search->batch, entry->row, certainty);
			continue;
		}

		/* Listing those that pass needs no unpredictable branch. */
		passed[count] = i;
		count += pmr_box_holds(&search->window, *pmr_entry_vertices(chain, entry));
	}
	for (int i = 0; i < count; i++)
	{
		/* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.ArraySubscript) */
		pmr_batch_add(&search->batch, chain->items[passed[i]].row, certainty);
	}
}
