/*
 * table_scan.h
 *	  What PmrScan and PmrNearest share: scanning one table, and running its conditions.
 *
 * The conditions run in the order that the planner would give any scan's filter, and so
 * the order that they have under GiST.  A key is skipped for a row that the index is sure
 * of.  So a condition that guards a PostGIS function always runs ahead of it, which
 * PostgreSQL's own index scan, rechecking before it filters, could not promise.
 */
#ifndef PMR_TABLE_SCAN_H
#define PMR_TABLE_SCAN_H

#include "exec/explain.h"
#include "exec/fetch.h"
#include "exec/key.h"
#include "exec/key_columns.h"
#include "search/scan.h"

typedef struct PmrTableScan
{
	CustomScanState node;
	PmrScanPlan plan;
	PmrKeyState *keys;
	PmrKeyState order;
	PmrKeyColumnsState *key_columns;
	ExprState *indexed;
	ExprState *after;
	ExprContext *key_context; /* holds the keys' arguments */

	PmrFetcher fetcher;
	PmrScan *scan;	 /* NULL until the first start */
	bool needs_rows; /* even a row that the index is sure of must be fetched */
	bool started;	 /* since the last rescan */
	bool exhausted;
	bool order_is_null;
	PmrShape shape; /* of the row being rechecked */
} PmrTableScan;

/* Does all of BeginCustomScan but for setting up the projection. */
extern void pmr_table_scan_begin(PmrTableScan *state, EState *estate);

/* Sets up the projection for this target list, and works out whether rows must be fetched. */
extern void pmr_table_scan_project(PmrTableScan *state, List *tlist);

/* Moves state->scan->found on to the index's next row, without fetching it.  False at the end. */
extern bool pmr_table_scan_next(PmrTableScan *state);

/*
 * Says if that row is visible and meets the conditions.  It is then in the scan slot, unless
 * the index is sure of it and nothing needs its columns.
 */
extern bool pmr_table_scan_accepts(PmrTableScan *state);

/* The geometry of the row in the scan slot. */
extern Datum pmr_table_scan_geometry(PmrTableScan *state, bool *isnull);

/* ExecScan()'s recheck for EvalPlanQual, and then the callbacks of the same names. */
extern bool pmr_table_scan_recheck(ScanState *node, TupleTableSlot *slot);
extern void pmr_table_scan_rescan(CustomScanState *node);
extern void pmr_table_scan_end(CustomScanState *node);
extern void pmr_table_scan_explain(CustomScanState *node, List *ancestors, ExplainState *es);

#endif
