/*
 * shape.c
 *	  Preparing a geometry for measuring.
 */
#include "postgres.h"

#include "geom/exact.h"
#include "geom/shape.h"

/* PostGIS finds an arc's box by trigonometry, so allow it a few more float4 roundings. */
#define CURVE_MARGIN 0x1p-20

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

void
pmr_shape_reserve(PmrShape *shape, Size nvertices, Size ncomponents)
{
	Size nruns = nvertices / PMR_SHAPE_RUN_SEGMENTS + ncomponents;
	Size nboxes = nruns + nruns / 2 + 2; /* the upper levels add a third, and some rounding up */
	Size size = nvertices * sizeof(PmrPoint) + nboxes * sizeof(PmrBox) + nruns * sizeof(PmrRun) +
				ncomponents * (sizeof(PmrComponent) + sizeof(int));

	if (size > shape->capacity)
	{
		pmr_shape_free(shape);
		shape->storage = MemoryContextAllocHuge(shape->context, size);
		shape->capacity = size;
	}
	shape->vertices = (PmrPoint *) shape->storage;
	shape->boxes = (PmrBox *) (shape->vertices + nvertices);
	shape->runs = (PmrRun *) (shape->boxes + nboxes);
	shape->components = (PmrComponent *) (shape->runs + nruns);
	shape->windings = (int *) (shape->components + ncomponents);
	shape->nvertices = shape->ncomponents = shape->npolygons = 0;
	shape->level_start[0] = shape->level_start[1] = 0;
	shape->degenerate = shape->invalid = shape->collapsed = false;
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

/* Cuts the component that is being added into runs, and returns its box. */
static PmrBox
add_runs(PmrShape *shape, const PmrComponent *component)
{
	PmrBox box = PMR_NO_BOX;

	for (int i = 0; i < component->count - 1; i += PMR_SHAPE_RUN_SEGMENTS)
	{
		int run = shape->level_start[1]++;
		int count = Min(component->count - i, PMR_SHAPE_RUN_SEGMENTS + 1);

		shape->runs[run] = (PmrRun){
			.first = component->first + i, .count = count, .component = shape->ncomponents};
		shape->boxes[run] = pmr_box_of(&shape->vertices[component->first + i], count);
		pmr_box_add_box(&box, &shape->boxes[run]);
	}
	return box;
}

/*
 * Applies the rules in shape.h.  A lone vertex is doubled, and an open ring is closed.  A
 * hole that leaves its shell's box is dropped, along with the runs just made for it.
 */
void
pmr_shape_add_component(PmrShape *shape, int dimension, int count, bool is_hole)
{
	PmrComponent *component = &shape->components[shape->ncomponents];
	PmrPoint *vertices = &shape->vertices[shape->nvertices];
	int runs_before = shape->level_start[1];
	bool is_ring = dimension == 2;
	PmrBox box;

	*component = (PmrComponent){.first = shape->nvertices, .count = count, .dimension = dimension};
	if (component->count == 1 ||
		(is_ring && !pmr_same_point(vertices[0], vertices[component->count - 1])))
	{
		vertices[component->count++] = vertices[0];
		shape->invalid |= is_ring;
	}
	box = add_runs(shape, component);

	if (is_ring)
	{
		int direction = ring_direction(vertices, component->count, box.min.x);

		shape->invalid |= direction == 0;
		if (!is_hole)
		{
			shape->latest_shell = box;
			shape->windings[shape->npolygons++] = 0;
		}
		else if (!pmr_box_contains(&shape->latest_shell, &box))
		{
			shape->invalid = true;
			shape->level_start[1] = runs_before;
			return;
		}
		component->polygon = shape->npolygons - 1;
		component->reversed = (direction < 0) != is_hole;
	}
	else if (component->dimension == 1 && pmr_same_point(box.min, box.max))
		shape->degenerate = true;

	shape->nvertices += component->count;
	shape->ncomponents++;
}

static bool
is_rectangle(const PmrShape *shape)
{
	const PmrPoint *v = shape->vertices;

	if (shape->ncomponents != 1 || shape->npolygons != 1 || shape->nvertices != 5 || shape->invalid)
		return false;
	return (v[0].x == v[1].x && v[1].y == v[2].y && v[2].x == v[3].x && v[3].y == v[0].y) ||
		   (v[0].y == v[1].y && v[1].x == v[2].x && v[2].y == v[3].y && v[3].x == v[0].x);
}

/* Builds the tree above the runs. */
void
pmr_shape_finish(PmrShape *shape)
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
	shape->degenerate |= shape->invalid;
	shape->is_point = shape->ncomponents == 1 && shape->components[0].dimension == 0;
	shape->is_rectangle = is_rectangle(shape);
	shape->class = PMR_SHAPE_REGULAR;
}

bool
pmr_same_shape(const PmrShape *a, const PmrShape *b)
{
	bool same =
		a->srid == b->srid && a->ncomponents == b->ncomponents && a->nvertices == b->nvertices;

	for (int i = 0; same && i < a->ncomponents; i++)
		same = a->components[i].count == b->components[i].count &&
			   a->components[i].dimension == b->components[i].dimension &&
			   a->components[i].polygon == b->components[i].polygon;
	for (int i = 0; same && i < a->nvertices; i++)
		same = pmr_same_point(a->vertices[i], b->vertices[i]);
	return same;
}

PmrBox
pmr_shape_postgis_box(const PmrShape *shape)
{
	if (shape->has_stored_box && shape->class != PMR_SHAPE_EMPTY)
		return shape->stored_box;
	if (shape->class == PMR_SHAPE_EMPTY || shape->class == PMR_SHAPE_CURVED)
		return PMR_NAN_BOX;
	return pmr_box_to_float4(&shape->box);
}

bool
pmr_shape_float4_box(const PmrShape *shape, PmrBox *box)
{
	*box = pmr_shape_postgis_box(shape);
	return shape->class != PMR_SHAPE_IRREGULAR && pmr_box_is_regular(box);
}

bool
pmr_shape_box_is_exact(const PmrShape *shape)
{
	PmrBox least;

	if (!shape->has_stored_box)
		return true;
	least = pmr_box_to_float4(&shape->box);
	return pmr_same_point(least.min, shape->stored_box.min) &&
		   pmr_same_point(least.max, shape->stored_box.max);
}

void
pmr_shape_set_point(PmrShape *shape, PmrPoint p)
{
	pmr_shape_reserve(shape, 2, 1);
	shape->vertices[0] = shape->vertices[1] = p;
	shape->components[0] = (PmrComponent){.count = 2};
	shape->runs[0] = (PmrRun){.count = 2};
	shape->box = shape->boxes[0] = (PmrBox){p, p};
	shape->nvertices = 2;
	shape->ncomponents = shape->level_start[1] = 1;
	shape->top = 0;
	shape->is_point = true;
	shape->is_rectangle = false;
	shape->class = PMR_SHAPE_REGULAR;
}

void
pmr_shape_collapse(PmrShape *shape)
{
	PmrBox box = shape->box;

	Assert(pmr_shape_is_flat_envelope(shape));
	if (pmr_same_point(box.min, box.max))
		pmr_shape_set_point(shape, box.min);
	else
	{
		pmr_shape_reserve(shape, 3, 1);
		shape->vertices[0] = box.min;
		shape->vertices[1] = box.max;
		pmr_shape_add_component(shape, 1, 2, false);
		pmr_shape_finish(shape);
	}
	shape->collapsed = true;
}

bool
pmr_shape_stand_in(PmrShape *shape)
{
	PmrBox box;

	if (!pmr_shape_float4_box(shape, &box))
		return false;
	if (shape->class == PMR_SHAPE_REGULAR)
		pmr_box_add_box(&box, &shape->box); /* the stored box may be stale */
	box = pmr_box_expand(&box, pmr_box_magnitude(&box) * CURVE_MARGIN);
	if (!pmr_box_is_regular(&box))
		return false;

	pmr_shape_reserve(shape, 5, 1);
	pmr_box_outline(&box, shape->vertices);
	shape->components[0] = (PmrComponent){.count = 5, .dimension = 2};
	add_runs(shape, &shape->components[0]);
	shape->nvertices = 5;
	shape->ncomponents = shape->npolygons = 1;
	shape->windings[0] = 0;
	shape->degenerate = true;
	pmr_shape_finish(shape);
	return true;
}
