/*
 * shape.h
 *	  A geometry prepared for measuring: plain 2D vertices under a tree of boxes.
 *
 * Every point, line and ring becomes a component of at least two vertices.  Components
 * are cut into runs, whose boxes are the bottom of the tree.
 *
 * The rule for interiors, which holds for invalid polygons too: a ring is closed
 * if it is open, and takes its direction from the turn at its leftmost vertex.
 * Shells count as winding once around what they enclose and holes as unwinding.
 * A point is inside a polygon where the sum is not zero, and inside a shape if
 * it is inside any of its polygons.  A hole that leaves its shell's box is
 * ignored, so that the box which PostGIS stores is always the shape's.
 */
#ifndef PMR_SHAPE_H
#define PMR_SHAPE_H

#include "geom/box.h"

#define PMR_SHAPE_RUN_SEGMENTS 8
#define PMR_SHAPE_FANOUT 4
#define PMR_SHAPE_LEVELS 16

/* An answer that may have to be confirmed by calling the operator on the whole values. */
typedef enum PmrVerdict
{
	PMR_NO,
	PMR_MAYBE,
	PMR_YES
} PmrVerdict;

typedef enum PmrShapeClass
{
	PMR_SHAPE_EMPTY,
	PMR_SHAPE_REGULAR,
	PMR_SHAPE_CURVED,	/* has a curve, or a type unknown to us: only PostGIS can measure it */
	PMR_SHAPE_IRREGULAR /* has a coordinate that exact.h excludes: likewise */
} PmrShapeClass;

typedef struct PmrComponent
{
	int first; /* its vertices, in the shape's */
	int count;
	int dimension; /* 0 for a point, 1 for a line, 2 for a ring */
	int polygon;   /* for a ring, which of the shape's polygons it bounds */
	bool reversed; /* a ring with the interior on its right */
} PmrComponent;

typedef struct PmrRun
{
	int first;
	int count;
	int component;
} PmrRun;

typedef struct PmrShape
{
	PmrShapeClass class;
	int32 srid;
	bool has_stored_box;
	PmrBox stored_box; /* as PostGIS stored it, in float4; it may be stale or loose */

	/* The rest is for regular shapes only. */
	bool is_point;
	bool is_rectangle;
	bool degenerate; /* degenerate in a way that PostGIS may answer otherwise than we do */
	bool invalid;	 /* degenerate, and PostGIS may even find it where we do not */
	PmrBox box;
	int nvertices;
	int ncomponents;
	int npolygons;
	PmrPoint *vertices;
	PmrComponent *components;
	PmrRun *runs;

	/* Box i of a level covers up to PMR_SHAPE_FANOUT boxes of the level below. */
	int top;
	int level_start[PMR_SHAPE_LEVELS + 1];
	PmrBox *boxes;

	PmrBox latest_shell; /* while it is being filled */
	int *windings;		 /* scratch, by polygon; all zero between uses */
	MemoryContext context;
	char *storage; /* holds all the arrays, and is used again by the next read */
	Size capacity;
} PmrShape;

extern void pmr_shape_init(PmrShape *shape);
extern void pmr_shape_free(PmrShape *shape);

/* To fill a shape: reserve room, add each component in order, and finish. */
extern void pmr_shape_reserve(PmrShape *shape, Size nvertices, Size ncomponents);
extern void pmr_shape_add_component(PmrShape *shape, int dimension, int count, bool is_hole);
extern void pmr_shape_finish(PmrShape *shape);

extern bool pmr_same_shape(const PmrShape *a, const PmrShape *b);
extern bool pmr_shape_stand_in(PmrShape *shape);
extern bool pmr_shape_float4_box(const PmrShape *shape, PmrBox *box);

static inline const PmrBox *
pmr_shape_box(const PmrShape *shape, int level, int index)
{
	return &shape->boxes[shape->level_start[level] + index];
}

/* The end of a box's children, which begin at index * PMR_SHAPE_FANOUT. */
static inline int
pmr_shape_children_end(const PmrShape *shape, int level, int index)
{
	return Min((index + 1) * PMR_SHAPE_FANOUT,
			   shape->level_start[level] - shape->level_start[level - 1]);
}

#endif
