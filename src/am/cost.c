/*
 * cost.c
 *	  What a scan costs.
 *
 * The generic estimate would charge for the same share of the whole file that
 * the rows found are of the table.  But a search reads only one of the two
 * trees, and of a long row only the part within the radius.  So it is charged as if
 * the index had one small entry for each row.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "am/am.h"
#include "quadtree/format.h"
#include "storage/columns.h"

#define BOX_ENTRY_SPACE (sizeof(PmrLeaf) + 4 * sizeof(float4) + sizeof(ItemIdData))

/*
 * An index-only scan is not charged for all-visible pages of the table, but ours
 * visits them all the same; see is_visible() in scan.c.
 */
static Cost
uncharged_fetches(PlannerInfo *root, const IndexPath *path)
{
	const IndexOptInfo *index = path->indexinfo;
	double page_cost;

	if (path->path.pathtype != T_IndexOnlyScan)
		return 0;
	get_tablespace_page_costs(index->rel->reltablespace, &page_cost, NULL);
	return index_pages_fetched(index->tuples, index->rel->pages, index->pages, root) *
		   index->rel->allvisfrac * page_cost;
}

/* Keys with few rows share chains, which hold about so many rows each. */
#define ROWS_PER_SHARED_CHAIN 24

/* Entering one key's tree or one shared chain, as so many simple operators. */
#define OPERATORS_PER_KEY 100

Cost
pmr_all_keys_cost(PlannerInfo *root, const IndexOptInfo *index)
{
	ListCell *cell;
	double keys = 1;

	if (index->nkeycolumns == 1)
		return 0;
	foreach(cell, index->indextlist)
	{
		VariableStatData statistics;
		bool is_default;

		if (!pmr_is_key_column(index->opcintype[foreach_current_index(cell)]))
			continue;
		examine_variable(root, (Node *) lfirst_node(TargetEntry, cell)->expr, index->rel->relid,
						 &statistics);
		keys *= get_variable_numdistinct(&statistics, &is_default);
		ReleaseVariableStats(statistics);
	}
	return Min(keys, index->tuples / ROWS_PER_SHARED_CHAIN) * OPERATORS_PER_KEY * cpu_operator_cost;
}

/* Whether each key column has an equality or IS NULL among the path's index clauses. */
static bool
fixes_key_columns(const IndexPath *path)
{
	const IndexOptInfo *index = path->indexinfo;
	bool fixed[INDEX_MAX_KEYS] = {false};
	ListCell *cell;

	foreach(cell, path->indexclauses)
	{
		const IndexClause *clause = lfirst(cell);
		const Expr *condition = clause->rinfo->clause;

		fixed[clause->indexcol] |=
			!IsA(condition, NullTest) || ((const NullTest *) condition)->nulltesttype == IS_NULL;
	}
	for (int i = 0; i < index->nkeycolumns; i++)
	{
		if (pmr_is_key_column(index->opcintype[i]) && !fixed[i])
			return false;
	}
	return true;
}

/* The path's index clauses that are not on key columns. */
static List *
spatial_clauses(const IndexPath *path)
{
	List *clauses = NIL;
	ListCell *cell;

	foreach(cell, path->indexclauses)
	{
		if (!pmr_is_key_column(
				path->indexinfo->opcintype[lfirst_node(IndexClause, cell)->indexcol]))
			clauses = lappend(clauses, lfirst(cell));
	}
	return clauses;
}

void
pmr_am_cost_estimate(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
					 Cost *total_cost, Selectivity *selectivity, double *correlation, double *pages)
{
	IndexOptInfo compact = *path->indexinfo;
	IndexPath compact_path = *path;
	GenericCosts costs = {0};
	Cost descent = ceil(log2(Max(compact.tuples, 2))) * cpu_operator_cost;

	/* With nothing to search for, the whole file is read, and each row fetched as well. */
	if (path->indexclauses != NIL || path->indexorderbys != NIL)
		compact.pages = Min(compact.pages, ceil(compact.tuples * BOX_ENTRY_SPACE / BLCKSZ));
	else
		descent += compact.tuples * cpu_tuple_cost;

	/*
	 * Unless all key columns are fixed, every key's tree is searched, and only then are rows
	 * tested.
	 */
	if (!fixes_key_columns(path))
	{
		descent += pmr_all_keys_cost(root, &compact);
		compact_path.indexclauses = spatial_clauses(path);
	}
	compact_path.indexinfo = &compact;
	genericcostestimate(root, &compact_path, loop_count, &costs);

	*startup_cost = costs.indexStartupCost + descent;
	*total_cost = costs.indexTotalCost + descent + uncharged_fetches(root, path);
	*selectivity = costs.indexSelectivity;
	*correlation = 0;
	*pages = costs.numIndexPages;
}
