/*
 * segments.c
 *	  The functions that answer at the level of segments.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "geom/radius.h"
#include "linework/clip.h"
#include "linework/snap.h"
#include "postgis/operand.h"

/* The fields of pmr_segment. */
enum
{
	FIELD_SEGMENT,
	FIELD_PATH,
	FIELD_GEOM,
	FIELD_DISTANCE,
	FIELD_POINT,
	FIELD_FRACTION,
	FIELD_SIDE,
	FIELD_AZIMUTH,
	SEGMENT_FIELDS
};

/* What a call site keeps, since its second argument is often the same from row to row. */
typedef struct CallState
{
	PmrOperand other;
	PmrRegion region;
	bool has_region; /* of the operand's present shape */
	MemoryContext region_context;
	TupleDesc result;
} CallState;

static CallState *
call_state(FunctionCallInfo fcinfo)
{
	if (fcinfo->flinfo->fn_extra == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
		CallState *state = palloc0(sizeof(CallState));

		pmr_operand_init(&state->other);
		state->region_context =
			AllocSetContextCreate(CurrentMemoryContext, "pmr region", ALLOCSET_DEFAULT_SIZES);
		if (get_call_result_type(fcinfo, NULL, &state->result) == TYPEFUNC_COMPOSITE)
			BlessTupleDesc(state->result);
		fcinfo->flinfo->fn_extra = state;
		MemoryContextSwitchTo(caller);
	}
	return fcinfo->flinfo->fn_extra;
}

/* Reads the first argument as linework, and returns the second as a region, or NULL if empty. */
static PmrRegion *
read_arguments(FunctionCallInfo fcinfo, PmrLinework *linework, PmrReading reading)
{
	CallState *state = call_state(fcinfo);
	const PmrShape *shape;

	pmr_linework_read(linework, PG_GETARG_DATUM(0), reading);
	state->has_region &= pmr_operand_holds(&state->other, PG_GETARG_DATUM(1));
	shape = pmr_operand_shape(&state->other, PG_GETARG_DATUM(1));
	pmr_check_same_srid(linework->header.srid, shape->srid);
	if (!pmr_require_regular(shape))
		return NULL;
	if (!state->has_region)
	{
		MemoryContext caller = MemoryContextSwitchTo(state->region_context);

		MemoryContextReset(state->region_context);
		pmr_region_init(&state->region, shape);
		state->has_region = true;
		MemoryContextSwitchTo(caller);
	}
	return &state->region;
}

static Datum
path_of(const PmrLine *line, int place)
{
	Datum *steps = palloc((line->depth + 1) * sizeof(Datum));

	for (int i = 0; i < line->depth; i++)
		steps[i] = Int32GetDatum(line->path[i]);
	steps[line->depth] = Int32GetDatum(place + 1);
	return PointerGetDatum(
		construct_array(steps, line->depth + 1, INT4OID, sizeof(int32), true, TYPALIGN_INT));
}

/* A point of a segment, given one fraction, or a stretch of it, given two. */
static Datum
geometry_of(const PmrLinework *linework, const PmrLine *line, int place, const double *fractions,
			int count)
{
	StringInfoData out;

	initStringInfo(&out);
	pmr_write_header(&out, &linework->header);
	pmr_write_member(&out, count == 1 ? PMR_TYPE_POINT : PMR_TYPE_LINE, count);
	for (int i = 0; i < count; i++)
		pmr_line_write_vertex(line, place, fractions[i], &out);
	return pmr_write_end(&out);
}

/* Makes a value of type pmr_segment. */
static HeapTuple
describe(FunctionCallInfo fcinfo, const PmrLinework *linework, const PmrSnap *snap,
		 PmrRegion *query)
{
	const PmrPoint *segment = &snap->line->vertices[snap->place];
	double azimuth = pmr_azimuth(segment[1].x - segment[0].x, segment[1].y - segment[0].y);
	PmrSide side;
	double along = pmr_snap_locate(snap, query, &side);
	Datum values[SEGMENT_FIELDS] = {
		[FIELD_SEGMENT] = Int32GetDatum(snap->line->segments_before + snap->place + 1),
		[FIELD_PATH] = path_of(snap->line, snap->place),
		[FIELD_GEOM] = geometry_of(linework, snap->line, snap->place, (double[]){0, 1}, 2),
		[FIELD_DISTANCE] = Float8GetDatum(snap->distance),
		[FIELD_POINT] = geometry_of(linework, snap->line, snap->place, &along, 1),
		[FIELD_FRACTION] = Float8GetDatum(pmr_line_fraction(snap->line, snap->place, along)),
		[FIELD_SIDE] = CStringGetTextDatum(side == PMR_SIDE_LEFT	? "left"
										   : side == PMR_SIDE_RIGHT ? "right"
																	: "on"),
		[FIELD_AZIMUTH] = Float8GetDatum(azimuth)};
	bool nulls[SEGMENT_FIELDS] = {[FIELD_SIDE] = side == PMR_SIDE_NONE,
								  [FIELD_AZIMUTH] = pmr_same_point(segment[0], segment[1])};

	return heap_form_tuple(call_state(fcinfo)->result, values, nulls);
}

PG_FUNCTION_INFO_V1(pmr_nearest_segment);
Datum
pmr_nearest_segment(PG_FUNCTION_ARGS)
{
	PmrLinework linework;
	PmrRegion *query = read_arguments(fcinfo, &linework, PMR_READ_AS_STORED);
	PmrSnap snap;

	if (query == NULL || !pmr_snap_nearest(&linework, query, &snap))
		PG_RETURN_NULL();
	return HeapTupleGetDatum(describe(fcinfo, &linework, &snap, query));
}

/* Begins a set-returning call, and returns a context for what each row needs. */
static MemoryContext
begin_rows(FunctionCallInfo fcinfo)
{
	InitMaterializedSRF(fcinfo, 0);
	return AllocSetContextCreate(CurrentMemoryContext, "pmr segment", ALLOCSET_DEFAULT_SIZES);
}

PG_FUNCTION_INFO_V1(pmr_segments_within);
Datum
pmr_segments_within(PG_FUNCTION_ARGS)
{
	PmrLinework linework;
	PmrRegion *query = read_arguments(fcinfo, &linework, PMR_READ_AS_STORED);
	MemoryContext scratch = begin_rows(fcinfo);
	PmrSnap *snaps;
	int count;

	pmr_check_distance(PG_GETARG_FLOAT8(2));
	count = query ? pmr_snap_within(&linework, query, PG_GETARG_FLOAT8(2), &snaps) : 0;
	for (int i = 0; i < count; i++)
	{
		MemoryContext caller;

		CHECK_FOR_INTERRUPTS();
		caller = MemoryContextSwitchTo(scratch);
		tuplestore_puttuple(((ReturnSetInfo *) fcinfo->resultinfo)->setResult,
							describe(fcinfo, &linework, &snaps[i], query));
		MemoryContextSwitchTo(caller);
		MemoryContextReset(scratch);
	}
	MemoryContextDelete(scratch);
	return (Datum) 0;
}

/*
 * Adds a row for each stretch of one segment that is in or on the region, and is more than a
 * point.
 */
static void
put_fragments(ReturnSetInfo *result, const PmrLinework *linework, const PmrLine *line, int place,
			  PmrRegion *region)
{
	const PmrPoint *segment = &line->vertices[place];
	PmrStretch *stretches;
	int count =
		pmr_same_point(segment[0], segment[1]) ? 0 : pmr_clip_segment(segment, region, &stretches);

	for (int i = 0; i < count; i++)
	{
		double fractions[2] = {stretches[i].from, stretches[i].to};
		Datum values[] = {Int32GetDatum(line->segments_before + place + 1), path_of(line, place),
						  Float8GetDatum(fractions[0]), Float8GetDatum(fractions[1]),
						  geometry_of(linework, line, place, fractions, 2)};
		bool nulls[lengthof(values)] = {false};

		if (fractions[0] < fractions[1])
			tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
	}
}

PG_FUNCTION_INFO_V1(pmr_fragments);
Datum
pmr_fragments(PG_FUNCTION_ARGS)
{
	PmrLinework linework;
	PmrRegion *region = read_arguments(fcinfo, &linework, PMR_READ_AS_STORED);
	MemoryContext scratch = begin_rows(fcinfo);
	MemoryContext caller = MemoryContextSwitchTo(scratch);

	for (int i = 0; region != NULL && i < linework.nlines; i++)
	{
		for (int place = 0; place < linework.lines[i].nvertices - 1; place++)
		{
			CHECK_FOR_INTERRUPTS();
			put_fragments((ReturnSetInfo *) fcinfo->resultinfo, &linework, &linework.lines[i],
						  place, region);
			MemoryContextReset(scratch);
		}
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
	return (Datum) 0;
}

/*
 * This and pmr_coincident() also recheck the rows that an index search finds by
 * intersection.  So they may see no segment that the index does not, and read both
 * arguments by the rules of a shape.
 */
PG_FUNCTION_INFO_V1(pmr_incident);
Datum
pmr_incident(PG_FUNCTION_ARGS)
{
	PmrLinework linework;
	PmrRegion *points = read_arguments(fcinfo, &linework, PMR_READ_AS_SHAPE);

	for (int i = 0; points != NULL && i < points->shape->ncomponents; i++)
	{
		if (points->shape->components[i].dimension > 0)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("the second argument of pmr_incident must consist of points"),
					errhint("For the vertices of a line or polygon, use ST_Points."));
	}
	for (int i = 0; points != NULL && i < linework.nlines; i++)
	{
		for (int j = 0; j < linework.lines[i].nvertices; j++)
		{
			if (pmr_region_has_vertex(points, linework.lines[i].vertices[j]))
				PG_RETURN_BOOL(true);
		}
	}
	PG_RETURN_BOOL(false);
}

PG_FUNCTION_INFO_V1(pmr_coincident);
Datum
pmr_coincident(PG_FUNCTION_ARGS)
{
	PmrLinework linework;
	PmrRegion *other = read_arguments(fcinfo, &linework, PMR_READ_AS_SHAPE);

	for (int i = 0; other != NULL && i < linework.nlines; i++)
	{
		for (int place = 0; place < linework.lines[i].nvertices - 1; place++)
		{
			if (pmr_region_has_stretch(other, &linework.lines[i].vertices[place]))
				PG_RETURN_BOOL(true);
		}
	}
	PG_RETURN_BOOL(false);
}
