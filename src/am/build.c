/*
 * build.c
 *	  CREATE INDEX: scan, sort, load, and insert whatever the loader could not take.
 */
#include "postgres.h"

#include "access/xloginsert.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"

#include "am/am.h"
#include "am/spool.h"
#include "compat.h"
#include "postgis/postgis.h"
#include "storage/columns.h"
#include "storage/page.h"

/* The loader's share of maintenance_work_mem, on top of the sort's.  It rarely needs as much. */
#define LOADER_MEMORY_SHARE 4
#define MIN_LOADER_MEMORY (4 * 1024 * 1024UL)

/* Memory for the units that the loader refuses.  Beyond this they go to a temporary file. */
#define REST_MEMORY_KB 1024

/* What pg_stat_progress_create_index shows. */
typedef enum Phase
{
	PHASE_SCAN = PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE + 1,
	PHASE_SORT,
	PHASE_LOAD,
	PHASE_INSERT
} Phase;

int pmr_build_format = PMR_FORMAT_VERSION;

char *
pmr_am_build_phase_name(int64 phase)
{
	static char *const names[] = {[PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE] = "initializing",
								  [PHASE_SCAN] = "scanning table",
								  [PHASE_SORT] = "sorting",
								  [PHASE_LOAD] = "loading blocks",
								  [PHASE_INSERT] = "inserting the rest"};

	return phase > 0 && phase < lengthof(names) ? names[phase] : NULL;
}

static void
begin_phase(Phase phase, int64 units)
{
	const int fields[] = {PROGRESS_CREATEIDX_SUBPHASE, PROGRESS_CREATEIDX_TUPLES_TOTAL,
						  PROGRESS_CREATEIDX_TUPLES_DONE, PROGRESS_SCAN_BLOCKS_TOTAL,
						  PROGRESS_SCAN_BLOCKS_DONE};
	const int64 values[] = {phase, units, 0, 0, 0};

	pgstat_progress_update_multi_param(lengthof(fields), fields, values);
}

static PmrSpace
space_of(Relation index)
{
	for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(index); i++)
	{
		if (index->rd_opcintype[i] == pmr_geography_type())
			return PMR_SPACE_SPHERE;
	}
	return PMR_SPACE_PLANE;
}

/*
 * Writes the metapage and the two root pages into an empty fork.  Format 1 has neither key
 * columns nor geography, so such an index ignores pmr.build_format.
 */
static void
create_fixed_pages(Relation index, ForkNumber fork)
{
	PmrSpace space = space_of(index);
	int version = pmr_has_key_columns(index) || space != PMR_SPACE_PLANE ? PMR_FORMAT_VERSION
																		 : pmr_build_format;

	for (BlockNumber blkno = 0; blkno <= SPGIST_LAST_FIXED_BLKNO; blkno++)
	{
		Buffer buffer = pmr_extend_fork(index, fork, NULL);

		if (BufferGetBlockNumber(buffer) != blkno)
			elog(ERROR, "index \"%s\" already contains data", RelationGetRelationName(index));
		START_CRIT_SECTION();
		pmr_init_fixed_page(BufferGetPage(buffer), blkno, pmr_index_options(index).threshold,
							version, space);
		MarkBufferDirty(buffer);
		if (fork == INIT_FORKNUM || RelationNeedsWAL(index))
			log_newpage_buffer(buffer, true);
		END_CRIT_SECTION();
		UnlockReleaseBuffer(buffer);
	}
}

void
pmr_am_build_empty(Relation index)
{
	create_fixed_pages(index, INIT_FORKNUM);
}

/* Reads the next unit from "rest", or if that is NULL, from the sort.  Returns false at the end. */
static inline bool
next_unit(PmrSpool *spool, Tuplestorestate *rest, PmrUnit *unit)
{
	CHECK_FOR_INTERRUPTS();
	if (rest != NULL ? !tuplestore_gettupleslot(rest, true, false, spool->slot)
					 : !tuplesort_gettupleslot(spool->sort, true, false, spool->slot, NULL))
		return false;
	pmr_spool_decode(spool, unit);
	return true;
}

/* Inserts all that next_unit() gives, one unit at a time.  "unit" is scratch space. */
static void
insert_units(PmrWriter *writer, PmrSpool *spool, Tuplestorestate *rest, PmrUnit *unit)
{
	for (int64 done = 1; next_unit(spool, rest, unit); done++)
	{
		pmr_insert(writer, &unit->summary, unit->link, &unit->single, &unit->edges);
		pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, done);
	}
}

/* Feeds the sorted units to the loader, and then inserts those that it refused. */
static void
load_units(PmrWriter *writer, PmrSpool *spool, PmrOptions options, PmrUnit *unit)
{
	Size memory = Max((Size) maintenance_work_mem * 1024 / LOADER_MEMORY_SHARE, MIN_LOADER_MEMORY);
	PmrLoader *loader =
		pmr_loader_create(writer->index, options.threshold, options.fillfactor, memory);
	Tuplestorestate *rest = tuplestore_begin_heap(false, false, REST_MEMORY_KB);

	for (int64 done = 1; next_unit(spool, NULL, unit); done++)
	{
		if (!pmr_loader_add(loader, unit))
			tuplestore_puttupleslot(rest, spool->slot);
		pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, done);
	}
	pmr_loader_finish(loader, writer);

	begin_phase(PHASE_INSERT, tuplestore_tuple_count(rest));
	insert_units(writer, spool, rest, unit);
	tuplestore_end(rest);
}

/*
 * Writes the sorted units into the empty index.
 *
 * An index with key columns has many small trees, which would leave the loader's pages mostly
 * empty.  Its units are inserted instead.  They come in order, so the pages that each needs
 * are still in memory, and a chain needs no more room to grow than the fillfactor leaves.
 */
static void
fill_index(PmrSpool *spool, Relation index)
{
	PmrOptions options = pmr_index_options(index);
	PmrWriter *writer = pmr_writer_create();
	PmrUnit unit;

	pmr_writer_use(writer, index, options.fillfactor);
	pmr_entries_init(&unit.single);
	pmr_entries_init(&unit.edges);

	begin_phase(PHASE_LOAD, spool->counts.units);
	if (pmr_has_key_columns(index))
	{
		writer->spare = pmr_spare_space(options.fillfactor);
		insert_units(writer, spool, NULL, &unit);
	}
	else
		load_units(writer, spool, options, &unit);
}

IndexBuildResult *
pmr_am_build(Relation heap, Relation index, IndexInfo *info)
{
	IndexBuildResult *result = palloc(sizeof(IndexBuildResult));
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "pmr build", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	PmrSpool spool = {0};

	pmr_columns_create(index); /* raises an error if the columns are unsuitable */
	create_fixed_pages(index, MAIN_FORKNUM);

	begin_phase(PHASE_SCAN, 0);
	if (!pmr_spool_in_parallel(&spool, heap, index, info))
	{
		pmr_spool_begin(&spool, index, maintenance_work_mem, NULL);
		pmr_spool_fill(&spool, heap, index, info, NULL, true);
	}
	begin_phase(PHASE_SORT, spool.counts.units);
	tuplesort_performsort(spool.sort);
	fill_index(&spool, index);
	pmr_spool_end(&spool);
	pmr_spool_end_parallel(&spool);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	result->heap_tuples = spool.counts.heap_rows;
	result->index_tuples = spool.counts.index_rows;
	return result;
}
