/*
 * path_cache.c
 *	  A partial copy of the tree's shape, in memory.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "write/path_cache.h"

/* Kept small, because each partition that a statement fills has its own. */
#define CACHE_SIZE (256 * 1024UL)

void
pmr_path_cache_init(PmrPathCache *cache)
{
	cache->context =
		AllocSetContextCreate(CurrentMemoryContext, "pmr path cache", ALLOCSET_SMALL_SIZES);
	pmr_path_cache_reset(cache);
}

void
pmr_path_cache_reset(PmrPathCache *cache)
{
	MemoryContextReset(cache->context);
	*cache = (PmrPathCache){.context = cache->context, .room = CACHE_SIZE};
}

PmrCachedBlock *
pmr_path_cache_add(PmrPathCache *cache, PmrCachedBlock **where, ItemPointer tid,
				   const PmrBlock *block)
{
	if (where == NULL)
		return NULL;
	if (*where != NULL && ItemPointerEquals(&(*where)->tid, tid))
		return *where;
	if (pmr_path_cache_is_full(cache))
		return NULL;
	cache->room -= sizeof(PmrCachedBlock);
	*where = MemoryContextAlloc(cache->context, sizeof(PmrCachedBlock));
	**where = (PmrCachedBlock){.block = *block, .tid = *tid};
	return *where;
}

PmrCachedBlock *
pmr_path_cache_lookup(PmrCachedBlock *top, const PmrFootprint *footprint, int *quadrant)
{
	PmrCachedBlock *last = NULL;

	for (PmrCachedBlock *next = top;
		 next != NULL && pmr_footprint_is_within(footprint, &next->block);)
	{
		int sole = pmr_sole_quadrant(footprint, &next->block);

		if (sole < 0)
			break;
		last = next;
		*quadrant = sole;
		next = next->below[sole];
	}
	return last;
}
