/*
 * selectivity.c
 *	  How many rows a condition passes.
 *
 * ANALYZE keeps PostGIS's histogram of boxes, so we ask PostGIS's estimators about
 * &&, with the query's box widened by the distance.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/plancat.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "am/strategy.h"
#include "geom/exact.h"
#include "plan/catalog.h"
#include "plan/selectivity.h"
#include "postgis/postgis.h"
#include "postgis/shape_read.h"

/* As PostGIS has it, for a query that is not known until the scan. */
#define UNKNOWN_SELECTIVITY 0.0001

static Oid
overlap_operator(Oid type)
{
	return GetSysCacheOid4(OPERNAMENSP, Anum_pg_operator_oid, CStringGetDatum("&&"),
						   ObjectIdGetDatum(type), ObjectIdGetDatum(type),
						   ObjectIdGetDatum(pmr_postgis_schema()));
}

static Oid
type_of(List *arguments, int number)
{
	return number < list_length(arguments) ? getBaseType(exprType(list_nth(arguments, number)))
										   : InvalidOid;
}

static bool
is_spatial(Oid type)
{
	return type == pmr_geometry_type() || type == pmr_geography_type();
}

/* Geometry or geography. */
static Oid
clause_type(const PmrClause *clause)
{
	return getBaseType(exprType((Node *) clause->geometries[0]));
}

/* Finds the two geometries and the distance.  Returns false if it cannot. */
static bool
unpack(List *arguments, PmrClause *clause)
{
	const PmrCatalog *ours = pmr_catalog();
	int side = is_spatial(type_of(arguments, 0)) ? 0 : 1;
	Oid other = type_of(arguments, 1 - side);
	Expr *operand;

	if (!is_spatial(type_of(arguments, side)) || !OidIsValid(other))
		return false;
	*clause = (PmrClause){.geometries = {list_nth(arguments, side), list_nth(arguments, 1 - side)}};
	operand = clause->geometries[1];

	if (other == ours->buffer_type || other == ours->probe_type)
		return pmr_parse_buffer(clause->geometries[0], operand, clause) && !clause->in_buffer;
	if ((other == ours->condition_type || other == ours->geography_condition_type) &&
		IsA(operand, RowExpr))
	{
		clause->geometries[1] = list_nth(((RowExpr *) operand)->args, PMR_CONDITION_GEOMETRY);
		clause->distance = list_nth(((RowExpr *) operand)->args, PMR_CONDITION_DISTANCE);
		return true;
	}
	if (type_of(arguments, 2) == FLOAT8OID)
		clause->distance = lthird(arguments);
	return other == clause_type(clause);
}

/* The expression's value, if the planner can estimate it and it is not NULL. */
static bool
constant_value(PlannerInfo *root, Expr *expression, Datum *value)
{
	Const *constant =
		expression ? (Const *) estimate_expression_value(root, (Node *) expression) : NULL;

	if (constant == NULL || !IsA(constant, Const) || constant->constisnull)
		return false;
	*value = constant->constvalue;
	return true;
}

/* A line across the geometry's box, widened by the distance.  NULL if it has no regular box. */
static Expr *
widened(Datum geometry, double distance)
{
	PmrShape shape;
	PmrHeader header;
	StringInfoData out;

	pmr_peek_header(geometry, &header);
	if (!header.has_box)
	{
		pmr_shape_init(&shape);
		pmr_shape_read(&shape, geometry);
		if (!pmr_shape_float4_box(&shape, &header.box))
			return NULL;
	}
	if (!pmr_box_is_regular(&header.box))
		return NULL;
	header.box = pmr_box_expand(&header.box, distance);
	header.has_z = header.has_m = false;

	initStringInfo(&out);
	pmr_write_header(&out, &header);
	pmr_write_simple(&out, PMR_TYPE_LINE, (PmrPoint[]){header.box.min, header.box.max}, 2);
	return pmr_geometry_constant(pmr_write_end(&out));
}

/* PostGIS widens a geography's box, and leaves the rest of it as it is. */
static Expr *
widened_geography(Datum geography, double distance)
{
	return (Expr *) makeConst(pmr_geography_type(), -1, InvalidOid, -1,
							  OidFunctionCall2(pmr_postgis_function(PMR_GEOGRAPHY_EXPAND),
											   geography, Float8GetDatum(distance)),
							  false, false);
}

double
pmr_planned_distance(PlannerInfo *root, Expr *distance)
{
	Datum value;

	if (!constant_value(root, distance, &value) || !(DatumGetFloat8(value) > 0))
		return 0;
	return Min(DatumGetFloat8(value), PMR_MAX_COORDINATE);
}

Selectivity
pmr_clause_selectivity(PlannerInfo *root, const PmrClause *clause, int var_relid)
{
	Oid type = clause_type(clause);

	for (int side = 0; side < 2 && !clause->in_buffer; side++)
	{
		Datum geometry;
		Expr *window;

		if (!constant_value(root, clause->geometries[side], &geometry))
			continue;
		window = (type == pmr_geography_type() ? widened_geography : widened)(
			geometry, pmr_planned_distance(root, clause->distance));
		if (window != NULL)
			return restriction_selectivity(root, overlap_operator(type),
										   list_make2(clause->geometries[1 - side], window),
										   InvalidOid, var_relid);
	}
	return UNKNOWN_SELECTIVITY;
}

Selectivity
pmr_restriction_selectivity(PlannerInfo *root, List *arguments, int var_relid)
{
	PmrClause clause;

	if (!unpack(arguments, &clause))
		return UNKNOWN_SELECTIVITY;
	return pmr_clause_selectivity(root, &clause, var_relid);
}

/* Like PostGIS's estimate for ST_DWithin, this leaves the distance out of account. */
Selectivity
pmr_join_selectivity(PlannerInfo *root, List *arguments, JoinType type, SpecialJoinInfo *join)
{
	PmrClause clause;

	if (!unpack(arguments, &clause))
		return UNKNOWN_SELECTIVITY;
	return join_selectivity(root, overlap_operator(clause_type(&clause)),
							list_make2(clause.geometries[0], clause.geometries[1]), InvalidOid,
							type, join);
}
