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

/*
 * Applies a shape's rules to a ring, which has room for one more vertex.  Returns
 * false if it is to be ignored.  *shell is the box of the latest shell.
 */
static bool
read_ring_as_shape(PmrLine *ring, PmrBox *shell)
{
	PmrBox box = pmr_box_of(ring->vertices, ring->nvertices);

	if (!pmr_same_point(ring->vertices[0], ring->vertices[ring->nvertices - 1]))
		ring->vertices[ring->nvertices++] = ring->vertices[0];
	if (ring->sequence.ring == 0)
		*shell = box;
	return pmr_box_contains(shell, &box);
}

void
pmr_linework_read(PmrLinework *linework, Datum geometry, PmrReading reading)
{
	PmrReader reader;
	PmrSequence sequence;
	PmrBox shell = PMR_NO_BOX;
	int capacity = 1;

	pmr_reader_begin(&reader, PG_DETOAST_DATUM_PACKED(geometry));
	if (reading == PMR_READ_AS_STORED)
		pmr_reader_track_path(&reader);
	*linework = (PmrLinework){.header = reader.header, .lines = palloc(capacity * sizeof(PmrLine))};
	while (pmr_reader_next(&reader, &sequence))
	{
		PmrLine line = {.sequence = sequence,
						.nvertices = sequence.count,
						.segments_before = linework->nsegments,
						.context = CurrentMemoryContext};

		if (sequence.type == PMR_TYPE_POINT)
			continue;
		line.vertices = palloc((sequence.count + 1) * sizeof(PmrPoint));
		if (!pmr_sequence_copy(&sequence, line.vertices))
			refuse_coordinate();
		if (reading == PMR_READ_AS_STORED)
			set_path(&line, &reader);
		else if (sequence.type != PMR_TYPE_LINE && !read_ring_as_shape(&line, &shell))
			continue;
		if (line.nvertices < 2)
			continue;

		if (linework->nlines == capacity)
		{
			capacity *= 2;
			linework->lines = repalloc_huge(linework->lines, capacity * sizeof(PmrLine));
		}
		linework->lines[linework->nlines++] = line;
		linework->nsegments += line.nvertices - 1;
	}
	if (reader.met_curve)
		refuse_curve();
}

double
pmr_line_fraction(PmrLine *line, int place, double along)
{
	int last = line->nvertices - 1;

	Assert(place >= 0 && place < last);
	if (line->lengths == NULL)
	{
		line->lengths = MemoryContextAlloc(line->context, line->nvertices * sizeof(double));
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

/*
 * Notes where each series of equal vertices begins and ends, so that it can be skipped in
 * one step.  A GPS track that stands still can repeat one point thousands of times.
 */
static void
find_repeats(PmrLine *line)
{
	const PmrPoint *v = line->vertices;
	int last = line->nvertices - 1;

	line->first_repeat = MemoryContextAlloc(line->context, line->nvertices * sizeof(int));
	line->last_repeat = MemoryContextAlloc(line->context, line->nvertices * sizeof(int));
	for (int i = 0; i <= last; i++)
		line->first_repeat[i] =
			i > 0 && pmr_same_point(v[i], v[i - 1]) ? line->first_repeat[i - 1] : i;
	for (int i = last; i >= 0; i--)
		line->last_repeat[i] =
			i < last && pmr_same_point(v[i], v[i + 1]) ? line->last_repeat[i + 1] : i;
}

/* The first vertex in the step's direction that is at a different point, or one past the end. */
static int
skip_repeats(PmrLine *line, int vertex, int step)
{
	int next = vertex + step;

	if (next < 0 || next == line->nvertices ||
		!pmr_same_point(line->vertices[next], line->vertices[vertex]))
		return next;
	if (line->first_repeat == NULL)
		find_repeats(line);
	return (step > 0 ? line->last_repeat : line->first_repeat)[vertex] + step;
}

const PmrPoint *
pmr_line_neighbour(PmrLine *line, int vertex, int step)
{
	int last = line->nvertices - 1;
	int found;

	Assert(vertex >= 0 && vertex <= last && abs(step) == 1);
	found = skip_repeats(line, vertex, step);
	if ((found < 0 || found > last) && pmr_same_point(line->vertices[0], line->vertices[last]))
		found = skip_repeats(line, step > 0 ? 0 : last, step);
	return found < 0 || found > last ? NULL : &line->vertices[found];
}

void
pmr_line_write_vertex(const PmrLine *line, int place, double along, StringInfo out)
{
	double ordinates[PMR_MAX_ORDINATES];

	Assert(line->path != NULL);
	pmr_sequence_interpolate(&line->sequence, place, along, ordinates);
	appendBinaryStringInfo(out, (char *) ordinates, line->sequence.stride);
}
