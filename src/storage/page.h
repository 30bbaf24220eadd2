/*
 * page.h
 *	  Tuples on SP-GiST pages: finding them with suspicion, and putting them there.
 *
 * Nothing read from a page is trusted.  Whatever makes no sense raises
 * ERRCODE_INDEX_CORRUPTED.  The caller holds the page's lock throughout.
 */
#ifndef PMR_PAGE_H
#define PMR_PAGE_H

#include "quadtree/entries.h"
#include "quadtree/grid.h"
#include "storage/bufmgr.h"

/* The tuples of a chain, head first. */
typedef struct PmrChainInfo
{
	bool dead; /* it is a lone dead tuple, kept for the link's sake */
	int count;
	int weight;
	Size space;
	OffsetNumber offsets[MaxIndexTuplesPerPage];
} PmrChainInfo;

/* page.c */
extern void pmr_damaged(Relation index, BlockNumber blkno, const char *what)
	pg_attribute_noreturn();

extern bool pmr_page_exists(Relation index, BlockNumber blkno);
extern Buffer pmr_pin_page(Relation index, BlockNumber blkno);
extern void pmr_page_require_tuples(Relation index, Buffer buffer);
extern PmrInner *pmr_page_inner(Relation index, Buffer buffer, OffsetNumber offset);
extern bool pmr_page_is_placeholder(Relation index, Buffer buffer, OffsetNumber offset);
extern const PmrLeaf *pmr_page_leaf(Relation index, Buffer buffer, OffsetNumber offset);
extern int pmr_page_weight_bound(Relation index, Buffer buffer, OffsetNumber offset);
extern void pmr_page_survey_chain(Relation index, Buffer buffer, OffsetNumber head,
								  PmrChainInfo *chain);
extern void pmr_page_read_chain(Relation index, Buffer buffer, OffsetNumber head, PmrEntries *list);
extern const PmrInner *pmr_page_root(Relation index, Buffer buffer);
extern PmrBlock pmr_inner_block(Relation index, Buffer buffer, const PmrInner *inner,
								const PmrBlock *within);

/* page_write.c */
extern PmrInner pmr_make_inner(PmrInnerKind kind);
extern PmrInner pmr_make_divided(const PmrBlock *block);
extern void pmr_init_fixed_page(Page page, BlockNumber blkno, int threshold);
extern OffsetNumber pmr_page_add(Page page, const void *tuple, Size size);
extern OffsetNumber pmr_page_add_chain(Page page, const PmrEntries *list, int start, int end);
extern void pmr_page_remove(Page page, OffsetNumber *offsets, int count, ItemPointer redirect,
							TransactionId xid);

static inline ItemPointer
pmr_inner_link(PmrInner *inner, int link)
{
	return &inner->nodes[link].t_tid;
}

/* The room that a new chain leaves on its page, for the chains there to grow into. */
static inline Size
pmr_spare_space(int fillfactor)
{
	return BLCKSZ * (100 - fillfactor) / 100;
}

/* Whether the page can take so many tuples, which need so much space with their line pointers. */
static inline bool
pmr_page_has_room(Page page, int count, Size space)
{
	return SpGistPageGetFreeSpace(page, count) >= space;
}

#endif
