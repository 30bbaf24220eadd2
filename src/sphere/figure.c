/*
 * figure.c
 *	  Filling a figure, and deciding whether it is regular.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "sphere/arc.h"
#include "sphere/atlas.h"
#include "sphere/figure.h"

/* The most arcs in a leaf of the tree. */
#define RUN_ARCS 4

/*
 * A polygon must be this far within its hemisphere.  Its projected coordinates are then at
 * most 2^10, so the products that make up its area lose under 20 bits.
 */
#define HEMISPHERE_MARGIN 0x1p-10

/*
 * A figure with polygons must have a side of its box that is at most this far out from the
 * sphere's centre, so that PostGIS finds a point outside the box.
 *
 * PostGIS grows the box, by up to 2.38 on every side, and tries the directions of its
 * corners.  A side at -0.4 grows to -2.78.  The other two coordinates of a corner are at
 * most 3.38, so its unit vector is below -0.5 on that axis, and outside the box.
 */
#define OPEN_SIDE 0.4

void
pmr_figure_init(PmrFigure *figure)
{
	*figure = (PmrFigure){.class = PMR_SHAPE_EMPTY, .context = CurrentMemoryContext};
}

void
pmr_figure_reserve(PmrFigure *figure, Size nvertices, Size ncomponents)
{
	Size nruns = nvertices / RUN_ARCS + ncomponents;
	Size needed = nvertices * (sizeof(PmrPoint) + sizeof(PmrVector)) +
				  nruns * (2 * sizeof(PmrVectorBox) + sizeof(PmrRun)) +
				  ncomponents * sizeof(PmrComponent);

	figure->class = PMR_SHAPE_IRREGULAR;
	if (needed > figure->capacity)
	{
		char *storage = MemoryContextAllocHuge(figure->context, needed);

		if (figure->storage != NULL)
			pfree(figure->storage);
		figure->storage = storage;
		figure->capacity = needed;
	}
	figure->degrees = (PmrPoint *) figure->storage;
	figure->vectors = (PmrVector *) (figure->degrees + nvertices);
	figure->boxes = (PmrVectorBox *) (figure->vectors + nvertices);
	figure->runs = (PmrRun *) (figure->boxes + 2 * nruns);
	figure->components = (PmrComponent *) (figure->runs + nruns);
	figure->nvertices = figure->ncomponents = figure->npolygons = figure->nruns = 0;
	figure->degenerate = false;
}

bool
pmr_figure_add_component(PmrFigure *figure, int dimension, int count, bool is_hole)
{
	PmrPoint *degrees = &figure->degrees[figure->nvertices];
	PmrVector *vectors = &figure->vectors[figure->nvertices];

	for (int i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (!pmr_is_on_globe(degrees[i]))
			return false;
		vectors[i] = pmr_vector_from_degrees(degrees[i]);
		if (i > 0 && pmr_are_nearly_antipodes(vectors[i - 1], vectors[i]))
			return false;
	}
	if (dimension == 2 && (count < 4 || !pmr_same_point(degrees[0], degrees[count - 1])))
		return false;
	if (count == 1)
	{
		figure->degenerate |= dimension > 0;
		degrees[1] = degrees[0];
		vectors[count++] = vectors[0];
	}

	/* Until the figure is finished, "reversed" marks the holes. */
	figure->npolygons += dimension == 2 && !is_hole;
	figure->components[figure->ncomponents++] =
		(PmrComponent){.first = figure->nvertices,
					   .count = count,
					   .dimension = dimension,
					   .polygon = dimension == 2 ? figure->npolygons - 1 : 0,
					   .reversed = is_hole};
	figure->nvertices += count;
	return true;
}

/* The least box around a component's arcs, to within rounding. */
static PmrVectorBox
least_box(const PmrFigure *figure, const PmrComponent *component)
{
	const PmrVector *v = &figure->vectors[component->first];
	PmrVectorBox box = {v[0], v[0]};

	for (int i = 0; component->dimension > 0 && i < component->count - 1; i++)
	{
		PmrVectorBox arc = pmr_arc_least_box(&v[i]);

		CHECK_FOR_INTERRUPTS();
		pmr_vector_box_add(&box, &arc);
	}
	return box;
}

/*
 * The face whose hemisphere the box is deepest in.  *depth is the least w of the box in that
 * face's frame, and is positive if the box is wholly within the hemisphere.
 */
static int
nearest_face(const PmrVectorBox *box, double *depth)
{
	int best = 0;

	*depth = -INFINITY;
	for (int axis = 0; axis < PMR_AXES; axis++)
	{
		double w = Max(box->min.c[axis], -box->max.c[axis]);

		if (w > *depth)
		{
			*depth = w;
			best = w == box->min.c[axis] ? axis : axis + PMR_AXES;
		}
	}
	return best;
}

/* Whether the ring, projected onto the face's whole plane, has a negative area. */
static bool
is_clockwise(const PmrFigure *figure, const PmrComponent *ring, int face)
{
	PmrPoint origin = pmr_project(face, pmr_into_frame(face, &figure->vectors[ring->first]));
	PmrPoint last = {0, 0};
	double area = 0;

	for (int i = 1; i < ring->count; i++)
	{
		PmrPoint p = pmr_project(face, pmr_into_frame(face, &figure->vectors[ring->first + i]));

		p = (PmrPoint){p.x - origin.x, p.y - origin.y};
		area += last.x * p.y - last.y * p.x;
		last = p;
	}
	return area < 0;
}

/*
 * Widens the box of a polygon's rings to hold its interior.  Within the face's hemisphere,
 * the only extreme of any coordinate is at the face's middle.  So that point is added, if
 * the rings may surround it.
 */
static void
add_interior(PmrVectorBox *box, int face)
{
	const uint8 *axes = pmr_face_axes[face];
	PmrVector middle = pmr_out_of_frame(face, (PmrVector){{0, 0, 1}});

	if (box->min.c[axes[0]] < 0 && box->max.c[axes[0]] > 0 && box->min.c[axes[1]] < 0 &&
		box->max.c[axes[1]] > 0)
		pmr_vector_box_add(box, &(PmrVectorBox){middle, middle});
}

/*
 * Finishes the polygon whose rings are the components from start up to end.  It sets their
 * directions, adds them to the figure's outline box, and notes a hole that strays from the
 * shell's box.  *box is the shell's box on entry, and the whole polygon's on return.
 * Returns false if the polygon is not within the hemisphere of any face.
 */
static bool
finish_polygon(PmrFigure *figure, int start, int end, PmrVectorBox *box)
{
	PmrVectorBox shell = *box;
	PmrVectorBox holes = PMR_NO_VECTOR_BOX;
	double depth;
	int face;

	for (int i = start + 1; i < end; i++)
	{
		PmrVectorBox hole = least_box(figure, &figure->components[i]);

		pmr_vector_box_add(&holes, &hole);
	}
	pmr_vector_box_add(box, &holes);
	pmr_vector_box_add(&figure->outline_box, box);
	face = nearest_face(box, &depth);
	if (depth < HEMISPHERE_MARGIN)
		return false;

	for (int i = start; i < end; i++)
		figure->components[i].reversed ^= is_clockwise(figure, &figure->components[i], face);
	add_interior(box, face);
	add_interior(&shell, face);
	figure->degenerate |= !pmr_vector_box_contains(&shell, &holes);
	return true;
}

/*
 * Works out the boxes, and checks the two conditions in figure.h.  An early return leaves
 * the figure irregular.
 */
void
pmr_figure_finish(PmrFigure *figure)
{
	const PmrComponent *components = figure->components;
	double depth;

	Assert(figure->ncomponents > 0);
	figure->box = figure->outline_box = PMR_NO_VECTOR_BOX;
	for (int start = 0, end; start < figure->ncomponents; start = end)
	{
		PmrVectorBox box = least_box(figure, &components[start]);

		end = pmr_figure_part_end(figure, start);
		if (components[start].dimension < 2)
			pmr_vector_box_add(&figure->outline_box, &box);
		else if (!finish_polygon(figure, start, end, &box))
			return;
		pmr_vector_box_add(&figure->box, &box);
	}

	/* Opposite faces are numbered PMR_AXES apart. */
	figure->outer_face = (nearest_face(&figure->box, &depth) + PMR_AXES) % PMR_FACES;
	if (figure->npolygons > 0 && depth < -OPEN_SIDE)
		return;

	figure->faces = 0;
	for (int face = 0; face < PMR_FACES; face++)
	{
		PmrBox window = pmr_face_window(face, &figure->box);

		figure->faces |= (window.min.x <= window.max.x) << face;
	}
	figure->is_point = figure->ncomponents == 1 && components[0].dimension == 0;
	figure->class = PMR_SHAPE_REGULAR;
}

void
pmr_figure_set_point(PmrFigure *figure, PmrPoint degrees)
{
	pmr_figure_reserve(figure, 2, 1);
	figure->degrees[0] = degrees;
	if (!pmr_figure_add_component(figure, 0, 1, false))
		return;
	figure->box = figure->outline_box = (PmrVectorBox){figure->vectors[0], figure->vectors[0]};
	figure->is_point = true;
	figure->class = PMR_SHAPE_REGULAR;
}

/* Sets the boxes of a node and all below it, and returns the node's. */
static const PmrVectorBox *
build_node(PmrFigure *figure, PmrFigureNode node)
{
	PmrVectorBox *box = &figure->boxes[node.box];
	const PmrRun *run = &figure->runs[node.first_run];

	if (node.nruns == 1)
		*box = pmr_arcs_box(&figure->vectors[run->first], run->count);
	else
	{
		*box = *build_node(figure, pmr_figure_child(node, false));
		pmr_vector_box_add(box, build_node(figure, pmr_figure_child(node, true)));
	}
	return box;
}

void
pmr_figure_build_tree(PmrFigure *figure)
{
	Assert(figure->class == PMR_SHAPE_REGULAR);
	if (figure->nruns > 0)
		return;
	for (int i = 0; i < figure->ncomponents; i++)
	{
		const PmrComponent *component = &figure->components[i];

		for (int j = 0; j < component->count - 1; j += RUN_ARCS)
			figure->runs[figure->nruns++] =
				(PmrRun){.first = component->first + j,
						 .count = Min(component->count - j, RUN_ARCS + 1),
						 .component = i};
	}
	build_node(figure, pmr_figure_root(figure));
}
