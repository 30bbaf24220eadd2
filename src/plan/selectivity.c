/*
 * selectivity.c
 *	  How many rows a condition passes.
 *
 * ANALYZE keeps PostGIS's histogram of boxes, so we ask PostGIS's estimators about
 * &&, with the query's box widened by the distance.  The arguments given here are
 * two geometries and perhaps a distance, or a geometry and a buffer or probe.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_operator.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/plancat.h"
#include "utils/syscache.h"

#include "geom/exact.h"
#include "plan/catalog.h"
#include "plan/planner.h"
#include "postgis/probe.h"
#include "postgis/shape_read.h"

/* As PostGIS has it, for a query that is not known until the scan. */
#define UNKNOWN_SELECTIVITY 0.0001

typedef struct Operands
{
	Node *geometries[2];
	Node *distance;
} Operands;

static Oid
overlap_operator(void)
{
	Oid geometry = pmr_geometry_type();

	return GetSysCacheOid4(OPERNAMENSP, Anum_pg_operator_oid, CStringGetDatum("&&"),
						   ObjectIdGetDatum(geometry), ObjectIdGetDatum(geometry),
						   ObjectIdGetDatum(pmr_postgis_schema()));
}

static Node *
geometry_constant(Datum value)
{
	return (Node *) makeConst(pmr_geometry_type(), -1, InvalidOid, -1, value, false, false);
}

/* Looks inside a buffer or probe.  Returns false if its geometry cannot be seen. */
static bool
unpack(List *arguments, Operands *operands)
{
	const PmrCatalog *ours = pmr_catalog();

	*operands = (Operands){{linitial(arguments), lsecond(arguments)},
						   list_length(arguments) > 2 ? lthird(arguments) : NULL};
	for (int side = 0; side < 2; side++)
	{
		Node *operand = operands->geometries[side];
		FuncExpr *call = (FuncExpr *) operand;

		if (exprType(operand) != ours->buffer_type && exprType(operand) != ours->probe_type)
			continue;
		if (IsA(call, FuncExpr) &&
			(call->funcid == ours->make_buffer || call->funcid == ours->make_probe))
		{
			operands->geometries[side] = linitial(call->args);
			operands->distance = lsecond(call->args);
		}
		else if (IsA(operand, Const) && !((Const *) operand)->constisnull)
		{
			PmrProbe *probe = DatumGetPmrProbe(((Const *) operand)->constvalue);

			operands->geometries[side] = geometry_constant(PointerGetDatum(probe->geometry));
			operands->distance =
				(Node *) makeConst(FLOAT8OID, -1, InvalidOid, sizeof(float8),
								   Float8GetDatum(probe->distance), false, FLOAT8PASSBYVAL);
		}
		else
			return false;
	}
	return true;
}

static bool
constant_value(PlannerInfo *root, Node *expression, Datum *value)
{
	Const *constant = expression ? (Const *) estimate_expression_value(root, expression) : NULL;

	if (constant == NULL || !IsA(constant, Const) || constant->constisnull)
		return false;
	*value = constant->constvalue;
	return true;
}

/* The diagonal of the geometry's box, widened.  NULL if it has no box. */
static Node *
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
	header.box = pmr_box_expand(&header.box, distance > 0 ? Min(distance, PMR_MAX_COORDINATE) : 0);
	header.has_z = header.has_m = false;

	initStringInfo(&out);
	pmr_write_header(&out, &header);
	pmr_write_simple(&out, PMR_TYPE_LINE, (PmrPoint[]){header.box.min, header.box.max}, 2);
	return geometry_constant(pmr_write_end(&out));
}

Selectivity
pmr_restriction_selectivity(PlannerInfo *root, List *arguments, int var_relid)
{
	Operands operands;
	Datum distance = Float8GetDatum(0);
	Datum geometry;

	if (!unpack(arguments, &operands))
		return UNKNOWN_SELECTIVITY;
	constant_value(root, operands.distance, &distance);
	for (int side = 0; side < 2; side++)
	{
		Node *window;

		if (constant_value(root, operands.geometries[side], &geometry) &&
			(window = widened(geometry, DatumGetFloat8(distance))) != NULL)
			return restriction_selectivity(root, overlap_operator(),
										   list_make2(operands.geometries[1 - side], window),
										   InvalidOid, var_relid);
	}
	return UNKNOWN_SELECTIVITY;
}

/* Like PostGIS's estimate for ST_DWithin, this leaves the distance out of account. */
Selectivity
pmr_join_selectivity(PlannerInfo *root, List *arguments, JoinType type, SpecialJoinInfo *join)
{
	Operands operands;

	if (!unpack(arguments, &operands))
		return UNKNOWN_SELECTIVITY;
	return join_selectivity(root, overlap_operator(),
							list_make2(operands.geometries[0], operands.geometries[1]), InvalidOid,
							type, join);
}
