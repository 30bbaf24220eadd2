/*
 * search_state.h
 *	  What the files that make up a search share.  Others use the calls in search.h.
 */
#ifndef PMR_SEARCH_STATE_H
#define PMR_SEARCH_STATE_H

#include "geom/counters.h"
#include "search/enclose.h"
#include "search/query.h"
#include "search/rowset.h"
#include "sphere/spheroid.h"
#include "storage/stack.h"

/*
 * What to do with the entries under a link.  It is the link's note on the stack.  The order
 * matters: the tasks for q-edges come first, and those that test nothing come last.
 */
typedef enum PmrTask
{
	PMR_TEST_EDGES,			/* against the query's shape */
	PMR_TAKE_EDGES,			/* the whole block is within the radius, or inside the query's area */
	PMR_TEST_BOXES,			/* against the query's box, and then its shape */
	PMR_COMPARE_BOXES,		/* against the query's box alone */
	PMR_COMPARE_OTHER_SRID, /* the same, for rows of another SRID */
	PMR_TAKE_ROWS,			/* all are sure */
	PMR_SUGGEST_ROWS		/* all are unscreened */
} PmrTask;

/* Added to a task for boxes or rows, to say that it is for the lone points among the q-edges. */
#define PMR_FOR_POINTS 0x100

/* A note with this bit is one of the tasks in sphere_search.c instead. */
#define PMR_FOR_SPHERE 0x200

/* Which rows the walk over the q-edges is looking for. */
typedef enum PmrEdgeGoal
{
	PMR_ALL_ROWS,
	PMR_LONE_POINTS, /* the boxes serve for the rest */
	PMR_DEFERRED_ROWS
} PmrEdgeGoal;

/* The state of a row in a search by q-edges.  Each overrides those before it. */
typedef enum PmrRowProgress
{
	PMR_ROW_UNSEEN,
	PMR_ROW_ENCLOSES, /* a sure match, unless its boundary turns out to be too near to tell */
	PMR_ROW_NEAR,	  /* within the error bound of matching */
	PMR_ROW_REPORTED
} PmrRowProgress;

typedef struct PmrSearch
{
	PmrReadState *read;
	bool tree_order; /* do not sort batches by table page; the caller may set it at any time */
	PmrQuery *query;
	PmrStack stack;
	PmrEntries scratch;
	PmrBatch batch;
	int batch_size; /* the next batch is filled until it has so many rows */

	/* For the forest of the query's SRID, once the query's shape has been read. */
	PmrForest *forest;
	PmrRadius radius;
	PmrBox interior; /* well inside a query that is a rectangle */
	PmrEdgeGoal goal;
	PmrEncloser encloser;
	pmr_rows_hash *seen; /* each with its PmrRowProgress; never a lone point */
	int waiting;		 /* rows in it that are seen, but not yet reported */
	PmrBatch deferred;

	/* For geography, these take the places of the radius and the goal. */
	PmrChords chords;
	bool by_cubes; /* the q-edges are now only for the lone points */

	PmrBox window; /* the lone points that satisfy the implied box predicate */

	/* Rows found by this search, and by recent ones on average, apart from lone points. */
	int found;
	double usually_found;
} PmrSearch;

/* What is known of a row that a task finds by its box alone.  A listing needs no query. */
static inline PmrCertainty
pmr_box_certainty(const PmrQuery *query, PmrTask task)
{
	if (task >= PMR_TAKE_ROWS)
		return task == PMR_TAKE_ROWS ? PMR_SURE : PMR_UNSCREENED;
	if (pmr_is_box_predicate(query->test.predicate))
		return PMR_SURE;
	if (task == PMR_COMPARE_OTHER_SRID)
		return PMR_UNSETTLED;
	return pmr_is_topological_predicate(query->test.predicate) ? PMR_BY_BOX : PMR_UNSCREENED;
}

/*
 * Takes a row on to a later state, and reports it with the certainty "best" if that is the last
 * state.  In a search for deferred rows, any other row is ignored.
 */
static inline void
pmr_search_promote(PmrSearch *search, ItemPointerData row, PmrRowProgress progress,
				   PmrCertainty best)
{
	PmrRowState *seen = search->goal == PMR_DEFERRED_ROWS ? pmr_rows_lookup(search->seen, row)
														  : pmr_rowset_enter(search->seen, row);

	if (seen == NULL)
		return;
	if (best != PMR_SURE)
		progress = PMR_ROW_REPORTED; /* nothing could make it sure, so it need not wait */
	if (progress <= seen->state)
	{
		pmr_work.duplicates_skipped++;
		return;
	}
	search->waiting += (seen->state == PMR_ROW_UNSEEN) - (progress == PMR_ROW_REPORTED);
	seen->state = progress;
	if (progress == PMR_ROW_REPORTED)
	{
		search->found += search->goal == PMR_ALL_ROWS;
		pmr_batch_add(&search->batch, row, best);
	}
}

/* Pushes a forest's q-edges, skipping the levels in memory where the box is in one quadrant. */
extern void pmr_edges_push_tree(PmrSearch *search, PmrForest *forest, PmrBox box, int note);

/*
 * Each file has a pair of functions for what a link leads to.  The one for a node, which must be
 * a divided block, pushes the links that are worth following.  The one for a chain adds its
 * matches to the batch.
 */

/* search_edges.c.  The search's forest and radius must be set. */
extern void pmr_edges_visit_node(PmrSearch *search, PmrNode *node, PmrTask task);
extern void pmr_edges_visit_chain(PmrSearch *search, const PmrEntries *chain, PmrTask task);

/* Notes the rows around the query, unless only lone points are wanted, and pushes the tree. */
extern void pmr_edges_start(PmrSearch *search, PmrEdgeGoal goal);

/*
 * Runs the whole search for a query that is a point, at distance 0.  Returns false, having
 * reported nothing, if a q-edge may be near the point.
 */
extern bool pmr_edges_locate_point(PmrSearch *search);

/* Reports the rows that are still waiting, once the stack is empty. */
extern void pmr_edges_release_waiting(PmrSearch *search);

/* search_boxes.c */
extern void pmr_boxes_visit_node(PmrSearch *search, PmrNode *node, PmrTask task);
extern void pmr_boxes_visit_chain(PmrSearch *search, const PmrEntries *chain, PmrTask task);

/* search_points.c.  The tasks are those of search_boxes.c, except PMR_TEST_BOXES. */
extern void pmr_points_start(PmrSearch *search, PmrForest *forest, PmrTask task);
extern void pmr_points_visit_node(PmrSearch *search, PmrNode *node, PmrTask task);
extern void pmr_points_visit_chain(PmrSearch *search, const PmrEntries *chain, PmrTask task);

/*
 * search_relate.c.  Adds each deferred row that is not ruled out to the batch.  The stack must
 * be empty.
 */
extern void pmr_relate_deferred(PmrSearch *search);

#endif
