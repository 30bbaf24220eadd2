/*
 * geography.c
 *	  Reading geography values, and asking PostGIS about their spheroids.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "compat.h"
#include "postgis/geography.h"
#include "postgis/postgis.h"

/*
 * Reads the box that ends the value's header, and returns false if there is none.  An axis
 * whose range makes no sense is left unbounded, and makes the slack infinite.  So does z in
 * a value with M and no Z, since PostGIS takes the third range to be M's.
 */
static bool
take_stored_box(const struct varlena *value, const PmrHeader *header, PmrGeographyBox *result)
{
	float4 sides[PMR_AXES][2];

	*result = (PmrGeographyBox){.srid = header->srid, .box = PMR_WHOLE_SPHERE, .slack = INFINITY};
	if (!header->has_geodetic_box)
		return false;
	memcpy(sides, VARDATA_ANY(value) + header->size - sizeof(sides), sizeof(sides));
	result->is_present = true;
	result->slack = 0;
	for (int i = 0; i < PMR_AXES; i++)
	{
		if (!(sides[i][0] <= sides[i][1] && sides[i][0] <= 1 && sides[i][1] >= -1) ||
			(i == 2 && header->has_m && !header->has_z))
			result->slack = INFINITY;
		else
		{
			result->box.min.c[i] = Max(sides[i][0], -1);
			result->box.max.c[i] = Min(sides[i][1], 1);
		}
	}
	return true;
}

bool
pmr_geography_peek_box(Datum geography, PmrGeographyBox *box)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(geography);
	PmrHeader header;
	bool found;

	if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value))
		value = pg_detoast_datum_slice(value, 0, PMR_MAX_HEADER_SIZE);
	pmr_read_header(value, &header);
	found = take_stored_box(value, &header, box);
	if (PointerGetDatum(value) != geography)
		pfree(value);
	return found;
}

/* The first pass over the value counts, so that the second needs only one allocation. */
static void
read_components(PmrFigure *figure, PmrReader *reader)
{
	PmrReader counter;
	PmrSequence sequence;
	PmrPoint point;
	Size nvertices = 0;
	Size ncomponents = 0;

	if (pmr_reader_peek_point(reader, &point))
	{
		pmr_figure_set_point(figure, point);
		return;
	}
	for (counter = *reader; pmr_reader_next(&counter, &sequence); ncomponents++)
		nvertices += sequence.count + 1;

	/* Geography takes neither curves nor triangles, unless they are inside a collection. */
	figure->class = counter.met_curve || counter.met_facets ? PMR_SHAPE_IRREGULAR : PMR_SHAPE_EMPTY;
	if (figure->class == PMR_SHAPE_IRREGULAR || ncomponents == 0)
		return;

	pmr_figure_reserve(figure, nvertices, ncomponents);
	while (pmr_reader_next(reader, &sequence))
	{
		for (int i = 0; i < sequence.count; i++)
			figure->degrees[figure->nvertices + i] = pmr_sequence_point(&sequence, i);
		if (!pmr_figure_add_component(figure, pmr_sequence_dimension(&sequence), sequence.count,
									  sequence.ring > 0))
			return;
	}
	figure->degenerate |= reader->met_empty;
	pmr_figure_finish(figure);
}

void
pmr_figure_read(PmrFigure *figure, Datum geography, PmrGeographyBox *box)
{
	struct varlena *value = PG_DETOAST_DATUM_PACKED(geography);
	PmrReader reader;

	pmr_reader_begin(&reader, value);
	take_stored_box(value, &reader.header, box);
	figure->srid = reader.header.srid;
	read_components(figure, &reader);
	box->is_empty = figure->class == PMR_SHAPE_EMPTY;
	if (!box->is_present && figure->class == PMR_SHAPE_REGULAR)
	{
		box->box = pmr_vector_box_expand(&figure->box, PMR_BOX_ROUNDING);
		box->slack = 2 * PMR_BOX_ROUNDING;
	}
	if (PointerGetDatum(value) != geography)
		pfree(value);
}

Datum
pmr_write_for_measuring(StringInfo out, int32 srid, const PmrPoint *degrees, int count)
{
	pmr_write_geodetic_header(out, &(PmrHeader){.srid = srid}, true);
	pmr_write_simple(out, count == 1 ? PMR_TYPE_POINT : PMR_TYPE_LINE, degrees, count);
	return pmr_write_end(out);
}

/*
 * PostGIS has the spheroid from PROJ, and no function returns it.  But a stretch of the
 * equator gives the equatorial radius a on the spheroid, and on the sphere the mean radius,
 * which is (2a + b) / 3.  One radian is short enough to be the shortest way on any spheroid.
 */
void
pmr_measure_spheroid(PmrSpheroid *spheroid, int32 srid)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "pmr spheroid", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	StringInfoData ends[2];
	Datum points[2];

	for (int i = 0; i < 2; i++)
	{
		initStringInfo(&ends[i]);
		points[i] = pmr_write_for_measuring(&ends[i], srid, &(PmrPoint){i * 180 / M_PI, 0}, 1);
	}
	spheroid->mean_radius = DatumGetFloat8(OidFunctionCall2(
		pmr_postgis_function(PMR_GEOGRAPHY_DISTANCE_OPERATOR), points[0], points[1]));
	spheroid->equatorial_radius = DatumGetFloat8(OidFunctionCall3(
		pmr_postgis_function(PMR_GEOGRAPHY_DISTANCE), points[0], points[1], BoolGetDatum(true)));
	spheroid->polar_radius = 3 * spheroid->mean_radius - 2 * spheroid->equatorial_radius;
	spheroid->srid = srid;
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
}
