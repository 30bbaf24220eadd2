/*
 * tree_join_node.c
 *	  PmrTreeJoin: an inner join of two tables, by descending their indexes together.
 *
 * search/join.h supplies the pairs, and settles those that it can.  The rest are settled
 * here, from the shapes that each side keeps.  In parallel, the leader cuts the first
 * index into parts, and each process takes the next part when it is done with one.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "port/atomics.h"

#include "exec/join.h"
#include "exec/join_memory.h"
#include "exec/nodes.h"
#include "geom/counters.h"
#include "search/join.h"

/* Enough that the processes finish at about the same time. */
#define PARTS_PER_PROCESS 64

/*
 * The parts of the first index.  Only "next" changes once workers have started, and it is
 * atomic, so there is no lock and no barrier.
 */
typedef struct SharedParts
{
	pg_atomic_uint32 next;
	int count;
	PmrJoinPart parts[FLEXIBLE_ARRAY_MEMBER];
} SharedParts;

typedef struct TreeJoinState
{
	PmrJoinNode join;
	PmrJoin *descent; /* NULL until the sides are opened */
	SharedParts *parts;
	bool shared; /* the parts are in shared memory */
	bool started;
	bool exhausted;
	double distance;

	PmrPairs *pairs; /* the present batch, or NULL */
	bool searching;	 /* the second index is being searched for a row of the first */

	PmrCounters counters; /* for EXPLAIN ANALYZE */
} TreeJoinState;

static void
begin_join(CustomScanState *node, EState *estate, int eflags)
{
	PmrJoinNode *join = (PmrJoinNode *) node;
	PmrTest commuted;

	pmr_join_node_begin(join, estate);
	commuted = join->key.test;
	if (!pmr_commute(&commuted.predicate))
		elog(ERROR, "predicate %d of a tree join has no commutator", commuted.predicate);
	pmr_side_init(&join->sides[0], &node->ss, &join->plan.sides[0], 0, commuted);
}

static const PmrJoinPart *
next_part(void *arg)
{
	SharedParts *parts = ((TreeJoinState *) arg)->parts;
	uint32 number = pg_atomic_fetch_add_u32(&parts->next, 1);

	return number < parts->count ? &parts->parts[number] : NULL;
}

static void
open_sides(TreeJoinState *state)
{
	PmrJoinSide *sides = state->join.sides;

	if (state->descent != NULL)
		return;
	pmr_side_open(&sides[0], state->join.plan.sides[0].index, PMR_FIRST_INDEX_MEMORY,
				  PMR_KEPT_ROW_MEMORY);
	pmr_side_open(&sides[1], state->join.plan.sides[1].index, PMR_SECOND_INDEX_MEMORY,
				  PMR_KEPT_ROW_MEMORY);

	/* Only points come in large batches.  Their rows are not kept, so the batch has that room. */
	pmr_read_roots(&sides[0].read);
	if (pmr_has_only_lone_points(&sides[0].read))
		pmr_side_keep_nothing(&sides[0]);
	state->descent =
		pmr_join_create(&sides[0].read, &sides[1].read, PMR_PAIR_MEMORY, next_part, state);
}

static Size
parts_size(int count)
{
	return offsetof(SharedParts, parts) + count * sizeof(PmrJoinPart);
}

/* Leaves the parts in this process's own memory. */
static void
make_parts(TreeJoinState *state, int wanted)
{
	PmrJoinPart *parts;
	int count;

	open_sides(state);
	count = pmr_join_partition(&state->join.sides[0].read, wanted, &parts);
	state->parts = palloc(parts_size(count));
	pg_atomic_init_u32(&state->parts->next, 0);
	state->parts->count = count;
	memcpy(state->parts->parts, parts, count * sizeof(PmrJoinPart));
	pfree(parts);
}

/* Starts the descent, unless the distance is NULL, in which case no pair matches. */
static void
start(TreeJoinState *state)
{
	PmrJoinNode *join = &state->join;
	Datum distance = Float8GetDatum(0);

	open_sides(state);
	if (state->parts == NULL)
		make_parts(state, 1);
	state->started = true;
	state->exhausted = state->searching = false;
	state->pairs = NULL;
	if (join->key.distance != NULL)
		distance =
			ExecEvalExprSwitchContext(join->key.distance, join->key_context, &state->exhausted);
	if (state->exhausted)
		return;

	state->distance = DatumGetFloat8(distance);
	for (int i = 0; i < PMR_SIDES; i++)
		pgstat_count_index_scan(join->sides[i].fetcher.index);
	pmr_join_start(state->descent, join->key.test, state->distance);
}

/* Makes one side's row the query of the other side.  Returns false if its geometry is NULL. */
static bool
set_query(TreeJoinState *state, int from, const PmrJoinRow *row)
{
	PmrJoinNode *join = &state->join;
	PmrJoinSide *searched = &join->sides[1 - from];
	Datum geometry;
	bool isnull;

	ResetExprContext(join->key_context);
	geometry = pmr_side_geometry(&join->sides[from], row, join->key_context, &isnull);
	if (!isnull)
		pmr_query_set(&searched->query, searched->test, geometry, state->distance);
	return !isnull;
}

/*
 * Settles a pair as a probe join would.  If one of the shapes is too large to keep, the
 * other is the query, and the large one is settled from its q-edges.
 */
static bool
settle_by_search(TreeJoinState *state, PmrJoinRow *rows[PMR_SIDES], PmrCertainty certainty)
{
	PmrJoinNode *join = &state->join;
	int large = pmr_row_is_large(rows[0]) && !pmr_row_is_large(rows[1]) ? 0 : 1;
	PmrJoinSide *side = &join->sides[large];
	PmrMatch match = {.certainty = certainty};

	if (!set_query(state, 1 - large, rows[1 - large]))
		return false;
	if (certainty == PMR_BY_BOX)
	{
		match.certainty = PMR_UNSETTLED;
		if (pmr_row_is_large(rows[large]) && side->query.scope <= PMR_SCOPE_BOX &&
			pmr_search_start_deferred(side->search, &side->query, rows[large]->tid) &&
			!pmr_search_next(side->search, &match))
			return false;
	}
	return (match.certainty == PMR_SURE && !side->test.lossy) ||
		   pmr_join_settle(join, side, rows[large], match.certainty);
}

/* Whether a pair that is not sure meets the key.  Most are settled by their two kept shapes. */
static inline bool
settle(TreeJoinState *state, PmrJoinRow *rows[PMR_SIDES], PmrCertainty certainty)
{
	PmrJoinSide *sides = state->join.sides;

	if (certainty == PMR_BY_BOX)
	{
		const PmrShape *first = pmr_side_kept_shape(&sides[0], rows[0]);
		const PmrShape *second = pmr_side_kept_shape(&sides[1], rows[1]);

		if (first != NULL && second != NULL)
		{
			PmrVerdict verdict = pmr_compare_shapes(&sides[1].test, state->distance, second, first);

			if (verdict == PMR_NO || (verdict == PMR_YES && !sides[1].test.lossy))
				return verdict == PMR_YES;
		}
	}
	return settle_by_search(state, rows, certainty);
}

/* Whether the pair passes all the conditions.  If so, its output columns are in the scan tuple. */
static inline bool
pair_passes(TreeJoinState *state, const PmrMatch *pair)
{
	PmrJoinNode *join = &state->join;
	PmrJoinSide *sides = join->sides;
	PmrJoinRow *rows[PMR_SIDES];

	rows[1] = pmr_side_row(&sides[1], &state->pairs->partners[pair->partner]);
	if (rows[1]->passes == PMR_NO)
		return false;
	rows[0] = pmr_side_row(&sides[0], &pair->row);
	if (rows[0]->passes == PMR_NO)
		return false;

	pmr_reset_tuple_memory(join->node.ss.ps.ps_ExprContext);
	if (pair->certainty == PMR_UNSCREENED &&
		!(set_query(state, 0, rows[0]) && pmr_join_screen(join, &sides[1], rows[1])))
		return false;
	if (!pmr_side_passes(&sides[0], rows[0]) || !pmr_side_passes(&sides[1], rows[1]) ||
		!pmr_join_filter_passes(join, join->key.before))
		return false;
	if ((pair->certainty != PMR_SURE || join->key.test.lossy) &&
		!settle(state, rows, pair->certainty))
		return false;
	return pmr_join_filter_passes(join, join->after);
}

/* Starts a search of the second index for a row of the first, if that row passes. */
static bool
start_search(TreeJoinState *state, ItemPointerData tid)
{
	PmrJoinSide *sides = state->join.sides;
	PmrJoinRow *row = pmr_side_row(&sides[0], &tid);

	if (!pmr_side_passes(&sides[0], row) || !set_query(state, 0, row))
		return false;
	pmr_search_start(sides[1].search, &sides[1].query);
	return true;
}

/*
 * Leaves the next row of the join in the scan tuple, or returns false at the end.  A row that
 * comes with no partner starts a search of the second index, which is finished before the next
 * pair is taken.
 */
static inline bool
next_joined_row(TreeJoinState *state)
{
	while (!state->exhausted)
	{
		const PmrMatch *pair;

		CHECK_FOR_INTERRUPTS();
		if (state->searching && pmr_join_next_match(&state->join))
			return true;
		state->searching = false;

		if (state->pairs == NULL || state->pairs->batch.next == state->pairs->batch.count)
		{
			state->pairs = pmr_join_next(state->descent);
			state->exhausted = state->pairs == NULL;
			continue;
		}
		pair = &state->pairs->batch.matches[state->pairs->batch.next++];
		if (state->join.sides[0].unkept > 0)
			pmr_fetch_ahead(&state->join.sides[0].fetcher, &state->pairs->batch);
		if (pair->partner == PMR_NO_PARTNER)
			state->searching = start_search(state, pair->row);
		else if (pair_passes(state, pair))
			return true;
	}
	return false;
}

/*
 * Adds the backend's counters, with the given sign, to the node's.  Subtracting before some work
 * and adding after it leaves what that work counted.
 */
static void
count_work(TreeJoinState *state, int sign)
{
	state->counters.box_rejects += sign * pmr_work.box_rejects;
	state->counters.zero_object_hits += sign * pmr_work.zero_object_hits;
	state->counters.one_object_hits += sign * pmr_work.one_object_hits;
	state->counters.mindist_calls += sign * pmr_work.mindist_calls;
}

static TupleTableSlot *
exec_join(CustomScanState *node)
{
	TreeJoinState *state = (TreeJoinState *) node;
	bool found;

	if (unlikely(!state->started))
		start(state);
	if (unlikely(node->ss.ps.instrument != NULL))
		count_work(state, -1);
	found = next_joined_row(state);
	if (unlikely(node->ss.ps.instrument != NULL))
		count_work(state, 1);
	for (int i = 0; !found && i < PMR_SIDES; i++)
		pmr_side_unpin(&state->join.sides[i]);
	return found ? ExecProject(node->ss.ps.ps_ProjInfo) : NULL;
}

static void
rescan(CustomScanState *node)
{
	TreeJoinState *state = (TreeJoinState *) node;

	/* The tables' conditions may have new parameters. */
	for (int i = 0; state->descent != NULL && node->ss.ps.chgParam != NULL && i < PMR_SIDES; i++)
		pmr_side_forget(&state->join.sides[i]);
	if (state->parts != NULL && !state->shared)
		pg_atomic_write_u32(&state->parts->next, 0);
	state->started = false;
}

static void
end_join(CustomScanState *node)
{
	for (int i = 0; i < PMR_SIDES; i++)
		pmr_side_close(&((PmrJoinNode *) node)->sides[i]);
}

/* The size depends on the number of parts, so the leader cuts the index here. */
static Size
estimate_shared(CustomScanState *node, ParallelContext *parallel)
{
	TreeJoinState *state = (TreeJoinState *) node;

	make_parts(state, (parallel->nworkers + 1) * PARTS_PER_PROCESS);
	return parts_size(state->parts->count);
}

static void
initialize_shared(CustomScanState *node, ParallelContext *parallel, void *shared)
{
	TreeJoinState *state = (TreeJoinState *) node;

	memcpy(shared, state->parts, parts_size(state->parts->count));
	pfree(state->parts);
	state->parts = shared;
	state->shared = true;
	pg_atomic_init_u32(&state->parts->next, 0);
}

static void
reinitialize_shared(CustomScanState *node, ParallelContext *parallel, void *shared)
{
	pg_atomic_write_u32(&((SharedParts *) shared)->next, 0);
}

static void
attach_to_shared(CustomScanState *node, shm_toc *toc, void *shared)
{
	TreeJoinState *state = (TreeJoinState *) node;

	state->parts = shared;
	state->shared = true;
}

/* The shared memory is about to go.  Should the node run again, it makes new parts. */
static void
shut_down(CustomScanState *node)
{
	TreeJoinState *state = (TreeJoinState *) node;

	if (!state->shared)
		return;
	state->parts = NULL;
	state->shared = false;
	state->started = state->exhausted = true;
}

static void
explain(CustomScanState *node, List *ancestors, ExplainState *es)
{
	TreeJoinState *state = (TreeJoinState *) node;

	pmr_explain_index("Index Name", state->join.plan.sides[0].index, es);
	pmr_explain_index("Inner Index Name", state->join.plan.sides[1].index, es);
	pmr_join_explain(&state->join, ancestors, es);
	if (!es->analyze)
		return;
	ExplainPropertyInteger("Box Rejects", NULL, state->counters.box_rejects, es);
	ExplainPropertyInteger("Zero-Object Hits", NULL, state->counters.zero_object_hits, es);
	ExplainPropertyInteger("One-Object Hits", NULL, state->counters.one_object_hits, es);
	ExplainPropertyInteger("MinDist Calls", NULL, state->counters.mindist_calls, es);
}

static const CustomExecMethods exec_methods = {.CustomName = "PmrTreeJoin",
											   .BeginCustomScan = begin_join,
											   .ExecCustomScan = exec_join,
											   .EndCustomScan = end_join,
											   .ReScanCustomScan = rescan,
											   .EstimateDSMCustomScan = estimate_shared,
											   .InitializeDSMCustomScan = initialize_shared,
											   .ReInitializeDSMCustomScan = reinitialize_shared,
											   .InitializeWorkerCustomScan = attach_to_shared,
											   .ShutdownCustomScan = shut_down,
											   .ExplainCustomScan = explain};

static Node *
create_state(CustomScan *plan)
{
	return pmr_make_node_state(sizeof(TreeJoinState), &exec_methods);
}

const CustomScanMethods pmr_tree_join_methods = {.CustomName = "PmrTreeJoin",
												 .CreateCustomScanState = create_state};
