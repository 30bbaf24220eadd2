/*
 * postgis.h
 *	  PostGIS's SQL functions: recognising them, and calling them.
 *
 * A function is PostGIS's if it is a member of that extension.  A function of
 * the same name in another schema, or added to PostGIS's, is not.
 */
#ifndef PMR_POSTGIS_H
#define PMR_POSTGIS_H

#include "fmgr.h"

#include "geom/predicate.h"

typedef enum PmrFunction
{
	PMR_NOT_POSTGIS,
	PMR_ST_DISTANCE,
	PMR_ST_DISTANCE_OPERATOR,  /* <-> */
	PMR_BOX_DISTANCE_OPERATOR, /* <#> */
	PMR_ST_DWITHIN,
	PMR_ST_INTERSECTS,

	PMR_ST_CONTAINS,
	PMR_ST_CONTAINS_PROPERLY,
	PMR_ST_WITHIN,
	PMR_ST_COVERS,
	PMR_ST_COVERED_BY,
	PMR_ST_TOUCHES,
	PMR_ST_CROSSES,
	PMR_ST_OVERLAPS,
	PMR_ST_EQUALS,
	PMR_ST_ORDERING_EQUALS,
	PMR_ST_DFULLY_WITHIN,
	PMR_ST_3D_INTERSECTS,
	PMR_ST_3D_DWITHIN,
	PMR_ST_3D_DFULLY_WITHIN,
	PMR_ST_CURVE_TO_LINE,

	/* The rest take geography.  ST_Distance and ST_DWithin end with use_spheroid. */
	PMR_GEOGRAPHY_DISTANCE,
	PMR_GEOGRAPHY_DISTANCE_OPERATOR, /* <-> */
	PMR_GEOGRAPHY_DWITHIN,
	PMR_GEOGRAPHY_INTERSECTS,
	PMR_GEOGRAPHY_COVERS,
	PMR_GEOGRAPHY_COVERED_BY,
	PMR_GEOGRAPHY_EXPAND,

	PMR_FUNCTION_COUNT
} PmrFunction;

/* One place that calls one function.  Zero it, and set the context, before the first call. */
typedef struct PmrCallSite
{
	FmgrInfo info;
	MemoryContext context;
} PmrCallSite;

/* The function's OID.  It is an error if PostGIS lacks it. */
extern Oid pmr_postgis_function(PmrFunction function);

/* Which of the above an OID is, or PMR_NOT_POSTGIS. */
extern PmrFunction pmr_postgis_identify(Oid function);

/* PostGIS's schema and types.  Like the functions, they are cached until pg_proc changes. */
extern Oid pmr_postgis_schema(void);
extern Oid pmr_geometry_type(void);
extern Oid pmr_geography_type(void);

static inline bool
pmr_takes_geography(PmrFunction function)
{
	return function >= PMR_GEOGRAPHY_DISTANCE;
}

/*
 * The predicate that a function tests, if it is a condition that an index can serve.
 * *lossy is set if the function only implies that predicate.
 */
extern bool pmr_predicate_of_function(PmrFunction function, PmrPredicate *predicate, bool *lossy);

/* The function on geometry that tests a predicate exactly.  There must be one. */
extern PmrFunction pmr_function_for_predicate(PmrPredicate predicate);

/* ST_CurveToLine, with its default arguments. */
extern Datum pmr_curve_to_line(Datum geometry);

/*
 * Calls a function of two geometries or geographies, and perhaps a distance.  A site must
 * always be given the same function.  No rights are checked.
 */
extern Datum pmr_postgis_call(PmrCallSite *site, PmrFunction function, Datum a, Datum b,
							  double distance, bool *isnull);

#endif
