/*
 * insert_state.c
 *	  Following links as a writer, and finding or adding the forest for an SRID.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "storage/read.h"
#include "write/insert_state.h"

/*
 * The chains that insertion makes are young and will grow, and moving one to
 * another page costs as much as several insertions.  So they leave this much free.
 */
#define GROWING_ROOM (BLCKSZ / 2)

PmrWriter *
pmr_writer_create(void)
{
	PmrWriter *writer = palloc0(sizeof(PmrWriter));

	writer->scratch =
		AllocSetContextCreate(CurrentMemoryContext, "pmr insertion", ALLOCSET_DEFAULT_SIZES);
	pmr_landmarks_init(&writer->landmarks);
	return writer;
}

void
pmr_writer_use(PmrWriter *writer, Relation index, int fillfactor)
{
	writer->index = index;
	writer->spare = Max(pmr_spare_space(fillfactor), GROWING_ROOM);
}

/*
 * Follows the cursor's link, under the given lock.  If it leads to an inner tuple,
 * returns that, locked.  Otherwise the link's page stays locked, and *leaf is the
 * chain's page, exclusively locked, or InvalidBuffer.
 */
const PmrInner *
pmr_writer_follow(PmrWriter *writer, PmrWriteLink *cursor, int mode, ItemPointer link, Buffer *leaf)
{
	*link = *pmr_inner_link(pmr_writer_lock_inner(writer, &cursor->inner, mode), cursor->link);
	*leaf = InvalidBuffer;
	if (!ItemPointerIsValid(link))
		return NULL;
	if (ItemPointerGetBlockNumber(link) != BufferGetBlockNumber(writer->buffer))
	{
		Buffer buffer = pmr_pin_page(writer->index, ItemPointerGetBlockNumber(link));

		pmr_page_require_tuples(writer->index, buffer);
		if (SpGistPageIsLeaf(BufferGetPage(buffer)))
		{
			LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
			*leaf = buffer;
			return NULL;
		}
		pmr_writer_switch_page(writer, buffer);
	}
	return pmr_writer_lock_inner(writer, link, BUFFER_LOCK_SHARE);
}

/* Widens an SRID tuple's summary to take in another.  This must precede the entries. */
static void
widen_summary(PmrWriter *writer, ItemPointer tid, const PmrSummary *summary)
{
	GenericXLogState *record;
	PmrInner *inner;

	pmr_writer_lock_inner(writer, tid, BUFFER_LOCK_EXCLUSIVE);
	record = GenericXLogStart(writer->index);
	inner = pmr_edit_inner(record, writer->buffer, ItemPointerGetOffsetNumber(tid));
	inner->prefix.level = Max(inner->prefix.level, summary->level);
	inner->prefix.flags |= summary->flags;
	GenericXLogFinish(record);
	pmr_writer_unlock(writer);
}

/* Finds the tuple for the summary's SRID, adding it to the end of the list if need be. */
static ItemPointerData
find_srid(PmrWriter *writer, PmrWriteLink *cursor, const PmrSummary *summary)
{
	int mode = BUFFER_LOCK_SHARE;

	for (int steps = 0;;)
	{
		ItemPointerData link;
		Buffer leaf;
		const PmrInner *inner = pmr_writer_follow(writer, cursor, mode, &link, &leaf);

		if (!ItemPointerIsValid(&link))
		{
			PmrLockedLink place = pmr_writer_place(writer, cursor);
			PmrInner added = pmr_make_inner(PMR_INNER_SRID);

			added.prefix.srid = summary->srid;
			added.prefix.level = summary->level;
			added.prefix.flags = summary->flags;
			if (writer->mode == BUFFER_LOCK_EXCLUSIVE)
				pmr_link_inner(writer->index, &place, &added);
			mode = BUFFER_LOCK_EXCLUSIVE;
			continue;
		}
		if (inner == NULL || inner->prefix.kind != PMR_INNER_SRID || ++steps > PMR_MAX_SRIDS)
			pmr_damaged(writer->index, ItemPointerGetBlockNumber(&link),
						"The list of SRIDs is broken.");
		if (inner->prefix.srid == summary->srid)
		{
			PmrSummary stored = pmr_summary_of(inner);

			if (!pmr_summary_covers(&stored, summary))
				widen_summary(writer, &link, summary);
			return link;
		}
		cursor->inner = link;
		cursor->link = PMR_SRID_NEXT;
		mode = BUFFER_LOCK_SHARE;
	}
}

static ItemPointerData
open_root(PmrWriter *writer, BlockNumber blkno)
{
	ItemPointerData root;

	ItemPointerSet(&root, blkno, FirstOffsetNumber);
	pmr_writer_lock_inner(writer, &root, BUFFER_LOCK_SHARE);
	writer->threshold = pmr_page_root(writer->index, writer->buffer)->prefix.root.threshold;
	return root;
}

/* Finds the summary's forest, unless it is the last one used and already allows for as much. */
static void
enter_forest(PmrWriter *writer, const PmrSummary *summary)
{
	bool same = ItemPointerIsValid(&writer->forest) && writer->summary.srid == summary->srid;
	PmrWriteLink cursor = {.link = PMR_ROOT_LINK};

	if (same && pmr_summary_covers(&writer->summary, summary))
		return;
	if (!same)
		pmr_landmarks_forget(&writer->landmarks);
	cursor.inner = open_root(writer, SPGIST_ROOT_BLKNO);
	writer->forest = find_srid(writer, &cursor, summary);
	if (!same)
		writer->summary = *summary;
	pmr_summary_widen(&writer->summary, summary);
}

/* The cursor for one of an SRID's trees or lists, or for the NULL rows. */
PmrWriteLink
pmr_writer_find_tree(PmrWriter *writer, const PmrSummary *summary, int link)
{
	PmrWriteLink cursor = {.link = link,
						   .block = PMR_ROOT_BLOCK,
						   .flat = link > PMR_SRID_BOXES,
						   .splits = PG_INT32_MAX};

	if (link == PMR_NULL_ROWS)
	{
		cursor.inner = open_root(writer, SPGIST_NULL_BLKNO);
		cursor.link = PMR_ROOT_LINK;
		return cursor;
	}
	enter_forest(writer, summary);
	cursor.inner = writer->forest;
	cursor.landmark = cursor.flat ? NULL : &writer->landmarks.tops[link];
	return cursor;
}

void
pmr_attach(PmrWriter *writer, const PmrSummary *summary, int link, ItemPointer tree)
{
	PmrWriteLink cursor;
	GenericXLogState *record;

	pmr_prepare_space(writer->index);
	cursor = pmr_writer_find_tree(writer, summary, link);
	pmr_writer_lock_inner(writer, &cursor.inner, BUFFER_LOCK_EXCLUSIVE);
	record = GenericXLogStart(writer->index);
	*pmr_inner_link(
		pmr_edit_inner(record, writer->buffer, ItemPointerGetOffsetNumber(&cursor.inner)),
		cursor.link) = *tree;
	GenericXLogFinish(record);
	pmr_writer_switch_page(writer, InvalidBuffer);
}
