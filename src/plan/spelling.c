/*
 * spelling.c
 *	  Index paths for PostGIS's own conditions.
 *
 * The planner asks a function's support function for an index condition, and
 * PostGIS's serves only the built-in access methods.  So we disguise each such
 * condition, for a moment, as a call of a function of ours, and have the planner
 * make index paths once more.  That way joins, ORs, bitmap and parallel scans and
 * the rules of row security are all the planner's own.  The paths refer to the
 * RestrictInfos, which by the time they are used hold the real conditions again.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/paths.h"

#include "plan/catalog.h"
#include "plan/clause.h"
#include "plan/planner.h"

/* A disguise has these arguments: the two geometries, and the real condition. */
#define DISGUISE_ARGUMENTS 3

/* The real condition, if this call is a disguise; otherwise NULL. */
Expr *
pmr_disguised_clause(Oid function, List *arguments)
{
	if (list_length(arguments) == DISGUISE_ARGUMENTS && function == pmr_catalog()->probe_matches)
		return llast(arguments);
	return NULL;
}

/* Adds each RestrictInfo that it disguises to the list. */
static void
disguise(PlannerInfo *root, List *conditions, List **disguised)
{
	ListCell *cell;

	foreach(cell, conditions)
	{
		RestrictInfo *info = lfirst(cell);
		PmrClause clause;
		QualCost cost;

		if (is_andclause(lfirst(cell)))
			disguise(root, ((BoolExpr *) lfirst(cell))->args, disguised);
		else if (info->orclause != NULL)
			disguise(root, ((BoolExpr *) info->orclause)->args, disguised);
		else if (pmr_parse_condition(info->clause, &clause) &&
				 pmr_ask_arbiter(clause.ask) == PMR_BY_POSTGIS)
		{
			/* The RestrictInfo remembers its cost, which must be the real one. */
			cost_qual_eval_node(&cost, (Node *) info, root);
			info->clause = (Expr *) makeFuncExpr(
				pmr_catalog()->probe_matches, BOOLOID,
				list_make3(clause.geometries[0], clause.geometries[1], info->clause), InvalidOid,
				InvalidOid, COERCE_EXPLICIT_CALL);
			*disguised = lappend(*disguised, info);
		}
	}
}

void
pmr_add_postgis_paths(PlannerInfo *root, RelOptInfo *rel)
{
	List *disguised = NIL;
	ListCell *cell;

	disguise(root, rel->baserestrictinfo, &disguised);
	disguise(root, rel->joininfo, &disguised);
	if (disguised == NIL)
		return;

	/* Other indexes come in too, so that a bitmap scan can combine them with ours. */
	create_index_paths(root, rel);

	foreach(cell, disguised)
	{
		RestrictInfo *info = lfirst(cell);

		info->clause = llast(((FuncExpr *) info->clause)->args);
	}
}
