/*
 * path_cache.h
 *	  The divided blocks that a writer has passed, so that later rows can skip them.
 *
 * Entries that lie within a divided block reach it by any route, so a landmark is
 * good for as long as its tuple is in the tree.  A merge may retire the tuple, and
 * the writer must look for that.  But it cannot be freed, since its stamp is later
 * than the writer's XID.
 */
#ifndef PMR_PATH_CACHE_H
#define PMR_PATH_CACHE_H

#include "quadtree/divide.h"

typedef struct PmrLandmark
{
	PmrBlock block;
	ItemPointerData tid;
	struct PmrLandmark *below[PMR_QUADRANTS];
} PmrLandmark;

/* Those of one forest. */
typedef struct PmrLandmarks
{
	MemoryContext context;
	Size room;
	PmrLandmark *tops[PMR_SRID_BOXES + 1]; /* by link */
} PmrLandmarks;

static inline bool
pmr_landmarks_are_full(const PmrLandmarks *landmarks)
{
	return landmarks->room < sizeof(PmrLandmark);
}

extern void pmr_landmarks_init(PmrLandmarks *landmarks);
extern void pmr_landmarks_forget(PmrLandmarks *landmarks);
extern PmrLandmark *pmr_landmarks_note(PmrLandmarks *landmarks, PmrLandmark **where,
									   ItemPointer tid, const PmrBlock *block);
extern PmrLandmark *pmr_landmarks_pass(PmrLandmark *top, const PmrFootprint *footprint,
									   int *quadrant);

#endif
