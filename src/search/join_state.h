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

	/* For the present part. */
	PmrJoinPart part;
	int second_tree;  /* which of its trees the part is being paired with */
	bool points_next; /* the part has yet to be paired with its lone points */
	PmrJoinMethod method;
	PmrForest *forest; /* of the second index */
	PmrRadius radius;
	PmrStack first;		/* a link's note is where its parent's frontier ends */
	PmrStack frontiers; /* a link's note is where its frontier starts */
	PmrStack second;	/* what is left to pair with the first tree's present chain */
	PmrEntries scratch[PMR_SIDES];
	PmrEntries points; /* the lone points of a chain of the first tree's q-edges */
	const PmrEntries *chain;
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

/* join_points.c: pairs the present chain, which is all lone points, given whether any q-edge is
 * near it. */
extern bool pmr_chain_has_near_edge(const PmrJoin *join, const PmrEntries *second);
extern void pmr_pair_points(PmrJoin *join, bool near_edges);

/* Lists a row of the second index, and returns its number. */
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
