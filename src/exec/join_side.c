/*
 * join_side.c
 *	  The rows of one side of a tree join.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/tableam.h"
#include "executor/executor.h"
#include "pgstat.h"
#include "storage/predicate.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "exec/join_side.h"

typedef struct RowEntry
{
	ItemPointerData row;
	char status;
	PmrJoinRow *known;
} RowEntry;

#define SH_PREFIX pmr_join_rows
#define SH_ELEMENT_TYPE RowEntry
#include "storage/rowhash.h"

/* Small enough that the memory in use stays close to what is asked for. */
#define MAX_ALLOCATION_BLOCK (64 * 1024UL)

/* noutput counts both sides' output columns. */
void
pmr_side_open(PmrJoinSide *side, ScanState *node, Index rti, Oid index, int noutput)
{
	EState *estate = node->ps.state;
	List *columns = ((CustomScan *) node->ps.plan)->custom_scan_tlist;
	Relation table = ExecOpenScanRelation(estate, rti, estate->es_top_eflags);
	ListCell *cell;

	side->node = node;
	side->index = index_open(index, exec_rt_fetch(rti, estate)->rellockmode);
	side->fetch = table_index_fetch_begin(table);
	side->slot = table_slot_create(table, &estate->es_tupleTable);
	pmr_read_begin(&side->read, side->index, estate->es_snapshot, PMR_JOIN_INDEX_MEMORY);
	PredicateLockRelation(side->index, estate->es_snapshot);
	pgstat_count_index_scan(side->index);

	side->positions = palloc(list_length(columns) * sizeof(int));
	side->attributes = palloc(list_length(columns) * sizeof(AttrNumber));
	foreach(cell, columns)
	{
		const Var *column = (const Var *) ((TargetEntry *) lfirst(cell))->expr;

		if (column->varno != rti)
			continue;
		side->positions[side->ncolumns] = foreach_current_index(cell);
		side->attributes[side->ncolumns++] = column->varattno;
		side->noutput += foreach_current_index(cell) < noutput;
	}
	side->memory =
		AllocSetContextCreate(CurrentMemoryContext, "pmr join rows", 0, 8192, MAX_ALLOCATION_BLOCK);
	pmr_side_forget(side);
}

void
pmr_side_close(PmrJoinSide *side)
{
	ExecClearTuple(side->slot);
	table_index_fetch_end(side->fetch);
	pmr_read_end(&side->read);
	index_close(side->index, NoLock);
}

void
pmr_side_forget(PmrJoinSide *side)
{
	MemoryContextReset(side->memory);
	side->rows = pmr_join_rows_create(side->memory, 128, NULL);
	memset(side->current, 0, sizeof(side->current));
	ItemPointerSetInvalid(&side->in_slot);
}

/* Puts all of this table's columns in the scan tuple.  Returns false if the row is not visible. */
static bool
load(PmrJoinSide *side, ItemPointerData tid)
{
	TupleTableSlot *tuple = side->node->ss_ScanTupleSlot;

	if (memcmp(&side->in_slot, &tid, sizeof(tid)) != 0)
	{
		ItemPointerData version = tid;
		bool call_again = false;

		ItemPointerSetInvalid(&side->in_slot);
		if (!table_index_fetch_tuple(side->fetch, &version, side->node->ps.state->es_snapshot,
									 side->slot, &call_again, NULL))
			return false;
		pgstat_count_heap_fetch(side->index);
		side->in_slot = tid;
	}
	for (int i = 0; i < side->ncolumns; i++)
		tuple->tts_values[side->positions[i]] =
			slot_getattr(side->slot, side->attributes[i], &tuple->tts_isnull[side->positions[i]]);
	return true;
}

/* The same, for a row that is known to pass. */
void
pmr_side_load(PmrJoinSide *side, const PmrJoinRow *row)
{
	if (!load(side, row->tid))
		elog(ERROR, "failed to fetch a visible row again");
}

PmrJoinRow *
pmr_side_row(PmrJoinSide *side, ItemPointerData tid)
{
	TupleTableSlot *tuple = side->node->ss_ScanTupleSlot;
	bool found;
	RowEntry *entry = pmr_join_rows_insert(side->rows, tid, &found);
	PmrJoinRow *row;
	MemoryContext caller;

	if (found)
		return entry->known;
	row = entry->known = MemoryContextAlloc(
		side->memory, offsetof(PmrJoinRow, columns) + side->noutput * sizeof(NullableDatum));
	row->tid = tid;
	row->shape = NULL;
	row->passes = load(side, tid) && ExecQualAndReset(side->filter, side->node->ps.ps_ExprContext);

	caller = MemoryContextSwitchTo(side->memory);
	for (int i = 0; row->passes && i < side->noutput; i++)
	{
		int position = side->positions[i];
		Form_pg_attribute attribute = TupleDescAttr(tuple->tts_tupleDescriptor, position);

		row->columns[i] = (NullableDatum){0, tuple->tts_isnull[position]};
		if (!row->columns[i].isnull)
			row->columns[i].value =
				datumCopy(tuple->tts_values[position], attribute->attbyval, attribute->attlen);
	}
	MemoryContextSwitchTo(caller);
	return row;
}

/* For a row that has a box, and so a regular shape. */
const PmrShape *
pmr_side_read_shape(PmrJoinSide *side, PmrJoinRow *row)
{
	ExprContext *context = side->node->ps.ps_ExprContext;
	MemoryContext caller = MemoryContextSwitchTo(side->memory);
	PmrShape *shape = palloc(sizeof(PmrShape));
	Datum geometry;
	bool isnull;

	pmr_shape_init(shape);
	MemoryContextSwitchTo(caller);
	pmr_side_load(side, row);
	MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	geometry = ExecEvalExpr(side->geometry, context, &isnull);
	if (!isnull)
		pmr_shape_read(shape, geometry);
	MemoryContextSwitchTo(caller);
	ResetExprContext(context);

	if (shape->class != PMR_SHAPE_REGULAR)
		pmr_damaged(side->index, ItemPointerGetBlockNumber(&side->read.found),
					"A row has a box in the index, but not in the table.");
	row->shape = shape;
	return shape;
}
