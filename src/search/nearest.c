/*
 * nearest.c
 *	  Best-first search over blocks and rows.
 *
 * The queue holds blocks and chains under lower bounds, and rows under their
 * distances.  A row's first time at the front is its nearest q-edge, and it is
 * reported then and never again.
 *
 * As in Hoel and Samet's search, a point first goes straight down to its own
 * block.  Everything else is then one item, "outside", as far away as that
 * block's nearest side, which climbs one level each time it reaches the front.
 */
#include "postgres.h"

#include <float.h>

#include "miscadmin.h"

#include "geom/area.h"
#include "geom/counters.h"
#include "search/enclose.h"
#include "search/measure.h"
#include "search/nearest.h"
#include "search/pool.h"
#include "search/queue.h"
#include "search/rowset.h"
#include "search/search.h"

typedef enum ItemKind
{
	BOUNDED_ROW,
	MEASURED_ROW,
	CHAIN,
	SLOT,
	OUTSIDE
} ItemKind;

/* The key of a row that holds the point: after any doubt about its boundary, before all else. */
#define ENCLOSING_KEY DBL_MIN

typedef enum Phase
{
	STRAYS, /* rows that may be at any distance */
	QUEUE,
	REST /* rows at no distance */
} Phase;

struct PmrNearest
{
	PmrReadState *read;
	const PmrQuery *query; /* NULL for a NULL one */
	double limit;
	Phase phase;
	double front; /* the last distance reported */

	PmrQueue queue;
	PmrSearch *list;
	PmrEncloser encloser;
	PmrMeasurer measurer;
	pmr_rows_hash *reported;
	ItemPointerData latest; /* reported, but not yet in the set: many searches end there */

	int depth;
	PmrNode *path[PMR_ROOT_LEVEL - PMR_MIN_LEVEL + 1];

	MemoryContext context;
	PmrPool slots;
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
	pmr_measurer_init(&nearest->measurer);
	nearest->reported = pmr_rowset_create();
	pmr_pool_init(&nearest->slots);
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
	pmr_queue_push(&nearest->queue, (PmrQueued){key, sure ? MEASURED_ROW : BOUNDED_ROW, row});
}

static void
push_slot(PmrNearest *nearest, PmrReadLink slot)
{
	const PmrShape *shape = nearest->query->shape;
	PmrBox area = pmr_block_box(&slot.block);
	PmrReadLink *copy;

	if (!ItemPointerIsValid(&slot.link))
		return;
	copy = pmr_pool_take(&nearest->slots, nearest->context, sizeof(PmrReadLink));
	*copy = slot;
	push(nearest, SLOT,
		 pmr_lower_bound(&nearest->measurer, shape->is_point ? pmr_box_gap2(&shape->box, &area)
															 : pmr_area_gap2(shape, &area)),
		 copy);
}

static void
push_outside(PmrNearest *nearest)
{
	PmrPoint p = nearest->query->shape->box.min;
	const PmrBlock *parent;
	PmrBlock block;
	PmrBox box;
	double x;
	double y;

	if (nearest->depth == 0)
		return;
	parent = &nearest->path[nearest->depth - 1]->block;
	block = pmr_block_quadrant(parent, pmr_quadrant_of(parent, p));
	box = pmr_block_box(&block);
	x = Min(p.x - box.min.x, box.max.x - p.x);
	y = Min(p.y - box.min.y, box.max.y - p.y);
	push(nearest, OUTSIDE, pmr_lower_bound(&nearest->measurer, Min(x * x, y * y)), NULL);
}

static void
climb(PmrNearest *nearest)
{
	PmrNode *node = nearest->path[--nearest->depth];
	int visited = pmr_quadrant_of(&node->block, nearest->query->shape->box.min);

	for (int i = 0; i < PMR_QUADRANTS; i++)
	{
		if (i != visited)
			push_slot(nearest, pmr_divided_link(node, i));
	}
	push_outside(nearest);
}

/* Goes down toward a point for as long as the nodes are in memory. */
static void
start_at_own_block(PmrNearest *nearest, PmrReadLink slot)
{
	const PmrShape *shape = nearest->query->shape;
	PmrNode *node = shape->is_point && slot.kept != NULL ? *slot.kept : NULL;
	int quadrant = 0;

	nearest->depth = 0;
	while (node != NULL && node->kind == PMR_INNER_DIVIDED &&
		   pmr_block_holds(&node->block, shape->box.min))
	{
		nearest->path[nearest->depth++] = node;
		quadrant = pmr_quadrant_of(&node->block, shape->box.min);
		node = node->below[quadrant];
	}
	if (nearest->depth > 0)
		slot = pmr_divided_link(nearest->path[nearest->depth - 1], quadrant);
	push_slot(nearest, slot);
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
			push(nearest, CHAIN, pmr_lower_bound(&nearest->measurer, least), chain);
			return;
		}
		gaps2[best] = INFINITY;
	}
}

static void
open_slot(PmrNearest *nearest, PmrReadLink *slot)
{
	PmrMeasuredChain *chain = pmr_pool_take(&nearest->chains, nearest->context, sizeof(*chain));
	PmrNode *node;

	chain->entries.context = nearest->context;
	node = pmr_read(nearest->read, slot, &chain->entries);
	if (node == NULL)
	{
		pmr_work.blocks_visited++;
		pmr_measure_roughly(&nearest->measurer, chain);
		push_chain(nearest, chain);
	}
	else
	{
		pmr_pool_return(&nearest->chains, chain);
		for (int i = 0; i < PMR_QUADRANTS; i++)
			push_slot(nearest, pmr_link_below(slot, node, i));
	}
	pmr_pool_return(&nearest->slots, slot);
}

/* Measures the entry that the chain was queued under. */
static void
open_chain(PmrNearest *nearest, PmrMeasuredChain *chain)
{
	ItemPointerData row = chain->entries.items[chain->nearest].row;

	if (!was_reported(nearest, row))
	{
		double distance;
		bool sure = pmr_measure_exactly(&nearest->measurer, chain, chain->nearest, &distance);

		push_row(nearest, row, distance, sure);
	}
	chain->entry_gaps2[chain->nearest] = INFINITY;
	push_chain(nearest, chain);
}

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

/*
 * The query must stay as it is until the search is over.  Rows beyond the limit
 * may be left out, and if it is finite, so are those at no distance.
 */
void
pmr_nearest_start(PmrNearest *nearest, const PmrQuery *query, double limit)
{
	PmrForest *forest;

	nearest->query = query;
	nearest->limit = limit;
	nearest->phase = STRAYS;
	nearest->front = 0;
	nearest->queue.count = 0;
	pmr_pool_recall(&nearest->slots);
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
	pmr_search_start_list(nearest->list, query->srid,
						  PMR_ROWS_UNPLACED |
							  (query->scope == PMR_SCOPE_ANYTHING ? PMR_ROWS_BOXED : 0),
						  PMR_ROWS_NOT_NULL);
	forest = pmr_find_forest(nearest->read, query->srid);
	if (forest == NULL || query->scope != PMR_SCOPE_SHAPE)
		return;
	pmr_measurer_start(&nearest->measurer, query, forest);
	pmr_find_enclosing(&nearest->encloser, forest, query->shape, found_enclosing, nearest);
	start_at_own_block(nearest, pmr_tree_link(forest, PMR_SRID_EDGES));
}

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
		if (item.kind == SLOT)
			open_slot(nearest, item.data);
		else if (item.kind == CHAIN)
			open_chain(nearest, item.data);
		else if (item.kind == OUTSIDE)
			climb(nearest);
		else if (!was_reported(nearest, item.row))
		{
			double distance = item.key == ENCLOSING_KEY ? 0 : item.key;

			/* Nothing that is left can be nearer than what has gone. */
			nearest->front = Max(nearest->front, distance);
			nearest->latest = item.row;
			*neighbour = (PmrNeighbour){item.row, item.kind == MEASURED_ROW, false,
										item.kind == MEASURED_ROW ? distance : nearest->front};
			return true;
		}
		CHECK_FOR_INTERRUPTS();
	}
	return false;
}

bool
pmr_nearest_next(PmrNearest *nearest, PmrNeighbour *neighbour)
{
	PmrMatch match;

	if (nearest->phase == STRAYS)
	{
		if (pmr_search_next(nearest->list, &match))
		{
			*neighbour = (PmrNeighbour){.row = match.row};
			return true;
		}
		nearest->phase = QUEUE;
	}
	if (nearest->phase == QUEUE)
	{
		int rows = PMR_ROWS_EMPTY | PMR_ROWS_NULL;

		if (next_from_queue(nearest, neighbour))
			return true;
		if (nearest->query->scope == PMR_SCOPE_NOTHING)
			rows |= PMR_ROWS_BOXED;
		pmr_search_start_list(nearest->list, nearest->query->srid, isinf(nearest->limit) ? rows : 0,
							  0);
		nearest->phase = REST;
	}
	if (!pmr_search_next(nearest->list, &match))
		return false;
	*neighbour = (PmrNeighbour){.row = match.row, .sure = true, .isnull = true};
	return true;
}
