/*
 * index_lock.h
 *	  The two heavyweight locks of an index.  README.md gives the races they prevent.
 *
 * Both are page locks, whose page numbers serve only as names.
 */
#ifndef PMR_INDEX_LOCK_H
#define PMR_INDEX_LOCK_H

#include "quadtree/format.h"
#include "storage/lmgr.h"

/*
 * The gate.  Release 0.1.0 relies on it to keep merges and insertions apart, taking
 * ShareLock to insert a row and ExclusiveLock to merge.  A session that loaded that library
 * can outlive an upgrade, so on an index of format 1 we take modes that conflict with its
 * modes, but not with each other.
 */
#define PMR_GATE_INSERT RowShareLock
#define PMR_GATE_MERGE RowExclusiveLock

/* May wait for a merge by release 0.1.0, so no page may be locked. */
static inline void
pmr_enter_gate_to_insert(Relation index, int version)
{
	if (version == 1)
		LockPage(index, SPGIST_METAPAGE_BLKNO, PMR_GATE_INSERT);
}

/* Never waits.  Returns false if the gate is taken. */
static inline bool
pmr_enter_gate_to_merge(Relation index, int version)
{
	return version != 1 || ConditionalLockPage(index, SPGIST_METAPAGE_BLKNO, PMR_GATE_MERGE);
}

static inline void
pmr_leave_gate(Relation index, int version, LOCKMODE mode)
{
	if (version == 1)
		UnlockPage(index, SPGIST_METAPAGE_BLKNO, mode);
}

/* The sweep lock: held while VACUUM passes over the file.  Writers test it, and never wait. */
static inline void
pmr_begin_sweep(Relation index)
{
	LockPage(index, SPGIST_ROOT_BLKNO, ExclusiveLock);
}

static inline void
pmr_end_sweep(Relation index)
{
	UnlockPage(index, SPGIST_ROOT_BLKNO, ExclusiveLock);
}

static inline bool
pmr_sweep_is_running(Relation index)
{
	if (!ConditionalLockPage(index, SPGIST_ROOT_BLKNO, ShareLock))
		return true;
	UnlockPage(index, SPGIST_ROOT_BLKNO, ShareLock);
	return false;
}

#endif
