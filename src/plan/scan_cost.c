/*
 * scan_cost.c
 *	  The costs of PmrScan and PmrNearest.
 */
#include "postgres.h"

#include "optimizer/optimizer.h"

#include "compat.h"
#include "plan/cost.h"
#include "plan/key.h"
#include "plan/key_columns.h"
#include "plan/selectivity.h"
#include "plan/work.h"

/*
 * GiST serves <-> whatever the filter.  So a sort is to be chosen only if it looks so many
 * times quicker, in case the filter passes more rows than the planner thinks.
 */
#define ORDER_OPERATOR_ALLOWANCE 24

/* Reading a table straight through, for each row, apart from its conditions. */
#define NS_SEQUENTIAL_ROW 40

/* What the keys of a scan come to. */
typedef struct Keys
{
	PmrJoinEstimate estimate; /* of one search */
	PmrPredicate predicate;	  /* of the narrowest key */
	bool lossy;				  /* some key is */
	double searches;		  /* as the inner side of a nested loop */
	Cost key_lookup;		  /* for each search */
} Keys;

/* Whether a path on another index, or a join without one, could use the other conditions. */
static bool
has_rival(const IndexOptInfo *index, List *conditions, List *keys)
{
	return list_length(conditions) > list_length(keys) &&
		   (list_length(index->rel->indexlist) > 1 || pmr_has_equijoin(conditions));
}

/* The fewest rows that any relation on the outer side has, as PostgreSQL counts loops. */
static double
count_searches(PlannerInfo *root, Relids outer)
{
	double searches = INFINITY;

	for (int relid = -1; (relid = bms_next_member(outer, relid)) >= 0;)
	{
		if (relid < root->simple_rel_array_size && root->simple_rel_array[relid] != NULL)
			searches = Min(searches, root->simple_rel_array[relid]->rows);
	}
	return isinf(searches) ? 1 : Max(searches, 1);
}

/*
 * Estimates a scan by its narrowest key, which will drive it, and by its key columns.  A key
 * that involves other tables is sampled as a join, and any other goes by its selectivity.
 * PostGIS's estimate for ST_DWithin leaves out the distance.  A better one takes time, so it is
 * made only if "carefully" says that the choice of plan depends on it.
 */
static Keys
estimate_keys(PlannerInfo *root, const Path *path, IndexOptInfo *index, List *conditions,
			  List *keys, bool carefully)
{
	PmrShapeStats shapes = {.vertices = pmr_vertices_per_row(index)};
	Keys result = {.estimate = {.shapes = {{.vertices = 1}, shapes}, .candidates = index->tuples},
				   .predicate = PMR_BOX_OVERLAPS,
				   .searches = count_searches(root, PATH_REQ_OUTER(path))};
	ListCell *cell;

	foreach(cell, keys)
	{
		RestrictInfo *info = lfirst(cell);
		PmrJoinEstimate estimate = result.estimate;
		PmrKey key;
		Expr *indexed;

		pmr_condition_key(root, info, index, &key, &indexed);
		if (!bms_is_subset(info->clause_relids, index->rel->relids))
			pmr_estimate_join(root, index, &key, &estimate);
		else if (carefully && key.distance != NULL)
		{
			PmrClause clause = {.geometries = {indexed, key.geometry}, .distance = key.distance};

			estimate.candidates =
				index->tuples * pmr_clause_selectivity(root, &clause, index->rel->relid);
		}
		else
			estimate.candidates =
				index->tuples * clause_selectivity(root, (Node *) info, 0, JOIN_INNER, NULL);

		result.lossy |= key.test.lossy;
		if (estimate.candidates <= result.estimate.candidates)
		{
			result.estimate = estimate;
			result.predicate = key.test.predicate;
		}
	}
	if (index->nkeycolumns > 1)
	{
		List *fixed = pmr_match_key_columns(root, conditions, index, NULL);

		result.estimate.candidates *= pmr_key_share(root, index, fixed);
		result.key_lookup = pmr_key_lookup_cost(root, index, fixed);
	}
	return result;
}

/*
 * Sets the path's costs, given the search's work before its first row and after, in the
 * planner's units.  To that it adds the pages, the filter and the output, as for any scan.
 */
static void
set_costs(PlannerInfo *root, Path *path, IndexOptInfo *index, const Keys *keys, QualCost filter,
		  Cost first_work, Cost other_work)
{
	double rows = clamp_row_est(keys->estimate.candidates);
	double all_rows = rows * keys->searches;
	Cost pages =
		pmr_table_page_cost(root, index, all_rows) + pmr_index_page_cost(root, index, all_rows);

	path->startup_cost =
		keys->key_lookup + first_work + filter.startup + path->pathtarget->cost.startup;
	path->total_cost = path->startup_cost + other_work + pages / keys->searches +
					   rows * (cpu_tuple_cost + filter.per_tuple) +
					   path->rows * path->pathtarget->cost.per_tuple;
	if (!enable_indexscan)
		pmr_disable_path(path);
}

/*
 * One search, and finding and fetching each candidate.  If another plan could use the other
 * conditions and filter by the key, the work is scaled as pmr_exaggeration() says.
 */
void
pmr_cost_scan(PlannerInfo *root, Path *path, IndexOptInfo *index, List *conditions, List *keys)
{
	bool rival = has_rival(index, conditions, keys);
	Keys estimated = estimate_keys(root, path, index, conditions, keys, rival);
	const PmrJoinEstimate *estimate = &estimated.estimate;
	double vertices = estimate->shapes[0].vertices + estimate->shapes[1].vertices;
	double scale = rival ? pmr_exaggeration(root, linitial(keys), vertices) : 1;

	/* The rows of a large result come sorted by page. */
	bool sorted = estimate->candidates > index->rel->pages;
	double each = pmr_candidate_time(estimate, estimated.predicate) +
				  (sorted ? 0 : pmr_fetch_time(index) - PMR_NS_SORTED_FETCH);

	set_costs(root, path, index, &estimated,
			  pmr_filter_cost(root, conditions, keys, estimated.lossy),
			  scale * pmr_cost_of(pmr_search_time(estimate)),
			  scale * pmr_cost_of(estimate->candidates * each));
}

/* Whether the table has an index that is not ours and can order by an operator, as GiST can. */
static bool
has_other_ordering_index(const IndexOptInfo *index)
{
	ListCell *cell;

	foreach(cell, index->rel->indexlist)
	{
		const IndexOptInfo *other = lfirst(cell);

		if (other->amcanorderbyop && !pmr_is_our_index(other))
			return true;
	}
	return false;
}

/*
 * The rival of a nearest scan under a filter is to read the table, and sort the rows that
 * pass.  This is how many times its real cost that plan is declared to have.
 */
static double
exaggeration_of_sort(PlannerInfo *root, const IndexOptInfo *index, QualCost filter, Expr *distance)
{
	const RelOptInfo *rel = index->rel;
	double measuring = PMR_NS_POSTGIS_CALL + PMR_NS_POSTGIS_VERTEX * pmr_vertices_per_row(index);
	Cost real = pmr_cost_of(rel->tuples * NS_SEQUENTIAL_ROW + rel->rows * measuring) +
				rel->tuples * filter.per_tuple;
	QualCost each;
	Cost declared;

	cost_qual_eval_node(&each, (Node *) distance, root);
	declared = rel->pages * seq_page_cost + rel->tuples * (cpu_tuple_cost + filter.per_tuple) +
			   rel->rows * each.per_tuple;
	return real > 0 ? declared / real : 1;
}

/*
 * A row that the filter rejects costs as much to find as one that it passes.  But the planner
 * will charge a passing row for its distance, which we have already, and that is about what
 * it cost to find.  So such a row is charged here as in an unordered scan.
 */
void
pmr_cost_nearest(PlannerInfo *root, Path *path, IndexOptInfo *index, List *conditions, List *keys,
				 Expr *distance)
{
	Keys estimated =
		estimate_keys(root, path, index, conditions, keys, has_rival(index, conditions, keys));
	QualCost filter = pmr_filter_cost(root, conditions, keys, estimated.lossy);
	double found = estimated.estimate.candidates;
	double rejected = 0;
	double scale = 1;
	double each_returned = keys != NIL ? PMR_NS_NEIGHBOUR : PMR_NS_CANDIDATE;

	/* Each run of a row's segments is met on the way, though the row is returned but once. */
	double each = PMR_NS_NEIGHBOUR + PMR_NS_FETCH +
				  PMR_NS_NEAREST_VERTEX * (estimated.estimate.shapes[1].vertices - 1);

	if (list_length(conditions) > list_length(keys))
	{
		rejected = Max(found - path->rows, 0);
		scale = exaggeration_of_sort(root, index, filter, distance);

		/* GiST's own cost leaves the rejected rows out, and it must not win by that. */
		if (IsA(distance, OpExpr))
			scale = has_other_ordering_index(index) ? 0 : scale / ORDER_OPERATOR_ALLOWANCE;
	}
	set_costs(root, path, index, &estimated, filter, pmr_cost_of(PMR_NS_SEARCH),
			  pmr_cost_of((found - rejected) * each_returned + rejected * each * scale));
}
