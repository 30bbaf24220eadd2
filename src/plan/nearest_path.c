/*
 * nearest_path.c
 *	  Offering PmrNearest.
 *
 * The path is sorted by the query's first key alone.  If there are more, the
 * planner puts an incremental sort on top, which settles the ties.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "optimizer/pathnode.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "plan/cost.h"
#include "plan/key.h"
#include "plan/paths.h"
#include "plan/scan_plan.h"

/* An expression for the sort key that is a distance from the indexed geometry, or NULL. */
static Expr *
match_ordering(PlannerInfo *root, const PathKey *pathkey, IndexOptInfo *index)
{
	ListCell *cell;

	if (!pmr_pathkey_is_ascending(pathkey) || pathkey->pk_nulls_first ||
		pathkey->pk_eclass->ec_has_volatile ||
		get_op_opfamily_strategy(Float8LessOperator, pathkey->pk_opfamily) != BTLessStrategyNumber)
		return NULL;

	foreach(cell, pmr_eclass_members(pathkey->pk_eclass, index->rel))
	{
		const EquivalenceMember *member = lfirst(cell);
		PmrClause clause;
		PmrKey key;
		Expr *indexed;

		if (bms_equal(member->em_relids, index->rel->relids) &&
			pmr_parse_distance(member->em_expr, &clause) &&
			pmr_clause_key(root, &clause, index, &key, &indexed))
			return member->em_expr;
	}
	return NULL;
}

void
pmr_add_nearest_path(PlannerInfo *root, RelOptInfo *rel, IndexOptInfo *index)
{
	Expr *distance;
	Path *path;
	List *conditions;

	/* The planner ignores the order of a path that needs other relations' rows. */
	if (root->query_pathkeys == NIL || !bms_is_empty(rel->lateral_relids))
		return;
	distance = match_ordering(root, linitial(root->query_pathkeys), index);
	if (distance == NULL)
		return;

	path = &pmr_make_scan_path(root, index, NULL, distance)->path;
	path->pathkeys = list_make1(linitial(root->query_pathkeys));
	conditions = pmr_scan_conditions(path, index);
	pmr_cost_nearest(root, path, index, conditions, pmr_key_conditions(root, conditions, index),
					 distance);
	add_path(rel, path);
}
