/*
 * linework.c
 *	  Reading a geometry's segments, and finding places along them.
 */
#include "postgres.h"

#include "fmgr.h"

#include "geom/exact.h"
#include "linework/linework.h"

static void
refuse_curve(void)
{
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("a curved geometry has no straight segments"),
			errhint("Convert it with ST_CurveToLine."));
}

static void
refuse_coordinate(void)
{
	ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
			errmsg("coordinate is out of range for work on segments"),
			errdetail("It must be zero, or between %g and %g in size.", PMR_MIN_COORDINATE,
					  PMR_MAX_COORDINATE),
			errhint("Repair the geometry, or leave its row out."));
}

/* Returns false if the shape is empty, and raises an error if only PostGIS can measure it. */
bool
pmr_require_regular(const PmrShape *shape)
{
	if (shape->class == PMR_SHAPE_CURVED)
		refuse_curve();
	if (shape->class == PMR_SHAPE_IRREGULAR)
		refuse_coordinate();
	return shape->class == PMR_SHAPE_REGULAR;
}

static void
set_path(PmrLine *line, const PmrReader *reader)
{
	line->path = palloc((reader->depth + 1) * sizeof(int32));
	for (int i = 0; i < reader->depth; i++)
		line->path[line->depth++] = reader->path[i].member;
	if (line->sequence.type != PMR_TYPE_LINE)
		line->path[line->depth++] = line->sequence.ring + 1;
}

/* Allocates in the current memory context. */
void
pmr_linework_read(PmrLinework *linework, Datum geometry, bool with_paths)
{
	PmrReader reader;
	PmrSequence sequence;
	int capacity = 1;

	pmr_reader_begin(&reader, PG_DETOAST_DATUM_PACKED(geometry));
	if (with_paths)
		pmr_reader_track_path(&reader);
	*linework = (PmrLinework){reader.header, 0, 0, palloc(capacity * sizeof(PmrLine))};
	while (pmr_reader_next(&reader, &sequence))
	{
		PmrLine *line;

		if (sequence.count < 2)
			continue;
		if (linework->nlines == capacity)
		{
			capacity *= 2;
			linework->lines = repalloc_huge(linework->lines, capacity * sizeof(PmrLine));
		}
		line = &linework->lines[linework->nlines++];
		*line = (PmrLine){sequence, palloc(sequence.count * sizeof(PmrPoint)), linework->nsegments};
		linework->nsegments += sequence.count - 1;
		if (!pmr_sequence_copy(&sequence, line->vertices))
			refuse_coordinate();
		if (with_paths)
			set_path(line, &reader);
	}
	if (reader.met_curve)
		refuse_curve();
}

/* How far along the whole line a point of one segment is.  Places count from 0. */
double
pmr_line_fraction(PmrLine *line, int place, double along)
{
	int last = line->sequence.count - 1;

	if (line->lengths == NULL)
	{
		line->lengths = palloc(line->sequence.count * sizeof(double));
		line->lengths[0] = 0;
		for (int i = 0; i < last; i++)
		{
			double dx = line->vertices[i + 1].x - line->vertices[i].x;
			double dy = line->vertices[i + 1].y - line->vertices[i].y;

			line->lengths[i + 1] = line->lengths[i] + sqrt(dx * dx + dy * dy);
		}
	}
	if (line->lengths[last] == 0)
		return 0;
	return pmr_interpolate(line->lengths[place], line->lengths[place + 1], along) /
		   line->lengths[last];
}

/* Appends a point of one segment, with Z and M if the line has them. */
void
pmr_line_write_vertex(const PmrLine *line, int place, double along, StringInfo out)
{
	int stride = line->sequence.stride;
	int count = stride / sizeof(double);
	double ordinates[8];

	memcpy(ordinates, line->sequence.data + (Size) place * stride, 2 * stride);
	for (int i = 0; i < count; i++)
		ordinates[i] = pmr_interpolate(ordinates[i], ordinates[count + i], along);
	appendBinaryStringInfo(out, (char *) ordinates, stride);
}
