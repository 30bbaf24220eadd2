/*
 * fetch.c
 *	  Opening an index and its table for one of our plan nodes.
 */
#include "postgres.h"

#include "access/genam.h"
#include "executor/executor.h"
#include "storage/predicate.h"

#include "exec/fetch.h"

void
pmr_fetcher_open(PmrFetcher *fetcher, EState *estate, Index rti, Oid index, TupleTableSlot *slot)
{
	/* An MVCC snapshot sees at most one version of a row, and none that is added later. */
	Assert(IsMVCCSnapshot(estate->es_snapshot));
	fetcher->index = index_open(index, exec_rt_fetch(rti, estate)->rellockmode);
	fetcher->snapshot = estate->es_snapshot;
	fetcher->fetch =
		table_index_fetch_begin(ExecOpenScanRelation(estate, rti, estate->es_top_eflags));
	fetcher->slot = slot;
	PredicateLockRelation(fetcher->index, fetcher->snapshot);
}

void
pmr_fetcher_close(PmrFetcher *fetcher)
{
	ExecClearTuple(fetcher->slot);
	table_index_fetch_end(fetcher->fetch);
	index_close(fetcher->index, NoLock);
}
