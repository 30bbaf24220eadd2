/*
 * check.h
 *	  Verifying an index.  Whatever is wrong raises ERRCODE_INDEX_CORRUPTED.
 *
 * Writers may go on meanwhile.  The caller's lock must keep VACUUM out.  On a standby no
 * lock can, so there the tests that a replayed VACUUM could upset are left out.
 */
#ifndef PMR_CHECK_H
#define PMR_CHECK_H

#include "utils/rel.h"

/* Checks the structure of every page, under a share lock on one at a time. */
extern void pmr_check_pages(Relation index);

/* Checks the invariants in storage/README.md, and optionally that the entries match the table. */
extern void pmr_check_entries(Relation heap, Relation index, bool against_heap);

#endif
