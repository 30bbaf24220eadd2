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

/* The gate: shared for the insertion of a row, and exclusive for one merge. */
static inline void
pmr_lock_gate(Relation index, LOCKMODE mode)
{
	LockPage(index, SPGIST_METAPAGE_BLKNO, mode);
}

static inline void
pmr_unlock_gate(Relation index, LOCKMODE mode)
{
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
