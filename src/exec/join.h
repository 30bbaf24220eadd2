/*
 * join.h
 *	  What PmrProbeJoin and PmrTreeJoin share: testing a pair of rows.
 *
 * A pair goes through the steps that it would under GiST and a nested loop, in the same
 * order: the boxes, each table's own conditions, and the join's conditions.  The key is
 * one of those, and is skipped for a pair that the index is sure of.
 */
#ifndef PMR_EXEC_JOIN_H
#define PMR_EXEC_JOIN_H

#include "exec/explain.h"
#include "exec/join_side.h"
#include "exec/key.h"
#include "exec/key_columns.h"

typedef struct PmrJoinNode
{
	CustomScanState node;
	PmrJoinPlan plan;
	PmrJoinSide sides[PMR_SIDES]; /* a probe join has only the second */
	PmrKeyState key;
	ExprState *after;		  /* the join's conditions that run after the key */
	ExprContext *key_context; /* holds the arguments of the present search */
	PmrShape scratch;		  /* for screening */
} PmrJoinNode;

/* Does all of BeginCustomScan that the two joins have in common. */
extern void pmr_join_node_begin(PmrJoinNode *join, EState *estate);

/*
 * Whether a row of one side, which is not sure, meets the key.  The other side's row must be
 * in the scan tuple, with all its columns, and its geometry must be this side's query.  The
 * row may be deferred in this side's search, and then the result is false for now.
 */
extern bool pmr_join_settle(PmrJoinNode *join, PmrJoinSide *side, PmrJoinRow *row,
							PmrCertainty certainty);

/* Whether an unscreened row is to be looked at any further, on the same terms. */
extern bool pmr_join_screen(PmrJoinNode *join, PmrJoinSide *side, PmrJoinRow *row);

/*
 * Goes on with the second side's search until a row passes all the join's conditions, and
 * leaves its output columns in the scan tuple.  Returns false if there is none.
 */
extern bool pmr_join_next_match(PmrJoinNode *join);

/* Runs conditions on the scan tuple, and counts it for EXPLAIN if it fails. */
static inline bool
pmr_join_filter_passes(PmrJoinNode *join, ExprState *filter)
{
	if (ExecQual(filter, join->node.ss.ps.ps_ExprContext))
		return true;
	InstrCountFiltered1(join, 1);
	return false;
}

/* Shows the conditions, and the counts that go with them. */
extern void pmr_join_explain(PmrJoinNode *join, List *ancestors, ExplainState *es);

#endif
