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
#include "write/update.h"
#include "write/vacuum.h"

/* More transactions than one sweep is likely to see.  If it sees more, it is only slower. */
#define FUTURE_XIDS (1 << 26)

/* The most free space recorded for a page in use, so that it is not taken for an empty one. */
#define MAX_PARTIAL_SPACE (BLCKSZ * 15 / 16)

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
	Buffer root = pmr_pin_page(info->index, SPGIST_ROOT_BLKNO);
	TransactionId future = ReadNextTransactionId() + FUTURE_XIDS;

	/* Check the format before SP-GiST touches the file. */
	LockBuffer(root, BUFFER_LOCK_SHARE);
	pmr_page_root(info->index, root);
	UnlockReleaseBuffer(root);

	pmr_begin_sweep(info->index);
	PushCopiedSnapshot(GetActiveSnapshot());
	GetActiveSnapshot()->xmin = Max(future, FirstNormalTransactionId);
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
	if (!SpGistPageIsLeaf(page))
		return 0;

	return Min(SpGistPageGetFreeSpace(page, MaxIndexTuplesPerPage), MAX_PARTIAL_SPACE);
}

/* Frees one chain of a retired tuple, whose page is exclusively locked. */
static void
free_owned_chain(Relation index, Buffer buffer, OffsetNumber offset, int link)
{
	ItemPointerData head = *pmr_inner_link(pmr_page_inner(index, buffer, offset), link);
	BlockNumber blkno = ItemPointerGetBlockNumberNoCheck(&head);
	Buffer leaf = pmr_pin_page(index, blkno);
	GenericXLogState *record;
	PmrChainInfo chain;
	Size space;

	pmr_page_require_tuples(index, leaf);
	if (!SpGistPageIsLeaf(BufferGetPage(leaf)))
		pmr_damaged(index, blkno, "A merged block's chain is not on a leaf page.");
	LockBuffer(leaf, BUFFER_LOCK_EXCLUSIVE);
	pmr_page_survey_chain(index, leaf, ItemPointerGetOffsetNumberNoCheck(&head), &chain);

	record = GenericXLogStart(index);
	free_tuples(GenericXLogRegisterBuffer(record, leaf, 0), chain.offsets, chain.count);
	pmr_edit_inner(record, buffer, offset)->prefix.flags &= ~PMR_OWNS(link);
	GenericXLogFinish(record);

	space = reusable_space(BufferGetPage(leaf));
	UnlockReleaseBuffer(leaf);
	RecordPageWithFreeSpace(index, blkno, space);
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

	for (int i = FirstOffsetNumber; i <= (int) PageGetMaxOffsetNumber(page); i++)
	{
		const PmrPrefix *prefix;

		if (pmr_page_is_placeholder(index, buffer, i))
			continue;
		prefix = &pmr_page_inner(index, buffer, i)->prefix;
		if (!(prefix->flags & PMR_RETIRED) || !GlobalVisCheckRemovableXid(NULL, prefix->retired))
			continue;
		if (count == 0 || TransactionIdFollows(prefix->retired, newest))
			newest = prefix->retired;
		offsets[count++] = i;
	}
	if (count == 0)
		return;

	log_conflict(index, buffer, newest);
	for (int i = 0; i < count; i++)
	{
		for (int link = 0; link < PMR_LINKS; link++)
		{
			if (pmr_page_inner(index, buffer, offsets[i])->prefix.flags & PMR_OWNS(link))
				free_owned_chain(index, buffer, offsets[i], link);
		}
		PMR_FAULT_POINT("while freeing");
	}
	record = GenericXLogStart(index);
	free_tuples(GenericXLogRegisterBuffer(record, buffer, 0), offsets, count);
	GenericXLogFinish(record);
}

void
pmr_reclaim(IndexVacuumInfo *info)
{
	Relation index = info->index;
	BlockNumber nblocks = RelationGetNumberOfBlocks(index);

	for (BlockNumber blkno = SPGIST_ROOT_BLKNO; blkno < nblocks; blkno++)
	{
		Buffer buffer;
		Page page;
		Size space;

		pmr_vacuum_delay_point();
		buffer = ReadBufferExtended(index, MAIN_FORKNUM, blkno, RBM_NORMAL, info->strategy);
		page = BufferGetPage(buffer);
		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
		if (!PageIsNew(page))
		{
			pmr_page_require_tuples(index, buffer);
			if (!SpGistPageIsLeaf(page))
				free_retired(index, buffer);
		}
		space = reusable_space(page);
		UnlockReleaseBuffer(buffer);
		RecordPageWithFreeSpace(index, blkno, space);
	}
	FreeSpaceMapVacuum(index);
}
