/*
 * path_cache.c
 *	  A partial copy of the tree's shape, in memory.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "write/path_cache.h"

/* Kept small, because each partition that a statement fills has its own. */
#define MEMORY (256 * 1024UL)

void
pmr_landmarks_init(PmrLandmarks *landmarks)
{
	landmarks->context =
		AllocSetContextCreate(CurrentMemoryContext, "pmr landmarks", ALLOCSET_SMALL_SIZES);
	pmr_landmarks_forget(landmarks);
}

void
pmr_landmarks_forget(PmrLandmarks *landmarks)
{
	MemoryContextReset(landmarks->context);
	*landmarks = (PmrLandmarks){landmarks->context, MEMORY};
}

/* Returns NULL if there is nowhere to note it, or no room. */
PmrLandmark *
pmr_landmarks_note(PmrLandmarks *landmarks, PmrLandmark **where, ItemPointer tid,
				   const PmrBlock *block)
{
	if (where == NULL)
		return NULL;
	if (*where != NULL && ItemPointerEquals(&(*where)->tid, tid))
		return *where;
	if (pmr_landmarks_are_full(landmarks))
		return NULL;
	landmarks->room -= sizeof(PmrLandmark);
	*where = MemoryContextAlloc(landmarks->context, sizeof(PmrLandmark));
	**where = (PmrLandmark){*block, *tid};
	return *where;
}

/* The last landmark that passes the entries whole to one quadrant, and which; or NULL. */
PmrLandmark *
pmr_landmarks_pass(PmrLandmark *top, const PmrFootprint *footprint, int *quadrant)
{
	PmrLandmark *last = NULL;

	for (PmrLandmark *next = top; next != NULL && pmr_footprint_is_within(footprint, &next->block);)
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
