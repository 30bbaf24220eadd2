/*
 * sphere_segment.c
 *	  The arc of a geography that is nearest to a point.
 *
 * Interiors play no part, so the value is read in one pass, and need not be a regular figure.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/array.h"

#include "postgis/geography.h"
#include "sphere/arc.h"

/*
 * Chords that differ by no more than this are taken to be equal.  A vertex that two arcs
 * share is computed afresh from each, with a few roundings of 2^-53, and this is 16 of
 * those.
 */
#define TIE 0x1p-49

/* The fields of pmr_sphere_segment. */
enum
{
	FIELD_SEGMENT,
	FIELD_PATH,
	FIELD_GEOG,
	FIELD_DISTANCE,
	FIELD_POINT,
	FIELD_FRACTION,
	FIELD_AZIMUTH,
	SEGMENT_FIELDS
};

typedef struct CallState
{
	PmrSpheroid spheroid;
	TupleDesc result;
} CallState;

/* The nearest arc so far. */
typedef struct Snap
{
	double chord;	 /* from the query */
	PmrVector point; /* the nearest on the arc */
	PmrVector arc[2];
	PmrSequence line;
	int place;	 /* of the arc in its line, from 0 */
	int segment; /* and in the whole value, from 1 */
	Datum path;
} Snap;

static PmrVector
checked_vector(PmrPoint degrees)
{
	if (!pmr_is_on_globe(degrees))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("geography has a vertex that is not on the globe"),
				errdetail("Its longitude is %g and its latitude %g.", degrees.x, degrees.y),
				errhint("Remove or replace the vertex."));
	return pmr_vector_from_degrees(degrees);
}

static inline PmrVector
vertex_of(const PmrSequence *line, int place)
{
	return checked_vector(pmr_sequence_point(line, place));
}

/*
 * Updates the snap, but for its number and path, if one of the line's arcs is nearer.
 * Returns whether it did.  The earlier arc wins a tie.
 */
static bool
snap_to_line(const PmrSequence *line, PmrVector query, Snap *snap)
{
	PmrVector arc[2] = {[1] = vertex_of(line, 0)};
	double before = snap->chord;

	for (int place = 0; place < line->count - 1; place++)
	{
		PmrVector point;
		double chord;

		CHECK_FOR_INTERRUPTS();
		arc[0] = arc[1];
		arc[1] = vertex_of(line, place + 1);
		if (pmr_are_nearly_antipodes(arc[0], arc[1]))
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("geography has a segment between nearly antipodal points"),
					errdetail("Too little tells which way around the globe it goes."),
					errhint("Add a vertex along the way, or use ST_Segmentize."));
		point = pmr_nearest_on_arc(query, arc[0], arc[1]);
		chord = sqrt(pmr_chord2(query, point));
		if (chord < snap->chord - TIE)
			*snap = (Snap){.chord = chord,
						   .point = point,
						   .arc = {arc[0], arc[1]},
						   .line = *line,
						   .place = place};
	}
	return snap->chord < before;
}

/* As ST_DumpSegments has it: the members of collections, the ring, and the place. */
static Datum
path_of(const PmrReader *reader, const Snap *snap)
{
	Datum *steps = palloc((reader->depth + 2) * sizeof(Datum));
	int count = 0;

	for (; count < reader->depth; count++)
		steps[count] = Int32GetDatum(reader->path[count].member);
	if (snap->line.type != PMR_TYPE_LINE)
		steps[count++] = Int32GetDatum(snap->line.ring + 1);
	steps[count++] = Int32GetDatum(snap->place + 1);
	return PointerGetDatum(
		construct_array(steps, count, INT4OID, sizeof(int32), true, TYPALIGN_INT));
}

/* Returns false if the value has no arcs. */
static bool
find_nearest(PmrReader *reader, PmrVector query, Snap *snap)
{
	PmrSequence line;
	int segments = 0;

	snap->chord = INFINITY;
	pmr_reader_track_path(reader);
	while (pmr_reader_next(reader, &line))
	{
		if (snap_to_line(&line, query, snap))
		{
			snap->segment = segments + snap->place + 1;
			snap->path = path_of(reader, snap);
		}
		segments += line.count - 1;
	}
	if (reader->met_curve)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED), errmsg("a curve has no segments"),
				errhint("Convert it with ST_CurveToLine before casting it to geography."));
	return !isinf(snap->chord);
}

/* How far along its arc the point is, from 0 to 1.  It is exact at the ends. */
static double
fraction_of_arc(const Snap *snap)
{
	if (pmr_chord2(snap->point, snap->arc[0]) <= TIE * TIE)
		return 0;
	if (pmr_chord2(snap->point, snap->arc[1]) <= TIE * TIE)
		return 1;
	return pmr_angle_between(snap->arc[0], snap->point) /
		   pmr_angle_between(snap->arc[0], snap->arc[1]);
}

/* How far along its whole line the point is, from 0 to 1, given how far along its arc. */
static double
fraction_of_line(const Snap *snap, double along)
{
	PmrVector last = vertex_of(&snap->line, 0);
	double before = 0;
	double length = 0;

	for (int place = 0; place < snap->line.count - 1; place++)
	{
		PmrVector next = vertex_of(&snap->line, place + 1);
		double angle = pmr_angle_between(last, next);

		CHECK_FOR_INTERRUPTS();
		if (place == snap->place)
			before = length + along * angle;
		length += angle;
		last = next;
	}
	return length > 0 ? before / length : 0;
}

/*
 * The arc's heading at the point, clockwise from north, from 0 up to 2 pi.  Returns false
 * for an arc of no length, or at a pole.
 */
static bool
find_heading(const Snap *snap, double *azimuth)
{
	PmrVector onward = pmr_cross(pmr_arc_normal(snap->arc), snap->point);
	PmrVector east = {{-snap->point.c[1], snap->point.c[0], 0}};
	double eastward = pmr_dot(onward, east);
	double northward = pmr_dot(onward, pmr_cross(snap->point, east));

	/* Adding zero turns a negative zero into a positive one. */
	*azimuth = pmr_azimuth(eastward, northward) + 0.0;
	return eastward != 0 || northward != 0;
}

/* Makes a geography of a point, or of a line if there are more vertices. */
static Datum
geography_of(const PmrHeader *header, const void *vertices, int count, int stride)
{
	StringInfoData out;

	initStringInfo(&out);
	pmr_write_geodetic_header(&out, header, false);
	pmr_write_member(&out, count == 1 ? PMR_TYPE_POINT : PMR_TYPE_LINE, count);
	appendBinaryStringInfo(&out, vertices, count * stride);
	return pmr_write_end(&out);
}

static Datum
arc_of(const PmrHeader *header, const Snap *snap)
{
	return geography_of(header, pmr_sequence_vertex(&snap->line, snap->place), 2,
						snap->line.stride);
}

/* The nearest point, with Z and M interpolated.  At an end, it is the vertex as stored. */
static Datum
point_of(const PmrHeader *header, const Snap *snap, double along)
{
	double ordinates[PMR_MAX_ORDINATES];

	pmr_sequence_interpolate(&snap->line, snap->place, along, ordinates);
	if (along > 0 && along < 1)
	{
		PmrPoint degrees = pmr_vector_to_degrees(snap->point);

		ordinates[0] = degrees.x;
		ordinates[1] = degrees.y;
	}
	return geography_of(header, ordinates, 1, snap->line.stride);
}

static CallState *
call_state(FunctionCallInfo fcinfo)
{
	if (fcinfo->flinfo->fn_extra == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
		CallState *state = palloc0(sizeof(CallState));

		if (get_call_result_type(fcinfo, NULL, &state->result) != TYPEFUNC_COMPOSITE)
			elog(ERROR, "return type must be a row type");
		BlessTupleDesc(state->result);
		fcinfo->flinfo->fn_extra = state;
		MemoryContextSwitchTo(caller);
	}
	return fcinfo->flinfo->fn_extra;
}

PG_FUNCTION_INFO_V1(pmr_sphere_nearest_segment);
Datum
pmr_sphere_nearest_segment(PG_FUNCTION_ARGS)
{
	CallState *state = call_state(fcinfo);
	Datum values[SEGMENT_FIELDS];
	bool nulls[SEGMENT_FIELDS] = {false};
	PmrReader lines;
	PmrReader point;
	PmrPoint degrees;
	PmrVector query;
	Snap snap;
	double along;
	double azimuth;

	pmr_reader_begin(&lines, PG_DETOAST_DATUM_PACKED(PG_GETARG_DATUM(0)));
	pmr_reader_begin(&point, PG_DETOAST_DATUM_PACKED(PG_GETARG_DATUM(1)));
	pmr_check_same_srid(lines.header.srid, point.header.srid);
	if (pmr_reader_next_type(&point) != PMR_TYPE_POINT)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the second argument of pmr_sphere_nearest_segment must be a point"),
				errhint("For the distance to another shape, use pmr_sphere_mindist."));
	if (!pmr_reader_peek_point(&point, &degrees))
		PG_RETURN_NULL();
	query = checked_vector(degrees);
	if (!find_nearest(&lines, query, &snap))
		PG_RETURN_NULL();

	pmr_use_spheroid(&state->spheroid, lines.header.srid);
	along = fraction_of_arc(&snap);
	nulls[FIELD_AZIMUTH] = !find_heading(&snap, &azimuth);
	values[FIELD_SEGMENT] = Int32GetDatum(snap.segment);
	values[FIELD_PATH] = snap.path;
	values[FIELD_GEOG] = arc_of(&lines.header, &snap);
	values[FIELD_DISTANCE] =
		Float8GetDatum(state->spheroid.mean_radius * pmr_angle_between(query, snap.point));
	values[FIELD_POINT] = point_of(&lines.header, &snap, along);
	values[FIELD_FRACTION] = Float8GetDatum(fraction_of_line(&snap, along));
	values[FIELD_AZIMUTH] = Float8GetDatum(azimuth);
	return HeapTupleGetDatum(heap_form_tuple(state->result, values, nulls));
}
