/*
 * search.h
 *	  Finding the rows that meet one condition, each once and in no order.
 *
 * A row that is not sure must be rechecked against the table.  That is how rows
 * of another SRID come to raise their error, and only if they are visible.
 */
#ifndef PMR_SEARCH_H
#define PMR_SEARCH_H

#include "search/query.h"

typedef struct PmrMatch
{
	ItemPointerData row;
	bool sure;
} PmrMatch;

/* Sets of rows, for listing them without a condition. */
#define PMR_ROWS_BOXED (1 << PMR_SRID_BOXES)
#define PMR_ROWS_UNPLACED (1 << PMR_SRID_UNPLACED)
#define PMR_ROWS_EMPTY (1 << PMR_SRID_EMPTY)
#define PMR_ROWS_NULL (1 << PMR_NULL_ROWS)
#define PMR_ROWS_NOT_NULL (PMR_ROWS_BOXED | PMR_ROWS_UNPLACED | PMR_ROWS_EMPTY)

typedef struct PmrSearch PmrSearch;

/* One PmrSearch can be started again and again.  pmr_read_roots() must precede each start. */
extern PmrSearch *pmr_search_create(PmrReadState *read);
extern void pmr_search_start(PmrSearch *search, const PmrQuery *query);
extern void pmr_search_start_list(PmrSearch *search, int32 srid, int its_rows, int other_rows);
extern bool pmr_search_next(PmrSearch *search, PmrMatch *match);

#endif
