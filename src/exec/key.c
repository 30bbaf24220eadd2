/*
 * key.c
 *	  Evaluating a key's expressions.
 */
#include "postgres.h"

#include "exec/key.h"
#include "postgis/probe.h"

void
pmr_key_init(PmrKeyState *state, const PmrKey *key, PlanState *node)
{
	*state = (PmrKeyState){.test = key->test,
						   .in_buffer = key->in_buffer,
						   .clause = ExecInitExpr(key->clause, node),
						   .geometry = ExecInitExpr(key->geometry, node),
						   .distance = ExecInitExpr(key->distance, node),
						   .before = ExecInitQual(key->before, node)};
}

bool
pmr_key_set_query(const PmrKeyState *key, ExprContext *context, PmrQuery *query)
{
	MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	Datum geometry = 0;
	double distance = 0;
	bool isnull = false;

	if (key->geometry != NULL)
		geometry = ExecEvalExpr(key->geometry, context, &isnull);
	if (key->distance != NULL && !isnull)
	{
		Datum value = ExecEvalExpr(key->distance, context, &isnull);

		distance = isnull ? 0 : DatumGetFloat8(value);
	}
	if (key->in_buffer && !isnull)
	{
		const PmrProbe *buffer = DatumGetPmrProbe(geometry);

		geometry = PointerGetDatum(buffer->geometry);
		distance = buffer->distance;
	}
	if (!isnull)
		pmr_query_set(query, key->test, geometry, distance);
	MemoryContextSwitchTo(caller);
	return !isnull;
}

bool
pmr_key_recheck(const PmrKeyState *key, PlanState *node, PmrQuery *query, const PmrShape *shape,
				Datum geometry)
{
	ExprContext *context = node->ps_ExprContext;
	MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	PmrVerdict verdict = shape != NULL ? pmr_recheck_collapsed(query, shape, geometry) : PMR_MAYBE;

	MemoryContextSwitchTo(caller);
	InstrCountFiltered2(node, 1);
	return verdict == PMR_MAYBE ? pmr_key_holds(key, context) : verdict == PMR_YES;
}
