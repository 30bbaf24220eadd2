/*
 * fetch.h
 *	  Fetching the rows that an index has found, as index_getnext_slot() would.
 *
 * Fetching a row from a page in memory is mostly waiting for the processor's cache: for the
 * page's header, then its line pointer, then the tuple.  When the next rows are known, the
 * fetcher pins a few of their pages at once and asks for all those bytes early, so that the
 * waits overlap.  And a row of which no column is needed is often known to be visible from
 * the visibility map alone.  Both are done only for heap tables.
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

	/* For the visibility map. */
	XLogRecPtr
		opened_at; /* the end of WAL before the index was read; invalid if the map is unused */
	Buffer map_buffer;
	bool skipping; /* the map showed the last row to be visible, so do not pin pages ahead */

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

/* Clears the slot, gives up all pins, and closes the index, whose lock is kept. */
extern void pmr_fetcher_close(PmrFetcher *fetcher);

/* Gives up all pins but the slot's.  Fetching may go on afterwards. */
extern void pmr_fetcher_unpin(PmrFetcher *fetcher);

/* Puts the row's visible version in the slot, if it has one. */
extern bool pmr_fetch(PmrFetcher *fetcher, const ItemPointerData *tid);

/*
 * Lets pmr_is_surely_visible() use the visibility map, where that is safe.  Call it before the
 * index is read.
 */
extern void pmr_fetcher_use_map(PmrFetcher *fetcher);

/* The slow path of pmr_is_surely_visible(). */
extern bool pmr_map_vouches_for(PmrFetcher *fetcher, const ItemPointerData *row);

/* Whether a row that the index has found is known to be visible without fetching it. */
static inline bool
pmr_is_surely_visible(PmrFetcher *fetcher, const ItemPointerData *row)
{
	return !XLogRecPtrIsInvalid(fetcher->opened_at) && pmr_map_vouches_for(fetcher, row);
}

/*
 * A hint that the row last taken from the batch will be fetched now, and the rest of the
 * batch after it.
 */
extern void pmr_fetch_ahead(PmrFetcher *fetcher, const PmrBatch *batch);

#endif
