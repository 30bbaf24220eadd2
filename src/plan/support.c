/*
 * support.c
 *	  Answers to the planner's questions about our functions, and about disguised conditions.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "plan/disguise.h"
#include "plan/key.h"
#include "plan/selectivity.h"
#include "plan/support.h"
#include "postgis/probe.h"

/*
 * Turns a use of <&> into a call of the same function.  As an operator of the index it would
 * be rechecked ahead of the query's other conditions.  As a function it comes to
 * index_condition(), and stays among them.
 */
static Node *
simplify(const FuncExpr *call)
{
	const PmrCatalog *ours = pmr_catalog();

	if (call->funcid != ours->intersects && call->funcid != ours->within_buffer &&
		call->funcid != ours->buffer_reaches)
		return NULL;
	return (Node *) makeFuncExpr(call->funcid, BOOLOID, call->args, InvalidOid, InvalidOid,
								 COERCE_EXPLICIT_CALL);
}

static Expr *
text_constant(const char *text)
{
	return (Expr *) makeConst(TEXTOID, -1, InvalidOid, -1, CStringGetTextDatum(text), false, false);
}

/* The key as a row of type pmr_condition or pmr_geography_condition. */
static Expr *
make_condition(const PmrKey *key, Expr *distance)
{
	RowExpr *row = makeNode(RowExpr);

	/* In the order of PmrConditionField. */
	row->args = list_make4(text_constant(pmr_predicate_name(key->test.predicate)), key->geometry,
						   distance, text_constant(pmr_rules_name(&key->test)));
	row->row_typeid = pmr_is_geodetic(&key->test) ? pmr_catalog()->geography_condition_type
												  : pmr_catalog()->condition_type;
	row->row_format = COERCE_EXPLICIT_CAST;
	row->location = -1;
	return (Expr *) row;
}

/* Until ALTER EXTENSION UPDATE there is no pmr_condition.  Release 0.1.0's type then serves. */
static Expr *
make_probe(const PmrKey *key, Expr *distance)
{
	const PmrCatalog *ours = pmr_catalog();
	bool compares =
		key->test.predicate == PMR_DISTANCE_BELOW || key->test.predicate == PMR_DISTANCE_AT_MOST;
	int ask = (compares ? PMR_ASK_AT_MOST : PMR_ASK_DWITHIN) | PMR_ASK_CANDIDATES;

	return (Expr *) makeFuncExpr(ours->make_probe, ours->probe_type,
								 list_make3(key->geometry, distance,
											makeConst(INT4OID, -1, InvalidOid, sizeof(int32),
													  Int32GetDatum(ask), false, true)),
								 InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
}

/*
 * The key as a use of an operator of the index, or NULL.  A stored pmr_buffer is used as it is,
 * and anything else becomes a pmr_condition.  Before the extension is updated from 0.1.0, its
 * operators serve: ~ for ST_Equals, and a pmr_probe for the other distance and topological
 * predicates.
 */
static Expr *
key_operator(const PmrKey *key, Expr *indexed, IndexOptInfo *index)
{
	Expr *distance = key->distance != NULL ? key->distance : pmr_float8_constant(0);
	PmrStrategy strategy = PMR_STRATEGY_BUFFER;
	Expr *argument = key->geometry;
	int column = pmr_spatial_column(index);
	Oid operator_oid;

	if (!key->in_buffer && OidIsValid(pmr_catalog()->condition_type))
	{
		strategy =
			pmr_is_geodetic(&key->test) ? PMR_STRATEGY_GEOGRAPHY_CONDITION : PMR_STRATEGY_CONDITION;
		argument = make_condition(key, distance);
	}
	else if (key->test.predicate == PMR_EQUALS)
		strategy = PMR_STRATEGY_BOX_AROUND; /* which finds empty rows too */
	else if (!key->in_buffer)
	{
		if (key->test.predicate > PMR_EQUALS)
			return NULL;
		strategy = PMR_STRATEGY_PROBE;
		argument = make_probe(key, distance);
	}

	operator_oid = get_opfamily_member(index->opfamily[column], index->opcintype[column],
									   getBaseType(exprType((Node *) argument)), strategy);
	if (!OidIsValid(operator_oid))
		return NULL;
	return make_opclause(operator_oid, BOOLOID, false, indexed, argument, InvalidOid, InvalidOid);
}

/* For an index that is not ours, asks the support function of the condition in disguise. */
static Node *
pass_on(SupportRequestIndexCondition *request, Expr *real)
{
	SupportRequestIndexCondition copy = *request;
	Oid support = IsA(real, FuncExpr) ? get_func_support(((FuncExpr *) real)->funcid) : InvalidOid;
	Datum result;

	if (!OidIsValid(support))
		return NULL;
	copy.funcid = ((FuncExpr *) real)->funcid;
	copy.node = (Node *) real;
	result = OidFunctionCall1(support, PointerGetDatum(&copy));
	request->lossy = copy.lossy;
	return (Node *) DatumGetPointer(result);
}

/* The index condition is always lossy, so the query's own stays in the filter, in its place. */
static Node *
index_condition(SupportRequestIndexCondition *request)
{
	Expr *condition = (Expr *) request->node;
	Expr *real = IsA(condition, FuncExpr)
					 ? pmr_disguised_condition(request->funcid, ((FuncExpr *) condition)->args)
					 : NULL;
	PmrClause clause;
	PmrKey key;
	Expr *indexed;
	Expr *result;

	if (request->indexarg > 1)
		return NULL;
	if (!pmr_is_our_index(request->index))
		return real != NULL ? pass_on(request, real) : NULL;
	if (request->indexcol != pmr_spatial_column(request->index) ||
		!pmr_parse_condition(real != NULL ? real : condition, InvalidOid, &clause) ||
		!pmr_clause_key(request->root, &clause, request->index, &key, &indexed))
		return NULL;
	request->lossy = true;
	result = key_operator(&key, indexed, request->index);
	return result != NULL ? (Node *) list_make1(result) : NULL;
}

static Node *
selectivity(SupportRequestSelectivity *request)
{
	Expr *real = pmr_disguised_condition(request->funcid, request->args);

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
