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
#include "utils/array.h"

#include "postgis/geography.h"
#include "sphere/arc.h"

/* Two arcs are equally near if their chords are within rounding, as at a vertex that they share. */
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

typedef struct Snap
{
	double chord;
	PmrVector point;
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

/* Returns whether one of the line's arcs is nearer than any before. */
static bool
snap_to_line(const PmrSequence *line, PmrVector query, Snap *snap)
{
	PmrVector arc[2] = {[1] = vertex_of(line, 0)};
	double before = snap->chord;

	for (int place = 0; place < line->count - 1; place++)
	{
		PmrVector point;
		double chord;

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
			*snap = (Snap){chord, point, {arc[0], arc[1]}, *line, place};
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
share_of_arc(const Snap *snap)
{
	if (pmr_chord2(snap->point, snap->arc[0]) <= TIE * TIE)
		return 0;
	if (pmr_chord2(snap->point, snap->arc[1]) <= TIE * TIE)
		return 1;
	return pmr_angle_between(snap->arc[0], snap->point) /
		   pmr_angle_between(snap->arc[0], snap->arc[1]);
}

static double
fraction_of_line(const Snap *snap, double share)
{
	PmrVector last = vertex_of(&snap->line, 0);
	double before = 0;
	double length = 0;

	for (int place = 0; place < snap->line.count - 1; place++)
	{
		PmrVector next = vertex_of(&snap->line, place + 1);
		double angle = pmr_angle_between(last, next);

		if (place == snap->place)
			before = length + share * angle;
		length += angle;
		last = next;
	}
	return length > 0 ? before / length : 0;
}

/* Clockwise from north, at the point.  Returns false for an arc of no length, or at a pole. */
static bool
find_heading(const Snap *snap, double *azimuth)
{
	PmrVector onward = pmr_cross(pmr_arc_normal(snap->arc), snap->point);
	PmrVector east = {{-snap->point.c[1], snap->point.c[0], 0}};
	double eastward = pmr_dot(onward, east);
	double northward = pmr_dot(onward, pmr_cross(snap->point, east));

	*azimuth = atan2(eastward, northward) + 0.0;
	if (*azimuth < 0)
		*azimuth = *azimuth + 2 * M_PI < 2 * M_PI ? *azimuth + 2 * M_PI : 0;
	return eastward != 0 || northward != 0;
}

/* The arc itself, or else its snapped point, with Z and M interpolated. */
static Datum
geography_of(const PmrHeader *header, const Snap *snap, const double *share)
{
	int stride = snap->line.stride;
	double ends[2][4];
	StringInfoData out;

	for (int i = 0; i < 2; i++)
		memcpy(ends[i], snap->line.data + (Size) (snap->place + i) * stride, stride);
	for (int axis = 0; share != NULL && axis < stride / sizeof(double); axis++)
		ends[0][axis] = pmr_interpolate(ends[0][axis], ends[1][axis], *share);
	if (share != NULL && *share > 0 && *share < 1)
	{
		PmrPoint degrees = pmr_vector_to_degrees(snap->point);

		memcpy(ends[0], &degrees, sizeof(degrees));
	}

	initStringInfo(&out);
	pmr_write_geodetic_header(&out, header, false);
	pmr_write_member(&out, share != NULL ? PMR_TYPE_POINT : PMR_TYPE_LINE, share != NULL ? 1 : 2);
	for (int i = 0; i < (share != NULL ? 1 : 2); i++)
		appendBinaryStringInfo(&out, (const char *) ends[i], stride);
	return pmr_write_end(&out);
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
	double share;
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
	share = share_of_arc(&snap);
	nulls[FIELD_AZIMUTH] = !find_heading(&snap, &azimuth);
	values[FIELD_SEGMENT] = Int32GetDatum(snap.segment);
	values[FIELD_PATH] = snap.path;
	values[FIELD_GEOG] = geography_of(&lines.header, &snap, NULL);
	values[FIELD_DISTANCE] =
		Float8GetDatum(state->spheroid.mean_radius * pmr_angle_between(query, snap.point));
	values[FIELD_POINT] = geography_of(&lines.header, &snap, &share);
	values[FIELD_FRACTION] = Float8GetDatum(fraction_of_line(&snap, share));
	values[FIELD_AZIMUTH] = Float8GetDatum(azimuth);
	return HeapTupleGetDatum(heap_form_tuple(state->result, values, nulls));
}
