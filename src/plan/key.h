/*
 * key.h
 *	  Matching a query's conditions and orderings to an index.
 */
#ifndef PMR_PLAN_KEY_H
#define PMR_PLAN_KEY_H

#include "am/am.h"
#include "exec/plan_data.h"
#include "plan/clause.h"
#include "storage/columns.h"

/* Whether the index's access method is pmr. */
static inline bool
pmr_is_our_index(const IndexOptInfo *index)
{
	return index->amcostestimate == pmr_am_cost_estimate;
}

/*
 * The index's geometry or geography column, counting from 0.  Only a partitioned index, which is
 * never built or scanned, can lack one, and then this gives 0.
 */
static inline int
pmr_spatial_column(const IndexOptInfo *index)
{
	int column = index->nkeycolumns - 1;

	while (column > 0 && pmr_is_key_column(index->opcintype[column]))
		column--;
	return column;
}

/* Whether an expression, which may be NULL, has one value throughout a scan of the index. */
extern bool pmr_is_fixed_during_scan(PlannerInfo *root, Expr *expression, IndexOptInfo *index);

/* The relation's pmr indexes that hold all the rows that the query can want. */
extern List *pmr_usable_indexes(const RelOptInfo *rel);

/* Whether the relation stands for all the rows of one table, and may have any. */
extern bool pmr_is_plain_scan(PlannerInfo *root, RelOptInfo *rel);

/*
 * Makes a key of a clause, if one of its geometries is the indexed one and the rest of it
 * has one value throughout a scan.  *indexed is set to that geometry.
 */
extern bool pmr_clause_key(PlannerInfo *root, const PmrClause *clause, IndexOptInfo *index,
						   PmrKey *key, Expr **indexed);

/* The same for a condition, which must also be one that may run ahead of row security. */
extern bool pmr_condition_key(PlannerInfo *root, RestrictInfo *condition, IndexOptInfo *index,
							  PmrKey *key, Expr **indexed);

/* Those of a list of RestrictInfos that a scan of the index takes as its keys. */
extern List *pmr_key_conditions(PlannerInfo *root, List *conditions, IndexOptInfo *index);

#endif
