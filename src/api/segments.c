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

#include "geom/mindist.h"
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

typedef struct CallState
{
	PmrOperand other;
	TupleDesc result;
} CallState;

/* Reads the first argument as linework, and the second as a shape.  NULL if that is empty. */
static const PmrShape *
read_arguments(FunctionCallInfo fcinfo, PmrLinework *linework, bool with_paths)
{
	CallState *state = fcinfo->flinfo->fn_extra;
	const PmrShape *shape;

	if (state == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);

		state = palloc(sizeof(CallState));
		pmr_operand_init(&state->other);
		if (get_call_result_type(fcinfo, NULL, &state->result) == TYPEFUNC_COMPOSITE)
			BlessTupleDesc(state->result);
		fcinfo->flinfo->fn_extra = state;
		MemoryContextSwitchTo(caller);
	}
	pmr_linework_read(linework, PG_GETARG_DATUM(0), with_paths);
	shape = pmr_operand_shape(&state->other, PG_GETARG_DATUM(1));
	pmr_check_same_srid(linework->header.srid, shape->srid);
	return pmr_require_regular(shape) ? shape : NULL;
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

static HeapTuple
describe(FunctionCallInfo fcinfo, const PmrLinework *linework, const PmrSnap *snap,
		 const PmrShape *query)
{
	const PmrPoint *segment = &snap->line->vertices[snap->place];
	double azimuth = atan2(segment[1].x - segment[0].x, segment[1].y - segment[0].y);
	int side;
	double along = pmr_snap_locate(snap, query, &side);
	Datum values[SEGMENT_FIELDS] = {
		[FIELD_SEGMENT] = Int32GetDatum(snap->line->segments_before + snap->place + 1),
		[FIELD_PATH] = path_of(snap->line, snap->place),
		[FIELD_GEOM] = geometry_of(linework, snap->line, snap->place, (double[]){0, 1}, 2),
		[FIELD_DISTANCE] = Float8GetDatum(snap->distance),
		[FIELD_POINT] = geometry_of(linework, snap->line, snap->place, &along, 1),
		[FIELD_FRACTION] = Float8GetDatum(pmr_line_fraction(snap->line, snap->place, along)),
		[FIELD_SIDE] = CStringGetTextDatum(side > 0	  ? "left"
										   : side < 0 ? "right"
													  : "on"),
		[FIELD_AZIMUTH] = Float8GetDatum(azimuth < 0 ? azimuth + 2 * M_PI : azimuth)};
	bool nulls[SEGMENT_FIELDS] = {[FIELD_SIDE] = side == PMR_NO_SIDE,
								  [FIELD_AZIMUTH] = pmr_same_point(segment[0], segment[1])};

	return heap_form_tuple(((CallState *) fcinfo->flinfo->fn_extra)->result, values, nulls);
}

PG_FUNCTION_INFO_V1(pmr_nearest_segment);
Datum
pmr_nearest_segment(PG_FUNCTION_ARGS)
{
	PmrLinework linework;
	const PmrShape *query = read_arguments(fcinfo, &linework, true);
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
	const PmrShape *query = read_arguments(fcinfo, &linework, true);
	MemoryContext scratch = begin_rows(fcinfo);
	PmrSnap *snaps;
	int count;

	pmr_check_distance(PG_GETARG_FLOAT8(2));
	count = query ? pmr_snap_within(&linework, query, PG_GETARG_FLOAT8(2), &snaps) : 0;
	for (int i = 0; i < count; i++)
	{
		MemoryContext caller;

		/* The line's lengths must outlast this row. */
		pmr_line_fraction(snaps[i].line, 0, 0);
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

static void
put_fragments(ReturnSetInfo *result, const PmrLinework *linework, const PmrLine *line, int place,
			  const PmrShape *region)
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
	const PmrShape *region = read_arguments(fcinfo, &linework, true);
	MemoryContext scratch = begin_rows(fcinfo);
	MemoryContext caller = MemoryContextSwitchTo(scratch);

	for (int i = 0; region != NULL && i < linework.nlines; i++)
	{
		for (int place = 0; place < linework.lines[i].sequence.count - 1; place++)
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

PG_FUNCTION_INFO_V1(pmr_incident);
Datum
pmr_incident(PG_FUNCTION_ARGS)
{
	PmrLinework linework;
	const PmrShape *points = read_arguments(fcinfo, &linework, false);

	for (int i = 0; points != NULL && i < points->ncomponents; i++)
	{
		if (points->components[i].dimension > 0)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("the second argument of pmr_incident must consist of points"),
					errhint("For the vertices of a line or polygon, use ST_Points."));
	}
	for (int i = 0; points != NULL && i < linework.nlines; i++)
	{
		for (int j = 0; j < linework.lines[i].sequence.count; j++)
		{
			if (pmr_shape_has_vertex(points, linework.lines[i].vertices[j]))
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
	const PmrShape *other = read_arguments(fcinfo, &linework, false);

	for (int i = 0; other != NULL && i < linework.nlines; i++)
	{
		for (int place = 0; place < linework.lines[i].sequence.count - 1; place++)
		{
			if (pmr_segment_overlaps(&linework.lines[i].vertices[place], other))
				PG_RETURN_BOOL(true);
		}
	}
	PG_RETURN_BOOL(false);
}
