/*
 * read.c
 *	  Following links and redirects.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "storage/read.h"

/* A list that is longer than the file could hold has a cycle.  Test that every so many steps. */
#define CYCLE_CHECK_INTERVAL 1024

/* Keeping an inner tuple saves more work per byte, so chains leave 1/NODE_SHARE of the memory. */
#define NODE_SHARE 4

#define MAX_CONTEXT_BLOCK (256 * 1024UL)

void
pmr_read_begin(PmrReadState *state, Relation index, Snapshot snapshot, Size memory)
{
	bool keeps = snapshot != NULL && IsMVCCSnapshot(snapshot);

	*state = (PmrReadState){.index = index,
							.snapshot = snapshot,
							.context = GenerationContextCreate(CurrentMemoryContext, "pmr nodes", 0,
															   ALLOCSET_DEFAULT_INITSIZE,
															   MAX_CONTEXT_BLOCK),
							.keeps = keeps,
							.memory = keeps ? memory : 0,
							.room = keeps ? memory : 0,
							.node_room = memory / NODE_SHARE};
}

void
pmr_read_unpin(PmrReadState *state)
{
	if (BufferIsValid(state->buffer))
		ReleaseBuffer(state->buffer);
	state->buffer = InvalidBuffer;
}

void
pmr_read_forget(PmrReadState *state)
{
	state->forests = NULL;
	state->kept_null_rows = NULL;
	state->room = state->memory;
}

void
pmr_read_end(PmrReadState *state)
{
	pmr_read_unpin(state);
	MemoryContextDelete(state->context);
	if (state->selection != NULL)
	{
		MemoryContextDelete(state->selection);
		pmr_entries_free(&state->shared_chain);
	}
}

/* Share-locks a page of tuples.  Its pin replaces the reader's last one. */
static Buffer
lock_page(PmrReadState *state, BlockNumber blkno)
{
	CHECK_FOR_INTERRUPTS();
	if (!BufferIsValid(state->buffer) || BufferGetBlockNumber(state->buffer) != blkno)
	{
		pmr_read_unpin(state);
		state->buffer = pmr_pin_page(state->index, blkno);
	}
	LockBuffer(state->buffer, BUFFER_LOCK_SHARE);
	pmr_test_for_old_snapshot(state->snapshot, state->index, state->buffer);
	pmr_page_require_tuples(state->index, state->buffer);
	return state->buffer;
}

static void
copy_node(PmrNode *node, const PmrInner *inner, const PmrBlock *block, bool kept)
{
	*node = (PmrNode){.block = *block,
					  .kind = inner->prefix.kind,
					  .retired = pmr_inner_is_retired(inner),
					  .has_long_edges = (inner->prefix.flags & PMR_HAS_LONG_EDGES) != 0,
					  .kept = kept,
					  .key = inner->prefix.kind == PMR_INNER_TRIE ? inner->prefix.level
																  : inner->prefix.key_hash};
	for (int i = 0; i < PMR_LINKS; i++)
		node->links[i] = inner->nodes[i].t_tid;
}

static ItemPointerData
read_root_link(PmrReadState *state, BlockNumber blkno)
{
	Buffer buffer = lock_page(state, blkno);
	const PmrInner *root = pmr_page_root(state->index, buffer);
	ItemPointerData link = root->nodes[PMR_ROOT_LINK].t_tid;

	state->version = root->prefix.root.version;
	state->threshold = root->prefix.root.threshold;
	LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
	return link;
}

void
pmr_read_roots(PmrReadState *state)
{
	ItemPointerData link;
	int capacity = 1;

	state->repeated = state->forests != NULL;
	if (state->keeps && state->repeated)
		return;
	MemoryContextReset(state->context);
	state->forests = MemoryContextAlloc(state->context, sizeof(PmrForest));
	state->nforests = 0;
	state->keys_selected = false;
	for (link = read_root_link(state, SPGIST_ROOT_BLKNO); ItemPointerIsValid(&link);)
	{
		Buffer buffer = lock_page(state, ItemPointerGetBlockNumber(&link));
		const PmrInner *inner =
			pmr_page_inner(state->index, buffer, ItemPointerGetOffsetNumber(&link));
		PmrForest *forest;

		if (inner->prefix.kind != PMR_INNER_SRID || state->nforests == PMR_MAX_SRIDS)
			pmr_damaged(state->index, BufferGetBlockNumber(buffer), "The list of SRIDs is broken.");
		if (state->nforests == capacity)
		{
			capacity *= 2;
			state->forests = repalloc(state->forests, capacity * sizeof(PmrForest));
		}
		forest = &state->forests[state->nforests++];
		forest->summary = pmr_summary_of(inner);
		if (state->version == 1)
			forest->summary.flags |= PMR_FORMAT_1_ASSUMED_FLAGS;
		forest->magnitude = ldexp(1, forest->summary.level);
		forest->tid = link;
		copy_node(&forest->node, inner, &PMR_ROOT_BLOCK, state->keeps);
		link = forest->node.links[PMR_SRID_NEXT];
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
	}
}

PmrReadLink
pmr_null_rows_link(PmrReadState *state)
{
	bool selected = state->keys_selected;

	return (PmrReadLink){.block = PMR_ROOT_BLOCK,
						 .kept = selected ? &state->selected_null_node : NULL,
						 .target = selected ? state->selected_null_rows
											: read_root_link(state, SPGIST_NULL_BLKNO),
						 .allowed = PMR_ALLOW_KEYS | PMR_ALLOW_SPILL};
}

/* Raises an error if more steps have been taken than the file has tuples. */
static void
check_for_cycle(PmrReadState *state, uint64 steps)
{
	if (steps % CYCLE_CHECK_INTERVAL == CYCLE_CHECK_INTERVAL - 1 &&
		steps > (uint64) RelationGetNumberOfBlocks(state->index) * MaxIndexTuplesPerPage)
		pmr_damaged(state->index, ItemPointerGetBlockNumber(&state->found),
					"Links run in a circle.");
}

static void *
allocate_kept(PmrReadState *state, Size size)
{
	Assert(state->keeps && size <= state->room);
	state->room -= size;
	return MemoryContextAlloc(state->context, size);
}

/* Whether the link may lead to this tuple.  A trie's depths must increase, so a descent ends. */
static inline bool
may_lead_to(const PmrReadLink *link, const PmrInner *inner)
{
	int kind = inner->prefix.kind;

	if (!pmr_is_key_kind(kind))
		return link->allowed & (kind == PMR_INNER_SPILL ? PMR_ALLOW_SPILL : PMR_ALLOW_DIVIDED);
	return (link->allowed & PMR_ALLOW_KEYS) &&
		   (kind == PMR_INNER_KEY || inner->prefix.level >= link->steps);
}

/*
 * Checks and copies the inner tuple that a link leads to, on a locked page.  The copy is kept
 * if the link has a place for it and there is room.  Otherwise it is the reader's scratch node.
 */
static PmrNode *
read_node(PmrReadState *state, const PmrReadLink *link, Buffer buffer, OffsetNumber offset)
{
	static const uint8 links_in_use[] = {[PMR_INNER_DIVIDED] = PMR_LINKS,
										 [PMR_INNER_SPILL] = PMR_SPILL_MORE + 1,
										 [PMR_INNER_TRIE] = PMR_TRIE_LINKS,
										 [PMR_INNER_KEY] = PMR_KEY_LINK + 1};
	const PmrInner *inner = pmr_page_inner(state->index, buffer, offset);
	int kind = inner->prefix.kind;
	PmrBlock block = kind >= PMR_INNER_SPILL
						 ? link->block
						 : pmr_inner_block(state->index, buffer, inner, &link->block);
	bool keep = link->kept != NULL && state->room >= sizeof(PmrNode);
	PmrNode *node = &state->scratch;

	if (!may_lead_to(link, inner))
		pmr_damaged(state->index, BufferGetBlockNumber(buffer), "An inner tuple is out of place.");
	if (keep)
		node = *link->kept = allocate_kept(state, sizeof(PmrNode));
	copy_node(node, inner, &block, keep);
	for (int i = links_in_use[kind]; i < PMR_LINKS; i++)
		ItemPointerSetInvalid(&node->links[i]);
	return node;
}

/* Keeps a copy if there is room.  The first search keeps none, as it may be the only one. */
static void
keep_chain(PmrReadState *state, const PmrReadLink *link, const PmrEntries *chain)
{
	Size entries = chain->count * sizeof(PmrEntry);
	Size vertices = chain->nvertices * sizeof(PmrPoint);
	Size size = sizeof(PmrKeptChain) + entries + vertices;
	PmrKeptChain *kept;

	if (link->kept == NULL || !state->repeated || chain->count == 0 ||
		state->room < size + state->node_room)
		return;
	kept = allocate_kept(state, size);
	*kept = (PmrKeptChain){.node.kind = PMR_KEPT_CHAIN,
						   .entries = {.count = chain->count, .nvertices = chain->nvertices}};
	kept->entries.items = memcpy(kept + 1, chain->items, entries);
	kept->entries.vertices = memcpy((char *) (kept + 1) + entries, chain->vertices, vertices);
	*link->kept = &kept->node;
}

static void
copy_kept_chain(const PmrEntries *kept, PmrEntries *chain)
{
	pmr_entries_clear(chain);
	pmr_entries_grow(chain, kept->count, kept->nvertices);
	chain->count = kept->count;
	chain->nvertices = kept->nvertices;
	memcpy(chain->items, kept->items, kept->count * sizeof(PmrEntry));
	memcpy(chain->vertices, kept->vertices, kept->nvertices * sizeof(PmrPoint));
}

/*
 * Follows a link to a kept chain, or to a tuple on a page.
 *
 * No lock has been held since the link was read, so a writer may have replaced the chain
 * that it led to.  The writer then left a redirect in place of the chain's head: to the
 * new chain after a move, or to the new divided block after a split.  Either holds all the
 * old entries, and may itself have been replaced since, so we follow redirects until we
 * come to a chain or an inner tuple.  Inner tuples never move.
 *
 * A chain lies on one page and is copied under one lock, so we see it either wholly before
 * a change or not at all.
 */
PmrNode *
pmr_read_afresh(PmrReadState *state, const PmrReadLink *link, PmrEntries *chain)
{
	state->found = link->target;
	if (link->kept != NULL && *link->kept != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		copy_kept_chain(&((PmrKeptChain *) *link->kept)->entries, chain);
		return NULL;
	}
	check_for_cycle(state, link->steps);
	for (uint64 redirects = 0;; redirects++)
	{
		Buffer buffer = lock_page(state, ItemPointerGetBlockNumber(&state->found));
		OffsetNumber offset = ItemPointerGetOffsetNumber(&state->found);
		const PmrLeaf *head;

		if (!SpGistPageIsLeaf(BufferGetPage(buffer)))
		{
			PmrNode *node = read_node(state, link, buffer, offset);

			LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
			return node;
		}
		head = pmr_page_leaf(state->index, buffer, offset);
		if (head->header.tupstate != SPGIST_REDIRECT)
		{
			pmr_entries_clear(chain);
			pmr_page_read_chain(state->index, buffer, offset, chain);
			LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
			keep_chain(state, link, chain);
			return NULL;
		}
		if (!ItemPointerIsValid(&head->header.heapPtr))
			pmr_damaged(state->index, BufferGetBlockNumber(buffer), "A redirect leads nowhere.");
		state->found = ((const SpGistDeadTupleData *) head)->pointer;
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
		check_for_cycle(state, redirects);
	}
}
