/*
 * join_path.c
 *	  Planning the tree join.
 *
 * It serves an inner join of two tables, in a query that locks and changes
 * nothing.  It may fetch a row, and run the table's conditions on it, any number
 * of times, so those must not be volatile.  Under row security it declines.
 */
#include "postgres.h"

#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"

#include "plan/clause.h"
#include "plan/planner.h"
#include "search/join.h"

#define VARS_ONLY (PVC_INCLUDE_PLACEHOLDERS | PVC_RECURSE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS)

/* The path's custom_private holds these. */
enum
{
	PATH_EXPRESSIONS, /* the plan's custom_exprs */
	PATH_OTHER_CONDITIONS,
	PATH_INDEXES,
	PATH_NUMBERS
};

static Plan *
make_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *tlist, List *conditions,
		  List *children)
{
	CustomScan *scan = makeNode(CustomScan);
	List *numbers = list_copy(list_nth(path->custom_private, PATH_NUMBERS));
	List *columns;

	scan->scan.plan.targetlist = tlist;
	scan->scan.plan.qual = list_nth(path->custom_private, PATH_OTHER_CONDITIONS);
	scan->flags = path->flags;
	scan->methods = &pmr_join_methods;
	scan->custom_exprs = list_nth(path->custom_private, PATH_EXPRESSIONS);

	columns = add_to_flat_tlist(
		NIL,
		pull_var_clause((Node *) list_make2(path->path.pathtarget->exprs, scan->scan.plan.qual),
						VARS_ONLY));
	list_nth_cell(numbers, PMR_JOIN_OUTPUT_COLUMNS)->int_value = list_length(columns);
	scan->custom_scan_tlist =
		add_to_flat_tlist(columns, pull_var_clause((Node *) scan->custom_exprs, VARS_ONLY));
	scan->custom_private = list_make2(list_nth(path->custom_private, PATH_INDEXES), numbers);
	return &scan->scan.plan;
}

static const CustomPathMethods path_methods = {.CustomName = "PmrTreeJoin",
											   .PlanCustomPath = make_plan};

static bool
uses_only_plain_columns(List *expressions)
{
	ListCell *cell;

	foreach(cell, pull_var_clause((Node *) expressions, VARS_ONLY))
	{
		if (!IsA(lfirst(cell), Var) || ((Var *) lfirst(cell))->varattno <= 0)
			return false;
	}
	return true;
}

static bool
conditions_are_plain(List *conditions)
{
	ListCell *cell;

	foreach(cell, conditions)
	{
		const RestrictInfo *info = lfirst(cell);

		if (info->pseudoconstant || info->security_level > 0 ||
			contain_volatile_functions((Node *) info->clause) ||
			!uses_only_plain_columns(list_make1(info->clause)))
			return false;
	}
	return true;
}

static bool
table_is_plain(PlannerInfo *root, RelOptInfo *rel)
{
	return IS_SIMPLE_REL(rel) && pmr_is_plain_scan(root, rel) &&
		   bms_is_empty(rel->lateral_relids) &&
		   planner_rt_fetch(rel->relid, root)->securityQuals == NIL &&
		   conditions_are_plain(rel->baserestrictinfo);
}

static IndexOptInfo *
index_on(RelOptInfo *rel, Expr *geometry)
{
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		if (pmr_is_our_index(index) && !index->hypothetical &&
			match_index_to_operand((Node *) geometry, 0, index))
			return index;
	}
	return NULL;
}

static int
compare_costs(const ListCell *a, const ListCell *b)
{
	Cost x = ((RestrictInfo *) lfirst(a))->eval_cost.per_tuple;
	Cost y = ((RestrictInfo *) lfirst(b))->eval_cost.per_tuple;

	return (x > y) - (x < y);
}

/* The clauses, cheapest first as in any scan, and otherwise in the order written. */
static List *
in_running_order(PlannerInfo *root, List *conditions, QualCost *cost)
{
	List *ordered = NIL;
	ListCell *cell;

	cost_qual_eval(cost, conditions, root);
	foreach(cell, conditions)
	{
		int place = list_length(ordered);

		while (place > 0 && compare_costs(list_nth_cell(ordered, place - 1), cell) > 0)
			place--;
		ordered = list_insert_nth(ordered, place, lfirst(cell));
	}
	return extract_actual_clauses(ordered, false);
}

/* At worst every row is fetched once, as the join moves across the map. */
static Cost
side_cost(const RelOptInfo *rel, const IndexOptInfo *index)
{
	return rel->pages * seq_page_cost + rel->baserestrictcost.startup +
		   index->tuples *
			   (cpu_index_tuple_cost + cpu_tuple_cost + rel->baserestrictcost.per_tuple);
}

static void
add_path_for(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *rels[PMR_SIDES], List *conditions,
			 RestrictInfo *info, const PmrClause *clause, int first)
{
	Expr *geometries[PMR_SIDES] = {clause->geometries[first], clause->geometries[1 - first]};
	IndexOptInfo *indexes[PMR_SIDES] = {index_on(rels[0], geometries[0]),
										index_on(rels[1], geometries[1])};
	CustomPath *path;
	List *expressions;
	List *others;
	QualCost cost;
	double pairs;
	Cost each_pair = cpu_tuple_cost;

	if (indexes[0] == NULL || indexes[1] == NULL)
		return;
	expressions =
		list_make3(list_make1(info->clause), clause->distance ? list_make1(clause->distance) : NIL,
				   list_make2(geometries[0], geometries[1]));
	for (int side = 0; side < PMR_SIDES; side++)
		expressions =
			lappend(expressions, in_running_order(root, rels[side]->baserestrictinfo, &cost));
	if (clause->ask & PMR_ASK_CANDIDATES)
	{
		cost_qual_eval_node(&cost, (Node *) info, root);
		each_pair += cost.per_tuple;
	}
	others = in_running_order(root, list_delete_ptr(list_copy(conditions), info), &cost);

	/* A nested loop is charged only for what each probe is expected to find.  Be no harsher. */
	pairs = rels[0]->rows * rels[1]->rows *
			clause_selectivity(root, (Node *) info, rels[1]->relid, JOIN_INNER, NULL);

	path = makeNode(CustomPath);
	path->path.pathtype = T_CustomScan;
	path->path.parent = joinrel;
	path->path.pathtarget = joinrel->reltarget;
	path->path.parallel_safe = joinrel->consider_parallel;
	path->path.rows = joinrel->rows;
	path->path.startup_cost = cost.startup + 2 * random_page_cost;
	path->path.total_cost = path->path.startup_cost + side_cost(rels[0], indexes[0]) +
							side_cost(rels[1], indexes[1]) + pairs * (each_pair + cost.per_tuple);
	path->methods = &path_methods;
	path->custom_private =
		list_make4(expressions, others, list_make2_oid(indexes[0]->indexoid, indexes[1]->indexoid),
				   list_make3_int(clause->ask, 0, rels[0]->relid > rels[1]->relid));
	add_path(joinrel, &path->path);
}

void
pmr_add_join_path(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *first, RelOptInfo *second,
				  List *conditions)
{
	RelOptInfo *rels[PMR_SIDES] = {first, second};
	ListCell *cell;

	if (root->parse->commandType != CMD_SELECT || root->rowMarks != NIL ||
		!bms_is_empty(joinrel->lateral_relids) || !table_is_plain(root, first) ||
		!table_is_plain(root, second) || !conditions_are_plain(conditions) ||
		!uses_only_plain_columns(joinrel->reltarget->exprs))
		return;

	foreach(cell, conditions)
	{
		RestrictInfo *info = lfirst(cell);
		PmrClause clause;

		if (!pmr_parse_condition(info->clause, &clause) ||
			contain_var_clause((Node *) clause.distance) ||
			(pmr_ask_arbiter(clause.ask) == PMR_BY_POSTGIS && !pmr_enable_postgis_paths))
			continue;
		for (int side = 0; side < PMR_SIDES; side++)
			add_path_for(root, joinrel, rels, conditions, info, &clause, side);
	}
}
