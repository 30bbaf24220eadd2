/*
 * figure.h
 *	  A geography prepared for measuring: unit vectors under a tree of boxes.
 *
 * A figure is to the sphere what a shape is to the plane.  Every point, line and ring is a
 * component of at least two vertices.
 *
 * A ring divides the sphere in two, and PostGIS ignores its direction.  It takes for the
 * outside whichever part has a point that it picks from outside the value's box.  That is
 * surely the larger part if both of these hold, and a regular figure meets both:
 *
 *   - Each polygon keeps to one side of the equator, of the prime meridian's circle, or of
 *     the circle square to those.  Its box then holds all of the smaller part.
 *   - The value's box is small enough on some side that PostGIS finds such a point.
 *
 * Within its hemisphere, a polygon has winding numbers as on the plane, with each ring's
 * direction taken from the sign of its area.
 */
#ifndef PMR_FIGURE_H
#define PMR_FIGURE_H

#include "geom/shape.h"
#include "sphere/vector.h"

typedef struct PmrFigure
{
	PmrShapeClass class; /* irregular if only PostGIS can measure it; never curved */
	int32 srid;

	/* The rest is for regular figures only. */
	bool is_point;
	bool degenerate; /* by an empty member, a line of one vertex or a stray hole */
	int nvertices;
	int ncomponents;
	int npolygons;
	PmrVectorBox outline_box; /* the least around its arcs, to within rounding */
	PmrVectorBox box;		  /* widened to hold its interior too */
	int faces;				  /* a bit for each face that its lines and rings may be drawn on */
	int outer_face;			  /* with polygons: a face whose middle is well outside them all */

	PmrPoint *degrees; /* each vertex's longitude and latitude */
	PmrVector *vectors;
	PmrComponent *components;

	/* See PmrFigureNode.  nruns is 0 until pmr_figure_build_tree(). */
	int nruns;
	PmrRun *runs;
	PmrVectorBox *boxes;

	MemoryContext context;
	char *storage; /* holds all the arrays, and is used again by the next read */
	Size capacity;
} PmrFigure;

/* Its storage comes from the memory context that is current now. */
extern void pmr_figure_init(PmrFigure *figure);

/*
 * To fill a figure: reserve room; for each component, put its vertices at the end of
 * "degrees" and add it; and finish.  A component of one vertex takes up two.  Adding returns
 * false, and the figure stays irregular, if a coordinate is out of range, a ring is open or
 * too short, or an arc joins antipodes.
 */
extern void pmr_figure_reserve(PmrFigure *figure, Size nvertices, Size ncomponents);
extern bool pmr_figure_add_component(PmrFigure *figure, int dimension, int count, bool is_hole);
extern void pmr_figure_finish(PmrFigure *figure);

/* Does all three for one point, and is much quicker. */
extern void pmr_figure_set_point(PmrFigure *figure, PmrPoint degrees);

/* Where the part that begins at a component ends.  A part is a point, a line or a polygon. */
static inline int
pmr_figure_part_end(const PmrFigure *figure, int start)
{
	const PmrComponent *first = &figure->components[start];
	int end = start + 1;

	while (first->dimension == 2 && end < figure->ncomponents &&
		   figure->components[end].dimension == 2 &&
		   figure->components[end].polygon == first->polygon)
		end++;
	return end;
}

/* Measuring needs the tree, and indexing does not.  This does nothing the second time. */
extern void pmr_figure_build_tree(PmrFigure *figure);

/* A node of the tree.  It is binary, its boxes are in preorder, and each leaf is one run. */
typedef struct PmrFigureNode
{
	int box;
	int first_run;
	int nruns;
} PmrFigureNode;

static inline PmrFigureNode
pmr_figure_root(const PmrFigure *figure)
{
	Assert(figure->nruns > 0);
	return (PmrFigureNode){.nruns = figure->nruns};
}

static inline PmrFigureNode
pmr_figure_child(PmrFigureNode node, bool second)
{
	int half = node.nruns / 2;

	if (second)
		return (PmrFigureNode){node.box + 2 * half, node.first_run + half, node.nruns - half};
	return (PmrFigureNode){node.box + 1, node.first_run, half};
}

#endif
