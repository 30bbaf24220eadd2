/*
 * update_chain.c
 *	  Changes to chains, logged so that SP-GiST's replay repeats them byte for byte.
 *
 * Replay takes its locks one page at a time, in an order that keeps a standby's
 * readers safe, and resolves conflicts with them when a redirect expires.
 */
#include "postgres.h"

#include "access/spgxlog.h"
#include "access/transam.h"
#include "access/xact.h"
#include "access/xloginsert.h"
#include "miscadmin.h"
#include "utils/rel.h"

#include "compat.h"
#include "write/update.h"

/*
 * A split rewrites the entries anyway, so it is the cheap time to relieve a page.  Leaving
 * this much free halves the later moves, and makes the index one percent larger.
 */
#define ROOM_AFTER_SPLIT (BLCKSZ / 8)

/* The pages of a split, in the order that SP-GiST's replay expects. */
typedef enum SplitPage
{
	SPLIT_SOURCE,	   /* has the old chain */
	SPLIT_DESTINATION, /* takes the parts that do not fit there, if any */
	SPLIT_INNER,	   /* takes the new inner tuple */
	SPLIT_PARENT,	   /* has the link, unless SPLIT_INNER does */
	SPLIT_PAGES
} SplitPage;

/* The tuples that one record inserts, in the order in which they were added. */
typedef struct Inserted
{
	int count;
	Size size;
	OffsetNumber offsets[2 * MaxIndexTuplesPerPage];
	uint8 on_destination[2 * MaxIndexTuplesPerPage];
	char tuples[2 * BLCKSZ];
} Inserted;

/*
 * The stamp for a redirect.  VACUUM removes it once this XID is older than every snapshot,
 * and by then no reader can have the old link.
 */
static TransactionId
redirect_xid(void)
{
	TransactionId xid = GetTopTransactionIdIfAny();

	return TransactionIdIsValid(xid) ? xid : ReadNextTransactionId();
}

static inline void *
tuple_on(Buffer buffer, OffsetNumber offset)
{
	Page page = BufferGetPage(buffer);

	return PageGetItem(page, PageGetItemId(page, offset));
}

static void
set_link(const PmrLockedLink *link, Buffer buffer, OffsetNumber offset)
{
	ItemPointerSet(pmr_inner_link(tuple_on(link->buffer, link->offset), link->number),
				   BufferGetBlockNumber(buffer), offset);
}

static void
init_if_new(const PmrTarget *target, uint16 page_flags)
{
	if (target->is_new)
		SpGistInitBuffer(target->buffer, page_flags);
}

/*
 * Marks the changed pages dirty and logs the record, whose data is registered if
 * WAL is needed.  Page i, unless it is InvalidBuffer, is the record's block i.
 */
static void
log_record(Relation index, uint8 record_type, const PmrTarget *pages, int npages)
{
	XLogRecPtr position;

	for (int i = 0; i < npages; i++)
	{
		if (!BufferIsValid(pages[i].buffer))
			continue;
		MarkBufferDirty(pages[i].buffer);
		if (RelationNeedsWAL(index))
			XLogRegisterBuffer(i, pages[i].buffer,
							   REGBUF_STANDARD | (pages[i].is_new ? REGBUF_WILL_INIT : 0));
	}
	if (!RelationNeedsWAL(index))
		return;
	position = XLogInsert(RM_SPGIST_ID, record_type);
	for (int i = 0; i < npages; i++)
	{
		if (BufferIsValid(pages[i].buffer))
			PageSetLSN(BufferGetPage(pages[i].buffer), position);
	}
}

/*
 * Adds one entry, in one record, and returns its offset.  The pages are exclusively locked, and
 * stay so.  The cases are those of SP-GiST's replay:
 *
 *   - Given a link, the entry starts a new chain there.
 *   - If the chain at "head" is dead, the entry takes the dead tuple's place.
 *   - Otherwise it joins that chain.
 */
static OffsetNumber
add_leaf(Relation index, const PmrTarget *target, const PmrLockedLink *link, OffsetNumber head,
		 bool dead, const PmrEntries *list, int entry)
{
	PmrTarget pages[2] = {*target, {.buffer = link ? link->buffer : InvalidBuffer}};
	Page page = BufferGetPage(target->buffer);
	PGAlignedBlock space;
	PmrLeaf *tuple = pmr_entry_encode(list, entry, space.data);
	spgxlogAddLeaf record = {.newPage = target->is_new, .offnumHeadLeaf = head};
	int before = link != NULL || dead ? 0 : pmr_page_weight_bound(index, target->buffer, head);

	tuple->weight_so_far = Min(before + pmr_leaf_weight(tuple), PG_UINT16_MAX);

	START_CRIT_SECTION();
	init_if_new(target, SPGIST_LEAF);
	if (link != NULL)
	{
		record.offnumLeaf = pmr_page_add(page, tuple, tuple->header.size);
		record.offnumParent = link->offset;
		record.nodeI = link->number;
		set_link(link, target->buffer, record.offnumLeaf);
	}
	else if (dead)
	{
		PageIndexTupleDelete(page, head);
		record.offnumLeaf = PageAddItem(page, (Item) tuple, tuple->header.size, head, false, false);
		if (record.offnumLeaf != head)
			elog(ERROR, "failed to replace a dead tuple in \"%s\"", RelationGetRelationName(index));
	}
	else
	{
		/* It goes second, so that the link to the head need not change. */
		SGLT_SET_NEXTOFFSET(&tuple->header,
							SGLT_GET_NEXTOFFSET((SpGistLeafTuple) tuple_on(target->buffer, head)));
		record.offnumLeaf = pmr_page_add(page, tuple, tuple->header.size);
		SGLT_SET_NEXTOFFSET((SpGistLeafTuple) tuple_on(target->buffer, head), record.offnumLeaf);
	}

	if (RelationNeedsWAL(index))
	{
		XLogBeginInsert();
		XLogRegisterData((char *) &record, sizeof(record));
		XLogRegisterData((char *) tuple, tuple->header.size);
	}
	log_record(index, XLOG_SPGIST_ADD_LEAF, pages, lengthof(pages));
	END_CRIT_SECTION();
	return record.offnumLeaf;
}

void
pmr_extend_chain(Relation index, Buffer buffer, OffsetNumber head, bool dead,
				 const PmrEntries *list, int start)
{
	PmrTarget target = {.buffer = buffer};

	for (int i = start; i < list->count; i++)
		add_leaf(index, &target, NULL, head, dead && i == start, list, i);
}

void
pmr_start_chain(Relation index, const PmrLockedLink *link, const PmrEntries *list, Size spare)
{
	PmrRequest request = {.leaf = true,
						  .count = list->count,
						  .space = pmr_entries_space(list, 0, list->count),
						  .spare = spare,
						  .held = {link->buffer}};
	PmrTarget target = pmr_find_space(index, &request);
	OffsetNumber head = add_leaf(index, &target, link, InvalidOffsetNumber, false, list, 0);

	pmr_extend_chain(index, target.buffer, head, false, list, 1);
	pmr_release_target(&target);
}

/*
 * Adds a chain to a page, and its tuples to the record's list.  Returns its head.  The tuples
 * are listed tail first, as they were added, so that replay lays out the same page.
 */
static OffsetNumber
insert_chain(Relation index, Buffer buffer, const PmrEntries *list, bool on_destination,
			 Inserted *inserted)
{
	OffsetNumber head = pmr_page_add_chain(BufferGetPage(buffer), list, 0, list->count);
	PmrChainInfo chain;

	pmr_page_list_chain(index, buffer, head, &chain);
	for (int i = chain.count - 1; i >= 0; i--)
	{
		const PmrLeaf *tuple = tuple_on(buffer, chain.offsets[i]);

		inserted->offsets[inserted->count] = chain.offsets[i];
		inserted->on_destination[inserted->count++] = on_destination;
		memcpy(inserted->tuples + inserted->size, tuple, tuple->header.size);
		inserted->size += tuple->header.size;
	}
	return head;
}

/*
 * One record writes the new chain, leaves a redirect to it at the old head, and changes
 * the link.
 */
void
pmr_move_chain(Relation index, const PmrLockedLink *link, Buffer buffer, PmrChainInfo *chain,
			   PmrEntries *old, const PmrEntries *more, Size spare)
{
	PmrRequest request = {.leaf = true,
						  .count = old->count + more->count,
						  .space = chain->space + pmr_entries_space(more, 0, more->count),
						  .spare = spare,
						  .source = BufferGetBlockNumber(buffer),
						  .held = {link->buffer, buffer}};
	PmrTarget target = pmr_find_space(index, &request);
	PmrTarget pages[3] = {{.buffer = buffer}, target, {.buffer = link->buffer}};
	spgxlogMoveLeafs record = {.nMoves = chain->count,
							   .newPage = target.is_new,
							   .replaceDead = chain->dead,
							   .offnumParent = link->offset,
							   .nodeI = link->number,
							   .stateSrc.PMR_REDIRECT_XID = redirect_xid()};
	Inserted *inserted = palloc(sizeof(Inserted));
	ItemPointerData head;

	/* SP-GiST's record carries exactly one new entry.  The others are added afterwards. */
	Assert(more->count > 0);
	pmr_entries_append(old, more, 0, 1);
	inserted->count = inserted->size = 0;

	START_CRIT_SECTION();
	init_if_new(&target, SPGIST_LEAF);
	ItemPointerSet(&head, BufferGetBlockNumber(target.buffer),
				   insert_chain(index, target.buffer, old, true, inserted));
	pmr_page_remove(BufferGetPage(buffer), chain->offsets, chain->count, &head,
					record.stateSrc.PMR_REDIRECT_XID);
	set_link(link, target.buffer, ItemPointerGetOffsetNumber(&head));

	if (RelationNeedsWAL(index))
	{
		XLogBeginInsert();
		XLogRegisterData((char *) &record, SizeOfSpgxlogMoveLeafs);
		XLogRegisterData((char *) chain->offsets, chain->count * sizeof(OffsetNumber));
		XLogRegisterData((char *) inserted->offsets, inserted->count * sizeof(OffsetNumber));
		XLogRegisterData(inserted->tuples, inserted->size);
	}
	log_record(index, XLOG_SPGIST_MOVE_LEAFS, pages, lengthof(pages));
	END_CRIT_SECTION();

	pmr_extend_chain(index, target.buffer, ItemPointerGetOffsetNumber(&head), false, more, 1);
	pmr_release_target(&target);
	pfree(inserted);
}

/* "moving" has a bit for each part of a split that leaves the source page. */
static inline SplitPage
page_for_part(int moving, int part)
{
	return moving & (1 << part) ? SPLIT_DESTINATION : SPLIT_SOURCE;
}

/*
 * Decides which parts of a split go to a second page, by trying all 32 subsets.  The best
 * moves the fewest bytes while leaving leave_free on the source page.  Returns a bit for
 * each part that moves, and puts their size in *request; or returns -1 if no subset fits.
 *
 * Each tuple of the old chain leaves a stub behind: a redirect for the head, and
 * placeholders for the rest.  A new tuple can take over a placeholder's space.
 */
static int
choose_moving_parts(Page source, const PmrChainInfo *chain, const PmrEntries parts[PMR_LINKS],
					Size leave_free, PmrRequest *request)
{
	const Size stub = SGDTSIZE + sizeof(ItemIdData);
	Size room =
		PageGetExactFreeSpace(source) + (chain->dead ? 0 : chain->space - chain->count * stub);
	int placeholders = SpGistPageGetOpaque(source)->nPlaceholder + chain->count - 1;
	Size spaces[PMR_LINKS];
	int best = -1;

	for (int i = 0; i < PMR_LINKS; i++)
		spaces[i] = pmr_entries_space(&parts[i], 0, parts[i].count);
	for (int choice = 0; choice < 1 << PMR_LINKS; choice++)
	{
		Size space[SPLIT_DESTINATION + 1] = {0};
		int count[SPLIT_DESTINATION + 1] = {0};

		for (int i = 0; i < PMR_LINKS; i++)
		{
			space[page_for_part(choice, i)] += spaces[i];
			count[page_for_part(choice, i)] += parts[i].count;
		}
		if (space[SPLIT_SOURCE] + leave_free <=
				room + Min(placeholders, count[SPLIT_SOURCE]) * stub &&
			space[SPLIT_DESTINATION] <= PMR_CHAIN_SPACE &&
			(best < 0 || space[SPLIT_DESTINATION] < request->space))
		{
			best = choice;
			request->space = space[SPLIT_DESTINATION];
			request->count = count[SPLIT_DESTINATION];
		}
	}
	return best;
}

/*
 * One record adds the inner tuple, turns the old head into a redirect to it, writes a
 * chain for each part, and changes the link.  All the pages stay locked until it is
 * logged, so a reader finds either the old chain or the whole of the new subtree.
 * Everything that can fail, such as finding pages, is done before the critical section.
 */
bool
pmr_split_chain(Relation index, const PmrLockedLink *link, Buffer buffer, PmrChainInfo *chain,
				PmrInner inner, const PmrEntries parts[PMR_LINKS], Size spare)
{
	PmrRequest request = {.leaf = true,
						  .spare = spare,
						  .source = BufferGetBlockNumber(buffer),
						  .held = {link->buffer, buffer}};
	int moving =
		choose_moving_parts(BufferGetPage(buffer), chain, parts, ROOM_AFTER_SPLIT, &request);
	PmrTarget pages[SPLIT_PAGES] = {[SPLIT_SOURCE] = {.buffer = buffer}};
	PmrTarget *destination = &pages[SPLIT_DESTINATION];
	PmrTarget *inner_page = &pages[SPLIT_INNER];
	spgxlogPickSplit record = {.nDelete = chain->count,
							   .offnumParent = link->offset,
							   .nodeI = link->number,
							   .stateSrc.PMR_REDIRECT_XID = redirect_xid()};
	Inserted *inserted;
	ItemPointerData redirect;

	if (moving < 0)
		moving = choose_moving_parts(BufferGetPage(buffer), chain, parts, 0, &request);
	if (moving < 0)
		return false;
	if (request.count > 0)
		*destination = pmr_find_space(index, &request);
	*inner_page = pmr_find_inner_space(index, link->buffer, destination->buffer);
	record.initDest = destination->is_new;
	record.initInner = inner_page->is_new;
	record.innerIsParent = inner_page->borrowed;
	if (!inner_page->borrowed)
		pages[SPLIT_PARENT].buffer = link->buffer;
	inserted = palloc(sizeof(Inserted));
	inserted->count = inserted->size = 0;

	START_CRIT_SECTION();
	init_if_new(destination, SPGIST_LEAF);
	init_if_new(inner_page, 0);
	record.offnumInner = pmr_page_add(BufferGetPage(inner_page->buffer), &inner, sizeof(inner));
	ItemPointerSet(&redirect, BufferGetBlockNumber(inner_page->buffer), record.offnumInner);
	pmr_page_remove(BufferGetPage(buffer), chain->offsets, chain->count, &redirect,
					record.stateSrc.PMR_REDIRECT_XID);
	for (int i = 0; i < PMR_LINKS; i++)
	{
		SplitPage page = page_for_part(moving, i);

		if (parts[i].count > 0)
			ItemPointerSet(pmr_inner_link(&inner, i), BufferGetBlockNumber(pages[page].buffer),
						   insert_chain(index, pages[page].buffer, &parts[i],
										page == SPLIT_DESTINATION, inserted));
	}
	memcpy(tuple_on(inner_page->buffer, record.offnumInner), &inner, sizeof(inner));
	set_link(link, inner_page->buffer, record.offnumInner);
	record.nInsert = inserted->count;

	if (RelationNeedsWAL(index))
	{
		XLogBeginInsert();
		XLogRegisterData((char *) &record, SizeOfSpgxlogPickSplit);
		XLogRegisterData((char *) chain->offsets, chain->count * sizeof(OffsetNumber));
		XLogRegisterData((char *) inserted->offsets, inserted->count * sizeof(OffsetNumber));
		XLogRegisterData((char *) inserted->on_destination, inserted->count);
		XLogRegisterData((char *) &inner, sizeof(inner));
		XLogRegisterData(inserted->tuples, inserted->size);
	}
	log_record(index, XLOG_SPGIST_PICKSPLIT, pages, lengthof(pages));
	END_CRIT_SECTION();

	pmr_release_target(destination);
	pmr_release_target(inner_page);
	pfree(inserted);
	return true;
}
