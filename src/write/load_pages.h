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

/* Either on a page already, or still waiting, or nothing. */
typedef struct PmrSubtree
{
	ItemPointerData link;
	struct PmrWaiting *waiting;
} PmrSubtree;

typedef struct PmrPacker PmrPacker;

extern PmrPacker *pmr_packer_create(Relation index, int fillfactor);
extern PmrSubtree pmr_pack_chain(PmrPacker *packer, const PmrEntries *list, int start, int end);
extern PmrSubtree pmr_pack_inner(PmrPacker *packer, const PmrInner *tuple,
								 const PmrSubtree below[PMR_LINKS]);
extern ItemPointerData pmr_pack_settle(PmrPacker *packer, PmrSubtree subtree);
extern void pmr_packer_finish(PmrPacker *packer);

#define PMR_NO_SUBTREE ((PmrSubtree){{{0xFFFF, 0xFFFF}, InvalidOffsetNumber}, NULL})

static inline bool
pmr_subtree_exists(const PmrSubtree *subtree)
{
	return subtree->waiting != NULL || ItemPointerIsValid(&subtree->link);
}

#endif
