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

/*
 * The extent of some entries, which tells whether they all go to one quadrant without dividing
 * them.
 */
typedef struct PmrFootprint
{
	PmrBox box;		   /* around the runs, and the least corners of box entries */
	double least_side; /* of a block that can take them */
	bool has_rings;
	bool has_windings; /* there is a cover, or a winding number other than zero */
} PmrFootprint;

#define PMR_NO_FOOTPRINT ((PmrFootprint){.box = PMR_NO_BOX})

/* Widens a footprint, which starts as PMR_NO_FOOTPRINT, to take in the list. */
extern void pmr_footprint_add(PmrFootprint *footprint, const PmrEntries *list);

/* The quadrant that pmr_divide() would pass all the entries to unchanged, or -1. */
extern int pmr_sole_quadrant(const PmrFootprint *footprint, const PmrBlock *block);

/* The smallest block in "outer" that takes the entries unchanged, and holds "inner" if given. */
extern PmrBlock pmr_smallest_block(const PmrFootprint *footprint, const PmrBlock *outer,
								   const PmrBlock *inner);

/*
 * Whether the entries lie wholly in the block, and so can go there from any larger one
 * unchanged.
 */
static inline bool
pmr_footprint_is_within(const PmrFootprint *footprint, const PmrBlock *block)
{
	return !footprint->has_windings && footprint->least_side <= block->side &&
		   pmr_block_holds(block, footprint->box.min) && pmr_block_holds(block, footprint->box.max);
}

/*
 * Whether it is useful to split a block that holds the list, and "more" unless that is
 * NULL.  If so, *divided is the block to divide: this one, or a smaller one within it.
 */
extern bool pmr_plan_split(const PmrEntries *list, const PmrEntries *more, const PmrBlock *block,
						   PmrBlock *divided);

/*
 * Appends a block's entries to the lists for its five links.  Every q-edge must meet the
 * block, and every group must be whole.
 */
extern void pmr_divide(const PmrEntries *list, const PmrBlock *block, PmrEntries *parts[PMR_LINKS]);

/* The same into new lists, in the current memory context. */
extern void pmr_divide_afresh(const PmrEntries *list, const PmrBlock *block,
							  PmrEntries parts[PMR_LINKS]);

/* Undoes pmr_divide().  Call it for each link, to append that link's part to the list. */
extern void pmr_gather(PmrEntries *list, const PmrEntries *part, const PmrBlock *block, int link);

/* A ring entry's share of its polygon's winding number at a point of the entry's block. */
extern int pmr_entry_winding(const PmrEntries *list, const PmrEntry *entry, const PmrBlock *block,
							 PmrPoint p);

#endif
