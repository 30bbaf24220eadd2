/*
 * bitmap_path.c
 *	  Bitmap paths for PostGIS's conditions.
 *
 * We disguise each condition that a pmr index could serve, and have the planner make
 * index paths once more.  That way ORs, combinations with other indexes, partial indexes
 * and parallel scans are all the planner's own.  The paths refer to the RestrictInfos,
 * which hold the real conditions again by the time that the plan is made.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/cost.h"
#include "optimizer/paths.h"

#include "plan/disguise.h"
#include "plan/key.h"
#include "plan/paths.h"

typedef struct Disguises
{
	PlannerInfo *root;
	RelOptInfo *rel;
	List *places;  /* pointers to each Expr * that has been replaced */
	bool under_or; /* one of them is in an arm of an OR */
} Disguises;

/*
 * Whether a pmr index could serve the condition, but the planner would not see that.  pmr's own
 * functions and the box operators reach the index as they are.
 */
static bool
needs_disguise(Disguises *disguises, Expr *condition, PmrClause *clause)
{
	ListCell *cell;

	if (!pmr_parse_condition(condition, InvalidOid, clause) ||
		(clause->test.arbiter == PMR_BY_EXACT && !IsA(condition, OpExpr)))
		return false;
	foreach(cell, disguises->rel->indexlist)
	{
		PmrKey key;
		Expr *indexed;

		if (pmr_is_our_index(lfirst(cell)) &&
			pmr_clause_key(disguises->root, clause, lfirst(cell), &key, &indexed))
			return true;
	}
	return false;
}

/* Replaces the condition with its disguise, if it needs one, and remembers where to put it back. */
static bool
disguise_at(Disguises *disguises, Expr **place)
{
	PmrClause clause;

	if (!needs_disguise(disguises, *place, &clause))
		return false;
	*place = pmr_disguise(*place, &clause);
	disguises->places = lappend(disguises->places, place);
	return true;
}

/* The list holds RestrictInfos, and under an OR also ANDs of them. */
static void
disguise_conditions(Disguises *disguises, List *conditions, bool under_or)
{
	ListCell *cell;

	foreach(cell, conditions)
	{
		RestrictInfo *info = lfirst(cell);
		QualCost cost;

		if (is_andclause(lfirst(cell)))
			disguise_conditions(disguises, ((BoolExpr *) lfirst(cell))->args, under_or);
		else if (info->orclause != NULL)
			disguise_conditions(disguises, ((BoolExpr *) info->orclause)->args, true);
		else
		{
			/* The RestrictInfo remembers its cost, which must be the real one. */
			cost_qual_eval_node(&cost, (Node *) info, disguises->root);
			if (disguise_at(disguises, &info->clause))
				disguises->under_or |= under_or;
		}
	}
}

/* Disguises the partial indexes' predicates too, so that an arm of an OR still implies them. */
static void
disguise_predicates(Disguises *disguises)
{
	ListCell *index;
	ListCell *cell;

	foreach(index, disguises->rel->indexlist)
	{
		foreach(cell, lfirst_node(IndexOptInfo, index)->indpred)
			disguise_at(disguises, (Expr **) &lfirst(cell));
	}
}

/* Whether a bitmap scan could do what PmrScan cannot: combine indexes, or run in parallel. */
static bool
bitmap_could_win(const RelOptInfo *rel)
{
	return !enable_indexscan || rel->partial_pathlist != NIL ||
		   (list_length(rel->indexlist) > 1 &&
			(list_length(rel->baserestrictinfo) + list_length(rel->joininfo) > 1 ||
			 rel->has_eclass_joins));
}

void
pmr_add_bitmap_paths(PlannerInfo *root, RelOptInfo *rel)
{
	Disguises disguises = {.root = root, .rel = rel};
	bool has_ours = false;
	ListCell *cell;

	foreach(cell, rel->indexlist)
		has_ours |= pmr_is_our_index(lfirst(cell));
	if (!has_ours)
		return;

	disguise_conditions(&disguises, rel->baserestrictinfo, false);
	disguise_conditions(&disguises, rel->joininfo, false);
	if (disguises.under_or)
		disguise_predicates(&disguises);
	if (disguises.under_or || (disguises.places != NIL && bitmap_could_win(rel)))
		create_index_paths(root, rel);

	foreach(cell, disguises.places)
	{
		Expr **place = lfirst(cell);

		*place = llast(castNode(FuncExpr, *place)->args);
	}
}
