/*
 * selectivity.h
 *	  What share of the rows a condition passes.
 */
#ifndef PMR_SELECTIVITY_H
#define PMR_SELECTIVITY_H

#include "nodes/pathnodes.h"
#include "plan/clause.h"

/*
 * For the arguments of one of our functions or operators.  A user can attach these to any
 * operator at all, so arguments of other types get a default.
 */
extern Selectivity pmr_restriction_selectivity(PlannerInfo *root, List *arguments, int var_relid);
extern Selectivity pmr_join_selectivity(PlannerInfo *root, List *arguments, JoinType type,
										SpecialJoinInfo *join);

/* For a clause in any spelling, on one table.  Unlike PostGIS, it allows for the distance. */
extern Selectivity pmr_clause_selectivity(PlannerInfo *root, const PmrClause *clause,
										  int var_relid);

/* A distance's value if the planner can know it and it is positive, and otherwise 0. */
extern double pmr_planned_distance(PlannerInfo *root, Expr *distance);

#endif
