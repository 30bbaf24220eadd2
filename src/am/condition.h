/*
 * condition.h
 *	  A scan key as a query, and the sieve that applies it to another search's rows.
 */
#ifndef PMR_CONDITION_H
#define PMR_CONDITION_H

#include "access/skey.h"
#include "search/rowset.h"
#include "search/search.h"

/*
 * A scan is driven by one search.  Each further condition runs a search of its
 * own, a little way ahead, and remembers the rows that it finds.  That costs no
 * more than a constant times the driving search, and while it is unfinished, a
 * row that it has not met is rechecked.
 */
typedef struct PmrCondition
{
	PmrQuery query;
	bool candidates; /* a clause of the plan's own will test each row again */
	PmrSearch *search;

	pmr_rows_hash *found;
	bool started;
	bool finished;
	int64 untaken; /* rows found that the scan has not asked about */
} PmrCondition;

extern bool pmr_read_scan_key(PmrQuery *query, ScanKey key);

extern void pmr_condition_init(PmrCondition *condition, PmrReadState *read);
extern void pmr_condition_set(PmrCondition *condition, ScanKey key);
extern PmrVerdict pmr_condition_take(PmrCondition *condition, ItemPointerData row);
extern bool pmr_condition_is_untaken(const PmrRowState *found);

#endif
