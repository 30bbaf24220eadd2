/*
 * check.h
 *	  Verifying an index.  Whatever is wrong raises ERRCODE_INDEX_CORRUPTED.
 *
 * Writers may go on meanwhile.  The caller keeps VACUUM out, except on a standby,
 * where it cannot; there, the tests that replayed VACUUM could upset are left out.
 */
#ifndef PMR_CHECK_H
#define PMR_CHECK_H

#include "utils/rel.h"

extern void pmr_check_pages(Relation index);
extern void pmr_check_entries(Relation heap, Relation index, bool against_heap);

#endif
