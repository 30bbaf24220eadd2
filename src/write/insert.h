/*
 * insert.h
 *	  Adding rows to an index that others may be using.
 */
#ifndef PMR_INSERT_H
#define PMR_INSERT_H

#include "write/insert_state.h"

/*
 * Inserts one row, or part of one with every group whole.  The arguments are as in PmrRow,
 * and either list may be empty.  No page may be locked on entry, and none is locked or
 * pinned on return.  An error may leave the row partly inserted, for VACUUM to remove.
 */
extern void pmr_insert(PmrWriter *writer, const PmrSummary *summary, int link,
					   const PmrEntries *single, const PmrEntries *edges);

#endif
