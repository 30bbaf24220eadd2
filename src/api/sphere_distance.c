/*
 * sphere_distance.c
 *	  MinDist for geography, in metres on the sphere of the SRID's mean radius.
 *
 * These have names of their own, since overloading pmr_mindist would make a call with two
 * untyped literals ambiguous.
 */
#include "postgres.h"

#include "fmgr.h"

#include "geom/radius.h"
#include "postgis/geography.h"
#include "postgis/operand.h"
#include "postgis/postgis.h"
#include "sphere/figure_pair.h"
#include "sphere/spheroid.h"

/* What a call site keeps.  An argument that repeats from call to call is prepared only once. */
typedef struct CallState
{
	PmrOperand operands[2]; /* these recognise a repeat; their shapes are not used */
	PmrFigure figures[2];
	PmrSpheroid spheroid;
	PmrCallSite postgis;
} CallState;

static CallState *
create_state(MemoryContext context)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	CallState *state = palloc0(sizeof(CallState));

	for (int i = 0; i < 2; i++)
	{
		pmr_operand_init(&state->operands[i]);
		pmr_figure_init(&state->figures[i]);
	}
	state->postgis.context = context;
	MemoryContextSwitchTo(caller);
	return state;
}

/* Returns NULL if either argument is empty. */
static CallState *
read_arguments(FunctionCallInfo fcinfo)
{
	CallState *state = fcinfo->flinfo->fn_extra;

	if (state == NULL)
		state = fcinfo->flinfo->fn_extra = create_state(fcinfo->flinfo->fn_mcxt);
	for (int i = 0; i < 2; i++)
	{
		PmrGeographyBox box;

		if (pmr_operand_holds(&state->operands[i], PG_GETARG_DATUM(i)))
			continue;
		pmr_operand_forget(&state->operands[i]);
		pmr_figure_read(&state->figures[i], PG_GETARG_DATUM(i), &box);
		pmr_operand_remember(&state->operands[i], PG_GETARG_DATUM(i));
	}
	pmr_check_same_srid(state->figures[0].srid, state->figures[1].srid);
	if (state->figures[0].class == PMR_SHAPE_EMPTY || state->figures[1].class == PMR_SHAPE_EMPTY)
		return NULL;
	pmr_use_spheroid(&state->spheroid, state->figures[0].srid);
	return state;
}

static bool
are_regular(const CallState *state)
{
	return state->figures[0].class == PMR_SHAPE_REGULAR &&
		   state->figures[1].class == PMR_SHAPE_REGULAR;
}

static PmrChords
chords_for(const CallState *state, double metres)
{
	return pmr_chords_for(metres, (PmrScale){.least = state->spheroid.mean_radius,
											 .most = state->spheroid.mean_radius});
}

/* Returns false if the distance is more than the limit, or PostGIS gives none. */
static bool
measure(CallState *state, FunctionCallInfo fcinfo, double limit, double *distance)
{
	if (are_regular(state))
		*distance =
			state->spheroid.mean_radius * pmr_figures_angle(&state->figures[0], &state->figures[1],
															chords_for(state, limit).limit);
	else
	{
		bool isnull;
		Datum result = pmr_postgis_call(&state->postgis, PMR_GEOGRAPHY_DISTANCE_OPERATOR,
										PG_GETARG_DATUM(0), PG_GETARG_DATUM(1), 0, &isnull);

		*distance = isnull ? NAN : DatumGetFloat8(result);
	}
	return *distance <= limit;
}

/* With or without max_distance. */
PG_FUNCTION_INFO_V1(pmr_sphere_mindist);
Datum
pmr_sphere_mindist(PG_FUNCTION_ARGS)
{
	double limit = PG_NARGS() > 2 ? PG_GETARG_FLOAT8(2) : INFINITY;
	CallState *state;
	double distance;

	pmr_check_distance(limit);
	state = read_arguments(fcinfo);
	if (state == NULL || !measure(state, fcinfo, limit, &distance))
		PG_RETURN_NULL();
	PG_RETURN_FLOAT8(distance);
}

/* Only a pair that is within rounding of the limit has to be measured in full. */
PG_FUNCTION_INFO_V1(pmr_sphere_dwithin);
Datum
pmr_sphere_dwithin(PG_FUNCTION_ARGS)
{
	double limit = PG_GETARG_FLOAT8(2);
	PmrVerdict verdict = PMR_MAYBE;
	CallState *state;
	double distance;

	pmr_check_distance(limit);
	state = read_arguments(fcinfo);
	if (state == NULL)
		PG_RETURN_BOOL(false);
	if (are_regular(state))
		verdict =
			pmr_figures_within(&state->figures[0], &state->figures[1], chords_for(state, limit));
	PG_RETURN_BOOL(verdict == PMR_MAYBE ? measure(state, fcinfo, limit, &distance)
										: verdict == PMR_YES);
}
