/*
 * space.c
 *	  The page allocator.
 *
 * It tries the page that this backend last filled, the free space map and the page in
 * reserve, and then extends the file.  The map knows of empty pages, and of leaf pages that
 * VACUUM found partly empty.  All three sources are hints, checked under the lock.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "storage/freespace.h"
#include "storage/smgr.h"
#include "utils/rel.h"

#include "compat.h"
#include "storage/columns.h"
#include "storage/index_lock.h"
#include "storage/space.h"

/* How many pages to try from the free space map, for one request. */
#define MAX_MAP_TRIES 4

/* Before the file is extended, a page will do that has 1/MODEST_SHARE of the spare room. */
#define MODEST_SHARE 4

/*
 * SP-GiST can fill in its cache only for an index of one column, so we do it for the others.
 * Its VACUUM and our allocator use only the last-used pages and the leaf type.
 */
static void
make_spgist_cache(Relation index)
{
	Buffer buffer = ReadBuffer(index, SPGIST_METAPAGE_BLKNO);
	SpGistCache *cache = MemoryContextAllocZero(index->rd_indexcxt, sizeof(SpGistCache));

	cache->attLeafType.type = TupleDescAttr(RelationGetDescr(index), 0)->atttypid;
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	cache->lastUsedPages = SpGistPageGetMeta(BufferGetPage(buffer))->lastUsedPages;
	UnlockReleaseBuffer(buffer);
	index->rd_amcache = cache;
}

void
pmr_prepare_space(Relation index)
{
	if (unlikely(index->rd_amcache == NULL) && pmr_has_key_columns(index))
		make_spgist_cache(index);
	spgGetCache(index);
}

/* The page last filled.  SP-GiST's cache holds it, and shares it through the metapage. */
static SpGistLastUsedPage *
last_used(Relation index, bool leaf)
{
	return &spgGetCache(index)->lastUsedPages.cachedPage[leaf ? GBUF_LEAF : GBUF_INNER_PARITY(0)];
}

/*
 * The page added by pmr_reserve_page().  It takes the cache's place for a leaf page of nulls,
 * which is otherwise unused, since none of our leaf pages is marked as one.
 */
static SpGistLastUsedPage *
reserve(Relation index)
{
	return &spgGetCache(index)->lastUsedPages.cachedPage[GBUF_LEAF | GBUF_NULLS];
}

/* Adds a page to the file, and returns it pinned and exclusively locked. */
static Buffer
extend(Relation index)
{
	Buffer buffer = pmr_extend_fork(index, MAIN_FORKNUM, NULL);

	/* Spare pmr_page_exists() a system call. */
	RelationSetTargetBlock(index, BufferGetBlockNumber(buffer) + 1);

	/* This creates the map.  While there is none, each search of it costs a system call. */
	RecordPageWithFreeSpace(index, BufferGetBlockNumber(buffer), 0);
	return buffer;
}

void
pmr_reserve_page(Relation index)
{
	Buffer buffer;

	if (reserve(index)->blkno != InvalidBlockNumber)
		return;
	buffer = extend(index);
	reserve(index)->blkno = BufferGetBlockNumber(buffer);
	UnlockReleaseBuffer(buffer);
}

/* What came of trying a page. */
typedef enum Outcome
{
	TAKEN,
	UNSUITABLE, /* *free_space is what the map should say of it */
	UNAVAILABLE /* it is locked, or behind a sweep, so leave the map as it is */
} Outcome;

/*
 * Whether a page that is in use has the room.  If not, sets *free_space low enough that the
 * map will not offer it again for this request.  The spare room is for tuples yet to come,
 * which can take the space of any placeholder.
 */
static bool
page_suits(Page page, const PmrRequest *request, Size *free_space)
{
	bool fits = pmr_page_has_room(page, request->count, request->space);
	Size room = fits ? pmr_page_reusable_space(page) : PageGetExactFreeSpace(page);

	*free_space = SpGistPageIsLeaf(page) ? room : 0;
	return (SpGistPageIsLeaf(page) != 0) == request->leaf &&
		   room >= request->space + request->spare;
}

/*
 * Locks a page and sets *target, if the page is free to lock and suits the request.  An empty
 * page suits any request, whatever kind it was.  Unless the page is TAKEN, it is left neither
 * locked nor pinned.
 */
static Outcome
try_page(Relation index, BlockNumber blkno, const PmrRequest *request, PmrTarget *target,
		 Size *free_space)
{
	Outcome outcome = UNSUITABLE;
	Page page;

	/* Hints are not logged, so after a crash they can name a page that never reached the disk. */
	*free_space = 0;
	if (SpGistBlockIsFixed(blkno) || !pmr_page_exists(index, blkno))
		return UNSUITABLE;
	for (int i = 0; i < lengthof(request->held); i++)
	{
		if (BufferIsValid(request->held[i]) && BufferGetBlockNumber(request->held[i]) == blkno)
			return UNAVAILABLE;
	}
	*target = (PmrTarget){.buffer = pmr_pin_page(index, blkno)};
	if (!ConditionalLockBuffer(target->buffer))
	{
		ReleaseBuffer(target->buffer);
		return UNAVAILABLE;
	}

	page = BufferGetPage(target->buffer);
	target->is_new = PageIsNew(page) || PageIsEmpty(page);
	if (!target->is_new)
		pmr_page_require_tuples(index, target->buffer);
	if (target->is_new || page_suits(page, request, free_space))
	{
		/* Entries must not move to a page that VACUUM has passed from one that it has not. */
		outcome = blkno < request->source && pmr_sweep_is_running(index) ? UNAVAILABLE : TAKEN;
	}
	if (outcome != TAKEN)
		UnlockReleaseBuffer(target->buffer);
	return outcome;
}

/*
 * Tries a few of the pages that the free space map offers, and corrects the map where it is
 * wrong.  A page that is taken is recorded as full, so that other backends look elsewhere.
 */
static bool
try_map(Relation index, const PmrRequest *request, PmrTarget *target)
{
	/* An inner tuple needs an empty page, since the map lists no others that it can use. */
	Size wanted = request->leaf ? request->space + request->spare : BLCKSZ;
	BlockNumber blkno;

	wanted = Min(wanted, MaxHeapTupleSize);
	blkno = GetPageWithFreeSpace(index, wanted);
	for (int i = 0; i < MAX_MAP_TRIES && blkno != InvalidBlockNumber; i++)
	{
		Size free_space;
		Outcome outcome = try_page(index, blkno, request, target, &free_space);

		if (outcome == TAKEN)
		{
			RecordPageWithFreeSpace(index, blkno, 0);
			return true;
		}
		blkno = outcome == UNSUITABLE
					? RecordAndGetPageWithFreeSpace(index, blkno, free_space, wanted)
					: GetPageWithFreeSpace(index, wanted);
	}
	return false;
}

/* Tries the page in reserve, if any, and forgets it either way. */
static bool
try_reserve(Relation index, const PmrRequest *request, PmrTarget *target)
{
	BlockNumber blkno = reserve(index)->blkno;
	Size free_space;

	reserve(index)->blkno = InvalidBlockNumber;
	return blkno != InvalidBlockNumber &&
		   try_page(index, blkno, request, target, &free_space) == TAKEN;
}

PmrTarget
pmr_find_space(Relation index, const PmrRequest *request)
{
	BlockNumber last = last_used(index, request->leaf)->blkno;
	PmrRequest modest = *request;
	PmrTarget target;
	Size free_space;

	Assert(request->space <= PMR_CHAIN_SPACE);
	if (last != InvalidBlockNumber && try_page(index, last, request, &target, &free_space) == TAKEN)
		return target;

	/* Settle for less spare room before extending the file, which never shrinks again. */
	modest.spare /= MODEST_SHARE;
	if (!try_map(index, request, &target) &&
		!(request->spare > 0 && try_map(index, &modest, &target)) &&
		!try_reserve(index, request, &target))
		target = (PmrTarget){.buffer = extend(index), .is_new = true};

	*last_used(index, request->leaf) =
		(SpGistLastUsedPage){.blkno = BufferGetBlockNumber(target.buffer)};
	SpGistUpdateMetaPage(index);
	return target;
}

PmrTarget
pmr_find_inner_space(Relation index, Buffer parent, Buffer taken)
{
	PmrRequest request = {
		.count = 1, .space = sizeof(PmrInner) + sizeof(ItemIdData), .held = {parent, taken}};

	/* SP-GiST marks the second root's page as holding nulls, and no other tuple goes on it. */
	if (BufferGetBlockNumber(parent) != SPGIST_NULL_BLKNO &&
		pmr_page_has_room(BufferGetPage(parent), 1, request.space))
		return (PmrTarget){.buffer = parent, .borrowed = true};
	return pmr_find_space(index, &request);
}

void
pmr_release_target(const PmrTarget *target)
{
	if (BufferIsValid(target->buffer) && !target->borrowed)
		UnlockReleaseBuffer(target->buffer);
}
