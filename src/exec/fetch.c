/*
 * fetch.c
 *	  Fetching rows for one of our plan nodes.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/heapam.h"
#include "access/visibilitymap.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "executor/executor.h"
#include "storage/bufmgr.h"
#include "storage/predicate.h"

#include "exec/fetch.h"

#ifdef __GNUC__
#define prefetch_memory(address) __builtin_prefetch(address)
#else
#define prefetch_memory(address) ((void) (address))
#endif

/* A tuple's header and first columns. */
#define PREFETCHED_BYTES 48

/* Tuples are prefetched so many rows ahead.  A processor can have only a few loads under way. */
#define ROWS_AHEAD 8

void
pmr_fetcher_open(PmrFetcher *fetcher, EState *estate, Index rti, Oid index, TupleTableSlot *slot)
{
	Snapshot snapshot = estate->es_snapshot;

	/* An MVCC snapshot sees at most one version of a row, and none that is added later. */
	Assert(IsMVCCSnapshot(snapshot));
	*fetcher = (PmrFetcher){.index = index_open(index, exec_rt_fetch(rti, estate)->rellockmode),
							.table = ExecOpenScanRelation(estate, rti, estate->es_top_eflags),
							.snapshot = snapshot,
							.slot = slot};
	if (fetcher->table->rd_tableam != GetHeapamTableAmRoutine())
		fetcher->fetch = table_index_fetch_begin(fetcher->table);

	/* A standby's snapshot may be older than the flag, and SERIALIZABLE must lock each row. */
	fetcher->trusts_all_visible = !snapshot->takenDuringRecovery && !IsolationIsSerializable();
	PredicateLockRelation(fetcher->index, snapshot);
}

/* Unpins the pages that come before this position among the pinned ones. */
static inline void
unpin_before(PmrFetcher *fetcher, int position)
{
	while (fetcher->current < position)
		ReleaseBuffer(fetcher->buffers[fetcher->current++]);
}

void
pmr_fetcher_unpin(PmrFetcher *fetcher)
{
	unpin_before(fetcher, fetcher->npages);
	if (BufferIsValid(fetcher->map_buffer))
		ReleaseBuffer(fetcher->map_buffer);
	fetcher->map_buffer = InvalidBuffer;
	if (fetcher->fetch != NULL)
		table_index_fetch_reset(fetcher->fetch);
}

void
pmr_fetcher_close(PmrFetcher *fetcher)
{
	ExecClearTuple(fetcher->slot);
	pmr_fetcher_unpin(fetcher);
	if (fetcher->fetch != NULL)
		table_index_fetch_end(fetcher->fetch);
	index_close(fetcher->index, NoLock);
}

void
pmr_fetcher_use_map(PmrFetcher *fetcher)
{
	if (fetcher->fetch == NULL && fetcher->trusts_all_visible && !RecoveryInProgress() &&
		RelationNeedsWAL(fetcher->table))
		fetcher->opened_at = GetXLogInsertRecPtr();
}

/*
 * An index-only scan may trust the map because VACUUM waits for its pin on the index's page.
 * We hold no such pin.  So after we have read a dead row's entry, VACUUM can remove the row
 * and mark its page all-visible, and the map would then vouch for a row that is not there.
 *
 * But setting a bit is logged, and advances the LSN of the map's page.  If that LSN is no
 * later than when we began, the bit has been set all along.  The table's page has then had
 * no dead row since before we read the index.  The lock keeps us from looking between the
 * setting of a bit and that of the LSN.
 */
bool
pmr_map_vouches_for(PmrFetcher *fetcher, const ItemPointerData *row)
{
	fetcher->skipping =
		VM_ALL_VISIBLE(fetcher->table, ItemPointerGetBlockNumber(row), &fetcher->map_buffer);
	if (!fetcher->skipping)
		return false;
	LockBuffer(fetcher->map_buffer, BUFFER_LOCK_SHARE);
	fetcher->skipping = BufferGetLSNAtomic(fetcher->map_buffer) <= fetcher->opened_at;
	LockBuffer(fetcher->map_buffer, BUFFER_LOCK_UNLOCK);
	return fetcher->skipping;
}

/* The position of the row's page among the pinned ones, or -1. */
static inline int
find_pinned(const PmrFetcher *fetcher, const ItemPointerData *row)
{
	for (int i = fetcher->current; i < fetcher->npages; i++)
	{
		if (fetcher->pages[i] == ItemPointerGetBlockNumberNoCheck(row))
			return i;
	}
	return -1;
}

/* For prefetching only.  It may be past the page's last line pointer, but is within the page. */
static inline ItemId
line_pointer(Page page, const ItemPointerData *row)
{
	OffsetNumber offset = ItemPointerGetOffsetNumberNoCheck(row);

	return PageGetItemId(page, Min(offset, MaxHeapTuplesPerPage));
}

/* The line pointer is read without a lock, which is harmless as it is only a hint. */
static inline void
prefetch_tuple(Page page, const ItemPointerData *row)
{
	const char *tuple = (char *) page + ItemIdGetOffset(line_pointer(page, row));

	prefetch_memory(tuple);
	prefetch_memory(tuple + PREFETCHED_BYTES);
}

/*
 * Replaces the pinned pages with the first few that the rows are on.  The first pass pins them,
 * and prefetches their headers and line pointers.  By the second those have had time to arrive,
 * so it prunes the pages, as any index scan would, and prefetches the first tuples.
 */
static void
pin_pages(PmrFetcher *fetcher, const PmrMatch *rows, int count)
{
	int ends[PMR_PAGES_AHEAD];
	int row = 0;

	unpin_before(fetcher, fetcher->npages);
	fetcher->current = fetcher->npages = 0;
	for (int i = 0; i < PMR_PAGES_AHEAD && row < count; i++)
	{
		BlockNumber blkno = ItemPointerGetBlockNumber(&rows[row].row);
		Page page;

		fetcher->buffers[i] = ReadBuffer(fetcher->table, blkno);
		fetcher->pages[fetcher->npages++] = blkno;
		page = BufferGetPage(fetcher->buffers[i]);
		prefetch_memory(page);
		for (; row < count && ItemPointerGetBlockNumber(&rows[row].row) == blkno; row++)
			prefetch_memory(line_pointer(page, &rows[row].row));
		ends[i] = row;
	}

	row = 0;
	for (int i = 0; i < fetcher->npages; i++)
	{
		Page page = BufferGetPage(fetcher->buffers[i]);

		heap_page_prune_opt(fetcher->table, fetcher->buffers[i]);
		for (; row < Min(ends[i], ROWS_AHEAD); row++)
			prefetch_tuple(page, &rows[row].row);
	}
}

void
pmr_fetch_ahead(PmrFetcher *fetcher, const PmrBatch *batch)
{
	const PmrMatch *rows = &batch->matches[batch->next - 1];
	int count = batch->count - batch->next + 1;
	int position;

	if (fetcher->fetch != NULL || fetcher->skipping)
		return;
	if (find_pinned(fetcher, &rows->row) < 0)
		pin_pages(fetcher, rows, count);
	if (count > ROWS_AHEAD && (position = find_pinned(fetcher, &rows[ROWS_AHEAD].row)) >= 0)
		prefetch_tuple(BufferGetPage(fetcher->buffers[position]), &rows[ROWS_AHEAD].row);
}

/*
 * On an all-visible page, an ordinary line pointer leads to the row's one version, and the
 * tuple need not be looked at.  It cannot have been reused since the index was read: the new
 * row would be invisible to our snapshot, and so the page would not be all-visible.
 */
static inline bool
find_version(PmrFetcher *fetcher, Buffer buffer, ItemPointer row, HeapTuple tuple)
{
	Page page = BufferGetPage(buffer);
	OffsetNumber offset = ItemPointerGetOffsetNumber(row);

	if (fetcher->trusts_all_visible && PageIsAllVisible(page) &&
		offset <= PageGetMaxOffsetNumber(page) && ItemIdIsNormal(PageGetItemId(page, offset)))
	{
		ItemId item = PageGetItemId(page, offset);

		tuple->t_data = (HeapTupleHeader) PageGetItem(page, item);
		tuple->t_len = ItemIdGetLength(item);
		tuple->t_tableOid = RelationGetRelid(fetcher->table);
		return true;
	}
	return heap_hot_search_buffer(row, fetcher->table, buffer, fetcher->snapshot, tuple, NULL,
								  true);
}

/* What heapam_index_fetch_tuple() does, but with the pages that we have pinned. */
static inline bool
fetch_from_heap(PmrFetcher *fetcher, ItemPointer row)
{
	HeapTuple tuple = &((BufferHeapTupleTableSlot *) fetcher->slot)->base.tupdata;
	int position = find_pinned(fetcher, row);
	Buffer buffer;
	bool found;

	Assert(TTS_IS_BUFFERTUPLE(fetcher->slot));
	if (position < 0)
		pin_pages(fetcher, &(PmrMatch){.row = *row}, 1);
	else
		unpin_before(fetcher, position);
	buffer = fetcher->buffers[fetcher->current];

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	found = find_version(fetcher, buffer, row, tuple);
	LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
	if (!found)
	{
		ExecClearTuple(fetcher->slot);
		return false;
	}
	tuple->t_self = *row;
	ExecStoreBufferHeapTuple(tuple, fetcher->slot, buffer);
	fetcher->slot->tts_tableOid = tuple->t_tableOid;
	return true;
}

bool
pmr_fetch(PmrFetcher *fetcher, const ItemPointerData *tid)
{
	ItemPointerData row = *tid;
	bool call_again = false;

	pgstat_count_index_tuples(fetcher->index, 1);
	if (fetcher->fetch == NULL ? !fetch_from_heap(fetcher, &row)
							   : !table_index_fetch_tuple(fetcher->fetch, &row, fetcher->snapshot,
														  fetcher->slot, &call_again, NULL))
		return false;
	pgstat_count_heap_fetch(fetcher->index);
	return true;
}
