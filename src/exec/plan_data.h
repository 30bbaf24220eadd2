/*
 * plan_data.h
 *	  What the planner tells each of our plan nodes.
 *
 * A CustomScan can carry only lists of nodes, because plans are copied and are sent to
 * parallel workers.  So these structs are packed into its custom_exprs and custom_private,
 * and unpacked when the executor starts.
 */
#ifndef PMR_PLAN_DATA_H
#define PMR_PLAN_DATA_H

#include "nodes/plannodes.h"
#include "search/query.h"

/* A condition or an ordering that an index serves. */
typedef struct PmrKey
{
	PmrTest test;
	Expr *clause;	/* as the query wrote it */
	Expr *geometry; /* the one that is not indexed; NULL for a test of NULL */
	Expr *distance; /* NULL if there is none */
	bool in_buffer; /* "geometry" is a pmr_buffer, which holds the distance too */
	List *before;	/* the other conditions to run between the previous key and this one */
} PmrKey;

/* A condition that fixes one of an index's key columns.  It is also among the filters. */
typedef struct PmrKeyColumn
{
	Expr *clause;
	Expr *value;   /* NULL for IS NULL */
	bool is_array; /* of values, for = ANY */
	Oid hash_function;
	Oid collation;
} PmrKeyColumn;

/* One for each key column in turn, or none. */
typedef struct PmrKeyColumns
{
	int count;
	PmrKeyColumn *columns;
} PmrKeyColumns;

/* For PmrScan and PmrNearest. */
typedef struct PmrScanPlan
{
	Oid index;
	Expr *indexed; /* the geometry, as an expression of the table's columns */
	int nkeys;
	PmrKey *keys;
	List *after;  /* the conditions to run after the last key */
	PmrKey order; /* for PmrNearest */
	PmrKeyColumns key_columns;
} PmrScanPlan;

/*
 * One side of a join.  The scan tuple holds the first side's columns and then the second's.
 * The outer side of a probe join is a plan, and has only those.
 */
typedef struct PmrSidePlan
{
	Oid index;
	Expr *indexed;
	List *filter; /* the table's own conditions */
	int ncolumns;
	int nkept; /* so many of its columns, from the first, are needed once a row is matched */
} PmrSidePlan;

/* For PmrProbeJoin and PmrTreeJoin. */
typedef struct PmrJoinPlan
{
	JoinType type;
	PmrSidePlan sides[PMR_SIDES];
	PmrKey key;				   /* for a search of the second side */
	List *after;			   /* the join's conditions to run after the key */
	List *filter;			   /* in an outer join, the conditions on its output */
	PmrKeyColumns key_columns; /* of the second side, in a probe join */
} PmrJoinPlan;

/*
 * Packing sets the node's two lists, and leaves the plan as it was.  Unpacking fills in the
 * whole plan, whose expressions are the node's own and not copies.
 */
extern void pmr_pack_scan_plan(PmrScanPlan *plan, CustomScan *node);
extern void pmr_unpack_scan_plan(const CustomScan *node, PmrScanPlan *plan);
extern void pmr_pack_join_plan(PmrJoinPlan *plan, CustomScan *node);
extern void pmr_unpack_join_plan(const CustomScan *node, PmrJoinPlan *plan);

#endif
