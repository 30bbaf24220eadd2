/*
 * row_checksum.c
 *	  Each entry's share of its row's checksum.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "check/row_checksum.h"
#include "quadtree/divide.h"

static uint64
hash_points(const PmrPoint *points, int count, uint64 seed)
{
	return hash_bytes_extended((const unsigned char *) points, count * sizeof(PmrPoint), seed);
}

/* A hash of the grid line by which a segment from a to b enters a block; 0 if it starts inside. */
static uint64
hash_entry_line(PmrPoint a, PmrPoint b, const PmrBlock *block, uint64 segment)
{
	PmrBox box = pmr_block_box(block);
	PmrPoint corner = {a.x < box.min.x ? box.min.x : box.max.x,
					   a.y < box.min.y ? box.min.y : box.max.y};
	bool by_x = a.x < box.min.x || a.x >= box.max.x;
	bool by_y = a.y < box.min.y || a.y >= box.max.y;
	PmrPoint line;

	if (!by_x && !by_y)
		return 0;

	/* From diagonally outside, it crosses the lines of two sides, and enters by the second. */
	if (by_x && by_y)
		by_x = (pmr_nudged_side(a, b, corner) < 0) == ((a.x < b.x) == (a.y < b.y));

	/* Adding zero turns a negative zero into a positive one. */
	line = (PmrPoint){(by_x ? corner.x : corner.y) + 0.0, by_x};
	return hash_points(&line, 1, segment);
}

/*
 * Adds a ring entry's winding numbers at the block's corners, which are numbered as quadrants
 * are.
 */
static void
add_windings(PmrChecksum *checksum, const PmrEntries *entries, const PmrEntry *entry,
			 const PmrBlock *block)
{
	for (int i = 0; i < PMR_QUADRANTS; i++)
	{
		PmrPoint corner = {block->corner.x + block->side * (i & 1) + 0.0,
						   block->corner.y + block->side * (i >> 1) + 0.0};
		bool on_rising_diagonal = (i & 1) == (i >> 1);
		int64 winding = pmr_entry_winding(entries, entry, block, corner);

		checksum->balance += hash_points(&corner, 1, entry->ring.polygon) *
							 (uint64) (on_rising_diagonal ? winding : -winding);
	}
}

void
pmr_checksum_add(PmrChecksum *checksum, const PmrEntries *entries, const PmrEntry *entry,
				 const PmrBlock *block, uint64 list)
{
	const PmrPoint *v = pmr_entry_vertices(entries, entry);
	uint32 identity[4] = {entry->kind, entry->flags, entry->ring.polygon, entry->key_hash};
	uint64 seed = hash_bytes_extended((const unsigned char *) identity, sizeof(identity), list);

	if (entry->kind <= PMR_ENTRY_BOX)
	{
		checksum->content +=
			entry->nvertices > 0
				? hash_points(v, pmr_stored_points(entry->flags, entry->nvertices), seed)
				: seed;
		return;
	}
	for (int i = 0; i < entry->nvertices - 1; i++)
	{
		uint64 segment = hash_points(&v[i], 2, seed);

		if (entry->flags & PMR_ENTRY_GEODETIC)
			segment = hash_points(&pmr_entry_degrees(entries, entry)[i], 2, segment);
		if (pmr_block_holds(block, v[i]))
			checksum->content += segment;
		checksum->balance += hash_entry_line(v[i], v[i + 1], block, segment) -
							 hash_entry_line(v[i + 1], v[i], block, segment);
	}
	if (entry->kind == PMR_ENTRY_RING)
		add_windings(checksum, entries, entry, block);
}
