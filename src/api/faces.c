/*
 * faces.c
 *	  pmr_enclosing_polygon and pmr_incident_polygons.
 *
 * The boundary walk finds the shells of the faces at the point.  Everything on or
 * inside those shells, islands and dead ends included, is then fetched, and
 * PostGIS nodes and polygonizes just that.  So the faces are the ones that it
 * would have made from the whole table.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"

#include "api/lines.h"
#include "geom/mindist.h"
#include "linework/linework.h"
#include "postgis/postgis.h"

/* In these, each %1$s is PostGIS's schema.  $1 is the linework, $2 the point, $3 a tolerance. */
#define FACES \
	"WITH noded AS (SELECT %1$s.ST_UnaryUnion($1) AS lines), " \
	"faces AS (SELECT face.geom FROM noded, %1$s.ST_Dump(%1$s.ST_Polygonize(ARRAY[lines])) AS " \
	"face " \
	"WHERE %1$s.ST_DWithin(face.geom, $2, $3) " \
	"ORDER BY %1$s.ST_Area(face.geom), face.geom) "

static const char *const all_faces = FACES "SELECT geom FROM faces";
static const char *const smallest_face = FACES "SELECT geom FROM faces LIMIT 1";
static const char *const smallest_face_unpruned = FACES
	"SELECT %1$s.ST_ForceCollection(%1$s.ST_Collect(pg_catalog.array_prepend(face.geom, ARRAY("
	"SELECT (%1$s.ST_Dump(%1$s.ST_LineMerge(%1$s.ST_Collect(edge.geom)))).geom "
	"FROM noded, %1$s.ST_Dump(lines) AS edge WHERE %1$s.ST_Contains(face.geom, edge.geom))))) "
	"FROM (SELECT geom FROM faces LIMIT 1) AS face";

typedef struct Source
{
	PmrLines lines;
	PmrHeader header; /* the point's SRID, in two dimensions */
	StringInfoData area;
} Source;

static Datum
area_of(Source *source, const PmrPoint *ring, int count)
{
	pmr_write_header(&source->area, &source->header);
	pmr_write_simple(&source->area, PMR_TYPE_POLYGON, ring, count);
	return pmr_write_end(&source->area);
}

static void
fetch_window(void *arg, const PmrBox *window, PmrPoints *segments)
{
	Source *source = arg;
	PmrPoint ring[5];

	pmr_box_outline(window, ring);
	pmr_lines_near(&source->lines, area_of(source, ring, lengthof(ring)), 0, segments);
}

/* A corner where two segments cross is rounded, so a shell is this far off at most. */
static double
tolerance_for(const PmrPoint *points, int count)
{
	PmrBox box = pmr_box_of(points, count);

	return pmr_max_error(PMR_BY_POSTGIS, pmr_box_magnitude(&box));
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

/* Runs one of the queries above, and returns how many rows it has left in SPI_tuptable. */
static uint64
find_faces(Oid relation, const char *column, Datum point, const char *query)
{
	Source source = {0};
	PmrPoint p;
	double distance;
	PmrPoints segments = {0};
	Oid types[] = {pmr_geometry_type(), pmr_geometry_type(), FLOAT8OID};
	Datum arguments[3];
	ListCell *cell;

	pmr_lines_open(&source.lines, relation, column);
	initStringInfo(&source.area);
	if (!read_point(point, &p, &source.header.srid) ||
		!pmr_lines_distance(&source.lines, point, &distance))
		return 0;

	pmr_welder_init(&source.lines.welder, p);
	foreach(cell, pmr_trace_shells(p, isfinite(distance) ? distance : 0, fetch_window, &source))
	{
		const PmrPoints *shell = lfirst(cell);

		pmr_lines_near(&source.lines, area_of(&source, shell->items, shell->count),
					   tolerance_for(shell->items, shell->count), &segments);
	}
	if (segments.count == 0)
		return 0;

	pmr_write_header(&source.area, &source.header);
	pmr_write_member(&source.area, PMR_TYPE_MULTILINE, segments.count / 2);
	for (int i = 0; i < segments.count; i += 2)
		pmr_write_simple(&source.area, PMR_TYPE_LINE, &segments.items[i], 2);
	arguments[0] = pmr_write_end(&source.area);
	arguments[1] = point;
	arguments[2] = Float8GetDatum(distance == 0 ? tolerance_for(&p, 1) : 0);
	if (SPI_execute_with_args(psprintf(query, pmr_quoted_schema(pmr_postgis_schema())),
							  lengthof(types), types, arguments, NULL, true, 0) != SPI_OK_SELECT)
		elog(ERROR, "could not polygonize");
	return SPI_processed;
}

static const char *
optional_name(FunctionCallInfo fcinfo, int argument)
{
	return PG_ARGISNULL(argument) ? NULL : NameStr(*PG_GETARG_NAME(argument));
}

PG_FUNCTION_INFO_V1(pmr_enclosing_polygon);
Datum
pmr_enclosing_polygon(PG_FUNCTION_ARGS)
{
	Datum face = 0;
	bool isnull = true;

	if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
		PG_RETURN_NULL();
	SPI_connect();
	if (find_faces(PG_GETARG_OID(0), optional_name(fcinfo, 3), PG_GETARG_DATUM(1),
				   PG_GETARG_BOOL(2) ? smallest_face : smallest_face_unpruned) > 0)
		face = SPI_datumTransfer(
			SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1, &isnull), false, -1);
	SPI_finish();
	fcinfo->isnull = isnull;
	return face;
}

PG_FUNCTION_INFO_V1(pmr_incident_polygons);
Datum
pmr_incident_polygons(PG_FUNCTION_ARGS)
{
	uint64 count;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		return (Datum) 0;
	SPI_connect();
	count = find_faces(PG_GETARG_OID(0), optional_name(fcinfo, 2), PG_GETARG_DATUM(1), all_faces);
	for (uint64 i = 0; i < count; i++)
		tuplestore_puttuple(((ReturnSetInfo *) fcinfo->resultinfo)->setResult,
							SPI_tuptable->vals[i]);
	SPI_finish();
	return (Datum) 0;
}
