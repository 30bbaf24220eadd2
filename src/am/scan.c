/*
 * scan.c
 *	  The access method's scans, which serve PostgreSQL's own plan nodes.
 *
 * Those are bitmap scans, exclusion constraints and CLUSTER, and index scans if
 * pmr.enable_postgis_paths is off.  pmr's nodes use search/scan.h directly.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/relscan.h"
#include "access/tableam.h"
#include "miscadmin.h"
#include "utils/float.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "am/am.h"
#include "am/scan_keys.h"
#include "am/screen.h"
#include "compat.h"
#include "search/scan.h"

typedef struct ScanOpaque
{
	MemoryContext context;
	MemoryContext key_context; /* reset at each start */
	PmrScan *scan;			   /* NULL until the first start */
	PmrScreener *screen;	   /* NULL until needed */
	ScanKey *spatial_keys;	   /* one for each of the scan's conditions */
	bool started;			   /* since the last rescan */
	bool exhausted;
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

	if (scan->scan != NULL)
		pmr_scan_end(scan->scan);
	if (scan->screen != NULL)
		pmr_screener_end(scan->screen);
	MemoryContextDelete(scan->context);
	pfree(scan);
}

/* Makes the PmrScan, with a condition for each scan key that is not on a key column. */
static void
open_scan(IndexScanDesc desc, ScanOpaque *scan)
{
	MemoryContext caller = MemoryContextSwitchTo(scan->context);
	int count = 0;

	scan->spatial_keys = palloc(desc->numberOfKeys * sizeof(ScanKey));
	for (ScanKey key = desc->keyData; key < desc->keyData + desc->numberOfKeys; key++)
	{
		if (!pmr_is_on_key_column(desc, key))
			scan->spatial_keys[count++] = key;
	}
	scan->key_context = AllocSetContextCreate(scan->context, "pmr keys", ALLOCSET_SMALL_SIZES);
	scan->scan = pmr_scan_create(desc->indexRelation, desc->xs_snapshot, count,
								 desc->numberOfOrderBys > 0, (Size) work_mem * 1024);

	/*
	 * With no keys at all, rows come in the tree's order, for CLUSTER.  Any others are sorted by
	 * page.
	 */
	if (count == 0 && desc->numberOfKeys > 0 && desc->numberOfOrderBys == 0)
		scan->scan->search->tree_order = false;

	/* An index-only scan can use no column of ours, so one tuple of NULLs serves for every row. */
	if (desc->xs_want_itup)
	{
		Datum nothing[INDEX_MAX_KEYS] = {0};
		bool isnull[INDEX_MAX_KEYS];

		memset(isnull, true, sizeof(isnull));
		desc->xs_hitupdesc = RelationGetDescr(desc->indexRelation);
		desc->xs_hitup = heap_form_tuple(desc->xs_hitupdesc, nothing, isnull);
	}
	MemoryContextSwitchTo(caller);
}

/* Reads the scan keys, and starts the search unless one of them is NULL. */
static void
start(IndexScanDesc desc, ScanOpaque *scan)
{
	MemoryContext caller;
	bool order_is_null;

	if (scan->scan == NULL)
		open_scan(desc, scan);
	pmr_count_index_search(desc);
	scan->started = true;
	scan->exhausted = false;

	MemoryContextReset(scan->key_context);
	caller = MemoryContextSwitchTo(scan->key_context);
	for (int i = 0; i < scan->scan->nconditions && !scan->exhausted; i++)
		scan->exhausted =
			!pmr_read_scan_key(&scan->scan->conditions[i].query, scan->spatial_keys[i]);
	if (pmr_has_key_columns(desc->indexRelation))
		pmr_read_key_columns(desc, &scan->scan->keys);
	order_is_null =
		desc->numberOfOrderBys > 0 && !pmr_read_scan_key(&scan->scan->order, &desc->orderByData[0]);
	MemoryContextSwitchTo(caller);
	if (!scan->exhausted)
		pmr_scan_start(scan->scan, order_is_null);
}

/* Tests the row that the scan has found against one key, by fetching it from the table. */
static bool
screen(IndexScanDesc desc, ScanOpaque *scan, ScanKey key, PmrQuery *query)
{
	CHECK_FOR_INTERRUPTS();
	if (scan->screen == NULL)
		scan->screen = pmr_screener_create(desc, scan->context);
	return pmr_screener_passes(scan->screen, key, query, scan->scan->found.row);
}

/*
 * Whether the row that the scan has found meets the keys.  PMR_MAYBE asks the executor to
 * recheck them, which it does ahead of the query's other conditions.  We ask for that under a
 * snapshot that is not MVCC, and for a key that the index is not sure of, with two exceptions:
 *
 * A lossy key never asks for it, since the condition that it stands for is among those others,
 * in its proper place.  The row is only screened, if the index has not done so.
 *
 * In a bitmap, a box operator, a test of NULL or a key column is tested here.  The executor
 * would recheck the bitmap's whole condition on the whole page, and that may be an OR with a
 * guarded function in another arm.
 */
static inline PmrVerdict
judge(IndexScanDesc desc, ScanOpaque *scan, bool for_bitmap)
{
	PmrVerdict verdict =
		desc->numberOfKeys == 0 || IsMVCCSnapshot(desc->xs_snapshot) ? PMR_YES : PMR_MAYBE;

	for (int i = 0; scan->scan->nconditions < desc->numberOfKeys && i < desc->numberOfKeys; i++)
	{
		if (!pmr_is_on_key_column(desc, &desc->keyData[i]))
			continue;
		if (!for_bitmap)
			verdict = PMR_MAYBE;
		else if (!screen(desc, scan, &desc->keyData[i], NULL))
			return PMR_NO;
	}
	for (int i = 0; i < scan->scan->nconditions; i++)
	{
		PmrCondition *condition = &scan->scan->conditions[i];
		const PmrTest *test = &condition->query.test;

		if (condition->certainty == PMR_SURE)
			continue;
		if (!test->lossy && !(for_bitmap && test->predicate >= PMR_BOX_OVERLAPS))
			verdict = PMR_MAYBE;
		else if ((!test->lossy || condition->certainty == PMR_UNSCREENED) &&
				 !screen(desc, scan, scan->spatial_keys[i], &condition->query))
			return PMR_NO;
	}
	return verdict;
}

/* Finds the next row that judge() does not reject.  PMR_NO means that there are no more. */
static inline PmrVerdict
next_row(IndexScanDesc desc, ScanOpaque *scan, bool for_bitmap)
{
	while (!scan->exhausted && pmr_scan_next(scan->scan))
	{
		PmrVerdict verdict = judge(desc, scan, for_bitmap);

		if (verdict != PMR_NO)
			return verdict;
	}
	scan->exhausted = true;
	return PMR_NO;
}

/* The index orders by the first key alone, and gives the least possible bound for the others. */
static void
report_distance(IndexScanDesc desc, const PmrNeighbour *neighbour)
{
	desc->xs_orderbyvals[0] = Float8GetDatum(neighbour->distance);
	desc->xs_orderbynulls[0] = neighbour->isnull;
	desc->xs_recheckorderby =
		!neighbour->sure || !IsMVCCSnapshot(desc->xs_snapshot) || desc->numberOfOrderBys > 1;
	for (int i = 1; i < desc->numberOfOrderBys; i++)
	{
		desc->xs_orderbyvals[i] = Float8GetDatum(-get_float8_infinity());
		desc->xs_orderbynulls[i] = false;
	}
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

	CHECK_FOR_INTERRUPTS();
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
	{
		verdict = next_row(desc, scan, false);
		if (verdict == PMR_NO)
			return false;
		desc->xs_heaptid = scan->scan->found.row;
	} while (desc->xs_want_itup && !is_visible(desc));

	desc->xs_recheck = verdict == PMR_MAYBE;
	if (desc->numberOfOrderBys > 0)
		report_distance(desc, &scan->scan->found);
	return true;
}

int64
pmr_am_get_bitmap(IndexScanDesc desc, TIDBitmap *bitmap)
{
	ScanOpaque *scan = desc->opaque;
	PmrVerdict verdict;
	int64 count = 0;

	start(desc, scan);
	for (; (verdict = next_row(desc, scan, true)) != PMR_NO; count++)
		tbm_add_tuples(bitmap, &scan->scan->found.row, 1, verdict == PMR_MAYBE);
	return count;
}
