/*
 * join_plan.h
 *	  Making the path and the plan of a PmrProbeJoin or a PmrTreeJoin.
 */
#ifndef PMR_JOIN_PLAN_H
#define PMR_JOIN_PLAN_H

#include "exec/plan_data.h"
#include "nodes/pathnodes.h"

/* A join that one of our nodes could run. */
typedef struct PmrJoinChoice
{
	RelOptInfo *joinrel;
	JoinType type;
	List *conditions;		 /* all the join's RestrictInfos */
	RestrictInfo *condition; /* the one of them that is the key */
	PmrKey key;
	List *key_column_conditions; /* those that fix the second index's key columns, or NIL */
	PmrKeyColumns key_columns;	 /* the same, for the plan */

	/* A probe join has an outer path, and a tree join a first index. */
	RelOptInfo *rels[PMR_SIDES];
	Path *outer_path;
	IndexOptInfo *indexes[PMR_SIDES];
	Expr *indexed[PMR_SIDES];
} PmrJoinChoice;

/* Whether the condition decides which pairs match, and not which of the join's rows go on. */
static inline bool
pmr_is_join_condition(const RestrictInfo *info, const PmrJoinChoice *choice)
{
	return !IS_OUTER_JOIN(choice->type) || !RINFO_IS_PUSHED_DOWN(info, choice->joinrel->relids);
}

/* A path with no costs, rows or pathkeys yet. */
extern CustomPath *pmr_make_join_path(const PmrJoinChoice *choice);

/* The Vars and PlaceHolderVars in some expressions. */
extern List *pmr_columns_in(Node *expressions);

/* The item of the list that is the same column, before or after an outer join; or NULL. */
extern Node *pmr_find_column(List *columns, const Node *column);

#endif
