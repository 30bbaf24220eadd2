/*
 * shape.h
 *	  A geometry prepared for measuring: plain 2D vertices under a tree of boxes.
 *
 * Every point, line and ring becomes a strand of at least two vertices.  Strands
 * are cut into sections, whose boxes are the bottom of the tree.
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

#include "postgis/serialized.h"

#define PMR_SECTION_SEGMENTS 8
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

typedef struct PmrStrand
{
	int first; /* its vertices, in the shape's */
	int count;
	int dimension; /* 0 for a point, 1 for a line, 2 for a ring */
	int polygon;   /* for a ring, which of the shape's polygons it bounds */
	bool reversed; /* a ring with the interior on its right */
} PmrStrand;

typedef struct PmrSection
{
	int first;
	int count;
	int strand;
} PmrSection;

typedef struct PmrShape
{
	PmrShapeClass class;
	PmrHeader header;

	/* The rest is for regular shapes only. */
	bool is_point;
	bool is_rectangle;
	bool doubtful;	/* degenerate in a way that PostGIS may answer otherwise than we do */
	bool malformed; /* doubtful, and PostGIS may even find it where we do not */
	PmrBox box;
	int nvertices;
	int nstrands;
	int npolygons;
	PmrPoint *vertices;
	PmrStrand *strands;
	PmrSection *sections;

	/* Box i of a level covers up to PMR_SHAPE_FANOUT boxes of the level below. */
	int top;
	int level_start[PMR_SHAPE_LEVELS + 1];
	PmrBox *boxes;

	int *windings; /* scratch, by polygon; all zero between uses */
	MemoryContext context;
	char *storage; /* holds all the arrays, and is used again by the next read */
	Size capacity;
} PmrShape;

extern void pmr_shape_init(PmrShape *shape);
extern void pmr_shape_free(PmrShape *shape);
extern void pmr_shape_read(PmrShape *shape, Datum geometry);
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
