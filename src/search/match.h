/*
 * match.h
 *	  The rows that a search finds, and the batches that it hands them over in.
 */
#ifndef PMR_MATCH_H
#define PMR_MATCH_H

#include "storage/itemptr.h"

/* How much the index knows of a row that it has found.  recheck.h says what is left to do. */
typedef enum PmrCertainty
{
	PMR_UNSCREENED, /* not even its box is known to pass */
	PMR_BY_BOX,		/* its box passes, and its segments have not been looked at */
	PMR_UNSETTLED,	/* the index has done what it can, and cannot tell */
	PMR_SURE		/* it meets the predicate */
} PmrCertainty;

/* The sides of a join.  The first, 0, is the outer one. */
#define PMR_SIDES 2

typedef struct PmrMatch
{
	ItemPointerData row;
	uint16 certainty; /* a PmrCertainty */
	uint32 partner;	  /* in a join, which row of the other index it is paired with */
} PmrMatch;

/* Like ItemPointerEquals(), but inline, and either pointer may be invalid. */
static inline bool
pmr_same_row(const ItemPointerData *a, const ItemPointerData *b)
{
	return memcmp(a, b, sizeof(ItemPointerData)) == 0;
}

typedef struct PmrBatch
{
	PmrMatch *matches;
	int next; /* those from here to count are yet to be returned */
	int count;
	int capacity;
} PmrBatch;

#define PMR_FIRST_BATCH_CAPACITY 64

/* An empty batch, whose storage comes from the memory context that is current now. */
extern void pmr_batch_init(PmrBatch *batch);

/* Sorts the batch by table page, before any match is taken.  The sort is stable. */
extern void pmr_batch_sort(PmrBatch *batch);

static inline void
pmr_batch_add(PmrBatch *batch, ItemPointerData row, PmrCertainty certainty)
{
	if (unlikely(batch->count == batch->capacity))
	{
		batch->capacity *= 2;
		batch->matches = repalloc_huge(batch->matches, batch->capacity * sizeof(PmrMatch));
	}
	batch->matches[batch->count++] = (PmrMatch){.row = row, .certainty = certainty};
}

#endif
