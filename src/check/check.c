/*
 * check.c
 *	  Checking the tree's entries against their blocks, each other and the table.
 *
 * A walk of the whole index tests each entry against its block, and adds it to a tally for
 * its row.  An optional scan of the table then compares each tally with the row's
 * geometry.  Last, each tally is tested by itself.
 *
 * A row that our snapshot cannot see may be half inserted, because its insertion is still
 * running or was cut short.  So only a visible row's tally has to be right.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/tableam.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "catalog/pg_am.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "check/check.h"
#include "check/row_checksum.h"
#include "compat.h"
#include "storage/columns.h"
#include "storage/walk.h"

/* The size that the table of tallies starts with. */
#define FIRST_TALLIES 1024

/* What the index holds for one row. */
typedef struct RowTally
{
	ItemPointerData row;
	char status;		 /* simplehash's */
	bool in_table;		 /* the scan of the table found it */
	uint8 singles;		 /* its boxes, bare rows and lone points, counted up to two */
	uint8 flags;		 /* of the first entry met, less those that may vary within a row */
	bool flags_differ;	 /* another entry has other flags */
	bool beyond_summary; /* its SRID's tuple lacks a flag that an entry calls for */
	bool hidden;		 /* it has a q-edge on an own link that searches pass over */
	BlockNumber seen_at; /* a page with one of its entries, for error messages */
	PmrChecksum checksum;
} RowTally;

#define SH_PREFIX tallies
#define SH_ELEMENT_TYPE RowTally
#include "storage/rowhash.h"

typedef struct Checker
{
	PmrVisitor visitor;
	Relation heap;
	Snapshot snapshot;
	bool on_standby;

	/* The rows are divided among several passes, to stay within maintenance_work_mem. */
	uint32 pass;
	uint32 passes;
	tallies_hash *tallies;

	PmrSummary summary; /* of the tree being walked */
	int link;			/* which of the forest's trees or lists that is */
	PmrColumns *columns;
	PmrRow row;
} Checker;

static void row_damaged(const Checker *checker, ItemPointerData row, BlockNumber blkno,
						const char *what) pg_attribute_noreturn();

static void
row_damaged(const Checker *checker, ItemPointerData row, BlockNumber blkno, const char *what)
{
	pmr_damaged(checker->visitor.read->index, blkno,
				psprintf("Row (%u,%u) %s.", ItemPointerGetBlockNumberNoCheck(&row),
						 ItemPointerGetOffsetNumberNoCheck(&row), what));
}

static bool
is_in_pass(const Checker *checker, ItemPointerData row)
{
	return ItemPointerGetBlockNumberNoCheck(&row) % checker->passes == checker->pass;
}

/* A different number for each tree or list of the index. */
static uint64
list_number(int32 srid, int link)
{
	return (uint64) (uint32) srid * PMR_LINKS + link;
}

static void
check_node(PmrVisitor *visitor, const PmrNode *node)
{
	BlockNumber blkno = ItemPointerGetBlockNumber(&visitor->read->found);

	if (node->retired && !((Checker *) visitor)->on_standby)
		pmr_damaged(visitor->read->index, blkno, "A merged block is still in the tree.");
	if (!pmr_block_is_on_grid(&node->block))
		pmr_damaged(visitor->read->index, blkno, "A divided block is not on the grid.");
	if (pmr_is_key_kind(node->kind) && !pmr_has_key_columns(visitor->read->index))
		pmr_damaged(visitor->read->index, blkno, "An index with no key columns has a trie.");
	if (node->kind == PMR_INNER_KEY && (node->key & visitor->key_mask) != visitor->key_bits)
		pmr_damaged(visitor->read->index, blkno, "A key's tuple is out of place.");
	if (node->has_long_edges && visitor->read->version == 1)
		pmr_damaged(visitor->read->index, blkno, "A block has a flag that its format does not.");
}

/* Whether the entry is of the right kind for the forest's link, and lies in the block. */
static bool
entry_belongs(const PmrEntries *entries, const PmrEntry *entry, const PmrBlock *block, int link)
{
	const PmrPoint *vertices = pmr_entry_vertices(entries, entry);
	PmrBox box = pmr_entry_box(entries, entry);

	for (int i = 0; i < entry->nvertices; i++)
	{
		if (!pmr_is_regular(vertices[i].x) || !pmr_is_regular(vertices[i].y))
			return false;
	}
	if (link == PMR_SRID_BOXES)
		return entry->kind == PMR_ENTRY_BOX && pmr_block_holds(block, box.min) &&
			   pmr_box_extent(&box) <= block->side;
	if (link != PMR_SRID_EDGES)
		return entry->kind == PMR_ENTRY_ROW;
	for (int i = 0; i < entry->nvertices - 1; i++)
	{
		if (!pmr_segment_meets_block(&vertices[i], block))
			return false;
	}
	return entry->kind >= PMR_ENTRY_POINT;
}

/*
 * Notes what is wrong with an entry's flags or place.  Nothing is raised yet, because it
 * matters only if the row turns out to be visible.
 */
static void
tally_flags(const Checker *checker, RowTally *tally, const PmrEntry *entry, bool is_first)
{
	const PmrNode *owner = checker->visitor.owner;
	int flags = entry->flags & ~(PMR_ENTRY_REVERSED | PMR_ENTRY_GEODETIC);
	int needed =
		pmr_summary_flags_for(flags) | (entry->kind == PMR_ENTRY_RING ? PMR_HAS_POLYGONS : 0);

	if (is_first)
		tally->flags = flags;
	tally->flags_differ |= flags != tally->flags;
	tally->beyond_summary |=
		entry->kind != PMR_ENTRY_ROW && (needed & ~checker->summary.flags) != 0;
	if (checker->link == PMR_SRID_EDGES && owner != NULL && entry->nvertices > 0)
		tally->hidden |= !owner->has_long_edges || pmr_is_lone_point(entry);
	if (checker->link != PMR_SRID_EDGES || pmr_is_lone_point(entry))
		tally->singles = Min(tally->singles + 1, 2);
}

/* Tests each entry of this pass against its block, format and key, and adds it to its tally. */
static void
check_chain(PmrVisitor *visitor, const PmrBlock *block, const PmrEntries *entries)
{
	Checker *checker = (Checker *) visitor;
	BlockNumber blkno = ItemPointerGetBlockNumber(&visitor->read->found);

	for (int i = 0; i < entries->count; i++)
	{
		const PmrEntry *entry = &entries->items[i];
		RowTally *tally;
		bool found;

		if (!is_in_pass(checker, entry->row))
			continue;
		if (!entry_belongs(entries, entry, block, checker->link))
			row_damaged(checker, entry->row, blkno,
						"has an entry in a block that it does not meet");
		if (visitor->read->version == 1 && (entry->flags & ~PMR_FORMAT_1_ENTRY_FLAGS))
			row_damaged(checker, entry->row, blkno,
						"has an entry with a flag that its format does not");
		if (((entry->flags & PMR_ENTRY_KEYED) != 0) != pmr_has_key_columns(visitor->read->index) ||
			(entry->key_hash & visitor->key_mask) != visitor->key_bits)
			row_damaged(checker, entry->row, blkno, "has an entry under the wrong key");
		tally = tallies_insert(checker->tallies, entry->row, &found);
		if (!found)
			*tally = (RowTally){.row = entry->row, .status = tally->status};
		tally->seen_at = blkno;
		tally_flags(checker, tally, entry, !found);
		pmr_checksum_add(&tally->checksum, entries, entry, block,
						 list_number(checker->summary.srid, checker->link));
	}
}

static void
check_forest(const PmrReadState *read, const PmrForest *forest)
{
	BlockNumber blkno = ItemPointerGetBlockNumber(&forest->tid);
	int allowed =
		read->version == 1 ? PMR_FORMAT_1_SRID_FLAGS | PMR_FORMAT_1_ASSUMED_FLAGS : PMR_SRID_FLAGS;

	if (pmr_find_forest(read, forest->summary.srid) != forest)
		pmr_damaged(read->index, blkno, "An SRID is listed twice.");
	if (forest->summary.flags & ~allowed)
		pmr_damaged(read->index, blkno, "An SRID's tuple has a flag that its format does not.");
}

/* Makes the tallies for this pass, from the NULL rows and every forest. */
static void
walk_index(Checker *checker)
{
	PmrReadState *read = checker->visitor.read;
	PmrReadLink null_rows = pmr_null_rows_link(read);
	int null_version = read->version;

	pmr_read_roots(read);
	if (read->version != null_version)
		pmr_damaged(read->index, SPGIST_NULL_BLKNO, "The two roots are of different formats.");
	checker->summary = (PmrSummary){0};
	checker->link = PMR_NULL_ROWS;
	pmr_walk(&checker->visitor, null_rows);
	for (int i = 0; i < read->nforests; i++)
	{
		checker->summary = read->forests[i].summary;
		check_forest(read, &read->forests[i]);
		for (checker->link = 0; checker->link < PMR_SRID_NEXT; checker->link++)
			pmr_walk(&checker->visitor, pmr_tree_link(&read->forests[i], checker->link));
	}
}

static void
add_to_checksum(PmrChecksum *checksum, const PmrEntries *entries, int32 srid, int link)
{
	for (int i = 0; i < entries->count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		pmr_checksum_add(checksum, entries, &entries->items[i], &PMR_ROOT_BLOCK,
						 list_number(srid, link));
	}
}

/* Makes a visible row's entries afresh, and compares their checksum with the row's tally. */
static void
check_table_row(Relation index, ItemPointer tid, Datum *values, bool *isnull, bool alive, void *arg)
{
	Checker *checker = arg;
	PmrRow *row = &checker->row;
	const PmrColumns *columns = checker->columns;
	PmrChecksum expected = {0};
	const PmrForest *forest;
	RowTally *tally;

	if (!is_in_pass(checker, *tid))
		return;
	tally = tallies_lookup(checker->tallies, *tid);
	if (tally == NULL)
		row_damaged(checker, *tid, SPGIST_ROOT_BLKNO, "of the table is not in the index");
	tally->in_table = true;

	pmr_row_read(row, tid, values[columns->spatial], isnull[columns->spatial],
				 checker->visitor.read->version);

	/* A point may be stored in either of two ways. */
	if ((row->summary.flags & PMR_HAS_LONE_POINTS) && !(tally->flags & PMR_ENTRY_LONE_POINT))
		pmr_box_lone_point(&row->summary, &row->single, &row->edges);
	if (pmr_has_key_columns(index))
		pmr_set_row_key(&row->single, &row->edges, pmr_row_key_hash(columns, values, isnull));
	add_to_checksum(&expected, &row->single, row->summary.srid, row->link);
	add_to_checksum(&expected, &row->edges, row->summary.srid, PMR_SRID_EDGES);
	if (expected.content != tally->checksum.content)
		row_damaged(checker, *tid, tally->seen_at,
					pmr_has_key_columns(index)
						? "has entries that do not match its geometry and key"
						: "has entries that do not match its geometry");

	forest = pmr_find_forest(checker->visitor.read, row->summary.srid);
	if (forest != NULL && !pmr_summary_covers(&forest->summary, &row->summary))
		row_damaged(checker, *tid, ItemPointerGetBlockNumberNoCheck(&forest->tid),
					"is beyond what its SRID's tuple allows for");
}

static void
scan_table(Checker *checker)
{
	Relation index = checker->visitor.read->index;
	IndexInfo *info = BuildIndexInfo(index);

	/* As in a concurrent build, exactly the visible rows are passed on. */
	info->ii_Concurrent = true;
	info->ii_ExclusionOps = NULL;
	table_index_build_scan(
		checker->heap, index, info, true, false, check_table_row, checker,
		table_beginscan_strat(checker->heap, checker->snapshot, 0, NULL, true, true));
}

/*
 * Whether an index may point at this line pointer of the table: it leads to a row that is
 * not heap-only, or is a redirect, or is dead and waiting for VACUUM.
 */
static bool
line_pointer_is_in_use(Relation heap, BlockNumber nblocks, ItemPointerData row)
{
	OffsetNumber offset = ItemPointerGetOffsetNumber(&row);
	Buffer buffer;
	Page page;
	bool in_use = false;

	if (ItemPointerGetBlockNumber(&row) >= nblocks)
		return false;
	if (heap->rd_rel->relam != HEAP_TABLE_AM_OID)
		return true;
	buffer = ReadBuffer(heap, ItemPointerGetBlockNumber(&row));
	page = BufferGetPage(buffer);
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	if (offset <= PageGetMaxOffsetNumber(page))
	{
		ItemId item = PageGetItemId(page, offset);

		in_use = ItemIdIsNormal(item)
					 ? !HeapTupleHeaderIsHeapOnly((HeapTupleHeader) PageGetItem(page, item))
					 : ItemIdIsUsed(item);
	}
	UnlockReleaseBuffer(buffer);
	return in_use;
}

/*
 * Tests each tally by itself.  There are two kinds of fault:
 *
 *   - An entry whose line pointer in the table is unused.  VACUUM removes a row's entries
 *     first, so this is wrong for any row.
 *   - A row whose entries are incomplete or disagree.  This is wrong only if the row is
 *     visible, so the table is consulted before the error is raised.
 */
static void
check_tallies(Checker *checker, bool against_heap)
{
	BlockNumber nblocks = RelationGetNumberOfBlocks(checker->heap);
	tallies_iterator iterator;
	const RowTally *tally;

	tallies_start_iterate(checker->tallies, &iterator);
	while ((tally = tallies_iterate(checker->tallies, &iterator)) != NULL)
	{
		ItemPointerData row = tally->row;
		const char *problem = NULL;

		CHECK_FOR_INTERRUPTS();
		if (against_heap && !tally->in_table && !checker->on_standby &&
			!line_pointer_is_in_use(checker->heap, nblocks, row))
			row_damaged(checker, row, tally->seen_at, "is in the index, but not in the table");

		if (tally->flags_differ)
			problem = "has entries whose flags differ";
		else if (tally->checksum.balance != 0)
			problem = "lacks a q-edge or cover, or has a wrong winding number";
		else if (tally->hidden)
			problem = "has a q-edge on an own link that searches do not read";
		else if (tally->singles != 1)
			problem = "is not listed exactly once";
		else if (tally->beyond_summary)
			problem = "is beyond what its SRID's tuple allows for";
		else if (against_heap && !tally->in_table)
			problem = "is in the index, but should not be";
		if (problem != NULL && ItemPointerGetBlockNumber(&row) < nblocks &&
			table_index_fetch_tuple_check(checker->heap, &row, checker->snapshot, NULL))
			row_damaged(checker, tally->row, tally->seen_at, problem);
	}
}

void
pmr_check_entries(Relation heap, Relation index, bool against_heap)
{
	PmrReadState read;

	/* A hash table may be only half full. */
	double needed = Max(heap->rd_rel->reltuples, 0) * sizeof(RowTally) * 2;
	Checker checker = {.visitor = {.read = &read, .node = check_node, .chain = check_chain},
					   .heap = heap,
					   .columns = pmr_columns_create(index),
					   .snapshot = RegisterSnapshot(GetLatestSnapshot()),
					   .on_standby = RecoveryInProgress(),
					   .passes = 1 + needed / (maintenance_work_mem * 1024.0)};

	pmr_read_begin(&read, index, NULL, 0);
	pmr_row_init(&checker.row, pmr_index_space(index));
	for (checker.pass = 0; checker.pass < checker.passes; checker.pass++)
	{
		checker.tallies = tallies_create(CurrentMemoryContext, FIRST_TALLIES, NULL);
		walk_index(&checker);
		if (against_heap)
			scan_table(&checker);
		check_tallies(&checker, against_heap);
		tallies_destroy(checker.tallies);
	}
	pmr_read_end(&read);
	UnregisterSnapshot(checker.snapshot);
}
