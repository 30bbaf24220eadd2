/*
 * clause.h
 *	  Recognising spatial conditions and distances, in any spelling.
 */
#ifndef PMR_CLAUSE_H
#define PMR_CLAUSE_H

#include "nodes/primnodes.h"
#include "search/query.h"

/* Two geometries, and a test that reads "geometries[0] PREDICATE geometries[1]". */
typedef struct PmrClause
{
	PmrTest test;
	Expr *geometries[2]; /* the second is NULL for a test of NULL */
	Expr *distance;		 /* NULL if there is none */
	bool in_buffer;		 /* the second is a stored pmr_buffer, which holds the distance too */
} PmrClause;

/*
 * Fills in the clause, or returns false if the expression is not a spatial condition.  The box
 * operators are recognised only if the operator family is valid, and has them.
 */
extern bool pmr_parse_condition(Expr *expression, Oid family, PmrClause *clause);

/* The same for a distance to order by.  The test is that of the condition that would bound it. */
extern bool pmr_parse_distance(Expr *expression, PmrClause *clause);

/* The same for "geometry <&> buffer", with a pmr_buffer or a pmr_probe.  It is never false. */
extern bool pmr_parse_buffer(Expr *geometry, Expr *buffer, PmrClause *clause);

/* Const nodes.  The geometry is not copied. */
extern Expr *pmr_geometry_constant(Datum geometry);
extern Expr *pmr_float8_constant(double value);

#endif
