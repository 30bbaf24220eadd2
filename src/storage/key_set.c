/*
 * key_set.c
 *	  Looking keys up in the tries.
 *
 * Each trie is replaced by a pruned copy in memory, which has only the paths to the wanted
 * keys.  Where a path ends at a chain that several keys share, the copy has a chain of just
 * the wanted entries.  The copy is made of kept nodes, so searches need know nothing of keys.
 *
 * One descent serves all the hashes.  So each link is read once, and no row is found twice.
 */
#include "postgres.h"

#include "lib/qunique.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "storage/key_set.h"

/* A product of several arrays may be no larger than this. */
#define MAX_COMBINATIONS (1 << 20)

/* What a link of the copy leads to. */
typedef struct Selection
{
	ItemPointerData target; /* invalid if nothing */
	PmrNode *node;			/* NULL if the target is to be read from its page */
} Selection;

#define NOTHING_SELECTED ((Selection){.node = NULL})

void
pmr_key_set_add_column(PmrKeySet *keys, const uint32 *hashes, int count)
{
	uint32 *combined = keys->hashes;

	if (keys->count > 1 && (int64) keys->count * count > MAX_COMBINATIONS)
	{
		keys->given = false;
		return;
	}
	if (count > 1)
		combined = palloc((Size) keys->count * count * sizeof(uint32));
	for (int i = 0; i < keys->count; i++)
	{
		for (int j = 0; j < count; j++)
			combined[i * count + j] = pmr_add_to_key_hash(keys->hashes[i], hashes[j]);
	}
	keys->hashes = combined;
	keys->count *= count;
}

static int
compare_hashes(const void *a, const void *b)
{
	uint32 x = *(const uint32 *) a;
	uint32 y = *(const uint32 *) b;

	return (x > y) - (x < y);
}

static inline bool
is_among(uint32 hash, const uint32 *hashes, int count)
{
	return count == 1 ? hash == hashes[0]
					  : bsearch(&hash, hashes, count, sizeof(uint32), compare_hashes) != NULL;
}

/* Copies a shared chain's entries that have one of the hashes, as a kept chain. */
static Selection
select_entries(PmrReadState *read, const PmrReadLink *link, const PmrEntries *chain,
			   const uint32 *hashes, int count)
{
	PmrKeptChain *copy = NULL;

	for (int i = 0; i < chain->count; i++)
	{
		if (!is_among(chain->items[i].key_hash, hashes, count))
			continue;
		if (copy == NULL)
		{
			copy = MemoryContextAlloc(read->selection, sizeof(PmrKeptChain));
			*copy = (PmrKeptChain){.node.kind = PMR_KEPT_CHAIN, .entries.context = read->selection};
		}
		pmr_entries_append(&copy->entries, chain, i, i + 1);
	}
	return copy != NULL ? (Selection){.target = link->target, .node = &copy->node}
						: NOTHING_SELECTED;
}

/*
 * Selects a key's tuple whose hash is wanted.  If the top of its tree is kept, the pruned trie
 * leads straight there, which lets a search skip the upper levels.  Otherwise it leads to the
 * tuple, so that a search can keep the top in the tuple's node.
 */
static inline Selection
select_key(const PmrReadLink *link, PmrNode *node)
{
	if (node->below[PMR_KEY_LINK] != NULL)
		return (Selection){.target = node->links[PMR_KEY_LINK], .node = node->below[PMR_KEY_LINK]};
	return (Selection){.target = link->target, .node = node->kept ? node : NULL};
}

static Selection select_under(PmrReadState *read, const PmrReadLink *link, const uint32 *hashes,
							  int count);

/*
 * Selects under each link of a trie node that some of the hashes go by.  They are sorted, so
 * those with the same digit are together.  The node is copied only if more than one link
 * selects anything.
 */
static Selection
select_branches(PmrReadState *read, const PmrReadLink *link, PmrNode *node, const uint32 *hashes,
				int count)
{
	PmrNode unkept;
	PmrNode *copy;
	Selection branches[PMR_TRIE_LINKS] = {0};
	Selection last = NOTHING_SELECTED;
	int used = 0;

	if (!node->kept)
	{
		unkept = *node;
		node = &unkept;
	}
	for (int start = 0, end = 0; start < count; start = end)
	{
		int digit = pmr_key_digit(hashes[start], node->key);
		PmrReadLink below = pmr_link_below(link, node, digit);

		while (end < count && pmr_key_digit(hashes[end], node->key) == digit)
			end++;
		branches[digit] = select_under(read, &below, &hashes[start], end - start);
		if (ItemPointerIsValid(&branches[digit].target))
		{
			last = branches[digit];
			used++;
		}
	}
	if (used <= 1)
		return last;

	copy = MemoryContextAlloc(read->selection, sizeof(PmrNode));
	*copy = (PmrNode){.block = node->block, .kind = PMR_INNER_TRIE, .kept = true, .key = node->key};
	for (int i = 0; i < PMR_TRIE_LINKS; i++)
	{
		copy->links[i] = branches[i].target;
		copy->below[i] = branches[i].node;
	}
	return (Selection){.target = link->target, .node = copy};
}

/*
 * Selects what lies under a link for some hashes: those whose path comes by it, in order.
 *
 * The link may have led to a shared chain when it was read, and that chain may since have
 * become one key's own, and been split.  We then come to a divided block, and cannot tell
 * whose it is.  It is taken whole, which is the one way that other keys' entries are selected.
 */
static Selection
select_under(PmrReadState *read, const PmrReadLink *link, const uint32 *hashes, int count)
{
	const PmrEntries *chain;
	PmrNode *node;

	if (count == 0 || !ItemPointerIsValid(&link->target))
		return NOTHING_SELECTED;
	CHECK_FOR_INTERRUPTS();
	node = pmr_read_in_place(read, link, &read->shared_chain, &chain);
	if (node == NULL)
		return select_entries(read, link, chain, hashes, count);
	if (node->kind == PMR_INNER_TRIE)
		return select_branches(read, link, node, hashes, count);
	if (node->kind != PMR_INNER_KEY)
		return (Selection){.target = link->target, .node = node->kept ? node : NULL};
	return is_among(node->key, hashes, count) ? select_key(link, node) : NOTHING_SELECTED;
}

static void
select_in_forest(PmrReadState *read, PmrForest *forest, const PmrKeySet *keys)
{
	forest->node.kept = true;
	for (int number = 0; number < PMR_SRID_NEXT; number++)
	{
		PmrReadLink top = pmr_top_link(&forest->whole, number);
		Selection selected = select_under(read, &top, keys->hashes, keys->count);

		forest->node.links[number] = selected.target;
		forest->node.below[number] = selected.node;
	}
}

void
pmr_select_keys(PmrReadState *read, PmrKeySet *keys)
{
	Selection null_rows;

	/* Restore the whole tries if an earlier call pruned them, or else save them. */
	for (int i = 0; i < read->nforests; i++)
	{
		if (read->keys_selected)
			read->forests[i].node = read->forests[i].whole;
		else
			read->forests[i].whole = read->forests[i].node;
	}
	read->keys_selected = false;
	if (!keys->given)
		return;

	if (read->selection == NULL)
	{
		read->selection = AllocSetContextCreate(MemoryContextGetParent(read->context),
												"pmr selected keys", ALLOCSET_DEFAULT_SIZES);
		read->shared_chain.context = MemoryContextGetParent(read->context);
	}
	MemoryContextReset(read->selection);
	if (keys->count > 1)
	{
		qsort(keys->hashes, keys->count, sizeof(uint32), compare_hashes);
		keys->count = qunique(keys->hashes, keys->count, sizeof(uint32), compare_hashes);
	}
	for (int i = 0; i < read->nforests; i++)
		select_in_forest(read, &read->forests[i], keys);

	if (!read->keeps || read->all_null_rows.kept == NULL)
	{
		read->all_null_rows = pmr_null_rows_link(read);
		read->all_null_rows.kept = read->keeps ? &read->kept_null_rows : NULL;
	}
	null_rows = select_under(read, &read->all_null_rows, keys->hashes, keys->count);
	read->selected_null_rows = null_rows.target;
	read->selected_null_node = null_rows.node;
	read->keys_selected = true;
}
