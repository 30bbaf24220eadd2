/*
 * spool.h
 *	  The first half of a build: the table, cut into units and sorted for the loader.
 */
#ifndef PMR_SPOOL_H
#define PMR_SPOOL_H

#include "access/parallel.h"
#include "access/tableam.h"
#include "nodes/execnodes.h"
#include "utils/tuplesort.h"
#include "write/load.h"

typedef struct PmrSpoolCounts
{
	double heap_rows;
	double index_rows;
	int64 units;
	int64 lone_points;
	int64 shape_vertices; /* of all other rows */
} PmrSpoolCounts;

typedef struct PmrSpool
{
	Tuplesortstate *sort;
	TupleTableSlot *slot; /* holds the unit last read */
	PmrSpoolCounts counts;

	/* For a parallel build. */
	ParallelContext *parallel;
	Snapshot snapshot;
} PmrSpool;

/* spool.c */

/* Starts the sort.  "coordinate" is NULL unless the sort is parallel. */
extern void pmr_spool_begin(PmrSpool *spool, Relation index, int memory_kb,
							SortCoordinate coordinate);

/* Scans the table into the sort, or given a parallel scan, this process's share of it. */
extern void pmr_spool_fill(PmrSpool *spool, Relation heap, Relation index, IndexInfo *info,
						   TableScanDesc scan, bool report_progress);

/* Replaces the unit's contents with those of the spool's slot.  Its lists must be initialised. */
extern void pmr_spool_decode(const PmrSpool *spool, PmrUnit *unit);

/* Ends the sort.  The counts stay valid. */
extern void pmr_spool_end(PmrSpool *spool);

/* parallel.c */

/*
 * Begins and fills the spool, leaving this process in parallel mode.  Returns false,
 * having done nothing, if workers would not help or cannot be had.
 */
extern bool pmr_spool_in_parallel(PmrSpool *spool, Relation heap, Relation index, IndexInfo *info);

/* Leaves parallel mode, if in it.  End the sort first, as its files go with the shared memory. */
extern void pmr_spool_end_parallel(PmrSpool *spool);

extern PGDLLEXPORT void pmr_build_worker(dsm_segment *segment, shm_toc *toc);

#endif
