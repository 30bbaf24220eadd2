/*
 * join_side.h
 *	  One table of a tree join: fetching its rows, and remembering the recent ones.
 *
 * A row takes part in many pairs, close together in time because the join moves
 * across the map.  So what is needed of it is kept until the memory is used up,
 * and then all is forgotten at once.
 */
#ifndef PMR_JOIN_SIDE_H
#define PMR_JOIN_SIDE_H

#include "access/relscan.h"
#include "miscadmin.h"
#include "nodes/execnodes.h"
#include "search/join.h"

/* How work_mem is shared: so much for each index, and the rest for the rows of both sides. */
#define PMR_JOIN_INDEX_MEMORY ((Size) work_mem * 1024 / 8)
#define PMR_JOIN_ROW_MEMORY ((Size) work_mem * 1024 - PMR_SIDES * PMR_JOIN_INDEX_MEMORY)

typedef struct PmrJoinRow
{
	ItemPointerData tid;
	bool passes;	 /* it is visible, and meets its table's conditions */
	PmrShape *shape; /* NULL until needed */
	NullableDatum columns[FLEXIBLE_ARRAY_MEMBER]; /* those for output */
} PmrJoinRow;

typedef struct PmrJoinSide
{
	ScanState *node;
	Relation index;
	PmrReadState read;
	IndexFetchTableData *fetch;
	TupleTableSlot *slot;
	ItemPointerData in_slot;
	ExprState *filter;
	ExprState *geometry;

	/* This table's columns in the scan tuple, of which the first are for output. */
	int ncolumns;
	int noutput;
	int *positions;
	AttrNumber *attributes;

	MemoryContext memory;
	struct pmr_join_rows_hash *rows;
	PmrJoinRow *current[MaxIndexTuplesPerPage]; /* by entry of the present chain, or NULL */
} PmrJoinSide;

extern void pmr_side_open(PmrJoinSide *side, ScanState *node, Index rti, Oid index, int noutput);
extern void pmr_side_close(PmrJoinSide *side);
extern void pmr_side_forget(PmrJoinSide *side);
extern PmrJoinRow *pmr_side_row(PmrJoinSide *side, ItemPointerData tid);
extern void pmr_side_load(PmrJoinSide *side, const PmrJoinRow *row);
extern const PmrShape *pmr_side_read_shape(PmrJoinSide *side, PmrJoinRow *row);

static inline const PmrShape *
pmr_side_shape(PmrJoinSide *side, PmrJoinRow *row)
{
	return row->shape != NULL ? row->shape : pmr_side_read_shape(side, row);
}

/* Puts the row's output columns in the scan tuple. */
static inline void
pmr_side_output(const PmrJoinSide *side, const PmrJoinRow *row, TupleTableSlot *tuple)
{
	for (int i = 0; i < side->noutput; i++)
	{
		tuple->tts_values[side->positions[i]] = row->columns[i].value;
		tuple->tts_isnull[side->positions[i]] = row->columns[i].isnull;
	}
}

#endif
