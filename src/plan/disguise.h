/*
 * disguise.h
 *	  Making one of PostGIS's conditions look, for a moment, like a call of a function of ours.
 *
 * The planner asks a function's support function for an index condition, and PostGIS's
 * serves only the built-in access methods.  A disguised condition goes to ours.  Its
 * arguments are the two geometries and then the real condition.  It is never run.
 */
#ifndef PMR_DISGUISE_H
#define PMR_DISGUISE_H

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "plan/catalog.h"
#include "plan/clause.h"

#define PMR_DISGUISE_ARGUMENTS 3

static inline Expr *
pmr_disguise(Expr *real, const PmrClause *clause)
{
	return (Expr *) makeFuncExpr(pmr_catalog()->probe_matches, BOOLOID,
								 list_make3(clause->geometries[0], clause->geometries[1], real),
								 InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
}

/* The real condition, if this call is a disguise; otherwise NULL. */
static inline Expr *
pmr_disguised_condition(Oid function, List *arguments)
{
	if (list_length(arguments) == PMR_DISGUISE_ARGUMENTS &&
		function == pmr_catalog()->probe_matches)
		return llast(arguments);
	return NULL;
}

#endif
