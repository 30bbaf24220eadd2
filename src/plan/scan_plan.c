/*
 * scan_plan.c
 *	  The plan of a scan.
 *
 * The path holds no RestrictInfo.  The keys are found anew from the conditions when the
 * plan is made, because the planner may have replaced those meanwhile, with copies that
 * refer to one partition of an outer table.
 */
#include "postgres.h"

#include "optimizer/clauses.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"

#include "exec/nodes.h"
#include "plan/key.h"
#include "plan/key_columns.h"
#include "plan/scan_plan.h"

/* The table's own conditions that a partial index's predicate makes needless, as expressions. */
static List *
implied_by_index(const IndexOptInfo *index)
{
	if (index->indpred == NIL)
		return NIL;
	return extract_actual_clauses(
		list_difference_ptr(index->rel->baserestrictinfo, index->indrestrictinfo), false);
}

/*
 * The planner passes the conditions in the order in which they are to run.  Each that is not a
 * key goes with the next key, to run before it, or else after the last.
 */
static Plan *
make_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *tlist, List *conditions,
		  List *children)
{
	IndexOptInfo *index = linitial(path->custom_private);
	Expr *distance = lsecond(path->custom_private);
	List *implied = lthird(path->custom_private);
	List *keys = pmr_key_conditions(root, conditions, index);
	CustomScan *scan = makeNode(CustomScan);
	PmrScanPlan plan = {.index = index->indexoid,
						.keys = palloc(list_length(keys) * sizeof(PmrKey))};
	PmrClause order;
	ListCell *cell;

	foreach(cell, conditions)
	{
		RestrictInfo *condition = lfirst(cell);

		if (condition->pseudoconstant || list_member(implied, condition->clause))
			continue;
		if (list_member_ptr(keys, condition))
		{
			pmr_condition_key(root, condition, index, &plan.keys[plan.nkeys], &plan.indexed);
			plan.keys[plan.nkeys++].before = plan.after;
			plan.after = NIL;
		}
		else
			plan.after = lappend(plan.after, condition->clause);
	}
	if (distance != NULL && !(pmr_parse_distance(distance, &order) &&
							  pmr_clause_key(root, &order, index, &plan.order, &plan.indexed)))
		elog(ERROR, "the ordering of a nearest scan does not match its index");
	plan.order.clause = distance;
	pmr_match_key_columns(root, conditions, index, &plan.key_columns);

	scan->scan.scanrelid = rel->relid;
	scan->scan.plan.targetlist = tlist;
	scan->flags = path->flags;
	scan->methods = distance != NULL ? &pmr_nearest_methods : &pmr_scan_methods;
	pmr_pack_scan_plan(&plan, scan);
	return &scan->scan.plan;
}

static const CustomPathMethods path_methods = {.CustomName = "PmrScan",
											   .PlanCustomPath = make_plan};

CustomPath *
pmr_make_scan_path(PlannerInfo *root, IndexOptInfo *index, Relids outer, Expr *distance)
{
	RelOptInfo *rel = index->rel;
	CustomPath *custom = makeNode(CustomPath);
	Path *path = &custom->path;

	path->pathtype = T_CustomScan;
	path->parent = rel;
	path->pathtarget = rel->reltarget;
	path->param_info = get_baserel_parampathinfo(root, rel, bms_union(outer, rel->lateral_relids));
	path->rows = path->param_info != NULL ? path->param_info->ppi_rows : rel->rows;

	/* The planner has vouched for the table's own conditions, and for nothing else. */
	path->parallel_safe = rel->consider_parallel && is_parallel_safe(root, (Node *) distance) &&
						  (path->param_info == NULL ||
						   is_parallel_safe(root, (Node *) path->param_info->ppi_clauses));

	custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	custom->methods = &path_methods;
	custom->custom_private = list_make3(index, distance, implied_by_index(index));
	return custom;
}

List *
pmr_scan_conditions(const Path *path, const IndexOptInfo *index)
{
	if (path->param_info == NULL)
		return index->indrestrictinfo;
	return list_concat_copy(index->indrestrictinfo, path->param_info->ppi_clauses);
}
