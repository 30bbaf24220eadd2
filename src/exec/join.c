/*
 * join.c
 *	  Testing a pair of rows.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "exec/join.h"

void
pmr_join_node_begin(PmrJoinNode *join, EState *estate)
{
	ScanState *node = &join->node.ss;
	PlanState *ps = &node->ps;
	PmrJoinPlan *plan = &join->plan;

	pmr_unpack_join_plan((CustomScan *) ps->plan, plan);
	pmr_key_init(&join->key, &plan->key, ps);
	join->after = ExecInitQual(plan->after, ps);
	pmr_side_init(&join->sides[1], node, &plan->sides[1], plan->sides[0].ncolumns, plan->key.test);

	pmr_shape_init(&join->scratch);
	join->key_context = CreateExprContext(estate);
	join->key_context->ecxt_scantuple = ps->ps_ExprContext->ecxt_scantuple =
		ExecStoreAllNullTuple(node->ss_ScanTupleSlot);

	/* The scan tuple is rewritten in place, so it must never be the one that is passed up. */
	if (ps->ps_ProjInfo == NULL)
		ps->ps_ProjInfo = ExecBuildProjectionInfo(ps->plan->targetlist, ps->ps_ExprContext,
												  ps->ps_ResultTupleSlot, ps, NULL);
}

bool
pmr_join_screen(PmrJoinNode *join, PmrJoinSide *side, PmrJoinRow *row)
{
	bool isnull;
	Datum geometry = pmr_side_geometry(side, row, join->node.ss.ps.ps_ExprContext, &isnull);

	return !isnull && pmr_screen(&side->query, geometry, &join->scratch);
}

/*
 * The cheapest way comes first.  A shape that can be kept is compared.  One that is too large is
 * deferred if the q-edges have not been tried, and otherwise read and compared if that may help.
 * What is still in doubt, and every row of a lossy key, goes to the query's own function.
 */
bool
pmr_join_settle(PmrJoinNode *join, PmrJoinSide *side, PmrJoinRow *row, PmrCertainty certainty)
{
	const PmrShape *shape = NULL;
	Datum geometry;
	bool isnull;

	if (!side->test.lossy && pmr_compares_shapes(&side->test))
	{
		shape = pmr_side_kept_shape(side, row);
		if (shape == NULL && certainty == PMR_BY_BOX && pmr_search_defer(side->search, row->tid))
			return false;
		if (shape == NULL && pmr_is_worth_comparing(&side->test, certainty, true))
			shape = pmr_side_shape(side, row);
	}
	if (shape != NULL)
	{
		PmrVerdict verdict = pmr_compare(&side->query, shape);

		if (verdict != PMR_MAYBE)
			return verdict == PMR_YES;
	}
	geometry = pmr_side_geometry(side, row, join->node.ss.ps.ps_ExprContext, &isnull);
	return pmr_key_recheck(&join->key, &join->node.ss.ps, &side->query, shape, geometry);
}

bool
pmr_join_next_match(PmrJoinNode *join)
{
	PmrJoinSide *side = &join->sides[1];
	PmrMatch match;

	while (pmr_search_next(side->search, &match))
	{
		PmrJoinRow *row;

		CHECK_FOR_INTERRUPTS();
		if (side->unkept > 0)
			pmr_fetch_ahead(&side->fetcher, &side->search->batch);
		row = pmr_side_row(side, &match.row);
		if (row->passes == PMR_NO)
			continue;
		pmr_reset_tuple_memory(join->node.ss.ps.ps_ExprContext);
		if (match.certainty == PMR_UNSCREENED && !pmr_join_screen(join, side, row))
			continue;
		if (!pmr_side_passes(side, row) || !pmr_join_filter_passes(join, join->key.before))
			continue;
		if ((match.certainty != PMR_SURE || side->test.lossy) &&
			!pmr_join_settle(join, side, row, match.certainty))
			continue;
		if (pmr_join_filter_passes(join, join->after))
			return true;
	}
	return false;
}

void
pmr_join_explain(PmrJoinNode *join, List *ancestors, ExplainState *es)
{
	CustomScanState *node = &join->node;
	const PmrJoinPlan *plan = &join->plan;
	const Instrumentation *instrument = node->ss.ps.instrument;
	List *filter = list_concat_copy(plan->key.before, plan->after);

	pmr_explain_expressions("Key Cond", pmr_key_columns_clauses(&plan->key_columns), node,
							ancestors, es);
	pmr_explain_expressions("Join Cond", list_make1(plan->key.clause), node, ancestors, es);
	pmr_explain_expressions("Outer Filter", plan->sides[0].filter, node, ancestors, es);
	pmr_explain_expressions("Inner Filter", plan->sides[1].filter, node, ancestors, es);
	pmr_explain_expressions("Join Filter", filter, node, ancestors, es);
	pmr_explain_expressions("Filter", plan->filter, node, ancestors, es);
	if (instrument == NULL)
		return;
	if (filter != NIL || plan->filter != NIL)
		pmr_explain_count("Rows Removed by Filter", instrument->nfiltered1, node, es);
	pmr_explain_count("Rechecks", instrument->nfiltered2, node, es);
}
