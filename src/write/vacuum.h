/*
 * vacuum.h
 *	  Removing dead rows, merging the blocks that they leave, and reusing the space.
 *
 * The caller's lock on the table must keep any other VACUUM out.
 */
#ifndef PMR_VACUUM_H
#define PMR_VACUUM_H

#include "access/genam.h"

extern IndexBulkDeleteResult *pmr_sweep(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
										IndexBulkDeleteCallback is_dead, void *arg);
extern void pmr_merge(Relation index);
extern void pmr_reclaim(IndexVacuumInfo *info);

#endif
