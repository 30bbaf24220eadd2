/*
 * screen.h
 *	  Screening rows for a scan that never sees the table, such as a bitmap scan.
 *
 * The index has no box for a row with a NaN coordinate, and only a loose one for a curve.
 * Handing such a row to the query's conditions could raise an error that GiST would not,
 * so the scan looks at the row itself.  Few rows need this.
 */
#ifndef PMR_SCREEN_H
#define PMR_SCREEN_H

#include "access/genam.h"
#include "search/query.h"

typedef struct PmrScreener PmrScreener;

/* It lives in the given context.  The executor must hold a lock on the index's table. */
extern PmrScreener *pmr_screener_create(IndexScanDesc desc, MemoryContext context);

/* Releases its pin, and closes the table. */
extern void pmr_screener_end(PmrScreener *screener);

/*
 * Whether the row is visible, and passes the key that the query was made from.  A lossy key
 * is tested by pmr_screen(), and any other by its own operator.  A key column has no query.
 */
extern bool pmr_screener_passes(PmrScreener *screener, ScanKey key, PmrQuery *query,
								ItemPointerData row);

#endif
