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

/* The box operators are those of the given operator family, if it is valid. */
extern bool pmr_parse_condition(Expr *expression, Oid family, PmrClause *clause);

/* A distance to order by.  The test is the one that would bound it. */
extern bool pmr_parse_distance(Expr *expression, PmrClause *clause);

/* "geometry <&> buffer", where the buffer is a pmr_buffer or a pmr_probe. */
extern bool pmr_parse_buffer(Expr *geometry, Expr *buffer, PmrClause *clause);

extern Expr *pmr_geometry_constant(Datum geometry);
extern Expr *pmr_float8_constant(double value);

#endif
