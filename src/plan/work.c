/*
 * work.c
 *	  The parts that the costs of scans and joins have in common.
 */
#include "postgres.h"

#include <math.h>

#include "utils/spccache.h"

#include "am/am.h"
#include "plan/work.h"

/* A search reads one entry, or little more, for each row that it finds. */
#define ENTRY_BYTES 48

/*
 * PMR_NS_FETCH holds for a table of up to so many pages.  In a larger one the processor's caches
 * miss more: with ten times the pages, a fetch took three or four times as long.  So each
 * doubling of the table adds PMR_NS_FETCH, up to a limit.
 */
#define CACHED_PAGES 4096.0
#define MAX_SLOWER_DOUBLINGS 3

/* Of n candidates, about this many times sqrt(n) lie near the edge of the query. */
#define EDGE_ROWS_FACTOR 3

double
pmr_fetch_time(const IndexOptInfo *index)
{
	return PMR_NS_FETCH *
		   (1 + Min(log2(Max(index->rel->pages / CACHED_PAGES, 1)), MAX_SLOWER_DOUBLINGS));
}

double
pmr_search_time(const PmrJoinEstimate *estimate)
{
	if (estimate->shapes[0].are_points && estimate->distance == 0)
		return PMR_NS_POINT_SEARCH;
	return PMR_NS_SEARCH + PMR_NS_QUERY_VERTEX * estimate->shapes[0].vertices;
}

/* The more rows a search finds, the smaller the share of them that lies near its edge. */
double
pmr_settling_time(const PmrJoinEstimate *estimate, PmrPredicate predicate)
{
	if (predicate >= PMR_BOX_OVERLAPS ||
		(estimate->shapes[0].are_points && estimate->distance == 0))
		return 0;
	return PMR_NS_COMPARE * Min(1, EDGE_ROWS_FACTOR / sqrt(estimate->candidates + 1));
}

double
pmr_candidate_time(const PmrJoinEstimate *estimate, PmrPredicate predicate)
{
	double settling = pmr_settling_time(estimate, predicate);
	double vertices = Min(estimate->shapes[1].vertices, PMR_MAX_COSTED_VERTICES);

	return PMR_NS_CANDIDATE + settling +
		   (estimate->distance > 0 ? PMR_NS_CANDIDATE_VERTEX * (vertices - 1) : 0);
}

double
pmr_key_share(PlannerInfo *root, const IndexOptInfo *index, List *fixed)
{
	return clauselist_selectivity(root, fixed, index->rel->relid, JOIN_INNER, NULL);
}

/* An array of keys pays as its share of all of them. */
Cost
pmr_key_lookup_cost(PlannerInfo *root, const IndexOptInfo *index, List *fixed)
{
	if (index->nkeycolumns == 1)
		return 0;
	return pmr_cost_of(PMR_NS_KEY_LOOKUP) +
		   pmr_all_keys_cost(root, index) * pmr_key_share(root, index, fixed);
}

/*
 * As in a bitmap scan, the more of a relation is read, the nearer to sequential that is.
 * A page that must be read again, because the cache is too small, is read at random.
 */
static Cost
page_cost(Oid tablespace, double read, double pages)
{
	double random_cost;
	double sequential_cost;
	double share = Min(read / Max(pages, 1), 1);

	get_tablespace_page_costs(tablespace, &random_cost, &sequential_cost);
	return Min(read, pages) * (random_cost - (random_cost - sequential_cost) * sqrt(share)) +
		   Max(read - pages, 0) * random_cost;
}

Cost
pmr_table_page_cost(PlannerInfo *root, const IndexOptInfo *index, double rows)
{
	const RelOptInfo *rel = index->rel;

	return page_cost(rel->reltablespace, index_pages_fetched(rows, rel->pages, index->pages, root),
					 rel->pages);
}

Cost
pmr_index_page_cost(PlannerInfo *root, const IndexOptInfo *index, double rows)
{
	double pages = ceil(index->tuples * ENTRY_BYTES / BLCKSZ);

	return page_cost(index->reltablespace, Min(ceil(rows * ENTRY_BYTES / BLCKSZ), pages), pages);
}

double
pmr_exaggeration(PlannerInfo *root, RestrictInfo *key, double vertices)
{
	Cost real = pmr_cost_of(PMR_NS_POSTGIS_CALL + PMR_NS_POSTGIS_VERTEX * vertices);
	QualCost declared;

	cost_qual_eval_node(&declared, (Node *) key, root);
	return real > 0 ? Max(declared.per_tuple / real, 1) : 1;
}

QualCost
pmr_filter_cost(PlannerInfo *root, List *conditions, List *keys, bool lossy)
{
	QualCost cost;

	cost_qual_eval(&cost, lossy ? conditions : list_difference_ptr(conditions, keys), root);
	return cost;
}

bool
pmr_has_equijoin(List *conditions)
{
	ListCell *cell;

	foreach(cell, conditions)
	{
		const RestrictInfo *info = lfirst(cell);

		if (info->can_join && (info->mergeopfamilies != NIL || OidIsValid(info->hashjoinoperator)))
			return true;
	}
	return false;
}
