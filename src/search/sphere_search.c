/*
 * sphere_search.c
 *	  Searching an index of geography, depth first.
 *
 * This does for the sphere what search_edges.c and search_boxes.c do for the plane, with the
 * same stack, batch and set of rows.  A search goes in one of two ways:
 *
 * By arcs.  A row matches if one of its q-edges is within the distance, or if it holds part
 * of the query.  ST_Covers and ST_CoveredBy imply that at distance 0, and the index is sure
 * of them only for a point that is well inside a polygon.  If there are more rows than
 * work_mem can remember, the rest are found by their cubes, each of which comes only once.
 *
 * By boxes in space, as GiST does.  This is for &&, for a query that only PostGIS can
 * measure, and for the rows of other SRIDs.  The tree is that of the rows' cubes, and
 * its entries have the boxes themselves.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/counters.h"
#include "quadtree/row_sphere.h"
#include "search/sphere_query.h"
#include "search/sphere_search.h"
#include "search/sphere_test.h"

/* The set of rows may take this part of work_mem. */
#define SEEN_MEMORY_SHARE 4

/* In place of a face's number: the box to search reaches several faces, or none. */
#define NO_SINGLE_FACE (-1)

/* Around a point, a block is tested by its cap only if the window is so many times as wide. */
#define POINT_WINDOW_BLOCKS 4

/* A cap's chord, for each unit of half the side of a cube that it holds: just over sqrt(3). */
#define CUBE_CORNER 1.733

/* What to do with the entries under a link.  It is the link's note on the stack. */
typedef enum Task
{
	TEST_ARCS = PMR_FOR_SPHERE, /* against the query's figure */
	TAKE_ARCS,					/* the whole block is within the distance, or inside the query */
	TEST_CUBES,					/* against the query's figure */
	COMPARE_CUBES,				/* the rows' boxes in space against the query's */
	COMPARE_POINTS /* the same among the q-edges, for lone points, which have no cubes */
} Task;

static inline PmrSphereRadius
radius_of(const PmrSearch *search)
{
	return (PmrSphereRadius){.figure = &search->query->sphere->figure, .chords = search->chords};
}

/* The most that can be said of a row.  One that might raise an error must be screened. */
static inline PmrCertainty
best_certainty(const PmrQuery *query, int flags)
{
	PmrPredicate predicate = query->test.predicate;

	if (unlikely(!pmr_query_trusts(query, flags)))
		return PMR_UNSCREENED;
	if (likely(pmr_is_distance_predicate(predicate)))
		return PMR_SURE;
	if (predicate == PMR_COVERS)
		return query->shape->is_point ? PMR_SURE : PMR_UNSETTLED;
	return flags & PMR_ENTRY_LONE_POINT ? PMR_SURE : PMR_UNSETTLED;
}

/* A row that is partly inside is sure at once, if it would be within the distance anyway. */
static inline PmrRowProgress
progress_inside(const PmrSearch *search)
{
	return search->chords.sure > 2 * PMR_ARC_ARC_ERROR ? PMR_ROW_REPORTED : PMR_ROW_ENCLOSES;
}

/* Reports a lone point or a cube, which is all that there is of its row. */
static inline void
report_whole(PmrSearch *search, const PmrEntry *entry, PmrReach reach, PmrCertainty if_maybe)
{
	PmrCertainty best = best_certainty(search->query, entry->flags);

	if (reach != PMR_REACH_NO)
		pmr_batch_add(&search->batch, entry->row,
					  reach == PMR_REACH_MAYBE ? Min(best, if_maybe) : best);
}

/* Notes what one of a row's many entries shows.  The row is reported once that settles it. */
static inline void
report_part(PmrSearch *search, const PmrEntry *entry, PmrReach reach)
{
	if (reach != PMR_REACH_NO)
		pmr_search_promote(search, entry->row,
						   reach == PMR_REACH_YES	   ? PMR_ROW_REPORTED
						   : reach == PMR_REACH_INSIDE ? progress_inside(search)
													   : PMR_ROW_NEAR,
						   best_certainty(search->query, entry->flags));
}

static inline bool
was_reported(PmrSearch *search, ItemPointerData row)
{
	const PmrRowState *seen = search->seen->members > 0 ? pmr_rows_lookup(search->seen, row) : NULL;

	if (seen == NULL || seen->state != PMR_ROW_REPORTED)
		return false;
	pmr_work.duplicates_skipped++;
	return true;
}

static inline PmrReach
test_entry(const PmrSphereRadius *radius, const PmrEntries *chain, const PmrEntry *entry)
{
	const PmrPoint *run = pmr_entry_vertices(chain, entry);

	if (entry->kind == PMR_ENTRY_POINT)
		return pmr_point_within(radius, run[0], *pmr_entry_degrees(chain, entry));
	return pmr_arcs_within(radius, run, pmr_entry_degrees(chain, entry), entry->nvertices);
}

/* Lists the entries that are on the sphere and in a window.  This has no unpredictable branch. */
static inline int
select_entries(const PmrSphereQuery *sphere, const PmrEntries *chain, const PmrEntry **selected)
{
	int count = 0;

	for (int i = 0; i < chain->count; i++)
	{
		const PmrEntry *entry = &chain->items[i];
		PmrBox box;

		if (!pmr_entry_is_on_sphere(entry))
			continue;
		box = pmr_entry_box(chain, entry);
		selected[count] = entry;
		count += pmr_boxes_overlap(&box, &sphere->windows[pmr_face_at(box.min)]);
	}
	pmr_work.box_rejects += chain->count - count;
	return count;
}

/* Tests or takes a chain's q-edges.  After switch_to_cubes(), only the lone points are wanted. */
static void
visit_arcs(PmrSearch *search, const PmrEntries *chain, Task task)
{
	PmrSphereRadius radius = radius_of(search);
	const PmrEntry *near[MaxIndexTuplesPerPage];
	int count = select_entries(search->query->sphere, chain, near);

	for (int i = 0; i < count; i++)
	{
		const PmrEntry *entry = near[i]; /* NOLINT(clang-analyzer-core.uninitialized.Assign) */
		bool is_lone = pmr_is_lone_point(entry);
		PmrReach reach = PMR_REACH_INSIDE;

		if (!is_lone && (search->by_cubes || was_reported(search, entry->row)))
			continue;
		if (task == TEST_ARCS)
			reach = test_entry(&radius, chain, entry);

		/* To touch is not to cover.  Even two points must agree in Z and M for that. */
		if (reach == PMR_REACH_YES && !pmr_is_distance_predicate(search->query->test.predicate))
			reach = PMR_REACH_MAYBE;
		if (is_lone)
			report_whole(search, entry, reach, PMR_UNSETTLED);
		else
			report_part(search, entry, reach);
	}
}

/* For a box entry or a lone point.  Boxes that overlap even without their slack surely do. */
static inline void
compare_box(PmrSearch *search, const PmrEntries *chain, const PmrEntry *entry)
{
	const PmrSphereQuery *sphere = search->query->sphere;
	PmrCertainty certainty = PMR_UNSCREENED;
	PmrGeographyBox row;

	pmr_entry_geography_box(chain, entry, &row);
	if (!pmr_vector_boxes_overlap(&row.box, &sphere->reach))
		return;
	if (pmr_is_box_predicate(search->query->test.predicate))
	{
		row.box = pmr_vector_box_expand(&row.box, -(row.slack + sphere->box.slack));
		certainty = pmr_vector_boxes_overlap(&row.box, &sphere->reach) ? PMR_SURE : PMR_UNSETTLED;
	}
	pmr_batch_add(&search->batch, entry->row, certainty);
}

static void
visit_points(PmrSearch *search, const PmrEntries *chain)
{
	const PmrEntry *near[MaxIndexTuplesPerPage];
	int count = select_entries(search->query->sphere, chain, near);

	for (int i = 0; i < count; i++)
	{
		if (pmr_is_lone_point(near[i])) /* NOLINT(clang-analyzer-core.CallAndMessage) */
			compare_box(search, chain, near[i]);
	}
}

static void
test_cube(PmrSearch *search, const PmrEntries *chain, const PmrEntry *entry)
{
	PmrSphereRadius radius = radius_of(search);
	PmrBox square = pmr_entry_box(chain, entry);
	PmrCap cube = pmr_square_cube(&square);
	PmrVectorBox box = pmr_cube_around(cube.centre, cube.chord);

	if (!pmr_vector_boxes_overlap(&box, &search->query->sphere->reach) ||
		was_reported(search, entry->row))
		return;
	cube.chord *= CUBE_CORNER;
	report_whole(search, entry, pmr_cap_within(&radius, cube, PMR_ARC_ARC_ERROR), PMR_UNSCREENED);
}

static void
visit_cubes(PmrSearch *search, const PmrEntries *chain, Task task)
{
	for (int i = 0; i < chain->count; i++)
	{
		if (unlikely(chain->items[i].kind != PMR_ENTRY_BOX))
			pmr_damaged(search->read->index, ItemPointerGetBlockNumber(&search->read->found),
						"An entry in the tree of boxes is not a box.");
		if (task == COMPARE_CUBES)
			compare_box(search, chain, &chain->items[i]);
		else
			test_cube(search, chain, &chain->items[i]);
	}
}

/*
 * Pushes a link of the tree of cubes, if a cube under it may overlap the box to search.  A cube
 * is stored as a square whose least corner is in the block, and which is no wider than the
 * block.  So its centre is at most half a side beyond the block, and it reaches at most half a
 * side from its centre.
 */
static void
push_cubes(PmrSearch *search, PmrReadLink link, Task task)
{
	double half = link.block.side / 2;

	if (link.block.side < PMR_BOUNDLESS_SQUARE)
	{
		PmrBox centres = pmr_block_box(&link.block);
		int face = pmr_face_at(centres.min);
		PmrVectorBox reach =
			pmr_vector_box_expand(&search->query->sphere->reach, half + PMR_CUBE_SLACK);
		PmrBox window = pmr_face_window(face, &reach);

		centres.max = (PmrPoint){centres.max.x + half, centres.max.y + half};
		if (!pmr_boxes_overlap(&centres, &window))
			return;
	}
	pmr_stack_push(&search->stack, link, task);
}

/*
 * Pushes a link of the tree of q-edges, if its block overlaps the window on its face.  A block
 * that is small beside the window is also tested against the figure, by the cap around it.  That
 * may rule it out, or show that all its q-edges match.  Around a point, the window alone is
 * nearly as good a test.
 */
static inline void
push_arcs(PmrSearch *search, PmrReadLink link, Task task)
{
	const PmrSphereQuery *sphere = search->query->sphere;
	PmrBox area = pmr_block_box(&link.block);
	int face = pmr_face_at(area.min);

	if (link.block.side <= PMR_CELL_SIDE && task != TAKE_ARCS)
	{
		if (!pmr_boxes_overlap(&area, &sphere->windows[face]))
			return;
		if (task == TEST_ARCS &&
			link.block.side * (sphere->figure.is_point ? POINT_WINDOW_BLOCKS : 1) <
				pmr_box_extent(&sphere->windows[face]) &&
			pmr_clip_to_face(face, &area))
		{
			PmrSphereRadius radius = radius_of(search);
			PmrReach reach =
				pmr_cap_within(&radius, pmr_area_cap(&area), pmr_sphere_query_error(sphere, false));

			if (reach == PMR_REACH_NO)
				return;
			if (reach != PMR_REACH_MAYBE)
				task = TAKE_ARCS;
		}
	}
	pmr_stack_push(&search->stack, link, task);
}

static inline void
push_links(PmrSearch *search, const PmrReadLink *above, PmrNode *node, Task task)
{
	bool has_cubes = task == TEST_CUBES || task == COMPARE_CUBES;

	for (int number = (has_cubes ? PMR_LINKS : pmr_links_with_edges(node)) - 1; number >= 0;
		 number--)
	{
		if (!pmr_has_link(node, number))
			continue;
		if (has_cubes)
			push_cubes(search, pmr_link_below(above, node, number), task);
		else
			push_arcs(search, pmr_link_below(above, node, number), task);
	}
}

/*
 * Leaves the rows that are not lone points to the cubes.  Those already reported stay in the
 * set, so that they are skipped there.  Those that were waiting are found again.
 */
static void
switch_to_cubes(PmrSearch *search)
{
	search->by_cubes = true;
	search->waiting = 0;
	pmr_stack_push(&search->stack, pmr_tree_link(search->forest, PMR_SRID_BOXES), TEST_CUBES);
}

void
pmr_sphere_visit(PmrSearch *search, const PmrReadLink *link, int note)
{
	Task task = note;
	bool by_arcs = task == TEST_ARCS || task == TAKE_ARCS;
	const PmrEntries *chain;
	PmrNode *node;

	if (by_arcs && search->by_cubes && !(search->forest->summary.flags & PMR_HAS_LONE_POINTS))
		return;
	node = pmr_read_in_place(search->read, link, &search->scratch, &chain);
	if (node != NULL)
	{
		push_links(search, link, node, task);
		return;
	}

	pmr_work.blocks_visited++;
	if (task == COMPARE_POINTS)
		visit_points(search, chain);
	else if (!by_arcs)
		visit_cubes(search, chain, task);
	else
	{
		visit_arcs(search, chain, task);
		if (search->seen->members * PMR_ROWSET_ROW_BYTES >
				(Size) work_mem * 1024 / SEEN_MEMORY_SHARE &&
			!search->by_cubes)
			switch_to_cubes(search);
	}
}

/*
 * Sets the box to search, and its window on each face.  Returns the face, if only one has a
 * window.
 */
static inline int
set_reach(PmrSphereQuery *sphere, PmrVectorBox reach)
{
	PmrVectorBox wider = pmr_vector_box_expand(&reach, PMR_BOX_ROUNDING);
	int count = 0;
	int last = 0;

	sphere->reach = reach;
	for (int face = 0; face < PMR_FACES; face++)
	{
		sphere->windows[face] = pmr_face_window(face, &wider);
		if (sphere->windows[face].min.x <= sphere->windows[face].max.x)
		{
			count++;
			last = face;
		}
	}
	return count == 1 ? last : NO_SINGLE_FACE;
}

static void
found_enclosing(void *arg, ItemPointerData row, int flags, bool valid)
{
	PmrSearch *search = arg;

	report_part(search, &(PmrEntry){.row = row, .flags = flags},
				valid ? PMR_REACH_INSIDE : PMR_REACH_MAYBE);
}

static void
found_around_point(void *arg, ItemPointerData row, int flags, bool valid)
{
	report_whole(arg, &(PmrEntry){.row = row, .flags = flags},
				 valid ? PMR_REACH_INSIDE : PMR_REACH_MAYBE, PMR_UNSETTLED);
}

/* Pushes the tree of q-edges.  The face is what set_reach() returned. */
static inline void
start_tree(PmrSearch *search, PmrForest *forest, int face, Task task)
{
	if (face != NO_SINGLE_FACE)
		pmr_edges_push_tree(search, forest, search->query->sphere->windows[face], task);
	else
		pmr_stack_push(&search->stack, pmr_tree_link(forest, PMR_SRID_EDGES), task);
}

/* If no q-edge is near a point, then at distance 0 only the polygons around it can match. */
static void
start_arcs(PmrSearch *search, PmrForest *forest, int face)
{
	const PmrQuery *query = search->query;

	search->forest = forest;
	search->by_cubes = false;
	if (query->shape->is_point && search->chords.limit == 0 && face != NO_SINGLE_FACE &&
		pmr_find_around_clear_point(&search->encloser, forest, query->shape->box.min,
									PMR_MAX_STRETCH * PMR_POINT_ARC_ERROR, found_around_point,
									search))
		return;
	pmr_find_enclosing(&search->encloser, forest, query->shape, found_enclosing, search);
	start_tree(search, forest, face, TEST_ARCS);
}

/*
 * The box to search, having set the search's chords if the query has a figure.  One box serves
 * every forest, so if there are other SRIDs it must cover GiST's box as well.
 */
static PmrVectorBox
reach_of(PmrSearch *search)
{
	PmrQuery *query = search->query;
	const PmrSphereQuery *sphere = query->sphere;
	PmrVectorBox reach;

	if (query->scope != PMR_SCOPE_SHAPE)
		return pmr_sphere_query_reach(query, true);
	search->chords = pmr_sphere_query_chords(query);
	reach = pmr_vector_box_expand(&sphere->figure.box,
								  search->chords.limit + pmr_sphere_query_error(sphere, false));
	if (search->read->nforests > 1)
	{
		PmrVectorBox gist = pmr_sphere_query_reach(query, false);

		pmr_vector_box_add(&reach, &gist);
	}
	return reach;
}

static void
start_boxes(PmrSearch *search, PmrForest *forest, int face)
{
	pmr_stack_push(&search->stack, pmr_tree_link(forest, PMR_SRID_BOXES), COMPARE_CUBES);
	if (forest->summary.flags & PMR_HAS_LONE_POINTS)
		start_tree(search, forest, face, COMPARE_POINTS);
}

/* Whether GiST would find any row in the forest's trees.  It leaves the search as it was. */
static bool
has_candidate(PmrSearch *search, PmrForest *forest)
{
	PmrStack *stack = &search->stack;
	int pushed = stack->count;
	int found = search->batch.count;
	bool has_any;

	start_boxes(search, forest, set_reach(search->query->sphere, reach_of(search)));
	while (stack->count > pushed && search->batch.count == found)
	{
		PmrStackItem item = stack->items[--stack->count];

		CHECK_FOR_INTERRUPTS();
		pmr_sphere_visit(search, &item.link, item.note);
	}
	has_any = search->batch.count > found;
	stack->count = pushed;
	search->batch.count = found;
	return has_any;
}

/* A toasted query is not read unless some row is near its box, as it would not be under GiST. */
void
pmr_sphere_start(PmrSearch *search, PmrForest *forest)
{
	PmrQuery *query = search->query;
	int face;

	Assert(query->scope == PMR_SCOPE_SHAPE || query->scope == PMR_SCOPE_BOX);
	if (unlikely(query->sphere->is_unread))
	{
		if (!has_candidate(search, forest))
			return;
		pmr_sphere_query_read(query);
	}
	face = set_reach(query->sphere, reach_of(search));
	if (query->scope == PMR_SCOPE_SHAPE && forest->summary.srid == query->srid)
		start_arcs(search, forest, face);
	else
		start_boxes(search, forest, face);
}
