/*
 * parallel.c
 *	  Scanning and sorting with parallel workers.
 *
 * The leader and each worker turn their share of the table into one sorted run.
 * The workers then exit, and the leader merges the runs as it loads.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "storage/spin.h"
#include "utils/snapmgr.h"

#include "am/spool.h"

/* The names of the parts of the shared memory. */
#define KEY_BUILD UINT64CONST(1)
#define KEY_SCAN UINT64CONST(2)
#define KEY_SORT UINT64CONST(3)
#define NKEYS 3

typedef struct SharedBuild
{
	Oid heap;
	Oid index;
	bool concurrent;
	int memory_kb; /* for each process */

	slock_t mutex; /* protects the rest */
	PmrSpoolCounts counts;
	bool broken_hot_chain;
} SharedBuild;

/* Scans and sorts this process's share.  To tuplesort, the leader is one more worker here. */
static void
sort_share(shm_toc *toc, Relation heap, Relation index, bool is_leader)
{
	SharedBuild *shared = shm_toc_lookup(toc, KEY_BUILD, false);
	SortCoordinateData coordinate = {
		.isWorker = true, .nParticipants = -1, .sharedsort = shm_toc_lookup(toc, KEY_SORT, false)};
	IndexInfo *info = BuildIndexInfo(index);
	PmrSpool spool = {0};

	info->ii_Concurrent = shared->concurrent;
	pmr_spool_begin(&spool, index, shared->memory_kb, &coordinate);
	pmr_spool_fill(&spool, heap, index, info,
				   table_beginscan_parallel(heap, shm_toc_lookup(toc, KEY_SCAN, false)), is_leader);
	tuplesort_performsort(spool.sort);
	pmr_spool_end(&spool);

	SpinLockAcquire(&shared->mutex);
	shared->counts.heap_rows += spool.counts.heap_rows;
	shared->counts.index_rows += spool.counts.index_rows;
	shared->counts.units += spool.counts.units;
	shared->counts.lone_points += spool.counts.lone_points;
	shared->counts.shape_vertices += spool.counts.shape_vertices;
	shared->broken_hot_chain |= info->ii_BrokenHotChain;
	SpinLockRelease(&shared->mutex);
}

/* A worker's entry point.  It takes the same locks as the leader holds. */
void
pmr_build_worker(dsm_segment *segment, shm_toc *toc)
{
	SharedBuild *shared = shm_toc_lookup(toc, KEY_BUILD, false);
	LOCKMODE heap_lock = shared->concurrent ? ShareUpdateExclusiveLock : ShareLock;
	LOCKMODE index_lock = shared->concurrent ? RowExclusiveLock : AccessExclusiveLock;
	Relation heap = table_open(shared->heap, heap_lock);
	Relation index = index_open(shared->index, index_lock);

	tuplesort_attach_shared(shm_toc_lookup(toc, KEY_SORT, false), segment);
	sort_share(toc, heap, index, false);
	index_close(index, index_lock);
	table_close(heap, heap_lock);
}

/* Sets up the shared memory for the build, the scan and the sort.  NULL if none is to be had. */
static SharedBuild *
share_state(PmrSpool *spool, Relation heap, Relation index, bool concurrent)
{
	ParallelContext *parallel = spool->parallel;
	int processes = parallel->nworkers + 1;
	Size scan_size = table_parallelscan_estimate(heap, spool->snapshot);
	Size sort_size = tuplesort_estimate_shared(processes);
	SharedBuild *shared;
	ParallelTableScanDesc scan;
	Sharedsort *sort;

	shm_toc_estimate_chunk(&parallel->estimator, sizeof(SharedBuild));
	shm_toc_estimate_chunk(&parallel->estimator, scan_size);
	shm_toc_estimate_chunk(&parallel->estimator, sort_size);
	shm_toc_estimate_keys(&parallel->estimator, NKEYS);
	InitializeParallelDSM(parallel);
	if (parallel->seg == NULL)
		return NULL;

	shared = shm_toc_allocate(parallel->toc, sizeof(SharedBuild));
	*shared = (SharedBuild){.heap = RelationGetRelid(heap),
							.index = RelationGetRelid(index),
							.concurrent = concurrent,
							.memory_kb = maintenance_work_mem / processes};
	SpinLockInit(&shared->mutex);
	scan = shm_toc_allocate(parallel->toc, scan_size);
	table_parallelscan_initialize(heap, scan, spool->snapshot);
	sort = shm_toc_allocate(parallel->toc, sort_size);
	tuplesort_initialize_shared(sort, processes, parallel->seg);
	shm_toc_insert(parallel->toc, KEY_BUILD, shared);
	shm_toc_insert(parallel->toc, KEY_SCAN, scan);
	shm_toc_insert(parallel->toc, KEY_SORT, sort);
	return shared;
}

bool
pmr_spool_in_parallel(PmrSpool *spool, Relation heap, Relation index, IndexInfo *info)
{
	int workers = plan_create_index_workers(RelationGetRelid(heap), RelationGetRelid(index));
	SortCoordinate coordinate;
	SharedBuild *shared;

	if (workers == 0 || !ActiveSnapshotSet())
		return false;
	EnterParallelMode();
	spool->parallel = CreateParallelContext("$libdir/pmr", "pmr_build_worker", workers);
	spool->snapshot =
		info->ii_Concurrent ? RegisterSnapshot(GetTransactionSnapshot()) : SnapshotAny;
	shared = share_state(spool, heap, index, info->ii_Concurrent);
	if (shared != NULL)
		LaunchParallelWorkers(spool->parallel);
	if (shared == NULL || spool->parallel->nworkers_launched == 0)
	{
		pmr_spool_end_parallel(spool);
		return false;
	}

	sort_share(spool->parallel->toc, heap, index, true);
	WaitForParallelWorkersToFinish(spool->parallel);
	spool->counts = shared->counts;
	info->ii_BrokenHotChain |= shared->broken_hot_chain;

	coordinate = palloc(sizeof(SortCoordinateData));
	*coordinate =
		(SortCoordinateData){.isWorker = false,
							 .nParticipants = spool->parallel->nworkers_launched + 1,
							 .sharedsort = shm_toc_lookup(spool->parallel->toc, KEY_SORT, false)};
	pmr_spool_begin(spool, index, shared->memory_kb, coordinate);
	return true;
}

void
pmr_spool_end_parallel(PmrSpool *spool)
{
	if (spool->parallel == NULL)
		return;
	if (IsMVCCSnapshot(spool->snapshot))
		UnregisterSnapshot(spool->snapshot);
	DestroyParallelContext(spool->parallel);
	ExitParallelMode();
	spool->parallel = NULL;
}
