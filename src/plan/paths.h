/*
 * paths.h
 *	  The paths that pmr offers the planner.  hooks.c asks for them.
 */
#ifndef PMR_PATHS_H
#define PMR_PATHS_H

#include "nodes/pathnodes.h"

/*
 * These add PmrScan's paths, and PmrNearest's.  The first also removes the bitmap paths that
 * PmrScan does better.  The table must pass pmr_is_plain_scan(), and the index be among its
 * pmr_usable_indexes().
 */
extern void pmr_add_scan_paths(PlannerInfo *root, RelOptInfo *rel, IndexOptInfo *index);
extern void pmr_add_nearest_path(PlannerInfo *root, RelOptInfo *rel, IndexOptInfo *index);

/* For such a table with any pmr index, even a partial one that only an arm of an OR implies. */
extern void pmr_add_bitmap_paths(PlannerInfo *root, RelOptInfo *rel);

/* Which of our joins are to be considered. */
typedef struct PmrJoinSettings
{
	bool probe_join;
	bool tree_join;
	bool postgis_conditions; /* PostGIS's functions may be keys, and not only pmr's own */
} PmrJoinSettings;

/* Adds the joins that search an index of the inner relation, as a set_join_pathlist_hook would. */
extern void pmr_add_join_paths(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *outer,
							   RelOptInfo *inner, JoinType type, JoinPathExtraData *extra,
							   PmrJoinSettings settings);

#endif
