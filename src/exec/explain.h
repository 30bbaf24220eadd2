/*
 * explain.h
 *	  The lines that our plan nodes add to EXPLAIN.
 */
#ifndef PMR_EXPLAIN_H
#define PMR_EXPLAIN_H

#include "compat.h"
#include "nodes/execnodes.h"

/* Shows the expressions joined by AND, if there are any. */
extern void pmr_explain_expressions(const char *label, List *expressions, CustomScanState *node,
									List *ancestors, ExplainState *es);

/* Shows an index's name. */
extern void pmr_explain_index(const char *label, Oid index, ExplainState *es);

/* Under ANALYZE, shows a count for each loop of the node, as core shows rows removed. */
extern void pmr_explain_count(const char *label, double count, CustomScanState *node,
							  ExplainState *es);

#endif
