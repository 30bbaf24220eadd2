/*
 * join_cost.c
 *	  The costs of PmrProbeJoin and PmrTreeJoin.
 *
 * An index holds all its table's rows.  So a join pays for the candidates of every search,
 * and the table's own conditions thin them out only afterwards.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/optimizer.h"

#include "compat.h"
#include "exec/join_memory.h"
#include "plan/cost.h"
#include "plan/work.h"
#include "search/join.h"

/* The memory that a kept row takes, and each vertex of its shape. */
#define KEPT_ROW_BYTES 100
#define KEPT_VERTEX_BYTES 32

/* The tree join's time for passing over a lone point, and over a box. */
#define NS_POINT_ENTRY 25
#define NS_BOX_ENTRY 500

/* The time added to each pair if the sides are in the worse order; see first_side_spread(). */
#define NS_WIDE_CHAINS 60

/* How many pairs with points are fetched together, in the table's order. */
#define BATCH_PAIRS ((double) PMR_PAIR_MEMORY / PMR_BYTES_PER_PAIR)

/* A row that matches no point still shares its block with about a chain of them. */
#define POINTS_NEAR_A_ROW 16

/*
 * A tree join's time for each point, as a part of a whole search's.  Points come in the order of
 * the tree, and those under a cover need no search at all.
 */
#define SEARCHED_SHARE 0.6

/* In first_side_spread(), what the numbers of rows count for.  Their sizes count for the rest. */
#define ROW_COUNT_WEIGHT 0.75

/* The part of the leader's time that each worker takes up, as in get_parallel_divisor(). */
#define LEADER_TIME_PER_WORKER 0.3

/* A floor for a selectivity that is divided by. */
#define MIN_SHARE 1e-9

/* As in PostgreSQL's own costs, the leader does less of the work the more workers it has. */
static double
parallel_divisor(const Path *path)
{
	double leader =
		parallel_leader_participation ? 1 - LEADER_TIME_PER_WORKER * path->parallel_workers : 0;

	return path->parallel_workers > 0 ? path->parallel_workers + Max(leader, 0) : 1;
}

/* The share of the index's rows that pass their table's own conditions. */
static double
passing_share(const IndexOptInfo *index)
{
	return Min(index->rel->rows / Max(index->tuples, 1), 1);
}

/* How many different rows of the index there are among so many pairs, if they fall at random. */
static double
distinct_rows(const IndexOptInfo *index, double pairs)
{
	return index->tuples * (1 - exp(-pairs / Max(index->tuples, 1)));
}

/* The share of so many rows that a join has room to keep. */
static double
kept_share(const PmrShapeStats *shapes, double rows)
{
	double vertices = shapes->are_points ? 0 : Min(shapes->vertices, PMR_MAX_COSTED_VERTICES);
	double room = PMR_KEPT_ROW_MEMORY / (KEPT_ROW_BYTES + KEPT_VERTEX_BYTES * vertices);

	return Min(room / Max(rows, 1), 1);
}

/* What fetching one side's rows comes to. */
typedef struct Reading
{
	double time;
	Cost cost; /* for pages, and the table's conditions */
} Reading;

/*
 * The work of so many fetches: each runs the table's conditions, and reads the shape if they
 * pass.
 */
static Reading
read_rows(PlannerInfo *root, const IndexOptInfo *index, const PmrShapeStats *shapes, double fetches,
		  double fetch_time)
{
	QualCost filter;
	double shape_time =
		shapes->are_points ? 0 : PMR_NS_ROW_VERTEX * Min(shapes->vertices, PMR_MAX_COSTED_VERTICES);

	cost_qual_eval(&filter, index->indrestrictinfo, root);
	return (Reading){.time = fetches * (fetch_time + shape_time * passing_share(index)),
					 .cost = filter.startup + fetches * filter.per_tuple +
							 pmr_table_page_cost(root, index, fetches)};
}

/*
 * Sets the path's rows, and adds what both joins pay alike: their own time in nanoseconds, the
 * join's conditions on so many pairs, and the output.  If a hash or merge join could do without
 * the index, the time is scaled as pmr_exaggeration() says.
 */
static void
finish(PlannerInfo *root, Path *path, const PmrJoinChoice *choice, const PmrJoinEstimate *estimate,
	   double time, double pairs)
{
	QualCost filter = pmr_filter_cost(root, choice->conditions, list_make1(choice->condition),
									  choice->key.test.lossy);
	double vertices = estimate->shapes[0].vertices + estimate->shapes[1].vertices;
	double scale = pmr_has_equijoin(choice->conditions)
					   ? pmr_exaggeration(root, choice->condition, vertices)
					   : 1;
	Cost startup = pmr_cost_of(PMR_NS_SEARCH) + filter.startup + path->pathtarget->cost.startup;

	path->rows = clamp_row_est(choice->joinrel->rows / parallel_divisor(path));
	path->startup_cost += startup;
	path->total_cost += startup + scale * pmr_cost_of(time) +
						pairs * (cpu_tuple_cost + filter.per_tuple) +
						path->rows * path->pathtarget->cost.per_tuple;
	if (!enable_indexscan)
		pmr_disable_path(path);
}

/* The outer path, a search for each of its rows, and finding and fetching each candidate. */
void
pmr_cost_probe_join(PlannerInfo *root, Path *path, const PmrJoinChoice *choice,
					const PmrJoinEstimate *estimate)
{
	const Path *outer = choice->outer_path;
	const IndexOptInfo *index = choice->indexes[1];
	const PmrShapeStats *shapes = &estimate->shapes[1];
	double candidates =
		estimate->candidates * pmr_key_share(root, index, choice->key_column_conditions);

	/* The table's own conditions on the key columns have been allowed for once already. */
	List *own = list_difference_ptr(choice->key_column_conditions, choice->conditions);
	double passing = Min(passing_share(index) / Max(pmr_key_share(root, index, own), MIN_SHARE), 1);
	double pairs;
	double kept;
	Reading reading;

	/* A semi or anti join stops at the first match. */
	if (choice->type == JOIN_SEMI || choice->type == JOIN_ANTI)
		candidates = Min(candidates, 2 / Max(passing, MIN_SHARE));
	pairs = outer->rows * candidates;

	/* A row is fetched again unless it is still kept. */
	kept = distinct_rows(index, pairs);
	reading = read_rows(root, index, shapes, kept + (pairs - kept) * (1 - kept_share(shapes, kept)),
						pmr_fetch_time(index));

	path->startup_cost = outer->startup_cost;
	path->total_cost = outer->total_cost + reading.cost + pmr_index_page_cost(root, index, kept);
	path->total_cost +=
		outer->rows * pmr_key_lookup_cost(root, index, choice->key_column_conditions);
	pmr_inherit_disabled_nodes(path, outer);
	finish(root, path, choice, estimate,
		   outer->rows * pmr_search_time(estimate) + reading.time +
			   pairs * pmr_candidate_time(estimate, choice->key.test.predicate),
		   pairs * passing);
}

/*
 * A chain of sparse or large rows reaches far into the second tree, whose rows are then read
 * again for later chains.  So the side with more rows, or else with smaller ones, is better
 * first.  This runs from 0 for the better order to 1 for the worse.
 */
static double
first_side_spread(IndexOptInfo *const *indexes, const PmrShapeStats *shapes)
{
	return ROW_COUNT_WEIGHT * indexes[1]->tuples / Max(indexes[0]->tuples + indexes[1]->tuples, 1) +
		   (1 - ROW_COUNT_WEIGHT) * shapes[0].vertices / (shapes[0].vertices + shapes[1].vertices);
}

/*
 * The three cases follow the three ways of joining in search/join.h: by q-edges if the first
 * side is points, by boxes if both sides' are exact, and otherwise row by row.  All then pay for
 * fetching each row that is in a pair, once.  Workers share the whole of it.
 */
void
pmr_cost_tree_join(PlannerInfo *root, Path *path, const PmrJoinChoice *choice,
				   const PmrJoinEstimate *estimate)
{
	IndexOptInfo *const *indexes = choice->indexes;
	const PmrShapeStats *shapes = estimate->shapes;
	double pairs = indexes[0]->tuples * estimate->candidates;
	double passing = pairs * passing_share(indexes[0]) * passing_share(indexes[1]);
	double paired = distinct_rows(indexes[0], pairs);

	/*
	 * A pair is settled alike whichever side is first, so take the mean of both ways'
	 * candidates.
	 */
	PmrJoinEstimate either_way = {
		.distance = estimate->distance,
		.candidates = pairs / sqrt(Max(indexes[0]->tuples * indexes[1]->tuples, 1))};
	double settling = pmr_settling_time(&either_way, choice->key.test.predicate);
	double divisor = parallel_divisor(path);
	double time = pairs * PMR_NS_CANDIDATE;
	double fetch_time = PMR_NS_FETCH;

	if (shapes[0].are_points)
	{
		/* Points that are far from the second index's rows are passed over a block at a time. */
		double near = 2 * paired + POINTS_NEAR_A_ROW * indexes[1]->tuples;

		time +=
			Min(indexes[0]->tuples, 2 * near) * NS_POINT_ENTRY +
			Min(indexes[0]->tuples, near) * SEARCHED_SHARE * pmr_search_time(estimate) +
			pairs * (pmr_candidate_time(estimate, choice->key.test.predicate) - PMR_NS_CANDIDATE);
		fetch_time = PMR_NS_SORTED_FETCH +
					 pmr_fetch_time(indexes[0]) * Min(indexes[0]->rel->pages / BATCH_PAIRS, 1);
	}
	else if (shapes[0].have_exact_boxes && shapes[1].have_exact_boxes)
		time += (indexes[0]->tuples + indexes[1]->tuples) * NS_BOX_ENTRY + passing * settling +
				pairs * NS_WIDE_CHAINS * first_side_spread(indexes, shapes);
	else
		time +=
			indexes[0]->tuples * (PMR_NS_FETCH + pmr_search_time(estimate)) + passing * settling;

	for (int side = 0; side < PMR_SIDES; side++)
	{
		double rows = distinct_rows(indexes[side], pairs);
		Reading reading = read_rows(root, indexes[side], &shapes[side], rows,
									side == 0 ? fetch_time : PMR_NS_FETCH);

		time += reading.time;
		path->total_cost +=
			(reading.cost + pmr_index_page_cost(root, indexes[side], rows)) / divisor;
	}
	finish(root, path, choice, estimate, time / divisor, passing / divisor);
}
