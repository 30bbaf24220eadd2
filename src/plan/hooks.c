/*
 * hooks.c
 *	  The planner hooks, through which pmr adds its paths.
 *
 * The planner opens a table's indexes before it makes any path, and opening a pmr
 * index loads this library.  So the hooks are in place for the very first query
 * that could use them, with nothing preloaded.
 */
#include "postgres.h"

#include "optimizer/paths.h"
#include "optimizer/plancat.h"

#include "exec/nodes.h"
#include "plan/hooks.h"
#include "plan/key.h"
#include "plan/paths.h"

bool pmr_enable_postgis_paths = true;
bool pmr_enable_probe_join = true;
bool pmr_enable_tree_join = true;

static get_relation_info_hook_type previous_info_hook;
static set_rel_pathlist_hook_type previous_rel_hook;
static set_join_pathlist_hook_type previous_join_hook;

/*
 * PmrScan and PmrNearest take the place of PostgreSQL's index scans.  Bitmap scans remain.
 *
 * Where ours are turned off, an index scan still must not order rows under row locks or row
 * security.  It forgets the ctid of a row that it has had to hold back, and it measures a row
 * before any policy has passed it.
 */
static void
withhold_index_scans(PlannerInfo *root, Oid relation, bool is_parent, RelOptInfo *rel)
{
	ListCell *cell;

	if (previous_info_hook != NULL)
		previous_info_hook(root, relation, is_parent, rel);
	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		if (!pmr_is_our_index(index))
			continue;
		if (pmr_enable_postgis_paths)
			index->amhasgettuple = false;
		else if (root->rowMarks != NIL || root->qual_security_level > 0)
			index->amcanorderbyop = false;
	}
}

static void
add_rel_paths(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	ListCell *cell;

	if (previous_rel_hook != NULL)
		previous_rel_hook(root, rel, rti, rte);
	if (!pmr_enable_postgis_paths || rel->indexlist == NIL || !pmr_is_plain_scan(root, rel))
		return;
	pmr_add_bitmap_paths(root, rel);
	foreach(cell, pmr_usable_indexes(rel))
	{
		pmr_add_scan_paths(root, rel, lfirst(cell));
		pmr_add_nearest_path(root, rel, lfirst(cell));
	}
}

static void
add_join_paths(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *outer, RelOptInfo *inner,
			   JoinType type, JoinPathExtraData *extra)
{
	if (previous_join_hook != NULL)
		previous_join_hook(root, joinrel, outer, inner, type, extra);
	if (inner->indexlist != NIL)
		pmr_add_join_paths(root, joinrel, outer, inner, type, extra,
						   (PmrJoinSettings){.probe_join = pmr_enable_probe_join,
											 .tree_join = pmr_enable_tree_join,
											 .postgis_conditions = pmr_enable_postgis_paths});
}

void
pmr_install_hooks(void)
{
	RegisterCustomScanMethods(&pmr_scan_methods);
	RegisterCustomScanMethods(&pmr_nearest_methods);
	RegisterCustomScanMethods(&pmr_probe_join_methods);
	RegisterCustomScanMethods(&pmr_tree_join_methods);
	previous_info_hook = get_relation_info_hook;
	get_relation_info_hook = withhold_index_scans;
	previous_rel_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = add_rel_paths;
	previous_join_hook = set_join_pathlist_hook;
	set_join_pathlist_hook = add_join_paths;
}
