/*
 * space.h
 *	  Finding a page with room on it.
 */
#ifndef PMR_SPACE_H
#define PMR_SPACE_H

#include "storage/page.h"

/* A page that is pinned and exclusively locked. */
typedef struct PmrTarget
{
	Buffer buffer;
	bool is_new;   /* it must be initialised, as part of the change that is logged */
	bool borrowed; /* the caller had it locked already */
} PmrTarget;

/* What the caller holds and wants. */
typedef struct PmrRequest
{
	bool leaf;
	int count;
	Size space;
	Size spare;			/* room to leave besides, if the page is in use */
	BlockNumber source; /* the highest leaf page that entries are moving from, or 0 */

	/*
	 * The pages that the caller has locked, or InvalidBuffer.  Any that is still empty must
	 * be here, because on a temporary index a lock excludes no one.
	 */
	Buffer held[2];
} PmrRequest;

extern void pmr_prepare_space(Relation index);
extern PmrTarget pmr_find_space(Relation index, const PmrRequest *request);
extern PmrTarget pmr_find_inner_space(Relation index, Buffer parent, Buffer taken);
extern void pmr_release_target(const PmrTarget *target);

#endif
