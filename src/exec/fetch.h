/*
 * fetch.h
 *	  Fetching the rows that an index has found, as index_getnext_slot() would.
 *
 * Fetching a row from a page in memory is mostly waiting for the processor's cache: for the
 * page's header, then its line pointer, then the tuple.  When the next rows are known, the
 * fetcher pins a few of their pages at once and asks for all those bytes early, so that the
 * waits overlap.  It does so only for heap tables.
 */
#ifndef PMR_FETCH_H
#define PMR_FETCH_H

#include "access/tableam.h"
#include "nodes/execnodes.h"
#include "pgstat.h"
#include "search/match.h"

/* With the slot's pin and the index's, these fit in a backend's quick array of eight pins. */
#define PMR_PAGES_AHEAD 5

typedef struct PmrFetcher
{
	Relation index;
	Relation table;
	Snapshot snapshot;
	TupleTableSlot *slot;
	IndexFetchTableData *fetch; /* NULL for a heap table */
	bool trusts_all_visible;	/* a row on an all-visible page needs no further test */

	/* The pinned pages are those from "current" to "npages", in the order they are wanted. */
	int current;
	int npages;
	BlockNumber pages[PMR_PAGES_AHEAD];
	Buffer buffers[PMR_PAGES_AHEAD];
} PmrFetcher;

/*
 * Opens the index of range table entry rti, whose rows will go in the slot.  Under
 * SERIALIZABLE, the whole index is locked against conflicting writes.
 */
extern void pmr_fetcher_open(PmrFetcher *fetcher, EState *estate, Index rti, Oid index,
							 TupleTableSlot *slot);
extern void pmr_fetcher_close(PmrFetcher *fetcher);

/* Puts the row's visible version in the slot, if it has one. */
extern bool pmr_fetch(PmrFetcher *fetcher, const ItemPointerData *tid);

/* The slow path of pmr_fetch_ahead(). */
extern void pmr_pin_pages(PmrFetcher *fetcher, const PmrMatch *rows, int count);

/* Returns the page's place among the pinned ones, or -1. */
static inline int
pmr_find_pinned(const PmrFetcher *fetcher, const ItemPointerData *row)
{
	for (int i = fetcher->current; i < fetcher->npages; i++)
	{
		if (fetcher->pages[i] == ItemPointerGetBlockNumberNoCheck(row))
			return i;
	}
	return -1;
}

/*
 * A hint that the row last taken from the batch will be fetched now, and the rest of the
 * batch after it.
 */
static inline void
pmr_fetch_ahead(PmrFetcher *fetcher, const PmrBatch *batch)
{
	const PmrMatch *rows = &batch->matches[batch->next - 1];

	if (fetcher->fetch == NULL && pmr_find_pinned(fetcher, &rows->row) < 0)
		pmr_pin_pages(fetcher, rows, batch->count - batch->next + 1);
}

#endif
