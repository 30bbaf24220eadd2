/*
 * insert_state.c
 *	  Following links as a writer, and finding or adding the forest for an SRID.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "storage/fault.h"
#include "storage/read.h"
#include "write/insert_state.h"

/*
 * A chain that insertion makes is likely to grow, and moving it to another page costs as
 * much as several insertions.  So it leaves this much free.
 */
#define GROWING_ROOM (BLCKSZ / 2)

PmrWriter *
pmr_writer_create(void)
{
	PmrWriter *writer = palloc0(sizeof(PmrWriter));

	writer->scratch =
		AllocSetContextCreate(CurrentMemoryContext, "pmr insertion", ALLOCSET_DEFAULT_SIZES);
	pmr_path_cache_init(&writer->path_cache);
	return writer;
}

void
pmr_writer_use(PmrWriter *writer, Relation index, int fillfactor)
{
	writer->index = index;
	if (writer->version == 0)
	{
		PmrPrefix prefix = pmr_root_prefix(index);

		writer->version = prefix.root.version;
		writer->space = prefix.root.space;
	}
	writer->spare = Max(pmr_spare_space(fillfactor), GROWING_ROOM);
}

/*
 * The target's page is pinned while the link's is still locked.  So an inner tuple cannot be
 * retired before we lock it, and a chain cannot move: we never meet a redirect.
 */
const PmrInner *
pmr_writer_follow(PmrWriter *writer, PmrWriteLink *link, int mode, ItemPointer target, Buffer *leaf)
{
	*target = *pmr_inner_link(pmr_writer_lock_inner(writer, &link->inner, mode), link->number);
	*leaf = InvalidBuffer;
	if (!ItemPointerIsValid(target))
		return NULL;
	if (ItemPointerGetBlockNumber(target) != BufferGetBlockNumber(writer->buffer))
	{
		Buffer buffer = pmr_pin_page(writer->index, ItemPointerGetBlockNumber(target));

		pmr_page_require_tuples(writer->index, buffer);
		if (SpGistPageIsLeaf(BufferGetPage(buffer)))
		{
			LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
			*leaf = buffer;
			return NULL;
		}
		pmr_writer_switch_page(writer, buffer);
	}
	return pmr_writer_lock_inner(writer, target, BUFFER_LOCK_SHARE);
}

bool
pmr_writer_interpose(PmrWriter *writer, PmrWriteLink *link, ItemPointer target,
					 const PmrInner *inner)
{
	PmrInner *parent;
	PmrLockedLink locked;

	pmr_writer_switch_page(writer, InvalidBuffer);
	PMR_FAULT_POINT("before stepping back");
	parent = pmr_writer_lock_inner(writer, &link->inner, BUFFER_LOCK_EXCLUSIVE);
	if (pmr_inner_is_retired(parent))
		return false;
	if (pmr_same_target(pmr_inner_link(parent, link->number), target))
	{
		locked = pmr_writer_locked_link(writer, link);
		pmr_link_inner(writer->index, &locked, inner);
	}
	return true;
}

/* Widens an SRID tuple's summary.  Searches rely on it, so do this before adding the entries. */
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

/*
 * Finds the tuple for the summary's SRID, adding it to the end of the list if need be.  On
 * reaching the end under a shared lock, we read the last link again under an exclusive
 * one, since another writer may be adding the same SRID.
 */
static ItemPointerData
find_srid(PmrWriter *writer, PmrWriteLink *link, const PmrSummary *summary)
{
	int mode = BUFFER_LOCK_SHARE;

	for (int steps = 0;;)
	{
		ItemPointerData target;
		Buffer leaf;
		const PmrInner *inner = pmr_writer_follow(writer, link, mode, &target, &leaf);

		if (!ItemPointerIsValid(&target))
		{
			PmrLockedLink locked = pmr_writer_locked_link(writer, link);
			PmrInner added = pmr_make_inner(PMR_INNER_SRID);

			added.prefix.srid = summary->srid;
			added.prefix.level = summary->level;
			added.prefix.flags = summary->flags;
			if (writer->mode == BUFFER_LOCK_EXCLUSIVE)
				pmr_link_inner(writer->index, &locked, &added);
			mode = BUFFER_LOCK_EXCLUSIVE;
			continue;
		}
		if (inner == NULL || inner->prefix.kind != PMR_INNER_SRID || ++steps > PMR_MAX_SRIDS)
			pmr_damaged(writer->index, ItemPointerGetBlockNumber(&target),
						"The list of SRIDs is broken.");
		if (inner->prefix.srid == summary->srid)
		{
			PmrSummary stored = pmr_summary_of(inner);

			if (!pmr_summary_covers(&stored, summary))
				widen_summary(writer, &target, summary);
			return target;
		}
		link->inner = target;
		link->number = PMR_SRID_NEXT;
		mode = BUFFER_LOCK_SHARE;
	}
}

/*
 * Makes a root page the writer's, share-locked, and reads the threshold.  Returns the root
 * tuple.
 */
static ItemPointerData
open_root(PmrWriter *writer, BlockNumber blkno)
{
	ItemPointerData root;

	ItemPointerSet(&root, blkno, FirstOffsetNumber);
	pmr_writer_lock_inner(writer, &root, BUFFER_LOCK_SHARE);
	writer->threshold = pmr_page_root(writer->index, writer->buffer)->prefix.root.threshold;
	return root;
}

/* Finds the summary's forest, unless it is the last one used and its summary covers this one. */
static void
enter_forest(PmrWriter *writer, const PmrSummary *summary)
{
	bool same = ItemPointerIsValid(&writer->forest) && writer->summary.srid == summary->srid;
	PmrWriteLink link = {.number = PMR_ROOT_LINK};

	if (same && pmr_summary_covers(&writer->summary, summary))
		return;
	if (!same)
		pmr_path_cache_reset(&writer->path_cache);
	link.inner = open_root(writer, SPGIST_ROOT_BLKNO);
	writer->forest = find_srid(writer, &link, summary);
	if (!same)
		writer->summary = *summary;
	pmr_summary_widen(&writer->summary, summary);
}

PmrWriteLink
pmr_writer_find_tree(PmrWriter *writer, const PmrSummary *summary, int number)
{
	PmrWriteLink link = {.number = number,
						 .block = PMR_ROOT_BLOCK,
						 .flat = number > PMR_SRID_BOXES,
						 .splits_left = PG_INT32_MAX};

	if (number == PMR_NULL_ROWS)
	{
		link.inner = open_root(writer, SPGIST_NULL_BLKNO);
		link.number = PMR_ROOT_LINK;
		return link;
	}
	enter_forest(writer, summary);
	link.inner = writer->forest;
	link.cached = link.flat ? NULL : &writer->path_cache.tops[number];
	return link;
}

void
pmr_attach(PmrWriter *writer, const PmrSummary *summary, int number, ItemPointer tree)
{
	PmrWriteLink link;
	GenericXLogState *record;

	pmr_prepare_space(writer->index);
	link = pmr_writer_find_tree(writer, summary, number);
	pmr_writer_lock_inner(writer, &link.inner, BUFFER_LOCK_EXCLUSIVE);
	record = GenericXLogStart(writer->index);
	*pmr_inner_link(pmr_edit_inner(record, writer->buffer, ItemPointerGetOffsetNumber(&link.inner)),
					link.number) = *tree;
	GenericXLogFinish(record);
	pmr_writer_switch_page(writer, InvalidBuffer);
}
