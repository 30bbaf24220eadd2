/*
 * condition.c
 *	  The operators of the types pmr_condition and pmr_geography_condition.
 *
 * Each is a bitmap scan's index condition, and a lossy one, so no plan calls its function.
 */
#include "postgres.h"

#include "fmgr.h"

#include "am/strategy.h"
#include "search/recheck.h"
#include "search/sphere_query.h"

/* False only if the geometry surely does not satisfy the condition. */
PG_FUNCTION_INFO_V1(pmr_may_satisfy);
Datum
pmr_may_satisfy(PG_FUNCTION_ARGS)
{
	Datum geometry = PG_GETARG_DATUM(0);
	PmrQuery query;
	PmrShape shape;

	pmr_query_init(&query);
	pmr_shape_init(&shape);
	if (!pmr_read_condition(&query, PG_GETARG_DATUM(1), false))
		PG_RETURN_NULL();
	if (!pmr_screen(&query, geometry, &shape))
		PG_RETURN_BOOL(false);
	if (pmr_is_box_predicate(query.test.predicate))
		PG_RETURN_BOOL(true);
	pmr_read_for_test(&shape, geometry, &query.test);
	PG_RETURN_BOOL(pmr_compare(&query, &shape) != PMR_NO);
}

/* The same for a geography, from its box alone. */
PG_FUNCTION_INFO_V1(pmr_geography_may_satisfy);
Datum
pmr_geography_may_satisfy(PG_FUNCTION_ARGS)
{
	PmrQuery query;

	pmr_query_init(&query);
	if (!pmr_read_condition(&query, PG_GETARG_DATUM(1), true))
		PG_RETURN_NULL();
	PG_RETURN_BOOL(pmr_sphere_screen(&query, PG_GETARG_DATUM(0)));
}
