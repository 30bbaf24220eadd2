/*
 * path_cache.h
 *	  The divided blocks that a writer has passed, so that later rows can skip them.
 *
 * Entries that lie wholly within a divided block would reach it unchanged from the root,
 * so an insertion can start there, as long as the block's tuple is still in the tree.
 *
 * A merge may retire the tuple between two rows, and the writer must check for that.  It
 * is safe to look: a retired tuple is stamped with an XID later than the writer's, so it
 * cannot be freed before the writer's transaction ends.
 */
#ifndef PMR_PATH_CACHE_H
#define PMR_PATH_CACHE_H

#include "quadtree/divide.h"

typedef struct PmrCachedBlock
{
	PmrBlock block;
	ItemPointerData tid;
	struct PmrCachedBlock *below[PMR_QUADRANTS];
} PmrCachedBlock;

/* The cached blocks of one forest. */
typedef struct PmrPathCache
{
	MemoryContext context;
	Size room;								  /* bytes left */
	PmrCachedBlock *tops[PMR_SRID_BOXES + 1]; /* for the tree of q-edges, and of boxes */
} PmrPathCache;

static inline bool
pmr_path_cache_is_full(const PmrPathCache *cache)
{
	return cache->room < sizeof(PmrCachedBlock);
}

/* The cache's memory is a child of the context that is current now. */
extern void pmr_path_cache_init(PmrPathCache *cache);

/* Empties the cache, which invalidates every pointer into it but those to "tops". */
extern void pmr_path_cache_reset(PmrPathCache *cache);

/* Caches a divided block at *where.  Returns NULL if where is NULL, or the cache is full. */
extern PmrCachedBlock *pmr_path_cache_add(PmrPathCache *cache, PmrCachedBlock **where,
										  ItemPointer tid, const PmrBlock *block);

/*
 * The deepest cached block that holds the entries and sends them all to one quadrant,
 * which is returned in *quadrant.  NULL if there is none.
 */
extern PmrCachedBlock *pmr_path_cache_lookup(PmrCachedBlock *top, const PmrFootprint *footprint,
											 int *quadrant);

#endif
