/*
 * compat.h
 *	  Every difference between the PostgreSQL versions that pmr builds on.
 */
#ifndef PMR_COMPAT_H
#define PMR_COMPAT_H

#if PG_VERSION_NUM < 150000
#error "pmr needs PostgreSQL 15 or later"
#endif

#include "access/genam.h"
#include "access/relscan.h"
#include "commands/explain.h"
#include "commands/vacuum.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/paths.h"
#include "pgstat.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/rel.h"

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

/* PostgreSQL 18 divided explain.h in three. */
#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#endif

/* PostgreSQL 18 dropped this for pg_noreturn, which older versions lack. */
#if PG_VERSION_NUM >= 180000
#define pg_attribute_noreturn() __attribute__((noreturn))
#endif

/* Fields of SP-GiST's structs that were renamed. */
#if PG_VERSION_NUM >= 170000
#define PMR_REDIRECT_XID redirectXid
#else
#define PMR_REDIRECT_XID myXid
#endif

#if PG_VERSION_NUM >= 160000
#define PMR_CONFLICT_HORIZON snapshotConflictHorizon
#else
#define PMR_CONFLICT_HORIZON newestRedirectXid
#endif

/* Whether the current user has the rights of the relation's owner. */
static inline bool
pmr_owns_relation(Oid relation)
{
#if PG_VERSION_NUM >= 160000
	return object_ownercheck(RelationRelationId, relation, GetUserId());
#else
	return pg_class_ownercheck(relation, GetUserId());
#endif
}

/* From PostgreSQL 17, an index's expressions are built under a safe search path. */
static inline void
pmr_restrict_search_path(void)
{
#if PG_VERSION_NUM >= 170000
	RestrictSearchPath();
#endif
}

/* Raises "snapshot too old" if old_snapshot_threshold let VACUUM take entries from the page. */
static inline void
pmr_test_for_old_snapshot(Snapshot snapshot, Relation index, Buffer buffer)
{
#if PG_VERSION_NUM < 170000
	TestForOldSnapshot(snapshot, index, BufferGetPage(buffer));
#endif
}

/* Adds a page of zeros to a fork, and returns it pinned and exclusively locked. */
static inline Buffer
pmr_extend_fork(Relation index, ForkNumber fork, BufferAccessStrategy strategy)
{
#if PG_VERSION_NUM >= 160000
	return ExtendBufferedRel(BMR_REL(index), fork, strategy, EB_LOCK_FIRST);
#else
	bool shared = !RELATION_IS_LOCAL(index);
	Buffer buffer;

	if (shared)
		LockRelationForExtension(index, ExclusiveLock);
	buffer = ReadBufferExtended(index, fork, P_NEW, RBM_ZERO_AND_LOCK, strategy);
	if (shared)
		UnlockRelationForExtension(index, ExclusiveLock);
	return buffer;
#endif
}

/* Must follow any change to TupleDescAttr(descriptor, i), of which PostgreSQL 18 keeps a copy. */
static inline void
pmr_attribute_changed(TupleDesc descriptor, int i)
{
#if PG_VERSION_NUM >= 180000
	populate_compact_attribute(descriptor, i);
#endif
}

static inline void
pmr_vacuum_delay_point(void)
{
#if PG_VERSION_NUM >= 180000
	vacuum_delay_point(false);
#else
	vacuum_delay_point();
#endif
}

/*
 * From PostgreSQL 16, a Var or PlaceHolderVar says which outer joins can make it NULL, and
 * a plan's references to a column must agree on that.  This copies it from one to another.
 */
static inline void
pmr_copy_nulling_joins(Node *to, const Node *from)
{
#if PG_VERSION_NUM >= 160000
	if (IsA(to, Var))
		((Var *) to)->varnullingrels = ((const Var *) from)->varnullingrels;
	else
		((PlaceHolderVar *) to)->phnullingrels = ((const PlaceHolderVar *) from)->phnullingrels;
#endif
}

/* Counts one search in the statistics views, and in EXPLAIN's "Index Searches". */
static inline void
pmr_count_index_search(IndexScanDesc scan)
{
	pgstat_count_index_scan(scan->indexRelation);
#if PG_VERSION_NUM >= 180000
	if (scan->instrument != NULL)
		scan->instrument->nsearches++;
#endif
}

static inline bool
pmr_pathkey_is_ascending(const PathKey *pathkey)
{
#if PG_VERSION_NUM >= 180000
	return pathkey->pk_cmptype == COMPARE_LT;
#else
	return pathkey->pk_strategy == BTLessStrategyNumber;
#endif
}

/*
 * A list of EquivalenceMembers that includes all the class's members for the
 * relation; the caller must skip the others.  From PostgreSQL 18, ec_members
 * lacks those of partitions and other child relations.
 */
static inline List *
pmr_eclass_members(EquivalenceClass *eclass, const RelOptInfo *rel)
{
#if PG_VERSION_NUM >= 180000
	EquivalenceMemberIterator iterator;
	EquivalenceMember *member;
	List *members = NIL;

	setup_eclass_member_iterator(&iterator, eclass, IS_OTHER_REL(rel) ? rel->relids : NULL);
	while ((member = eclass_member_iterator_next(&iterator)) != NULL)
		members = lappend(members, member);
	return members;
#else
	return eclass->ec_members;
#endif
}

/*
 * A setting such as enable_indexscan = off used to add disable_cost to a path's
 * costs.  PostgreSQL 18 counts the disabled nodes instead, and compares that count
 * before any cost.  A path that we cost ourselves calls the next two functions
 * once its costs are set, and so behaves alike on every version.
 */
static inline void
pmr_disable_path(Path *path)
{
#if PG_VERSION_NUM >= 180000
	path->disabled_nodes++;
#else
	path->startup_cost += disable_cost;
	path->total_cost += disable_cost;
#endif
}

/* Call this for each input path whose costs are included in this one's. */
static inline void
pmr_inherit_disabled_nodes(Path *path, const Path *input)
{
#if PG_VERSION_NUM >= 180000
	path->disabled_nodes += input->disabled_nodes;
#endif
}

#endif
