/*
 * screen.c
 *	  Fetching a row, and working out the values that were indexed for it.
 */
#include "postgres.h"

#include "access/relscan.h"
#include "access/table.h"
#include "access/tableam.h"
#include "catalog/index.h"
#include "executor/executor.h"

#include "am/screen.h"
#include "search/recheck.h"

struct PmrScreener
{
	Relation table;
	Snapshot snapshot;
	IndexFetchTableData *fetch;
	TupleTableSlot *slot;
	IndexInfo *info;
	EState *estate; /* for an index on an expression */
	PmrShape shape;
};

PmrScreener *
pmr_screener_create(IndexScanDesc desc, MemoryContext context)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	PmrScreener *screener = palloc(sizeof(PmrScreener));

	screener->table = table_open(desc->indexRelation->rd_index->indrelid, NoLock);
	screener->snapshot = desc->xs_snapshot;
	screener->fetch = table_index_fetch_begin(screener->table);
	screener->slot = table_slot_create(screener->table, NULL);
	screener->info = BuildIndexInfo(desc->indexRelation);
	screener->estate = CreateExecutorState();
	GetPerTupleExprContext(screener->estate)->ecxt_scantuple = screener->slot;
	pmr_shape_init(&screener->shape);
	MemoryContextSwitchTo(caller);
	return screener;
}

void
pmr_screener_end(PmrScreener *screener)
{
	FreeExecutorState(screener->estate);
	ExecDropSingleTupleTableSlot(screener->slot);
	table_index_fetch_end(screener->fetch);
	table_close(screener->table, NoLock);
}

bool
pmr_screener_passes(PmrScreener *screener, ScanKey key, PmrQuery *query, ItemPointerData row)
{
	bool call_again = false;
	MemoryContext caller;
	Datum values[INDEX_MAX_KEYS];
	bool nulls[INDEX_MAX_KEYS];
	int column = key->sk_attno - 1;
	bool passes;

	if (!table_index_fetch_tuple(screener->fetch, &row, screener->snapshot, screener->slot,
								 &call_again, NULL))
		return false;
	ResetPerTupleExprContext(screener->estate);
	caller = MemoryContextSwitchTo(GetPerTupleMemoryContext(screener->estate));
	FormIndexDatum(screener->info, screener->slot, screener->estate, values, nulls);
	if (nulls[column] || (key->sk_flags & SK_ISNULL))
		passes = key->sk_flags & (nulls[column] ? SK_SEARCHNULL : SK_SEARCHNOTNULL);
	else if (query != NULL && query->test.lossy)
		passes = pmr_screen(query, values[column], &screener->shape);
	else
		passes = DatumGetBool(
			FunctionCall2Coll(&key->sk_func, key->sk_collation, values[column], key->sk_argument));
	MemoryContextSwitchTo(caller);
	return passes;
}
