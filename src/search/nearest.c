/*
 * nearest.c
 *	  Best-first search over blocks and rows.
 *
 * The queue holds blocks and chains under lower bounds, and rows under their
 * distances.  A row's first time at the front is its nearest q-edge, and it is
 * reported then and never again.
 *
 * As in Hoel and Samet's search, a query first goes straight down to its own
 * block.  Everything else is then one item, "outside", as far away as that
 * block's nearest side, which climbs one level each time it reaches the front.
 *
 * This is right because every key is at most the distance of whatever lies under its
 * item.  So when a row comes to the front, nothing that is left can be nearer.
 *
 * Some rows are also queued from the tree of boxes, under the distance between boxes,
 * as GiST would queue them.  These are the rows of other SRIDs, whose distance is an
 * error that must come no sooner than under GiST; the rows that PostGIS may misjudge,
 * such as triangles; and for <#>, all rows.  Lone points are not in that tree, so
 * they are queued in the same way from among the q-edges.
 *
 * Geography differs only in how things are measured, and does not use the tree of boxes.
 */
#include "postgres.h"

#include <float.h>

#include "miscadmin.h"

#include "geom/counters.h"
#include "search/enclose.h"
#include "search/measure.h"
#include "search/nearest.h"
#include "search/pool.h"
#include "search/queue.h"
#include "search/rowset.h"
#include "search/search.h"
#include "search/sphere_measure.h"
#include "search/sphere_query.h"

/* What an item of the queue is.  Of two with the same key, the one listed first comes first. */
typedef enum ItemKind
{
	BOUNDED_ROW,		 /* its key is only a lower bound */
	MEASURED_ROW,		 /* its key is its distance */
	CHAIN,				 /* under the bound of its nearest entry that has not been dealt with */
	EDGE_LINK,			 /* in the tree of q-edges */
	BOX_LINK,			 /* in the tree of boxes, and all its rows are wanted */
	DEGENERATE_BOX_LINK, /* the same, but only the rows that PostGIS may misjudge */
	POINT_LINK,			 /* among the q-edges, and only its lone points are wanted */
	OUTSIDE				 /* all that is outside the block that the search has climbed to */
} ItemKind;

/*
 * The key of a row whose polygon holds the point, and whose distance is thus 0.  It is just
 * above 0, so that if the row also has a ring too near the point to be sure of, that item comes
 * first.
 */
#define ENCLOSING_KEY DBL_MIN

/* Keeps a bound below PostGIS's distance between two float4 boxes, however it rounds that. */
#define BOX_DISTANCE_SHARE (1 - 0x1p-20)

/* Where the rows come from, in this order.  All but the queue's are listed by a PmrSearch. */
typedef enum Phase
{
	UNBOUNDED, /* rows that may be at any distance */
	QUEUE,	   /* the best-first search itself */
	EMPTIES,   /* empty rows, for <#>, which puts them FLT_MAX away */
	REST	   /* rows whose distance is NULL */
} Phase;

struct PmrNearest
{
	PmrReadState *read;
	PmrQuery *query; /* NULL if its geometry is */
	double limit;
	Phase phase;
	double front; /* the last distance reported */

	PmrQueue queue;
	PmrSearch *list; /* for the phases other than QUEUE */
	PmrEncloser encloser;
	PmrMeasurer measurer;
	PmrEntries boxes; /* scratch */
	pmr_rows_hash *reported;
	ItemPointerData latest; /* reported, but not in the set until another row is asked for */

	/* The divided blocks above the one that the search has climbed to, from the top down. */
	int depth;
	PmrNode *path[PMR_ROOT_LEVEL - PMR_MIN_LEVEL + 1];

	MemoryContext context;
	PmrPool links;
	PmrPool chains;
};

PmrNearest *
pmr_nearest_create(PmrReadState *read)
{
	PmrNearest *nearest = palloc0(sizeof(PmrNearest));

	nearest->read = read;
	nearest->context = CurrentMemoryContext;
	pmr_queue_init(&nearest->queue);
	nearest->list = pmr_search_create(read);
	pmr_encloser_init(&nearest->encloser, read);
	pmr_entries_init(&nearest->boxes);
	pmr_measurer_init(&nearest->measurer);
	nearest->reported = pmr_rowset_create();
	pmr_pool_init(&nearest->links);
	pmr_pool_init(&nearest->chains);
	return nearest;
}

static inline void
push(PmrNearest *nearest, ItemKind kind, double key, void *data)
{
	pmr_queue_push(&nearest->queue, (PmrQueued){.key = key, .kind = kind, .data = data});
}

static inline void
push_row(PmrNearest *nearest, ItemPointerData row, double key, bool sure)
{
	pmr_queue_push(&nearest->queue,
				   (PmrQueued){.key = key, .kind = sure ? MEASURED_ROW : BOUNDED_ROW, .row = row});
}

/*
 * The five functions after this one choose between the plane's way of measuring and the
 * sphere's.  They branch, because a table of functions would keep the plane's from being inlined.
 */
static inline bool
is_on_sphere(const PmrMeasurer *measurer)
{
	return unlikely(measurer->figure != NULL);
}

static inline double
block_bound(const PmrMeasurer *measurer, const PmrBlock *block)
{
	PmrBox area = pmr_block_box(block);

	if (is_on_sphere(measurer))
		return pmr_sphere_block_bound(measurer, block);
	return pmr_lower_bound(measurer, pmr_rough_gap2(measurer->query->shape, &area));
}

/* For all that is outside a block whose sides are at least so far from the query, on each axis. */
static inline double
outside_bound(const PmrMeasurer *measurer, double x, double y)
{
	if (is_on_sphere(measurer))
		return pmr_sphere_outside_bound(measurer, Min(x, y));
	return pmr_lower_bound(measurer, Min(x * x, y * y));
}

static inline double
chain_bound(const PmrMeasurer *measurer, double gap2)
{
	if (is_on_sphere(measurer))
		return pmr_sphere_chain_bound(measurer, gap2);
	return pmr_lower_bound(measurer, gap2);
}

static inline void
measure_roughly(PmrMeasurer *measurer, PmrMeasuredChain *chain)
{
	if (is_on_sphere(measurer))
		pmr_sphere_measure_roughly(measurer, chain);
	else
		pmr_measure_roughly(measurer, chain);
}

static inline bool
measure_exactly(PmrMeasurer *measurer, const PmrMeasuredChain *chain, double *distance)
{
	if (is_on_sphere(measurer))
		return pmr_sphere_measure_exactly(measurer, chain, chain->nearest, distance);
	return pmr_measure_exactly(measurer, chain, chain->nearest, distance);
}

static void
push_link(PmrNearest *nearest, PmrReadLink link)
{
	PmrReadLink *copy;

	if (!ItemPointerIsValid(&link.target))
		return;
	copy = pmr_pool_take(&nearest->links, nearest->context, sizeof(PmrReadLink));
	*copy = link;
	push(nearest, EDGE_LINK, block_bound(&nearest->measurer, &link.block), copy);
}

/* Queues all that is outside the query's quadrant of the last block on the path. */
static void
push_outside(PmrNearest *nearest)
{
	const PmrBox *query = &nearest->query->shape->box;
	const PmrBlock *parent;
	PmrBlock block;
	PmrBox box;
	double x;
	double y;

	if (nearest->depth == 0)
		return;
	parent = &nearest->path[nearest->depth - 1]->block;
	block = pmr_block_quadrant(parent, pmr_quadrant_of(parent, query->min));
	box = pmr_block_box(&block);
	x = Min(query->min.x - box.min.x, box.max.x - query->max.x);
	y = Min(query->min.y - box.min.y, box.max.y - query->max.y);
	push(nearest, OUTSIDE, outside_bound(&nearest->measurer, x, y), NULL);
}

/* Goes up one level: queues the other three quadrants, and all that is outside their parent. */
static void
climb(PmrNearest *nearest)
{
	PmrNode *node = nearest->path[--nearest->depth];
	int visited = pmr_quadrant_of(&node->block, nearest->query->shape->box.min);

	for (int i = 0; i < PMR_QUADRANTS; i++)
	{
		if (i != visited)
			push_link(nearest, pmr_divided_link(node, i));
	}
	push_outside(nearest);
}

/* Goes down for as long as the nodes are in memory, and one quadrant holds the whole query. */
static void
start_at_own_block(PmrNearest *nearest, PmrReadLink link)
{
	const PmrShape *shape = nearest->query->shape;
	PmrNode *node = link.kept != NULL ? *link.kept : NULL;
	int quadrant = 0;

	nearest->depth = 0;
	while (node != NULL && node->kind == PMR_INNER_DIVIDED &&
		   pmr_block_holds(&node->block, shape->box.min) &&
		   pmr_block_holds(&node->block, shape->box.max) &&
		   pmr_quadrant_of(&node->block, shape->box.min) ==
			   pmr_quadrant_of(&node->block, shape->box.max))
	{
		nearest->path[nearest->depth++] = node;
		if (node->has_long_edges)
			push_link(nearest, pmr_divided_link(node, PMR_OWN_LINK));
		quadrant = pmr_quadrant_of(&node->block, shape->box.min);
		node = node->below[quadrant];
	}
	if (nearest->depth > 0)
		link = pmr_divided_link(nearest->path[nearest->depth - 1], quadrant);
	push_link(nearest, link);
	push_outside(nearest);
}

static inline bool
was_reported(PmrNearest *nearest, ItemPointerData row)
{
	if (nearest->reported->members == 0 || pmr_rows_lookup(nearest->reported, row) == NULL)
		return false;
	pmr_work.duplicates_skipped++;
	return true;
}

/* Queues the chain under its nearest entry that is still of interest, if there is one. */
static void
push_chain(PmrNearest *nearest, PmrMeasuredChain *chain)
{
	double *gaps2 = chain->entry_gaps2;

	for (;;)
	{
		double least = INFINITY;
		int best = 0;

		for (int i = 0; i < chain->entries.count; i++)
		{
			best = gaps2[i] < least ? i : best;
			least = Min(least, gaps2[i]);
		}
		if (isinf(least))
		{
			pmr_pool_return(&nearest->chains, chain);
			return;
		}
		if (!was_reported(nearest, chain->entries.items[best].row))
		{
			chain->nearest = best;
			push(nearest, CHAIN, chain_bound(&nearest->measurer, least), chain);
			return;
		}
		gaps2[best] = INFINITY;
	}
}

/* Reads a link among the q-edges, and queues its chain or the links below it. */
static void
open_link(PmrNearest *nearest, PmrReadLink *link)
{
	PmrMeasuredChain *chain = pmr_pool_take(&nearest->chains, nearest->context, sizeof(*chain));
	PmrNode *node;

	chain->entries.context = nearest->context;
	node = pmr_read(nearest->read, link, &chain->entries);
	if (node == NULL)
	{
		pmr_work.blocks_visited++;
		measure_roughly(&nearest->measurer, chain);
		push_chain(nearest, chain);
	}
	else
	{
		pmr_pool_return(&nearest->chains, chain);
		for (int i = 0; i < pmr_links_with_edges(node); i++)
			push_link(nearest, pmr_link_below(link, node, i));
	}
	pmr_pool_return(&nearest->links, link);
}

static inline double
box_bound(PmrNearest *nearest, const PmrBox *box)
{
	return sqrt(pmr_box_gap2(box, pmr_query_box(nearest->query))) * BOX_DISTANCE_SHARE;
}

static void
push_box_link(PmrNearest *nearest, ItemKind kind, PmrReadLink link)
{
	PmrBox area;
	PmrReadLink *copy;

	if (!ItemPointerIsValid(&link.target))
		return;
	area =
		kind == POINT_LINK ? pmr_block_points_box(&link.block) : pmr_block_loose_box(&link.block);
	copy = pmr_pool_take(&nearest->links, nearest->context, sizeof(PmrReadLink));
	*copy = link;
	push(nearest, kind, box_bound(nearest, &area), copy);
}

static void
push_all_boxes(PmrNearest *nearest, PmrForest *forest)
{
	push_box_link(nearest, BOX_LINK, pmr_tree_link(forest, PMR_SRID_BOXES));
	if (forest->summary.flags & PMR_HAS_LONE_POINTS)
		push_box_link(nearest, POINT_LINK, pmr_tree_link(forest, PMR_SRID_EDGES));
}

/* The same for a link whose rows are wanted by their boxes.  No such row is sure. */
static void
open_box_link(PmrNearest *nearest, ItemKind kind, PmrReadLink *link)
{
	const PmrEntries *chain;
	PmrNode *node = pmr_read_in_place(nearest->read, link, &nearest->boxes, &chain);

	for (int i = 0; node != NULL && i < PMR_LINKS; i++)
		push_box_link(nearest, kind, pmr_link_below(link, node, i));
	for (int i = 0; node == NULL && i < chain->count; i++)
	{
		const PmrEntry *entry = &chain->items[i];

		if (kind == POINT_LINK
				? pmr_is_lone_point(entry)
				: kind == BOX_LINK || !pmr_arbiter_trusts(PMR_BY_POSTGIS, entry->flags))
		{
			PmrBox box = pmr_entry_box(chain, entry);

			box = pmr_box_to_float4(&box);
			push_row(nearest, entry->row, box_bound(nearest, &box), false);
		}
	}
	pmr_pool_return(&nearest->links, link);
}

/* Measures the entry that the chain was queued under. */
static void
open_chain(PmrNearest *nearest, PmrMeasuredChain *chain)
{
	ItemPointerData row = chain->entries.items[chain->nearest].row;

	if (!was_reported(nearest, row))
	{
		double distance;
		bool sure = measure_exactly(&nearest->measurer, chain, &distance);

		push_row(nearest, row, distance, sure);
	}
	chain->entry_gaps2[chain->nearest] = INFINITY;
	push_chain(nearest, chain);
}

/* Queues a row whose polygon holds part of the query, so that its distance should be 0. */
static void
found_enclosing(void *arg, ItemPointerData row, int flags, bool valid)
{
	PmrNearest *nearest = arg;
	const PmrQuery *query = nearest->query;

	if (query->arbiter == PMR_BY_EXACT)
		push_row(nearest, row, 0, pmr_query_trusts(query, flags));
	else if (valid && query->shape->is_point && pmr_query_trusts(query, flags))
		push_row(nearest, row, ENCLOSING_KEY, true);
	else
		push_row(nearest, row, 0, false);
}

static inline bool
is_by_box(const PmrQuery *query)
{
	return pmr_is_box_predicate(query->test.predicate);
}

/*
 * Starts on the forest of the query's SRID.  PostGIS can put a degenerate shape nearer to
 * anything but a point than its segments are.  So then the rows in question are queued by their
 * boxes as well: all rows for a degenerate query, and otherwise the degenerate ones.
 */
static void
start_own_forest(PmrNearest *nearest, PmrForest *forest)
{
	const PmrQuery *query = nearest->query;

	pmr_measurer_start(&nearest->measurer, query, forest);
	pmr_find_enclosing(&nearest->encloser, forest, query->shape, found_enclosing, nearest);
	start_at_own_block(nearest, pmr_tree_link(forest, PMR_SRID_EDGES));
	if (query->test.arbiter != PMR_BY_POSTGIS || query->shape->is_point)
		return;
	if (query->degenerate)
		push_all_boxes(nearest, forest);
	else if (forest->summary.flags & PMR_HAS_DEGENERATE)
		push_box_link(nearest, DEGENERATE_BOX_LINK, pmr_tree_link(forest, PMR_SRID_BOXES));
}

/* Rows of another SRID are in the same atlas, so they are searched in the same way. */
static void
start_geodetic_forest(PmrNearest *nearest, PmrForest *forest)
{
	PmrQuery *query = nearest->query;
	PmrReadLink top = pmr_tree_link(forest, PMR_SRID_EDGES);
	bool one_srid = nearest->read->nforests == 1 && forest->summary.srid == query->srid;

	pmr_sphere_measurer_start(&nearest->measurer, query, one_srid);
	pmr_find_enclosing(&nearest->encloser, forest, query->shape, found_enclosing, nearest);
	if (one_srid)
		start_at_own_block(nearest, top);
	else
		push_link(nearest, top);
}

/*
 * The sets of rows, of the query's SRID or of another, whose distance the index has no bound
 * for.  They are returned first, for the caller to measure.  The cases are, in turn:
 *
 *   - pmr's own operator raises an error for any row of another SRID.
 *   - From an empty query, the rows of its own SRID are at a NULL distance, and come last.
 *   - Nothing can be measured from a query that has no regular shape, or for <#> no box.
 *   - Otherwise, only the rows that have no place in the trees are unbounded.
 */
static int
unbounded_rows(const PmrQuery *query, bool own_srid)
{
	if (!own_srid && !is_by_box(query) && query->test.arbiter == PMR_BY_EXACT)
		return PMR_ROWS_NOT_NULL;
	if (query->scope == PMR_SCOPE_NOTHING && !is_by_box(query))
		return PMR_ROWS_UNPLACED | (own_srid ? 0 : PMR_ROWS_BOXED);
	if (query->scope != (is_by_box(query) ? PMR_SCOPE_BOX : PMR_SCOPE_SHAPE))
		return PMR_ROWS_UNPLACED | PMR_ROWS_BOXED;
	return PMR_ROWS_UNPLACED;
}

void
pmr_nearest_start(PmrNearest *nearest, PmrQuery *query, double limit)
{
	int other_unbounded;

	nearest->query = query;
	nearest->limit = limit;
	nearest->phase = UNBOUNDED;
	nearest->front = 0;
	nearest->queue.count = 0;
	pmr_pool_recall(&nearest->links);
	pmr_pool_recall(&nearest->chains);
	nearest->reported = pmr_rowset_clear(nearest->reported);
	ItemPointerSetInvalid(&nearest->latest);
	if (query == NULL)
	{
		nearest->phase = REST;
		pmr_search_start_list(nearest->list, 0, PMR_ROWS_NOT_NULL | PMR_ROWS_NULL,
							  PMR_ROWS_NOT_NULL);
		return;
	}

	if (pmr_is_geodetic(&query->test) && query->sphere->is_unread)
		pmr_sphere_query_read(query);
	other_unbounded = unbounded_rows(query, false);
	pmr_search_start_list(nearest->list, query->srid, unbounded_rows(query, true), other_unbounded);
	for (int i = 0; i < nearest->read->nforests; i++)
	{
		PmrForest *forest = &nearest->read->forests[i];

		if (pmr_is_geodetic(&query->test))
		{
			if (query->scope == PMR_SCOPE_SHAPE)
				start_geodetic_forest(nearest, forest);
		}
		else if (forest->summary.srid == query->srid && !is_by_box(query))
		{
			if (query->scope == PMR_SCOPE_SHAPE)
				start_own_forest(nearest, forest);
		}
		else if (!(other_unbounded & PMR_ROWS_BOXED))
			push_all_boxes(nearest, forest);
	}
}

/* Opens the items at the front until one is a new row.  Returns false at the end or the limit. */
static bool
next_from_queue(PmrNearest *nearest, PmrNeighbour *neighbour)
{
	if (ItemPointerIsValid(&nearest->latest))
		pmr_rowset_enter(nearest->reported, nearest->latest);

	while (nearest->queue.count > 0)
	{
		PmrQueued item = pmr_queue_pop(&nearest->queue);

		if (item.key > nearest->limit)
			break;
		if (item.kind == EDGE_LINK)
			open_link(nearest, item.data);
		else if (item.kind == CHAIN)
			open_chain(nearest, item.data);
		else if (item.kind == BOX_LINK || item.kind == DEGENERATE_BOX_LINK ||
				 item.kind == POINT_LINK)
			open_box_link(nearest, item.kind, item.data);
		else if (item.kind == OUTSIDE)
			climb(nearest);
		else if (!was_reported(nearest, item.row))
		{
			double distance = item.key == ENCLOSING_KEY ? 0 : item.key;

			/* Nothing that is left can be nearer than what has gone. */
			nearest->front = Max(nearest->front, distance);
			nearest->latest = item.row;
			*neighbour =
				(PmrNeighbour){.row = item.row,
							   .sure = item.kind == MEASURED_ROW,
							   .distance = item.kind == MEASURED_ROW ? distance : nearest->front};
			return true;
		}
		CHECK_FOR_INTERRUPTS();
	}
	return false;
}

double
pmr_nearest_floor(const PmrNearest *nearest)
{
	const PmrQueue *queue = &nearest->queue;

	if (nearest->phase != QUEUE || queue->count == 0 || queue->items[0].key == ENCLOSING_KEY)
		return 0;
	return Min(queue->items[0].key, FLT_MAX);
}

/*
 * Moves on from the queue or from EMPTIES, and lists the next phase's rows.  Empty rows are at a
 * NULL distance, as is every row from an empty query, except under <#>.  With a finite limit
 * none of these is wanted.
 */
static void
start_last_rows(PmrNearest *nearest)
{
	const PmrQuery *query = nearest->query;
	int own = PMR_ROWS_EMPTY | PMR_ROWS_NULL;
	int others = PMR_ROWS_EMPTY & ~unbounded_rows(query, false);

	nearest->phase = is_by_box(query) && nearest->phase == QUEUE ? EMPTIES : REST;
	if (is_by_box(query))
	{
		own = nearest->phase == EMPTIES ? PMR_ROWS_EMPTY : PMR_ROWS_NULL;
		others = own & PMR_ROWS_EMPTY;
	}
	else if (query->scope == PMR_SCOPE_NOTHING)
		own |= PMR_ROWS_BOXED;
	if (!isinf(nearest->limit))
		own = others = 0;
	pmr_search_start_list(nearest->list, query->srid, own, others);
}

bool
pmr_nearest_next(PmrNearest *nearest, PmrNeighbour *neighbour)
{
	PmrMatch match;

	for (;;)
	{
		if (nearest->phase == QUEUE)
		{
			if (next_from_queue(nearest, neighbour))
				return true;
		}
		else if (pmr_search_next(nearest->list, &match))
			break;

		if (nearest->phase == REST)
			return false;
		if (nearest->phase == UNBOUNDED)
			nearest->phase = QUEUE;
		else
			start_last_rows(nearest);
	}

	*neighbour = (PmrNeighbour){
		.row = match.row, .isnull = nearest->phase == REST, .distance = nearest->front};
	neighbour->sure = neighbour->isnull && (match.certainty == PMR_SURE || nearest->query == NULL);
	return true;
}
