/*
 * fetch.h
 *	  Fetching the rows that an index has found, as index_getnext_slot() would.
 */
#ifndef PMR_FETCH_H
#define PMR_FETCH_H

#include "access/tableam.h"
#include "nodes/execnodes.h"
#include "pgstat.h"

typedef struct PmrFetcher
{
	Relation index;
	Snapshot snapshot;
	IndexFetchTableData *fetch;
	TupleTableSlot *slot;
} PmrFetcher;

/*
 * Opens the index of range table entry rti, whose rows will go in the slot.  Under
 * SERIALIZABLE, the whole index is locked against conflicting writes.
 */
extern void pmr_fetcher_open(PmrFetcher *fetcher, EState *estate, Index rti, Oid index,
							 TupleTableSlot *slot);
extern void pmr_fetcher_close(PmrFetcher *fetcher);

/* Puts the row's visible version in the slot, if it has one. */
static inline bool
pmr_fetch(PmrFetcher *fetcher, ItemPointerData row)
{
	bool call_again = false;

	pgstat_count_index_tuples(fetcher->index, 1);
	if (!table_index_fetch_tuple(fetcher->fetch, &row, fetcher->snapshot, fetcher->slot,
								 &call_again, NULL))
		return false;
	pgstat_count_heap_fetch(fetcher->index);
	return true;
}

#endif
