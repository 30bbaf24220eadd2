/*
 * join_state.h
 *	  The tree join's types, and what its files share.  Others use the calls in join.h.
 */
#ifndef PMR_JOIN_STATE_H
#define PMR_JOIN_STATE_H

#include "search/enclose.h"
#include "search/search.h"

/* A subtree or list of the first index.  It holds no pointer, and may be shared. */
typedef struct PmrJoinPart
{
	int32 srid;
	int tree; /* which link of the SRID tuple it is under */
	PmrReadLink link;
} PmrJoinPart;

/* Pairs of rows.  Each match is a row of the first index, with a partner from the second. */
typedef struct PmrPairs
{
	PmrBatch batch;
	ItemPointerData *partners;
	int npartners;
	int capacity;
} PmrPairs;

/* The most memory that a pair takes: its match, as much again for sorting, and its partner. */
#define PMR_BYTES_PER_PAIR (2 * sizeof(PmrMatch) + sizeof(ItemPointerData))

/* The partner of a row that the caller must search the second index for. */
#define PMR_NO_PARTNER PG_UINT32_MAX

/* Gives the next part to join, or NULL. */
typedef const PmrJoinPart *(*PmrNextPart)(void *arg);

typedef enum PmrJoinMethod
{
	PMR_JOIN_BY_EDGES,
	PMR_JOIN_BY_BOXES,
	PMR_JOIN_BY_ROWS
} PmrJoinMethod;

typedef struct PmrJoin
{
	PmrReadState *reads[PMR_SIDES];
	PmrNextPart next_part;
	void *arg;
	PmrTest test;
	double distance;

	/* For the part that is being joined. */
	PmrJoinPart part;
	int second_tree;  /* the second index's tree that it is being paired with */
	bool points_next; /* it has yet to be paired with the second index's lone points */
	PmrJoinMethod method;
	PmrForest *forest; /* of the second index */
	PmrRadius radius;

	/*
	 * "first" has the links of the first tree that are still to be followed.  "frontiers" has the
	 * frontier of each block on the way down to them, one after another; see join.c.  The notes in
	 * both are positions in "frontiers".
	 */
	PmrStack first;		/* a link's note is where its parent's frontier ends */
	PmrStack frontiers; /* a link's note is where the frontier that it is in starts */
	PmrStack second;	/* the links of the second tree still to be paired with "chain" */
	PmrEntries scratch[PMR_SIDES];
	PmrEntries points;		 /* the lone points of a chain of the first tree's q-edges */
	const PmrEntries *chain; /* the first tree's present chain, or only its lone points */
	PmrBox chain_box;

	PmrPairs pairs;
	int batch_size;
	int max_batch_size;

	/* For joining by q-edges. */
	PmrQuery query;
	PmrSearch *search;
	PmrEncloser encloser;
} PmrJoin;

/* join_boxes.c: pairs the present chain with one of the second tree. */
extern void pmr_pair_boxes(PmrJoin *join, const PmrEntries *second);

/* join_points.c: whether a chain of the second tree has a q-edge near the present chain's box. */
extern bool pmr_chain_has_near_edge(const PmrJoin *join, const PmrEntries *second);

/* Pairs the present chain, which is all lone points, given whether any chain has such a q-edge. */
extern void pmr_pair_points(PmrJoin *join, bool near_edges);

/* Lists a row of the second index, unless it was the last listed, and returns its number. */
static inline uint32
pmr_add_partner(PmrPairs *pairs, ItemPointerData row)
{
	if (pairs->npartners > 0 && ItemPointerEquals(&pairs->partners[pairs->npartners - 1], &row))
		return pairs->npartners - 1;
	if (unlikely(pairs->npartners == pairs->capacity))
	{
		pairs->capacity *= 2;
		pairs->partners = repalloc_huge(pairs->partners, pairs->capacity * sizeof(ItemPointerData));
	}
	pairs->partners[pairs->npartners] = row;
	return pairs->npartners++;
}

static inline void
pmr_add_pair(PmrPairs *pairs, ItemPointerData row, uint32 partner, PmrCertainty certainty)
{
	pmr_batch_add(&pairs->batch, row, certainty);
	pairs->batch.matches[pairs->batch.count - 1].partner = partner;
}

#endif
