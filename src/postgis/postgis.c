/*
 * postgis.c
 *	  Finding PostGIS's functions in the catalogs, and calling them.
 */
#include "postgres.h"

#include "catalog/pg_type.h"

#include "postgis/extension.h"
#include "postgis/postgis.h"

static const char *const function_names[PMR_FUNCTION_COUNT] = {
	[PMR_ST_DISTANCE] = "st_distance",	  [PMR_ST_DISTANCE_OPERATOR] = "geometry_distance_centroid",
	[PMR_ST_DWITHIN] = "st_dwithin",	  [PMR_ST_INTERSECTS] = "st_intersects",
	[PMR_ST_CONTAINS] = "st_contains",	  [PMR_ST_CONTAINS_PROPERLY] = "st_containsproperly",
	[PMR_ST_WITHIN] = "st_within",		  [PMR_ST_COVERS] = "st_covers",
	[PMR_ST_COVERED_BY] = "st_coveredby", [PMR_ST_TOUCHES] = "st_touches",
	[PMR_ST_CROSSES] = "st_crosses",	  [PMR_ST_OVERLAPS] = "st_overlaps",
	[PMR_ST_EQUALS] = "st_equals",
};

typedef struct Catalog
{
	Oid schema;
	Oid geometry;
	Oid functions[PMR_FUNCTION_COUNT];
} Catalog;

static Catalog catalog;
static uint64 catalog_version; /* of pg_proc, when the above was read; 0 for never */

static const Catalog *
current_catalog(void)
{
	uint64 version = pmr_functions_version();

	if (catalog_version == version)
		return &catalog;
	catalog.schema = pmr_extension_schema("postgis");
	catalog.geometry = pmr_find_type(catalog.schema, "geometry");
	for (int i = PMR_NOT_POSTGIS + 1; i < PMR_FUNCTION_COUNT; i++)
	{
		Oid types[3] = {catalog.geometry, catalog.geometry, FLOAT8OID};

		catalog.functions[i] = pmr_find_member("postgis", catalog.schema, function_names[i],
											   i == PMR_ST_DWITHIN ? 3 : 2, types);
	}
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
pmr_postgis_function(PmrFunction function)
{
	Oid oid = current_catalog()->functions[function];

	if (!OidIsValid(oid))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("PostGIS function %s is missing", function_names[function]),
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

/* The distance is for ST_DWithin alone. */
Datum
pmr_postgis_call(PmrCallSite *site, PmrFunction function, Datum a, Datum b, double distance,
				 bool *isnull)
{
	LOCAL_FCINFO(call, 3);
	Datum result;

	if (!OidIsValid(site->info.fn_oid))
		fmgr_info_cxt(pmr_postgis_function(function), &site->info, site->context);
	InitFunctionCallInfoData(*call, &site->info, site->info.fn_nargs, InvalidOid, NULL, NULL);
	call->args[0] = (NullableDatum){a, false};
	call->args[1] = (NullableDatum){b, false};
	call->args[2] = (NullableDatum){Float8GetDatum(distance), false};
	result = FunctionCallInvoke(call);
	*isnull = call->isnull;
	return result;
}
