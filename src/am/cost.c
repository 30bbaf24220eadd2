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
	compact_path.indexinfo = &compact;
	genericcostestimate(root, &compact_path, loop_count, &costs);

	*startup_cost = costs.indexStartupCost + descent;
	*total_cost = costs.indexTotalCost + descent + uncharged_fetches(root, path);
	*selectivity = costs.indexSelectivity;
	*correlation = 0;
	*pages = costs.numIndexPages;
}
