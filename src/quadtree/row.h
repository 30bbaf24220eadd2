/*
 * row.h
 *	  The entries that stand for one row.
 */
#ifndef PMR_ROW_H
#define PMR_ROW_H

#include "quadtree/entries.h"

/* Where a row's entries go: a link of its SRID tuple, or this. */
#define PMR_NULL_ROWS PMR_SRID_NEXT

/* What an SRID tuple knows about all of its rows.  It only ever grows. */
typedef struct PmrSummary
{
	int32 srid;
	int16 level; /* no coordinate reaches 2^level */
	uint8 flags;
} PmrSummary;

static inline PmrSummary
pmr_summary_of(const PmrInner *srid_tuple)
{
	return (PmrSummary){srid_tuple->prefix.srid, srid_tuple->prefix.level,
						srid_tuple->prefix.flags};
}

static inline bool
pmr_summary_covers(const PmrSummary *summary, const PmrSummary *other)
{
	return summary->level >= other->level && (other->flags & ~summary->flags) == 0;
}

static inline void
pmr_summary_widen(PmrSummary *summary, const PmrSummary *other)
{
	summary->level = Max(summary->level, other->level);
	summary->flags |= other->flags;
}

typedef struct PmrRow
{
	PmrSummary summary;
	int link;		   /* where "single" goes */
	PmrEntries single; /* the one entry that every row has: its box, or else a bare row */
	PmrEntries edges;  /* for a row with a box, what goes in the PMR quadtree */
	PmrShape shape;
} PmrRow;

extern void pmr_row_init(PmrRow *row);
extern void pmr_row_read(PmrRow *row, ItemPointer tid, Datum geometry, bool isnull);

#endif
