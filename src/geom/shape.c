/*
 * shape.c
 *	  Preparing a geometry for measuring.
 */
#include "postgres.h"

#include "fmgr.h"

#include "geom/exact.h"
#include "geom/shape.h"

/* PostGIS finds an arc's box by trigonometry, so allow it a few more float4 roundings. */
#define CURVE_MARGIN 0x1p-20

/* Storage comes from the current memory context. */
void
pmr_shape_init(PmrShape *shape)
{
	shape->class = PMR_SHAPE_EMPTY;
	shape->context = CurrentMemoryContext;
	shape->storage = NULL;
	shape->capacity = 0;
}

void
pmr_shape_free(PmrShape *shape)
{
	if (shape->storage != NULL)
		pfree(shape->storage);
	shape->storage = NULL;
	shape->capacity = 0;
}

/* Empties the shape and makes room for so many vertices, in so many strands. */
static void
reserve(PmrShape *shape, Size nvertices, Size nstrands)
{
	Size nsections = nvertices / PMR_SECTION_SEGMENTS + nstrands;
	Size nboxes = nsections + nsections / 2 + 2;
	Size size = nvertices * sizeof(PmrPoint) + nboxes * sizeof(PmrBox) +
				nsections * sizeof(PmrSection) + nstrands * (sizeof(PmrStrand) + sizeof(int));

	if (size > shape->capacity)
	{
		pmr_shape_free(shape);
		shape->storage = MemoryContextAllocHuge(shape->context, size);
		shape->capacity = size;
	}
	shape->vertices = (PmrPoint *) shape->storage;
	shape->boxes = (PmrBox *) (shape->vertices + nvertices);
	shape->sections = (PmrSection *) (shape->boxes + nboxes);
	shape->strands = (PmrStrand *) (shape->sections + nsections);
	shape->windings = (int *) (shape->strands + nstrands);
	shape->nvertices = shape->nstrands = shape->npolygons = 0;
	shape->level_start[0] = shape->level_start[1] = 0;
	shape->doubtful = shape->malformed = false;
}

/* 1 if the ring turns left at its leftmost vertex, -1 if right, 0 if it doubles back there. */
static int
ring_direction(const PmrPoint *ring, int count, double least_x)
{
	int n = count - 1;
	int corner = -1;
	int before;
	int after;

	for (int i = 0; i < n; i++)
	{
		if (ring[i].x == least_x && (corner < 0 || ring[i].y < ring[corner].y))
			corner = i;
	}
	Assert(corner >= 0);
	before = after = corner;
	do
		before = (before > 0 ? before : n) - 1;
	while (before != corner && pmr_same_point(ring[before], ring[corner]));
	do
		after = after + 1 < n ? after + 1 : 0;
	while (after != corner && pmr_same_point(ring[after], ring[corner]));
	return pmr_orientation(ring[before], ring[corner], ring[after]);
}

/* Cuts the strand that is being added into sections, and returns its box. */
static PmrBox
add_sections(PmrShape *shape, const PmrStrand *strand)
{
	PmrBox box = PMR_NO_BOX;

	for (int i = 0; i < strand->count - 1; i += PMR_SECTION_SEGMENTS)
	{
		int section = shape->level_start[1]++;
		int count = Min(strand->count - i, PMR_SECTION_SEGMENTS + 1);

		shape->sections[section] = (PmrSection){strand->first + i, count, shape->nstrands};
		shape->boxes[section] = pmr_box_of(&shape->vertices[strand->first + i], count);
		pmr_box_add_box(&box, &shape->boxes[section]);
	}
	return box;
}

/* Returns false if a coordinate is irregular.  *shell is the box of the latest shell. */
static bool
add_strand(PmrShape *shape, const PmrSequence *sequence, PmrBox *shell)
{
	PmrStrand *strand = &shape->strands[shape->nstrands];
	PmrPoint *vertices = &shape->vertices[shape->nvertices];
	int sections_before = shape->level_start[1];
	bool is_ring = sequence->type >= PMR_TYPE_POLYGON;
	PmrBox box;

	if (!pmr_sequence_copy(sequence, vertices))
		return false;
	*strand = (PmrStrand){.first = shape->nvertices,
						  .count = sequence->count,
						  .dimension = is_ring ? 2 : sequence->type == PMR_TYPE_LINE};
	if (strand->count == 1 ||
		(is_ring && !pmr_same_point(vertices[0], vertices[strand->count - 1])))
	{
		vertices[strand->count++] = vertices[0];
		shape->malformed |= is_ring;
	}
	box = add_sections(shape, strand);

	if (is_ring)
	{
		int direction = ring_direction(vertices, strand->count, box.min.x);

		shape->malformed |= direction == 0;
		if (sequence->ring == 0)
		{
			*shell = box;
			shape->windings[shape->npolygons++] = 0;
		}
		else if (!pmr_box_contains(shell, &box))
		{
			shape->malformed = true;
			shape->level_start[1] = sections_before;
			return true;
		}
		strand->polygon = shape->npolygons - 1;
		strand->reversed = (direction < 0) == (sequence->ring == 0);
	}
	else if (strand->dimension == 1 && pmr_same_point(box.min, box.max))
		shape->doubtful = true;

	shape->nvertices += strand->count;
	shape->nstrands++;
	return true;
}

static bool
is_rectangle(const PmrShape *shape)
{
	const PmrPoint *v = shape->vertices;

	if (shape->nstrands != 1 || shape->npolygons != 1 || shape->nvertices != 5 || shape->malformed)
		return false;
	return (v[0].x == v[1].x && v[1].y == v[2].y && v[2].x == v[3].x && v[3].y == v[0].y) ||
		   (v[0].y == v[1].y && v[1].x == v[2].x && v[2].y == v[3].y && v[3].x == v[0].x);
}

/* Builds the tree above the sections. */
static void
finish(PmrShape *shape)
{
	int *start = shape->level_start;
	int level = 0;

	for (; start[level + 1] - start[level] > 1; level++)
	{
		int next = start[level + 1];

		for (int i = start[level]; i < start[level + 1]; i += PMR_SHAPE_FANOUT)
		{
			PmrBox box = shape->boxes[i];

			for (int j = i + 1; j < Min(i + PMR_SHAPE_FANOUT, start[level + 1]); j++)
				pmr_box_add_box(&box, &shape->boxes[j]);
			shape->boxes[next++] = box;
		}
		start[level + 2] = next;
	}
	shape->top = level;
	shape->box = shape->boxes[start[level]];
	shape->doubtful |= shape->malformed;
	shape->is_point = shape->nstrands == 1 && shape->strands[0].dimension == 0;
	shape->is_rectangle = is_rectangle(shape);
	shape->class = PMR_SHAPE_REGULAR;
}

static void
read_value(PmrShape *shape, const struct varlena *value)
{
	PmrReader reader;
	PmrReader counter;
	PmrSequence sequence;
	PmrBox shell = PMR_NO_BOX;
	Size nvertices = 0;
	Size nstrands = 0;

	pmr_reader_begin(&reader, value);
	shape->header = reader.header;
	for (counter = reader; pmr_reader_next(&counter, &sequence); nstrands++)
		nvertices += sequence.count + 1;
	shape->class = counter.met_curve ? PMR_SHAPE_CURVED : PMR_SHAPE_EMPTY;
	if (counter.met_curve || nstrands == 0)
		return;

	reserve(shape, nvertices, nstrands);
	shape->class = PMR_SHAPE_IRREGULAR;
	while (pmr_reader_next(&reader, &sequence))
	{
		if (!add_strand(shape, &sequence, &shell))
			return;
	}
	shape->doubtful |= reader.met_empty || reader.met_facets;
	finish(shape);
}

/* The shape keeps no pointer into the datum, which may be toasted. */
void
pmr_shape_read(PmrShape *shape, Datum geometry)
{
	struct varlena *value = PG_DETOAST_DATUM_PACKED(geometry);

	read_value(shape, value);
	if (PointerGetDatum(value) != geometry)
		pfree(value);
}

/* Whether two regular shapes have the same SRID, strands and vertices. */
bool
pmr_same_shape(const PmrShape *a, const PmrShape *b)
{
	bool same = a->header.srid == b->header.srid && a->nstrands == b->nstrands &&
				a->nvertices == b->nvertices;

	for (int i = 0; same && i < a->nstrands; i++)
		same = a->strands[i].count == b->strands[i].count &&
			   a->strands[i].dimension == b->strands[i].dimension &&
			   a->strands[i].polygon == b->strands[i].polygon;
	for (int i = 0; same && i < a->nvertices; i++)
		same = pmr_same_point(a->vertices[i], b->vertices[i]);
	return same;
}

/* The box that PostGIS's box operators see.  Returns false if there is none that we can use. */
bool
pmr_shape_float4_box(const PmrShape *shape, PmrBox *box)
{
	if (shape->class == PMR_SHAPE_EMPTY || shape->class == PMR_SHAPE_IRREGULAR)
		return false;
	if (shape->header.has_box)
		*box = shape->header.box;
	else if (shape->class == PMR_SHAPE_REGULAR)
		*box = pmr_box_to_float4(&shape->box);
	else
		return false;
	return pmr_box_is_regular(box);
}

/*
 * Replaces a curved or malformed shape with a rectangle that covers it, which is
 * no farther than the real thing from anything.  Returns false if it has no box.
 */
bool
pmr_shape_stand_in(PmrShape *shape)
{
	PmrBox box;

	if (!pmr_shape_float4_box(shape, &box))
		return false;
	box = pmr_box_expand(&box, pmr_box_magnitude(&box) * CURVE_MARGIN);
	if (!pmr_box_is_regular(&box))
		return false;

	reserve(shape, 5, 1);
	pmr_box_outline(&box, shape->vertices);
	shape->strands[0] = (PmrStrand){.count = 5, .dimension = 2};
	add_sections(shape, &shape->strands[0]);
	shape->nvertices = 5;
	shape->nstrands = shape->npolygons = 1;
	shape->windings[0] = 0;
	shape->doubtful = true;
	finish(shape);
	return true;
}
