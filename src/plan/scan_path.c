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

	if (scan == NULL || !IsA(scan, IndexPath) || scan->indexinfo != index ||
		scan->indexclauses == NIL)
		return false;
	foreach(cell, scan->indexclauses)
		conditions = lappend(conditions, lfirst_node(IndexClause, cell)->rinfo);
	return list_length(pmr_key_conditions(root, conditions, index)) == list_length(conditions);
}

void
pmr_add_scan_paths(PlannerInfo *root, RelOptInfo *rel, IndexOptInfo *index)
{
	List *tried = NIL;
	ListCell *cell;

	foreach(cell, rel->pathlist)
	{
		if (enable_indexscan && is_superseded(root, lfirst(cell), index))
			rel->pathlist = foreach_delete_current(rel->pathlist, cell);
	}
	if (pmr_key_conditions(root, index->indrestrictinfo, index) != NIL)
		add_scan_path(root, index, NULL);

	/* One path for each set of other tables that some join condition needs. */
	foreach(cell, pmr_key_conditions(root, rel->joininfo, index))
	{
		RestrictInfo *condition = lfirst(cell);
		Relids outer = bms_difference(condition->clause_relids, rel->relids);
		bool is_new = true;
		ListCell *other;

		foreach(other, tried)
			is_new &= !bms_equal(outer, lfirst(other));
		if (!is_new || !join_clause_is_movable_to(condition, rel))
			continue;
		tried = lappend(tried, outer);
		add_scan_path(root, index, outer);
	}
}
