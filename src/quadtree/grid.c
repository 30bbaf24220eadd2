/*
 * grid.c
 *	  Segments against blocks, and the order of blocks.
 */
#include "postgres.h"

#include "quadtree/format.h"
#include "quadtree/grid.h"

/* Half the range of a shell's rank; see pmr_sort_key(). */
#define MIDDLE_RANK 512

bool
pmr_block_is_on_grid(const PmrBlock *block)
{
	double column = block->corner.x / block->side;
	double row = block->corner.y / block->side;

	if (block->side == PMR_ROOT_BLOCK.side)
		return pmr_same_point(block->corner, PMR_ROOT_BLOCK.corner);
	return column == floor(column) && row == floor(row);
}

bool
pmr_segment_meets_block(const PmrPoint *segment, const PmrBlock *block)
{
	PmrPoint a = segment[0];
	PmrPoint b = segment[1];
	PmrBox extent = pmr_box_of(segment, 2);
	PmrBox box = pmr_block_box(block);

	if (extent.max.x < box.min.x || extent.min.x >= box.max.x || extent.max.y < box.min.y ||
		extent.min.y >= box.max.y)
		return false;
	if (a.x == b.x || a.y == b.y || pmr_block_holds(block, a) || pmr_block_holds(block, b))
		return true;

	/* The boxes overlap, so it meets the block if its line separates two opposite corners. */
	if ((a.x < b.x) == (a.y < b.y))
		return pmr_nudged_side(a, b, (PmrPoint){box.min.x, box.max.y}) !=
			   pmr_nudged_side(a, b, (PmrPoint){box.max.x, box.min.y});
	return pmr_nudged_side(a, b, box.min) != pmr_nudged_side(a, b, box.max);
}

int
pmr_segment_quadrants(const PmrPoint *segment, const PmrBlock *block)
{
	int first = pmr_quadrant_of(block, segment[0]);
	int second = pmr_quadrant_of(block, segment[1]);
	int quadrants = 0;

	if (first == second)
		return 1 << first;
	for (int i = 0; i < PMR_QUADRANTS; i++)
	{
		PmrBlock quadrant = pmr_block_quadrant(block, i);

		if (pmr_segment_meets_block(segment, &quadrant))
			quadrants |= 1 << i;
	}
	return quadrants;
}

/* 1 if moving between the points crosses the line a-b from right to left, -1 if the reverse. */
static inline int
crossing(PmrPoint a, PmrPoint b, PmrPoint from, PmrPoint to)
{
	return (pmr_nudged_side(a, b, to) - pmr_nudged_side(a, b, from)) / 2;
}

int
pmr_winding_change(const PmrPoint *run, int nvertices, PmrPoint corner, PmrPoint p)
{
	PmrPoint turn = {corner.x, p.y};
	int change = 0;

	for (int i = 0; i < nvertices - 1; i++)
	{
		PmrPoint a = run[i];
		PmrPoint b = run[i + 1];

		if ((a.x >= turn.x) != (b.x >= turn.x))
			change += crossing(a, b, corner, turn);
		if ((a.y >= turn.y) != (b.y >= turn.y))
			change += crossing(a, b, turn, p);
	}
	return change;
}

/* The least e, from PMR_MIN_LEVEL up, such that -2^e <= coordinate < 2^e. */
static int
shell_of(double coordinate)
{
	double magnitude = fabs(coordinate);
	int64 bits;
	int exponent;

	/* A negative power of two is in the same shell as the next double toward zero. */
	memcpy(&bits, &magnitude, sizeof(bits));
	exponent = (int) ((bits - (coordinate < 0)) >> PMR_FRACTION_BITS) - PMR_EXPONENT_BIAS;
	return Max(exponent + 1, PMR_MIN_LEVEL);
}

/* Moves bit i to bit 2i. */
static uint64
spread(uint64 bits)
{
	bits = (bits | bits << 16) & UINT64CONST(0x0000FFFF0000FFFF);
	bits = (bits | bits << 8) & UINT64CONST(0x00FF00FF00FF00FF);
	bits = (bits | bits << 4) & UINT64CONST(0x0F0F0F0F0F0F0F0F);
	bits = (bits | bits << 2) & UINT64CONST(0x3333333333333333);
	return (bits | bits << 1) & UINT64CONST(0x5555555555555555);
}

/*
 * Plain Morton order would need 300 bits for each axis, so the key is like a
 * floating-point number.  Each quadrant of the plane has a series of nested blocks with a
 * corner at the origin, and a point's shell is the smallest that holds it.  From the top,
 * the key has:
 *
 *      2 bits   the quadrant of the plane, with the sign bit flipped to sort as signed
 *     10 bits   the rank of the shell
 *     52 bits   the point's Morton code within the shell
 *
 * One quadrant of each shell is the next shell inward.  A walk meets the quadrants before
 * that one on its way in, and the others on its way out.  So points of the first kind rank
 * below MIDDLE_RANK, outermost first, and the rest from there up, innermost first.
 */
int64
pmr_sort_key(PmrPoint p)
{
	int x_shell = shell_of(p.x);
	int y_shell = shell_of(p.y);
	int shell = Max(x_shell, y_shell);
	double scale = pmr_side_at_level(PMR_SORT_LEVELS - shell);
	uint64 morton = spread((int64) floor(p.x * scale) + (1 << PMR_SORT_LEVELS)) |
					spread((int64) floor(p.y * scale) + (1 << PMR_SORT_LEVELS)) << 1;
	uint64 quadrant = morton >> (2 * PMR_SORT_LEVELS);
	uint64 within = morton & ((UINT64CONST(1) << (2 * PMR_SORT_LEVELS)) - 1);
	bool precedes = within >> (2 * PMR_SORT_LEVELS - 2) < 3 - quadrant;
	uint64 rank = precedes ? MIDDLE_RANK - 1 - (shell - PMR_MIN_LEVEL)
						   : MIDDLE_RANK + (shell - PMR_MIN_LEVEL);

	return (int64) ((quadrant ^ 2) << 62 | rank << (2 * PMR_SORT_LEVELS) | within);
}

bool
pmr_sort_key_orders_quadrants(const PmrBlock *block)
{
	PmrBox box = pmr_block_box(block);

	return block->side * pmr_side_at_level(PMR_SORT_LEVELS - 2) >= pmr_box_magnitude(&box);
}
