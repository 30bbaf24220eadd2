/*
 * load_pages.h
 *	  Laying finished subtrees out on new pages, for the loader.
 *
 * Chains are written as they come.  Inner tuples wait in memory until their
 * subtree would fill a page, so that a descent crosses few pages.
 */
#ifndef PMR_LOAD_PAGES_H
#define PMR_LOAD_PAGES_H

#include "storage/page.h"

/* A subtree's top: a tuple on a page, an inner tuple that is waiting in memory, or neither. */
typedef struct PmrSubtree
{
	ItemPointerData link;
	struct PmrWaiting *waiting;
} PmrSubtree;

typedef struct PmrPacker PmrPacker;

/* A packer keeps up to three pages pinned, and none locked, until it is finished. */
extern PmrPacker *pmr_packer_create(Relation index, int fillfactor);

/* Writes a range of entries, which must fit in one chain. */
extern PmrSubtree pmr_pack_chain(PmrPacker *packer, const PmrEntries *list, int start, int end);

/* Puts an inner tuple above some subtrees, which the caller must not use again. */
extern PmrSubtree pmr_pack_inner(PmrPacker *packer, const PmrInner *tuple,
								 const PmrSubtree below[PMR_LINKS]);

/* Writes what is still waiting of a subtree, all on one page, and returns its top. */
extern ItemPointerData pmr_pack_flush(PmrPacker *packer, PmrSubtree subtree);

/* Writes the last pages, and frees the packer.  No subtree may be read before this. */
extern void pmr_packer_finish(PmrPacker *packer);

/* The link is what ItemPointerSetInvalid() makes. */
#define PMR_NO_SUBTREE \
	((PmrSubtree){.link = {.ip_blkid = {0xFFFF, 0xFFFF}, .ip_posid = InvalidOffsetNumber}})

static inline bool
pmr_subtree_exists(const PmrSubtree *subtree)
{
	return subtree->waiting != NULL || ItemPointerIsValid(&subtree->link);
}

#endif
