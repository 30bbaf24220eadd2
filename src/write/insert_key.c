/*
 * insert_key.c
 *	  Growing a trie of keys.  storage/README.md has a picture.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "storage/fault.h"
#include "write/insert_key.h"
#include "write/insert_leaf.h"

static PmrInner
make_trie_node(int depth)
{
	PmrInner node = pmr_make_inner(PMR_INNER_TRIE);

	node.prefix.level = depth;
	return node;
}

static bool
has_other_keys(const PmrEntries *chain, uint32 hash)
{
	for (int i = 0; i < chain->count; i++)
	{
		if (chain->items[i].key_hash != hash)
			return true;
	}
	return false;
}

/* Replaces a shared chain with a node of the trie, and a chain for each next digit. */
static void
split_by_digit(PmrWriter *writer, const PmrLockedLink *locked, Buffer leaf, PmrChainInfo *chain,
			   const PmrEntries *old, int depth)
{
	PmrInner node = make_trie_node(depth);
	PmrEntries parts[PMR_LINKS];

	if (depth == PMR_TRIE_DEPTH)
		pmr_damaged(writer->index, BufferGetBlockNumber(leaf), "An entry is under the wrong key.");
	for (int i = 0; i < PMR_LINKS; i++)
		pmr_entries_init(&parts[i]);
	for (int i = 0; i < old->count; i++)
		pmr_entries_append(&parts[pmr_key_digit(old->items[i].key_hash, depth)], old, i, i + 1);

	/* No entry is copied, so the parts fit on one page. */
	if (!pmr_split_chain(writer->index, locked, leaf, chain, node, parts, writer->spare))
		elog(ERROR, "failed to split a chain of index \"%s\" by key",
			 RelationGetRelationName(writer->index));
	for (int i = 0; i < PMR_LINKS; i++)
		pmr_entries_free(&parts[i]);
}

/*
 * Acts on a link of the trie that leads to a shared chain or to nothing, at the given depth.
 * The locks and the result are as for pmr_insert_leaf().
 *
 *   - If the chain would stay within the threshold and a page, store the entries in it.
 *   - Otherwise, if it has entries of other keys, split it by the next digit.
 *   - Otherwise put our key's tuple above it, which makes it the key's own.
 *
 * The last two store nothing, and the caller reads the link again.
 */
static PmrLeafResult
insert_shared(PmrWriter *writer, PmrWriteLink link, int depth, ItemPointer target, Buffer leaf,
			  const PmrEntries *list, PmrEntries *old)
{
	uint32 hash = list->items[0].key_hash;
	PmrChainInfo chain;
	PmrLockedLink locked;

	chain.weight = chain.space = 0;
	if (BufferIsValid(leaf))
		pmr_page_list_chain(writer->index, leaf, ItemPointerGetOffsetNumber(target), &chain);
	if (chain.weight + pmr_entries_weight(list) <= writer->threshold &&
		chain.space + pmr_entries_space(list, 0, list->count) <= PMR_CHAIN_SPACE)
	{
		link.flat = true;
		return pmr_insert_leaf(writer, &link, target, leaf, list, old);
	}

	/* While we hold the chain's lock, nobody else can change its link. */
	pmr_entries_clear(old);
	if (BufferIsValid(leaf))
	{
		if (writer->mode == BUFFER_LOCK_SHARE)
			pmr_writer_unlock(writer);
		pmr_page_read_chain(writer->index, leaf, ItemPointerGetOffsetNumber(target), old);
	}
	if (!pmr_writer_try_exclusive(writer))
		return PMR_NEEDS_EXCLUSIVE;
	locked = pmr_writer_locked_link(writer, &link);
	if (has_other_keys(old, hash))
		split_by_digit(writer, &locked, leaf, &chain, old, depth);
	else
	{
		PmrInner key = pmr_make_inner(PMR_INNER_KEY);

		key.prefix.key_hash = hash;
		*pmr_inner_link(&key, PMR_KEY_LINK) = *target;
		pmr_link_inner(writer->index, &locked, &key);
	}
	return PMR_CHANGED;
}

/*
 * Each turn of the loop reads the link afresh, and acts on what it leads to:
 *
 *   - A shared chain, or nothing.  Store the entries, or make way and read the link again.
 *   - A node of the trie.  Go on by the next digit of the hash.
 *   - Our key's tuple.  We are done.
 *   - Another key's tuple.  Put a node of the trie above it, and read the link again.  If a
 *     merge has retired the link meanwhile, start again from the top.
 */
bool
pmr_descend_trie(PmrWriter *writer, PmrWriteLink *link, const PmrEntries *list)
{
	const PmrWriteLink top = *link;
	uint32 hash = list->items[0].key_hash;
	PmrLeafResult result = PMR_CHANGED;
	PmrEntries old;
	int depth = 0;

	pmr_entries_init(&old);
	while (result != PMR_STORED)
	{
		int mode = result == PMR_NEEDS_EXCLUSIVE ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE;
		ItemPointerData target;
		Buffer leaf;
		const PmrInner *inner = pmr_writer_follow(writer, link, mode, &target, &leaf);
		PmrInner node;

		if (inner == NULL)
		{
			result = insert_shared(writer, *link, depth, &target, leaf, list, &old);
			if (BufferIsValid(leaf))
				UnlockReleaseBuffer(leaf);
			pmr_writer_unlock(writer);
			if (result == PMR_CHANGED)
				PMR_FAULT_POINT("after making way for a key");
			CHECK_FOR_INTERRUPTS();
			continue;
		}

		result = PMR_CHANGED;
		if (!pmr_is_key_kind(inner->prefix.kind) || pmr_inner_is_retired(inner) ||
			(inner->prefix.kind == PMR_INNER_TRIE && inner->prefix.level != depth))
			pmr_damaged(writer->index, ItemPointerGetBlockNumber(&target),
						"An inner tuple is out of place.");
		if (inner->prefix.kind == PMR_INNER_TRIE)
		{
			link->inner = target;
			link->number = pmr_key_digit(hash, depth++);
			continue;
		}
		if (inner->prefix.key_hash == hash)
		{
			link->inner = target;
			link->number = PMR_KEY_LINK;
			break;
		}

		if (depth == PMR_TRIE_DEPTH)
			pmr_damaged(writer->index, ItemPointerGetBlockNumber(&target),
						"A key's tuple is out of place.");
		node = make_trie_node(depth);
		*pmr_inner_link(&node, pmr_key_digit(inner->prefix.key_hash, depth)) = target;
		if (!pmr_writer_interpose(writer, link, &target, &node))
		{
			*link = top;
			depth = 0;
		}
	}
	pmr_entries_free(&old);
	return result == PMR_STORED;
}
