/*
 * planning.c
 *	  The functions that only the planner calls.
 */
#include "postgres.h"

#include "fmgr.h"

#include "plan/selectivity.h"
#include "plan/support.h"

PG_FUNCTION_INFO_V1(pmr_support);
Datum
pmr_support(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(pmr_support_request((Node *) PG_GETARG_POINTER(0)));
}

PG_FUNCTION_INFO_V1(pmr_selectivity);
Datum
pmr_selectivity(PG_FUNCTION_ARGS)
{
	PG_RETURN_FLOAT8(pmr_restriction_selectivity(
		(PlannerInfo *) PG_GETARG_POINTER(0), (List *) PG_GETARG_POINTER(2), PG_GETARG_INT32(3)));
}

PG_FUNCTION_INFO_V1(pmr_joinsel);
Datum
pmr_joinsel(PG_FUNCTION_ARGS)
{
	PG_RETURN_FLOAT8(pmr_join_selectivity((PlannerInfo *) PG_GETARG_POINTER(0),
										  (List *) PG_GETARG_POINTER(2), PG_GETARG_INT16(3),
										  (SpecialJoinInfo *) PG_GETARG_POINTER(4)));
}
