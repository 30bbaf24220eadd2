/*
 * insert.h
 *	  Adding rows to an index that others may be using.
 */
#ifndef PMR_INSERT_H
#define PMR_INSERT_H

#include "quadtree/row.h"

typedef struct PmrWriter PmrWriter;

/*
 * A writer holds nothing but memory between calls.  It serves one index, within one
 * transaction that has an XID or keeps VACUUM out, and not after an error.
 */
extern PmrWriter *pmr_writer_create(void);
extern void pmr_writer_use(PmrWriter *writer, Relation index, int fillfactor);

/* Either list may be empty.  "link" and "single" are as in PmrRow. */
extern void pmr_insert(PmrWriter *writer, const PmrSummary *summary, int link,
					   const PmrEntries *single, const PmrEntries *edges);

/* For the loader: hangs a finished tree from a link that leads nowhere. */
extern void pmr_attach(PmrWriter *writer, const PmrSummary *summary, int link, ItemPointer tree);

#endif
