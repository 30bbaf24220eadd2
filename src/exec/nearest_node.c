/*
 * nearest_node.c
 *	  PmrNearest: the rows of one table that meet its conditions, nearest first.
 *
 * The distance that the index found goes into the output, where an index scan would work
 * it out again from the whole row.  Where the index gives only a lower bound, the row is
 * measured once it has passed the conditions, row security among them.  It then waits in
 * a queue until the index has nothing left that could be nearer.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"

#include "exec/nodes.h"
#include "exec/table_scan.h"
#include "search/queue.h"

/*
 * A row's rank is a PmrQueued, whose key is its distance and whose kind is one of these.  NaN
 * and NULL have an infinite key, so they sort last, in that order.
 */
typedef enum RankKind
{
	NUMBER,
	LOWER_BOUND, /* the row has passed the conditions, and is yet to be measured */
	NOT_A_NUMBER,
	NO_DISTANCE
} RankKind;

typedef struct NearestState
{
	PmrTableScan table;
	TupleTableSlot *distance_slot; /* what the projection sees as the outer tuple */
	bool has_next;				   /* the index's next row is found, but not yet fetched */
	PmrQueued next;				   /* nothing that the index has left comes before this */
	PmrQueue waiting; /* rows that have passed the conditions, and whose turn has not come */
} NearestState;

/* Replaces each use of the distance in an expression with the column of the distance slot. */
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
	List *tlist = ps->plan->targetlist;
	TupleDesc one_distance = CreateTemplateTupleDesc(1);

	pmr_table_scan_begin(&state->table, estate);

	/* When an updated row is checked again, the index has no part in it. */
	if (estate->es_epq_active == NULL)
		tlist = (List *) substitute_distance((Node *) tlist, state->table.plan.order.clause);
	pmr_table_scan_project(&state->table, tlist);

	TupleDescInitEntry(one_distance, 1, "distance", FLOAT8OID, -1, 0);
	state->distance_slot = ExecInitExtraTupleSlot(estate, one_distance, &TTSOpsVirtual);
	state->distance_slot->tts_isnull[0] = true;
	ps->ps_ExprContext->ecxt_outertuple = ExecStoreVirtualTuple(state->distance_slot);
	pmr_queue_init(&state->waiting);
}

static inline PmrQueued
rank(double distance, bool isnull)
{
	if (isnull || isnan(distance))
		return (PmrQueued){.key = INFINITY, .kind = isnull ? NO_DISTANCE : NOT_A_NUMBER};
	return (PmrQueued){.key = distance, .kind = NUMBER};
}

/*
 * Ranks the row in the scan slot by the query's own function.  A distance below the
 * index's bound is PostGIS's mistake, and would come out of order, so we use the true one.
 */
static PmrQueued
measure(NearestState *state, double bound)
{
	PmrTableScan *table = &state->table;
	ExprContext *context = table->node.ss.ps.ps_ExprContext;
	MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	bool isnull;
	Datum value = ExecEvalExpr(table->order.clause, context, &isnull);
	PmrQueued row = rank(isnull ? 0 : DatumGetFloat8(value), isnull);

	if (unlikely(row.key < bound))
	{
		row.key = pmr_true_distance(&table->scan->order, pmr_table_scan_geometry(table, &isnull));
		row.key = Max(row.key, bound);
	}
	MemoryContextSwitchTo(caller);
	row.row = context->ecxt_scantuple->tts_tid;
	return row;
}

/*
 * For the row in the scan slot, a bound before which it must not be measured.  Measuring
 * a row of another SRID is an error, which GiST raises only on coming to the row's box.  And a
 * geography that the index has no place for is large, and slow to measure.
 */
static double
earliest_measurement(NearestState *state)
{
	PmrTableScan *table = &state->table;
	PmrQuery *order = &table->scan->order;
	bool isnull;
	Datum geometry;

	if (table->order_is_null || order->test.arbiter == PMR_BY_EXACT ||
		(table->scan->draining == NULL && !(pmr_is_geodetic(&order->test) && state->next.key == 0)))
		return 0;
	geometry = pmr_table_scan_geometry(table, &isnull);
	return isnull ? 0 : pmr_other_srid_gap(order, geometry, &table->shape);
}

/* Fetches and ranks the index's next row.  Returns false if it fails the conditions. */
static bool
take_next(NearestState *state, PmrQueued *row)
{
	PmrTableScan *table = &state->table;
	const PmrNeighbour *found = &table->scan->found;
	double earliest;

	state->has_next = false;
	if (!pmr_table_scan_accepts(table))
		return false;
	*row = state->next;
	if (found->sure)
		return true;

	earliest = earliest_measurement(state);
	if (earliest > state->next.key)
		*row =
			(PmrQueued){.key = earliest, .kind = LOWER_BOUND, .row = table->fetcher.slot->tts_tid};
	else
		*row = measure(state, found->isnull ? 0 : found->distance);
	return true;
}

/* Puts a row that has been waiting back in the scan slot. */
static void
fetch_again(NearestState *state, ItemPointerData row)
{
	ScanState *node = &state->table.node.ss;

	ResetExprContext(node->ps.ps_ExprContext);
	node->ps.ps_ExprContext->ecxt_scantuple = node->ss_ScanTupleSlot;
	if (!table_tuple_fetch_row_version(node->ss_currentRelation, &row, node->ps.state->es_snapshot,
									   node->ss_ScanTupleSlot))
		elog(ERROR, "failed to fetch a visible row again");
}

/* Whether a row just measured can go at once, without a search for the one after it. */
static inline bool
is_before_the_rest(const NearestState *state, const PmrQueued *row)
{
	const PmrScan *scan = state->table.scan;

	return row->kind == NUMBER && state->waiting.count == 0 && scan->draining == NULL &&
		   row->key <= pmr_nearest_floor(scan->nearest);
}

/*
 * Puts the next row in the scan slot, and gives its rank.  Returns false at the end.
 *
 * This merges two streams: the index's rows, which come in the order of their lower bounds, and
 * the waiting ones.  If the first waiting row is no later than the index's next bound, nothing
 * can come before it.  It is then returned, or measured and queued again if it had only a bound.
 * Otherwise the index's next row is taken.  That is returned at once if nothing left can be
 * nearer, and else it waits.
 */
static bool
advance(NearestState *state, PmrQueued *row)
{
	PmrTableScan *table = &state->table;
	PmrQueue *waiting = &state->waiting;

	if (!table->started)
	{
		waiting->count = 0;
		state->has_next = false;
	}
	for (;;)
	{
		if (!state->has_next && pmr_table_scan_next(table))
		{
			state->has_next = true;
			state->next = rank(table->scan->found.distance, table->scan->found.isnull);
		}

		if (waiting->count > 0 &&
			(!state->has_next || !pmr_queued_before(&state->next, &waiting->items[0])))
		{
			*row = pmr_queue_pop(waiting);
			fetch_again(state, row->row);
			if (row->kind != LOWER_BOUND)
				return true;
			CHECK_FOR_INTERRUPTS();
			pmr_queue_push(waiting, measure(state, 0));
		}
		else if (!state->has_next)
			return false;
		else if (take_next(state, row))
		{
			if (!pmr_queued_before(&state->next, row) || is_before_the_rest(state, row))
				return true;
			pmr_queue_push(waiting, *row);
		}
	}
}

/* A subquery that locks no rows is scanned in the ordinary way even during a recheck. */
static TupleTableSlot *
next_for_recheck(ScanState *node)
{
	PmrQueued row;

	return advance((NearestState *) node, &row) ? node->ss_ScanTupleSlot : NULL;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	NearestState *state = (NearestState *) node;
	PmrQueued row;

	if (unlikely(node->ss.ps.state->es_epq_active != NULL))
		return ExecScan(&node->ss, next_for_recheck, pmr_table_scan_recheck);
	if (!advance(state, &row))
		return NULL;
	state->distance_slot->tts_values[0] = Float8GetDatum(row.kind == NUMBER ? row.key : NAN);
	state->distance_slot->tts_isnull[0] = row.kind == NO_DISTANCE;
	return ExecProject(node->ss.ps.ps_ProjInfo);
}

static const CustomExecMethods exec_methods = {.CustomName = "PmrNearest",
											   .BeginCustomScan = begin_scan,
											   .ExecCustomScan = exec_scan,
											   .EndCustomScan = pmr_table_scan_end,
											   .ReScanCustomScan = pmr_table_scan_rescan,
											   .ExplainCustomScan = pmr_table_scan_explain};

static Node *
create_state(CustomScan *plan)
{
	return pmr_make_node_state(sizeof(NearestState), &exec_methods);
}

const CustomScanMethods pmr_nearest_methods = {.CustomName = "PmrNearest",
											   .CreateCustomScanState = create_state};
