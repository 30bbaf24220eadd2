/*
 * vacuum.h
 *	  Removing dead rows, merging the blocks that they leave, and reusing the space.
 *
 * The caller's lock on the table must keep any other VACUUM out.  Readers and writers may
 * go on meanwhile.  No page may be locked on entry.
 */
#ifndef PMR_VACUUM_H
#define PMR_VACUUM_H

#include "write/vacuum_survey.h"

/*
 * Deletes dead rows' entries and expires old redirects.  With no callback, only the latter.
 * There must be an active snapshot.
 */
extern IndexBulkDeleteResult *pmr_sweep(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
										IndexBulkDeleteCallback is_dead, void *arg);

/*
 * Frees what earlier merges retired, if no reader can reach it.  Records each page's free
 * space, and adds the page to the survey.
 */
extern void pmr_reclaim(IndexVacuumInfo *info, PmrSurvey *survey);

/*
 * Merges blocks that have too few entries left, looking only where the finished survey
 * points.  A block that a writer is using is left for the next VACUUM.
 */
extern void pmr_merge(Relation index, const PmrSurvey *survey);

#endif
