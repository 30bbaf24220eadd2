/*
 * grid.h
 *	  The one grid of blocks that every index shares.
 *
 * The root block is centred on the origin and holds every regular coordinate.  All other
 * blocks come from it by halving, so their edges are exact doubles.
 *
 * A block holds its west and south edges but not the other two.  Equivalently, it is a
 * closed square that has been nudged south-west as in pmr_nudged_side(), so that no vertex
 * lies on its boundary and no segment passes through its corner.
 */
#ifndef PMR_GRID_H
#define PMR_GRID_H

#include <float.h>

#include "geom/exact.h"

/* A block's level is log2 of its side. */
#define PMR_ROOT_LEVEL 50
#define PMR_MIN_LEVEL (-256)

typedef struct PmrBlock
{
	PmrPoint corner; /* south-west */
	double side;
} PmrBlock;

#define PMR_ROOT_BLOCK ((PmrBlock){.corner = {-0x1p49, -0x1p49}, .side = 0x1p50})

/* The layout of an IEEE 754 double. */
#define PMR_EXPONENT_BIAS (DBL_MAX_EXP - 1)
#define PMR_FRACTION_BITS (DBL_MANT_DIG - 1)

/* 2^level, which is meaningless unless that is a normal double.  It is ldexp() without the call. */
static inline double
pmr_side_at_level(int level)
{
	uint64 bits = (uint64) (level + PMR_EXPONENT_BIAS) << PMR_FRACTION_BITS;
	double side;

	memcpy(&side, &bits, sizeof(side));
	return side;
}

static inline PmrPoint
pmr_block_centre(const PmrBlock *block)
{
	return (PmrPoint){block->corner.x + block->side / 2, block->corner.y + block->side / 2};
}

static inline PmrBlock
pmr_block_quadrant(const PmrBlock *block, int quadrant)
{
	double half = block->side / 2;

	return (PmrBlock){.corner = {block->corner.x + half * (quadrant & 1),
								 block->corner.y + half * (quadrant >> 1)},
					  .side = half};
}

/* The block must not be the root. */
static inline PmrBlock
pmr_block_parent(const PmrBlock *block)
{
	double side = 2 * block->side;

	if (side == PMR_ROOT_BLOCK.side)
		return PMR_ROOT_BLOCK;
	return (PmrBlock){
		.corner = {floor(block->corner.x / side) * side, floor(block->corner.y / side) * side},
		.side = side};
}

static inline int
pmr_quadrant_of(const PmrBlock *block, PmrPoint p)
{
	PmrPoint centre = pmr_block_centre(block);

	return (p.x >= centre.x) + 2 * (p.y >= centre.y);
}

static inline PmrBox
pmr_block_box(const PmrBlock *block)
{
	return (PmrBox){block->corner, {block->corner.x + block->side, block->corner.y + block->side}};
}

/* Bounds the boxes stored under a block: each has its least corner in it, and is no larger. */
static inline PmrBox
pmr_block_loose_box(const PmrBlock *block)
{
	return (PmrBox){block->corner,
					{block->corner.x + 2 * block->side, block->corner.y + 2 * block->side}};
}

/* Bounds PostGIS's float4 boxes for the points in a block. */
static inline PmrBox
pmr_block_points_box(const PmrBlock *block)
{
	PmrBox box = pmr_block_box(block);

	return pmr_box_to_float4(&box);
}

static inline bool
pmr_block_holds(const PmrBlock *block, PmrPoint p)
{
	return p.x >= block->corner.x && p.x < block->corner.x + block->side &&
		   p.y >= block->corner.y && p.y < block->corner.y + block->side;
}

/*
 * Whether the block is above PMR_MIN_LEVEL, and its quadrants' edges would be exact.
 * Those are multiples of side / 2, and by this test less than 2^52 times that, so they fit
 * a double.
 */
static inline bool
pmr_block_is_divisible(const PmrBlock *block)
{
	return block->side > Max(fabs(block->corner.x), fabs(block->corner.y)) * 0x1p-50 &&
		   block->side > pmr_side_at_level(PMR_MIN_LEVEL);
}

/* Whether halving the root could give this block.  Its side must be a power of two. */
extern bool pmr_block_is_on_grid(const PmrBlock *block);

/* A segment is two consecutive vertices.  These tests are exact for regular coordinates. */
extern bool pmr_segment_meets_block(const PmrPoint *segment, const PmrBlock *block);

/* A bit for each quadrant that the segment meets.  It must meet the block. */
extern int pmr_segment_quadrants(const PmrPoint *segment, const PmrBlock *block);

/*
 * How much a run, with the interior on its left, changes the winding number on the way
 * from a block's corner north and then east to p.  If p is in the block then so is that
 * whole path, and only the block's q-edges can cross it.  storage/README.md has a picture.
 */
extern int pmr_winding_change(const PmrPoint *run, int nvertices, PmrPoint corner, PmrPoint p);

/* Sort keys tell blocks apart down to this many levels below their distance from the origin. */
#define PMR_SORT_LEVELS 26

/* A sort key, which orders points as a depth-first walk of the grid meets them. */
extern int64 pmr_sort_key(PmrPoint p);

/* Whether points in different quadrants of the block surely have different sort keys. */
extern bool pmr_sort_key_orders_quadrants(const PmrBlock *block);

#endif
