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
	pmr_table_scan_begin((PmrTableScan *) node, estate);
	pmr_table_scan_project((PmrTableScan *) node, node->ss.ps.plan->targetlist);
}

static inline bool
advance(PmrTableScan *state)
{
	while (pmr_table_scan_next(state))
	{
		if (pmr_table_scan_accepts(state))
			return true;
	}
	ExecClearTuple(state->node.ss.ss_ScanTupleSlot);
	return false;
}

/* ExecScan()'s access method, which is used only under EvalPlanQual. */
static TupleTableSlot *
next_for_recheck(ScanState *node)
{
	advance((PmrTableScan *) node);
	return node->ss_ScanTupleSlot;
}

static TupleTableSlot *
exec_scan(CustomScanState *node)
{
	if (unlikely(node->ss.ps.state->es_epq_active != NULL))
		return ExecScan(&node->ss, next_for_recheck, pmr_table_scan_recheck);
	return advance((PmrTableScan *) node) ? ExecProject(node->ss.ps.ps_ProjInfo) : NULL;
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
