/*
 * locate.c
 *	  Searching a shape's tree along a ray.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/exact.h"
#include "geom/locate.h"

/*
 * Adds up in shape->windings the crossings of a ray that runs east from p.  A segment that
 * rises across the ray counts 1, and one that falls counts -1.  p is nudged as in
 * pmr_nudged_side(), so the ray meets no vertex.  Widens [*low, *high] to include every
 * polygon whose sum may have changed.
 */
static void
count_crossings(const PmrShape *shape, int level, int index, PmrPoint p, int *low, int *high)
{
	const PmrRun *run;
	const PmrComponent *component;
	const PmrPoint *v;

	if (level > 0)
	{
		int crossed[PMR_SHAPE_FANOUT] = {0};
		int count = 0;
		int end = pmr_shape_children_end(shape, level, index);

		/* The first loop has no unpredictable branch. */
		for (int i = index * PMR_SHAPE_FANOUT; i < end; i++)
		{
			const PmrBox *box = pmr_shape_box(shape, level - 1, i);

			crossed[count] = i;
			count += (box->max.y >= p.y) & (box->min.y < p.y) & (box->max.x >= p.x);
		}
		for (int i = 0; i < count; i++)
			count_crossings(shape, level - 1, crossed[i], p, low, high);
		return;
	}

	run = &shape->runs[index];
	component = &shape->components[run->component];
	v = &shape->vertices[run->first];
	if (component->dimension != 2)
		return;
	for (int i = 0; i < run->count - 1; i++)
	{
		int rise = (v[i + 1].y >= p.y) - (v[i].y >= p.y);

		if (rise != 0 && pmr_nudged_side(v[i], v[i + 1], p) == rise)
			shape->windings[component->polygon] += component->reversed ? -rise : rise;
	}
	*low = Min(*low, component->polygon);
	*high = Max(*high, component->polygon);
}

PmrVerdict
pmr_shape_encloses(const PmrShape *shape, PmrPoint p)
{
	PmrVerdict verdict = PMR_NO;
	int low = shape->npolygons;
	int high = -1;

	if (shape->npolygons == 0 || !pmr_box_holds(&shape->box, p))
		return PMR_NO;
	if (shape->is_rectangle)
		return PMR_YES;
	count_crossings(shape, shape->top, 0, p, &low, &high);
	for (int i = low; i <= high; i++)
	{
		verdict = pmr_fold_winding(verdict, shape->windings[i]);
		shape->windings[i] = 0;
	}
	return verdict;
}
