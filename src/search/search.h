/*
 * search.h
 *	  Finding the rows that may meet one condition, each once and in no order.
 *
 * A search has two trees to choose from.  The q-edges settle a row without reading
 * it, but a row has many, so the search must remember the rows that it has seen.
 * The tree of boxes has one entry for each row, and needs no memory, but leaves the
 * rows near the edge of the query unsettled.  So a small search goes by q-edges, and
 * a large one by boxes:
 *
 *	  search_edges.c	by q-edges, for distance predicates, and for rows that are points
 *	  search_boxes.c	by boxes
 *	  search_points.c	by q-edges, in place of the boxes that lone points do not have
 *	  search_relate.c	by q-edges, for topological predicates on deferred rows
 *
 * Given a row that is known only by its box, the caller can compare the shapes, which
 * is quick for a small row.  It can instead defer a large row.  When the boxes are
 * done, the search then goes over the q-edges once more, for the deferred rows alone.
 */
#ifndef PMR_SEARCH_H
#define PMR_SEARCH_H

#include "search/search_state.h"

/*
 * Sets of rows, for listing them without a condition.  Boxed rows are those in the trees.
 * Unplaced ones have coordinates, but no box that the trees could hold.
 */
#define PMR_ROWS_BOXED (1 << PMR_SRID_BOXES) /* lone points included */
#define PMR_ROWS_UNPLACED (1 << PMR_SRID_UNPLACED)
#define PMR_ROWS_EMPTY (1 << PMR_SRID_EMPTY)
#define PMR_ROWS_NULL (1 << PMR_NULL_ROWS)
#define PMR_ROWS_NOT_NULL (PMR_ROWS_BOXED | PMR_ROWS_UNPLACED | PMR_ROWS_EMPTY)

/* Its storage comes from the memory context that is current now. */
extern PmrSearch *pmr_search_create(PmrReadState *read);

/*
 * A search can be started again at any time, after a call of pmr_read_roots().  The
 * query must not be set anew until then.
 */
extern void pmr_search_start(PmrSearch *search, PmrQuery *query);

/* Lists some sets of one SRID's rows, as sure, and some of the other SRIDs', as unscreened. */
extern void pmr_search_start_list(PmrSearch *search, int32 srid, int its_rows, int other_rows);

/* The slow path of pmr_search_next().  The batch stays empty only if the search is over. */
extern void pmr_search_fill_batch(PmrSearch *search);

/* Gives the next row, or returns false at the end.  Only a deferred row can come twice. */
static inline bool
pmr_search_next(PmrSearch *search, PmrMatch *match)
{
	PmrBatch *batch = &search->batch;

	if (batch->next == batch->count)
	{
		if (search->stack.count == 0 && search->waiting == 0 && search->deferred.count == 0)
			return false;
		pmr_search_fill_batch(search);
		if (batch->count == 0)
			return false;
	}
	*match = batch->matches[batch->next++];
	return true;
}

/*
 * Gives back a row that was returned as PMR_BY_BOX.  It will be returned again if its q-edges do
 * not rule it out.  Returns false, and does nothing, if q-edges cannot settle this query.  Under
 * a distance predicate, the row must not be a lone point.
 */
extern bool pmr_search_defer(PmrSearch *search, ItemPointerData row);

/* Starts a search for one row alone, as if it had been deferred.  Returns false likewise. */
extern bool pmr_search_start_deferred(PmrSearch *search, PmrQuery *query, ItemPointerData row);

#endif
