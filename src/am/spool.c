/*
 * spool.c
 *	  Rows into units, and units into and out of a tuplesort.
 *
 * A sort tuple has the anchor's sort key, and a bytea holding the unit's entries as leaf
 * tuples.  The row's box is left out if it can be made again from the edges, which makes the
 * tuple of a short line a quarter smaller.  write/load.h says what units and anchors are.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "am/spool.h"
#include "compat.h"
#include "quadtree/grid.h"
#include "storage/columns.h"
#include "storage/page.h"

/*
 * A larger row is cut into a unit for each run and each polygon.  Each is sorted by its
 * own anchor, so the loader need not hold the whole row in memory.
 */
#define MAX_WHOLE_ROW_VERTICES 256

/* The columns of a sort tuple. */
#define ANCHOR_COLUMN 1
#define UNIT_COLUMN 2
#define HASH_COLUMN 3 /* only with key columns; it is sorted on first */

/* The start of the bytea.  The leaf tuples follow it. */
typedef struct UnitHeader
{
	int32 vl_len_;
	int16 link;
	bool box_left_out;
	PmrSummary summary;
} UnitHeader;

/* The state of a scan of the table. */
typedef struct Filler
{
	PmrSpool *spool;
	int version; /* of the index's format */
	PmrColumns *columns;
	TupleTableSlot *slot;
	PmrRow row;
	StringInfoData bytes;
} Filler;

void
pmr_spool_begin(PmrSpool *spool, Relation index, int memory_kb, SortCoordinate coordinate)
{
	bool keyed = pmr_has_key_columns(index);
	TupleDesc descriptor = CreateTemplateTupleDesc(keyed ? HASH_COLUMN : UNIT_COLUMN);
	AttrNumber order[] = {keyed ? HASH_COLUMN : ANCHOR_COLUMN, ANCHOR_COLUMN};
	Oid less[] = {Int8LessOperator, Int8LessOperator};
	Oid collations[] = {InvalidOid, InvalidOid};
	bool nulls_first[] = {false, false};

	/* Plain storage keeps the long header, and so the alignment of what follows it. */
	TupleDescInitEntry(descriptor, ANCHOR_COLUMN, "anchor", INT8OID, -1, 0);
	TupleDescInitEntry(descriptor, UNIT_COLUMN, "unit", BYTEAOID, -1, 0);
	TupleDescAttr(descriptor, UNIT_COLUMN - 1)->attstorage = TYPSTORAGE_PLAIN;
	pmr_attribute_changed(descriptor, UNIT_COLUMN - 1);
	if (keyed)
		TupleDescInitEntry(descriptor, HASH_COLUMN, "hash", INT8OID, -1, 0);

	spool->slot = MakeSingleTupleTableSlot(descriptor, &TTSOpsMinimalTuple);
	spool->sort = tuplesort_begin_heap(descriptor, keyed ? 2 : 1, order, less, collations,
									   nulls_first, memory_kb, coordinate, TUPLESORT_NONE);
}

void
pmr_spool_end(PmrSpool *spool)
{
	ExecDropSingleTupleTableSlot(spool->slot);
	tuplesort_end(spool->sort);
}

/* The least corner of the row's box if the unit has that, or else of its edges' box. */
static PmrPoint
anchor_of(const PmrEntries *single, const PmrEntries *edges, int start, int end)
{
	PmrBox box = PMR_NO_BOX;

	if (single != NULL && single->count > 0)
		return single->nvertices > 0 ? single->vertices[0] : (PmrPoint){0, 0};
	for (int i = start; i < end; i++)
	{
		PmrBox run = pmr_entry_box(edges, &edges->items[i]);

		pmr_box_add_box(&box, &run);
	}
	return box.min;
}

static inline PmrBox
box_from_edges(const PmrEntries *edges)
{
	PmrBox box = pmr_box_of(edges->vertices, edges->nvertices);

	return pmr_box_to_float4(&box);
}

/* Whether a row's box is the one that its edges give, down to the signs of zeros. */
static inline bool
box_follows_from_edges(const PmrRow *row)
{
	PmrBox box;

	if (row->single.nvertices == 0)
		return false;
	box = box_from_edges(&row->edges);
	/* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison) */
	return memcmp(&box, row->single.vertices, sizeof(box)) == 0;
}

static void
append_entries(StringInfo bytes, const PmrEntries *list, int start, int end)
{
	enlargeStringInfo(bytes, Min(pmr_entries_space(list, start, end), MaxAllocSize));
	for (int i = start; i < end; i++)
		bytes->len += pmr_entry_encode(list, i, bytes->data + bytes->len)->header.size;
}

/* Adds a unit to the sort: the row's box or bare row, unless NULL, and a range of its edges. */
static void
put_unit(Filler *filler, const PmrEntries *single, int start, int end)
{
	PmrRow *row = &filler->row;
	StringInfo bytes = &filler->bytes;
	TupleTableSlot *slot = filler->slot;
	bool box_left_out = single != NULL && end > start && box_follows_from_edges(row);

	CHECK_FOR_INTERRUPTS();
	*(UnitHeader *) bytes->data =
		(UnitHeader){.link = row->link, .box_left_out = box_left_out, .summary = row->summary};
	bytes->len = sizeof(UnitHeader);
	if (single != NULL && !box_left_out)
		append_entries(bytes, single, 0, single->count);
	append_entries(bytes, &row->edges, start, end);
	SET_VARSIZE(bytes->data, bytes->len);

	ExecClearTuple(slot);
	slot->tts_values[ANCHOR_COLUMN - 1] =
		Int64GetDatum(pmr_sort_key(anchor_of(single, &row->edges, start, end)));
	slot->tts_values[UNIT_COLUMN - 1] = PointerGetDatum(bytes->data);
	slot->tts_isnull[ANCHOR_COLUMN - 1] = slot->tts_isnull[UNIT_COLUMN - 1] = false;
	tuplesort_puttupleslot(filler->spool->sort, ExecStoreVirtualTuple(slot));
	filler->spool->counts.units++;
}

/* Whether the row's box holds its edges.  Those of a stand-in or a geography may leave it. */
static bool
box_anchors_edges(const PmrRow *row)
{
	PmrBox box = pmr_entry_box(&row->single, &row->single.items[0]);

	return row->sphere == NULL && pmr_box_contains(&box, &row->shape.box);
}

/*
 * Adds one row of the table to the sort.  A small row whose box holds its edges is one unit, as
 * is a lone point or a bare row.  Any other is a unit for its box, and one for each run or
 * group.
 */
static void
put_row(Relation index, ItemPointer tid, Datum *values, bool *isnull, bool is_alive, void *arg)
{
	Filler *filler = arg;
	PmrRow *row = &filler->row;
	int spatial = filler->columns->spatial;

	pmr_row_read(row, tid, values[spatial], isnull[spatial], filler->version);
	if (pmr_has_key_columns(index))
	{
		filler->slot->tts_values[HASH_COLUMN - 1] =
			Int64GetDatum(pmr_row_key_hash(filler->columns, values, isnull));
		filler->slot->tts_isnull[HASH_COLUMN - 1] = false;
	}
	filler->spool->counts.index_rows++;
	if (row->summary.flags & PMR_HAS_LONE_POINTS)
		filler->spool->counts.lone_points++;
	else
		filler->spool->counts.shape_vertices += row->edges.nvertices;
	if (row->single.count == 0 || row->edges.count == 0 ||
		(row->edges.nvertices <= MAX_WHOLE_ROW_VERTICES && box_anchors_edges(row)))
	{
		put_unit(filler, &row->single, 0, row->edges.count);
		return;
	}
	put_unit(filler, &row->single, 0, 0);
	for (int start = 0, end; start < row->edges.count; start = end)
	{
		end = pmr_entries_group_end(&row->edges, start);
		put_unit(filler, NULL, start, end);
	}
}

void
pmr_spool_fill(PmrSpool *spool, Relation heap, Relation index, IndexInfo *info, TableScanDesc scan,
			   bool report_progress)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "pmr rows", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Filler filler = {
		.spool = spool,
		.version = pmr_index_version(index),
		.columns = pmr_columns_create(index),
		.slot = MakeSingleTupleTableSlot(spool->slot->tts_tupleDescriptor, &TTSOpsVirtual)};

	pmr_row_init(&filler.row, pmr_index_space(index));
	initStringInfo(&filler.bytes);
	MemoryContextSwitchTo(caller);
	spool->counts.heap_rows =
		table_index_build_scan(heap, index, info, true, report_progress, put_row, &filler, scan);
	MemoryContextDelete(context);
}

/*
 * Points stay lone only if they are at least as many as the other rows' vertices.  A search of
 * the boxes then reads at most about twice as much as if every point had one.  The counts are
 * known only after the scan, so the boxes are added as the units leave the sort.
 */
static inline bool
points_need_boxes(const PmrSpoolCounts *counts)
{
	return counts->shape_vertices > counts->lone_points;
}

void
pmr_spool_decode(const PmrSpool *spool, PmrUnit *unit)
{
	bool isnull;
	const UnitHeader *header =
		(const UnitHeader *) DatumGetPointer(slot_getattr(spool->slot, UNIT_COLUMN, &isnull));
	const char *end = (const char *) header + VARSIZE(header);

	unit->summary = header->summary;
	unit->link = header->link;
	pmr_entries_clear(&unit->single);
	pmr_entries_clear(&unit->edges);
	for (const char *next = (const char *) (header + 1); next < end;)
	{
		const PmrLeaf *tuple = (const PmrLeaf *) next;

		if (!pmr_entries_decode(tuple->kind <= PMR_ENTRY_BOX ? &unit->single : &unit->edges, tuple))
			elog(ERROR, "sorted pmr entry is not valid");
		next += tuple->header.size;
	}
	if (header->box_left_out)
	{
		PmrEntry *first = &unit->edges.items[0];
		PmrBox box = box_from_edges(&unit->edges);

		pmr_entries_add_box(&unit->single, &first->row, &box, first->flags & ~PMR_ENTRY_REVERSED);
	}
	else if ((unit->summary.flags & PMR_HAS_LONE_POINTS) && points_need_boxes(&spool->counts))
		pmr_box_lone_point(&unit->summary, &unit->single, &unit->edges);
	if (spool->slot->tts_tupleDescriptor->natts == HASH_COLUMN)
		pmr_set_row_key(&unit->single, &unit->edges,
						DatumGetInt64(slot_getattr(spool->slot, HASH_COLUMN, &isnull)));
	unit->anchor = anchor_of(&unit->single, &unit->edges, 0, unit->edges.count);
}
