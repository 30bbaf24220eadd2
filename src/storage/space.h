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

/* The room that is wanted. */
typedef struct PmrRequest
{
	bool leaf;			/* on a leaf page, or else an inner one */
	int count;			/* of tuples */
	Size space;			/* with their line pointers; at most PMR_CHAIN_SPACE */
	Size spare;			/* room to leave besides, if the page is in use */
	BlockNumber source; /* the leaf page that entries are moving from, or 0 if none */

	/*
	 * The pages that the caller has locked, or InvalidBuffer.  Any that is still empty must
	 * be here, because on a temporary index a lock excludes no one.
	 */
	Buffer held[2];
} PmrRequest;

/* Call this before locking any page.  Filling SP-GiST's cache reads the catalogs, and may wait. */
extern void pmr_prepare_space(Relation index);

/*
 * Adds an empty page to the file for this backend's later use, unless it has one.  Extending
 * the file is slow, so a busy writer calls this while it has no page locked.
 */
extern void pmr_reserve_page(Relation index);

/*
 * Returns a page for the caller to pass to pmr_release_target().  It always finds one, if only
 * by extending the file.  The caller may hold any page locks, since this never waits for a page
 * that is in use.
 */
extern PmrTarget pmr_find_space(Relation index, const PmrRequest *request);

/*
 * The same for one inner tuple, whose parent's page is exclusively locked.  That page is
 * borrowed if it has room.  "taken" is a page found earlier for the same change, or
 * InvalidBuffer.
 */
extern PmrTarget pmr_find_inner_space(Relation index, Buffer parent, Buffer taken);

/* Unlocks and unpins the page, unless it is borrowed or InvalidBuffer. */
extern void pmr_release_target(const PmrTarget *target);

#endif
