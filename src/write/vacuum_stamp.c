/*
 * vacuum_stamp.c
 *	  Stamping retired tuples, and renewing old stamps.
 *
 * A stamp has 32 bits, so after 2^31 transactions it seems to lie in the future.  Nothing
 * makes VACUUM visit an index that often: the table can be frozen with index cleanup off,
 * and the wraparound failsafe does just that.  SP-GiST's VACUUM would take such a redirect
 * for a new one, and follow it to a tuple that may be long gone.
 *
 * So we divide the 64-bit XIDs into eras.  The first VACUUM of each era makes a pass of its
 * own, which leaves no stamp older than MAX_STAMP_AGE, and then notes the era in the root.
 * A root that has never been so marked says era 0, when no stamp could yet be too old.
 */
#include "postgres.h"

#include "access/generic_xlog.h"
#include "access/transam.h"

#include "compat.h"
#include "write/update.h"
#include "write/vacuum_stamp.h"

#define ERA_BITS 28
#define MAX_STAMP_AGE (1U << 30)

/* More transactions than one sweep is likely to see.  If it sees more, it is only slower. */
#define FUTURE_XIDS (1U << 28)

StaticAssertDecl(MAX_STAMP_AGE + (1U << ERA_BITS) + FUTURE_XIDS < 1U << 31,
				 "the oldest stamp must still compare as preceding the future XID");

/* Steps over the special XIDs, which arithmetic may give when it wraps around. */
static inline TransactionId
normal_xid(TransactionId xid)
{
	return Max(xid, FirstNormalTransactionId);
}

TransactionId
pmr_xid_after_all_stamps(void)
{
	return normal_xid(ReadNextTransactionId() + FUTURE_XIDS);
}

/* Where a tuple on a locked page has its stamp, or NULL if it has none. */
static const TransactionId *
find_stamp(Relation index, Buffer buffer, OffsetNumber offset)
{
	const PmrInner *inner;

	if (SpGistPageIsLeaf(BufferGetPage(buffer)))
	{
		const SpGistDeadTupleData *tuple = (const void *) pmr_page_leaf(index, buffer, offset);

		return tuple->tupstate == SPGIST_REDIRECT ? &tuple->xid : NULL;
	}
	if (pmr_page_is_placeholder(index, buffer, offset))
		return NULL;
	inner = pmr_page_inner(index, buffer, offset);
	return pmr_inner_is_retired(inner) ? &inner->prefix.retired : NULL;
}

/*
 * Brings a page's old stamps forward to MAX_STAMP_AGE, in one record.
 *
 * The page is exclusively locked, so none of its stamps is truly later than the next XID.
 * The unsigned difference is therefore a stamp's age, modulo 2^32.  One that is so old as
 * to seem young again is merely kept a little longer.
 */
static void
renew_page(Relation index, Buffer buffer)
{
	Page page = BufferGetPage(buffer);
	TransactionId next = ReadNextTransactionId();
	GenericXLogState *record = NULL;

	pmr_page_require_tuples(index, buffer);
	for (int i = FirstOffsetNumber; i <= (int) PageGetMaxOffsetNumber(page); i++)
	{
		const TransactionId *stamp = find_stamp(index, buffer, i);
		Page copy;

		if (stamp == NULL || next - *stamp <= MAX_STAMP_AGE)
			continue;
		if (record == NULL)
			record = GenericXLogStart(index);
		copy = GenericXLogRegisterBuffer(record, buffer, 0);
		*(TransactionId *) (copy + ((const char *) stamp - page)) =
			normal_xid(next - MAX_STAMP_AGE);
	}
	if (record != NULL)
		GenericXLogFinish(record);
}

static void
renew_all_pages(IndexVacuumInfo *info)
{
	BlockNumber nblocks = RelationGetNumberOfBlocks(info->index);

	for (BlockNumber blkno = SPGIST_ROOT_BLKNO; blkno < nblocks; blkno++)
	{
		Buffer buffer;

		pmr_vacuum_delay_point();
		buffer = ReadBufferExtended(info->index, MAIN_FORKNUM, blkno, RBM_NORMAL, info->strategy);
		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
		if (!PageIsNew(BufferGetPage(buffer)))
			renew_page(info->index, buffer);
		UnlockReleaseBuffer(buffer);
	}
}

void
pmr_renew_old_stamps(IndexVacuumInfo *info)
{
	uint32 era = U64FromFullTransactionId(ReadNextFullTransactionId()) >> ERA_BITS;
	Buffer root = pmr_pin_page(info->index, SPGIST_ROOT_BLKNO);
	bool renewed;

	LockBuffer(root, BUFFER_LOCK_SHARE);
	renewed = pmr_page_root(info->index, root)->prefix.retired == era;
	LockBuffer(root, BUFFER_LOCK_UNLOCK);
	if (!renewed)
	{
		GenericXLogState *record;

		renew_all_pages(info);
		LockBuffer(root, BUFFER_LOCK_EXCLUSIVE);
		record = GenericXLogStart(info->index);
		pmr_edit_inner(record, root, FirstOffsetNumber)->prefix.retired = era;
		GenericXLogFinish(record);
		LockBuffer(root, BUFFER_LOCK_UNLOCK);
	}
	ReleaseBuffer(root);
}

/*
 * A merge cannot stamp its own tuple.  It would have to choose the XID before its record is
 * in the WAL, and a transaction with that XID could commit in between.  A standby would then
 * give out snapshots that are later than the stamp, while it still had the old link.  By now
 * the merge is in the WAL, so the next XID can only commit after it.
 */
void
pmr_stamp_retired(Relation index, Buffer buffer)
{
	GenericXLogState *record = NULL;
	TransactionId next = InvalidTransactionId;

	for (int i = FirstOffsetNumber; i <= (int) PageGetMaxOffsetNumber(BufferGetPage(buffer)); i++)
	{
		PmrInner *inner;

		if (pmr_page_is_placeholder(index, buffer, i))
			continue;
		inner = pmr_page_inner(index, buffer, i);
		if (!pmr_inner_is_retired(inner) || !(inner->prefix.flags & PMR_UNSTAMPED))
			continue;
		if (record == NULL)
		{
			record = GenericXLogStart(index);
			next = ReadNextTransactionId();
		}
		inner = pmr_edit_inner(record, buffer, i);
		inner->prefix.flags &= ~PMR_UNSTAMPED;
		inner->prefix.retired = next;
	}
	if (record != NULL)
		GenericXLogFinish(record);
}
