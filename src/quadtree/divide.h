/*
 * divide.h
 *	  The rules of the quadtree: when a block splits, and where its entries go.
 *
 * Insertion, splitting, merging and loading all go through these, for q-edges
 * and for boxes.  Every list must have its groups together.
 */
#ifndef PMR_DIVIDE_H
#define PMR_DIVIDE_H

#include "quadtree/entries.h"
#include "quadtree/grid.h"

/* How much of a block some entries need. */
typedef struct PmrFootprint
{
	PmrBox box;		   /* must stay within one quadrant, where it is in the block at all */
	double least_side; /* of a block that can take them */
	bool has_rings;
	bool has_windings;
} PmrFootprint;

#define PMR_NO_FOOTPRINT ((PmrFootprint){PMR_NO_BOX, 0, false, false})

extern void pmr_footprint_add(PmrFootprint *footprint, const PmrEntries *list);
extern int pmr_sole_quadrant(const PmrFootprint *footprint, const PmrBlock *block);
extern PmrBlock pmr_smallest_block(const PmrFootprint *footprint, const PmrBlock *outer,
								   const PmrBlock *inner);

/* Whether the entries lie wholly in the block, so that every winding number there is as it was. */
static inline bool
pmr_footprint_is_within(const PmrFootprint *footprint, const PmrBlock *block)
{
	return !footprint->has_windings && footprint->least_side <= block->side &&
		   pmr_block_holds(block, footprint->box.min) && pmr_block_holds(block, footprint->box.max);
}

extern bool pmr_plan_split(const PmrEntries *list, const PmrEntries *more, const PmrBlock *block,
						   PmrBlock *divided);
extern void pmr_divide(const PmrEntries *list, const PmrBlock *block, PmrEntries *parts[PMR_LINKS]);
extern void pmr_divide_afresh(const PmrEntries *list, const PmrBlock *block,
							  PmrEntries parts[PMR_LINKS]);
extern void pmr_gather(PmrEntries *list, const PmrEntries *part, const PmrBlock *block, int link);
extern int pmr_entry_winding(const PmrEntries *list, const PmrEntry *entry, const PmrBlock *block,
							 PmrPoint p);

#endif
