/*
 * scan.h
 *	  A scan of one index, by any number of conditions and at most one ordering.
 *
 * One search drives the scan.  Each further condition runs a search of its own, a
 * little way ahead, and remembers the rows that it finds.  That costs no more than a
 * constant times the driving search.  While it is unfinished, a row that it has not
 * met is unscreened.  If it runs out of memory it stops, and every later row is unscreened.
 *
 * No page stays locked between calls.  A row may therefore be vacuumed away, and its
 * place in the table reused, after its entry was read.  The new row is invisible to an
 * MVCC snapshot; under any other, the caller must recheck every row.
 */
#ifndef PMR_SCAN_H
#define PMR_SCAN_H

#include "search/nearest.h"
#include "search/rowset.h"
#include "search/search.h"
#include "storage/key_set.h"

typedef struct PmrCondition
{
	PmrQuery query;			/* for the caller to set before each start */
	PmrCertainty certainty; /* of the row last returned */

	PmrSearch *search;

	/* For a condition that does not drive the scan. */
	pmr_rows_hash *found; /* the rows that its search or the scan has come to */
	bool started;
	bool finished;
	int64 pending; /* rows found that the scan has not yet come to */
} PmrCondition;

typedef struct PmrScan
{
	PmrReadState read;
	int nconditions;
	PmrCondition *conditions;
	Size max_remembered; /* rows, by each condition that does not drive */
	PmrQuery order;		 /* for the caller to set before each start of an ordered scan */

	PmrKeySet keys; /* likewise, in an index with key columns */

	/* The row last returned.  Its distance is set only in an ordered scan. */
	PmrNeighbour found;

	PmrCondition *driver; /* the condition that the driving search settles, if any */
	PmrSearch *search;	  /* drives an unordered scan */
	PmrNearest *nearest;  /* drives an ordered one */
	double sure_within;	  /* the driver, a bound on the distance, surely holds up to here */
	double front;		  /* the last distance found */
	int64 rejected; /* rows that an ordered scan has found, and another condition has ruled out */
	PmrCondition *draining; /* the finished condition whose pending rows are being returned */
	pmr_rows_iterator drain;
} PmrScan;

/*
 * The scan lives in the current memory context.  It keeps up to so many bytes of the index, and
 * half as many of rows that its conditions have found.
 */
extern PmrScan *pmr_scan_create(Relation index, Snapshot snapshot, int nconditions, bool ordered,
								Size memory);

/* Releases the scan's pin and its copies of the index. */
extern void pmr_scan_end(PmrScan *scan);

/* Starts or restarts the scan.  In an ordered one, the geometry to order by may be NULL. */
extern void pmr_scan_start(PmrScan *scan, bool order_is_null);

/*
 * Finds the next row that may meet all the conditions, and sets scan->found and each condition's
 * certainty.  Returns false at the end.
 */
extern bool pmr_scan_next(PmrScan *scan);

#endif
