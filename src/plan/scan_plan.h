/*
 * scan_plan.h
 *	  Making the path and the plan of a PmrScan or a PmrNearest.
 */
#ifndef PMR_SCAN_PLAN_H
#define PMR_SCAN_PLAN_H

#include "nodes/pathnodes.h"

/*
 * A path with no costs or pathkeys yet.  It needs the given relations' rows, as well as any
 * that the table refers to laterally.  With a distance, it is a PmrNearest.
 */
extern CustomPath *pmr_make_scan_path(PlannerInfo *root, IndexOptInfo *index, Relids outer,
									  Expr *distance);

/* The conditions that such a path must apply. */
extern List *pmr_scan_conditions(const Path *path, const IndexOptInfo *index);

#endif
