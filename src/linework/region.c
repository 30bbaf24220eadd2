/*
 * region.c
 *	  Carrying winding numbers from one point to the next.
 *
 * A ray from each vertex of a line might cross most of a polygon's segments every
 * time.  The step from the previous vertex crosses only those that the line does.
 */
#include "postgres.h"

#include "geom/exact.h"
#include "linework/region.h"

void
pmr_region_init(PmrRegion *region, const PmrShape *shape)
{
	int nruns = shape->level_start[1];
	PmrTreeRun *runs = MemoryContextAllocHuge(CurrentMemoryContext, nruns * sizeof(PmrTreeRun));

	Assert(shape->class == PMR_SHAPE_REGULAR);
	for (int i = 0; i < nruns; i++)
		runs[i] = (PmrTreeRun){.box = *pmr_shape_box(shape, 0, i),
							   .vertices = &shape->vertices[shape->runs[i].first],
							   .count = shape->runs[i].count,
							   .label = shape->runs[i].component};
	*region = (PmrRegion){.shape = shape,
						  .tree = pmr_run_tree_create(runs, nruns),
						  .windings = palloc(shape->npolygons * sizeof(int))};
}

/* The side of a nudged step that a vertex is on: as if the vertex were nudged the other way. */
static int
side_of_step(const PmrPoint *step, PmrPoint vertex)
{
	int side = pmr_orientation(step[0], step[1], vertex);

	return side != 0 ? side : -pmr_nudged_side(step[0], step[1], vertex);
}

/*
 * A visitor that updates the windings for a segment that the step may cross.  Both ends of
 * the step are nudged as in pmr_nudged_side(), so it either crosses the segment properly or
 * misses it.  Crossing to the interior's side of a ring adds 1.
 */
static bool
count_crossing(PmrTreeSearch *search, const PmrPoint *segment, int label)
{
	PmrRegion *region = search->arg;
	const PmrComponent *component = &region->shape->components[label];
	const PmrPoint *step = search->segment;
	int side = pmr_nudged_side(segment[0], segment[1], step[1]);
	int *winding;

	if (component->dimension != 2 || side == pmr_nudged_side(segment[0], segment[1], step[0]) ||
		side_of_step(step, segment[0]) == side_of_step(step, segment[1]))
		return false;
	winding = &region->windings[component->polygon];
	region->nonzero_windings -= *winding != 0;
	*winding += component->reversed ? -side : side;
	region->nonzero_windings += *winding != 0;
	return false;
}

bool
pmr_region_encloses(PmrRegion *region, PmrPoint p)
{
	const PmrShape *shape = region->shape;
	PmrTreeSearch step = {.segment = {region->last, p}, .visit = count_crossing, .arg = region};

	if (shape->npolygons == 0 || !pmr_box_holds(&shape->box, p))
		return false;
	if (shape->is_rectangle)
		return true;
	if (!region->has_last)
	{
		/* Once nudged, a point on the west side of the box is outside everything. */
		step.segment[0] = (PmrPoint){shape->box.min.x, p.y};
		memset(region->windings, 0, shape->npolygons * sizeof(int));
		region->nonzero_windings = 0;
	}

	/* If the search is cancelled, the windings are left half updated, and must not be used. */
	region->has_last = false;
	pmr_run_tree_search(region->tree, &step);
	region->last = p;
	region->has_last = true;
	return region->nonzero_windings > 0;
}
