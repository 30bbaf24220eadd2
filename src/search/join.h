/*
 * join.h
 *	  The tree join: the pairs of rows from two indexes that may pass a test.
 *
 * All indexes share one grid, so their blocks line up, and two trees can be descended
 * together.  Each row of the first index is dealt with in one block alone: a point in
 * the block of its q-edge, and any other row in the block of its box.  So each pair
 * comes out once with nothing to remember, and the first tree can be cut into parts for
 * parallel workers.  A part is joined in one of three ways:
 *
 * By q-edges, for the first index's lone points.  Where no q-edge of the second index
 * is near a block, all its points match the polygons that cover it, with no test.  In
 * the other blocks, a few q-edges decide.
 *
 * By boxes, with Chan's filters.  A pair that the filters do not settle is PMR_BY_BOX.
 * The second index's lone points have no boxes, so a part is paired first with its tree
 * of boxes, and then with the lone points among its q-edges.
 *
 * Row by row, if the second index has other SRIDs or unplaced rows, or a box may be
 * stale.  The caller must then search the second index for each row of the first.
 */
#ifndef PMR_JOIN_H
#define PMR_JOIN_H

#include "search/join_state.h"

/*
 * Cuts the first index into about so many parts, and returns how many.  They serve any
 * process that has the same snapshot, however the tree changes meanwhile.
 */
extern int pmr_join_partition(PmrReadState *first, int wanted, PmrJoinPart **result);

/* The join lives in the current memory context.  Its batches take up to so many bytes. */
extern PmrJoin *pmr_join_create(PmrReadState *first, PmrReadState *second, Size memory,
								PmrNextPart next_part, void *arg);

/*
 * Starts or restarts the join, which goes on until next_part() gives NULL.  The test reads
 * "second PREDICATE first", as it would in a search of the second index.
 */
extern void pmr_join_start(PmrJoin *join, PmrTest test, double distance);

/* The next pairs, which are good until the next call, or NULL at the end. */
extern PmrPairs *pmr_join_next(PmrJoin *join);

/* Whether no row that has coordinates is more than a point.  Call pmr_read_roots() first. */
static inline bool
pmr_has_only_lone_points(const PmrReadState *read)
{
	for (int i = 0; i < read->nforests; i++)
	{
		if (read->forests[i].summary.flags & PMR_HAS_SHAPES)
			return false;
	}
	return true;
}

#endif
