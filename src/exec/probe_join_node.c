/*
 * probe_join_node.c
 *	  PmrProbeJoin: a search of one table's index for each row of any outer plan.
 *
 * It is a nested loop that keeps, from one search to the next, the part of the index that
 * it has read and the rows that it has fetched.  It serves inner, left, semi and anti
 * joins, keeps the outer plan's order, and runs in parallel if that plan does.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "exec/join.h"
#include "exec/join_memory.h"
#include "exec/nodes.h"

typedef struct ProbeJoinState
{
	PmrJoinNode join;
	PlanState *outer;
	ExprState *filter; /* in an outer join, the conditions on its output */
	PmrKeyColumnsState *key_columns;
	bool searching; /* the present outer row may have more matches */
	bool matched;	/* it has had one, or needs no row of NULLs for another reason */
} ProbeJoinState;

static void
begin_join(CustomScanState *node, EState *estate, int eflags)
{
	ProbeJoinState *state = (ProbeJoinState *) node;

	pmr_join_node_begin(&state->join, estate);
	state->filter = ExecInitQual(state->join.plan.filter, &node->ss.ps);
	state->key_columns = pmr_key_columns_init(&state->join.plan.key_columns, &node->ss.ps);
	state->outer =
		ExecInitNode(linitial(((CustomScan *) node->ss.ps.plan)->custom_plans), estate, eflags);
	node->custom_ps = list_make1(state->outer);
	state->matched = true;
}

/* Puts the next outer row in the scan tuple, and starts its search. */
static inline bool
next_outer_row(ProbeJoinState *state)
{
	PmrJoinNode *join = &state->join;
	PmrJoinSide *side = &join->sides[1];
	TupleTableSlot *tuple = join->node.ss.ss_ScanTupleSlot;
	TupleTableSlot *outer = ExecProcNode(state->outer);

	if (TupIsNull(outer))
		return false;
	slot_getsomeattrs(outer, side->first_column);
	for (int i = 0; i < side->first_column; i++)
	{
		tuple->tts_values[i] = outer->tts_values[i];
		tuple->tts_isnull[i] = outer->tts_isnull[i];
	}

	if (unlikely(side->search == NULL))
	{
		pmr_side_open(side, join->plan.sides[1].index, PMR_PROBED_INDEX_MEMORY,
					  PMR_KEPT_ROW_MEMORY);
		side->may_skip = true;
	}
	pgstat_count_index_scan(side->fetcher.index);
	pmr_reset_tuple_memory(join->key_context);
	state->matched = false;
	state->searching = pmr_key_set_query(&join->key, join->key_context, &side->query);
	if (state->searching)
	{
		pmr_read_roots(&side->read);
		if (state->key_columns != NULL)
		{
			PmrKeySet keys;

			pmr_key_columns_evaluate(state->key_columns, join->key_context, &keys);
			pmr_select_keys(&side->read, &keys);
		}
		pmr_search_start(side->search, &side->query);
	}
	return true;
}

/*
 * Leaves the next row of the join in the scan tuple, or returns false at the end.  An inner or
 * left join returns every match of an outer row, and a semi join the first.  An anti join drops
 * the outer row at its first match.  If there is none, a left or anti join returns it with
 * NULLs.
 */
static inline bool
next_joined_row(ProbeJoinState *state)
{
	PmrJoinNode *join = &state->join;
	JoinType type = join->plan.type;

	for (;;)
	{
		if (state->searching && pmr_join_next_match(join))
		{
			state->matched = true;
			state->searching = type == JOIN_INNER || type == JOIN_LEFT;
			if (type != JOIN_ANTI)
				return true;
		}
		state->searching = false;

		if (!state->matched && (type == JOIN_LEFT || type == JOIN_ANTI))
		{
			const PmrJoinSide *side = &join->sides[1];

			memset(&join->node.ss.ss_ScanTupleSlot->tts_isnull[side->first_column], true,
				   side->ncolumns);
			state->matched = true;
			return true;
		}
		state->matched = true;
		CHECK_FOR_INTERRUPTS();
		if (!next_outer_row(state))
			return false;
	}
}

static TupleTableSlot *
exec_join(CustomScanState *node)
{
	ProbeJoinState *state = (ProbeJoinState *) node;

	while (next_joined_row(state))
	{
		pmr_reset_tuple_memory(node->ss.ps.ps_ExprContext);
		if (pmr_join_filter_passes(&state->join, state->filter))
			return ExecProject(node->ss.ps.ps_ProjInfo);
	}
	pmr_side_unpin(&state->join.sides[1]);
	return NULL;
}

/* The kept rows stay good, unless a parameter of the table's conditions may have changed. */
static void
rescan(CustomScanState *node)
{
	ProbeJoinState *state = (ProbeJoinState *) node;
	PmrJoinSide *side = &state->join.sides[1];

	state->searching = false;
	state->matched = true;
	if (node->ss.ps.chgParam != NULL)
	{
		UpdateChangedParamSet(state->outer, node->ss.ps.chgParam);
		if (side->search != NULL && side->filter != NULL)
			pmr_side_forget(side);
	}
	if (state->outer->chgParam == NULL)
		ExecReScan(state->outer);
}

static void
end_join(CustomScanState *node)
{
	ProbeJoinState *state = (ProbeJoinState *) node;

	pmr_side_close(&state->join.sides[1]);
	ExecEndNode(state->outer);
}

static void
explain(CustomScanState *node, List *ancestors, ExplainState *es)
{
	static const char *const types[] = {
		[JOIN_INNER] = "Inner", [JOIN_LEFT] = "Left", [JOIN_SEMI] = "Semi", [JOIN_ANTI] = "Anti"};
	PmrJoinNode *join = (PmrJoinNode *) node;

	ExplainPropertyText("Join Type", types[join->plan.type], es);
	pmr_explain_index("Index Name", join->plan.sides[1].index, es);
	pmr_join_explain(join, ancestors, es);
}

static const CustomExecMethods exec_methods = {.CustomName = "PmrProbeJoin",
											   .BeginCustomScan = begin_join,
											   .ExecCustomScan = exec_join,
											   .EndCustomScan = end_join,
											   .ReScanCustomScan = rescan,
											   .ExplainCustomScan = explain};

static Node *
create_state(CustomScan *plan)
{
	return pmr_make_node_state(sizeof(ProbeJoinState), &exec_methods);
}

const CustomScanMethods pmr_probe_join_methods = {.CustomName = "PmrProbeJoin",
												  .CreateCustomScanState = create_state};
