/*
 * insert_leaf.h
 *	  The last step of an insertion: putting entries in one undivided block.
 */
#ifndef PMR_INSERT_LEAF_H
#define PMR_INSERT_LEAF_H

#include "write/insert_state.h"

typedef enum PmrProgress
{
	PMR_STORED,
	PMR_CHANGED,	 /* the link leads elsewhere now: look again */
	PMR_NEEDS_LOCK,	 /* look again under an exclusive lock */
	PMR_NEEDS_SEALED /* the entries are too many for one chain */
} PmrProgress;

extern PmrProgress pmr_store(PmrWriter *writer, PmrWriteLink *cursor, ItemPointer link, Buffer leaf,
							 const PmrEntries *list, PmrEntries *old);
extern void pmr_store_sealed(PmrWriter *writer, PmrWriteLink *cursor, const PmrEntries *list);

#endif
