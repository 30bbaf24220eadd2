/*
 * join_plan.c
 *	  The plan of a join: the order of its conditions, and the columns of its scan tuple.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "optimizer/tlist.h"

#include "compat.h"
#include "exec/nodes.h"
#include "plan/join_plan.h"

/*
 * A CustomPath has no field for a struct, so ours follows it.  That is safe because the planner
 * copies only parameterized paths, and these never are.
 */
typedef struct JoinPathData
{
	CustomPath path;
	PmrJoinChoice choice;
} JoinPathData;

List *
pmr_columns_in(Node *expressions)
{
	return pull_var_clause(expressions, PVC_INCLUDE_PLACEHOLDERS);
}

/* The conditions as any plan node would run them: cheapest first, and otherwise as written. */
static List *
in_running_order(PlannerInfo *root, List *conditions)
{
	List *ordered = NIL;
	QualCost cost;
	ListCell *cell;

	/* This leaves each one's cost in its RestrictInfo. */
	cost_qual_eval(&cost, conditions, root);
	foreach(cell, conditions)
	{
		const RestrictInfo *info = lfirst(cell);
		int position = list_length(ordered);

		while (position > 0 &&
			   list_nth_node(RestrictInfo, ordered, position - 1)->eval_cost.per_tuple >
				   info->eval_cost.per_tuple)
			position--;
		ordered = list_insert_nth(ordered, position, lfirst(cell));
	}
	return ordered;
}

/* Divides the join's conditions into those before the key, those after it, and the output's. */
static void
sort_conditions(PlannerInfo *root, const PmrJoinChoice *choice, PmrJoinPlan *plan)
{
	ListCell *cell;

	foreach(cell, in_running_order(root, choice->conditions))
	{
		RestrictInfo *info = lfirst(cell);

		if (info == choice->condition)
		{
			plan->key.before = plan->after;
			plan->after = NIL;
		}
		else if (!pmr_is_join_condition(info, choice))
			plan->filter = lappend(plan->filter, info->clause);
		else
			plan->after = lappend(plan->after, info->clause);
	}
}

static bool
is_same_column(const Node *a, const Node *b)
{
	if (IsA(a, Var) && IsA(b, Var))
		return ((const Var *) a)->varno == ((const Var *) b)->varno &&
			   ((const Var *) a)->varattno == ((const Var *) b)->varattno;
	return IsA(a, PlaceHolderVar) && IsA(b, PlaceHolderVar) &&
		   ((const PlaceHolderVar *) a)->phid == ((const PlaceHolderVar *) b)->phid;
}

Node *
pmr_find_column(List *columns, const Node *column)
{
	ListCell *cell;

	foreach(cell, columns)
	{
		if (is_same_column(lfirst(cell), column))
			return lfirst(cell);
	}
	return NULL;
}

/*
 * Copies an expression, marking each column as nullable by the same outer joins as the list's
 * column is.  From PostgreSQL 16, set_plan_references() insists that they agree.
 */
static Node *
conform(Node *node, void *columns)
{
	if (node != NULL && (IsA(node, Var) || IsA(node, PlaceHolderVar)))
	{
		const Node *model = pmr_find_column(columns, node);

		node = copyObject(node);
		if (model != NULL)
			pmr_copy_nulling_joins(node, model);
		return node;
	}
	return expression_tree_mutator(node, conform, columns);
}

/* Adds those of a table's columns that the expressions use and the list lacks. */
static List *
add_columns(List *columns, Index rti, List *expressions)
{
	ListCell *cell;

	foreach(cell, pmr_columns_in((Node *) expressions))
	{
		Node *column = lfirst(cell);

		if (IsA(column, Var) && ((Var *) column)->varno == rti && !pmr_find_column(columns, column))
			columns = lappend(columns, column);
	}
	return columns;
}

/* Fills in an indexed side, and returns its columns: first those needed for a matched row. */
static List *
plan_side(PlannerInfo *root, const PmrJoinChoice *choice, int number, List *needed,
		  PmrSidePlan *side)
{
	IndexOptInfo *index = choice->indexes[number];
	List *columns = add_columns(NIL, index->rel->relid, needed);

	side->index = index->indexoid;
	side->indexed = choice->indexed[number];
	side->filter = extract_actual_clauses(in_running_order(root, index->indrestrictinfo), false);
	side->nkept = list_length(columns);
	columns = add_columns(columns, index->rel->relid, list_make2(side->indexed, side->filter));
	side->ncolumns = list_length(columns);
	return columns;
}

/*
 * Makes the CustomScan of either join; a probe join's outer plan is its one child.  The node
 * scans no relation, so custom_scan_tlist describes its scan tuple: the first side's columns,
 * and then the second's.  The planner then makes every expression refer to those.
 */
static Plan *
make_plan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *tlist, List *no_conditions,
		  List *children)
{
	const PmrJoinChoice *choice = &((JoinPathData *) path)->choice;
	CustomScan *scan = makeNode(CustomScan);
	PmrJoinPlan plan = {
		.type = choice->type, .key = choice->key, .key_columns = choice->key_columns};
	List *output = path->path.pathtarget->exprs;
	List *needed;
	List *columns;
	ListCell *cell;

	sort_conditions(root, choice, &plan);
	needed = list_make4(output, plan.key.before, plan.after, plan.filter);
	if (children != NIL)
	{
		columns = get_tlist_exprs(((Plan *) linitial(children))->targetlist, true);
		plan.sides[0].ncolumns = list_length(columns);
	}
	else
		columns = plan_side(root, choice, 0, needed, &plan.sides[0]);
	columns = list_concat(columns, plan_side(root, choice, 1, needed, &plan.sides[1]));

	/* One scan tuple serves before and after the join, so all take the output's form. */
	columns = (List *) conform((Node *) columns, pmr_columns_in((Node *) output));
	foreach(cell, columns)
		scan->custom_scan_tlist =
			lappend(scan->custom_scan_tlist,
					makeTargetEntry(lfirst(cell), foreach_current_index(cell) + 1, NULL, false));
	pmr_pack_join_plan(&plan, scan);
	scan->custom_exprs = (List *) conform((Node *) scan->custom_exprs, columns);

	scan->scan.plan.targetlist = tlist;
	scan->flags = path->flags;
	scan->custom_plans = children;
	scan->methods = children != NIL ? &pmr_probe_join_methods : &pmr_tree_join_methods;
	return &scan->scan.plan;
}

static const CustomPathMethods path_methods = {.CustomName = "PmrJoin",
											   .PlanCustomPath = make_plan};

CustomPath *
pmr_make_join_path(const PmrJoinChoice *choice)
{
	JoinPathData *data = (JoinPathData *) newNode(sizeof(JoinPathData), T_CustomPath);
	CustomPath *custom = &data->path;

	data->choice = *choice;
	custom->path.pathtype = T_CustomScan;
	custom->path.parent = choice->joinrel;
	custom->path.pathtarget = choice->joinrel->reltarget;
	custom->path.parallel_safe = choice->joinrel->consider_parallel &&
								 (choice->outer_path == NULL || choice->outer_path->parallel_safe);
	custom->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	custom->custom_paths = choice->outer_path != NULL ? list_make1(choice->outer_path) : NIL;
	custom->methods = &path_methods;
	return custom;
}
