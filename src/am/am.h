/*
 * am.h
 *	  The access method's options and callbacks.
 */
#ifndef PMR_AM_H
#define PMR_AM_H

#include "access/amapi.h"
#include "nodes/execnodes.h"
#include "nodes/pathnodes.h"

#include "am/strategy.h"

#define PMR_DEFAULT_THRESHOLD 64
#define PMR_DEFAULT_FILLFACTOR 90

typedef struct PmrOptions
{
	int32 vl_len_;
	int fillfactor;
	int threshold; /* for the next build; an index keeps its own in its root */
} PmrOptions;

/* options.c */
extern void pmr_define_options(void);
extern bytea *pmr_am_options(Datum reloptions, bool validate);
extern PmrOptions pmr_index_options(Relation index);

/* build.c */
extern int pmr_build_format; /* the setting pmr.build_format */
extern IndexBuildResult *pmr_am_build(Relation heap, Relation index, IndexInfo *info);
extern void pmr_am_build_empty(Relation index);
extern char *pmr_am_build_phase_name(int64 phase);

/* maintain.c */
extern bool pmr_am_insert(Relation index, Datum *values, bool *isnull, ItemPointer tid,
						  Relation heap, IndexUniqueCheck check, bool unchanged, IndexInfo *info);
extern IndexBulkDeleteResult *pmr_am_bulk_delete(IndexVacuumInfo *info,
												 IndexBulkDeleteResult *stats,
												 IndexBulkDeleteCallback is_dead, void *arg);
extern IndexBulkDeleteResult *pmr_am_vacuum_cleanup(IndexVacuumInfo *info,
													IndexBulkDeleteResult *stats);

/* scan.c */
extern IndexScanDesc pmr_am_begin_scan(Relation index, int nkeys, int norderbys);
extern void pmr_am_rescan(IndexScanDesc desc, ScanKey keys, int nkeys, ScanKey orderbys,
						  int norderbys);
extern bool pmr_am_get_tuple(IndexScanDesc desc, ScanDirection direction);
extern int64 pmr_am_get_bitmap(IndexScanDesc desc, TIDBitmap *bitmap);
extern void pmr_am_end_scan(IndexScanDesc desc);

/* cost.c */

/* What a search pays, in an index with key columns, for being given no key. */
extern Cost pmr_all_keys_cost(PlannerInfo *root, const IndexOptInfo *index);
extern void pmr_am_cost_estimate(PlannerInfo *root, IndexPath *path, double loop_count,
								 Cost *startup_cost, Cost *total_cost, Selectivity *selectivity,
								 double *correlation, double *pages);

/* validate.c */
extern bool pmr_am_validate(Oid opclass);

#endif
