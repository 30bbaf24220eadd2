/*
 * join_path.c
 *	  Offering PmrProbeJoin and PmrTreeJoin.
 *
 * Both may fetch an indexed table's row, and run conditions on it, any number of times, so
 * no condition may be volatile.  They keep only ordinary columns of that table, and cannot
 * recheck a row that has been updated.  Where they decline, as under row security or
 * FOR UPDATE, a nested loop over PmrScan serves.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"

#include "plan/cost.h"
#include "plan/join_plan.h"
#include "plan/key.h"
#include "plan/key_columns.h"
#include "plan/paths.h"

/* To be worth workers, a join must cost so many times as much as starting them does. */
#define WORKER_PAYBACK 10

/* Whether all are Vars, and none is a system column or a whole row. */
static bool
are_ordinary_columns(List *columns)
{
	ListCell *cell;

	foreach(cell, columns)
	{
		if (!IsA(lfirst(cell), Var) || ((Var *) lfirst(cell))->varattno <= 0)
			return false;
	}
	return true;
}

/* Whether none is volatile, or is a pseudoconstant, which would need a gating Result node. */
static bool
conditions_are_plain(List *conditions)
{
	ListCell *cell;

	foreach(cell, conditions)
	{
		RestrictInfo *info = lfirst(cell);

		if (info->pseudoconstant || contain_volatile_functions((Node *) info))
			return false;
	}
	return true;
}

/* Whether a join could read the table through its index. */
static bool
table_is_plain(PlannerInfo *root, RelOptInfo *rel)
{
	return IS_SIMPLE_REL(rel) && pmr_is_plain_scan(root, rel) &&
		   bms_is_empty(rel->lateral_relids) && conditions_are_plain(rel->baserestrictinfo) &&
		   are_ordinary_columns(rel->reltarget->exprs) &&
		   are_ordinary_columns(
			   pmr_columns_in((Node *) extract_actual_clauses(rel->baserestrictinfo, false)));
}

/* Whether each PlaceHolderVar that the join needs comes ready made from the outer side. */
static bool
placeholders_are_ready(const RelOptInfo *joinrel, const RelOptInfo *outer, List *conditions)
{
	List *needed = list_make2(joinrel->reltarget->exprs, extract_actual_clauses(conditions, false));
	ListCell *cell;

	foreach(cell, pmr_columns_in((Node *) needed))
	{
		if (IsA(lfirst(cell), PlaceHolderVar) &&
			pmr_find_column(outer->reltarget->exprs, lfirst(cell)) == NULL)
			return false;
	}
	return true;
}

/* EXPLAIN cannot find the names of an anonymous record's fields in a custom node's child. */
static bool
has_anonymous_record(const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->reltarget->exprs)
	{
		const Node *column = lfirst(cell);
		bool is_whole_row = IsA(column, Var) && ((const Var *) column)->varattno == 0;

		if (exprType(column) == RECORDOID && !is_whole_row)
			return true;
	}
	return false;
}

/*
 * PostGIS can overestimate a join's rows a hundredfold, and the planner would then start
 * workers for a join that is over before they arrive.  Our own cost is the better guide.
 */
static bool
is_worth_workers(Cost cost)
{
	return cost >= WORKER_PAYBACK * parallel_setup_cost;
}

/* Adds a probe join over one outer path.  Returns its cost, or infinity if it cannot be made. */
static Cost
add_probe_join(PlannerInfo *root, PmrJoinChoice *choice, const PmrJoinEstimate *estimate,
			   Path *outer, bool partial)
{
	Path *path;
	Cost cost;

	if (outer->param_info != NULL)
		return INFINITY;
	choice->outer_path = outer;
	path = &pmr_make_join_path(choice)->path;
	path->pathkeys = build_join_pathkeys(root, choice->joinrel, choice->type, outer->pathkeys);
	path->parallel_workers = outer->parallel_workers;
	pmr_cost_probe_join(root, path, choice, estimate);
	cost = path->total_cost;
	if (partial)
		add_partial_path(choice->joinrel, path);
	else
		add_path(choice->joinrel, path);
	return cost;
}

/*
 * The planner makes no parallel scan of a small table, but a search for each of its rows can
 * be much work.  The workers are then counted by the size of the index.  May return NULL.
 */
static Path *
share_small_table(PlannerInfo *root, RelOptInfo *rel, const IndexOptInfo *index)
{
	int workers;

	if (!IS_SIMPLE_REL(rel) || !pmr_is_plain_scan(root, rel) || rel->fdwroutine != NULL ||
		!bms_is_empty(rel->lateral_relids) || rel->rel_parallel_workers == 0 || rel->pages < 2)
		return NULL;
	workers =
		compute_parallel_worker(index->rel, -1, index->pages, max_parallel_workers_per_gather);
	return workers > 0 ? create_seqscan_path(root, rel, NULL, workers) : NULL;
}

/* Adds a probe join over each path of the outer relation, partial ones included. */
static void
add_probe_joins(PlannerInfo *root, PmrJoinChoice choice, const PmrJoinEstimate *estimate)
{
	Cost least = INFINITY;
	Path *shared;
	ListCell *cell;

	foreach(cell, choice.rels[0]->pathlist)
	{
		Cost cost = add_probe_join(root, &choice, estimate, lfirst(cell), false);

		least = Min(least, cost);
	}
	if (!choice.joinrel->consider_parallel)
		return;
	foreach(cell, choice.rels[0]->partial_pathlist)
		add_probe_join(root, &choice, estimate, lfirst(cell), true);
	if (choice.rels[0]->partial_pathlist == NIL && is_worth_workers(least) &&
		(shared = share_small_table(root, choice.rels[0], choice.indexes[1])) != NULL)
		add_probe_join(root, &choice, estimate, shared, true);
}

/* Adds a tree join, and a parallel one if it is worth workers. */
static void
add_tree_joins(PlannerInfo *root, const PmrJoinChoice *choice, const PmrJoinEstimate *estimate)
{
	IndexOptInfo *first = choice->indexes[0];
	int workers = 0;
	Path *path = &pmr_make_join_path(choice)->path;

	pmr_cost_tree_join(root, path, choice, estimate);
	if (choice->joinrel->consider_parallel && is_worth_workers(path->total_cost))
		workers =
			compute_parallel_worker(first->rel, -1, first->pages, max_parallel_workers_per_gather);
	add_path(choice->joinrel, path);
	if (workers == 0)
		return;
	path = &pmr_make_join_path(choice)->path;
	path->parallel_aware = true;
	path->parallel_workers = workers;
	pmr_cost_tree_join(root, path, choice, estimate);
	add_partial_path(choice->joinrel, path);
}

/*
 * A tree join is an inner join of two indexed tables, by a distance or topological predicate on
 * the plane, with one distance for all pairs.  Neither index may have key columns: it would then
 * have many trees, and the join would pair each with each.
 */
static bool
tree_join_can_serve(PlannerInfo *root, const PmrJoinChoice *choice)
{
	PmrPredicate predicate = choice->key.test.predicate;

	return choice->type == JOIN_INNER && choice->indexes[0] != NULL &&
		   choice->indexes[0]->nkeycolumns == 1 && choice->indexes[1]->nkeycolumns == 1 &&
		   choice->indexes[0]->rel == choice->rels[0] && predicate <= PMR_EQUALS &&
		   !pmr_is_geodetic(&choice->key.test) &&
		   !contain_var_clause((Node *) choice->key.distance) &&
		   table_is_plain(root, choice->rels[0]);
}

/*
 * Looks for conditions that fix the second index's key columns, among the table's and the
 * join's.
 */
static void
match_key_columns(PlannerInfo *root, PmrJoinChoice *choice)
{
	List *conditions = list_copy(choice->indexes[1]->indrestrictinfo);
	ListCell *cell;

	foreach(cell, choice->conditions)
	{
		if (pmr_is_join_condition(lfirst(cell), choice))
			conditions = lappend(conditions, lfirst(cell));
	}
	choice->key_column_conditions =
		pmr_match_key_columns(root, conditions, choice->indexes[1], &choice->key_columns);
}

/* Offers both joins for each of the join's conditions that can be a key of the second index. */
static void
add_paths_for_index(PlannerInfo *root, PmrJoinChoice choice, PmrJoinSettings settings)
{
	ListCell *cell;

	if (choice.indexes[1]->nkeycolumns > 1)
		match_key_columns(root, &choice);
	foreach(cell, choice.conditions)
	{
		PmrJoinEstimate estimate;

		choice.condition = lfirst(cell);
		if (!pmr_is_join_condition(choice.condition, &choice) ||
			!pmr_condition_key(root, choice.condition, choice.indexes[1], &choice.key,
							   &choice.indexed[1]) ||
			choice.key.test.predicate >= PMR_IS_NULL ||
			(choice.key.test.arbiter == PMR_BY_POSTGIS && !settings.postgis_conditions))
			continue;

		/* A side knows its table by its columns, and an index on a constant may need none. */
		if (!contain_var_clause((Node *) choice.indexed[1]))
			continue;

		choice.indexed[0] = choice.key.geometry;
		choice.indexes[0] = pmr_index_on(root, choice.key.geometry);
		pmr_estimate_join(root, choice.indexes[1], &choice.key, &estimate);
		if (settings.probe_join && !has_anonymous_record(choice.rels[0]))
			add_probe_joins(root, choice, &estimate);
		if (settings.tree_join && tree_join_can_serve(root, &choice))
			add_tree_joins(root, &choice, &estimate);
	}
}

void
pmr_add_join_paths(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *outer, RelOptInfo *inner,
				   JoinType type, JoinPathExtraData *extra, PmrJoinSettings settings)
{
	CmdType command = root->parse->commandType;
	PmrJoinChoice choice = {.joinrel = joinrel,
							.type = type,
							.conditions = extra->restrictlist,
							.rels = {outer, inner}};
	List *indexes = pmr_usable_indexes(inner);
	ListCell *cell;

	if (indexes == NIL ||
		(type != JOIN_INNER && type != JOIN_LEFT && type != JOIN_SEMI && type != JOIN_ANTI) ||
		(command != CMD_SELECT && command != CMD_INSERT) || root->rowMarks != NIL ||
		root->qual_security_level > 0 || !bms_is_empty(joinrel->lateral_relids) ||
		!table_is_plain(root, inner) || !conditions_are_plain(choice.conditions) ||
		!placeholders_are_ready(joinrel, outer, choice.conditions))
		return;

	foreach(cell, indexes)
	{
		choice.indexes[1] = lfirst(cell);
		add_paths_for_index(root, choice, settings);
	}
}
