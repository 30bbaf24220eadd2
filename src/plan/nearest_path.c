/*
 * nearest_path.c
 *	  Planning the nearest scan.
 *
 * The path is sorted by the query's first key alone.  If there are more, the
 * planner puts an incremental sort on top, which settles the ties.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "plan/clause.h"
#include "plan/planner.h"

/*
 * What the scan costs, against an index scan that is otherwise alike.  The real
 * saving, of never measuring a whole row, grows with the rows' length, which the
 * planner does not know.  This is enough to win.
 */
#define COST_FACTOR 0.8

/*
 * The path's custom_private is the plan's custom_exprs, but with RestrictInfos to
 * recheck, followed by the plan's custom_private.
 */
static Plan *
make_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *tlist, List *conditions,
		  List *children)
{
	List *settled = list_nth(path->custom_private, PMR_NEAREST_RECHECKS);
	CustomScan *scan = makeNode(CustomScan);

	scan->scan.scanrelid = rel->relid;
	scan->scan.plan.targetlist = tlist;
	scan->scan.plan.qual = extract_actual_clauses(list_difference_ptr(conditions, settled), false);
	scan->flags = path->flags;
	scan->methods = &pmr_nearest_methods;
	scan->custom_exprs = list_make3(list_nth(path->custom_private, PMR_NEAREST_DISTANCE),
									list_nth(path->custom_private, PMR_NEAREST_ARGUMENTS),
									extract_actual_clauses(settled, false));
	scan->custom_private = llast(path->custom_private);
	return &scan->scan.plan;
}

static const CustomPathMethods path_methods = {.CustomName = "PmrNearest",
											   .PlanCustomPath = make_plan};

/* Finds an expression for the sort key that is a distance from the indexed geometry. */
static bool
match_ordering(PlannerInfo *root, const PathKey *pathkey, IndexOptInfo *index, Expr **distance,
			   Expr **indexed, PmrKey *key)
{
	ListCell *cell;

	if (!pmr_pathkey_is_ascending(pathkey) || pathkey->pk_nulls_first ||
		pathkey->pk_eclass->ec_has_volatile ||
		get_op_opfamily_strategy(Float8LessOperator, pathkey->pk_opfamily) != BTLessStrategyNumber)
		return false;
	foreach(cell, pmr_eclass_members(pathkey->pk_eclass, index->rel))
	{
		const EquivalenceMember *member = lfirst(cell);
		PmrClause clause;

		if (!bms_equal(member->em_relids, index->rel->relids) ||
			!pmr_parse_distance(member->em_expr, &clause))
			continue;
		for (int side = 0; side < 2; side++)
		{
			*distance = member->em_expr;
			*indexed = clause.geometries[side];
			if (pmr_distance_key(root, &clause, side, index, key))
				return true;
		}
	}
	return false;
}

void
pmr_add_nearest_path(PlannerInfo *root, RelOptInfo *rel, IndexOptInfo *index)
{
	Expr *distance;
	Expr *indexed;
	PmrKey order;
	List *arguments;
	List *strategies;
	List *settled = NIL;
	List *index_clauses = NIL;
	IndexPath *model;
	CustomPath *path;
	ListCell *cell;

	if (root->query_pathkeys == NIL || !bms_is_empty(rel->lateral_relids) ||
		!match_ordering(root, linitial(root->query_pathkeys), index, &distance, &indexed, &order))
		return;
	arguments = list_make1(order.argument);
	strategies = list_make1_int(order.strategy);

	foreach(cell, index->indrestrictinfo)
	{
		RestrictInfo *info = lfirst(cell);
		IndexClause *clause;
		PmrKey key;

		if (info->pseudoconstant || !restriction_is_securely_promotable(info, rel) ||
			!pmr_match_condition(root, info->clause, index, &key))
			continue;
		arguments = lappend(arguments, key.argument);
		strategies = lappend_int(strategies, key.strategy);
		if (!key.lossy)
			settled = lappend(settled, info);

		clause = makeNode(IndexClause);
		clause->rinfo = info;
		clause->indexquals =
			list_make1(make_simple_restrictinfo(root, pmr_key_clause(&key, indexed, index)));
		clause->lossy = key.lossy;
		index_clauses = lappend(index_clauses, clause);
	}

	model = create_index_path(root, index, index_clauses,
							  list_make1(pmr_key_clause(&order, indexed, index)), list_make1_int(0),
							  list_make1(linitial(root->query_pathkeys)), ForwardScanDirection,
							  false, NULL, 1, false);
	path = makeNode(CustomPath);
	path->path = model->path;
	path->path.type = T_CustomPath;
	path->path.pathtype = T_CustomScan;
	path->path.startup_cost *= COST_FACTOR;
	path->path.total_cost *= COST_FACTOR;
	path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	path->methods = &path_methods;
	path->custom_private = list_make4(list_make1(distance), arguments, settled,
									  list_make2(list_make1_oid(index->indexoid), strategies));
	add_path(rel, &path->path);
}
