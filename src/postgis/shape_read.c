/*
 * shape_read.c
 *	  Making a shape from a PostGIS geometry.
 */
#include "postgres.h"

#include "fmgr.h"

#include "geom/exact.h"
#include "postgis/shape_read.h"

/* The box of a shape that has an irregular coordinate.  The reader must be at the start. */
static PmrBox
irregular_box(PmrReader reader)
{
	PmrBox box = PMR_NO_BOX;
	PmrSequence sequence;

	while (pmr_reader_next(&reader, &sequence))
	{
		for (int i = 0; i < sequence.count; i++)
		{
			PmrPoint p = pmr_sequence_point(&sequence, i);

			if (isnan(p.x) || isnan(p.y))
				return PMR_NAN_BOX;
			pmr_box_add_point(&box, p);
		}
	}
	return box;
}

/* The first pass over the value counts, so that the second needs only one allocation. */
static void
read_value(PmrShape *shape, const struct varlena *value)
{
	PmrReader reader;
	PmrReader counter;
	PmrSequence sequence;
	PmrPoint point;
	Size nvertices = 0;
	Size ncomponents = 0;

	pmr_reader_begin(&reader, value);
	shape->srid = reader.header.srid;
	shape->has_stored_box = reader.header.has_box;
	shape->stored_box = reader.header.box;
	shape->is_collection = pmr_reader_next_type(&reader) == PMR_TYPE_COLLECTION;
	if (pmr_reader_peek_point(&reader, &point) && pmr_is_regular(point.x) &&
		pmr_is_regular(point.y))
	{
		pmr_shape_set_point(shape, point);
		return;
	}

	for (counter = reader; pmr_reader_next(&counter, &sequence); ncomponents++)
		nvertices += sequence.count + 1;
	shape->class = counter.met_curve ? PMR_SHAPE_CURVED : PMR_SHAPE_EMPTY;
	if (counter.met_curve || ncomponents == 0)
		return;

	pmr_shape_reserve(shape, nvertices, ncomponents);
	shape->class = PMR_SHAPE_IRREGULAR;
	while (pmr_reader_next(&reader, &sequence))
	{
		if (!pmr_sequence_copy(&sequence, &shape->vertices[shape->nvertices]))
		{
			pmr_reader_begin(&reader, value);
			shape->box = irregular_box(reader);
			return;
		}
		pmr_shape_add_component(shape, pmr_sequence_dimension(&sequence), sequence.count,
								sequence.ring > 0);
	}
	shape->degenerate |= reader.met_empty || reader.met_facets;
	pmr_shape_finish(shape);
}

void
pmr_shape_read(PmrShape *shape, Datum geometry)
{
	struct varlena *value = PG_DETOAST_DATUM_PACKED(geometry);

	read_value(shape, value);
	if (PointerGetDatum(value) != geometry)
		pfree(value);
}
