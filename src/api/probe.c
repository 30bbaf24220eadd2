/*
 * probe.c
 *	  The type pmr_probe, whose operators give PostGIS's answer.
 *
 * An index scan calls them for the rows that it cannot settle itself.  The text
 * form is 'QUESTION;DISTANCE;GEOMETRY'.
 */
#include "postgres.h"

#include "utils/float.h"

#include "postgis/probe.h"

/* PostGIS keeps what it has prepared with the call site, so each function has its own. */
typedef struct CallSites
{
	PmrCallSite sites[PMR_ST_INTERSECTS + 1];
} CallSites;

static int
checked_ask(long ask)
{
	if (ask < 0 || ask >= PMR_ASK_LIMIT || pmr_question(ask) == PMR_ASK_EXACT ||
		pmr_question(ask) > PMR_ASK_DISTANCE)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("invalid question for type pmr_probe: %ld", ask),
				errhint("pmr_probe is for the planner's use. Call PostGIS's function instead."));
	return ask;
}

PG_FUNCTION_INFO_V1(pmr_probe);
Datum
pmr_probe(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(
		pmr_make_probe(PG_GETARG_DATUM(0), PG_GETARG_FLOAT8(1), checked_ask(PG_GETARG_INT32(2))));
}

PG_FUNCTION_INFO_V1(pmr_probe_in);
Datum
pmr_probe_in(PG_FUNCTION_ARGS)
{
	const char *text = PG_GETARG_CSTRING(0);
	char *end;
	long ask = strtol(text, &end, 10);

	if (end == text || *end != ';')
		ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
				errmsg("invalid input syntax for type pmr_probe"),
				errdetail("It does not begin with an integer and a semicolon."),
				errhint("pmr_probe is for the planner's use. Call PostGIS's function instead."));
	PG_RETURN_POINTER(pmr_parse_probe(end + 1, checked_ask(ask)));
}

PG_FUNCTION_INFO_V1(pmr_probe_out);
Datum
pmr_probe_out(PG_FUNCTION_ARGS)
{
	const PmrProbe *probe = DatumGetPmrProbe(PG_GETARG_DATUM(0));

	PG_RETURN_CSTRING(psprintf("%d;%s", probe->ask, pmr_format_probe(probe)));
}

/* Calls the function on the row and the probe, and passes on a NULL result. */
static Datum
ask_postgis(FunctionCallInfo fcinfo, const PmrProbe *probe, PmrFunction function)
{
	CallSites *known = fcinfo->flinfo->fn_extra;
	Datum row = PG_GETARG_DATUM(0);
	Datum other = PointerGetDatum(probe->geometry);
	bool commuted = (probe->ask & PMR_ASK_COMMUTED) != 0;

	if (known == NULL)
		known = fcinfo->flinfo->fn_extra =
			MemoryContextAllocZero(fcinfo->flinfo->fn_mcxt, sizeof(CallSites));
	known->sites[function].context = fcinfo->flinfo->fn_mcxt;
	return pmr_postgis_call(&known->sites[function], function, commuted ? other : row,
							commuted ? row : other, probe->distance, &fcinfo->isnull);
}

PG_FUNCTION_INFO_V1(pmr_probe_matches);
Datum
pmr_probe_matches(PG_FUNCTION_ARGS)
{
	const PmrProbe *probe = DatumGetPmrProbe(PG_GETARG_DATUM(1));
	PmrQuestion question = pmr_question(probe->ask);
	Datum distance;

	if (probe->ask & PMR_ASK_CANDIDATES)
		PG_RETURN_BOOL(true);
	if (question == PMR_ASK_INTERSECTS)
		return ask_postgis(fcinfo, probe, PMR_ST_INTERSECTS);
	if (question == PMR_ASK_DWITHIN)
		return ask_postgis(fcinfo, probe, PMR_ST_DWITHIN);

	distance = ask_postgis(fcinfo, probe, PMR_ST_DISTANCE);
	if (fcinfo->isnull)
		PG_RETURN_NULL();
	PG_RETURN_BOOL(question == PMR_ASK_BELOW
					   ? float8_lt(DatumGetFloat8(distance), probe->distance)
					   : float8_le(DatumGetFloat8(distance), probe->distance));
}

PG_FUNCTION_INFO_V1(pmr_probe_distance);
Datum
pmr_probe_distance(PG_FUNCTION_ARGS)
{
	return ask_postgis(fcinfo, DatumGetPmrProbe(PG_GETARG_DATUM(1)), PMR_ST_DISTANCE);
}
