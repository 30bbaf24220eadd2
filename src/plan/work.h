/*
 * work.h
 *	  How long the steps of a search take, and what that is in the planner's units.
 *
 * The times are in nanoseconds.  They were fitted to scans and joins of the benchmark's maps,
 * with each plan forced in turn, on a machine where a simple operator takes about 10 ns.
 */
#ifndef PMR_WORK_H
#define PMR_WORK_H

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "plan/estimate.h"

#define PMR_NS_OPERATOR 10		  /* what cpu_operator_cost stands for */
#define PMR_NS_POINT_SEARCH 550	  /* for the polygons around a point */
#define PMR_NS_SEARCH 650		  /* any other */
#define PMR_NS_KEY_LOOKUP 300	  /* going down the tries, in an index with key columns */
#define PMR_NS_QUERY_VERTEX 65	  /* reading a query's geometry, and searching along it */
#define PMR_NS_CANDIDATE 12		  /* finding a row in the index */
#define PMR_NS_CANDIDATE_VERTEX 3 /* passing over its q-edges, in a search by distance */
#define PMR_NS_FETCH 260		  /* fetching it from a page of the table that is in memory */
#define PMR_NS_SORTED_FETCH 55	  /* the same, when the last row was on the same page */
#define PMR_NS_ROW_VERTEX 3		  /* reading its shape */
#define PMR_NS_COMPARE 300		  /* comparing two shapes */
#define PMR_NS_NEIGHBOUR 300	  /* finding the next nearest row */
#define PMR_NS_NEAREST_VERTEX 30  /* passing over its other segments later */

/* Of a row with more vertices, a search sees only a part. */
#define PMR_MAX_COSTED_VERTICES 200

/* One of PostGIS's functions, which looks at all the vertices. */
#define PMR_NS_POSTGIS_CALL 400
#define PMR_NS_POSTGIS_VERTEX 30

/* A time in the planner's units. */
static inline Cost
pmr_cost_of(double nanoseconds)
{
	return nanoseconds / PMR_NS_OPERATOR * cpu_operator_cost;
}

/* Fetching one row of the index's table, at random. */
extern double pmr_fetch_time(const IndexOptInfo *index);

/* One search, before any of its candidates. */
extern double pmr_search_time(const PmrJoinEstimate *estimate);

/* Settling one candidate if the index cannot. */
extern double pmr_settling_time(const PmrJoinEstimate *estimate, PmrPredicate predicate);

/* Finding one candidate by a search, and settling it. */
extern double pmr_candidate_time(const PmrJoinEstimate *estimate, PmrPredicate predicate);

/*
 * The share of the index's rows left by the conditions that fix its key columns, which may be
 * NIL.
 */
extern double pmr_key_share(PlannerInfo *root, const IndexOptInfo *index, List *fixed);

/* On the same terms, what it costs one search to come to its trees. */
extern Cost pmr_key_lookup_cost(PlannerInfo *root, const IndexOptInfo *index, List *fixed);

/* Reading the pages of a table, or of an index, that so many rows are on. */
extern Cost pmr_table_page_cost(PlannerInfo *root, const IndexOptInfo *index, double rows);
extern Cost pmr_index_page_cost(PlannerInfo *root, const IndexOptInfo *index, double rows);

/*
 * The ratio of the declared cost of the key's function to its real cost, and at least 1.
 * PostGIS declares up to 300 times the real cost, to keep its functions out of filters.  Where a
 * plan that filters could really be the best, ours must be priced on the same scale, or it would
 * always win.
 */
extern double pmr_exaggeration(PlannerInfo *root, RestrictInfo *key, double vertices);

/* The cost of the conditions that the index does not settle. */
extern QualCost pmr_filter_cost(PlannerInfo *root, List *conditions, List *keys, bool lossy);

/* Whether one of the conditions would let a hash or merge join do without the index. */
extern bool pmr_has_equijoin(List *conditions);

#endif
