/*
 * join_side.h
 *	  One indexed table of a join: fetching its rows, and keeping the recent ones.
 *
 * A row may take part in many pairs.  So what is needed of it is kept: whether it is
 * visible and passes the table's conditions, its output columns, and its shape.  When the
 * memory is used up, all is forgotten at once.  The memory starts small, since a small
 * cache is the quicker, and grows toward its limit only if rows are being read again.
 *
 * Where few rows are wanted twice, keeping them costs more than it saves.  Each row is then
 * transient: it stays in its slot, and is forgotten when the next is fetched.
 */
#ifndef PMR_JOIN_SIDE_H
#define PMR_JOIN_SIDE_H

#include "exec/fetch.h"
#include "exec/plan_data.h"
#include "search/search.h"

/* The size of a direct-mapped cache of rows, and how far apart it puts consecutive pages. */
#define PMR_RECENT_ROWS 512
#define PMR_RECENT_PAGE_STRIDE 37

typedef struct PmrJoinRow
{
	ItemPointerData tid;
	uint8 passes;	 /* a PmrVerdict: maybe, if it is visible and the conditions have not run */
	uint32 refusals; /* if not 0, its shape is not to be read until asked for so many more times */
	PmrShape *shape; /* NULL unless it is kept */
	NullableDatum columns[FLEXIBLE_ARRAY_MEMBER]; /* the first nkept, once it passes */
} PmrJoinRow;

/* Whether pmr_side_kept_shape() has found the row's shape too large to keep, at least for now. */
static inline bool
pmr_row_is_large(const PmrJoinRow *row)
{
	return row->refusals > 0;
}

typedef struct PmrJoinSide
{
	ScanState *node;
	PmrTest test;		/* for a search of this side */
	ExprState *filter;	/* the table's own conditions */
	ExprState *indexed; /* the geometry */

	/* Its columns: where they start in the scan tuple, and which of the table's they are. */
	int first_column;
	int ncolumns;
	int nkept; /* as in PmrSidePlan */
	AttrNumber *attributes;

	PmrFetcher fetcher;		 /* its index is NULL until the side is opened */
	ItemPointerData in_slot; /* the row that is in the fetcher's slot, or invalid */
	PmrReadState read;
	PmrSearch *search;
	PmrQuery query;

	/* The kept rows.  "latest" and "recent" find some of them sooner than the hash table. */
	MemoryContext memory;
	Size allowance; /* the bytes that they may take for now */
	Size max_allowance;
	struct pmr_join_rows_hash *rows;
	PmrJoinRow *latest;
	PmrJoinRow *recent[PMR_RECENT_ROWS];
	bool grew;			   /* memory was taken since it was last measured */
	bool thrashing;		   /* rows are being read again, and the allowance is at its limit */
	bool may_skip;		   /* it may stop keeping rows for a while, if few are wanted again */
	int64 hits;			   /* kept rows wanted again, since the rows were last forgotten */
	int64 reads;		   /* rows that were not among the kept ones, in all */
	double table_rows;	   /* as last estimated */
	int64 unkept;		   /* so many more rows will be transient */
	PmrJoinRow *transient; /* holds such a row */

	/* The last shape that was read and not kept: a large row's, or a transient one's. */
	PmrShape large_shape;
	ItemPointerData large_row; /* whose it is, or invalid for a transient row */
} PmrJoinSide;

/* Prepares the side's expressions.  Its columns start at the given one of the scan tuple. */
extern void pmr_side_init(PmrJoinSide *side, ScanState *node, const PmrSidePlan *plan,
						  int first_column, PmrTest test);

/* Opens its table and index, and gives it so many bytes for the index and for rows. */
extern void pmr_side_open(PmrJoinSide *side, Oid index, Size index_memory, Size row_memory);

/* Closes the index.  Like the next function, it does nothing if the side was never opened. */
extern void pmr_side_close(PmrJoinSide *side);

/*
 * Gives up all pins, for when the join has run out of rows.  It may be one partition's of many,
 * and is not closed until the query ends.  The side can be used again.
 */
extern void pmr_side_unpin(PmrJoinSide *side);

/* Drops the kept rows, as when a parameter of the table's conditions has changed. */
extern void pmr_side_forget(PmrJoinSide *side);

/* Makes every row transient from now on. */
extern void pmr_side_keep_nothing(PmrJoinSide *side);

/* The slow paths of the functions below. */
extern PmrJoinRow *pmr_side_find_row(PmrJoinSide *side, const ItemPointerData *tid);
extern bool pmr_side_run_filter(PmrJoinSide *side, PmrJoinRow *row);

/* The row's entry in the direct-mapped cache, which may hold another row or NULL. */
static inline PmrJoinRow **
pmr_recent_row(PmrJoinSide *side, const ItemPointerData *tid)
{
	return &side->recent[(tid->ip_blkid.bi_lo * PMR_RECENT_PAGE_STRIDE + tid->ip_posid) %
						 PMR_RECENT_ROWS];
}

/*
 * Finds or fetches a row, which is good until the next call for this side.  If it is not
 * visible, its "passes" is PMR_NO.
 */
static inline PmrJoinRow *
pmr_side_row(PmrJoinSide *side, const ItemPointerData *tid)
{
	PmrJoinRow *recent;

	if (side->latest != NULL && pmr_same_row(&side->latest->tid, tid))
		return side->latest;
	recent = *pmr_recent_row(side, tid);
	if (recent == NULL || !pmr_same_row(&recent->tid, tid))
		return pmr_side_find_row(side, tid);
	side->hits++;
	return side->latest = recent;
}

/* Whether the row meets its table's conditions.  If so, the scan tuple has its output columns. */
static inline bool
pmr_side_passes(PmrJoinSide *side, PmrJoinRow *row)
{
	TupleTableSlot *tuple = side->node->ss_ScanTupleSlot;

	if (row->passes != PMR_YES && (row->passes == PMR_NO || !pmr_side_run_filter(side, row)))
		return false;
	for (int i = 0; i < side->nkept; i++)
	{
		tuple->tts_values[side->first_column + i] = row->columns[i].value;
		tuple->tts_isnull[side->first_column + i] = row->columns[i].isnull;
	}
	return true;
}

/*
 * Puts all of a visible row's columns in the scan tuple, and returns its geometry, which is
 * good until this side fetches another row or the context's per-tuple memory is reset.
 */
extern Datum pmr_side_geometry(PmrJoinSide *side, const PmrJoinRow *row, ExprContext *context,
							   bool *isnull);

/*
 * The shape of a visible row, or NULL if it is too large to keep.  The row must have a geometry.
 * Each NULL counts as one of the row's refusals.
 */
extern const PmrShape *pmr_side_kept_shape(PmrJoinSide *side, PmrJoinRow *row);

/* The shape of any visible row.  Only the last one that is too large is remembered. */
extern const PmrShape *pmr_side_shape(PmrJoinSide *side, PmrJoinRow *row);

#endif
