/*
 * table_scan.c
 *	  Scanning one table through its index.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "tcop/pquery.h"

#include "exec/table_scan.h"

void
pmr_table_scan_begin(PmrTableScan *state, EState *estate)
{
	ScanState *node = &state->node.ss;
	Relation table = node->ss_currentRelation;
	PmrScanPlan *plan = &state->plan;

	/* The node was given a virtual slot.  Expressions must be compiled for the table's. */
	ExecInitScanTupleSlot(estate, node, RelationGetDescr(table), table_slot_callbacks(table));
	node->ps.ps_ExprContext->ecxt_scantuple = node->ss_ScanTupleSlot;

	pmr_unpack_scan_plan((CustomScan *) node->ps.plan, plan);
	state->keys = palloc(plan->nkeys * sizeof(PmrKeyState));
	for (int i = 0; i < plan->nkeys; i++)
		pmr_key_init(&state->keys[i], &plan->keys[i], &node->ps);
	pmr_key_init(&state->order, &plan->order, &node->ps);
	state->key_columns = pmr_key_columns_init(&plan->key_columns, &node->ps);
	state->indexed = ExecInitExpr(plan->indexed, &node->ps);
	state->after = ExecInitQual(plan->after, &node->ps);
	state->key_context = CreateExprContext(estate);
	pmr_shape_init(&state->shape);
}

/* Whether an expression uses a column.  PmrNearest's distance is an OUTER_VAR, and is not one. */
static bool
reads_table(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, Var))
		return ((Var *) node)->varno != OUTER_VAR;
	return expression_tree_walker(node, reads_table, context);
}

/*
 * Rows must be fetched if the output or any condition needs them.  They must also be under a
 * named portal, because that may be a cursor, and WHERE CURRENT OF looks at the scan slot.
 */
void
pmr_table_scan_project(PmrTableScan *state, List *tlist)
{
	ScanState *node = &state->node.ss;
	PlanState *ps = &node->ps;

	ps->ps_ProjInfo = ExecBuildProjectionInfo(tlist, ps->ps_ExprContext, ps->ps_ResultTupleSlot, ps,
											  RelationGetDescr(node->ss_currentRelation));
	state->needs_rows = state->after != NULL || ps->state->es_epq_active != NULL ||
						(ActivePortal != NULL && ActivePortal->name[0] != '\0') ||
						reads_table((Node *) tlist, NULL);
	for (int i = 0; i < state->plan.nkeys; i++)
		state->needs_rows |= state->keys[i].before != NULL || state->keys[i].test.lossy;
}

/* Opens the index if need be, works out the keys' arguments, and starts the search. */
static void
start(PmrTableScan *state)
{
	ScanState *node = &state->node.ss;
	bool ordered = state->order.clause != NULL;

	if (state->scan == NULL)
	{
		pmr_fetcher_open(&state->fetcher, node->ps.state, ((Scan *) node->ps.plan)->scanrelid,
						 state->plan.index, node->ss_ScanTupleSlot);
		if (!state->needs_rows)
			pmr_fetcher_use_map(&state->fetcher);
		state->scan = pmr_scan_create(state->fetcher.index, state->fetcher.snapshot,
									  state->plan.nkeys, ordered, (Size) work_mem * 1024);
	}
	pgstat_count_index_scan(state->fetcher.index);
	state->started = true;
	state->exhausted = false;

	ResetExprContext(state->key_context);
	for (int i = 0; i < state->plan.nkeys && !state->exhausted; i++)
		state->exhausted = !pmr_key_set_query(&state->keys[i], state->key_context,
											  &state->scan->conditions[i].query);
	state->order_is_null =
		ordered && !pmr_key_set_query(&state->order, state->key_context, &state->scan->order);
	if (state->key_columns != NULL)
		pmr_key_columns_evaluate(state->key_columns, state->key_context, &state->scan->keys);
	if (!state->exhausted)
		pmr_scan_start(state->scan, state->order_is_null);
}

bool
pmr_table_scan_next(PmrTableScan *state)
{
	if (unlikely(!state->started))
		start(state);
	CHECK_FOR_INTERRUPTS();
	if (!state->exhausted)
		state->exhausted = !pmr_scan_next(state->scan);

	/* The node may be one partition's of many, and is not closed until the query ends. */
	if (state->exhausted)
	{
		pmr_read_unpin(&state->scan->read);
		pmr_fetcher_unpin(&state->fetcher);
	}
	return !state->exhausted;
}

Datum
pmr_table_scan_geometry(PmrTableScan *state, bool *isnull)
{
	return ExecEvalExprSwitchContext(state->indexed, state->node.ss.ps.ps_ExprContext, isnull);
}

/*
 * Does for a row that is not sure what GiST would have done in the index, before any
 * condition sees it.  Returns false if the row is ruled out, or is deferred.
 */
static bool
screen(PmrTableScan *state, const PmrKeyState *key, PmrCondition *condition)
{
	PmrScan *scan = state->scan;
	Datum geometry;
	bool isnull;

	/* The box operators and the tests of NULL are cheap, and raise no error. */
	if (key->test.predicate >= PMR_BOX_OVERLAPS && !key->test.lossy)
	{
		condition->certainty = PMR_SURE;
		return pmr_key_holds(key, state->node.ss.ps.ps_ExprContext);
	}

	geometry = pmr_table_scan_geometry(state, &isnull);
	if (isnull)
		return false;
	if (condition->certainty == PMR_UNSCREENED)
		return pmr_screen(&condition->query, geometry, &state->shape);
	return !(condition->certainty == PMR_BY_BOX && condition->search == scan->search &&
			 pmr_is_toasted(geometry) && pmr_search_defer(scan->search, scan->found.row));
}

/* Whether a screened row meets a key: by comparing shapes, or failing that, by the key's clause. */
static bool
settle(PmrTableScan *state, const PmrKeyState *key, PmrCondition *condition)
{
	PmrVerdict verdict = PMR_MAYBE;
	const PmrShape *shape = NULL;
	bool isnull;
	Datum geometry = pmr_table_scan_geometry(state, &isnull);

	if (!key->test.lossy &&
		pmr_is_worth_comparing(&key->test, condition->certainty, pmr_is_toasted(geometry)))
	{
		pmr_read_for_test(&state->shape, geometry, &key->test);
		shape = &state->shape;
		verdict = pmr_compare(&condition->query, shape);
	}
	if (verdict != PMR_MAYBE)
		return verdict == PMR_YES;
	return pmr_key_recheck(key, &state->node.ss.ps, &condition->query, shape, geometry);
}

static inline bool
filter_passes(PmrTableScan *state, ExprState *filter)
{
	if (ExecQual(filter, state->node.ss.ps.ps_ExprContext))
		return true;
	InstrCountFiltered1(state, 1);
	return false;
}

static inline bool
index_is_sure(const PmrScan *scan)
{
	for (int i = 0; i < scan->nconditions; i++)
	{
		if (scan->conditions[i].certainty != PMR_SURE)
			return false;
	}
	return scan->nearest == NULL || scan->found.sure;
}

/*
 * The row is screened for all the keys before any condition runs, as under GiST.  Then the
 * conditions run in the planner's order, with each key in its place among them.  A key is
 * skipped if the index is sure of it, unless it is lossy.
 */
bool
pmr_table_scan_accepts(PmrTableScan *state)
{
	PmrCondition *conditions = state->scan->conditions;
	ExprContext *context = state->node.ss.ps.ps_ExprContext;

	pmr_reset_tuple_memory(context);
	if (!state->needs_rows && index_is_sure(state->scan) &&
		pmr_is_surely_visible(&state->fetcher, &state->scan->found.row))
		return true;
	if (state->scan->nearest == NULL)
		pmr_fetch_ahead(&state->fetcher, &state->scan->search->batch);
	if (!pmr_fetch(&state->fetcher, &state->scan->found.row))
		return false;
	context->ecxt_scantuple = state->fetcher.slot;

	for (int i = 0; i < state->plan.nkeys; i++)
	{
		if (conditions[i].certainty != PMR_SURE && !screen(state, &state->keys[i], &conditions[i]))
			return false;
	}
	for (int i = 0; i < state->plan.nkeys; i++)
	{
		const PmrKeyState *key = &state->keys[i];

		if (!filter_passes(state, key->before))
			return false;
		if ((conditions[i].certainty != PMR_SURE || key->test.lossy) &&
			!settle(state, key, &conditions[i]))
			return false;
	}
	return filter_passes(state, state->after);
}

/* For a row that was updated meanwhile, of which the index knows nothing. */
bool
pmr_table_scan_recheck(ScanState *node, TupleTableSlot *slot)
{
	PmrTableScan *state = (PmrTableScan *) node;
	ExprContext *context = node->ps.ps_ExprContext;

	context->ecxt_scantuple = slot;
	ResetExprContext(context);
	for (int i = 0; i < state->plan.nkeys; i++)
	{
		if (!ExecQual(state->keys[i].before, context) || !pmr_key_holds(&state->keys[i], context))
			return false;
	}
	return ExecQual(state->after, context);
}

void
pmr_table_scan_rescan(CustomScanState *node)
{
	((PmrTableScan *) node)->started = false;
	if (node->ss.ps.state->es_epq_active != NULL)
		ExecScanReScan(&node->ss);
}

void
pmr_table_scan_end(CustomScanState *node)
{
	PmrTableScan *state = (PmrTableScan *) node;

	if (state->scan == NULL)
		return;
	pmr_scan_end(state->scan);
	pmr_fetcher_close(&state->fetcher);
}

void
pmr_table_scan_explain(CustomScanState *node, List *ancestors, ExplainState *es)
{
	const PmrScanPlan *plan = &((PmrTableScan *) node)->plan;
	const Instrumentation *instrument = node->ss.ps.instrument;
	List *keys = NIL;
	List *filter = NIL;

	for (int i = 0; i < plan->nkeys; i++)
	{
		keys = lappend(keys, plan->keys[i].clause);
		filter = list_concat(filter, plan->keys[i].before);
	}
	filter = list_concat(filter, plan->after);

	pmr_explain_index("Index Name", plan->index, es);
	pmr_explain_expressions("Key Cond", pmr_key_columns_clauses(&plan->key_columns), node,
							ancestors, es);
	pmr_explain_expressions("Index Cond", keys, node, ancestors, es);
	if (plan->order.clause != NULL)
		pmr_explain_expressions("Order By", list_make1(plan->order.clause), node, ancestors, es);
	pmr_explain_expressions("Filter", filter, node, ancestors, es);
	if (instrument != NULL && filter != NIL)
		pmr_explain_count("Rows Removed by Filter", instrument->nfiltered1, node, es);
	if (instrument != NULL && keys != NIL)
		pmr_explain_count("Rechecks", instrument->nfiltered2, node, es);
}
