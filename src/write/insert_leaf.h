/*
 * insert_leaf.h
 *	  The last step of an insertion: putting entries in one undivided block.
 */
#ifndef PMR_INSERT_LEAF_H
#define PMR_INSERT_LEAF_H

#include "write/insert_state.h"

typedef enum PmrLeafResult
{
	PMR_STORED,			 /* all the entries are in */
	PMR_CHANGED,		 /* the block was split or sealed: follow the link again */
	PMR_NEEDS_EXCLUSIVE, /* follow it again, under an exclusive lock */
	PMR_NEEDS_SEALED	 /* too many entries for one chain: call pmr_insert_sealed() */
} PmrLeafResult;

/*
 * Stores all the entries or none, at a link that leads to a chain or to nothing.  The
 * locks are those that pmr_writer_follow() left.  On return the chain's page is still locked,
 * and the link's is still pinned and perhaps locked.  "old" is scratch space.
 */
extern PmrLeafResult pmr_insert_leaf(PmrWriter *writer, PmrWriteLink *link, ItemPointer target,
									 Buffer leaf, const PmrEntries *list, PmrEntries *old);

/*
 * Stores the entries as new sealed chains of the link's spill tuple.  Takes and releases
 * its own locks.
 */
extern void pmr_insert_sealed(PmrWriter *writer, PmrWriteLink *link, const PmrEntries *list);

#endif
