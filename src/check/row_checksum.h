/*
 * row_checksum.h
 *	  A checksum of a row's entries, which is right only if none is wrong or missing.
 *
 * It has two parts.  Both are sums of 64-bit hashes, and neither depends on how the plane
 * is divided into blocks.  So a checker can read each entry once, in any order, while
 * blocks go on splitting.
 *
 * The content counts each segment once, in the block where it starts.  It must equal the
 * content computed from the row's geometry.
 *
 * The balance must be zero.  A q-edge adds a hash of the grid line by which it enters its
 * block, and subtracts that of the line by which it leaves.  It leaves one block where it
 * enters the next, so its copies cancel unless one is missing.  A ring entry adds its
 * winding numbers at the block's four corners, each times a hash of the corner, with
 * alternating signs.  The blocks that meet at a corner then cancel, unless they disagree
 * about the winding number there.
 */
#ifndef PMR_ROW_CHECKSUM_H
#define PMR_ROW_CHECKSUM_H

#include "quadtree/entries.h"
#include "quadtree/grid.h"

typedef struct PmrChecksum
{
	uint64 content;
	uint64 balance;
} PmrChecksum;

/* Adds an entry of the given block.  "list" is a number for the tree or list that it is in. */
extern void pmr_checksum_add(PmrChecksum *checksum, const PmrEntries *entries,
							 const PmrEntry *entry, const PmrBlock *block, uint64 list);

#endif
