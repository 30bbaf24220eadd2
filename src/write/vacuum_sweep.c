/*
 * vacuum_sweep.c
 *	  VACUUM's passes over the file, in physical order.
 */
#include "postgres.h"

#include "access/spgist.h"
#include "access/spgxlog.h"
#include "access/transam.h"
#include "access/xloginsert.h"
#include "commands/vacuum.h"
#include "miscadmin.h"
#include "storage/freespace.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "storage/fault.h"
#include "storage/index_lock.h"
#include "storage/space_map.h"
#include "write/update.h"
#include "write/vacuum.h"
#include "write/vacuum_stamp.h"

/* The most free space recorded for a page in use, so that it is not taken for an empty one. */
#define MAX_PARTIAL_SPACE (BLCKSZ * 15 / 16)

/* A page with less room is left to the chains that are on it. */
#define MIN_RECORDED_SPACE (BLCKSZ / 4)

/*
 * SP-GiST's VACUUM does the work, reading the file from first page to last.  It must see
 * every entry of a dead row, although writers go on moving chains.
 *
 * Its own remedy is to follow each redirect that is newer than its snapshot's xmin,
 * through the whole subtree beneath.  That takes time quadratic in the subtree's size, and
 * could lead it to a tuple that has since been freed.  We use another remedy: while the
 * sweep lock is held, entries move only within a page or to a later one, which the sweep
 * has yet to read.  So we give SP-GiST a snapshot whose xmin is in the future, and it
 * follows no redirect.  The snapshot has no say in when a redirect expires.
 */
IndexBulkDeleteResult *
pmr_sweep(IndexVacuumInfo *info, IndexBulkDeleteResult *stats, IndexBulkDeleteCallback is_dead,
		  void *arg)
{
	/* This also checks the format, before SP-GiST touches the file. */
	pmr_renew_old_stamps(info);

	pmr_begin_sweep(info->index);
	PushCopiedSnapshot(GetActiveSnapshot());
	GetActiveSnapshot()->xmin = pmr_xid_after_all_stamps();
	pmr_prepare_space(info->index);
	stats = is_dead ? spgbulkdelete(info, stats, is_dead, arg) : spgvacuumcleanup(info, NULL);
	PopActiveSnapshot();
	pmr_end_sweep(info->index);
	return stats;
}

/*
 * Makes a standby's replay wait for, or cancel, the readers that may be in a retired
 * block.  A generic record cannot do that, so we log an SP-GiST record that expires no
 * redirects.
 */
static void
log_conflict(Relation index, Buffer buffer, TransactionId horizon)
{
	spgxlogVacuumRedirect record = {.PMR_CONFLICT_HORIZON = horizon};
	XLogRecPtr position;

	if (!RelationNeedsWAL(index))
		return;
	START_CRIT_SECTION();
	MarkBufferDirty(buffer);
	XLogBeginInsert();
	XLogRegisterData((char *) &record, SizeOfSpgxlogVacuumRedirect);
	XLogRegisterBuffer(0, buffer, REGBUF_STANDARD);
	position = XLogInsert(RM_SPGIST_ID, XLOG_SPGIST_VACUUM_REDIRECT);
	PageSetLSN(BufferGetPage(buffer), position);
	END_CRIT_SECTION();
}

/* Removes tuples, and then the placeholders at the end of the page, as SP-GiST would later. */
static void
free_tuples(Page page, OffsetNumber *offsets, int count)
{
	OffsetNumber trailing[MaxIndexTuplesPerPage];
	OffsetNumber last = PageGetMaxOffsetNumber(page);
	OffsetNumber kept = last;

	pmr_page_remove(page, offsets, count, NULL, InvalidTransactionId);
	while (kept >= FirstOffsetNumber &&
		   ((SpGistDeadTuple) PageGetItem(page, PageGetItemId(page, kept)))->tupstate ==
			   SPGIST_PLACEHOLDER)
		kept--;
	for (int i = 0; i < last - kept; i++)
		trailing[i] = kept + 1 + i;
	PageIndexMultiDelete(page, trailing, last - kept);
	SpGistPageGetOpaque(page)->nPlaceholder -= last - kept;
}

/* What the free space map should say of a locked page. */
static Size
reusable_space(Page page)
{
	if (PageIsNew(page) || PageIsEmpty(page))
		return BLCKSZ - 1;
	if (!SpGistPageIsLeaf(page) || pmr_page_reusable_space(page) < MIN_RECORDED_SPACE)
		return 0;
	return Min(pmr_page_reusable_space(page), MAX_PARTIAL_SPACE);
}

/* A link of a retired tuple, to a chain that is to be freed with it. */
typedef struct OwnedChain
{
	ItemPointerData head;
	OffsetNumber owner;
	int link;
} OwnedChain;

static int
compare_heads(const void *a, const void *b)
{
	return ItemPointerCompare(&((OwnedChain *) a)->head, &((OwnedChain *) b)->head);
}

/*
 * Frees the first chain, and those after it that are on the same page.  Returns how many.
 * Their owners are on the page in "buffer", which is exclusively locked.  The chains' page is
 * locked and released here, and one record changes both.
 */
static int
free_chains_on_page(Relation index, Buffer buffer, OwnedChain *chains, int count)
{
	BlockNumber blkno = ItemPointerGetBlockNumberNoCheck(&chains[0].head);
	Buffer leaf = pmr_pin_page(index, blkno);
	GenericXLogState *record = GenericXLogStart(index);
	OffsetNumber offsets[MaxIndexTuplesPerPage];
	int noffsets = 0;
	int done = 0;
	Size space;

	pmr_page_require_tuples(index, leaf);
	if (!SpGistPageIsLeaf(BufferGetPage(leaf)))
		pmr_damaged(index, blkno, "A merged block's chain is not on a leaf page.");
	LockBuffer(leaf, BUFFER_LOCK_EXCLUSIVE);
	for (; done < count && ItemPointerGetBlockNumberNoCheck(&chains[done].head) == blkno; done++)
	{
		PmrChainInfo chain;

		pmr_page_list_chain(index, leaf, ItemPointerGetOffsetNumberNoCheck(&chains[done].head),
							&chain);
		if (noffsets + chain.count > MaxIndexTuplesPerPage)
			pmr_damaged(index, blkno, "Two merged blocks share a chain.");
		memcpy(offsets + noffsets, chain.offsets, chain.count * sizeof(OffsetNumber));
		noffsets += chain.count;
		pmr_edit_inner(record, buffer, chains[done].owner)->prefix.flags &=
			~PMR_OWNS(chains[done].link);
	}

	/* Nearly every tuple on the page shifts, so a list of differences would be no shorter. */
	free_tuples(GenericXLogRegisterBuffer(record, leaf, GENERIC_XLOG_FULL_IMAGE), offsets,
				noffsets);
	GenericXLogFinish(record);

	space = reusable_space(BufferGetPage(leaf));
	UnlockReleaseBuffer(leaf);

	/* pmr_reclaim() has passed an earlier page already, and will record a later one itself. */
	if (blkno < BufferGetBlockNumber(buffer))
		RecordPageWithFreeSpace(index, blkno, space);
	return done;
}

/* Frees the chains of some retired tuples, whose page is exclusively locked. */
static void
free_owned_chains(Relation index, Buffer buffer, const OffsetNumber *owners, int nowners)
{
	OwnedChain *chains = palloc(nowners * PMR_LINKS * sizeof(OwnedChain));
	int count = 0;

	for (int i = 0; i < nowners; i++)
	{
		PmrInner *inner = pmr_page_inner(index, buffer, owners[i]);

		for (int link = 0; link < PMR_LINKS; link++)
		{
			if (inner->prefix.flags & PMR_OWNS(link))
				chains[count++] = (OwnedChain){
					.head = *pmr_inner_link(inner, link), .owner = owners[i], .link = link};
		}
	}
	qsort(chains, count, sizeof(OwnedChain), compare_heads);
	for (int done = 0; done < count;)
	{
		done += free_chains_on_page(index, buffer, &chains[done], count - done);
		PMR_FAULT_POINT("while freeing");
	}
	pfree(chains);
}

/*
 * Frees the retired tuples on an exclusively locked inner page that no reader can still
 * reach.  Their chains go first, each in a record that also clears its PMR_OWNS bit, so
 * that after a crash the next VACUUM frees only what remains.
 */
static void
free_retired(Relation index, Buffer buffer)
{
	Page page = BufferGetPage(buffer);
	OffsetNumber offsets[MaxIndexTuplesPerPage];
	TransactionId newest = InvalidTransactionId;
	GenericXLogState *record;
	int count = 0;

	/* A VACUUM that was cut short may have left this undone. */
	pmr_stamp_retired(index, buffer);
	for (int i = FirstOffsetNumber; i <= (int) PageGetMaxOffsetNumber(page); i++)
	{
		const PmrInner *inner;

		if (pmr_page_is_placeholder(index, buffer, i))
			continue;
		inner = pmr_page_inner(index, buffer, i);
		if (!pmr_inner_is_retired(inner) ||
			!GlobalVisCheckRemovableXid(NULL, inner->prefix.retired))
			continue;
		if (count == 0 || TransactionIdFollows(inner->prefix.retired, newest))
			newest = inner->prefix.retired;
		offsets[count++] = i;
	}
	if (count == 0)
		return;

	log_conflict(index, buffer, newest);
	free_owned_chains(index, buffer, offsets, count);
	record = GenericXLogStart(index);
	free_tuples(GenericXLogRegisterBuffer(record, buffer, 0), offsets, count);
	GenericXLogFinish(record);
}

void
pmr_reclaim(IndexVacuumInfo *info, PmrSurvey *survey)
{
	Relation index = info->index;
	BlockNumber nblocks = RelationGetNumberOfBlocks(index);
	PmrSpaceMap map = pmr_space_map_begin(index);

	for (BlockNumber blkno = SPGIST_ROOT_BLKNO; blkno < nblocks; blkno++)
	{
		Buffer buffer;
		Page page;
		Size space;

		pmr_vacuum_delay_point();
		buffer = ReadBufferExtended(index, MAIN_FORKNUM, blkno, RBM_NORMAL, info->strategy);
		page = BufferGetPage(buffer);
		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
		if (!PageIsNew(page) && !PageIsEmpty(page))
		{
			pmr_page_require_tuples(index, buffer);
			if (!SpGistPageIsLeaf(page))
				free_retired(index, buffer);
			pmr_survey_page(survey, buffer);
		}
		space = reusable_space(page);
		UnlockReleaseBuffer(buffer);
		pmr_space_map_update(&map, blkno, space);
	}
	pmr_space_map_end(&map);
}
