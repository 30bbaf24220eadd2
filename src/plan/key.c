/*
 * key.c
 *	  From PmrClauses to keys.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"

#include "plan/key.h"

List *
pmr_usable_indexes(const RelOptInfo *rel)
{
	List *indexes = NIL;
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		if (pmr_is_our_index(index) && (index->indpred == NIL || index->predOK))
			indexes = lappend(indexes, index);
	}
	return indexes;
}

bool
pmr_is_plain_scan(PlannerInfo *root, RelOptInfo *rel)
{
	const RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);

	return rte->rtekind == RTE_RELATION && !rte->inh && rte->tablesample == NULL &&
		   !IS_DUMMY_REL(rel);
}

/* An ordering can hold calls that get their values above the scan, and have no Var to show it. */
static bool
is_computed_later(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, Aggref) || IsA(node, GroupingFunc) || IsA(node, WindowFunc) ||
		(IsA(node, FuncExpr) && ((FuncExpr *) node)->funcretset) ||
		(IsA(node, OpExpr) && ((OpExpr *) node)->opretset))
		return true;
	return expression_tree_walker(node, is_computed_later, context);
}

bool
pmr_is_fixed_during_scan(PlannerInfo *root, Expr *expression, IndexOptInfo *index)
{
	return expression == NULL || IsA(expression, Const) ||
		   (is_pseudo_constant_for_index(root, (Node *) expression, index) &&
			!is_computed_later((Node *) expression, NULL));
}

bool
pmr_clause_key(PlannerInfo *root, const PmrClause *clause, IndexOptInfo *index, PmrKey *key,
			   Expr **indexed)
{
	for (int side = 0; side < (clause->in_buffer ? 1 : 2); side++)
	{
		*key = (PmrKey){.test = clause->test,
						.geometry = clause->geometries[1 - side],
						.distance = clause->distance,
						.in_buffer = clause->in_buffer};
		key->test.commuted = side == 1;
		*indexed = clause->geometries[side];
		if ((side == 0 || pmr_commute(&key->test.predicate)) &&
			match_index_to_operand((Node *) *indexed, pmr_spatial_column(index), index) &&
			pmr_is_fixed_during_scan(root, key->geometry, index) &&
			pmr_is_fixed_during_scan(root, key->distance, index))
			return true;
	}
	return false;
}

bool
pmr_condition_key(PlannerInfo *root, RestrictInfo *condition, IndexOptInfo *index, PmrKey *key,
				  Expr **indexed)
{
	PmrClause clause;

	if (condition->pseudoconstant || !restriction_is_securely_promotable(condition, index->rel) ||
		!pmr_parse_condition(condition->clause, index->opfamily[pmr_spatial_column(index)],
							 &clause) ||
		!pmr_clause_key(root, &clause, index, key, indexed))
		return false;
	key->clause = condition->clause;
	return true;
}

List *
pmr_key_conditions(PlannerInfo *root, List *conditions, IndexOptInfo *index)
{
	List *matched = NIL;
	ListCell *cell;

	foreach(cell, conditions)
	{
		PmrKey key;
		Expr *indexed;

		/* Nearly every row is not NULL, so as a key that would only be more work. */
		if (pmr_condition_key(root, lfirst(cell), index, &key, &indexed) &&
			key.test.predicate != PMR_IS_NOT_NULL)
			matched = lappend(matched, lfirst(cell));
	}
	return matched;
}
