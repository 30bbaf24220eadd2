/*
 * page.c
 *	  Reading tuples from one page.
 */
#include "postgres.h"

#include "storage/smgr.h"
#include "utils/rel.h"

#include "compat.h"
#include "storage/page.h"

/* How many cache lines of a chain are prefetched, and the usual size of one. */
#define PREFETCH_LINES 10
#define CACHE_LINE 64

void
pmr_damaged(Relation index, BlockNumber blkno, const char *what)
{
	ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
			errmsg("index \"%s\" is damaged at block %u", RelationGetRelationName(index), blkno),
			errdetail_internal("%s", what), errhint("Please REINDEX it."));
}

static void damaged(Relation index, Buffer buffer, const char *what) pg_attribute_noreturn();

static void
damaged(Relation index, Buffer buffer, const char *what)
{
	pmr_damaged(index, BufferGetBlockNumber(buffer), what);
}

/*
 * Asking for the file's length costs a system call, so the last answer is remembered in
 * the relation's target block, which has no other use here.  The file never shrinks.
 */
bool
pmr_page_exists(Relation index, BlockNumber blkno)
{
	BlockNumber known = RelationGetTargetBlock(index);

	if (unlikely(known == InvalidBlockNumber || blkno >= known))
	{
		known = RelationGetNumberOfBlocks(index);
		RelationSetTargetBlock(index, known);
	}
	return blkno < known;
}

Buffer
pmr_pin_page(Relation index, BlockNumber blkno)
{
	if (!pmr_page_exists(index, blkno))
		pmr_damaged(index, blkno, "A link leads past the end of the file.");
	return ReadBuffer(index, blkno);
}

void
pmr_page_require_tuples(Relation index, Buffer buffer)
{
	Page page = BufferGetPage(buffer);

	if (((PageHeader) page)->pd_special != BLCKSZ - MAXALIGN(sizeof(SpGistPageOpaqueData)) ||
		SpGistPageGetOpaque(page)->spgist_page_id != SPGIST_PAGE_ID || SpGistPageIsMeta(page))
		damaged(index, buffer, "A link leads to a page that holds no tuples.");
}

/* The tuple at an offset, and its size.  Checks that it is aligned, and lies within the page. */
static pg_attribute_always_inline void *
tuple_at(Relation index, Buffer buffer, Page page, OffsetNumber offset, Size *size)
{
	ItemId item;

	if (offset < FirstOffsetNumber || offset > PageGetMaxOffsetNumber(page) ||
		offset > MaxIndexTuplesPerPage)
		damaged(index, buffer, "A link leads to a tuple that does not exist.");
	item = PageGetItemId(page, offset);
	*size = ItemIdGetLength(item);
	if (*size < SGDTSIZE || ItemIdGetOffset(item) + *size > BLCKSZ ||
		ItemIdGetOffset(item) % MAXIMUM_ALIGNOF != 0)
		damaged(index, buffer, "A line pointer is not valid.");
	return page + ItemIdGetOffset(item);
}

bool
pmr_page_is_placeholder(Relation index, Buffer buffer, OffsetNumber offset)
{
	Size size;
	SpGistDeadTuple tuple = tuple_at(index, buffer, BufferGetPage(buffer), offset, &size);

	return tuple->tupstate == SPGIST_PLACEHOLDER;
}

PmrInner *
pmr_page_inner(Relation index, Buffer buffer, OffsetNumber offset)
{
	Page page = BufferGetPage(buffer);
	Size size;
	PmrInner *inner = tuple_at(index, buffer, page, offset, &size);

	if (SpGistPageIsLeaf(page) || size != sizeof(PmrInner) ||
		inner->header.tupstate != SPGIST_LIVE || inner->header.nNodes != PMR_LINKS ||
		inner->header.prefixSize != sizeof(PmrPrefix) || inner->header.size != size ||
		inner->prefix.kind < PMR_INNER_ROOT || inner->prefix.kind > PMR_INNER_KEY ||
		(inner->prefix.kind == PMR_INNER_TRIE && (uint16) inner->prefix.level >= PMR_TRIE_DEPTH))
		damaged(index, buffer, "An inner tuple is not valid.");
	return inner;
}

static pg_attribute_always_inline const PmrLeaf *
leaf_at(Relation index, Buffer buffer, Page page, OffsetNumber offset)
{
	Size size;
	const PmrLeaf *leaf = tuple_at(index, buffer, page, offset, &size);

	if (leaf->header.size != size)
		damaged(index, buffer, "A leaf tuple has the wrong size.");
	return leaf;
}

const PmrLeaf *
pmr_page_leaf(Relation index, Buffer buffer, OffsetNumber offset)
{
	return leaf_at(index, buffer, BufferGetPage(buffer), offset);
}

/* The tuple of a chain that has "before" others ahead of it, or NULL if the chain is dead. */
static pg_attribute_always_inline const PmrLeaf *
chain_member(Relation index, Buffer buffer, Page page, OffsetNumber offset, int before)
{
	const PmrLeaf *leaf = leaf_at(index, buffer, page, offset);

	if (leaf->header.tupstate == SPGIST_DEAD && before == 0)
		return NULL;
	if (leaf->header.tupstate != SPGIST_LIVE)
		damaged(index, buffer, "A chain leads to a tuple that is not live.");
	if (before >= (int) PageGetMaxOffsetNumber(page) || before >= MaxIndexTuplesPerPage)
		damaged(index, buffer, "A chain runs in a circle.");
	return leaf;
}

int
pmr_page_weight_bound(Relation index, Buffer buffer, OffsetNumber offset)
{
	Page page = BufferGetPage(buffer);
	const PmrLeaf *head = chain_member(index, buffer, page, offset, 0);
	const PmrLeaf *second;

	if (head == NULL)
		return -1;
	offset = SGLT_GET_NEXTOFFSET(&head->header);
	second = offset == InvalidOffsetNumber ? head : chain_member(index, buffer, page, offset, 1);
	return Max(head->weight_so_far, second->weight_so_far);
}

void
pmr_page_list_chain(Relation index, Buffer buffer, OffsetNumber head, PmrChainInfo *chain)
{
	Page page = BufferGetPage(buffer);

	chain->dead = false;
	chain->count = chain->weight = 0;
	chain->space = 0;
	for (OffsetNumber offset = head; offset != InvalidOffsetNumber;)
	{
		const PmrLeaf *leaf = chain_member(index, buffer, page, offset, chain->count);

		chain->offsets[chain->count++] = offset;
		if (leaf == NULL)
		{
			chain->dead = true;
			break;
		}
		chain->weight += pmr_leaf_weight(leaf);
		chain->space += leaf->header.size + sizeof(ItemIdData);
		offset = SGLT_GET_NEXTOFFSET(&leaf->header);
	}
}

/* A chain is written tail first, and pages fill downward, so its tuples mostly follow its head. */
static inline void
prefetch_chain(const PmrLeaf *head)
{
#ifdef __GNUC__
	for (int i = 1; i <= PREFETCH_LINES; i++)
		__builtin_prefetch((const char *) head + i * CACHE_LINE);
#endif
}

void
pmr_page_read_chain(Relation index, Buffer buffer, OffsetNumber head, PmrEntries *list)
{
	Page page = BufferGetPage(buffer);
	int count = 0;

	prefetch_chain(leaf_at(index, buffer, page, head));
	for (OffsetNumber offset = head; offset != InvalidOffsetNumber; count++)
	{
		const PmrLeaf *leaf = chain_member(index, buffer, page, offset, count);

		if (leaf == NULL)
			break;
		if (!pmr_entries_decode(list, leaf))
			damaged(index, buffer, "A leaf tuple is not valid.");
		offset = SGLT_GET_NEXTOFFSET(&leaf->header);
	}
}

const PmrInner *
pmr_page_root(Relation index, Buffer buffer)
{
	const PmrInner *root;

	pmr_page_require_tuples(index, buffer);
	root = pmr_page_inner(index, buffer, FirstOffsetNumber);
	if (root->prefix.kind != PMR_INNER_ROOT || root->prefix.root.magic != PMR_MAGIC)
		damaged(index, buffer, "The root tuple is not that of a pmr index.");
	if (root->prefix.root.version < PMR_OLDEST_FORMAT_VERSION ||
		root->prefix.root.version > PMR_FORMAT_VERSION ||
		(root->prefix.root.space != PMR_SPACE_PLANE && root->prefix.root.space != PMR_SPACE_SPHERE))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("index \"%s\" has format version %d, which this pmr cannot read",
				   RelationGetRelationName(index), root->prefix.root.version),
			errdetail("It reads versions %d to %d.", PMR_OLDEST_FORMAT_VERSION, PMR_FORMAT_VERSION),
			errhint("Install the release that built the index or a later one, or REINDEX it."));
	if (root->prefix.root.threshold < PMR_MIN_THRESHOLD ||
		root->prefix.root.threshold > PMR_MAX_THRESHOLD)
		damaged(index, buffer, "The threshold is out of range.");
	return root;
}

PmrPrefix
pmr_root_prefix(Relation index)
{
	Buffer buffer = pmr_pin_page(index, SPGIST_ROOT_BLKNO);
	PmrPrefix prefix;

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	prefix = pmr_page_root(index, buffer)->prefix;
	UnlockReleaseBuffer(buffer);
	return prefix;
}

PmrBlock
pmr_inner_block(Relation index, Buffer buffer, const PmrInner *inner, const PmrBlock *within)
{
	PmrBlock block = {.corner = {inner->prefix.corner.x, inner->prefix.corner.y},
					  .side = pmr_side_at_level(inner->prefix.level)};

	if (inner->prefix.kind != PMR_INNER_DIVIDED || inner->prefix.level < PMR_MIN_LEVEL ||
		inner->prefix.level > PMR_ROOT_LEVEL || block.side > within->side ||
		!pmr_block_holds(within, block.corner) || !pmr_block_is_divisible(&block))
		damaged(index, buffer, "A divided block is not within its parent.");
	return block;
}
