/*
 * scan.c
 *	  Choosing the search that drives a scan, and applying the other conditions.
 */
#include "postgres.h"

#include "search/scan.h"
#include "search/sphere_query.h"

/* How many rows a further condition looks ahead at first, and then for each row of the scan. */
#define FIRST_STRIDE 128
#define STRIDE 16

/* An ordered scan starts draining after rejecting this many rows for each that is pending. */
#define REJECTS_PER_PENDING_ROW 8

/* The conditions' sets of rows share this part of the scan's memory. */
#define SET_MEMORY_SHARE 2

/*
 * A row's state in a condition's set.  It is met once the scan has come to it.  It is pending if
 * only the condition's search has, and the state is then ROW_PENDING plus its certainty.
 */
#define ROW_UNKNOWN 0
#define ROW_MET 1
#define ROW_PENDING 2

PmrScan *
pmr_scan_create(Relation index, Snapshot snapshot, int nconditions, bool ordered, Size memory)
{
	PmrScan *scan = palloc0(sizeof(PmrScan));

	pmr_read_begin(&scan->read, index, snapshot, memory);
	scan->nconditions = nconditions;
	scan->max_remembered = memory / SET_MEMORY_SHARE / PMR_ROWSET_ROW_BYTES / Max(nconditions, 1);
	scan->conditions = palloc0(nconditions * sizeof(PmrCondition));
	for (int i = 0; i < nconditions; i++)
	{
		pmr_query_init(&scan->conditions[i].query);
		scan->conditions[i].search = pmr_search_create(&scan->read);
		if (ordered || nconditions > 1)
			scan->conditions[i].found = pmr_rowset_create();
	}
	if (ordered)
	{
		pmr_query_init(&scan->order);
		scan->nearest = pmr_nearest_create(&scan->read);
	}
	else if (nconditions == 0)
	{
		/* This is how CLUSTER reads the table. */
		scan->search = pmr_search_create(&scan->read);
		scan->search->tree_order = true;
	}
	return scan;
}

void
pmr_scan_end(PmrScan *scan)
{
	pmr_read_end(&scan->read);
}

/* Whether the condition is a bound on the very distance that the scan is ordered by. */
static bool
bounds_order(const PmrQuery *query, const PmrQuery *order)
{
	return pmr_is_distance_predicate(query->test.predicate) && query->scope == PMR_SCOPE_SHAPE &&
		   order->scope == PMR_SCOPE_SHAPE && !query->degenerate && !order->degenerate &&
		   !pmr_is_geodetic(&query->test) && !isinf(query->distance) &&
		   pmr_same_shape(query->shape, order->shape);
}

/*
 * Starts the nearest search.  If a condition bounds the same distance, it becomes the driver and
 * needs no search of its own: the nearest search stops at its limit, and is sure of it for the
 * rows that are well within that.
 */
static void
start_ordered(PmrScan *scan, PmrQuery *order)
{
	const PmrForest *forest = order != NULL ? pmr_find_forest(&scan->read, order->srid) : NULL;
	double limit = INFINITY;

	for (int i = 0; forest != NULL && scan->driver == NULL && i < scan->nconditions; i++)
	{
		const PmrQuery *query = &scan->conditions[i].query;
		PmrRadius radius;

		if (!bounds_order(query, order))
			continue;
		radius = pmr_radius(PMR_BY_POSTGIS, query->distance, pmr_query_magnitude(query, forest));
		limit = sqrt(radius.limit2);
		scan->sure_within =
			query->arbiter == order->arbiter && radius.sure2 > 0 ? sqrt(radius.sure2) : -1;
		scan->driver = &scan->conditions[i];
	}
	scan->front = 0;
	scan->rejected = 0;
	scan->draining = NULL;
	pmr_nearest_start(scan->nearest, order, limit);
}

/* How much of the map a condition's search covers, for choosing the one to drive. */
static double
breadth(PmrQuery *query)
{
	PmrPredicate implied = pmr_implied_box_predicate(query->test.predicate);
	double sides;

	if (query->scope == PMR_SCOPE_NOTHING || implied == PMR_IS_NULL)
		return -1;
	if (query->scope == PMR_SCOPE_ANYTHING || implied > PMR_BOX_SAME)
		return INFINITY;
	if (implied == PMR_BOX_AROUND || implied == PMR_BOX_SAME)
		return 0;
	if (pmr_is_geodetic(&query->test))
	{
		PmrVectorBox reach = pmr_sphere_query_reach(query, false);

		sides = sqrt(pmr_chord2(reach.min, reach.max));
	}
	else
	{
		const PmrBox *box = pmr_query_box(query);

		sides = (box->max.x - box->min.x) + (box->max.y - box->min.y);
	}

	/* Of two about as wide, let the box be the one to be rechecked, as that is cheap. */
	return pmr_is_box_predicate(query->test.predicate) ? 2 * sides : sides;
}

void
pmr_scan_start(PmrScan *scan, bool order_is_null)
{
	pmr_read_roots(&scan->read);
	if (pmr_has_key_columns(scan->read.index))
		pmr_select_keys(&scan->read, &scan->keys);
	scan->driver = NULL;
	for (int i = 0; i < scan->nconditions; i++)
		scan->conditions[i].started = scan->conditions[i].finished = false;

	if (scan->nearest != NULL)
		start_ordered(scan, order_is_null ? NULL : &scan->order);
	else if (scan->nconditions == 0)
		pmr_search_start_list(scan->search, 0, PMR_ROWS_NOT_NULL | PMR_ROWS_NULL,
							  PMR_ROWS_NOT_NULL);
	else
	{
		scan->driver = &scan->conditions[0];
		for (int i = 1; i < scan->nconditions; i++)
		{
			if (breadth(&scan->conditions[i].query) < breadth(&scan->driver->query))
				scan->driver = &scan->conditions[i];
		}
		scan->search = scan->driver->search;
		pmr_search_start(scan->search, &scan->driver->query);
	}
}

/*
 * Runs a condition's search a few rows further, starting it if need be, and notes them as
 * pending.
 */
static void
look_ahead(PmrCondition *condition)
{
	int stride = condition->started ? STRIDE : FIRST_STRIDE;

	if (!condition->started)
	{
		condition->found = pmr_rowset_clear(condition->found);
		condition->pending = 0;
		condition->started = true;
		condition->search->tree_order = true;
		pmr_search_start(condition->search, &condition->query);
	}
	for (int i = 0; i < stride && !condition->finished; i++)
	{
		PmrMatch match;
		PmrRowState *found;

		condition->finished = !pmr_search_next(condition->search, &match);
		if (condition->finished)
			break;
		found = pmr_rowset_enter(condition->found, match.row);
		if (found->state == ROW_UNKNOWN)
		{
			found->state = ROW_PENDING + match.certainty;
			condition->pending++;
		}
	}
}

/*
 * Whether the row may meet a condition that does not drive.  If so, sets its certainty.
 *
 * A row that the condition's search has found has the certainty that it was found with.  Any
 * other is ruled out if that search has finished.  If it has not, the row is unscreened, and is
 * noted as met, so that it does not count as pending when the search comes to it.
 */
static bool
may_meet(PmrCondition *condition, ItemPointerData row, Size max_remembered)
{
	PmrRowState *found;

	if (condition->started && !condition->finished && condition->found->members > max_remembered)
	{
		condition->certainty = PMR_UNSCREENED;
		return true;
	}
	look_ahead(condition);
	found = condition->finished ? pmr_rows_lookup(condition->found, row)
								: pmr_rowset_enter(condition->found, row);
	if (found == NULL)
		return false;
	condition->certainty = PMR_UNSCREENED;
	if (found->state >= ROW_PENDING)
	{
		condition->certainty = found->state - ROW_PENDING;
		condition->pending--;
	}
	found->state = ROW_MET;
	return true;
}

static inline bool
may_meet_others(PmrScan *scan)
{
	bool may = true;

	/* Every condition must learn that the scan has come to this row. */
	for (int i = 0; i < scan->nconditions; i++)
	{
		if (&scan->conditions[i] != scan->driver)
			may &= may_meet(&scan->conditions[i], scan->found.row, scan->max_remembered);
	}
	return may;
}

/*
 * The next row of an ordered scan, before the other conditions are applied.
 *
 * A condition that has finished knows all the rows that can still come.  If they are few and far
 * away, the nearest search would reject many rows on the way to each.  The scan then drains the
 * condition instead: it returns the pending rows in any order, with the last distance found as
 * their lower bound, and the caller measures and sorts them.
 */
static bool
next_neighbour(PmrScan *scan)
{
	const PmrRowState *found;

	for (int i = 0; i < scan->nconditions && scan->draining == NULL; i++)
	{
		PmrCondition *condition = &scan->conditions[i];

		if (condition->finished && scan->rejected >= condition->pending * REJECTS_PER_PENDING_ROW)
		{
			scan->draining = condition;
			pmr_rows_start_iterate(condition->found, &scan->drain);
		}
	}
	if (scan->draining == NULL)
		return pmr_nearest_next(scan->nearest, &scan->found);

	while (scan->draining->pending > 0 &&
		   (found = pmr_rows_iterate(scan->draining->found, &scan->drain)) != NULL)
	{
		if (found->state >= ROW_PENDING)
		{
			scan->found = (PmrNeighbour){.row = found->row, .distance = scan->front};
			return true;
		}
	}
	return false;
}

static bool
next_ordered(PmrScan *scan)
{
	const PmrNeighbour *found = &scan->found;

	while (next_neighbour(scan))
	{
		if (!found->isnull)
			scan->front = found->distance;
		if (scan->driver != NULL)
			scan->driver->certainty =
				found->sure && found->distance <= scan->sure_within ? PMR_SURE : PMR_UNSCREENED;
		if (may_meet_others(scan))
			return true;
		scan->rejected++;
	}
	return false;
}

bool
pmr_scan_next(PmrScan *scan)
{
	PmrMatch match;

	if (scan->nearest != NULL)
		return next_ordered(scan);
	while (pmr_search_next(scan->search, &match))
	{
		scan->found.row = match.row;
		if (scan->driver != NULL)
			scan->driver->certainty = match.certainty;
		if (scan->nconditions <= 1 || may_meet_others(scan))
			return true;
	}
	return false;
}
