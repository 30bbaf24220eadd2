/*
 * faces.c
 *	  pmr_enclosing_polygon and pmr_incident_polygons.
 *
 * The face walk finds the shells of the faces at the point, and everything on or
 * inside them, islands and dead ends included.  PostGIS then nodes and polygonizes
 * just that, so the faces are the ones that it would have made from the whole table.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"

#include "api/lines.h"
#include "linework/face.h"
#include "linework/merge.h"
#include "linework/noding.h"
#include "postgis/extension.h"
#include "postgis/postgis.h"

/* In these, %1$s is PostGIS's schema and %2$s ours.  $1 and $2 are geometries, and $3 a float8. */
static const char *const node_query = "SELECT %1$s.ST_UnaryUnion($1)";
static const char *const node_on_grid_query = "SELECT %1$s.ST_UnaryUnion($1, $3)";
static const char *const faces_query =
	"SELECT geom FROM %1$s.ST_Dump(%1$s.ST_Polygonize(ARRAY[$1])) "
	"WHERE %2$s.pmr_dwithin(geom, $2, $3) ORDER BY %1$s.ST_Area(geom), geom";
static const char *const ring_face_query =
	"SELECT geom FROM %1$s.ST_ForcePolygonCW(%1$s.ST_MakePolygon(%1$s.ST_GeometryN($1, 1))) "
	"AS geom WHERE %2$s.pmr_dwithin(geom, $2, $3)";
static const char *const with_dead_ends_query =
	"SELECT %1$s.ST_ForceCollection(%1$s.ST_Collect(pg_catalog.array_prepend($1, "
	"ARRAY(SELECT geom FROM %1$s.ST_Dump(%1$s.ST_LineMerge($2))))))";

/*
 * The grids for snap rounding, as shares of the lines' magnitude.  The first has
 * cells of at least 64 floats, so that a computed crossing nearly always falls into the
 * right one.  The last is a millimetre in UTM coordinates.
 */
#define FINEST_GRID 0x1p-46
#define COARSEST_GRID 0x1p-32
#define GRID_GROWTH 4

typedef struct Source
{
	PmrLines lines;
	PmrHeader header;	   /* the point's SRID, in two dimensions */
	StringInfoData buffer; /* holds the geometry that was written last */
} Source;

/* Fetches for a PmrLineSource, by making the rings into polygons and querying the relation. */
static void
fetch_near_rings(void *arg, List *rings, double radius, PmrPoints *segments)
{
	Source *source = arg;
	ListCell *cell;

	pmr_write_header(&source->buffer, &source->header);
	if (list_length(rings) > 1)
		pmr_write_member(&source->buffer, PMR_TYPE_MULTIPOLYGON, list_length(rings));
	foreach(cell, rings)
	{
		const PmrPoints *ring = lfirst(cell);

		pmr_write_simple(&source->buffer, PMR_TYPE_POLYGON, ring->items, ring->count);
	}
	pmr_lines_near(&source->lines, pmr_write_end(&source->buffer), radius, segments);
}

/* Joins pairs into a MULTILINESTRING.  It is good until the source's buffer is used again. */
static Datum
multiline_of(Source *source, const PmrPoints *unordered)
{
	PmrPoints segments = pmr_merge_lines(unordered);
	PmrPoints line = {0};
	int nlines = 0;

	for (int i = 0; i < segments.count; i += 2)
		nlines += pmr_begins_line(&segments, i);
	pmr_write_header(&source->buffer, &source->header);
	pmr_write_member(&source->buffer, PMR_TYPE_MULTILINE, nlines);
	for (int i = 0; i < segments.count; i += 2)
	{
		if (line.count == 0)
			pmr_points_add(&line, segments.items[i]);
		pmr_points_add(&line, segments.items[i + 1]);
		if (pmr_begins_line(&segments, i + 2))
		{
			pmr_write_simple(&source->buffer, PMR_TYPE_LINE, line.items, line.count);
			line.count = 0;
		}
	}
	return pmr_write_end(&source->buffer);
}

/* Returns false if the geometry is empty. */
static bool
read_point(Datum geometry, PmrPoint *point, int32 *srid)
{
	PmrShape shape;

	pmr_shape_init(&shape);
	pmr_shape_read(&shape, geometry);
	if (!pmr_require_regular(&shape))
		return false;
	if (!shape.is_point)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the place to find faces at must be a single point"),
				errhint("For a point of another geometry, use ST_PointOnSurface."));
	*point = shape.box.min;
	*srid = shape.srid;
	return true;
}

/* Runs one of the queries above, which leaves its rows in SPI_tuptable until SPI_finish(). */
static void
run_query(const char *query, Datum first, Datum second, double number)
{
	Oid types[] = {pmr_geometry_type(), pmr_geometry_type(), FLOAT8OID};
	Datum arguments[] = {first, second, Float8GetDatum(number)};

	query = psprintf(query, pmr_quoted_schema(pmr_postgis_schema()),
					 pmr_quoted_schema(pmr_extension_schema("pmr")));
	if (SPI_execute_with_args(query, lengthof(types), types, arguments, NULL, true, 0) !=
		SPI_OK_SELECT)
		elog(ERROR, "could not run \"%s\"", query);
}

/* The geometry in the first row of the last query's result. */
static Datum
first_result(void)
{
	bool isnull = true;
	Datum value = 0;

	if (SPI_processed > 0)
		value = SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1, &isnull);
	if (isnull)
		elog(ERROR, "PostGIS returned no geometry");
	return value;
}

/*
 * Nodes the segments, and reads the result into *noded.  *moved is how far that may
 * have moved them, beyond rounding.
 *
 * GEOS rounds each crossing to a point that is on neither line, which bends both.
 * Among lines that are nearly collinear, that can make new crossings, which it does
 * not always notice; and ST_Polygonize then drops the faces on either side.  So the
 * result is checked exactly.  If it fails, the lines are snap rounded instead: every
 * vertex and crossing moves to a grid, and every line is led through those it passes.
 */
static Datum
node_segments(Source *source, const PmrPoints *segments, PmrLinework *noded, double *moved)
{
	Datum lines = multiline_of(source, segments);
	PmrBox box = pmr_box_of(segments->items, segments->count);
	double scale = ldexp(1, ilogb(pmr_box_magnitude(&box))); /* keeps the grid's points exact */
	double grid = 0;

	pmr_linework_read(noded, lines, PMR_READ_AS_SHAPE);
	*moved = 0;
	if (pmr_is_noded(noded))
		return lines;
	while (grid <= COARSEST_GRID)
	{
		Datum result;

		run_query(grid == 0 ? node_query : node_on_grid_query, lines, lines, grid * scale);
		result = first_result();
		pmr_linework_read(noded, result, PMR_READ_AS_SHAPE);
		*moved = grid * scale;
		if (pmr_is_noded(noded))
			return result;
		grid = Max(grid * GRID_GROWTH, FINEST_GRID);
	}
	ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
			errmsg("could not node the lines around the point"),
			errdetail("They still cross after rounding to a grid of %g.", *moved),
			errhint("Round the lines to a coarser grid with ST_ReducePrecision."));
}

/* A lone noded ring is a face as it is.  ST_Polygonize would check it again, often slowly. */
static bool
is_one_ring(const PmrLinework *noded)
{
	const PmrLine *line = noded->lines;

	return noded->nlines == 1 &&
		   pmr_same_point(line->vertices[0], line->vertices[line->nvertices - 1]);
}

/*
 * Leaves the faces at the point in SPI_tuptable, smallest first, and returns how many
 * there are.  If there are any, *noded is the linework that they were made from.
 */
static uint64
find_faces(Source *source, Datum point, PmrLinework *noded)
{
	PmrPoint p;
	double distance;
	double moved;
	PmrFaceLines found;
	Datum lines;

	if (!read_point(point, &p, &source->header.srid) ||
		!pmr_lines_distance(&source->lines, point, &distance))
		return 0;
	found = pmr_find_face_lines((PmrLineSource){.fetch = fetch_near_rings, .arg = source}, p,
								distance >= 0 && distance <= PMR_MAX_COORDINATE ? distance : 0);
	if (found.segments.count == 0)
		return 0;
	lines = node_segments(source, &found.segments, noded, &moved);
	run_query(is_one_ring(noded) ? ring_face_query : faces_query, lines, point,
			  found.radius + moved);
	return SPI_processed;
}

/* A collection of the face and the lines inside it that bound nothing. */
static Datum
with_dead_ends(Source *source, Datum face, const PmrLinework *noded)
{
	PmrShape shape;
	PmrRegion region;
	PmrPoints dead_ends;

	pmr_shape_init(&shape);
	pmr_shape_read(&shape, face);
	pmr_require_regular(&shape);
	pmr_region_init(&region, &shape);
	dead_ends = pmr_dead_ends(noded, &region);
	run_query(with_dead_ends_query, face, multiline_of(source, &dead_ends), 0);
	return first_result();
}

/* The relation is the first argument.  SPI must be connected. */
static void
open_source(Source *source, FunctionCallInfo fcinfo, int column_argument)
{
	*source = (Source){0};
	pmr_lines_open(&source->lines, PG_GETARG_OID(0),
				   PG_ARGISNULL(column_argument) ? NULL
												 : NameStr(*PG_GETARG_NAME(column_argument)));
	initStringInfo(&source->buffer);
}

PG_FUNCTION_INFO_V1(pmr_enclosing_polygon);
Datum
pmr_enclosing_polygon(PG_FUNCTION_ARGS)
{
	Source source;
	PmrLinework noded;
	Datum face = 0;

	if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
		PG_RETURN_NULL();
	SPI_connect();
	open_source(&source, fcinfo, 3);
	fcinfo->isnull = find_faces(&source, PG_GETARG_DATUM(1), &noded) == 0;
	if (!fcinfo->isnull)
	{
		face = first_result();
		if (!PG_GETARG_BOOL(2))
			face = with_dead_ends(&source, face, &noded);
		face = SPI_datumTransfer(face, false, -1);
	}
	SPI_finish();
	return face;
}

PG_FUNCTION_INFO_V1(pmr_incident_polygons);
Datum
pmr_incident_polygons(PG_FUNCTION_ARGS)
{
	Source source;
	PmrLinework noded;
	uint64 count;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		return (Datum) 0;
	SPI_connect();
	open_source(&source, fcinfo, 2);
	count = find_faces(&source, PG_GETARG_DATUM(1), &noded);
	for (uint64 i = 0; i < count; i++)
		tuplestore_puttuple(((ReturnSetInfo *) fcinfo->resultinfo)->setResult,
							SPI_tuptable->vals[i]);
	SPI_finish();
	return (Datum) 0;
}
