/*
 * scan_node.c
 *	  PmrScan: the rows of one table that meet its conditions, in no order.
 */
#include "postgres.h"

#include "exec/nodes.h"
#include "exec/table_scan.h"

static void
begin_scan(CustomScanState *node, EState *estate, int eflags)
{
	PlanState *ps = &node->ss.ps;

	pmr_table_scan_begin((PmrTableScan *) node, estate);
	ps->ps_ProjInfo =
		ExecBuildProjectionInfo(ps->plan->targetlist, ps->ps_ExprContext, ps->ps_ResultTupleSlot,
								ps, RelationGetDescr(node->ss.ss_currentRelation));
}

static inline TupleTableSlot *
next_row(ScanState *node)
{
	PmrTableScan *state = (PmrTableScan *) node;

	while (pmr_table_scan_next(state))
	{
		if (pmr_table_scan_accepts(state))
			return node->ss_ScanTupleSlot;
	}
	return ExecClearTuple(node->ss_ScanTupleSlot);
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	if (unlikely(node->ss.ps.state->es_epq_active != NULL))
		return ExecScan(&node->ss, next_row, pmr_table_scan_recheck);
	return TTS_EMPTY(next_row(&node->ss)) ? NULL : ExecProject(node->ss.ps.ps_ProjInfo);
}

static const CustomExecMethods exec_methods = {.CustomName = "PmrScan",
											   .BeginCustomScan = begin_scan,
											   .ExecCustomScan = exec_scan,
											   .EndCustomScan = pmr_table_scan_end,
											   .ReScanCustomScan = pmr_table_scan_rescan,
											   .ExplainCustomScan = pmr_table_scan_explain};

static Node *
create_state(CustomScan *plan)
{
	return pmr_make_node_state(sizeof(PmrTableScan), &exec_methods);
}

const CustomScanMethods pmr_scan_methods = {.CustomName = "PmrScan",
											.CreateCustomScanState = create_state};
