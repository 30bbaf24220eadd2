/*
 * key_columns.c
 *	  Evaluating and hashing the values of the key columns.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "exec/key_columns.h"

typedef struct ColumnState
{
	const PmrKeyColumn *plan;
	ExprState *value;
	FmgrInfo hash_function;
} ColumnState;

struct PmrKeyColumnsState
{
	int count;
	ColumnState columns[FLEXIBLE_ARRAY_MEMBER];
};

PmrKeyColumnsState *
pmr_key_columns_init(const PmrKeyColumns *plan, PlanState *node)
{
	PmrKeyColumnsState *state;

	if (plan->count == 0)
		return NULL;
	state = palloc(offsetof(PmrKeyColumnsState, columns) + plan->count * sizeof(ColumnState));
	state->count = plan->count;
	for (int i = 0; i < plan->count; i++)
	{
		ColumnState *column = &state->columns[i];

		column->plan = &plan->columns[i];
		column->value = ExecInitExpr(column->plan->value, node);
		if (column->value != NULL)
			fmgr_info(column->plan->hash_function, &column->hash_function);
	}
	return state;
}

/* A NULL in the array equals nothing. */
static void
add_array(PmrKeySet *keys, ColumnState *column, ArrayType *array)
{
	int16 length;
	bool by_value;
	char alignment;
	Datum *values;
	bool *nulls;
	int nvalues;
	uint32 *hashes;
	int count = 0;

	get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &by_value, &alignment);
	deconstruct_array(array, ARR_ELEMTYPE(array), length, by_value, alignment, &values, &nulls,
					  &nvalues);
	hashes = palloc(nvalues * sizeof(uint32));
	for (int i = 0; i < nvalues; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (!nulls[i])
			hashes[count++] =
				pmr_column_hash(&column->hash_function, column->plan->collation, values[i]);
	}
	pmr_key_set_add_column(keys, hashes, count);
}

void
pmr_key_columns_evaluate(PmrKeyColumnsState *state, ExprContext *context, PmrKeySet *keys)
{
	MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);

	pmr_key_set_begin(keys);
	for (ColumnState *column = state->columns; column < state->columns + state->count; column++)
	{
		uint32 hash = PMR_NULL_HASH;
		bool isnull = false;
		Datum value = column->value != NULL ? ExecEvalExpr(column->value, context, &isnull) : 0;

		if (!isnull && column->plan->is_array)
		{
			add_array(keys, column, DatumGetArrayTypeP(value));
			continue;
		}
		if (!isnull && column->value != NULL)
			hash = pmr_column_hash(&column->hash_function, column->plan->collation, value);

		/* A NULL value equals nothing, and adds no hash.  IS NULL has no value, and adds NULL's. */
		pmr_key_set_add_column(keys, &hash, !isnull);
	}
	MemoryContextSwitchTo(caller);
}

List *
pmr_key_columns_clauses(const PmrKeyColumns *plan)
{
	List *clauses = NIL;

	for (int i = 0; i < plan->count; i++)
		clauses = lappend(clauses, plan->columns[i].clause);
	return clauses;
}
