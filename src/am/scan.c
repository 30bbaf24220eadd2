/*
 * scan.c
 *	  Index scans, bitmap scans and ordered scans.
 *
 * No page stays locked between calls.  A row may therefore be vacuumed away, and
 * its slot in the table reused, after we have read its entry; the new row is
 * invisible to an MVCC snapshot, and under any other everything is rechecked.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/relscan.h"
#include "access/tableam.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/float.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "am/am.h"
#include "am/condition.h"
#include "compat.h"
#include "search/nearest.h"

/* An ordered scan stops wading toward a sieve's last rows after passing this many for each. */
#define WADING_PER_ROW 8

typedef struct ScanOpaque
{
	MemoryContext context;
	bool opened;
	bool started;
	bool exhausted;
	bool mvcc;
	PmrReadState read;

	PmrCondition *conditions; /* one for each key */
	PmrCondition *driver;	  /* the condition that needs no sieve, if any */
	PmrSearch *search;		  /* what an unordered scan's rows come from */

	/* For an ordered scan, where the driver is a bound on the same distance. */
	PmrQuery order;
	PmrNearest *nearest;
	double sure_within;
	double front;
	int64 passed;
	PmrCondition *draining; /* the sieve whose remaining rows are being returned */
	pmr_rows_iterator drain;
} ScanOpaque;

IndexScanDesc
pmr_am_begin_scan(Relation index, int nkeys, int norderbys)
{
	IndexScanDesc desc = RelationGetIndexScan(index, nkeys, norderbys);
	ScanOpaque *scan = palloc0(sizeof(ScanOpaque));

	scan->context = AllocSetContextCreate(CurrentMemoryContext, "pmr scan", ALLOCSET_DEFAULT_SIZES);
	if (norderbys > 0)
	{
		desc->xs_orderbyvals = MemoryContextAlloc(scan->context, norderbys * sizeof(Datum));
		desc->xs_orderbynulls = MemoryContextAlloc(scan->context, norderbys * sizeof(bool));
	}
	desc->opaque = scan;
	return desc;
}

void
pmr_am_rescan(IndexScanDesc desc, ScanKey keys, int nkeys, ScanKey orderbys, int norderbys)
{
	ScanOpaque *scan = desc->opaque;

	if (keys != NULL && desc->numberOfKeys > 0)
		memmove(desc->keyData, keys, desc->numberOfKeys * sizeof(ScanKeyData));
	if (orderbys != NULL && desc->numberOfOrderBys > 0)
		memmove(desc->orderByData, orderbys, desc->numberOfOrderBys * sizeof(ScanKeyData));
	scan->started = false;
}

void
pmr_am_end_scan(IndexScanDesc desc)
{
	ScanOpaque *scan = desc->opaque;

	if (scan->opened)
		pmr_read_end(&scan->read);
	MemoryContextDelete(scan->context);
	pfree(scan);
}

static void
open_scan(IndexScanDesc desc, ScanOpaque *scan)
{
	MemoryContext caller = MemoryContextSwitchTo(scan->context);

	scan->mvcc = IsMVCCSnapshot(desc->xs_snapshot);
	pmr_read_begin(&scan->read, desc->indexRelation, desc->xs_snapshot, (Size) work_mem * 1024);
	scan->conditions = palloc0(desc->numberOfKeys * sizeof(PmrCondition));
	for (int i = 0; i < desc->numberOfKeys; i++)
		pmr_condition_init(&scan->conditions[i], &scan->read);
	if (desc->numberOfOrderBys > 0)
	{
		pmr_query_init(&scan->order);
		scan->nearest = pmr_nearest_create(&scan->read);
	}
	else if (desc->numberOfKeys == 0)
		scan->search = pmr_search_create(&scan->read);
	if (desc->xs_want_itup)
	{
		Datum nothing = 0;
		bool isnull = true;

		desc->xs_hitupdesc = RelationGetDescr(desc->indexRelation);
		desc->xs_hitup = heap_form_tuple(desc->xs_hitupdesc, &nothing, &isnull);
	}
	scan->opened = true;
	MemoryContextSwitchTo(caller);
}

/* Whether the condition is a bound on the very distance that the scan is ordered by. */
static bool
bounds_order(const PmrQuery *query, const PmrQuery *order)
{
	return query->predicate == PMR_WITHIN_DISTANCE && query->scope == PMR_SCOPE_SHAPE &&
		   order->scope == PMR_SCOPE_SHAPE && !query->unsure && !order->unsure &&
		   !isinf(query->distance) && pmr_same_shape(query->shape, order->shape);
}

static void
start_ordered(IndexScanDesc desc, ScanOpaque *scan)
{
	const PmrQuery *order = NULL;
	double limit = INFINITY;

	if (!(desc->orderByData[0].sk_flags & SK_ISNULL))
	{
		pmr_read_scan_key(&scan->order, &desc->orderByData[0]);
		order = &scan->order;
	}
	for (int i = 0; order != NULL && i < desc->numberOfKeys; i++)
	{
		const PmrQuery *query = &scan->conditions[i].query;
		const PmrForest *forest = pmr_find_forest(&scan->read, order->srid);
		PmrRadius radius;

		if (forest == NULL || !bounds_order(query, order))
			continue;
		radius = pmr_radius(PMR_BY_POSTGIS, query->distance, pmr_query_magnitude(query, forest));
		limit = sqrt(radius.limit2);
		scan->sure_within =
			query->arbiter == order->arbiter && radius.sure2 > 0 ? sqrt(radius.sure2) : -1;
		scan->driver = &scan->conditions[i];
		break;
	}
	scan->front = 0;
	scan->passed = 0;
	scan->draining = NULL;
	pmr_nearest_start(scan->nearest, order, limit);
}

static void
start(IndexScanDesc desc, ScanOpaque *scan)
{
	if (!scan->opened)
		open_scan(desc, scan);
	pmr_count_index_search(desc);
	pmr_read_roots(&scan->read);
	scan->started = true;
	scan->driver = NULL;

	/* Every operator is strict. */
	scan->exhausted = true;
	for (int i = 0; i < desc->numberOfKeys; i++)
	{
		if (desc->keyData[i].sk_flags & SK_ISNULL)
			return;
		pmr_condition_set(&scan->conditions[i], &desc->keyData[i]);
	}
	scan->exhausted = false;

	if (desc->numberOfOrderBys > 0)
		start_ordered(desc, scan);
	else if (desc->numberOfKeys == 0)
		pmr_search_start_list(scan->search, 0, PMR_ROWS_NOT_NULL | PMR_ROWS_NULL,
							  PMR_ROWS_NOT_NULL);
	else
	{
		/* A box is the cheaper one to recheck. */
		scan->driver = &scan->conditions[0];
		for (int i = 1; i < desc->numberOfKeys; i++)
		{
			if (scan->driver->query.predicate != PMR_WITHIN_DISTANCE)
				scan->driver = &scan->conditions[i];
		}
		scan->search = scan->driver->search;
		pmr_search_start(scan->search, &scan->driver->query);
	}
}

/* Applies every condition but the driver. */
static inline PmrVerdict
sieve(IndexScanDesc desc, ScanOpaque *scan, ItemPointerData row, bool sure)
{
	PmrVerdict verdict = sure && scan->mvcc ? PMR_YES : PMR_MAYBE;

	for (int i = 0; i < desc->numberOfKeys; i++)
	{
		if (&scan->conditions[i] != scan->driver)
		{
			PmrVerdict own = pmr_condition_take(&scan->conditions[i], row);

			verdict = Min(verdict, own);
		}
	}
	return verdict;
}

static inline PmrVerdict
next_unordered(IndexScanDesc desc, ScanOpaque *scan, ItemPointer row)
{
	PmrCondition *driver = scan->driver;
	PmrMatch match;

	while (!scan->exhausted && pmr_search_next(scan->search, &match))
	{
		PmrVerdict verdict =
			sieve(desc, scan, match.row, match.sure || driver == NULL || driver->candidates);

		*row = match.row;
		if (verdict != PMR_NO)
			return verdict;
	}
	scan->exhausted = true;
	return PMR_NO;
}

/*
 * A sieve that has finished knows all the rows that can still come.  If they are
 * few and far, it is quicker to hand them over unmeasured than to search on.
 */
static bool
next_neighbour(IndexScanDesc desc, ScanOpaque *scan, PmrNeighbour *neighbour)
{
	const PmrRowState *found;

	for (int i = 0; i < desc->numberOfKeys && scan->draining == NULL; i++)
	{
		PmrCondition *condition = &scan->conditions[i];

		if (condition->finished && scan->passed >= condition->untaken * WADING_PER_ROW)
		{
			scan->draining = condition;
			pmr_rows_start_iterate(condition->found, &scan->drain);
		}
	}
	if (scan->draining == NULL)
		return pmr_nearest_next(scan->nearest, neighbour);

	while (scan->draining->untaken > 0 &&
		   (found = pmr_rows_iterate(scan->draining->found, &scan->drain)) != NULL)
	{
		if (pmr_condition_is_untaken(found))
		{
			*neighbour = (PmrNeighbour){.row = found->row, .distance = scan->front};
			return true;
		}
	}
	return false;
}

static PmrVerdict
next_ordered(IndexScanDesc desc, ScanOpaque *scan, ItemPointer row)
{
	PmrNeighbour neighbour;

	while (!scan->exhausted && next_neighbour(desc, scan, &neighbour))
	{
		PmrVerdict verdict = sieve(desc, scan, neighbour.row,
								   scan->driver == NULL ||
									   (neighbour.sure && neighbour.distance <= scan->sure_within));

		if (!neighbour.isnull)
			scan->front = neighbour.distance;
		if (verdict == PMR_NO)
		{
			scan->passed++;
			continue;
		}

		*row = neighbour.row;
		desc->xs_orderbyvals[0] = Float8GetDatum(neighbour.distance);
		desc->xs_orderbynulls[0] = neighbour.isnull;
		desc->xs_recheckorderby = !neighbour.sure || !scan->mvcc || desc->numberOfOrderBys > 1;
		for (int i = 1; i < desc->numberOfOrderBys; i++)
		{
			desc->xs_orderbyvals[i] = Float8GetDatum(-get_float8_infinity());
			desc->xs_orderbynulls[i] = false;
		}
		return verdict;
	}
	scan->exhausted = true;
	return PMR_NO;
}

/*
 * A query that needs no column, such as count(*), may use an index-only scan.
 * That trusts the visibility map, which is safe only for an index that makes
 * VACUUM wait for its scans.  So return only what we have seen to be visible.
 */
static bool
is_visible(IndexScanDesc desc)
{
	ItemPointerData row = desc->xs_heaptid;

	return table_index_fetch_tuple_check(desc->heapRelation, &row, desc->xs_snapshot, NULL);
}

bool
pmr_am_get_tuple(IndexScanDesc desc, ScanDirection direction)
{
	ScanOpaque *scan = desc->opaque;
	PmrVerdict verdict;

	if (!scan->started)
		start(desc, scan);
	do
		verdict = desc->numberOfOrderBys > 0 ? next_ordered(desc, scan, &desc->xs_heaptid)
											 : next_unordered(desc, scan, &desc->xs_heaptid);
	while (verdict != PMR_NO && desc->xs_want_itup && !is_visible(desc));
	desc->xs_recheck = verdict == PMR_MAYBE;
	return verdict != PMR_NO;
}

int64
pmr_am_get_bitmap(IndexScanDesc desc, TIDBitmap *bitmap)
{
	ScanOpaque *scan = desc->opaque;
	ItemPointerData row;
	PmrVerdict verdict;
	int64 count = 0;

	start(desc, scan);
	for (; (verdict = next_unordered(desc, scan, &row)) != PMR_NO; count++)
		tbm_add_tuples(bitmap, &row, 1, verdict == PMR_MAYBE);
	return count;
}
