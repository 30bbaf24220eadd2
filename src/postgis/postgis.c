/*
 * postgis.c
 *	  Finding PostGIS's functions in the catalogs, and calling them.
 */
#include "postgres.h"

#include "catalog/pg_type.h"

#include "postgis/extension.h"
#include "postgis/postgis.h"

/* ST_CurveToLine's default: so many segments for a quarter of a circle. */
#define SEGMENTS_PER_QUADRANT 32

typedef enum Role
{
	OTHER,	/* not a condition */
	TESTS,	/* it is the predicate */
	IMPLIES /* it holds only where the predicate does */
} Role;

typedef struct Function
{
	const char *name;
	int nargs; /* see find_function() */
	Role role;
	PmrPredicate predicate;
} Function;

static const Function functions[PMR_FUNCTION_COUNT] = {
	[PMR_ST_DISTANCE] = {"st_distance", 2},
	[PMR_ST_DISTANCE_OPERATOR] = {"geometry_distance_centroid", 2},
	[PMR_BOX_DISTANCE_OPERATOR] = {"geometry_distance_box", 2},
	[PMR_ST_DWITHIN] = {"st_dwithin", 3, TESTS, PMR_DWITHIN},
	[PMR_ST_INTERSECTS] = {"st_intersects", 2, TESTS, PMR_INTERSECTS},
	[PMR_ST_CONTAINS] = {"st_contains", 2, TESTS, PMR_CONTAINS},
	[PMR_ST_CONTAINS_PROPERLY] = {"st_containsproperly", 2, TESTS, PMR_CONTAINS_PROPERLY},
	[PMR_ST_WITHIN] = {"st_within", 2, TESTS, PMR_WITHIN},
	[PMR_ST_COVERS] = {"st_covers", 2, TESTS, PMR_COVERS},
	[PMR_ST_COVERED_BY] = {"st_coveredby", 2, TESTS, PMR_COVERED_BY},
	[PMR_ST_TOUCHES] = {"st_touches", 2, TESTS, PMR_TOUCHES},
	[PMR_ST_CROSSES] = {"st_crosses", 2, TESTS, PMR_CROSSES},
	[PMR_ST_OVERLAPS] = {"st_overlaps", 2, TESTS, PMR_OVERLAPS},
	[PMR_ST_EQUALS] = {"st_equals", 2, TESTS, PMR_EQUALS},
	[PMR_ST_ORDERING_EQUALS] = {"st_orderingequals", 2, IMPLIES, PMR_BOX_SAME},
	[PMR_ST_DFULLY_WITHIN] = {"st_dfullywithin", 3, IMPLIES, PMR_BOX_OVERLAPS},
	[PMR_ST_3D_INTERSECTS] = {"st_3dintersects", 2, IMPLIES, PMR_BOX_OVERLAPS},
	[PMR_ST_3D_DWITHIN] = {"st_3ddwithin", 3, IMPLIES, PMR_BOX_OVERLAPS},
	[PMR_ST_3D_DFULLY_WITHIN] = {"st_3ddfullywithin", 3, IMPLIES, PMR_BOX_OVERLAPS},
	[PMR_ST_CURVE_TO_LINE] = {"st_curvetoline", 4},
	[PMR_GEOGRAPHY_DISTANCE] = {"st_distance", 3},
	[PMR_GEOGRAPHY_DISTANCE_OPERATOR] = {"geography_distance_knn", 2},
	[PMR_GEOGRAPHY_DWITHIN] = {"st_dwithin", 4, TESTS, PMR_DWITHIN},
	[PMR_GEOGRAPHY_INTERSECTS] = {"st_intersects", 2, TESTS, PMR_INTERSECTS},
	[PMR_GEOGRAPHY_COVERS] = {"st_covers", 2, TESTS, PMR_COVERS},
	[PMR_GEOGRAPHY_COVERED_BY] = {"st_coveredby", 2, TESTS, PMR_COVERED_BY},
	[PMR_GEOGRAPHY_EXPAND] = {"_st_expand", 2},
};

typedef struct Catalog
{
	Oid schema;
	Oid geometry;
	Oid geography;
	Oid functions[PMR_FUNCTION_COUNT];
} Catalog;

static Catalog catalog;
static uint64 catalog_version; /* of pg_proc, when the above was read; 0 for never */

/*
 * Most functions take the first nargs of these: two geometries or geographies, a distance,
 * and use_spheroid.  ST_CurveToLine and _ST_Expand take one and a float8, and ST_Distance on
 * geography takes no distance.
 */
static Oid
find_function(PmrFunction function)
{
	Oid type = pmr_takes_geography(function) ? catalog.geography : catalog.geometry;
	Oid types[] = {type, type, FLOAT8OID, BOOLOID};

	if (function == PMR_ST_CURVE_TO_LINE || function == PMR_GEOGRAPHY_EXPAND)
	{
		types[1] = FLOAT8OID;
		types[2] = types[3] = INT4OID;
	}
	else if (function == PMR_GEOGRAPHY_DISTANCE)
		types[2] = BOOLOID;
	return pmr_find_member("postgis", catalog.schema, functions[function].name,
						   functions[function].nargs, types);
}

static const Catalog *
current_catalog(void)
{
	uint64 version = pmr_functions_version();

	if (catalog_version == version)
		return &catalog;
	catalog.schema = pmr_extension_schema("postgis");
	catalog.geometry = pmr_find_type(catalog.schema, "geometry");
	catalog.geography = pmr_find_type(catalog.schema, "geography");
	for (int i = PMR_NOT_POSTGIS + 1; i < PMR_FUNCTION_COUNT; i++)
		catalog.functions[i] = find_function(i);
	catalog_version = version;
	return &catalog;
}

Oid
pmr_postgis_schema(void)
{
	return current_catalog()->schema;
}

Oid
pmr_geometry_type(void)
{
	return current_catalog()->geometry;
}

Oid
pmr_geography_type(void)
{
	return current_catalog()->geography;
}

Oid
pmr_postgis_function(PmrFunction function)
{
	Oid oid = current_catalog()->functions[function];

	if (!OidIsValid(oid))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("PostGIS function %s is missing", functions[function].name),
				errhint("pmr needs the postgis extension, version 3, unaltered."));
	return oid;
}

PmrFunction
pmr_postgis_identify(Oid function)
{
	const Catalog *known = current_catalog();

	for (int i = PMR_NOT_POSTGIS + 1; i < PMR_FUNCTION_COUNT; i++)
	{
		if (known->functions[i] == function)
			return i;
	}
	return PMR_NOT_POSTGIS;
}

bool
pmr_predicate_of_function(PmrFunction function, PmrPredicate *predicate, bool *lossy)
{
	*predicate = functions[function].predicate;
	*lossy = functions[function].role == IMPLIES;
	return functions[function].role != OTHER;
}

PmrFunction
pmr_function_for_predicate(PmrPredicate predicate)
{
	for (int i = PMR_NOT_POSTGIS + 1; i < PMR_FUNCTION_COUNT; i++)
	{
		if (functions[i].role == TESTS && functions[i].predicate == predicate)
			return i;
	}
	elog(ERROR, "no PostGIS function tests predicate %d", predicate);
}

Datum
pmr_curve_to_line(Datum geometry)
{
	/* The zeros mean that the tolerance is in segments per quadrant, and that no flag is set. */
	return OidFunctionCall4(pmr_postgis_function(PMR_ST_CURVE_TO_LINE), geometry,
							Float8GetDatum(SEGMENTS_PER_QUADRANT), Int32GetDatum(0),
							Int32GetDatum(0));
}

Datum
pmr_postgis_call(PmrCallSite *site, PmrFunction function, Datum a, Datum b, double distance,
				 bool *isnull)
{
	LOCAL_FCINFO(call, 3);
	Datum result;

	if (!OidIsValid(site->info.fn_oid))
		fmgr_info_cxt(pmr_postgis_function(function), &site->info, site->context);
	Assert(site->info.fn_nargs <= 3);
	InitFunctionCallInfoData(*call, &site->info, site->info.fn_nargs, InvalidOid, NULL, NULL);
	call->args[0] = (NullableDatum){.value = a};
	call->args[1] = (NullableDatum){.value = b};
	call->args[2] = (NullableDatum){.value = Float8GetDatum(distance)};
	result = FunctionCallInvoke(call);
	*isnull = call->isnull;
	return result;
}
