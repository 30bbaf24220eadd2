/*
 * row_checksum.h
 *	  Sums over a row's entries that come out right only if none is wrong or missing.
 *
 * Both are sums of 64-bit hashes, and neither depends on how the plane is divided.
 * So a checker can read each entry once, in any order, while blocks go on splitting.
 *
 * The content counts each segment once, in the block where it starts.  It must
 * equal that of the row's geometry.
 *
 * The balance must be zero.  A q-edge adds the place where it enters its block and
 * subtracts the place where it leaves, so its copies cancel unless one is missing.
 * A ring entry adds its winding numbers at the block's corners, with alternating
 * signs, so the blocks that meet at a corner cancel unless they disagree.
 */
#ifndef PMR_ROW_CHECKSUM_H
#define PMR_ROW_CHECKSUM_H

#include "quadtree/entries.h"
#include "quadtree/grid.h"

typedef struct PmrLedger
{
	uint64 content;
	uint64 balance;
} PmrLedger;

/* "list" tells apart the trees and lists that an entry could be in. */
extern void pmr_ledger_add(PmrLedger *ledger, const PmrEntries *entries, const PmrEntry *entry,
						   const PmrBlock *block, uint64 list);

#endif
