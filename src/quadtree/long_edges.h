/*
 * long_edges.h
 *	  Keeping a long segment out of blocks that are far smaller than it is.
 *
 * The guard against futile splits keeps long q-edges from causing splits.  But a segment
 * that is inserted across blocks which others have divided finely would be copied into every
 * one.  In format 2 it goes no further than the first divided block in which it counts as
 * long, and is stored on that block's own link.
 */
#ifndef PMR_LONG_EDGES_H
#define PMR_LONG_EDGES_H

#include "quadtree/divide.h"

/*
 * Does the work of pmr_divide_afresh() for q-edges that are being inserted, but leaves the
 * long ones on the own link.  Returns true if there were any.  The footprint is the list's.
 */
extern bool pmr_divide_keeping_long(const PmrEntries *list, const PmrFootprint *footprint,
									const PmrBlock *block, PmrEntries parts[PMR_LINKS]);

#endif
