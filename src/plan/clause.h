/*
 * clause.h
 *	  Recognising spatial conditions and distances, in any spelling.
 */
#ifndef PMR_CLAUSE_H
#define PMR_CLAUSE_H

#include "am/am.h"
#include "postgis/probe.h"

/* Two geometries, and what is asked about them. */
typedef struct PmrClause
{
	Expr *geometries[2];
	Expr *distance; /* NULL for an intersection, or for the distance itself */
	int ask;		/* as for a PmrProbe, never commuted */
} PmrClause;

/* The right-hand side of an index condition or ordering. */
typedef struct PmrKey
{
	PmrStrategy strategy;
	Expr *argument;
	bool lossy;
} PmrKey;

static inline bool
pmr_is_our_index(const IndexOptInfo *index)
{
	return index->amcostestimate == pmr_am_cost_estimate &&
		   (index->indpred == NIL || index->predOK);
}

extern bool pmr_parse_condition(Expr *expression, PmrClause *clause);
extern bool pmr_parse_distance(Expr *expression, PmrClause *clause);
extern bool pmr_condition_key(PlannerInfo *root, const PmrClause *clause, int side,
							  IndexOptInfo *index, PmrKey *key);
extern bool pmr_distance_key(PlannerInfo *root, const PmrClause *clause, int side,
							 IndexOptInfo *index, PmrKey *key);
extern bool pmr_match_condition(PlannerInfo *root, Expr *expression, IndexOptInfo *index,
								PmrKey *key);
extern Expr *pmr_key_clause(const PmrKey *key, Expr *indexed, IndexOptInfo *index);

#endif
