/*
 * key.h
 *	  A key at run time: working out its arguments, and rechecking a row against it.
 */
#ifndef PMR_KEY_H
#define PMR_KEY_H

#include "exec/plan_data.h"
#include "executor/executor.h"
#include "search/recheck.h"

/* A PmrKey, with its expressions compiled. */
typedef struct PmrKeyState
{
	PmrTest test;
	bool in_buffer;
	ExprState *clause;
	ExprState *geometry;
	ExprState *distance;
	ExprState *before;
} PmrKeyState;

/* Compiles a key.  This also checks the user's right to call the functions that the query names. */
extern void pmr_key_init(PmrKeyState *state, const PmrKey *key, PlanState *node);

/*
 * Sets the query from the key's arguments, whose values are left in the context's
 * per-tuple memory.  Returns false if one is NULL, so that no row matches.
 */
extern bool pmr_key_set_query(const PmrKeyState *key, ExprContext *context, PmrQuery *query);

/* Runs the key's clause, as the query wrote it, on the row in the context. */
static inline bool
pmr_key_holds(const PmrKeyState *key, ExprContext *context)
{
	bool isnull;
	Datum result = ExecEvalExprSwitchContext(key->clause, context, &isnull);

	return !isnull && DatumGetBool(result);
}

/*
 * The last step of a recheck, which may raise an error: calls the key's function on the
 * row in the context.  "shape" is the row's if that has been read, or else NULL.  The
 * call is counted as the node's second kind of filtered row, for EXPLAIN.
 */
extern bool pmr_key_recheck(const PmrKeyState *key, PlanState *node, PmrQuery *query,
							const PmrShape *shape, Datum geometry);

/* ResetExprContext(), without a call in the usual case that nothing was allocated. */
static inline void
pmr_reset_tuple_memory(ExprContext *context)
{
	if (!context->ecxt_per_tuple_memory->isReset ||
		context->ecxt_per_tuple_memory->firstchild != NULL)
		ResetExprContext(context);
}

#endif
