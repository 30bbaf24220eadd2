/*
 * rowset.h
 *	  A set of rows, each with a byte of state.  Report_Unique is built on it.
 */
#ifndef PMR_ROWSET_H
#define PMR_ROWSET_H

#include "storage/itemptr.h"

typedef struct PmrRowState
{
	ItemPointerData row;
	uint8 state; /* the caller's */
	char status; /* simplehash's */
} PmrRowState;

#define SH_PREFIX pmr_rows
#define SH_ELEMENT_TYPE PmrRowState
#include "storage/rowhash.h"

/* The rows that a new set has room for. */
#define PMR_SMALL_ROWSET 50

/* The memory to allow for each row, since a set can be half empty. */
#define PMR_ROWSET_ROW_BYTES (2 * sizeof(PmrRowState))

/* A set is cleared in place if it has at most so many buckets in all, or so many for each row. */
#define PMR_ROWSET_FEW_BUCKETS 1024
#define PMR_ROWSET_BUCKETS_PER_ROW 64

/* An empty set, in the memory context that is current now. */
static inline pmr_rows_hash *
pmr_rowset_create(void)
{
	return pmr_rows_create(CurrentMemoryContext, PMR_SMALL_ROWSET, NULL);
}

/*
 * Empties the set, and returns it or a new one in its place.  A large table with few rows is
 * replaced, so that clearing never costs much more than adding those rows did.
 */
static inline pmr_rows_hash *
pmr_rowset_clear(pmr_rows_hash *set)
{
	MemoryContext context = set->ctx;

	if (set->members == 0)
		return set;
	if (set->size <= PMR_ROWSET_FEW_BUCKETS ||
		set->size <= (uint64) set->members * PMR_ROWSET_BUCKETS_PER_ROW)
	{
		pmr_rows_reset(set);
		return set;
	}
	pmr_rows_destroy(set);
	return pmr_rows_create(context, PMR_SMALL_ROWSET, NULL);
}

/* Adds the row in state 0 if it is new.  The pointer is good until the next addition. */
static inline PmrRowState *
pmr_rowset_enter(pmr_rows_hash *set, ItemPointerData row)
{
	bool found;
	PmrRowState *entry = pmr_rows_insert(set, row, &found);

	if (!found)
		entry->state = 0;
	return entry;
}

#endif
