/*
 * explain.c
 *	  The lines that our plan nodes add to EXPLAIN.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "exec/explain.h"

void
pmr_explain_expressions(const char *label, List *expressions, CustomScanState *node,
						List *ancestors, ExplainState *es)
{
	Plan *plan = node->ss.ps.plan;
	bool qualify = es->verbose || ((Scan *) plan)->scanrelid == 0;

	if (expressions == NIL)
		return;
	ExplainPropertyText(
		label,
		deparse_expression((Node *) make_ands_explicit(expressions),
						   set_deparse_context_plan(es->deparse_cxt, plan, ancestors), qualify,
						   false),
		es);
}

void
pmr_explain_index(const char *label, Oid index, ExplainState *es)
{
	const char *name = get_rel_name(index);

	if (name == NULL)
		elog(ERROR, "cache lookup failed for index %u", index);
	ExplainPropertyText(label, es->format == EXPLAIN_FORMAT_TEXT ? quote_identifier(name) : name,
						es);
}

void
pmr_explain_count(const char *label, double count, CustomScanState *node, ExplainState *es)
{
	const Instrumentation *instrument = node->ss.ps.instrument;

	if (es->analyze && instrument != NULL && (count > 0 || es->format != EXPLAIN_FORMAT_TEXT))
		ExplainPropertyFloat(label, NULL, count / Max(instrument->nloops, 1), 0, es);
}
