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

typedef enum PmrFunction
{
	PMR_NOT_POSTGIS,
	PMR_ST_DISTANCE,
	PMR_ST_DISTANCE_OPERATOR, /* <-> */
	PMR_ST_DWITHIN,
	PMR_ST_INTERSECTS,

	/* Each of these implies ST_Intersects, but for the equality of empty geometries. */
	PMR_ST_CONTAINS,
	PMR_ST_CONTAINS_PROPERLY,
	PMR_ST_WITHIN,
	PMR_ST_COVERS,
	PMR_ST_COVERED_BY,
	PMR_ST_TOUCHES,
	PMR_ST_CROSSES,
	PMR_ST_OVERLAPS,
	PMR_ST_EQUALS,

	PMR_FUNCTION_COUNT
} PmrFunction;

/* One place that calls one function.  Zero it, and set the context, before the first call. */
typedef struct PmrCallSite
{
	FmgrInfo info;
	MemoryContext context;
} PmrCallSite;

extern Oid pmr_postgis_function(PmrFunction function);
extern PmrFunction pmr_postgis_identify(Oid function);
extern Oid pmr_postgis_schema(void);
extern Oid pmr_geometry_type(void);

extern Datum pmr_postgis_call(PmrCallSite *site, PmrFunction function, Datum a, Datum b,
							  double distance, bool *isnull);

#endif
