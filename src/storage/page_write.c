/*
 * page_write.c
 *	  Making tuples, putting them on a page and taking them off.
 */
#include "postgres.h"

#include "compat.h"
#include "storage/page.h"

/* The most placeholders that are taken at once.  close_gaps() counts them in a uint8. */
#define MAX_TAKEN PG_UINT8_MAX

PmrInner
pmr_make_inner(PmrInnerKind kind)
{
	PmrInner inner;

	memset(&inner, 0, sizeof(inner));
	inner.header.tupstate = SPGIST_LIVE;
	inner.header.nNodes = PMR_LINKS;
	inner.header.prefixSize = sizeof(PmrPrefix);
	inner.header.size = sizeof(PmrInner);
	inner.prefix.kind = kind;
	for (int i = 0; i < PMR_LINKS; i++)
	{
		ItemPointerSetInvalid(pmr_inner_link(&inner, i));
		inner.nodes[i].t_info = INDEX_NULL_MASK | sizeof(SpGistNodeTupleData);
	}
	return inner;
}

PmrInner
pmr_make_divided(const PmrBlock *block)
{
	PmrInner inner = pmr_make_inner(PMR_INNER_DIVIDED);

	inner.prefix.corner.x = block->corner.x;
	inner.prefix.corner.y = block->corner.y;
	inner.prefix.level = ilogb(block->side);
	return inner;
}

/* The root is an inner tuple from the start, because VACUUM would treat a leaf root specially. */
void
pmr_init_fixed_page(Page page, BlockNumber blkno, int threshold, int version, PmrSpace space)
{
	PmrInner root = pmr_make_inner(PMR_INNER_ROOT);

	if (blkno == SPGIST_METAPAGE_BLKNO)
	{
		SpGistInitMetapage(page);
		return;
	}
	root.prefix.root.magic = PMR_MAGIC;
	root.prefix.root.version = version;
	root.prefix.root.space = space;
	root.prefix.root.threshold = threshold;
	SpGistInitPage(page, blkno == SPGIST_NULL_BLKNO ? SPGIST_NULLS : 0);
	pmr_page_add(page, &root, sizeof(root));
}

/*
 * Squeezes out the storage of some placeholders, whose positions are given highest first.
 * The tuples below each gap move up, keeping their order.  gaps_above records how many
 * gaps lay above each position, and so how far a tuple there has moved.
 */
static void
close_gaps(Page page, const uint16 *gaps, int count)
{
	PageHeader header = (PageHeader) page;
	uint8 gaps_above[BLCKSZ / MAXIMUM_ALIGNOF];
	int last = PageGetMaxOffsetNumber(page);
	int top = BLCKSZ;

	for (int i = 0; i <= count; i++)
	{
		int bottom = i < count ? gaps[i] + SGDTSIZE : header->pd_upper;

		memset(&gaps_above[bottom / MAXIMUM_ALIGNOF], i, (top - bottom) / MAXIMUM_ALIGNOF);
		if (i > 0)
			memmove(page + bottom + i * SGDTSIZE, page + bottom, top - bottom);
		top = bottom - SGDTSIZE;
	}
	header->pd_upper += count * SGDTSIZE;
	for (ItemId item = header->pd_linp; item < header->pd_linp + last; item++)
	{
		if (ItemIdHasStorage(item))
			item->lp_off += gaps_above[item->lp_off / MAXIMUM_ALIGNOF] * SGDTSIZE;
	}
}

/*
 * Frees the line pointers of up to "wanted" placeholders, and returns how many.  The
 * caller must use them all.
 *
 * SP-GiST's replay removes one placeholder for each tuple that it adds, with a pass over
 * the page each time.  Removing them together takes one pass, and leaves the same bytes.
 */
static int
take_placeholders(Page page, int wanted, OffsetNumber offsets[MAX_TAKEN])
{
	uint16 gaps[MAX_TAKEN]; /* highest first */
	int last = PageGetMaxOffsetNumber(page);
	int count = 0;

	wanted = Min(Min(wanted, MAX_TAKEN), SpGistPageGetOpaque(page)->nPlaceholder);
	for (int offset = FirstOffsetNumber; offset <= last && count < wanted; offset++)
	{
		ItemId item = PageGetItemId(page, offset);
		int at = count;

		if (ItemIdGetLength(item) != SGDTSIZE ||
			((SpGistDeadTuple) PageGetItem(page, item))->tupstate != SPGIST_PLACEHOLDER)
			continue;
		for (; at > 0 && gaps[at - 1] < item->lp_off; at--)
			gaps[at] = gaps[at - 1];
		gaps[at] = item->lp_off;
		offsets[count++] = offset;
		ItemIdSetUnused(item);
	}
	if (count > 0)
		close_gaps(page, gaps, count);
	SpGistPageGetOpaque(page)->nPlaceholder -= count;
	return count;
}

/* Adds a tuple at a line pointer that take_placeholders() freed, or at a new one if given none. */
static OffsetNumber
add_at(Page page, const void *tuple, Size size, OffsetNumber offset)
{
	offset = PageAddItem(page, (Item) unconstify(void *, tuple), size, offset,
						 offset != InvalidOffsetNumber, false);
	if (offset == InvalidOffsetNumber)
		elog(ERROR, "failed to add item of size %zu to pmr index page", size);
	return offset;
}

OffsetNumber
pmr_page_add(Page page, const void *tuple, Size size)
{
	OffsetNumber offsets[MAX_TAKEN];

	return add_at(page, tuple, size,
				  take_placeholders(page, 1, offsets) ? offsets[0] : InvalidOffsetNumber);
}

/*
 * The chain is written tail first, so its head is the last entry, and carries the weight of
 * all.  Placeholders are taken a batch at a time, and never more than the remaining entries
 * will use.
 */
OffsetNumber
pmr_page_add_chain(Page page, const PmrEntries *list, int start, int end)
{
	PGAlignedBlock space;
	OffsetNumber offsets[MAX_TAKEN];
	OffsetNumber head = InvalidOffsetNumber;
	int taken = 0;
	int used = 0;
	int weight = 0;

	Assert(start < end);
	for (int i = start; i < end; i++)
	{
		PmrLeaf *tuple = pmr_entry_encode(list, i, space.data);

		if (used == taken)
		{
			taken = take_placeholders(page, end - i, offsets);
			used = 0;
		}
		weight += pmr_entry_weight(&list->items[i]);
		tuple->weight_so_far = weight;
		SGLT_SET_NEXTOFFSET(&tuple->header, head);
		head = add_at(page, tuple, tuple->header.size,
					  taken > 0 ? offsets[used++] : InvalidOffsetNumber);
	}
	return head;
}

void
pmr_page_remove(Page page, OffsetNumber *offsets, int count, ItemPointer redirect,
				TransactionId xid)
{
	SpGistDeadTupleData workspace = {0};
	SpGistState state = {.deadTupleStorage = (char *) &workspace, .PMR_REDIRECT_XID = xid};

	spgPageIndexMultiDelete(&state, page, offsets, count,
							redirect ? SPGIST_REDIRECT : SPGIST_PLACEHOLDER, SPGIST_PLACEHOLDER,
							redirect ? ItemPointerGetBlockNumber(redirect) : InvalidBlockNumber,
							redirect ? ItemPointerGetOffsetNumber(redirect) : InvalidOffsetNumber);
}
