/*
 * search.c
 *	  Starting a search, choosing its tree, and running it a batch at a time.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/counters.h"
#include "search/search.h"
#include "search/sphere_search.h"

/* The first batch is small, for LIMIT and EXISTS.  Later ones let each page be pinned once. */
#define FIRST_BATCH 48
#define BATCH_GROWTH 8

/* Leaves room to multiply a batch's size by BATCH_GROWTH, and to double its capacity. */
#define MAX_BATCH (PG_INT32_MAX / (2 * BATCH_GROWTH))

/*
 * A batch may take this part of work_mem, and sorting it as much again.  A reader's first search
 * keeps no chains in memory, so its batch may be larger.
 */
#define BATCH_MEMORY_SHARE 8
#define FIRST_SEARCH_MEMORY_SHARE 2

/* A search by q-edges goes over to the boxes once it has so many rows to remember. */
#define MAX_SEEN_ROWS 256

/*
 * It starts with the boxes if recent searches have found so many rows each.  On a dozen
 * joins of real roads, buildings and land, this did as well as 3 or 16, or better.
 */
#define MANY_ROWS 48
#define RECENT_WEIGHT 0.125

PmrSearch *
pmr_search_create(PmrReadState *read)
{
	PmrSearch *search = palloc0(sizeof(PmrSearch));

	search->read = read;
	pmr_stack_init(&search->stack);
	pmr_entries_init(&search->scratch);
	pmr_batch_init(&search->batch);
	pmr_batch_init(&search->deferred);
	pmr_encloser_init(&search->encloser, read);
	search->seen = pmr_rowset_create();
	return search;
}

/* Forgets the last search, but for how many rows it found.  The query is NULL for a listing. */
static inline void
reset(PmrSearch *search, PmrQuery *query)
{
	search->query = query;
	search->forest = NULL;
	search->stack.count = search->batch.next = search->batch.count = search->deferred.count = 0;
	search->batch_size = FIRST_BATCH;
	search->goal = PMR_LONE_POINTS;
	search->seen = pmr_rowset_clear(search->seen);
	search->waiting = 0;
	search->usually_found += (search->found - search->usually_found) * RECENT_WEIGHT;
	search->found = 0;
}

/* Starts on some of a forest's sets of rows, given as PMR_ROWS_ flags, with one task. */
static inline void
push_lists(PmrSearch *search, PmrForest *forest, int rows, PmrTask task)
{
	/* A test against the query's shape leaves the lone points to search_edges.c. */
	if ((rows & PMR_ROWS_BOXED) && (forest->summary.flags & PMR_HAS_LONE_POINTS) &&
		task != PMR_TEST_BOXES)
		pmr_points_start(search, forest, task);
	for (int number = PMR_SRID_EMPTY; number >= PMR_SRID_BOXES; number--)
	{
		if ((rows & (1 << number)) && pmr_has_link(&forest->node, number))
			pmr_stack_push(&search->stack, pmr_tree_link(forest, number), task);
	}
}

void
pmr_search_start_list(PmrSearch *search, int32 srid, int its_rows, int other_rows)
{
	reset(search, NULL);
	if (its_rows & PMR_ROWS_NULL)
		pmr_stack_push(&search->stack, pmr_null_rows_link(search->read), PMR_TAKE_ROWS);
	for (int i = 0; i < search->read->nforests; i++)
	{
		PmrForest *forest = &search->read->forests[i];

		if (forest->summary.srid == srid)
			push_lists(search, forest, its_rows, PMR_TAKE_ROWS);
		else
			push_lists(search, forest, other_rows, PMR_SUGGEST_ROWS);
	}
}

static inline void
prepare_for_shape(PmrSearch *search)
{
	const PmrQuery *query = search->query;

	search->radius =
		pmr_radius(query->arbiter, query->distance, pmr_query_magnitude(query, search->forest));
	search->interior = pmr_sure_interior(query->shape, &search->radius);
}

/* Whether the boxes can take the place of the q-edges.  Stale ones would lose rows. */
static inline bool
boxes_can_serve(const PmrForest *forest)
{
	return (forest->summary.flags & (PMR_HAS_SHAPES | PMR_HAS_INEXACT_BOXES)) == PMR_HAS_SHAPES;
}

/* A point's box is at most one float4 step wide, so it cannot be around a wider query's. */
static inline bool
lone_point_may_match(PmrQuery *query)
{
	PmrPredicate implied = pmr_implied_box_predicate(query->test.predicate);
	const PmrBox *box;

	if (implied != PMR_BOX_AROUND && implied != PMR_BOX_SAME)
		return true;
	box = pmr_query_box(query);
	return !(box->max.x > nextafterf(box->min.x, INFINITY) ||
			 box->max.y > nextafterf(box->min.y, INFINITY));
}

/*
 * Starts on the rows that have coordinates in the query's SRID.
 *
 * A point at distance 0 is usually settled by one descent.  A distance predicate goes by the
 * q-edges, unless recent searches have found many rows.  Anything else goes by the boxes, and by
 * the q-edges only for the lone points.
 *
 * A topological predicate needs all of a row's segments before it can be decided, so it always
 * starts from the boxes.  That is right even if they are stale, because PostGIS's own functions
 * begin with the same test of the stored boxes.
 */
static void
start_shapes(PmrSearch *search)
{
	const PmrQuery *query = search->query;
	PmrForest *forest = search->forest;

	prepare_for_shape(search);
	if (query->shape->is_point && query->distance == 0 && pmr_edges_locate_point(search))
		return;
	if (pmr_is_distance_predicate(query->test.predicate) &&
		!(boxes_can_serve(forest) && search->usually_found >= MANY_ROWS))
	{
		pmr_edges_start(search, PMR_ALL_ROWS);
		return;
	}
	if ((forest->summary.flags & PMR_HAS_LONE_POINTS) && lone_point_may_match(search->query))
		pmr_edges_start(search, PMR_LONE_POINTS);
	if (forest->summary.flags & PMR_HAS_SHAPES)
		push_lists(search, forest, PMR_ROWS_BOXED, PMR_TEST_BOXES);
}

/*
 * Comparing geometries of two SRIDs is an error.  So a row of another SRID is handed
 * over to be rechecked, which raises it if the row is visible and passes the query's
 * other conditions.  pmr's own operators do that for every such row.  PostGIS's
 * functions do it for the rows that GiST would find.
 */
static void
start_other_srid(PmrSearch *search, PmrForest *forest)
{
	const PmrQuery *query = search->query;

	if (query->test.arbiter == PMR_BY_EXACT || query->scope == PMR_SCOPE_ANYTHING)
		push_lists(search, forest, PMR_ROWS_NOT_NULL, PMR_SUGGEST_ROWS);
	else if (query->scope != PMR_SCOPE_NOTHING)
	{
		push_lists(search, forest, PMR_ROWS_UNPLACED, PMR_SUGGEST_ROWS);
		push_lists(search, forest, PMR_ROWS_BOXED, PMR_COMPARE_OTHER_SRID);
	}
}

/* To PostGIS, empty geometries are equal, and in some versions they are inside any box. */
static inline bool
empty_rows_may_match(const PmrQuery *query)
{
	PmrPredicate predicate = query->test.predicate;

	return predicate == PMR_BOX_INSIDE || predicate == PMR_BOX_AROUND ||
		   (query->is_empty && (predicate == PMR_BOX_SAME || predicate == PMR_EQUALS));
}

/* Starts on a forest of the query's SRID, or on any forest for a box predicate. */
static inline void
start_forest(PmrSearch *search, PmrForest *forest)
{
	const PmrQuery *query = search->query;

	if (query->scope == PMR_SCOPE_ANYTHING)
	{
		push_lists(search, forest, PMR_ROWS_NOT_NULL, PMR_SUGGEST_ROWS);
		return;
	}
	push_lists(search, forest,
			   PMR_ROWS_UNPLACED | (empty_rows_may_match(query) ? PMR_ROWS_EMPTY : 0),
			   PMR_SUGGEST_ROWS);
	search->forest = forest;
	if (query->scope == PMR_SCOPE_SHAPE)
		start_shapes(search);
	else if (query->scope == PMR_SCOPE_BOX)
		push_lists(search, forest, PMR_ROWS_BOXED, PMR_COMPARE_BOXES);
}

/* Empty rows match nothing here, and rows of other SRIDs are found by their boxes. */
static void
start_geodetic_forest(PmrSearch *search, PmrForest *forest)
{
	PmrScope scope = search->query->scope;

	if (scope == PMR_SCOPE_ANYTHING)
		push_lists(search, forest, PMR_ROWS_NOT_NULL, PMR_SUGGEST_ROWS);
	else if (scope != PMR_SCOPE_NOTHING)
	{
		push_lists(search, forest, PMR_ROWS_UNPLACED, PMR_SUGGEST_ROWS);
		pmr_sphere_start(search, forest);
	}
}

void
pmr_search_start(PmrSearch *search, PmrQuery *query)
{
	PmrPredicate predicate = query->test.predicate;

	reset(search, query);
	if (predicate == PMR_IS_NULL)
	{
		pmr_stack_push(&search->stack, pmr_null_rows_link(search->read), PMR_TAKE_ROWS);
		return;
	}
	for (int i = 0; i < search->read->nforests; i++)
	{
		PmrForest *forest = &search->read->forests[i];

		if (predicate == PMR_IS_NOT_NULL)
			push_lists(search, forest, PMR_ROWS_NOT_NULL, PMR_TAKE_ROWS);
		else if (pmr_is_geodetic(&query->test))
			start_geodetic_forest(search, forest);
		else if (pmr_is_box_predicate(predicate) || forest->summary.srid == query->srid)
			start_forest(search, forest);
		else
			start_other_srid(search, forest);
	}
}

bool
pmr_search_defer(PmrSearch *search, ItemPointerData row)
{
	PmrQuery *query = search->query;
	const PmrShape *shape = pmr_query_shape(query);

	if (shape->class != PMR_SHAPE_REGULAR || query->degenerate ||
		(shape->is_collection && pmr_is_topological_predicate(query->test.predicate)))
		return false;
	pmr_batch_add(&search->deferred, row, PMR_BY_BOX);
	return true;
}

bool
pmr_search_start_deferred(PmrSearch *search, PmrQuery *query, ItemPointerData row)
{
	reset(search, query);
	search->forest = pmr_find_forest(search->read, query->srid);
	return search->forest != NULL && pmr_search_defer(search, row);
}

/*
 * Settles the deferred rows at once for a topological predicate, or else starts a search for
 * them.
 */
static void
start_deferred(PmrSearch *search)
{
	prepare_for_shape(search);
	if (pmr_is_topological_predicate(search->query->test.predicate))
		pmr_relate_deferred(search);
	else
	{
		search->seen = pmr_rowset_clear(search->seen);
		for (int i = 0; i < search->deferred.count; i++)
			pmr_rowset_enter(search->seen, search->deferred.matches[i].row);
		pmr_edges_start(search, PMR_DEFERRED_ROWS);
	}
	search->deferred.count = 0;
}

/*
 * Leaves the rows that are not lone points to the boxes.  Those already reported stay
 * in the set, so that they are skipped there.  Those that were waiting are found again.
 */
static void
switch_to_boxes(PmrSearch *search)
{
	search->goal = PMR_LONE_POINTS;
	search->waiting = 0;
	push_lists(search, search->forest, PMR_ROWS_BOXED, PMR_TEST_BOXES);
}

/* Follows one link from the stack, and hands its chain or divided block to the task's file. */
static inline void
visit(PmrSearch *search, const PmrReadLink *link, int note)
{
	PmrTask task = note & ~PMR_FOR_POINTS;
	bool for_points = (note & PMR_FOR_POINTS) != 0;
	bool by_edges = task <= PMR_TAKE_EDGES;
	const PmrEntries *chain;
	PmrNode *node;

	if (by_edges && search->goal == PMR_LONE_POINTS &&
		!(search->forest->summary.flags & PMR_HAS_LONE_POINTS))
		return;
	node = pmr_read_in_place(search->read, link, &search->scratch, &chain);
	if (node == NULL)
	{
		pmr_work.blocks_visited++;
		if (by_edges)
			pmr_edges_visit_chain(search, chain, task);
		else if (for_points)
			pmr_points_visit_chain(search, chain, task);
		else
			pmr_boxes_visit_chain(search, chain, task);
	}
	else if (node->kind != PMR_INNER_DIVIDED || task >= PMR_TAKE_ROWS)
		pmr_stack_push_all(&search->stack, link, node, note);
	else if (for_points)
		pmr_points_visit_node(search, node, task);
	else if (by_edges)
		pmr_edges_visit_node(search, node, task);
	else
		pmr_boxes_visit_node(search, node, task);
}

/*
 * The work comes in this order: the links on the stack, then the rows that were waiting in case
 * a later q-edge settled them, and last the deferred rows, which may stack more links.
 */
void
pmr_search_fill_batch(PmrSearch *search)
{
	PmrBatch *batch = &search->batch;
	int share = search->read->repeated ? BATCH_MEMORY_SHARE : FIRST_SEARCH_MEMORY_SHARE;
	int most = Min((Size) work_mem * 1024 / share / sizeof(PmrMatch), MAX_BATCH);

	batch->next = batch->count = 0;
	while (batch->count < search->batch_size)
	{
		if (search->stack.count > 0)
		{
			PmrStackItem item = search->stack.items[--search->stack.count];

			CHECK_FOR_INTERRUPTS();
			if (unlikely(item.note & PMR_FOR_SPHERE))
				pmr_sphere_visit(search, &item.link, item.note);
			else
				visit(search, &item.link, item.note);
			if (search->goal == PMR_ALL_ROWS && search->seen->members > MAX_SEEN_ROWS &&
				boxes_can_serve(search->forest))
				switch_to_boxes(search);
		}
		else if (search->waiting > 0)
			pmr_edges_release_waiting(search);
		else if (batch->count == 0 && search->deferred.count > 0)
			start_deferred(search); /* the caller has seen every row that it might defer */
		else
			break;
	}
	if (!search->tree_order)
		pmr_batch_sort(batch);
	search->batch_size = Min(BATCH_GROWTH * search->batch_size, most);
}
