/*
 * compat.h
 *	  Every difference between the PostgreSQL versions that pmr builds on.
 */
#ifndef PMR_COMPAT_H
#define PMR_COMPAT_H

#if PG_VERSION_NUM < 150000
#error "pmr needs PostgreSQL 15 or later"
#endif

#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/rel.h"

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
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

static inline bool
pmr_owns_relation(Oid relation)
{
#if PG_VERSION_NUM >= 160000
	return object_ownercheck(RelationRelationId, relation, GetUserId());
#else
	return pg_class_ownercheck(relation, GetUserId());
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

/* Adds a page to a fork, and returns it exclusively locked. */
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

#endif
