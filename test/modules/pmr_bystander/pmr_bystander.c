/*
 * pmr_bystander.c
 *	  Stands for another extension that has the planner hooks before pmr is loaded.
 *
 * It only says when it is called.
 */
#include "postgres.h"

#include "fmgr.h"
#include "optimizer/paths.h"

PG_MODULE_MAGIC;

void _PG_init(void); /* NOLINT(bugprone-reserved-identifier) */

static void
see_relation(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	ereport(NOTICE, errmsg("bystander saw relation %s", rte->eref->aliasname));
}

static void
see_join(PlannerInfo *root, RelOptInfo *joinrel, RelOptInfo *outer, RelOptInfo *inner,
		 JoinType type, JoinPathExtraData *extra)
{
	ereport(NOTICE, errmsg("bystander saw a join"));
}

void
_PG_init(void)
{
	set_rel_pathlist_hook = see_relation;
	set_join_pathlist_hook = see_join;
}
