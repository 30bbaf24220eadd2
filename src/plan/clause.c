/*
 * clause.c
 *	  From expressions to PmrClauses.
 */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/datum.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "am/strategy.h"
#include "plan/catalog.h"
#include "plan/clause.h"
#include "postgis/probe.h"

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

/* Fills in a clause from two geometries, and perhaps a distance.  It is never false. */
static bool
fill(PmrClause *clause, List *arguments, PmrPredicate predicate, PmrArbiter arbiter, bool lossy)
{
	*clause = (PmrClause){.test = {.predicate = predicate, .arbiter = arbiter, .lossy = lossy},
						  .geometries = {linitial(arguments), lsecond(arguments)},
						  .distance = list_length(arguments) > 2 ? lthird(arguments) : NULL};
	return true;
}

/*
 * The same for one of PostGIS's functions, whose last argument for geography may be
 * use_spheroid.  If that is not a constant, we search as on the spheroid, whose bounds hold for
 * the sphere too.  The test is then lossy, since the argument may be NULL.
 */
static bool
fill_postgis(PmrClause *clause, PmrFunction function, List *arguments, PmrPredicate predicate,
			 bool lossy)
{
	fill(clause, arguments, predicate, PMR_BY_POSTGIS, lossy);
	if (!pmr_takes_geography(function))
		return true;

	clause->test.surface =
		function == PMR_GEOGRAPHY_DISTANCE_OPERATOR ? PMR_ON_SPHERE_UNROUNDED : PMR_ON_SPHERE;
	if (function == PMR_GEOGRAPHY_DISTANCE || function == PMR_GEOGRAPHY_DWITHIN)
	{
		const Const *use_spheroid = llast(arguments);

		if (list_length(arguments) != (function == PMR_GEOGRAPHY_DISTANCE ? 3 : 4))
			return false;
		clause->test.lossy = !IsA(use_spheroid, Const) || use_spheroid->constisnull;
		if (clause->test.lossy || DatumGetBool(use_spheroid->constvalue))
			clause->test.surface = PMR_ON_SPHEROID;
		if (function == PMR_GEOGRAPHY_DISTANCE)
			clause->distance = NULL;
	}
	return true;
}

bool
pmr_parse_distance(Expr *expression, PmrClause *clause)
{
	List *arguments;
	Oid function = function_of(expression, &arguments);
	PmrFunction known;

	if (function < FirstNormalObjectId)
		return false;
	if (function == pmr_catalog()->mindist)
		return fill(clause, arguments, PMR_DWITHIN, PMR_BY_EXACT, false);
	if (function == pmr_catalog()->probe_distance)
		return pmr_parse_buffer(linitial(arguments), lsecond(arguments), clause) &&
			   !clause->in_buffer &&
			   fill(clause, list_make2(clause->geometries[0], clause->geometries[1]), PMR_DWITHIN,
					PMR_BY_POSTGIS, false);
	known = pmr_postgis_identify(function);
	switch (known)
	{
		case PMR_ST_DISTANCE:
		case PMR_ST_DISTANCE_OPERATOR:
		case PMR_GEOGRAPHY_DISTANCE:
		case PMR_GEOGRAPHY_DISTANCE_OPERATOR:
			return fill_postgis(clause, known, arguments, PMR_DWITHIN, false);
		case PMR_BOX_DISTANCE_OPERATOR:
			return fill(clause, arguments, PMR_BOX_OVERLAPS, PMR_BY_EXACT, false);
		default:
			return false;
	}
}

/* Recognises "distance < bound" and "distance <= bound", written either way round. */
static bool
parse_comparison(Oid function, List *arguments, PmrClause *clause)
{
	bool less = function == F_FLOAT8LT || function == F_FLOAT8LE;
	bool strict = function == F_FLOAT8LT || function == F_FLOAT8GT;

	if (!less && function != F_FLOAT8GT && function != F_FLOAT8GE)
		return false;
	if (!pmr_parse_distance(less ? linitial(arguments) : lsecond(arguments), clause) ||
		clause->test.predicate != PMR_DWITHIN)
		return false;
	clause->distance = less ? lsecond(arguments) : linitial(arguments);
	clause->test.predicate = strict ? PMR_DISTANCE_BELOW : PMR_DISTANCE_AT_MOST;

	/* An exact search includes the bound itself. */
	clause->test.lossy |= strict && clause->test.arbiter == PMR_BY_EXACT;
	return true;
}

Expr *
pmr_geometry_constant(Datum geometry)
{
	return (Expr *) makeConst(pmr_geometry_type(), -1, InvalidOid, -1, geometry, false, false);
}

Expr *
pmr_float8_constant(double value)
{
	return (Expr *) makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8), Float8GetDatum(value),
							  false, FLOAT8PASSBYVAL);
}

/* Looks inside the buffer if it can, so that an index on either geometry can serve. */
bool
pmr_parse_buffer(Expr *geometry, Expr *buffer, PmrClause *clause)
{
	const PmrCatalog *ours = pmr_catalog();
	List *arguments = NIL;
	Oid function = function_of(buffer, &arguments);

	if (OidIsValid(function) && (function == ours->make_buffer || function == ours->make_probe))
		arguments = list_make3(geometry, linitial(arguments), lsecond(arguments));
	else if (IsA(buffer, Const) && !((Const *) buffer)->constisnull)
	{
		const PmrProbe *value = DatumGetPmrProbe(((Const *) buffer)->constvalue);

		arguments = list_make3(
			geometry, pmr_geometry_constant(datumCopy(PointerGetDatum(value->geometry), false, -1)),
			pmr_float8_constant(value->distance));
	}
	else
		arguments = list_make2(geometry, buffer);
	fill(clause, arguments, PMR_DWITHIN, PMR_BY_EXACT, false);
	clause->in_buffer = clause->distance == NULL;
	return true;
}

static bool
parse_null_test(const NullTest *test, PmrClause *clause)
{
	return !test->argisrow &&
		   fill(clause, list_make2(test->arg, NULL),
				test->nulltesttype == IS_NULL ? PMR_IS_NULL : PMR_IS_NOT_NULL, PMR_BY_EXACT, false);
}

bool
pmr_parse_condition(Expr *expression, Oid family, PmrClause *clause)
{
	List *arguments;
	Oid function = function_of(expression, &arguments);
	const PmrCatalog *ours;
	PmrFunction known;
	PmrPredicate predicate;
	PmrTest test;
	bool lossy;

	if (IsA(expression, NullTest))
		return parse_null_test((NullTest *) expression, clause);
	if (function < FirstNormalObjectId)
		return OidIsValid(function) && parse_comparison(function, arguments, clause);

	ours = pmr_catalog();
	if (function == ours->intersects || function == ours->incident || function == ours->coincident)
		return fill(clause, arguments, PMR_INTERSECTS, PMR_BY_EXACT, function != ours->intersects);
	if (function == ours->dwithin)
		return fill(clause, arguments, PMR_DWITHIN, PMR_BY_EXACT, false);
	if (function == ours->sphere_dwithin)
	{
		fill(clause, arguments, PMR_DWITHIN, PMR_BY_EXACT, false);
		clause->test.surface = PMR_ON_SPHERE;
		return true;
	}
	if (function == ours->within_buffer)
		return pmr_parse_buffer(linitial(arguments), lsecond(arguments), clause);
	if (function == ours->buffer_reaches)
		return pmr_parse_buffer(lsecond(arguments), linitial(arguments), clause);
	known = pmr_postgis_identify(function);
	if (pmr_predicate_of_function(known, &predicate, &lossy))
		return fill_postgis(clause, known, arguments, predicate, lossy);

	if (!IsA(expression, OpExpr) || !OidIsValid(family) ||
		!pmr_strategy_box_test(get_op_opfamily_strategy(((OpExpr *) expression)->opno, family),
							   &test))
		return false;
	fill(clause, arguments, test.predicate, test.arbiter, false);
	clause->test = test;
	return true;
}
