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
 * ignored, as it is when PostGIS works out a box.
 */
#ifndef PMR_SHAPE_H
#define PMR_SHAPE_H

#include "geom/box.h"

#define PMR_SHAPE_RUN_SEGMENTS 8
#define PMR_SHAPE_FANOUT 4
#define PMR_SHAPE_LEVELS 16

/* Stands for no box.  Every comparison with it is false. */
#define PMR_NAN_BOX ((PmrBox){{NAN, NAN}, {NAN, NAN}})

/*
 * An answer.  A maybe is rechecked, by calling the query's own function on the whole values.
 * In this order, Min() is "and" and Max() is "or".
 */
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

/* Consecutive segments of one component. */
typedef struct PmrRun
{
	int first; /* its vertices, in the shape's */
	int count;
	int component;
} PmrRun;

typedef struct PmrShape
{
	PmrShapeClass class;
	int32 srid;
	PmrBox box;		   /* around the vertices; all NaN if one is NaN; not set for curves */
	PmrBox stored_box; /* as PostGIS stored it, in float4; it may be stale or loose */
	bool has_stored_box;
	bool is_collection; /* a GEOMETRYCOLLECTION: its members may overlap, or differ in dimension */

	/* The rest is for regular shapes only. */
	bool is_point;
	bool is_rectangle;
	bool collapsed; /* by pmr_shape_collapse() */

	/*
	 * PostGIS's functions disagree among themselves about a degenerate shape: one with an empty
	 * member, a line of no length, or triangles.  An invalid shape has an open, short or flat
	 * ring, or a stray hole, and is degenerate too.  Rings that cross are not detected.
	 */
	bool degenerate;
	bool invalid;

	int nvertices;
	int ncomponents;
	int npolygons;

	/* Box i of a level covers up to PMR_SHAPE_FANOUT boxes of the level below. */
	int top;
	int level_start[PMR_SHAPE_LEVELS + 1];
	PmrBox *boxes;

	PmrPoint *vertices;
	PmrComponent *components;
	PmrRun *runs;

	PmrBox latest_shell; /* while it is being filled */
	int *windings;		 /* scratch, by polygon; all zero between uses */
	MemoryContext context;
	char *storage; /* holds all the arrays, and is used again by the next read */
	Size capacity;
} PmrShape;

/* Its storage comes from the memory context that is current now. */
extern void pmr_shape_init(PmrShape *shape);

/* Frees its storage.  It may be filled again. */
extern void pmr_shape_free(PmrShape *shape);

/*
 * To fill a shape: reserve room, which empties it; for each component, write its regular
 * vertices at vertices[nvertices] and add it; and finish.  A lone vertex or an open ring
 * needs room for one more.  A hole belongs to the latest shell.  There must be at least one
 * component.
 */
extern void pmr_shape_reserve(PmrShape *shape, Size nvertices, Size ncomponents);
extern void pmr_shape_add_component(PmrShape *shape, int dimension, int count, bool is_hole);
extern void pmr_shape_finish(PmrShape *shape);

/* Does all three for one regular point, and is much quicker. */
extern void pmr_shape_set_point(PmrShape *shape, PmrPoint p);

/* Whether two regular shapes have the same SRID, components and vertices. */
extern bool pmr_same_shape(const PmrShape *a, const PmrShape *b);

/* The box that PostGIS's box operators see, or all NaN if there is none that we can work out. */
extern PmrBox pmr_shape_postgis_box(const PmrShape *shape);

/* The same.  Returns false unless the shape and the box are both free of irregular coordinates. */
extern bool pmr_shape_float4_box(const PmrShape *shape, PmrBox *box);

/* Whether that is the least float4 box around a regular shape, as it nearly always is. */
extern bool pmr_shape_box_is_exact(const PmrShape *shape);

/*
 * Replaces a curved or invalid shape with a rectangle that covers it, which is
 * no farther than the real thing from anything.  Returns false if it has no box.
 */
extern bool pmr_shape_stand_in(PmrShape *shape);

/* Whether a regular shape is an envelope with no width or no height. */
static inline bool
pmr_shape_is_flat_envelope(const PmrShape *shape)
{
	return shape->invalid && shape->ncomponents == 1 && shape->nvertices == 5 &&
		   !shape->is_collection &&
		   (shape->box.min.x == shape->box.max.x || shape->box.min.y == shape->box.max.y);
}

/* Replaces such an envelope with the point or line that it amounts to. */
extern void pmr_shape_collapse(PmrShape *shape);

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
