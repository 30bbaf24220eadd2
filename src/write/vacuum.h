/*
 * vacuum.h
 *	  Removing dead rows, merging the blocks that they leave, and reusing the space.
 *
 * The caller's lock on the table must keep any other VACUUM out.  Readers and writers may
 * go on meanwhile.  No page may be locked on entry.
 */
#ifndef PMR_VACUUM_H
#define PMR_VACUUM_H

#include "access/genam.h"

/* Deletes dead rows' entries and expires old redirects.  With no callback, only the latter. */
extern IndexBulkDeleteResult *pmr_sweep(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
										IndexBulkDeleteCallback is_dead, void *arg);

/* Merges blocks that have too few entries left.  Takes the gate for each merge. */
extern void pmr_merge(Relation index);

/* Frees what earlier merges retired, if no reader can reach it, and records all free space. */
extern void pmr_reclaim(IndexVacuumInfo *info);

#endif
