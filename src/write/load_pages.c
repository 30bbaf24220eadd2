/*
 * load_pages.c
 *	  Filling new pages, and logging each as a whole.
 */
#include "postgres.h"

#include "access/xloginsert.h"
#include "miscadmin.h"

#include "compat.h"
#include "write/load_pages.h"

#define INNER_SPACE (sizeof(PmrInner) + sizeof(ItemIdData))

/*
 * A chain may be a third of a page long.  A leaf page that cannot take one stays open for a
 * while, for a shorter chain to fill.  With more pages open, fewer chains would share a page
 * with their neighbours in the tree.
 */
#define OPEN_LEAF_PAGES 2

/* A page being filled in private memory.  Its buffer is pinned, to reserve the block. */
typedef struct OpenPage
{
	Buffer buffer;
	uint16 flags;
	PGAlignedBlock image;
} OpenPage;

/* An inner tuple that is not yet on a page.  A link is filled in once its target is written. */
typedef struct PmrWaiting
{
	PmrInner tuple;
	struct PmrWaiting *below[PMR_LINKS];
	int count; /* of waiting tuples from here down */
} PmrWaiting;

struct PmrPacker
{
	Relation index;
	BufferAccessStrategy strategy;
	Size spare;
	int max_cluster; /* the most waiting tuples that are written together, on one page */
	OpenPage leaves[OPEN_LEAF_PAGES];
	int oldest_leaf;
	OpenPage inners;
};

PmrPacker *
pmr_packer_create(Relation index, int fillfactor)
{
	PmrPacker *packer = palloc0(sizeof(PmrPacker));

	packer->index = index;
	packer->strategy = GetAccessStrategy(BAS_BULKWRITE);
	packer->spare = pmr_spare_space(fillfactor);
	packer->max_cluster = (PMR_CHAIN_SPACE - packer->spare) / INNER_SPACE;
	for (int i = 0; i < OPEN_LEAF_PAGES; i++)
		packer->leaves[i].flags = SPGIST_LEAF;
	return packer;
}

/* If the page is open, copies it to its buffer, logs it, and gives up the pin. */
static void
close_page(PmrPacker *packer, OpenPage *page)
{
	if (!BufferIsValid(page->buffer))
		return;
	LockBuffer(page->buffer, BUFFER_LOCK_EXCLUSIVE);
	START_CRIT_SECTION();
	memcpy(BufferGetPage(page->buffer), page->image.data, BLCKSZ);
	MarkBufferDirty(page->buffer);
	if (RelationNeedsWAL(packer->index))
		log_newpage_buffer(page->buffer, true);
	END_CRIT_SECTION();
	UnlockReleaseBuffer(page->buffer);
	page->buffer = InvalidBuffer;
}

static inline bool
has_room(const PmrPacker *packer, OpenPage *page, Size space)
{
	return BufferIsValid(page->buffer) &&
		   PageGetExactFreeSpace(page->image.data) >= space + packer->spare;
}

/* Unless the page has the room, closes it and opens a new one at the end of the file. */
static void
make_room(PmrPacker *packer, OpenPage *page, Size space)
{
	if (has_room(packer, page, space))
		return;
	close_page(packer, page);
	page->buffer = pmr_extend_fork(packer->index, MAIN_FORKNUM, packer->strategy);
	LockBuffer(page->buffer, BUFFER_LOCK_UNLOCK);
	SpGistInitPage(page->image.data, page->flags);
}

/* The oldest open leaf page that has the room, or else a new one in place of the oldest. */
static OpenPage *
leaf_page_for(PmrPacker *packer, Size space)
{
	OpenPage *oldest = &packer->leaves[packer->oldest_leaf];

	for (int i = 0; i < OPEN_LEAF_PAGES; i++)
	{
		OpenPage *page = &packer->leaves[(packer->oldest_leaf + i) % OPEN_LEAF_PAGES];

		if (has_room(packer, page, space))
			return page;
	}
	packer->oldest_leaf = (packer->oldest_leaf + 1) % OPEN_LEAF_PAGES;
	make_room(packer, oldest, space);
	return oldest;
}

PmrSubtree
pmr_pack_chain(PmrPacker *packer, const PmrEntries *list, int start, int end)
{
	OpenPage *page = leaf_page_for(packer, pmr_entries_space(list, start, end));
	PmrSubtree chain = PMR_NO_SUBTREE;

	CHECK_FOR_INTERRUPTS();
	ItemPointerSet(&chain.link, BufferGetBlockNumber(page->buffer),
				   pmr_page_add_chain(page->image.data, list, start, end));
	return chain;
}

/* Adds a waiting tuple and all that wait under it to the page, children first, and frees them. */
static ItemPointerData
write_cluster(OpenPage *page, PmrWaiting *waiting)
{
	ItemPointerData link;

	for (int i = 0; i < PMR_LINKS; i++)
	{
		if (waiting->below[i] != NULL)
			*pmr_inner_link(&waiting->tuple, i) = write_cluster(page, waiting->below[i]);
	}
	ItemPointerSet(&link, BufferGetBlockNumber(page->buffer),
				   pmr_page_add(page->image.data, &waiting->tuple, sizeof(PmrInner)));
	pfree(waiting);
	return link;
}

ItemPointerData
pmr_pack_flush(PmrPacker *packer, PmrSubtree subtree)
{
	if (subtree.waiting == NULL)
		return subtree.link;
	make_room(packer, &packer->inners, subtree.waiting->count * INNER_SPACE);
	return write_cluster(&packer->inners, subtree.waiting);
}

PmrSubtree
pmr_pack_inner(PmrPacker *packer, const PmrInner *tuple, const PmrSubtree below[PMR_LINKS])
{
	PmrWaiting *waiting = palloc(sizeof(PmrWaiting));
	PmrSubtree subtree = PMR_NO_SUBTREE;

	waiting->tuple = *tuple;
	waiting->count = 1;
	for (int i = 0; i < PMR_LINKS; i++)
	{
		*pmr_inner_link(&waiting->tuple, i) = below[i].link;
		waiting->below[i] = below[i].waiting;
		waiting->count += below[i].waiting ? below[i].waiting->count : 0;
	}

	/* Flush the largest parts until the rest would fit on a page. */
	while (waiting->count > packer->max_cluster)
	{
		int largest = -1;

		for (int i = 0; i < PMR_LINKS; i++)
		{
			if (waiting->below[i] != NULL &&
				(largest < 0 || waiting->below[i]->count > waiting->below[largest]->count))
				largest = i;
		}
		if (largest < 0)
			break;
		waiting->count -= waiting->below[largest]->count;
		*pmr_inner_link(&waiting->tuple, largest) = pmr_pack_flush(packer, below[largest]);
		waiting->below[largest] = NULL;
	}
	subtree.waiting = waiting;
	return subtree;
}

void
pmr_packer_finish(PmrPacker *packer)
{
	for (int i = 0; i < OPEN_LEAF_PAGES; i++)
		close_page(packer, &packer->leaves[i]);
	close_page(packer, &packer->inners);
	FreeAccessStrategy(packer->strategy);
	pfree(packer);
}
