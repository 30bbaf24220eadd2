/*
 * insert.h
 *	  Adding rows to an index that others may be using.
 */
#ifndef PMR_INSERT_H
#define PMR_INSERT_H

#include "write/insert_state.h"

/* Either list may be empty.  "link" and "single" are as in PmrRow. */
extern void pmr_insert(PmrWriter *writer, const PmrSummary *summary, int link,
					   const PmrEntries *single, const PmrEntries *edges);

#endif
