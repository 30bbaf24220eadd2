/*
 * walk.c
 *	  A depth-first walk.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "storage/stack.h"
#include "storage/walk.h"

static void walk_block(PmrVisitor *visitor, PmrReadLink start, int depth, const PmrNode *owner,
					   PmrEntries *chain);

/* Visits the links in use of a trie node or a key's tuple, noting what each says of the hash. */
static void
walk_keys(PmrVisitor *visitor, const PmrReadLink *link, PmrNode *node, PmrEntries *chain)
{
	uint32 mask = visitor->key_mask;
	uint32 bits = visitor->key_bits;

	for (int i = 0; i < PMR_TRIE_LINKS; i++)
	{
		if (!pmr_has_link(node, i))
			continue;
		if (node->kind == PMR_INNER_TRIE)
		{
			int shift = pmr_digit_shift(node->key);

			visitor->key_mask = mask | (uint32) (PMR_TRIE_LINKS - 1) << shift;
			visitor->key_bits = bits | (uint32) i << shift;
		}
		else
		{
			visitor->key_mask = PG_UINT32_MAX;
			visitor->key_bits = node->key;
		}
		walk_block(visitor, pmr_link_below(link, node, i), 0, NULL, chain);
	}
	visitor->key_mask = mask;
	visitor->key_bits = bits;
}

/*
 * Visits one block: its spill tuples and chains in a loop, and if it is divided, its links
 * by recursion.  If the link is a divided block's own, and so not a leaf of the tree, "owner"
 * is that block.
 */
static void
walk_block(PmrVisitor *visitor, PmrReadLink start, int depth, const PmrNode *owner,
		   PmrEntries *chain)
{
	PmrStack stack;
	int64 weight = 0;
	bool divided = false;

	check_stack_depth();
	pmr_stack_init(&stack);
	pmr_stack_push(&stack, start, 0);
	while (stack.count > 0)
	{
		PmrReadLink link = stack.items[--stack.count].link;
		const PmrNode *found = pmr_read(visitor->read, &link, chain);
		PmrNode node;

		visitor->owner = owner;
		if (found == NULL)
		{
			weight += pmr_entries_weight(chain);
			if (visitor->chain != NULL)
				visitor->chain(visitor, &link.block, chain);
			continue;
		}
		node = *found;
		if (visitor->node != NULL)
			visitor->node(visitor, &node);
		if (node.kind == PMR_INNER_SPILL)
		{
			pmr_stack_push_all(&stack, &link, &node, 0);
			continue;
		}
		divided = true;
		if (pmr_is_key_kind(node.kind))
		{
			walk_keys(visitor, &link, &node, chain);
			continue;
		}
		for (int i = 0; i < PMR_LINKS; i++)
			walk_block(visitor, pmr_link_below(&link, &node, i), depth + 1,
					   i == PMR_OWN_LINK ? &node : NULL, chain);
	}
	pfree(stack.items);
	if (!divided && owner == NULL && visitor->leaf != NULL)
		visitor->leaf(visitor, &start.block, depth, weight);
}

void
pmr_walk(PmrVisitor *visitor, PmrReadLink link)
{
	PmrEntries chain;

	Assert(!visitor->read->keeps);
	pmr_entries_init(&chain);
	walk_block(visitor, link, 0, NULL, &chain);
	pmr_entries_free(&chain);
}
