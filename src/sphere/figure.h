/*
 * figure.h
 *	  A geography prepared for measuring: unit vectors under a tree of boxes.
 *
 * A figure is to the sphere what a shape is to the plane.  Every point, line and ring is a
 * component of at least two vertices.
 *
 * A ring divides the sphere in two, and PostGIS ignores its direction.  It picks a point
 * outside the value's box, and takes the part with that point to be the exterior.  That is
 * surely the larger part if both of these hold, as they do for a regular figure:
 *
 *   - Each polygon keeps to one side of the equator, of the prime meridian's circle, or of
 *     the circle perpendicular to both.  Its box then holds all of the smaller part.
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
	bool degenerate; /* has an empty member, a line of one vertex or a stray hole */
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
 * To fill a figure: reserve room; for each component, write its vertices at
 * degrees[nvertices] and add it; and finish.  A component of one vertex needs room for two.
 * A hole belongs to the latest shell.
 *
 * Adding returns false if a coordinate is out of range, a ring is open or too short, or an
 * arc's ends are nearly antipodes.  The figure then stays irregular, and must not be
 * finished.  Finishing needs at least one component, and makes the figure regular if it
 * meets the conditions above.
 */
extern void pmr_figure_reserve(PmrFigure *figure, Size nvertices, Size ncomponents);
extern bool pmr_figure_add_component(PmrFigure *figure, int dimension, int count, bool is_hole);
extern void pmr_figure_finish(PmrFigure *figure);

/* Does all three for one point, and is much quicker.  It leaves "faces" unset. */
extern void pmr_figure_set_point(PmrFigure *figure, PmrPoint degrees);

/*
 * A part is a point, a line, or all the rings of a polygon.  Given the first component of
 * one, this returns the first of the next.
 */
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

/*
 * Builds a regular figure's tree, unless it has one.  Measuring needs the tree, and indexing
 * does not.
 */
extern void pmr_figure_build_tree(PmrFigure *figure);

/* A node of the tree.  It is binary, its boxes are in preorder, and each leaf is one run. */
typedef struct PmrFigureNode
{
	int box; /* its position in the figure's boxes */
	int first_run;
	int nruns;
} PmrFigureNode;

static inline PmrFigureNode
pmr_figure_root(const PmrFigure *figure)
{
	Assert(figure->nruns > 0);
	return (PmrFigureNode){.nruns = figure->nruns};
}

/* A child of a node of several runs.  A subtree of n runs has 2n - 1 boxes. */
static inline PmrFigureNode
pmr_figure_child(PmrFigureNode node, bool second)
{
	int half = node.nruns / 2;

	if (second)
		return (PmrFigureNode){.box = node.box + 2 * half,
							   .first_run = node.first_run + half,
							   .nruns = node.nruns - half};
	return (PmrFigureNode){.box = node.box + 1, .first_run = node.first_run, .nruns = half};
}

#endif
