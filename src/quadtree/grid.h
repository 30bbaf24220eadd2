/*
 * grid.h
 *	  The one grid of blocks that every index shares.
 *
 * The root block is centred on the origin and holds every regular coordinate;
 * all others come from it by halving, so their edges are exact.  A block holds
 * its west and south edges but not the other two.  Equivalently, it is closed
 * and nudged as in pmr_nudged_side(), so that no vertex lies on its boundary.
 */
#ifndef PMR_GRID_H
#define PMR_GRID_H

#include "geom/exact.h"

#define PMR_ROOT_LEVEL 50
#define PMR_MIN_LEVEL (-256)

typedef struct PmrBlock
{
	PmrPoint corner; /* south-west */
	double side;
} PmrBlock;

#define PMR_ROOT_BLOCK ((PmrBlock){{-0x1p49, -0x1p49}, 0x1p50})

static inline PmrPoint
pmr_block_centre(const PmrBlock *block)
{
	return (PmrPoint){block->corner.x + block->side / 2, block->corner.y + block->side / 2};
}

static inline PmrBlock
pmr_block_quadrant(const PmrBlock *block, int quadrant)
{
	double half = block->side / 2;

	return (PmrBlock){
		{block->corner.x + half * (quadrant & 1), block->corner.y + half * (quadrant >> 1)}, half};
}

static inline PmrBlock
pmr_block_parent(const PmrBlock *block)
{
	double side = 2 * block->side;

	if (side == PMR_ROOT_BLOCK.side)
		return PMR_ROOT_BLOCK;
	return (PmrBlock){{floor(block->corner.x / side) * side, floor(block->corner.y / side) * side},
					  side};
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

/* In the tree of boxes, a box has its least corner in its block and is no larger than that. */
static inline PmrBox
pmr_block_loose_box(const PmrBlock *block)
{
	return (PmrBox){block->corner,
					{block->corner.x + 2 * block->side, block->corner.y + 2 * block->side}};
}

static inline bool
pmr_block_holds(const PmrBlock *block, PmrPoint p)
{
	return p.x >= block->corner.x && p.x < block->corner.x + block->side &&
		   p.y >= block->corner.y && p.y < block->corner.y + block->side;
}

/* Whether its centre is still an exact double, with bits to spare. */
static inline bool
pmr_block_is_divisible(const PmrBlock *block)
{
	return block->side > Max(fabs(block->corner.x), fabs(block->corner.y)) * 0x1p-50 &&
		   block->side > 0x1p-256;
}

extern bool pmr_block_is_on_grid(const PmrBlock *block);
extern bool pmr_segment_meets_block(const PmrPoint *segment, const PmrBlock *block);
extern int pmr_segment_quadrants(const PmrPoint *segment, const PmrBlock *block);
extern int pmr_winding_change(const PmrPoint *run, int nvertices, PmrPoint corner, PmrPoint p);

/* How many halvings below a point's magnitude its sort key can tell apart. */
#define PMR_KEY_LEVELS 26

extern int64 pmr_grid_key(PmrPoint p);
extern bool pmr_key_orders_quadrants(const PmrBlock *block);

#endif
