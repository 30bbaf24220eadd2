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
	List *key_conditions; /* on the second index's key columns */
	PmrKeyColumns key_columns;

	/* A probe join has an outer path, and a tree join a first index. */
	RelOptInfo *rels[2];
	Path *outer_path;
	IndexOptInfo *indexes[2];
	Expr *indexed[2];
} PmrJoinChoice;

/* A path with no costs, rows or pathkeys yet. */
extern CustomPath *pmr_make_join_path(const PmrJoinChoice *choice);

/* The Vars and PlaceHolderVars in some expressions. */
extern List *pmr_columns_in(Node *expressions);

/* The item of the list that is the same column, before or after an outer join; or NULL. */
extern Node *pmr_find_column(List *columns, const Node *column);

#endif
