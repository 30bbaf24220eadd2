/*
 * planner.h
 *	  What pmr adds to the planner and the executor.
 */
#ifndef PMR_PLANNER_H
#define PMR_PLANNER_H

#include "exec/nodes.h"
#include "nodes/pathnodes.h"

/* hooks.c */
extern bool pmr_enable_postgis_paths;
extern bool pmr_enable_tree_join;
extern void pmr_install_hooks(void);
extern bool pmr_is_plain_scan(PlannerInfo *root, RelOptInfo *rel);

/* spelling.c */
extern void pmr_add_postgis_paths(PlannerInfo *root, RelOptInfo *rel);
extern Expr *pmr_disguised_clause(Oid function, List *arguments);

/* support.c */
extern Node *pmr_support_request(Node *request);

/* selectivity.c */
extern Selectivity pmr_restriction_selectivity(PlannerInfo *root, List *arguments, int var_relid);
extern Selectivity pmr_join_selectivity(PlannerInfo *root, List *arguments, JoinType type,
										SpecialJoinInfo *join);

/* nearest_path.c and nearest_node.c */
extern void pmr_add_nearest_path(PlannerInfo *root, RelOptInfo *rel, IndexOptInfo *index);

/* join_path.c and join_node.c */
extern void pmr_add_join_path(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *first,
							  RelOptInfo *second, List *conditions);

#endif
