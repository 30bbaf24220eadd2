/*
 * read.h
 *	  Walking the tree while others change it.
 *
 * A reader copies out what it needs and holds no lock between calls.  A link,
 * once read, leads to every entry that was under it then, for as long as the
 * reader's snapshot lives: moves leave redirects, and merged blocks are kept.
 * Under an MVCC snapshot that is every entry that matters, so what has been
 * read can be kept for however many searches follow.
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
	bool kept;						  /* it stays until the reader is reset */
	struct PmrNode *below[PMR_LINKS]; /* the kept nodes that the links lead to */
} PmrNode;

/* What may lie at the end of a link, besides a chain. */
#define PMR_ALLOW_DIVIDED 0x01
#define PMR_ALLOW_SPILL 0x02
#define PMR_SEALED 0x04 /* the link is in a list of sealed chains */

/* A link that is yet to be followed. */
typedef struct PmrReadLink
{
	PmrBlock block;
	PmrNode **kept; /* where its node is or will be kept, if anywhere */
	ItemPointerData link;
	uint8 allowed;
	uint32 steps; /* along a list of sealed chains */
} PmrReadLink;

/* The two trees and two lists that hold the rows of one SRID. */
typedef struct PmrForest
{
	PmrSummary summary;
	double magnitude; /* 2^summary.level */
	ItemPointerData tid;
	PmrNode node;
} PmrForest;

typedef struct PmrReadState
{
	Relation index;
	int threshold;
	int nforests;
	PmrForest *forests;
	ItemPointerData found; /* the tuple at which the last read ended */

	MemoryContext context;
	Snapshot snapshot;
	Size room;		/* for keeping more */
	Size node_room; /* the part of that which chains may not take */
	bool keeps;
	bool repeated; /* this is not the first search, so more are likely */
	Buffer buffer; /* the last page read, still pinned */
	PmrNode passing;
} PmrReadState;

extern void pmr_read_begin(PmrReadState *state, Relation index, Snapshot snapshot, Size memory);
extern void pmr_read_roots(PmrReadState *state);
extern void pmr_read_end(PmrReadState *state);
extern PmrReadLink pmr_null_rows_link(PmrReadState *state);
extern PmrNode *pmr_read_afresh(PmrReadState *state, const PmrReadLink *slot, PmrEntries *chain);

/*
 * Follows a link, which must be valid.  If it leads to a chain, replaces the
 * list's contents with that and returns NULL.  A node that is not kept is good
 * until the next call.
 */
static inline PmrNode *
pmr_read(PmrReadState *state, const PmrReadLink *slot, PmrEntries *chain)
{
	if (slot->kept != NULL && *slot->kept != NULL && (*slot->kept)->kind != PMR_KEPT_CHAIN)
		return *slot->kept;
	return pmr_read_afresh(state, slot, chain);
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
pmr_has_link(const PmrNode *node, int link)
{
	return ItemPointerIsValid(&node->links[link]);
}

static inline PmrReadLink
pmr_tree_link(PmrForest *forest, int link)
{
	return (PmrReadLink){PMR_ROOT_BLOCK, forest->node.kept ? &forest->node.below[link] : NULL,
						 forest->node.links[link],
						 PMR_ALLOW_SPILL | (link <= PMR_SRID_BOXES ? PMR_ALLOW_DIVIDED : 0), 0};
}

/* A link of a divided block. */
static inline PmrReadLink
pmr_divided_link(PmrNode *node, int link)
{
	bool own = link == PMR_OWN_LINK;

	return (PmrReadLink){own ? node->block : pmr_block_quadrant(&node->block, link),
						 node->kept ? &node->below[link] : NULL, node->links[link],
						 PMR_ALLOW_SPILL | (own ? 0 : PMR_ALLOW_DIVIDED), 0};
}

/* A link of whatever node was read from the slot above. */
static inline PmrReadLink
pmr_link_below(const PmrReadLink *above, PmrNode *node, int link)
{
	bool first = link == PMR_SPILL_FIRST;

	if (node->kind == PMR_INNER_DIVIDED)
		return pmr_divided_link(node, link);
	return (PmrReadLink){node->block, node->kept ? &node->below[link] : NULL, node->links[link],
						 first ? above->allowed & ~PMR_ALLOW_SPILL : PMR_ALLOW_SPILL | PMR_SEALED,
						 first ? 0 : above->steps + 1};
}

#endif
