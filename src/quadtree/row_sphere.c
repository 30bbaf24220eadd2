/*
 * row_sphere.c
 *	  From a figure to its q-edges.
 */
#include "postgres.h"

#include "quadtree/row_sphere.h"

StaticAssertDecl(sizeof(PmrGeodeticBox) == 2 * sizeof(PmrPoint),
				 "a PmrGeodeticBox must fit in a box entry's two further points");

void
pmr_add_figure_box(PmrEntries *single, const PmrSphereRow *row, ItemPointer tid, int flags)
{
	PmrEntry entry = {
		.row = *tid, .kind = PMR_ENTRY_BOX, .flags = flags | PMR_ENTRY_GEODETIC, .nvertices = 2};
	PmrVectorBox both = row->box.box;
	PmrGeodeticBox stored = {.slack = row->box.slack > 0 ? row->box.slack + PMR_BOX_ROUNDING : 0};
	PmrBox square;
	PmrPoint points[4];

	for (int i = 0; i < PMR_AXES; i++)
	{
		stored.min[i] = pmr_float4_below(Max(both.min.c[i], -1));
		stored.max[i] = -pmr_float4_below(-Min(both.max.c[i], 1));
	}
	pmr_vector_box_add(&both, &row->figure.box);
	square = pmr_square_for(&both);
	points[0] = square.min;
	points[1] = square.max;
	memcpy(&points[2], &stored, sizeof(stored));
	pmr_entries_add(single, &entry, points, 2);
}

/*
 * The last vertex of the run that starts at a vertex of an outline.  A run is either
 * consecutive arcs of the figure, or segments that are no part of it.
 */
static int
run_end(const PmrOutline *outline, int start)
{
	const PmrOutlineVertex *vertices = outline->vertices;
	int step = vertices[start].arc == PMR_NO_ARC ? 0 : 1;
	int end = start + 1;

	while (end < outline->count - 1 && end - start < PMR_MAX_RUN_SEGMENTS &&
		   vertices[end].arc == vertices[end - 1].arc + step)
		end++;
	return end;
}

/*
 * Adds the outline that has been drawn on a face, as runs with the kind and flags of "like".  A
 * run of arcs is geodetic.  Any other closes a ring along the border, or is a gap in a line,
 * which is left out.
 */
static void
add_outline(PmrEntries *edges, const PmrSphereRow *row, int face, PmrEntry like)
{
	const PmrOutlineVertex *vertices = row->outline.vertices;
	PmrPoint run[2 * (PMR_MAX_RUN_SEGMENTS + 1)];

	for (int start = 0, end; start < row->outline.count - 1; start = end)
	{
		PmrEntry entry = like;

		end = run_end(&row->outline, start);
		entry.nvertices = end + 1 - start;
		if (vertices[start].arc != PMR_NO_ARC)
		{
			entry.flags |= PMR_ENTRY_GEODETIC;
			memcpy(&run[entry.nvertices], &row->figure.degrees[vertices[start].arc],
				   entry.nvertices * sizeof(PmrPoint));
		}
		else if (entry.kind != PMR_ENTRY_RING)
			continue;
		for (int i = start; i <= end; i++)
			run[i - start] = pmr_project(face, vertices[i].local);
		pmr_entries_add(edges, &entry, run, entry.nvertices);
	}
}

/* Adds a range of components, on each face: one line, or all the rings of one polygon. */
static void
add_part(PmrEntries *edges, PmrSphereRow *row, int start, int end, PmrEntry like)
{
	for (int face = 0; face < PMR_FACES; face++)
	{
		for (int i = start; i < end && (row->figure.faces & (1 << face)); i++)
		{
			const PmrComponent *component = &row->figure.components[i];
			PmrEntry entry = like;

			entry.flags |= component->reversed ? PMR_ENTRY_REVERSED : 0;
			if (entry.kind == PMR_ENTRY_RING)
				entry.ring.polygon = component->polygon * PMR_FACES + face;
			pmr_outline_draw(&row->outline, &row->figure, component, face);
			add_outline(edges, row, face, entry);
		}
	}
}

void
pmr_add_figure_entries(PmrEntries *edges, PmrSphereRow *row, ItemPointer tid, int flags)
{
	const PmrFigure *figure = &row->figure;

	for (int start = 0, end; start < figure->ncomponents; start = end)
	{
		const PmrComponent *component = &figure->components[start];
		PmrEntry like = {
			.row = *tid, .kind = PMR_ENTRY_POINT + component->dimension, .flags = flags};

		end = pmr_figure_part_end(figure, start);
		if (component->dimension > 0)
			add_part(edges, row, start, end, like);
		else
		{
			PmrPoint degrees = figure->degrees[component->first];
			PmrPoint p = pmr_to_atlas(figure->vectors[component->first]);

			like.flags |= PMR_ENTRY_GEODETIC;
			like.nvertices = 2;
			pmr_entries_add(edges, &like, (PmrPoint[]){p, p, degrees, degrees}, 2);
		}
	}
}
