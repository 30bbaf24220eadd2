/*
 * key_columns.h
 *	  Matching a query's conditions to an index's key columns.
 *
 * The index finds a key by the hash of all its columns, so it is of use only if each has a
 * condition.  Those conditions narrow the search, and are still run on the rows found.
 */
#ifndef PMR_PLAN_KEY_COLUMNS_H
#define PMR_PLAN_KEY_COLUMNS_H

#include "exec/plan_data.h"
#include "nodes/pathnodes.h"

/*
 * Returns a RestrictInfo from the list for each key column, or NIL unless each has one.  If
 * "plan" is not NULL, fills that in.
 */
extern List *pmr_match_key_columns(PlannerInfo *root, List *conditions, IndexOptInfo *index,
								   PmrKeyColumns *plan);

#endif
