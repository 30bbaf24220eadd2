/*
 * distance.c
 *	  The distance and intersection functions, and so the operators.
 */
#include "postgres.h"

#include "fmgr.h"

#include "postgis/pair.h"
#include "postgis/probe.h"

static PmrPair *
pair_of(FunctionCallInfo fcinfo)
{
	if (fcinfo->flinfo->fn_extra == NULL)
		fcinfo->flinfo->fn_extra = pmr_pair_create(fcinfo->flinfo->fn_mcxt);
	return fcinfo->flinfo->fn_extra;
}

/* With or without max_distance. */
PG_FUNCTION_INFO_V1(pmr_mindist);
Datum
pmr_mindist(PG_FUNCTION_ARGS)
{
	double limit = PG_NARGS() > 2 ? PG_GETARG_FLOAT8(2) : INFINITY;
	double distance;

	pmr_check_distance(limit);
	if (!pmr_pair_distance(pair_of(fcinfo), PG_GETARG_DATUM(0), PG_GETARG_DATUM(1), limit,
						   &distance))
		PG_RETURN_NULL();
	PG_RETURN_FLOAT8(distance);
}

PG_FUNCTION_INFO_V1(pmr_intersects);
Datum
pmr_intersects(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(pmr_pair_intersects(pair_of(fcinfo), PG_GETARG_DATUM(0), PG_GETARG_DATUM(1)));
}

PG_FUNCTION_INFO_V1(pmr_dwithin);
Datum
pmr_dwithin(PG_FUNCTION_ARGS)
{
	pmr_check_distance(PG_GETARG_FLOAT8(2));
	PG_RETURN_BOOL(pmr_pair_within(pair_of(fcinfo), PG_GETARG_DATUM(0), PG_GETARG_DATUM(1),
								   PG_GETARG_FLOAT8(2)));
}

static bool
within_buffer(FunctionCallInfo fcinfo, Datum geometry, Datum argument)
{
	const PmrProbe *buffer = DatumGetPmrProbe(argument);

	return pmr_pair_within(pair_of(fcinfo), geometry, PointerGetDatum(buffer->geometry),
						   buffer->distance);
}

PG_FUNCTION_INFO_V1(pmr_within_buffer);
Datum
pmr_within_buffer(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(within_buffer(fcinfo, PG_GETARG_DATUM(0), PG_GETARG_DATUM(1)));
}

PG_FUNCTION_INFO_V1(pmr_buffer_reaches);
Datum
pmr_buffer_reaches(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(within_buffer(fcinfo, PG_GETARG_DATUM(1), PG_GETARG_DATUM(0)));
}
