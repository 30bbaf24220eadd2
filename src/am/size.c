/*
 * size.c
 *	  Sampling a table, to estimate the size of its index.
 *
 * A random choice of the table's pages is read, as in ANALYZE.  Their rows are turned into
 * entries, as in a build.  Whenever those outgrow their memory, half of the rows are dropped, and
 * only half as many are taken from then on.  A hash of the row's TID decides, so the estimate is
 * the same each time.  quadtree/forecast.h does the rest.
 *
 * A few huge rows can make up most of an index, and such a sample has too many of them or none.
 * So what the rows would take, each in a tree of its own, is estimated twice: from the sample,
 * and from a wider choice in which a row's chance grows with its size.  The difference is added.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/tableam.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "common/hashfn.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/sampling.h"
#include "utils/snapmgr.h"

#include "am/am.h"
#include "am/owner.h"
#include "am/size.h"
#include "quadtree/forecast.h"
#include "quadtree/row.h"
#include "storage/page.h"

/* As many as ANALYZE reads by default. */
#define SAMPLE_PAGES 30000

/* The sample's share of maintenance_work_mem.  Its arrays have slack, and dividing copies it. */
#define MEMORY_SHARE 4

/* The sample keeps about half as many rows at least, however large they are. */
#define MIN_ROWS 64

/*
 * A chain is not divided between pages, so pages fall short of the fillfactor.  On real maps,
 * builds reach about 0.96 of it, or 0.91 with key columns.
 */
#define PAGE_USE 0.94

typedef struct Sample
{
	double chance; /* that a row on a chosen page has of being in it */
	int64 rows;
	PmrEntries singles;
	PmrEntries edges; /* each one's key_hash tells its tree: it covers the SRID too */

	/* These are about all the rows on the chosen pages. */
	double rows_seen;
	double size_seen;
	double bytes_alone; /* with each in a tree of its own; counted once the sample lacks some */
} Sample;

/* What turns a table's tuples into entries. */
typedef struct Reader
{
	Relation like;
	IndexInfo *info;
	int spatial;
	EState *estate;
	ExprState *predicate;
	PmrRow row;
} Reader;

/* Whether the row is among those that are taken with this chance, or with any greater one. */
static bool
is_drawn(const ItemPointerData *tid, double chance)
{
	return hash_bytes((const unsigned char *) tid, sizeof(*tid)) < chance * (PG_UINT32_MAX + 1.0);
}

static void
drop_unsampled(const Sample *sample, PmrEntries *list)
{
	PmrEntries kept;

	pmr_entries_init(&kept);
	for (int i = 0; i < list->count; i++)
	{
		if (is_drawn(&list->items[i].row, sample->chance))
			pmr_entries_append(&kept, list, i, i + 1);
	}
	pmr_entries_free(list);
	*list = kept;
}

static Size
memory_of(const PmrEntries *list)
{
	return list->count * sizeof(PmrEntry) + list->nvertices * sizeof(PmrPoint);
}

static bool
same_row(PmrEntry *a, PmrEntry *b)
{
	return ItemPointerEquals(&a->row, &b->row);
}

static bool
same_tree(PmrEntry *a, PmrEntry *b)
{
	return a->key_hash == b->key_hash;
}

/* What the q-edges would take, with a tree for each stretch of the list that belongs together. */
static double
forecast_each(const PmrEntries *edges, bool (*together)(PmrEntry *, PmrEntry *), double share)
{
	PmrEntries tree;
	double bytes = 0;

	pmr_entries_init(&tree);
	for (int i = 0; i < edges->count; i++)
	{
		pmr_entries_append(&tree, edges, i, i + 1);
		if (i + 1 == edges->count || !together(&edges->items[i], &edges->items[i + 1]))
			bytes += pmr_forecast_edges(&tree, share, PMR_DEFAULT_THRESHOLD);
	}
	return bytes;
}

static void
limit_memory(Sample *sample)
{
	if (sample->rows < MIN_ROWS || memory_of(&sample->singles) + memory_of(&sample->edges) <=
									   (Size) maintenance_work_mem * 1024 / MEMORY_SHARE)
		return;
	if (sample->chance == 1)
		sample->bytes_alone = forecast_each(&sample->edges, same_row, 1);
	sample->chance /= 2;
	sample->rows /= 2;
	drop_unsampled(sample, &sample->singles);
	drop_unsampled(sample, &sample->edges);
}

/* Rows get the same number if they would share a tree.  It need not be the index's own hash. */
static uint32
tree_of(const Reader *reader, const Datum *values, const bool *isnull)
{
	uint32 hash = reader->row.summary.srid;

	for (int i = 0; i < reader->info->ii_NumIndexKeyAttrs; i++)
	{
		int16 length;
		bool by_value;

		if (i == reader->spatial || isnull[i])
			continue;

		/* GiST's descriptor has the stored types, so take the column's from its class. */
		get_typlenbyval(reader->like->rd_opcintype[i], &length, &by_value);
		hash = hash_combine(hash, datum_image_hash(values[i], by_value, length));
	}
	return hash;
}

/* The row's chance of being read: the sample's, or more if it is larger than the average. */
static double
weigh_row(Sample *sample, TupleTableSlot *slot)
{
	double size = 1;

	slot_getallattrs(slot);
	for (int i = 0; i < slot->tts_nvalid; i++)
	{
		if (!slot->tts_isnull[i] && TupleDescAttr(slot->tts_tupleDescriptor, i)->attlen == -1)
			size += toast_raw_datum_size(slot->tts_values[i]);
	}
	sample->rows_seen++;
	sample->size_seen += size;
	return Min(1, sample->chance * Max(1, size * sample->rows_seen / sample->size_seen));
}

/* Counts a row that was drawn with this chance, if it would be in the index. */
static void
take_row(Sample *sample, Reader *reader, TupleTableSlot *slot, double chance)
{
	ExprContext *context = GetPerTupleExprContext(reader->estate);
	PmrRow *row = &reader->row;
	Datum values[INDEX_MAX_KEYS];
	bool isnull[INDEX_MAX_KEYS];
	uint32 tree;

	ResetExprContext(context);
	context->ecxt_scantuple = slot;
	if (!ExecQual(reader->predicate, context))
		return;
	FormIndexDatum(reader->info, slot, reader->estate, values, isnull);
	pmr_row_read(row, &slot->tts_tid, values[reader->spatial], isnull[reader->spatial],
				 PMR_FORMAT_VERSION);
	tree = tree_of(reader, values, isnull);
	if (reader->info->ii_NumIndexKeyAttrs > 1)
		pmr_set_row_key(&row->single, &row->edges, tree);
	for (int i = 0; i < row->edges.count; i++)
		row->edges.items[i].key_hash = tree;

	if (is_drawn(&slot->tts_tid, sample->chance))
	{
		pmr_entries_append(&sample->singles, &row->single, 0, row->single.count);
		pmr_entries_append(&sample->edges, &row->edges, 0, row->edges.count);
		sample->rows++;
	}
	if (sample->chance < 1)
		sample->bytes_alone += pmr_forecast_edges(&row->edges, 1, PMR_DEFAULT_THRESHOLD) / chance;
	limit_memory(sample);
}

/* Fills the sample, and returns the share of the pages that were chosen. */
static double
read_table(Sample *sample, Reader *reader, Relation table)
{
	BlockNumber pages = RelationGetNumberOfBlocks(table);
	TupleTableSlot *slot = table_slot_create(table, NULL);
	ItemPointerData first = {0};
	ItemPointerData last = {0};
	TableScanDesc scan = NULL;
	BlockSamplerData sampler;
	double chosen = BlockSampler_Init(&sampler, pages, SAMPLE_PAGES, 0);

	while (BlockSampler_HasMore(&sampler))
	{
		BlockNumber blkno = BlockSampler_Next(&sampler);

		ItemPointerSet(&first, blkno, FirstOffsetNumber);
		ItemPointerSet(&last, blkno, MaxOffsetNumber);
		if (scan == NULL)
			scan = table_beginscan_tidrange(table, GetActiveSnapshot(), &first, &last);
		else
			table_rescan_tidrange(scan, &first, &last);
		CHECK_FOR_INTERRUPTS();
		while (table_scan_getnextslot_tidrange(scan, ForwardScanDirection, slot))
		{
			double chance = weigh_row(sample, slot);

			if (is_drawn(&slot->tts_tid, chance))
				take_row(sample, reader, slot, chance);
		}
	}
	ExecDropSingleTupleTableSlot(slot);
	if (scan == NULL)
		return 1;
	table_endscan(scan);
	return chosen / pages;
}

/* By tree, and otherwise as they were added, which keeps each row's together. */
static int
compare_trees(const void *a, const void *b)
{
	const PmrEntry *x = a;
	const PmrEntry *y = b;

	if (x->key_hash != y->key_hash)
		return x->key_hash < y->key_hash ? -1 : 1;
	return (x->first > y->first) - (x->first < y->first);
}

static double
forecast_trees(PmrEntries *edges, double share)
{
	if (edges->count > 1)
		qsort(edges->items, edges->count, sizeof(PmrEntry), compare_trees);
	return forecast_each(edges, same_tree, share);
}

static double
forecast_bytes(Relation table, Relation like, int spatial, PmrSpace space)
{
	Reader reader = {.like = like,
					 .info = BuildIndexInfo(like),
					 .spatial = spatial,
					 .estate = CreateExecutorState()};
	Sample sample = {.chance = 1};
	double page_share;
	double share;
	double missed = 0;

	reader.predicate = ExecPrepareQual(reader.info->ii_Predicate, reader.estate);
	pmr_row_init(&reader.row, space);
	pmr_entries_init(&sample.singles);
	pmr_entries_init(&sample.edges);
	page_share = read_table(&sample, &reader, table);
	FreeExecutorState(reader.estate);

	share = page_share * sample.chance;
	if (sample.chance < 1)
		missed =
			sample.bytes_alone / page_share - forecast_each(&sample.edges, same_row, 1) / share;
	return pmr_forecast_uncut(&sample.singles, share, PMR_DEFAULT_THRESHOLD) +
		   Max(0, forecast_trees(&sample.edges, share) + missed);
}

int64
pmr_estimate_size(Relation table, Relation like, int spatial, PmrSpace space, int fillfactor)
{
	MemoryContext context;
	MemoryContext caller;
	PmrCaller user;
	double bytes;
	int64 pages;

	if (table->rd_tableam == NULL || table->rd_tableam->scan_getnextslot_tidrange == NULL ||
		(!RelationIsPermanent(table) && RecoveryInProgress()))
		return -1;

	context = AllocSetContextCreate(CurrentMemoryContext, "pmr sample", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(context);
	user = pmr_become_owner(table);
	bytes = forecast_bytes(table, like, spatial, space);
	pmr_restore_caller(user);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);

	pages = (int64) ceil(bytes / (PAGE_USE * (PMR_CHAIN_SPACE - pmr_spare_space(fillfactor))));

	/* Any row at all also takes a page of inner tuples. */
	return (SPGIST_LAST_FIXED_BLKNO + 1 + (pages > 0) + pages) * BLCKSZ;
}
