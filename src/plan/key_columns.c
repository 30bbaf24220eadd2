/*
 * key_columns.c
 *	  Recognising the conditions that fix a key column.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"

#include "plan/key.h"
#include "plan/key_columns.h"
#include "storage/columns.h"

/* One of an index's key columns. */
typedef struct Column
{
	PlannerInfo *root;
	IndexOptInfo *index;
	int number;
} Column;

static bool
is_column(const Column *column, Node *operand)
{
	return match_index_to_operand(operand, column->number, column->index);
}

/*
 * Under another collation than the index's, values that hash differently might be equal.  But
 * all deterministic ones compare text by its bytes, and "owner = current_user" is under "C".
 */
static bool
collations_agree(Oid key_type, Oid of_index, Oid of_condition)
{
	if (!OidIsValid(of_index) || of_index == of_condition)
		return true;
	return key_type == TEXTOID && OidIsValid(of_condition) &&
		   get_collation_isdeterministic(of_index) && get_collation_isdeterministic(of_condition);
}

/*
 * Whether "left OPERATOR right" fixes the column.  If so, sets the match's value and hash
 * function.
 */
static bool
match_equality(const Column *column, Oid operator_oid, Oid collation, Node *left, Expr *right,
			   PmrKeyColumn *match)
{
	const TargetEntry *entry = list_nth(column->index->indextlist, column->number);
	Oid type =
		pmr_key_type(column->index->opcintype[column->number], exprType((Node *) entry->expr));

	if (!OidIsValid(operator_oid) || !is_column(column, left) ||
		!collations_agree(type, match->collation, collation) ||
		!pmr_is_fixed_during_scan(column->root, right, column->index))
		return false;
	match->value = right;
	match->hash_function = pmr_operand_hash_function(type, operator_oid, match->collation);
	return OidIsValid(match->hash_function);
}

/* The planner turns "flag = true" into "flag", and "flag = false" into "NOT flag". */
static bool
match_boolean(const Column *column, Expr *clause, PmrKeyColumn *match)
{
	bool value = !is_notclause(clause);

	if (IsA(clause, BooleanTest))
	{
		const BooleanTest *test = (const BooleanTest *) clause;

		if (test->booltesttype != IS_TRUE && test->booltesttype != IS_FALSE)
			return false;
		value = test->booltesttype == IS_TRUE;
		clause = test->arg;
	}
	else if (!value)
		clause = get_notclausearg(clause);
	return match_equality(column, BooleanEqualOperator, InvalidOid, (Node *) clause,
						  (Expr *) makeBoolConst(value, false), match);
}

/* Whether a condition fixes the column: as a boolean, by IS NULL, by = ANY, or by an equality. */
static bool
match_clause(const Column *column, Expr *clause, PmrKeyColumn *match)
{
	*match = (PmrKeyColumn){.clause = clause,
							.collation = column->index->indexcollations[column->number]};
	if (match_boolean(column, clause, match))
		return true;
	if (IsA(clause, NullTest))
	{
		const NullTest *test = (const NullTest *) clause;

		return test->nulltesttype == IS_NULL && !test->argisrow &&
			   is_column(column, (Node *) test->arg);
	}
	if (IsA(clause, ScalarArrayOpExpr))
	{
		const ScalarArrayOpExpr *any = (const ScalarArrayOpExpr *) clause;

		match->is_array = true;
		return any->useOr && match_equality(column, any->opno, any->inputcollid,
											linitial(any->args), lsecond(any->args), match);
	}
	if (IsA(clause, OpExpr) && list_length(((OpExpr *) clause)->args) == 2)
	{
		const OpExpr *call = (const OpExpr *) clause;

		return match_equality(column, call->opno, call->inputcollid, linitial(call->args),
							  lsecond(call->args), match) ||
			   match_equality(column, get_commutator(call->opno), call->inputcollid,
							  lsecond(call->args), linitial(call->args), match);
	}
	return false;
}

/* The condition that best fixes the column, or NULL.  One value is better than an array of them. */
static RestrictInfo *
match_column(const Column *column, List *conditions, PmrKeyColumn *best)
{
	RestrictInfo *found = NULL;
	ListCell *cell;

	foreach(cell, conditions)
	{
		RestrictInfo *condition = lfirst(cell);
		PmrKeyColumn match;

		if (condition->pseudoconstant ||
			!restriction_is_securely_promotable(condition, column->index->rel) ||
			!match_clause(column, condition->clause, &match))
			continue;
		found = condition;
		*best = match;
		if (!match.is_array)
			break;
	}
	return found;
}

List *
pmr_match_key_columns(PlannerInfo *root, List *conditions, IndexOptInfo *index, PmrKeyColumns *plan)
{
	PmrKeyColumn matches[INDEX_MAX_KEYS];
	List *matched = NIL;

	for (int number = 0; number < index->nkeycolumns; number++)
	{
		RestrictInfo *condition;

		if (!pmr_is_key_column(index->opcintype[number]))
			continue;
		condition = match_column(&(Column){.root = root, .index = index, .number = number},
								 conditions, &matches[list_length(matched)]);
		if (condition == NULL)
			return NIL;
		matched = lappend(matched, condition);
	}
	if (plan != NULL && matched != NIL)
	{
		plan->count = list_length(matched);
		plan->columns = palloc(plan->count * sizeof(PmrKeyColumn));
		memcpy(plan->columns, matches, plan->count * sizeof(PmrKeyColumn));
	}
	return matched;
}
