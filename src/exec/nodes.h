/*
 * nodes.h
 *	  pmr's plan nodes, and what the planner must put in them.
 */
#ifndef PMR_NODES_H
#define PMR_NODES_H

#include "nodes/extensible.h"

extern const CustomScanMethods pmr_nearest_methods;
extern const CustomScanMethods pmr_join_methods;

/* What a PmrNearest plan keeps in custom_exprs, each a list. */
enum
{
	PMR_NEAREST_DISTANCE,  /* as the query wrote it */
	PMR_NEAREST_ARGUMENTS, /* of the ordering, and then of each key */
	PMR_NEAREST_RECHECKS   /* the conditions that the keys stand for */
};

/* And in custom_private. */
enum
{
	PMR_NEAREST_INDEX,
	PMR_NEAREST_STRATEGIES /* one for each argument */
};

/* What a PmrTreeJoin plan keeps in custom_exprs, each a list. */
enum
{
	PMR_JOIN_CLAUSE,
	PMR_JOIN_DISTANCE,	 /* empty for an intersection */
	PMR_JOIN_GEOMETRIES, /* one for each side */
	PMR_JOIN_FILTERS	 /* the first side's conditions; the second's come next */
};

/* And in custom_private. */
enum
{
	PMR_JOIN_INDEXES,
	PMR_JOIN_NUMBERS /* see below */
};

enum
{
	PMR_JOIN_ASK,
	PMR_JOIN_OUTPUT_COLUMNS, /* how many of the scan tuple's columns are needed after matching */
	PMR_JOIN_REVERSED		 /* whether the first side has the higher range table index */
};

static inline List *
pmr_plan_expressions(const CustomScanState *node, int which)
{
	return list_nth(((CustomScan *) node->ss.ps.plan)->custom_exprs, which);
}

static inline List *
pmr_plan_private(const CustomScanState *node, int which)
{
	return list_nth(((CustomScan *) node->ss.ps.plan)->custom_private, which);
}

/* explain.c */
extern void pmr_explain_expressions(const char *label, List *expressions, CustomScanState *node,
									List *ancestors, ExplainState *es);
extern void pmr_explain_index(const char *label, Oid index, ExplainState *es);

#endif
