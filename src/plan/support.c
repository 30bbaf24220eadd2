/*
 * support.c
 *	  Answers to the planner's questions about our functions.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"

#include "plan/catalog.h"
#include "plan/clause.h"
#include "plan/planner.h"

/* Turns a <&> pmr_buffer(b, d) into pmr_dwithin(a, b, d), which either side's index can serve. */
static Node *
simplify(const FuncExpr *call)
{
	const PmrCatalog *ours = pmr_catalog();
	int side = call->funcid == ours->within_buffer;
	const FuncExpr *buffer;

	if (call->funcid != ours->within_buffer && call->funcid != ours->buffer_reaches)
		return NULL;
	buffer = list_nth(call->args, side);
	if (!IsA(buffer, FuncExpr) || buffer->funcid != ours->make_buffer)
		return NULL;
	return (Node *) makeFuncExpr(ours->dwithin, BOOLOID,
								 lcons(list_nth(call->args, 1 - side), list_copy(buffer->args)),
								 InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
}

static Node *
index_condition(SupportRequestIndexCondition *request)
{
	Expr *expression = (Expr *) request->node;
	PmrClause clause;
	PmrKey key;

	if (IsA(expression, FuncExpr))
	{
		Expr *real = pmr_disguised_clause(request->funcid, ((FuncExpr *) expression)->args);

		expression = real != NULL ? real : expression;
	}
	if (!pmr_is_our_index(request->index) || request->indexarg > 1 ||
		!pmr_parse_condition(expression, &clause) ||
		!pmr_condition_key(request->root, &clause, request->indexarg, request->index, &key))
		return NULL;
	request->lossy = key.lossy;
	return (Node *) list_make1(
		pmr_key_clause(&key, clause.geometries[request->indexarg], request->index));
}

static Node *
selectivity(SupportRequestSelectivity *request)
{
	Expr *real = pmr_disguised_clause(request->funcid, request->args);

	if (real != NULL)
		request->selectivity = clause_selectivity(request->root, (Node *) real, request->varRelid,
												  request->jointype, request->sjinfo);
	else if (request->is_join)
		request->selectivity =
			pmr_join_selectivity(request->root, request->args, request->jointype, request->sjinfo);
	else
		request->selectivity =
			pmr_restriction_selectivity(request->root, request->args, request->varRelid);
	return (Node *) request;
}

Node *
pmr_support_request(Node *request)
{
	if (IsA(request, SupportRequestSimplify))
		return simplify(((SupportRequestSimplify *) request)->fcall);
	if (IsA(request, SupportRequestIndexCondition))
		return index_condition((SupportRequestIndexCondition *) request);
	if (IsA(request, SupportRequestSelectivity))
		return selectivity((SupportRequestSelectivity *) request);
	return NULL;
}
