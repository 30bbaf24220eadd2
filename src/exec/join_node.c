/*
 * join_node.c
 *	  Running the tree join.
 *
 * The indexes supply candidate pairs, and settle those that they can.  The rest
 * go through the 1-object filter and MinDist here, on shapes that each side keeps.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "compat.h"
#include "exec/join_side.h"
#include "exec/nodes.h"
#include "geom/area.h"
#include "geom/filter.h"
#include "postgis/probe.h"

typedef struct TreeJoinState
{
	CustomScanState custom;
	PmrJoinSide sides[PMR_SIDES];
	ExprState *clause;
	ExprState *distance;
	int ask;

	PmrJoin *join; /* NULL under plain EXPLAIN */
	bool started;
	bool exhausted;
	const PmrBatch *batch;
	int next;
	bool grew; /* the sides have allocated since their memory was last checked */

	PmrCounters counters;
	PmrCounters reported; /* the part of that which has been added to pmr_work */
	int64 rechecks;
} TreeJoinState;

static void
begin_join(CustomScanState *node, EState *estate, int eflags)
{
	TreeJoinState *state = (TreeJoinState *) node;
	const CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	List *numbers = pmr_plan_private(node, PMR_JOIN_NUMBERS);
	List *distance = pmr_plan_expressions(node, PMR_JOIN_DISTANCE);
	TupleTableSlot *tuple = node->ss.ss_ScanTupleSlot;
	int rti = -1;

	state->ask = list_nth_int(numbers, PMR_JOIN_ASK);
	state->clause = ExecInitQual(pmr_plan_expressions(node, PMR_JOIN_CLAUSE), &node->ss.ps);
	state->distance = distance ? ExecInitExpr(linitial(distance), &node->ss.ps) : NULL;
	node->ss.ps.ps_ExprContext->ecxt_scantuple = ExecStoreAllNullTuple(tuple);

	/* The scan tuple is rewritten in place, so it must never be the one that is passed up. */
	if (node->ss.ps.ps_ProjInfo == NULL)
		node->ss.ps.ps_ProjInfo =
			ExecBuildProjectionInfo(plan->scan.plan.targetlist, node->ss.ps.ps_ExprContext,
									node->ss.ps.ps_ResultTupleSlot, &node->ss.ps, NULL);

	for (int i = 0; i < PMR_SIDES; i++)
	{
		int which = i ^ list_nth_int(numbers, PMR_JOIN_REVERSED);
		PmrJoinSide *side = &state->sides[which];

		rti = bms_next_member(plan->custom_relids, rti);
		side->filter =
			ExecInitQual(pmr_plan_expressions(node, PMR_JOIN_FILTERS + which), &node->ss.ps);
		side->geometry = ExecInitExpr(
			list_nth(pmr_plan_expressions(node, PMR_JOIN_GEOMETRIES), which), &node->ss.ps);
		if (!(eflags & EXEC_FLAG_EXPLAIN_ONLY))
			pmr_side_open(side, &node->ss, rti,
						  list_nth_oid(pmr_plan_private(node, PMR_JOIN_INDEXES), which),
						  list_nth_int(numbers, PMR_JOIN_OUTPUT_COLUMNS));
	}
	if (!(eflags & EXEC_FLAG_EXPLAIN_ONLY))
		state->join =
			pmr_join_create(&state->sides[0].read, &state->sides[1].read, &state->counters);
}

static void
start(TreeJoinState *state)
{
	Datum distance = Float8GetDatum(0);

	state->started = true;
	state->exhausted = false;
	state->batch = NULL;
	if (state->distance != NULL)
		distance = ExecEvalExprSwitchContext(state->distance, state->custom.ss.ps.ps_ExprContext,
											 &state->exhausted);
	if (state->exhausted)
		return;
	if (pmr_ask_arbiter(state->ask) == PMR_BY_EXACT)
		pmr_check_distance(DatumGetFloat8(distance));
	pmr_join_start(state->join, state->ask, DatumGetFloat8(distance));
}

static void
report_counters(TreeJoinState *state)
{
	pmr_work.blocks_visited += state->counters.blocks_visited - state->reported.blocks_visited;
	pmr_work.box_rejects += state->counters.box_rejects - state->reported.box_rejects;
	pmr_work.zero_object_hits +=
		state->counters.zero_object_hits - state->reported.zero_object_hits;
	pmr_work.one_object_hits += state->counters.one_object_hits - state->reported.one_object_hits;
	pmr_work.mindist_calls += state->counters.mindist_calls - state->reported.mindist_calls;
	state->reported = state->counters;
}

static bool
next_batch(TreeJoinState *state)
{
	const PmrBatch *batch = state->batch = state->exhausted ? NULL : pmr_join_next(state->join);

	report_counters(state);
	state->exhausted = batch == NULL;
	state->next = 0;
	for (int i = 0; batch != NULL && i < PMR_SIDES; i++)
	{
		if (i > 0 || batch->new_first_chain)
			memset(state->sides[i].current, 0, batch->chains[i].count * sizeof(PmrJoinRow *));
	}
	return batch != NULL;
}

/* A pair can take more than its share, for as long as it is being dealt with. */
static void
limit_memory(TreeJoinState *state)
{
	Size first = MemoryContextMemAllocated(state->sides[0].memory, false);
	Size second = MemoryContextMemAllocated(state->sides[1].memory, false);

	if (first + second > PMR_JOIN_ROW_MEMORY)
		pmr_side_forget(&state->sides[second > first]);
	else
		state->grew = false;
}

static inline PmrJoinRow *
row_of(TreeJoinState *state, const PmrCandidate *candidate, int which)
{
	PmrJoinSide *side = &state->sides[which];
	int entry = candidate->entries[which];

	if (side->current[entry] == NULL)
	{
		side->current[entry] = pmr_side_row(side, state->batch->chains[which].items[entry].row);
		state->grew = true;
	}
	return side->current[entry];
}

static PmrVerdict
measure(TreeJoinState *state, const PmrCandidate *candidate, PmrJoinRow *rows[PMR_SIDES])
{
	const PmrRadius *radius = &state->batch->radius;
	PmrBox boxes[PMR_SIDES];
	int larger;
	const PmrShape *shape;
	double sure2;

	for (int i = 0; i < PMR_SIDES; i++)
		boxes[i] = pmr_entry_box(&state->batch->chains[i],
								 &state->batch->chains[i].items[candidate->entries[i]]);
	larger = pmr_box_extent(&boxes[1]) > pmr_box_extent(&boxes[0]);
	state->grew |= rows[0]->shape == NULL || rows[1]->shape == NULL;
	shape = pmr_side_shape(&state->sides[larger], rows[larger]);

	/* The first shape may be nowhere near the second's box, though the boxes are near. */
	if (pmr_area_within(shape, &boxes[1 - larger], radius) == PMR_NO)
	{
		state->counters.box_rejects++;
		return PMR_NO;
	}
	sure2 = pmr_sure2_despite(radius, pmr_float4_overhang(&boxes[1 - larger]));
	if (sure2 >= 0 && pmr_shape_passes_one_object(shape, &boxes[1 - larger], sure2))
	{
		state->counters.one_object_hits++;
		return PMR_YES;
	}
	state->counters.mindist_calls++;
	return pmr_shapes_within(shape, pmr_side_shape(&state->sides[1 - larger], rows[1 - larger]),
							 radius);
}

static inline bool
matches(TreeJoinState *state, const PmrCandidate *candidate, PmrJoinRow *rows[PMR_SIDES])
{
	PmrVerdict verdict = PMR_MAYBE;

	if (candidate->state == PMR_PAIR_MATCHES)
		return true;
	if (candidate->state == PMR_PAIR_TO_MEASURE)
		verdict = measure(state, candidate, rows);
	if (verdict != PMR_MAYBE)
		return verdict == PMR_YES;

	CHECK_FOR_INTERRUPTS();
	state->rechecks++;
	for (int i = 0; i < PMR_SIDES; i++)
		pmr_side_load(&state->sides[i], rows[i]);
	return ExecQualAndReset(state->clause, state->custom.ss.ps.ps_ExprContext);
}

static TupleTableSlot *
exec_join(CustomScanState *node)
{
	TreeJoinState *state = (TreeJoinState *) node;
	PlanState *ps = &node->ss.ps;

	if (!state->started)
		start(state);
	while ((state->batch != NULL && state->next < state->batch->count) || next_batch(state))
	{
		const PmrCandidate *candidate = &state->batch->candidates[state->next++];
		PmrJoinRow *rows[PMR_SIDES];

		if (state->grew)
			limit_memory(state);
		rows[0] = row_of(state, candidate, 0);
		if (!rows[0]->passes)
			continue;
		rows[1] = row_of(state, candidate, 1);
		if (!rows[1]->passes || !matches(state, candidate, rows))
			continue;

		ResetExprContext(ps->ps_ExprContext);
		for (int i = 0; i < PMR_SIDES; i++)
			pmr_side_output(&state->sides[i], rows[i], node->ss.ss_ScanTupleSlot);
		if (ExecQual(ps->qual, ps->ps_ExprContext))
			return ExecProject(ps->ps_ProjInfo);
		InstrCountFiltered1(state, 1);
	}
	return NULL;
}

static void
rescan(CustomScanState *node)
{
	TreeJoinState *state = (TreeJoinState *) node;

	/* The tables' conditions may have new parameters. */
	for (int i = 0; state->started && i < PMR_SIDES; i++)
		pmr_side_forget(&state->sides[i]);
	state->started = false;
}

static void
end_join(CustomScanState *node)
{
	TreeJoinState *state = (TreeJoinState *) node;

	report_counters(state);
	for (int i = 0; state->join != NULL && i < PMR_SIDES; i++)
		pmr_side_close(&state->sides[i]);
}

static void
explain(CustomScanState *node, List *ancestors, ExplainState *es)
{
	TreeJoinState *state = (TreeJoinState *) node;
	List *indexes = pmr_plan_private(node, PMR_JOIN_INDEXES);

	pmr_explain_index("Index Name", linitial_oid(indexes), es);
	pmr_explain_index("Inner Index Name", lsecond_oid(indexes), es);
	pmr_explain_expressions("Join Cond", pmr_plan_expressions(node, PMR_JOIN_CLAUSE), node,
							ancestors, es);
	pmr_explain_expressions("Outer Filter", pmr_plan_expressions(node, PMR_JOIN_FILTERS), node,
							ancestors, es);
	pmr_explain_expressions("Inner Filter", pmr_plan_expressions(node, PMR_JOIN_FILTERS + 1), node,
							ancestors, es);
	if (!es->analyze)
		return;
	ExplainPropertyInteger("Box Rejects", NULL, state->counters.box_rejects, es);
	ExplainPropertyInteger("Zero-Object Hits", NULL, state->counters.zero_object_hits, es);
	ExplainPropertyInteger("One-Object Hits", NULL, state->counters.one_object_hits, es);
	ExplainPropertyInteger("MinDist Calls", NULL, state->counters.mindist_calls, es);
	ExplainPropertyInteger("Rechecks", NULL, state->rechecks, es);
}

static const CustomExecMethods exec_methods = {.CustomName = "PmrTreeJoin",
											   .BeginCustomScan = begin_join,
											   .ExecCustomScan = exec_join,
											   .EndCustomScan = end_join,
											   .ReScanCustomScan = rescan,
											   .ExplainCustomScan = explain};

static Node *
create_state(CustomScan *plan)
{
	TreeJoinState *state = (TreeJoinState *) newNode(sizeof(TreeJoinState), T_CustomScanState);

	state->custom.methods = &exec_methods;
	return (Node *) state;
}

const CustomScanMethods pmr_join_methods = {"PmrTreeJoin", create_state};
