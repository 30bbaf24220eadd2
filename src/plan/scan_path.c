/*
 * scan_path.c
 *	  Offering PmrScan: alone, and as the inner side of a nested loop.
 */
#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"

#include "plan/cost.h"
#include "plan/key.h"
#include "plan/paths.h"
#include "plan/scan_plan.h"

/* Adds a PmrScan that takes its parameters from these relations, if it has any key. */
static void
add_scan_path(PlannerInfo *root, IndexOptInfo *index, Relids outer)
{
	Path *path = &pmr_make_scan_path(root, index, outer, NULL)->path;
	List *conditions = pmr_scan_conditions(path, index);
	List *keys = pmr_key_conditions(root, conditions, index);

	if (keys == NIL)
		return;
	pmr_cost_scan(root, path, index, conditions, keys);
	add_path(index->rel, path);
}

/*
 * Whether the path is a bitmap scan of this index alone, which PmrScan does better.  The
 * planner cannot tell, as it prices the bitmap scan by PostGIS's rougher estimate of the rows.
 */
static bool
is_superseded(PlannerInfo *root, Path *path, IndexOptInfo *index)
{
	IndexPath *scan =
		IsA(path, BitmapHeapPath) ? (IndexPath *) ((BitmapHeapPath *) path)->bitmapqual : NULL;
	List *conditions = NIL;
	ListCell *cell;

	if (scan == NULL || !IsA(scan, IndexPath) || scan->indexinfo != index)
		return false;
	foreach(cell, scan->indexclauses)
	{
		if (lfirst_node(IndexClause, cell)->indexcol == pmr_spatial_column(index))
			conditions = lappend(conditions, lfirst_node(IndexClause, cell)->rinfo);
	}
	return conditions != NIL &&
		   list_length(pmr_key_conditions(root, conditions, index)) == list_length(conditions);
}

static List *
add_distinct(List *sets, Relids set)
{
	ListCell *cell;

	foreach(cell, sets)
	{
		if (bms_equal(set, lfirst(cell)))
			return sets;
	}
	return lappend(sets, set);
}

/*
 * The sets of other tables to make a parameterized path for.  One is the set that each spatial
 * condition needs, which is empty for the table's own.  With key columns, each of those is also
 * joined with each set that the planner has made its own paths for, as that may supply a key.
 */
static List *
outer_sets(PlannerInfo *root, RelOptInfo *rel, IndexOptInfo *index)
{
	List *spatial = NIL;
	List *sets;
	ListCell *cell;
	ListCell *other;

	if (pmr_key_conditions(root, index->indrestrictinfo, index) != NIL)
		spatial = list_make1(NULL);
	foreach(cell, pmr_key_conditions(root, rel->joininfo, index))
	{
		RestrictInfo *condition = lfirst(cell);

		if (join_clause_is_movable_to(condition, rel))
			spatial = add_distinct(spatial, bms_difference(condition->clause_relids, rel->relids));
	}
	sets = list_copy(spatial);
	foreach(cell, index->nkeycolumns > 1 ? rel->ppilist : NIL)
	{
		foreach(other, spatial)
			sets = add_distinct(
				sets, bms_union(lfirst(other), lfirst_node(ParamPathInfo, cell)->ppi_req_outer));
	}
	return sets;
}

void
pmr_add_scan_paths(PlannerInfo *root, RelOptInfo *rel, IndexOptInfo *index)
{
	ListCell *cell;

	foreach(cell, rel->pathlist)
	{
		if (enable_indexscan && is_superseded(root, lfirst(cell), index))
			rel->pathlist = foreach_delete_current(rel->pathlist, cell);
	}
	foreach(cell, outer_sets(root, rel, index))
		add_scan_path(root, index, lfirst(cell));
}
