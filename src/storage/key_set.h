/*
 * key_set.h
 *	  Narrowing a reader to the rows of some keys.
 */
#ifndef PMR_KEY_SET_H
#define PMR_KEY_SET_H

#include "storage/columns.h"
#include "storage/read.h"

/* The hashes of the keys that a search is for. */
typedef struct PmrKeySet
{
	bool given; /* if not, the search is for all keys */
	int count;
	uint32 *hashes; /* in any order, perhaps with repeats */
	uint32 only;	/* where "hashes" points at first */
} PmrKeySet;

/* Starts with one key of no columns.  The set points into itself, so it must not be copied. */
static inline void
pmr_key_set_begin(PmrKeySet *keys)
{
	*keys = (PmrKeySet){.given = true, .count = 1, .hashes = &keys->only};
}

/*
 * Combines each key so far with each of the next column's hashes, in the current memory
 * context.  If that would be far too many, the set is for all keys instead.
 */
extern void pmr_key_set_add_column(PmrKeySet *keys, const uint32 *hashes, int count);

/*
 * Makes the reader's forests and NULL rows lead to the entries of these keys, and seldom to
 * any other.  Call it after each pmr_read_roots().  It sorts the set, and invalidates any
 * search that is under way.
 */
extern void pmr_select_keys(PmrReadState *read, PmrKeySet *keys);

#endif
