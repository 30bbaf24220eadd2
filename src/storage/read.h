/*
 * read.h
 *	  Reading the tree while others change it.
 *
 * A reader copies out what it needs.  Between calls it holds no lock, and a pin on only
 * the last page that it read.
 *
 * A link, once read, leads to every entry that was under it then, for as long as the
 * reader's snapshot lives.  A chain that moves or splits leaves a redirect, and a block
 * that merges is left intact; README.md has the details.  Entries added later belong to
 * rows that an MVCC snapshot cannot see, so under such a snapshot a copy never gets too
 * old, and is kept in memory for the searches that follow.
 */
#ifndef PMR_READ_H
#define PMR_READ_H

#include "quadtree/row.h"
#include "storage/page.h"
#include "utils/snapshot.h"

/* An SRID has 21 bits. */
#define PMR_MAX_SRIDS (1 << 21)

/* The kind of a kept node that stands for a chain.  pmr_read() never returns one. */
#define PMR_KEPT_CHAIN 0

/* An inner tuple in memory. */
typedef struct PmrNode
{
	PmrBlock block;
	ItemPointerData links[PMR_LINKS];
	uint8 kind;
	bool retired;
	bool has_long_edges;			  /* its own link may have q-edges, and not only covers */
	bool kept;						  /* it stays valid until pmr_read_end() */
	uint32 key;						  /* a trie node's depth, or the hash in a key's tuple */
	struct PmrNode *below[PMR_LINKS]; /* the kept nodes that the links lead to */
} PmrNode;

/* A chain in memory.  The arrays of its entries and vertices follow it. */
typedef struct PmrKeptChain
{
	PmrNode node; /* only its kind is set */
	PmrEntries entries;
} PmrKeptChain;

/* What a link may lead to besides a chain.  Anything else means that the index is damaged. */
#define PMR_ALLOW_DIVIDED 0x01
#define PMR_ALLOW_SPILL 0x02
#define PMR_SEALED 0x04		/* the link is in a list of sealed chains */
#define PMR_ALLOW_KEYS 0x08 /* a trie node or a key's tuple */

/* A link that is yet to be followed. */
typedef struct PmrReadLink
{
	PmrBlock block;			/* the block that it stands for */
	PmrNode **kept;			/* where a copy of its target is or will be kept, or NULL */
	ItemPointerData target; /* invalid if the block is empty */
	uint8 allowed;			/* the flags above */
	uint32 steps;			/* taken along a list of sealed chains or a trie, to detect a cycle */
} PmrReadLink;

/* The two trees and two lists that hold the rows of one SRID. */
typedef struct PmrForest
{
	PmrSummary summary;
	double magnitude;	 /* 2^summary.level */
	ItemPointerData tid; /* of its SRID tuple */
	PmrNode node;		 /* that tuple */
	PmrNode whole;		 /* while keys are selected, "node" is pruned, and this is the original */
} PmrForest;

typedef struct PmrReadState
{
	Relation index;
	int version; /* of its format */
	int threshold;
	int nforests;
	PmrForest *forests;
	ItemPointerData found; /* the tuple at which the last read ended */

	MemoryContext context;
	Snapshot snapshot;
	Size room;		 /* bytes left for kept nodes and chains */
	Size memory;	 /* the room at the start */
	Size node_room;	 /* the part of the room that only nodes may take */
	bool keeps;		 /* the snapshot is an MVCC one, so copies may be kept */
	bool repeated;	 /* this is not the first search, so more are likely */
	Buffer buffer;	 /* the last page read, still pinned */
	PmrNode scratch; /* the last node read, if it was not kept */

	/* For key_set.c. */
	MemoryContext selection;			/* holds the pruned tries */
	PmrEntries shared_chain;			/* scratch space */
	PmrReadLink all_null_rows;			/* the link to the whole trie of NULL rows */
	PmrNode *kept_null_rows;			/* where that link keeps its target */
	PmrNode *selected_null_node;		/* the top of the pruned trie, if it is in memory */
	ItemPointerData selected_null_rows; /* the target of the link to the pruned trie */
	bool keys_selected;					/* the forests and NULL rows are pruned */
} PmrReadState;

/*
 * Every search will use the given snapshot.  If it is an MVCC one, up to "memory" bytes of
 * copies are kept.  It may be NULL if the caller keeps VACUUM from freeing tuples in
 * another way, or is VACUUM.
 */
extern void pmr_read_begin(PmrReadState *state, Relation index, Snapshot snapshot, Size memory);

/*
 * Fills in the threshold and the forests.  Call it before each search.  Unless copies are
 * kept, it invalidates earlier pointers to forests.
 */
extern void pmr_read_roots(PmrReadState *state);

/* Gives up the pin on the last page read.  Reading may go on afterwards. */
extern void pmr_read_unpin(PmrReadState *state);

/* Whether there is no more room to keep chains. */
static inline bool
pmr_read_is_full(const PmrReadState *state)
{
	return state->keeps && state->room < state->node_room + BLCKSZ;
}

/*
 * Drops all kept copies, to make room for others.  Forests, nodes, and the places where links
 * keep their targets are no longer valid.  Call pmr_read_roots() next.
 */
extern void pmr_read_forget(PmrReadState *state);

/* Gives up the pin, and frees all copies. */
extern void pmr_read_end(PmrReadState *state);

/* The link to the list of NULL rows.  Unless keys are selected, this reads their root page. */
extern PmrReadLink pmr_null_rows_link(PmrReadState *state);

/* The slow path of pmr_read(). */
extern PmrNode *pmr_read_afresh(PmrReadState *state, const PmrReadLink *link, PmrEntries *chain);

/*
 * Follows a link, which must lead somewhere.  If it leads to a chain, replaces the list's
 * contents with the chain's entries and returns NULL.  Otherwise returns the inner tuple,
 * which unless it is kept is valid only until the next call.
 */
static inline PmrNode *
pmr_read(PmrReadState *state, const PmrReadLink *link, PmrEntries *chain)
{
	if (link->kept != NULL && *link->kept != NULL && (*link->kept)->kind != PMR_KEPT_CHAIN)
		return *link->kept;
	return pmr_read_afresh(state, link, chain);
}

/* The same, without copying a kept chain: *chain is set to that, or else to the scratch list. */
static inline PmrNode *
pmr_read_in_place(PmrReadState *state, const PmrReadLink *link, PmrEntries *scratch,
				  const PmrEntries **chain)
{
	PmrNode *kept = link->kept != NULL ? *link->kept : NULL;

	*chain = scratch;
	if (kept == NULL)
		return pmr_read_afresh(state, link, scratch);
	if (kept->kind != PMR_KEPT_CHAIN)
		return kept;
	*chain = &((PmrKeptChain *) kept)->entries;
	return NULL;
}

/* Checks that a chain from a tree of boxes holds two vertices, a PmrBox, for each entry. */
static inline void
pmr_require_boxes(PmrReadState *state, const PmrEntries *chain)
{
	if (unlikely(chain->nvertices != 2 * chain->count))
		pmr_damaged(state->index, ItemPointerGetBlockNumber(&state->found),
					"An entry in the tree of boxes is not a box.");
}

/* NULL if no row has had the SRID. */
static inline PmrForest *
pmr_find_forest(const PmrReadState *state, int32 srid)
{
	for (int i = 0; i < state->nforests; i++)
	{
		if (state->forests[i].summary.srid == srid)
			return &state->forests[i];
	}
	return NULL;
}

static inline bool
pmr_has_link(const PmrNode *node, int number)
{
	return ItemPointerIsValid(&node->links[number]);
}

/*
 * In the tree of q-edges, how many of a node's links a search for q-edges must follow.  The
 * last is a divided block's own link, which has only covers unless the block is marked.
 */
static inline int
pmr_links_with_edges(const PmrNode *node)
{
	return node->has_long_edges ? PMR_LINKS : PMR_QUADRANTS;
}

/* A link of an SRID's tuple.  Only the trees have divided blocks. */
static inline PmrReadLink
pmr_top_link(PmrNode *node, int number)
{
	bool is_tree = number <= PMR_SRID_BOXES;

	return (PmrReadLink){.block = PMR_ROOT_BLOCK,
						 .kept = node->kept ? &node->below[number] : NULL,
						 .target = node->links[number],
						 .allowed =
							 PMR_ALLOW_KEYS | PMR_ALLOW_SPILL | (is_tree ? PMR_ALLOW_DIVIDED : 0)};
}

/* The link to one of a forest's trees or lists. */
static inline PmrReadLink
pmr_tree_link(PmrForest *forest, int number)
{
	return pmr_top_link(&forest->node, number);
}

/* A link of a divided block. */
static inline PmrReadLink
pmr_divided_link(PmrNode *node, int number)
{
	bool own = number == PMR_OWN_LINK;

	return (PmrReadLink){.block = own ? node->block : pmr_block_quadrant(&node->block, number),
						 .kept = node->kept ? &node->below[number] : NULL,
						 .target = node->links[number],
						 .allowed = PMR_ALLOW_SPILL | (own ? 0 : PMR_ALLOW_DIVIDED)};
}

/*
 * A link of any node that was reached by the link "above".  Unless the node is a divided
 * block, all its links stand for the same block as that one.
 *
 * What a link may lead to narrows on the way down.  There is no trie under a key's tuple, and
 * no spill tuple on an open link.  A list of sealed chains has only those and spill tuples.
 */
static inline PmrReadLink
pmr_link_below(const PmrReadLink *above, PmrNode *node, int number)
{
	bool first = number == PMR_SPILL_FIRST;

	if (node->kind == PMR_INNER_DIVIDED)
		return pmr_divided_link(node, number);
	if (pmr_is_key_kind(node->kind))
		return (PmrReadLink){.block = node->block,
							 .kept = node->kept ? &node->below[number] : NULL,
							 .target = node->links[number],
							 .allowed = above->allowed &
										~(node->kind == PMR_INNER_KEY ? PMR_ALLOW_KEYS : 0),
							 .steps = node->kind == PMR_INNER_TRIE ? node->key + 1 : 0};
	return (PmrReadLink){.block = node->block,
						 .kept = node->kept ? &node->below[number] : NULL,
						 .target = node->links[number],
						 .allowed = first ? above->allowed & ~(PMR_ALLOW_SPILL | PMR_ALLOW_KEYS)
										  : PMR_ALLOW_SPILL | PMR_SEALED,
						 .steps = first ? 0 : above->steps + 1};
}

#endif
