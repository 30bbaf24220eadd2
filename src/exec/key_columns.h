/*
 * key_columns.h
 *	  Working out which keys a search is for, from the query's conditions on the key columns.
 */
#ifndef PMR_EXEC_KEY_COLUMNS_H
#define PMR_EXEC_KEY_COLUMNS_H

#include "exec/plan_data.h"
#include "executor/executor.h"
#include "storage/key_set.h"

typedef struct PmrKeyColumnsState PmrKeyColumnsState;

/* Compiles the values of the key columns.  Returns NULL if the plan does not fix them. */
extern PmrKeyColumnsState *pmr_key_columns_init(const PmrKeyColumns *plan, PlanState *node);

/* Works out the set of keys, in the context's per-tuple memory.  It is empty if a value is NULL. */
extern void pmr_key_columns_evaluate(PmrKeyColumnsState *state, ExprContext *context,
									 PmrKeySet *keys);

/* The conditions, for EXPLAIN. */
extern List *pmr_key_columns_clauses(const PmrKeyColumns *plan);

#endif
