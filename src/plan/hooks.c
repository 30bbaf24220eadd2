/*
 * hooks.c
 *	  Joining in when the planner makes paths.
 *
 * The planner opens a table's indexes before it makes any path, and opening a pmr
 * index loads this library.  So the hooks are in place for the very first query
 * that could use them, with nothing preloaded.
 */
#include "postgres.h"

#include "optimizer/paths.h"
#include "parser/parsetree.h"

#include "plan/clause.h"
#include "plan/planner.h"

bool pmr_enable_postgis_paths = true;
bool pmr_enable_tree_join = true;

static set_rel_pathlist_hook_type previous_rel_hook;
static set_join_pathlist_hook_type previous_join_hook;

static List *
our_indexes(RelOptInfo *rel)
{
	List *indexes = NIL;
	ListCell *cell;

	foreach(cell, rel->indexlist)
	{
		if (pmr_is_our_index(lfirst(cell)))
			indexes = lappend(indexes, lfirst(cell));
	}
	return indexes;
}

static void
add_rel_paths(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	List *indexes;
	ListCell *cell;

	if (previous_rel_hook != NULL)
		previous_rel_hook(root, rel, rti, rte);
	if (!pmr_enable_postgis_paths || (indexes = our_indexes(rel)) == NIL ||
		!pmr_is_plain_scan(root, rel))
		return;
	pmr_add_postgis_paths(root, rel);
	foreach(cell, indexes)
		pmr_add_nearest_path(root, rel, lfirst(cell));
}

static void
add_join_paths(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *outer, RelOptInfo *inner,
			   JoinType type, JoinPathExtraData *extra)
{
	if (previous_join_hook != NULL)
		previous_join_hook(root, joinrel, outer, inner, type, extra);
	if (pmr_enable_tree_join && type == JOIN_INNER && extra->sjinfo->jointype == JOIN_INNER &&
		our_indexes(outer) != NIL && our_indexes(inner) != NIL)
		pmr_add_join_path(root, joinrel, outer, inner, extra->restrictlist);
}

/* Whether the relation stands for all the rows of one table, and may have any. */
bool
pmr_is_plain_scan(PlannerInfo *root, RelOptInfo *rel)
{
	const RangeTblEntry *rte = planner_rt_fetch(rel->relid, root);

	return rte->rtekind == RTE_RELATION && !rte->inh && rte->tablesample == NULL &&
		   !IS_DUMMY_REL(rel);
}

void
pmr_install_hooks(void)
{
	RegisterCustomScanMethods(&pmr_nearest_methods);
	RegisterCustomScanMethods(&pmr_join_methods);
	previous_rel_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = add_rel_paths;
	previous_join_hook = set_join_pathlist_hook;
	set_join_pathlist_hook = add_join_paths;
}
