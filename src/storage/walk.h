/*
 * walk.h
 *	  Visiting the whole of a tree, for statistics and checking.
 */
#ifndef PMR_WALK_H
#define PMR_WALK_H

#include "storage/read.h"

/* Any callback may be NULL.  read->found is the tuple that is being visited. */
typedef struct PmrVisitor
{
	PmrReadState *read;
	void (*node)(struct PmrVisitor *visitor, const PmrNode *node);
	void (*chain)(struct PmrVisitor *visitor, const PmrBlock *block, const PmrEntries *entries);

	/* For each block that is not divided.  Levels that were skipped do not add to the depth. */
	void (*leaf)(struct PmrVisitor *visitor, const PmrBlock *block, int depth, int64 weight);

	/* Set by the walk: the divided block whose own link it is under, or NULL. */
	const PmrNode *owner;

	/* Set by the walk: under this part of a trie, (hash & key_mask) should equal key_bits. */
	uint32 key_mask;
	uint32 key_bits;
} PmrVisitor;

/*
 * Visits everything under a link, with no page locked during a callback.  The reader must
 * not be one that keeps copies.
 */
extern void pmr_walk(PmrVisitor *visitor, PmrReadLink link);

#endif
