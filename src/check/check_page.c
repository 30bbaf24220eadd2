/*
 * check_page.c
 *	  Checking each page by itself, whether or not a link leads to it.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "check/check.h"
#include "storage/page.h"

/*
 * Counts the page's tuples by state, and checks that the live ones form chains.  No tuple
 * may have two predecessors.  A tuple with none is a head, and any live tuple that no head
 * leads to must be in a cycle.
 */
static void
check_leaf_page(Relation index, Buffer buffer, PmrEntries *scratch, int *states)
{
	OffsetNumber last = PageGetMaxOffsetNumber(BufferGetPage(buffer));
	bool has_predecessor[MaxIndexTuplesPerPage + 1] = {false};
	int chained = 0;

	for (OffsetNumber i = FirstOffsetNumber; i <= last; i++)
	{
		const PmrLeaf *leaf = pmr_page_leaf(index, buffer, i);
		OffsetNumber next = SGLT_GET_NEXTOFFSET(&leaf->header);

		states[leaf->header.tupstate]++;
		if (next == InvalidOffsetNumber)
			continue;
		if (leaf->header.tupstate != SPGIST_LIVE || next > Min(last, MaxIndexTuplesPerPage) ||
			has_predecessor[next])
			pmr_damaged(index, BufferGetBlockNumber(buffer), "A chain has a wrong link.");
		has_predecessor[next] = true;
	}
	for (OffsetNumber i = FirstOffsetNumber; i <= last; i++)
	{
		if (has_predecessor[i] || pmr_page_leaf(index, buffer, i)->header.tupstate != SPGIST_LIVE)
			continue;
		pmr_entries_clear(scratch);
		pmr_page_read_chain(index, buffer, i, scratch);
		chained += scratch->count;
	}
	if (chained != states[SPGIST_LIVE])
		pmr_damaged(index, BufferGetBlockNumber(buffer), "A chain runs in a circle.");
}

static void
check_page(Relation index, Buffer buffer, PmrEntries *scratch)
{
	Page page = BufferGetPage(buffer);
	int states[SPGIST_PLACEHOLDER + 1] = {0};

	pmr_page_require_tuples(index, buffer);
	if (SpGistPageIsLeaf(page))
		check_leaf_page(index, buffer, scratch, states);
	else
	{
		for (int i = FirstOffsetNumber; i <= (int) PageGetMaxOffsetNumber(page); i++)
		{
			if (pmr_page_is_placeholder(index, buffer, i))
				states[SPGIST_PLACEHOLDER]++;
			else
				pmr_page_inner(index, buffer, i);
		}
	}
	if (states[SPGIST_REDIRECT] != SpGistPageGetOpaque(page)->nRedirection ||
		states[SPGIST_PLACEHOLDER] != SpGistPageGetOpaque(page)->nPlaceholder)
		pmr_damaged(index, BufferGetBlockNumber(buffer),
					"The page miscounts its redirects or placeholders.");
}

void
pmr_check_pages(Relation index)
{
	BufferAccessStrategy strategy = GetAccessStrategy(BAS_BULKREAD);
	BlockNumber nblocks = RelationGetNumberOfBlocks(index);
	PmrEntries scratch;

	/* A later format must be refused as such, and not taken for damage. */
	pmr_index_version(index);

	pmr_entries_init(&scratch);
	for (BlockNumber blkno = 0; blkno < nblocks; blkno++)
	{
		Buffer buffer = ReadBufferExtended(index, MAIN_FORKNUM, blkno, RBM_NORMAL, strategy);

		CHECK_FOR_INTERRUPTS();
		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		if (blkno == SPGIST_METAPAGE_BLKNO)
		{
			if (SpGistPageGetMeta(BufferGetPage(buffer))->magicNumber != SPGIST_MAGIC_NUMBER)
				pmr_damaged(index, blkno, "The metapage is not SP-GiST's.");
		}
		else if (!PageIsNew(BufferGetPage(buffer)))
			check_page(index, buffer, &scratch);
		UnlockReleaseBuffer(buffer);
	}
	pmr_entries_free(&scratch);
	FreeAccessStrategy(strategy);
}
