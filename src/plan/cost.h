/*
 * cost.h
 *	  What our paths cost.
 *
 * Each function sets a path's costs, and counts it as disabled if enable_indexscan is off.
 * "conditions" are all the RestrictInfos that a scan applies, and "keys" those of them that
 * the index serves.
 */
#ifndef PMR_COST_H
#define PMR_COST_H

#include "plan/estimate.h"
#include "plan/join_plan.h"

/* scan_cost.c */
extern void pmr_cost_scan(PlannerInfo *root, Path *path, IndexOptInfo *index, List *conditions,
						  List *keys);
extern void pmr_cost_nearest(PlannerInfo *root, Path *path, IndexOptInfo *index, List *conditions,
							 List *keys, Expr *distance);

/* join_cost.c.  These set the rows too, by the path's parallel_workers. */
extern void pmr_cost_probe_join(PlannerInfo *root, Path *path, const PmrJoinChoice *choice,
								const PmrJoinEstimate *estimate);
extern void pmr_cost_tree_join(PlannerInfo *root, Path *path, const PmrJoinChoice *choice,
							   const PmrJoinEstimate *estimate);

#endif
