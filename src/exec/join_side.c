/*
 * join_side.c
 *	  The rows of one side of a join.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "executor/executor.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "exec/join_side.h"
#include "search/recheck.h"

typedef struct RowEntry
{
	ItemPointerData row;
	char status; /* simplehash's */
	PmrJoinRow *known;
} RowEntry;

#define SH_PREFIX pmr_join_rows
#define SH_ELEMENT_TYPE RowEntry
#include "storage/rowhash.h"

/* About what a processor's own cache holds. */
#define FIRST_ALLOWANCE (1024 * 1024UL)
#define ALLOWANCE_GROWTH 4

/* The rows that the hash table has room for at first. */
#define FIRST_TABLE_ROWS 128

/* Small enough that the memory in use stays close to what is asked for. */
#define MAX_ALLOCATION_BLOCK (64 * 1024UL)

/* A toasted shape is kept only if its geometry is at most this part of the allowance. */
#define LARGE_SHAPE_SHARE 8

/* As a row's refusals: its shape is never to be kept. */
#define NEVER_KEPT PG_UINT32_MAX

/* Detoasting so much takes about as long as one search of the q-edges. */
#define BYTES_READ_PER_SEARCH (32 * 1024)

/*
 * A wide row can have even a point toasted.  No lone point takes this many bytes, so none
 * counts as large; a search for deferred rows would pass it over.
 */
#define MIN_LARGE_SIZE 128

/*
 * Keeping rows pays if at least one in ROWS_PER_HIT is wanted again.  If not, ROWS_TO_SKIP times
 * as many as were kept are transient, and then keeping is tried again.
 */
#define ROWS_PER_HIT 8
#define ROWS_TO_SKIP 16

void
pmr_side_init(PmrJoinSide *side, ScanState *node, const PmrSidePlan *plan, int first_column,
			  PmrTest test)
{
	*side = (PmrJoinSide){.node = node,
						  .test = test,
						  .filter = ExecInitQual(plan->filter, &node->ps),
						  .indexed = ExecInitExpr(plan->indexed, &node->ps),
						  .first_column = first_column,
						  .ncolumns = plan->ncolumns,
						  .nkept = plan->nkept};
}

static const Var *
column_of(const PmrJoinSide *side, int number)
{
	List *columns = ((CustomScan *) side->node->ps.plan)->custom_scan_tlist;

	return castNode(Var, list_nth_node(TargetEntry, columns, side->first_column + number)->expr);
}

static inline Size
row_size(const PmrJoinSide *side)
{
	return offsetof(PmrJoinRow, columns) + side->nkept * sizeof(NullableDatum);
}

void
pmr_side_open(PmrJoinSide *side, Oid index, Size index_memory, Size row_memory)
{
	EState *estate = side->node->ps.state;
	Index rti = column_of(side, 0)->varno;
	Relation table = ExecOpenScanRelation(estate, rti, estate->es_top_eflags);

	side->attributes = palloc(side->ncolumns * sizeof(AttrNumber));
	for (int i = 0; i < side->ncolumns; i++)
		side->attributes[i] = column_of(side, i)->varattno;

	pmr_fetcher_open(&side->fetcher, estate, rti, index,
					 table_slot_create(table, &estate->es_tupleTable));
	if (side->nkept == 0 && side->filter == NULL)
		pmr_fetcher_use_map(&side->fetcher);
	pmr_read_begin(&side->read, side->fetcher.index, estate->es_snapshot, index_memory);
	side->search = pmr_search_create(&side->read);
	pmr_query_init(&side->query);
	pmr_shape_init(&side->large_shape);
	side->transient = palloc(row_size(side));

	side->memory =
		AllocSetContextCreate(CurrentMemoryContext, "pmr join rows", ALLOCSET_DEFAULT_MINSIZE,
							  ALLOCSET_DEFAULT_INITSIZE, MAX_ALLOCATION_BLOCK);
	side->max_allowance = row_memory;
	side->allowance = Min(row_memory, FIRST_ALLOWANCE);
	side->table_rows = Max(table->rd_rel->reltuples, 0);
	pmr_side_forget(side);
}

void
pmr_side_close(PmrJoinSide *side)
{
	if (side->fetcher.index == NULL)
		return;
	pmr_read_end(&side->read);
	pmr_fetcher_close(&side->fetcher);
}

void
pmr_side_unpin(PmrJoinSide *side)
{
	if (side->fetcher.index == NULL)
		return;
	ExecClearTuple(side->fetcher.slot);
	ItemPointerSetInvalid(&side->in_slot);
	side->latest = NULL;
	pmr_read_unpin(&side->read);
	pmr_fetcher_unpin(&side->fetcher);
}

static void
set_keeping(PmrJoinSide *side, bool keeps)
{
	/* Without kept rows, it pays to fetch each batch in the table's order. */
	side->search->tree_order = keeps;
}

void
pmr_side_forget(PmrJoinSide *side)
{
	MemoryContextReset(side->memory);
	side->rows = pmr_join_rows_create(side->memory, FIRST_TABLE_ROWS, NULL);
	side->latest = NULL;
	memset(side->recent, 0, sizeof(side->recent));
	side->hits = 0;
	ItemPointerSetInvalid(&side->large_row);
	set_keeping(side, side->unkept == 0);
}

void
pmr_side_keep_nothing(PmrJoinSide *side)
{
	side->unkept = PG_INT64_MAX;
	pmr_side_forget(side);
}

/*
 * Called when the allowance is used up.  If more rows have been read than the table has, some
 * were forgotten too soon, so the allowance grows.  If it cannot, toasted shapes are read more
 * sparingly, since they would be read again and again.  Unless it has grown, all rows are
 * forgotten, and if few of them were wanted twice, the next ones are not kept.
 */
static void
make_room(PmrJoinSide *side)
{
	bool rereading = side->reads > side->table_rows;

	if (rereading && side->allowance < side->max_allowance)
	{
		side->allowance = Min(ALLOWANCE_GROWTH * side->allowance, side->max_allowance);
		return;
	}
	side->thrashing |= rereading;
	if (side->may_skip && side->hits * ROWS_PER_HIT < side->rows->members)
		side->unkept = (int64) side->rows->members * ROWS_TO_SKIP;
	pmr_side_forget(side);
}

/* Puts the first so many of the row's columns in the scan tuple, unless it is not visible. */
static inline bool
load(PmrJoinSide *side, const ItemPointerData *tid, int count)
{
	TupleTableSlot *tuple = side->node->ss_ScanTupleSlot;

	if (!pmr_same_row(&side->in_slot, tid))
	{
		ItemPointerSetInvalid(&side->in_slot);
		if (!pmr_fetch(&side->fetcher, tid))
			return false;
		side->in_slot = *tid;
	}
	for (int i = 0, column = side->first_column; i < count; i++, column++)
		tuple->tts_values[column] =
			slot_getattr(side->fetcher.slot, side->attributes[i], &tuple->tts_isnull[column]);
	return true;
}

/* Puts all the columns of a row that is known to be visible in the scan tuple. */
static void
load_visible(PmrJoinSide *side, const PmrJoinRow *row)
{
	if (!load(side, &row->tid, side->ncolumns))
		elog(ERROR, "failed to fetch a visible row again");
}

/*
 * Marks the row as passing, and takes its output columns from the scan tuple.  A transient row's
 * values are not copied, as it stays in its slot.
 */
static inline void
take_columns(PmrJoinSide *side, PmrJoinRow *row)
{
	TupleTableSlot *tuple = side->node->ss_ScanTupleSlot;

	for (int i = 0, column = side->first_column; i < side->nkept; i++, column++)
	{
		Form_pg_attribute attribute = TupleDescAttr(tuple->tts_tupleDescriptor, column);

		row->columns[i].value = tuple->tts_values[column];
		row->columns[i].isnull = tuple->tts_isnull[column];
		if (!attribute->attbyval && !row->columns[i].isnull && row != side->transient)
		{
			MemoryContext caller = MemoryContextSwitchTo(side->memory);

			row->columns[i].value = datumCopy(row->columns[i].value, false, attribute->attlen);
			MemoryContextSwitchTo(caller);
		}
	}
	row->passes = PMR_YES;
}

/*
 * Looks in the hash table, and otherwise makes a new row, kept or transient, and finds out
 * whether it is visible.  The table's conditions are not run yet, because the row may have to be
 * screened first.
 */
PmrJoinRow *
pmr_side_find_row(PmrJoinSide *side, const ItemPointerData *tid)
{
	PmrJoinRow *row = side->transient;

	if (side->unkept == 0 && side->grew &&
		MemoryContextMemAllocated(side->memory, false) > side->allowance)
		make_room(side);
	side->grew = false;

	if (side->unkept == 0)
	{
		bool found;
		RowEntry *entry = pmr_join_rows_insert(side->rows, *tid, &found);

		side->hits += found;
		if (!found)
			entry->known = MemoryContextAlloc(side->memory, row_size(side));
		row = *pmr_recent_row(side, tid) = entry->known;
		if (found)
			return side->latest = row;
		side->grew = true;
	}
	else if (--side->unkept == 0)
		set_keeping(side, true);

	side->reads++;
	row->tid = *tid;
	row->refusals = 0;
	row->shape = NULL;
	row->passes = pmr_is_surely_visible(&side->fetcher, tid) || load(side, tid, side->nkept)
					  ? PMR_MAYBE
					  : PMR_NO;
	if (row->passes == PMR_MAYBE && side->filter == NULL)
		take_columns(side, row);
	return side->latest = row;
}

bool
pmr_side_run_filter(PmrJoinSide *side, PmrJoinRow *row)
{
	load_visible(side, row);
	row->passes = PMR_NO;
	if (!ExecQualAndReset(side->filter, side->node->ps.ps_ExprContext))
		return false;
	take_columns(side, row);
	return true;
}

Datum
pmr_side_geometry(PmrJoinSide *side, const PmrJoinRow *row, ExprContext *context, bool *isnull)
{
	load_visible(side, row);
	return ExecEvalExprSwitchContext(side->indexed, context, isnull);
}

/* The geometry of a row that the index has found by its coordinates, and so cannot be NULL. */
static Datum
require_geometry(PmrJoinSide *side, const PmrJoinRow *row)
{
	bool isnull;
	Datum geometry = pmr_side_geometry(side, row, side->node->ps.ps_ExprContext, &isnull);

	if (isnull)
		pmr_damaged(side->fetcher.index, ItemPointerGetBlockNumber(&side->read.found),
					"A row has a geometry in the index, but not in the table.");
	return geometry;
}

/*
 * How many times a row's shape is to be refused, so that the row is settled from its q-edges,
 * before it is read and kept.  When rows may not stay long, a toasted shape is read only once
 * those searches have taken as long as reading it would.  That is at most twice the work of the
 * better way.
 */
static uint32
refusals_for(const PmrJoinSide *side, const PmrJoinRow *row, Datum geometry)
{
	Size size;

	if (!pmr_is_toasted(geometry))
		return 0;
	size = toast_raw_datum_size(geometry);
	if (size < MIN_LARGE_SIZE)
		return 0;
	if (size > side->max_allowance / LARGE_SHAPE_SHARE || row == side->transient)
		return NEVER_KEPT;
	return side->thrashing ? size / BYTES_READ_PER_SEARCH : 0;
}

const PmrShape *
pmr_side_kept_shape(PmrJoinSide *side, PmrJoinRow *row)
{
	Datum geometry;
	PmrShape *shape = &side->large_shape;

	if (row->shape != NULL)
		return row->shape;
	if (pmr_row_is_large(row))
	{
		if (row->refusals == NEVER_KEPT || --row->refusals > 0)
			return NULL;
		geometry = require_geometry(side, row);
	}
	else
	{
		geometry = require_geometry(side, row);
		row->refusals = refusals_for(side, row, geometry);
		if (pmr_row_is_large(row))
			return NULL;
	}

	if (row == side->transient)
		ItemPointerSetInvalid(&side->large_row);
	else
	{
		MemoryContext caller = MemoryContextSwitchTo(side->memory);

		shape = palloc(sizeof(PmrShape));
		pmr_shape_init(shape);
		MemoryContextSwitchTo(caller);
		side->grew = true;
	}
	pmr_read_for_test(shape, geometry, &side->test);
	return row->shape = shape;
}

const PmrShape *
pmr_side_shape(PmrJoinSide *side, PmrJoinRow *row)
{
	if (pmr_side_kept_shape(side, row) != NULL)
		return row->shape;
	if (!pmr_same_row(&side->large_row, &row->tid))
	{
		ItemPointerSetInvalid(&side->large_row);
		pmr_read_for_test(&side->large_shape, require_geometry(side, row), &side->test);
		side->large_row = row->tid;
	}
	return &side->large_shape;
}
