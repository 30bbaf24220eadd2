/*
 * update_link.c
 *	  Changes to links that no SP-GiST record describes, logged with generic WAL.
 *
 * None of these moves an entry, so a reader who has the old links loses nothing.
 */
#include "postgres.h"

#include "write/update.h"

PmrInner *
pmr_edit_inner(GenericXLogState *record, Buffer buffer, OffsetNumber offset)
{
	Page page = GenericXLogRegisterBuffer(record, buffer, 0);

	return (PmrInner *) PageGetItem(page, PageGetItemId(page, offset));
}

/* Registers a page in a generic record, and returns the record's copy, initialised if it is new. */
static Page
edit_target(GenericXLogState *record, const PmrTarget *target, uint16 page_flags)
{
	Page page = GenericXLogRegisterBuffer(record, target->buffer,
										  target->is_new ? GENERIC_XLOG_FULL_IMAGE : 0);

	if (target->is_new)
		SpGistInitPage(page, page_flags);
	return page;
}

ItemPointerData
pmr_edit_add_chain(GenericXLogState *record, const PmrTarget *target, const PmrEntries *list,
				   int start, int end)
{
	ItemPointerData head;

	ItemPointerSet(&head, BufferGetBlockNumber(target->buffer),
				   pmr_page_add_chain(edit_target(record, target, SPGIST_LEAF), list, start, end));
	return head;
}

/*
 * Adds an inner tuple, points the link at it, and logs the record.  "taken" is a page that the
 * record has changed already, or InvalidBuffer.
 */
static void
finish_with_inner(Relation index, GenericXLogState *record, const PmrLockedLink *link,
				  const PmrInner *inner, Buffer taken)
{
	PmrTarget inner_page = pmr_find_inner_space(index, link->buffer, taken);
	OffsetNumber offset = pmr_page_add(edit_target(record, &inner_page, 0), inner, sizeof(*inner));

	ItemPointerSet(pmr_inner_link(pmr_edit_inner(record, link->buffer, link->offset), link->number),
				   BufferGetBlockNumber(inner_page.buffer), offset);
	GenericXLogFinish(record);
	pmr_release_target(&inner_page);
}

void
pmr_link_inner(Relation index, const PmrLockedLink *link, const PmrInner *inner)
{
	finish_with_inner(index, GenericXLogStart(index), link, inner, InvalidBuffer);
}

/* Puts a chain at the front of a spill tuple's sealed list, as the last step of a record. */
static void
finish_with_sealed(Relation index, GenericXLogState *record, const PmrLockedLink *spill,
				   ItemPointerData chain, Buffer taken)
{
	PmrLockedLink more = {
		.buffer = spill->buffer, .offset = spill->offset, .number = PMR_SPILL_MORE};
	PmrInner cell = pmr_make_inner(PMR_INNER_SPILL);

	*pmr_inner_link(&cell, PMR_SPILL_FIRST) = chain;
	*pmr_inner_link(&cell, PMR_SPILL_MORE) =
		*pmr_inner_link(pmr_edit_inner(record, spill->buffer, spill->offset), PMR_SPILL_MORE);
	finish_with_inner(index, record, &more, &cell, taken);
}

void
pmr_seal_chain(Relation index, const PmrLockedLink *spill)
{
	GenericXLogState *record = GenericXLogStart(index);
	ItemPointer open =
		pmr_inner_link(pmr_edit_inner(record, spill->buffer, spill->offset), PMR_SPILL_FIRST);
	ItemPointerData chain = *open;

	Assert(ItemPointerIsValid(open));
	ItemPointerSetInvalid(open);
	finish_with_sealed(index, record, spill, chain, InvalidBuffer);
}

void
pmr_add_sealed_chain(Relation index, const PmrLockedLink *spill, const PmrEntries *list, int start,
					 int end)
{
	PmrRequest request = {.leaf = true,
						  .count = end - start,
						  .space = pmr_entries_space(list, start, end),
						  .held = {spill->buffer}};
	PmrTarget target = pmr_find_space(index, &request);
	GenericXLogState *record = GenericXLogStart(index);

	finish_with_sealed(index, record, spill, pmr_edit_add_chain(record, &target, list, start, end),
					   target.buffer);
	pmr_release_target(&target);
}
