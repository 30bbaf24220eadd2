/*
 * page.h
 *	  Reading and writing the tuples of one SP-GiST page.
 *
 * Nothing read from a page is trusted: whatever is not valid raises
 * ERRCODE_INDEX_CORRUPTED.  Unless a function says otherwise, the caller holds the page's
 * lock and has called pmr_page_require_tuples().  A pointer to a tuple is valid until the
 * lock is released or the page is changed.
 */
#ifndef PMR_PAGE_H
#define PMR_PAGE_H

#include "compat.h"
#include "quadtree/entries.h"
#include "quadtree/grid.h"
#include "storage/bufmgr.h"

/* The tuples of a chain, head first. */
typedef struct PmrChainInfo
{
	bool dead; /* VACUUM emptied it, and left one dead tuple for the link to lead to */
	int count;
	int weight;
	Size space;
	OffsetNumber offsets[MaxIndexTuplesPerPage];
} PmrChainInfo;

/* Raises the error.  "what" is a sentence, for its detail. */
extern void pmr_damaged(Relation index, BlockNumber blkno, const char *what)
	pg_attribute_noreturn();

/* These two need no lock, and take none.  The second raises an error if there is no such page. */
extern bool pmr_page_exists(Relation index, BlockNumber blkno);
extern Buffer pmr_pin_page(Relation index, BlockNumber blkno);

/*
 * Checks that this is a page of tuples, which makes SpGistPageIsLeaf() safe.  A pin is
 * enough if the caller has locked a link that leads here, since the page cannot then be
 * reused.
 */
extern void pmr_page_require_tuples(Relation index, Buffer buffer);

/* The tuple must be a live inner tuple.  It may be retired. */
extern PmrInner *pmr_page_inner(Relation index, Buffer buffer, OffsetNumber offset);

/* SP-GiST leaves a placeholder for a removed tuple, so that the others keep their offsets. */
extern bool pmr_page_is_placeholder(Relation index, Buffer buffer, OffsetNumber offset);

/* The tuple may be in any state: live, dead, a redirect or a placeholder. */
extern const PmrLeaf *pmr_page_leaf(Relation index, Buffer buffer, OffsetNumber offset);

/* An upper bound on a chain's weight, exact unless VACUUM has shortened it.  -1 if it is dead. */
extern int pmr_page_weight_bound(Relation index, Buffer buffer, OffsetNumber offset);

/* Lists and measures a chain's tuples, without decoding them.  The head must not be a redirect. */
extern void pmr_page_list_chain(Relation index, Buffer buffer, OffsetNumber head,
								PmrChainInfo *chain);

/* Appends a chain's entries to the list.  The head must not be a redirect. */
extern void pmr_page_read_chain(Relation index, Buffer buffer, OffsetNumber head, PmrEntries *list);

/* The root tuple of either root page.  Every use of an index starts here, to check its format. */
extern const PmrInner *pmr_page_root(Relation index, Buffer buffer);

/*
 * What the root says of the whole index.  These three take and release the lock on page 1
 * themselves, so the caller must hold no page lock.
 */
extern PmrPrefix pmr_root_prefix(Relation index);

static inline int
pmr_index_version(Relation index)
{
	return pmr_root_prefix(index).root.version;
}

static inline PmrSpace
pmr_index_space(Relation index)
{
	return pmr_root_prefix(index).root.space;
}

/* The block of a divided tuple.  Checks that it is within the given one, so every descent ends. */
extern PmrBlock pmr_inner_block(Relation index, Buffer buffer, const PmrInner *inner,
								const PmrBlock *within);

/* New inner tuples, whose links lead nowhere. */
extern PmrInner pmr_make_inner(PmrInnerKind kind);
extern PmrInner pmr_make_divided(const PmrBlock *block);

/*
 * The next four change a page that is exclusively locked, or is a private copy.  The
 * caller makes sure of the room beforehand, and writes the WAL.
 */

/* Makes the metapage or a root page of an empty index. */
extern void pmr_init_fixed_page(Page page, BlockNumber blkno, int threshold, int version,
								PmrSpace space);

/*
 * Adds a tuple, in a placeholder's place if there is one.  Other tuples may move within the
 * page.
 */
extern OffsetNumber pmr_page_add(Page page, const void *tuple, Size size);

/* Adds a range of entries, which must not be empty, as a new chain.  Returns its head. */
extern OffsetNumber pmr_page_add_chain(Page page, const PmrEntries *list, int start, int end);

/*
 * Turns tuples into placeholders.  If "redirect" is not NULL, the first becomes a redirect to
 * that instead, stamped with the XID.
 */
extern void pmr_page_remove(Page page, OffsetNumber *offsets, int count, ItemPointer redirect,
							TransactionId xid);

static inline ItemPointer
pmr_inner_link(PmrInner *inner, int link)
{
	return &inner->nodes[link].t_tid;
}

/* Unlike ItemPointerEquals(), this allows a link that leads nowhere. */
static inline bool
pmr_same_target(const ItemPointerData *a, const ItemPointerData *b)
{
	return memcmp(a, b, sizeof(ItemPointerData)) == 0;
}

/* Roots and SRID tuples are never retired, and their flags have other meanings. */
static inline bool
pmr_inner_is_retired(const PmrInner *inner)
{
	return (inner->prefix.flags & PMR_RETIRED) && inner->prefix.kind > PMR_INNER_SRID;
}

/* The room that a new chain leaves on its page, for the chains there to grow into. */
static inline Size
pmr_spare_space(int fillfactor)
{
	return BLCKSZ * (100 - fillfactor) / 100;
}

/* Whether the page can take "count" tuples, which with their line pointers need "space". */
static inline bool
pmr_page_has_room(Page page, int count, Size space)
{
	return SpGistPageGetFreeSpace(page, count) >= space;
}

/* The free space, with that of all the placeholders. */
static inline Size
pmr_page_reusable_space(Page page)
{
	return SpGistPageGetFreeSpace(page, MaxIndexTuplesPerPage);
}

#endif
