/*
 * fetch.c
 *	  Fetching rows for one of our plan nodes.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/heapam.h"
#include "access/xact.h"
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

static inline void
unpin_before(PmrFetcher *fetcher, int place)
{
	while (fetcher->current < place)
		ReleaseBuffer(fetcher->buffers[fetcher->current++]);
}

void
pmr_fetcher_close(PmrFetcher *fetcher)
{
	ExecClearTuple(fetcher->slot);
	unpin_before(fetcher, fetcher->npages);
	if (fetcher->fetch != NULL)
		table_index_fetch_end(fetcher->fetch);
	index_close(fetcher->index, NoLock);
}

static inline ItemId
line_pointer(Page page, const ItemPointerData *row)
{
	OffsetNumber offset = ItemPointerGetOffsetNumberNoCheck(row);

	return PageGetItemId(page, Min(offset, MaxHeapTuplesPerPage));
}

/*
 * Replaces the pinned pages with the first few that the rows are on.  The line pointers are
 * read without a lock, which is harmless because they serve only as hints to the processor.
 */
void
pmr_pin_pages(PmrFetcher *fetcher, const PmrMatch *rows, int count)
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
		for (; row < ends[i]; row++)
		{
			const char *tuple = (char *) page + ItemIdGetOffset(line_pointer(page, &rows[row].row));

			prefetch_memory(tuple);
			prefetch_memory(tuple + PREFETCHED_BYTES);
		}
	}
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

static inline bool
fetch_from_heap(PmrFetcher *fetcher, ItemPointer row)
{
	HeapTuple tuple = &((BufferHeapTupleTableSlot *) fetcher->slot)->base.tupdata;
	int place = pmr_find_pinned(fetcher, row);
	Buffer buffer;
	bool found;

	Assert(TTS_IS_BUFFERTUPLE(fetcher->slot));
	if (place < 0)
		pmr_pin_pages(fetcher, &(PmrMatch){.row = *row}, 1);
	else
		unpin_before(fetcher, place);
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
