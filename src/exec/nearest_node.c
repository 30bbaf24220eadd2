/*
 * nearest_node.c
 *	  Running the nearest scan.
 *
 * This is an ordered index scan, but for two things.  The distance that the index
 * found goes into the output, where an index scan would work it out again from the
 * whole row.  And where the index gives only a lower bound, the row must pass the
 * scan's conditions, row security among them, before it is measured.
 */
#include "postgres.h"

#include <math.h>

#include "access/genam.h"
#include "access/relscan.h"
#include "access/tableam.h"
#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"

#include "compat.h"
#include "exec/nodes.h"
#include "search/queue.h"

/* Distances sort in this order, and numbers among themselves. */
enum
{
	NUMBER,
	NOT_A_NUMBER,
	NO_DISTANCE
};

typedef struct NearestState
{
	CustomScanState custom;
	Relation index;
	IndexScanDesc scan;
	ExprState *distance;
	ExprState *rechecks;
	List *arguments;
	ScanKey keys; /* the ordering, and then the conditions */
	ExprContext *key_context;
	TupleTableSlot *distance_slot; /* what the projection sees as the outer tuple */

	bool started;
	bool index_exhausted;
	PmrQueued bound; /* nothing that the index has yet to return comes before this */
	PmrQueue measured;
} NearestState;

static Node *
substitute_distance(Node *expression, void *distance)
{
	if (expression == NULL)
		return NULL;
	if (equal(expression, distance))
		return (Node *) makeVar(OUTER_VAR, 1, FLOAT8OID, -1, InvalidOid, 0);
	return expression_tree_mutator(expression, substitute_distance, distance);
}

static void
begin_scan(CustomScanState *node, EState *estate, int eflags)
{
	NearestState *state = (NearestState *) node;
	PlanState *ps = &node->ss.ps;
	Relation table = node->ss.ss_currentRelation;
	Expr *distance = linitial(pmr_plan_expressions(node, PMR_NEAREST_DISTANCE));
	List *strategies = pmr_plan_private(node, PMR_NEAREST_STRATEGIES);
	List *tlist = ps->plan->targetlist;
	ExprContext *own_context = ps->ps_ExprContext;
	TupleDesc one_distance = CreateTemplateTupleDesc(1);

	/* The node was given a virtual slot, and expressions compiled for one. */
	ExecInitScanTupleSlot(estate, &node->ss, RelationGetDescr(table), table_slot_callbacks(table));
	ps->qual = ExecInitQual(ps->plan->qual, ps);

	/* When an updated row is checked again, the index has no part in it. */
	if (estate->es_epq_active == NULL)
		tlist = (List *) substitute_distance((Node *) tlist, distance);
	ps->ps_ProjInfo = ExecBuildProjectionInfo(tlist, own_context, ps->ps_ResultTupleSlot, ps,
											  RelationGetDescr(table));
	TupleDescInitEntry(one_distance, 1, "distance", FLOAT8OID, -1, 0);
	state->distance_slot = ExecInitExtraTupleSlot(estate, one_distance, &TTSOpsVirtual);
	state->distance_slot->tts_isnull[0] = true;
	own_context->ecxt_outertuple = ExecStoreVirtualTuple(state->distance_slot);

	state->distance = ExecInitExpr(distance, ps);
	state->rechecks = ExecInitQual(pmr_plan_expressions(node, PMR_NEAREST_RECHECKS), ps);
	state->arguments = ExecInitExprList(pmr_plan_expressions(node, PMR_NEAREST_ARGUMENTS), ps);
	state->keys = palloc0(list_length(strategies) * sizeof(ScanKeyData));
	for (int i = 0; i < list_length(strategies); i++)
	{
		state->keys[i].sk_attno = 1;
		state->keys[i].sk_strategy = list_nth_int(strategies, i);
	}
	state->key_context = CreateExprContext(estate);
	pmr_queue_init(&state->measured);

	if (!(eflags & EXEC_FLAG_EXPLAIN_ONLY))
		state->index =
			index_open(linitial_oid(pmr_plan_private(node, PMR_NEAREST_INDEX)),
					   exec_rt_fetch(((Scan *) ps->plan)->scanrelid, estate)->rellockmode);
}

static void
start(NearestState *state)
{
	int nkeys = list_length(state->arguments) - 1;

	if (state->scan == NULL)
		state->scan = pmr_index_beginscan(state->custom.ss.ss_currentRelation, state->index,
										  state->custom.ss.ps.state->es_snapshot, nkeys, 1);
	ResetExprContext(state->key_context);
	for (int i = 0; i <= nkeys; i++)
	{
		bool isnull;

		state->keys[i].sk_argument =
			ExecEvalExprSwitchContext(list_nth(state->arguments, i), state->key_context, &isnull);
		state->keys[i].sk_flags = (isnull ? SK_ISNULL : 0) | (i == 0 ? SK_ORDER_BY : 0);
	}
	index_rescan(state->scan, &state->keys[1], nkeys, &state->keys[0], 1);
	state->measured.count = 0;
	state->index_exhausted = false;
	state->started = true;
}

static inline PmrQueued
rank(Datum distance, bool isnull)
{
	if (isnull || isnan(DatumGetFloat8(distance)))
		return (PmrQueued){INFINITY, isnull ? NO_DISTANCE : NOT_A_NUMBER};
	return (PmrQueued){DatumGetFloat8(distance), NUMBER};
}

static inline TupleTableSlot *
project(NearestState *state, const PmrQueued *row)
{
	state->distance_slot->tts_values[0] = Float8GetDatum(row->kind == NUMBER ? row->key : NAN);
	state->distance_slot->tts_isnull[0] = row->kind == NO_DISTANCE;
	return ExecProject(state->custom.ss.ps.ps_ProjInfo);
}

/* Puts the index's next row that passes the conditions in the scan slot, and ranks it. */
static bool
fetch(NearestState *state, PmrQueued *row)
{
	ScanState *ss = &state->custom.ss;
	ExprContext *context = ss->ps.ps_ExprContext;
	IndexScanDesc scan = state->scan;

	while (index_getnext_slot(scan, ForwardScanDirection, ss->ss_ScanTupleSlot))
	{
		*row = state->bound = rank(scan->xs_orderbyvals[0], scan->xs_orderbynulls[0]);
		if (scan->xs_recheck && !ExecQual(state->rechecks, context))
			InstrCountFiltered2(state, 1);
		else if (!ExecQual(ss->ps.qual, context))
			InstrCountFiltered1(state, 1);
		else
		{
			if (scan->xs_recheckorderby)
			{
				bool isnull;
				Datum distance = ExecEvalExprSwitchContext(state->distance, context, &isnull);

				*row = rank(distance, isnull);
			}
			row->row = ss->ss_ScanTupleSlot->tts_tid;
			return true;
		}
		ResetExprContext(context);
		CHECK_FOR_INTERRUPTS();

		/* A row that was waiting may be due now. */
		if (state->measured.count > 0)
			return false;
	}
	state->index_exhausted = true;
	return false;
}

static bool
recheck_updated_row(ScanState *ss, TupleTableSlot *slot)
{
	ss->ps.ps_ExprContext->ecxt_scantuple = slot;
	return ExecQualAndReset(((NearestState *) ss)->rechecks, ss->ps.ps_ExprContext);
}

/* Puts the next row in the scan slot, and gives its distance. */
static bool
advance(NearestState *state, PmrQueued *row)
{
	ScanState *ss = &state->custom.ss;
	PmrQueue *measured = &state->measured;

	if (!state->started)
		start(state);
	ss->ps.ps_ExprContext->ecxt_scantuple = ss->ss_ScanTupleSlot;
	for (;;)
	{
		ResetExprContext(ss->ps.ps_ExprContext);
		if (measured->count > 0 &&
			(state->index_exhausted || !pmr_queued_before(&state->bound, &measured->items[0])))
		{
			*row = pmr_queue_pop(measured);
			if (!table_tuple_fetch_row_version(ss->ss_currentRelation, &row->row,
											   ss->ps.state->es_snapshot, ss->ss_ScanTupleSlot))
				elog(ERROR, "failed to fetch a visible row again");
			return true;
		}
		if (state->index_exhausted)
			return false;
		if (!fetch(state, row))
			continue;
		if (!pmr_queued_before(&state->bound, row) &&
			(measured->count == 0 || !pmr_queued_before(&measured->items[0], row)))
			return true;
		pmr_queue_push(measured, *row);
		CHECK_FOR_INTERRUPTS();
	}
}

/* A subquery that locks no rows is scanned in the ordinary way even during a recheck. */
static TupleTableSlot *
next_for_recheck(ScanState *ss)
{
	PmrQueued row;

	return advance((NearestState *) ss, &row) ? ss->ss_ScanTupleSlot : NULL;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	NearestState *state = (NearestState *) node;
	PmrQueued row;

	if (unlikely(node->ss.ps.state->es_epq_active != NULL))
		return ExecScan(&node->ss, next_for_recheck, recheck_updated_row);
	return advance(state, &row) ? project(state, &row) : NULL;
}

static void
rescan(CustomScanState *node)
{
	((NearestState *) node)->started = false;
	if (node->ss.ps.state->es_epq_active != NULL)
		ExecScanReScan(&node->ss);
}

static void
end_scan(CustomScanState *node)
{
	NearestState *state = (NearestState *) node;

	if (state->scan != NULL)
		index_endscan(state->scan);
	if (state->index != NULL)
		index_close(state->index, NoLock);
}

static void
explain(CustomScanState *node, List *ancestors, ExplainState *es)
{
	pmr_explain_index("Index Name", linitial_oid(pmr_plan_private(node, PMR_NEAREST_INDEX)), es);
	pmr_explain_expressions("Index Cond", pmr_plan_expressions(node, PMR_NEAREST_RECHECKS), node,
							ancestors, es);
	pmr_explain_expressions("Order By", pmr_plan_expressions(node, PMR_NEAREST_DISTANCE), node,
							ancestors, es);
}

static const CustomExecMethods exec_methods = {.CustomName = "PmrNearest",
											   .BeginCustomScan = begin_scan,
											   .ExecCustomScan = exec_scan,
											   .EndCustomScan = end_scan,
											   .ReScanCustomScan = rescan,
											   .ExplainCustomScan = explain};

static Node *
create_state(CustomScan *plan)
{
	NearestState *state = (NearestState *) newNode(sizeof(NearestState), T_CustomScanState);

	state->custom.methods = &exec_methods;
	return (Node *) state;
}

const CustomScanMethods pmr_nearest_methods = {"PmrNearest", create_state};
