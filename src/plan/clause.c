/*
 * clause.c
 *	  From expressions to PmrClauses, and from those to index keys.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "plan/catalog.h"
#include "plan/clause.h"

/* The function that a call or an operator runs, or InvalidOid. */
static Oid
function_of(Expr *expression, List **arguments)
{
	if (IsA(expression, FuncExpr))
	{
		*arguments = ((FuncExpr *) expression)->args;
		return ((FuncExpr *) expression)->funcid;
	}
	if (IsA(expression, OpExpr))
	{
		set_opfuncid((OpExpr *) expression);
		*arguments = ((OpExpr *) expression)->args;
		return ((OpExpr *) expression)->opfuncid;
	}
	return InvalidOid;
}

static bool
fill(PmrClause *clause, List *arguments, int ask)
{
	*clause = (PmrClause){{linitial(arguments), lsecond(arguments)},
						  list_length(arguments) > 2 ? lthird(arguments) : NULL,
						  ask};
	return true;
}

bool
pmr_parse_distance(Expr *expression, PmrClause *clause)
{
	List *arguments;
	Oid function = function_of(expression, &arguments);
	PmrFunction postgis;

	if (function < FirstNormalObjectId)
		return false;
	if (function == pmr_catalog()->mindist)
		return fill(clause, arguments, PMR_ASK_NOTHING);
	postgis = pmr_postgis_identify(function);
	return (postgis == PMR_ST_DISTANCE || postgis == PMR_ST_DISTANCE_OPERATOR) &&
		   fill(clause, arguments, PMR_ASK_DISTANCE);
}

/* distance < bound, and the like. */
static bool
parse_comparison(Oid function, List *arguments, PmrClause *clause)
{
	bool less = function == F_FLOAT8LT || function == F_FLOAT8LE;
	bool strict = function == F_FLOAT8LT || function == F_FLOAT8GT;

	if (!less && function != F_FLOAT8GT && function != F_FLOAT8GE)
		return false;
	if (!pmr_parse_distance(less ? linitial(arguments) : lsecond(arguments), clause))
		return false;
	clause->distance = less ? lsecond(arguments) : linitial(arguments);

	/* Our own distance is within PostGIS's error bound, so the same search finds its candidates. */
	clause->ask = (strict ? PMR_ASK_BELOW : PMR_ASK_AT_MOST) |
				  (clause->ask == PMR_ASK_NOTHING ? PMR_ASK_CANDIDATES : 0);
	return true;
}

/* Box operators and buffers made elsewhere are not recognised: the operator class has those. */
bool
pmr_parse_condition(Expr *expression, PmrClause *clause)
{
	List *arguments;
	Oid function = function_of(expression, &arguments);
	const PmrCatalog *ours;
	PmrFunction postgis;

	if (function < FirstNormalObjectId)
		return OidIsValid(function) && parse_comparison(function, arguments, clause);

	ours = pmr_catalog();
	if (function == ours->intersects || function == ours->dwithin)
		return fill(clause, arguments, PMR_ASK_NOTHING);
	if (function == ours->incident || function == ours->coincident)
		return fill(clause, arguments, PMR_ASK_NOTHING | PMR_ASK_CANDIDATES);

	postgis = pmr_postgis_identify(function);
	if (postgis == PMR_ST_DWITHIN)
		return fill(clause, arguments, PMR_ASK_DWITHIN);
	if (postgis == PMR_ST_INTERSECTS)
		return fill(clause, arguments, PMR_ASK_INTERSECTS);
	return postgis > PMR_ST_INTERSECTS &&
		   fill(clause, arguments, PMR_ASK_INTERSECTS | PMR_ASK_CANDIDATES);
}

static bool
is_fixed_during_scan(PlannerInfo *root, Expr *expression, IndexOptInfo *index)
{
	return is_pseudo_constant_for_index(root, (Node *) expression, index);
}

static bool
can_search(PlannerInfo *root, const PmrClause *clause, int side, IndexOptInfo *index)
{
	return match_index_to_operand((Node *) clause->geometries[side], 0, index) &&
		   is_fixed_during_scan(root, clause->geometries[1 - side], index) &&
		   is_fixed_during_scan(root, clause->distance, index);
}

/*
 * A call of one of our constructors.  It is left for the executor even if its
 * arguments are constant, so that EXPLAIN shows them and errors come when due.
 */
static Expr *
make_call(Oid function, Oid type, List *arguments)
{
	return (Expr *) makeFuncExpr(function, type, arguments, InvalidOid, InvalidOid,
								 COERCE_EXPLICIT_CALL);
}

static Expr *
make_probe(const PmrClause *clause, int side)
{
	const PmrCatalog *ours = pmr_catalog();
	Const *zero = makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8), Float8GetDatum(0), false,
							FLOAT8PASSBYVAL);
	Const *ask = makeConst(INT4OID, -1, InvalidOid, sizeof(int32),
						   Int32GetDatum(clause->ask | (side ? PMR_ASK_COMMUTED : 0)), false, true);

	return make_call(ours->make_probe, ours->probe_type,
					 list_make3(clause->geometries[1 - side],
								clause->distance ? clause->distance : (Expr *) zero, ask));
}

/* The key for a condition, if the geometry on the given side is the indexed one. */
bool
pmr_condition_key(PlannerInfo *root, const PmrClause *clause, int side, IndexOptInfo *index,
				  PmrKey *key)
{
	Expr *other = clause->geometries[1 - side];

	if (!can_search(root, clause, side, index))
		return false;
	key->lossy = (clause->ask & PMR_ASK_CANDIDATES) != 0;
	if (pmr_ask_arbiter(clause->ask) == PMR_BY_POSTGIS)
	{
		key->strategy = PMR_STRATEGY_PROBE;
		key->argument = make_probe(clause, side);
	}
	else if (clause->distance == NULL)
	{
		key->strategy = PMR_STRATEGY_INTERSECTS;
		key->argument = other;
	}
	else
	{
		const PmrCatalog *ours = pmr_catalog();

		key->strategy = PMR_STRATEGY_BUFFER;
		key->argument =
			make_call(ours->make_buffer, ours->buffer_type, list_make2(other, clause->distance));
	}
	return true;
}

bool
pmr_distance_key(PlannerInfo *root, const PmrClause *clause, int side, IndexOptInfo *index,
				 PmrKey *key)
{
	if (!can_search(root, clause, side, index))
		return false;
	if (clause->ask == PMR_ASK_NOTHING)
		*key = (PmrKey){PMR_STRATEGY_DISTANCE, clause->geometries[1 - side], false};
	else
		*key = (PmrKey){PMR_STRATEGY_PROBE_DISTANCE, make_probe(clause, side), false};
	return true;
}

static bool
match_operator(PlannerInfo *root, const OpExpr *call, int side, IndexOptInfo *index, PmrKey *key)
{
	*key = (PmrKey){get_op_opfamily_strategy(side ? get_commutator(call->opno) : call->opno,
											 index->opfamily[0]),
					list_nth(call->args, 1 - side), false};
	return key->strategy != InvalidStrategy &&
		   match_index_to_operand(list_nth(call->args, side), 0, index) &&
		   is_fixed_during_scan(root, key->argument, index);
}

/* The key for a condition in any spelling at all, with the indexed geometry on either side. */
bool
pmr_match_condition(PlannerInfo *root, Expr *expression, IndexOptInfo *index, PmrKey *key)
{
	PmrClause clause;

	if (pmr_parse_condition(expression, &clause))
		return pmr_condition_key(root, &clause, 0, index, key) ||
			   pmr_condition_key(root, &clause, 1, index, key);
	return is_opclause(expression) && list_length(((OpExpr *) expression)->args) == 2 &&
		   (match_operator(root, (OpExpr *) expression, 0, index, key) ||
			match_operator(root, (OpExpr *) expression, 1, index, key));
}

/* The key as a use of the operator class's operator. */
Expr *
pmr_key_clause(const PmrKey *key, Expr *indexed, IndexOptInfo *index)
{
	Oid operator_oid =
		get_opfamily_member(index->opfamily[0], index->opcintype[0],
							getBaseType(exprType((Node *) key->argument)), key->strategy);

	if (!OidIsValid(operator_oid))
		elog(ERROR, "missing operator %d in pmr operator family %u", key->strategy,
			 index->opfamily[0]);
	return make_opclause(operator_oid,
						 pmr_is_ordering_strategy(key->strategy) ? FLOAT8OID : BOOLOID, false,
						 indexed, key->argument, InvalidOid, InvalidOid);
}
