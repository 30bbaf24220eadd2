/*
 * window.c
 *	  Fetching linework in pieces of a size that keeps the total work linear.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "geom/counters.h"
#include "geom/exact.h"
#include "geom/kernel.h"
#include "linework/region.h"
#include "linework/window.h"

/* Starting a query costs about as much as reading this many segments. */
#define SEGMENTS_PER_QUERY 64

/* A window of a city's streets holds about twice this many segments for each step in it. */
#define SEGMENTS_PER_STEP 8

/* Limits on the change of the margin, as the next window's linework may be unlike the last's. */
#define LEAST_GROWTH 0.25
#define MOST_GROWTH 16

/* The least margin, in weld radii.  That is thousands of floats, so rounding cannot lose it. */
#define LEAST_MARGIN 4

static void
fetch(PmrWindow *window, List *rings, double radius)
{
	window->fetched.count = 0;
	window->source.fetch(window->source.arg, rings, radius, &window->fetched);
	pmr_work.segment_tests += window->fetched.count / 2;
}

/*
 * Starts the welder.  Its least magnitude is the least of any of the first segments seen,
 * which is our best guess at the noise in a vertex near the origin.
 */
static void
begin_welding(PmrWindow *window)
{
	double least = INFINITY;

	for (int i = 0; i < window->segments.count; i += 2)
	{
		PmrBox box = pmr_box_of(&window->segments.items[i], 2);

		least = Min(least, pmr_box_magnitude(&box));
	}
	pmr_welder_init(&window->welder, least);
}

/* Adds a segment from each vertex to the one that it is welded to, if that is another. */
static void
add_bridges(PmrWindow *window)
{
	PmrPoints *segments = &window->segments;
	int count = segments->count;

	for (int i = 0; i < count; i++)
	{
		PmrPoint end = segments->items[i];

		CHECK_FOR_INTERRUPTS();
		if (i == 0 || !pmr_same_point(end, segments->items[i - 1]))
			pmr_points_add_segment(segments, end, pmr_weld(&window->welder, end));
	}
}

/* Fetches the segments in the box, and those just outside, whose bridges may enter it. */
static void
load(PmrWindow *window)
{
	PmrBox wider = pmr_box_expand(&window->box, pmr_weld_radius(&window->welder, &window->box));
	PmrPoint corners[5];
	PmrPoints outline = {.items = corners, .count = lengthof(corners)};
	MemoryContext caller;

	pmr_box_outline(&(PmrBox){pmr_regular_point(wider.min), pmr_regular_point(wider.max)}, corners);
	fetch(window, list_make1(&outline), 0);
	window->segments.count = 0;
	for (int i = 0; i < window->fetched.count; i += 2)
	{
		const PmrPoint *segment = &window->fetched.items[i];
		PmrBox box = pmr_box_of(segment, 2);

		if (pmr_boxes_overlap(&box, &wider))
			pmr_points_add_segment(&window->segments, segment[0], segment[1]);
	}
	if (window->welder.cells == NULL && window->segments.count > 0)
	{
		/* The weld radius has changed, and the box was widened by the old one. */
		begin_welding(window);
		window->box = pmr_box_expand(&wider, -pmr_weld_radius(&window->welder, &wider));
	}
	add_bridges(window);

	MemoryContextReset(window->tree_context);
	caller = MemoryContextSwitchTo(window->tree_context);
	window->tree = pmr_run_tree_of_pairs(window->segments.items, window->segments.count / 2);
	MemoryContextSwitchTo(caller);
	window->steps = 0;
}

void
pmr_window_open(PmrWindow *window, PmrLineSource source, PmrPoint p, double margin)
{
	Assert(margin > 0);
	*window = (PmrWindow){.box = pmr_box_expand(&(PmrBox){p, p}, margin),
						  .margin = margin,
						  .source = source,
						  .tree_context = AllocSetContextCreate(CurrentMemoryContext, "pmr window",
																ALLOCSET_DEFAULT_SIZES)};
	load(window);
}

/*
 * A large window wastes work on segments that the walk never comes near, and a
 * small one on fetching again.  So the margin is scaled toward a window of as many
 * segments as the last one has paid for, which are those that
 *
 * - cost no more than starting the query;
 * - had to be read anyway, as parts of the same rows.  This keeps a long row from
 *   being read once for every few of its segments;
 * - are in proportion to the steps taken.  Along a lone line that lets each window
 *   be larger than the last, so that even a table with no index is read few times.
 *
 * The count is taken to grow with the area, which errs toward a small window.
 */
static void
adjust_margin(PmrWindow *window)
{
	double held = Max(window->segments.count / 2, 1);
	double paid_for = SEGMENTS_PER_QUERY + (window->fetched.count - window->segments.count) / 2.0 +
					  SEGMENTS_PER_STEP * (double) window->steps;
	double growth = sqrt(Max(paid_for, 1) / held);

	if (window->fetched.count > 0)
		window->margin *= Min(Max(growth, LEAST_GROWTH), MOST_GROWTH);
}

void
pmr_window_move(PmrWindow *window, const PmrBox *box)
{
	double least_margin = LEAST_MARGIN * pmr_weld_radius(&window->welder, box) + PMR_MIN_COORDINATE;

	adjust_margin(window);
	window->margin = Min(Max(window->margin, least_margin), PMR_MAX_COORDINATE);
	window->box = pmr_box_expand(box, window->margin);
	load(window);
}

static void
shape_of_rings(PmrShape *shape, List *rings)
{
	Size nvertices = 0;
	ListCell *cell;

	foreach(cell, rings)
		nvertices += ((const PmrPoints *) lfirst(cell))->count + 1;
	pmr_shape_init(shape);
	pmr_shape_reserve(shape, nvertices, list_length(rings));
	foreach(cell, rings)
	{
		const PmrPoints *ring = lfirst(cell);

		memcpy(&shape->vertices[shape->nvertices], ring->items, ring->count * sizeof(PmrPoint));
		pmr_shape_add_component(shape, 2, ring->count, false);
	}
	pmr_shape_finish(shape);
}

static bool
is_within_radius(PmrTreeSearch *search, const PmrPoint *other, int label)
{
	const PmrPoint *own = search->segment;

	return pmr_segments_meet(own, other) ||
		   Min(pmr_kernels.least(own, 2, other, 2), pmr_kernels.least(other, 2, own, 2)) <=
			   search->radius * search->radius;
}

PmrPoints
pmr_window_collect(PmrWindow *window, List *rings, double radius)
{
	PmrShape shape;
	PmrRegion region;
	PmrBox box = PMR_NO_BOX;
	PmrPoints kept = {0};
	ListCell *cell;

	Assert(rings != NIL && window->welder.cells != NULL);
	foreach(cell, rings)
	{
		const PmrPoints *ring = lfirst(cell);
		PmrBox ring_box = pmr_box_of(ring->items, ring->count);

		pmr_box_add_box(&box, &ring_box);
	}
	box = pmr_box_expand(&box, radius);
	if (!pmr_box_contains(&window->box, &box))
	{
		fetch(window, rings, radius);
		window->box = PMR_NO_BOX;
	}

	shape_of_rings(&shape, rings);
	pmr_region_init(&region, &shape);
	for (int i = 0; i < window->fetched.count; i += 2)
	{
		const PmrPoint *segment = &window->fetched.items[i];
		PmrTreeSearch search = {
			.segment = {segment[0], segment[1]}, .radius = radius, .visit = is_within_radius};

		if (pmr_run_tree_search(region.tree, &search) || pmr_region_encloses(&region, segment[0]))
			pmr_points_add_segment(&kept, segment[0], segment[1]);
	}
	return pmr_weld_segments(&window->welder, &kept);
}
