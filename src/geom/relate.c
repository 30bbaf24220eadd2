/*
 * relate.c
 *	  From evidence to predicates, in three-valued logic.
 *
 * Each OGC predicate is a formula in a few facts: whether the geometries meet,
 * whether their interiors do, and whether each has a point outside the other.  A
 * fact is true if some evidence shows it.  It is false if none does although all
 * the evidence is in and no contact was close.  Otherwise it is unknown.
 */
#include "postgres.h"

#include "geom/mindist.h"
#include "geom/relate.h"

#define ALONG (PMR_SHARED_SEGMENT | PMR_OPPOSITE_SEGMENT)
#define INSIDE (PMR_FIRST_INSIDE | PMR_SECOND_INSIDE)
#define LINEWORK_MEETS (PMR_CROSSING | PMR_SHARED_VERTEX | ALONG)

static inline PmrVerdict
both(PmrVerdict a, PmrVerdict b)
{
	return Min(a, b);
}

static inline PmrVerdict
negate(PmrVerdict verdict)
{
	return PMR_YES - verdict;
}

static inline bool
is_conclusive(const PmrRelation *relation)
{
	return relation->complete && !(relation->evidence & PMR_CLOSE);
}

/* The fact that any of these flags would show. */
static inline PmrVerdict
fact(const PmrRelation *relation, PmrEvidence flags)
{
	return relation->evidence & flags ? PMR_YES : is_conclusive(relation) ? PMR_NO : PMR_MAYBE;
}

/*
 * A crossing shows something of the second geometry only if no vertex of the first
 * lies at it, and that is known only once all the evidence is in.
 */
static inline PmrEvidence
crossing_if_conclusive(const PmrRelation *relation)
{
	return is_conclusive(relation) ? PMR_CROSSING : 0;
}

static PmrVerdict
interiors_meet(const PmrRelation *relation)
{
	int areas = (relation->first_dimension == 2) + (relation->second_dimension == 2);

	/* A line along a ring is not in the interior.  Two areas on one side of a segment are. */
	return fact(relation, INSIDE | PMR_INTERIOR_VERTEX | crossing_if_conclusive(relation) |
							  (areas != 1 ? PMR_SHARED_SEGMENT : 0));
}

/*
 * Whether the first geometry has a point outside the second.  If a ring of the
 * second runs through the first's interior, the points just outside that ring do.
 */
static PmrVerdict
first_protrudes(const PmrRelation *relation)
{
	bool areas = relation->first_dimension == 2 && relation->second_dimension == 2;
	PmrVerdict verdict;

	if (relation->first_dimension > relation->second_dimension)
		return PMR_YES;
	verdict = fact(relation, PMR_FIRST_OUTSIDE | crossing_if_conclusive(relation) |
								 (areas ? PMR_SECOND_INSIDE | PMR_OPPOSITE_SEGMENT : 0));
	return verdict == PMR_NO && relation->hidden_parts ? PMR_MAYBE : verdict;
}

/* The same relation with the geometries swapped.  The new first one has no hidden parts. */
static PmrRelation
swapped(const PmrRelation *relation)
{
	return (PmrRelation){.evidence = pmr_swap_evidence(relation->evidence),
						 .first_dimension = relation->second_dimension,
						 .second_dimension = relation->first_dimension,
						 .complete = relation->complete};
}

static PmrVerdict
second_protrudes(const PmrRelation *relation)
{
	PmrRelation other_way = swapped(relation);

	return first_protrudes(&other_way);
}

/* Whether one geometry stays off the boundary of another, which has this dimension. */
static PmrVerdict
avoids_boundary(const PmrRelation *relation, int dimension)
{
	return dimension == 2 ? negate(fact(relation, LINEWORK_MEETS)) : PMR_MAYBE;
}

/*
 * Whether two lines share a stretch.  GEOS may not see one that a third segment crosses: it
 * cuts each copy at the crossing, and can round the two cuts differently.
 */
static PmrVerdict
lines_run_along(const PmrRelation *relation)
{
	PmrVerdict verdict = fact(relation, ALONG);

	return verdict == PMR_YES && fact(relation, PMR_CROSSING) != PMR_NO ? PMR_MAYBE : verdict;
}

/*
 * OGC's Crosses.  The interiors meet, and the geometry of lower dimension has a point
 * outside the other.  For two lines, they meet only at points.
 */
static PmrVerdict
crosses(const PmrRelation *relation)
{
	if (relation->first_dimension < relation->second_dimension)
		return both(interiors_meet(relation), first_protrudes(relation));
	if (relation->first_dimension > relation->second_dimension)
		return both(interiors_meet(relation), second_protrudes(relation));
	if (relation->first_dimension != 1)
		return PMR_NO;
	return both(interiors_meet(relation), negate(lines_run_along(relation)));
}

/*
 * OGC's Overlaps.  The geometries and their common part have one dimension, and each has a
 * point outside the other.
 */
static PmrVerdict
overlaps(const PmrRelation *relation)
{
	if (relation->first_dimension != relation->second_dimension)
		return PMR_NO;
	return both(relation->first_dimension == 1 ? lines_run_along(relation)
											   : interiors_meet(relation),
				both(first_protrudes(relation), second_protrudes(relation)));
}

PmrVerdict
pmr_decide(PmrPredicate predicate, const PmrRelation *relation)
{
	switch (predicate)
	{
		case PMR_INTERSECTS:
			return fact(relation, INSIDE | LINEWORK_MEETS);
		case PMR_COVERS:
			return negate(second_protrudes(relation));
		case PMR_CONTAINS:
			return both(negate(second_protrudes(relation)), interiors_meet(relation));
		case PMR_CONTAINS_PROPERLY:
			return both(negate(second_protrudes(relation)),
						avoids_boundary(relation, relation->first_dimension));
		case PMR_COVERED_BY:
			return negate(first_protrudes(relation));
		case PMR_WITHIN:
			return both(negate(first_protrudes(relation)), interiors_meet(relation));
		case PMR_WITHIN_PROPERLY:
			return both(negate(first_protrudes(relation)),
						avoids_boundary(relation, relation->second_dimension));
		case PMR_TOUCHES:
			return both(fact(relation, LINEWORK_MEETS), negate(interiors_meet(relation)));
		case PMR_CROSSES:
			return crosses(relation);
		case PMR_OVERLAPS:
			return overlaps(relation);
		case PMR_EQUALS:
			return both(negate(first_protrudes(relation)), negate(second_protrudes(relation)));
		default:
			elog(ERROR, "predicate %d is not topological", predicate);
	}
}

/* The flags that make the predicate false.  If one geometry must be inside, it is the first. */
static PmrEvidence
refuting_flags(PmrPredicate predicate)
{
	if (predicate == PMR_TOUCHES)
		return PMR_FIRST_INSIDE;
	return pmr_implied_box_predicate(predicate) == PMR_BOX_OVERLAPS ? 0 : PMR_FIRST_OUTSIDE;
}

/*
 * Classifies each shape's segments against the other, and stops as soon as the
 * evidence decides.  Of a degenerate shape or a collection, we can be sure only that
 * no predicate holds between it and something that it is clear of.
 */
PmrVerdict
pmr_shapes_relate(PmrPredicate predicate, const PmrShape *first, const PmrShape *second)
{
	PmrRadius touching =
		pmr_radius(PMR_BY_POSTGIS, 0, pmr_boxes_magnitude(&first->box, &second->box));
	PmrRelation relation = {.first_dimension = pmr_shape_dimension(first),
							.second_dimension = pmr_shape_dimension(second)};
	PmrVerdict verdict;

	if (first->invalid || second->invalid)
		return PMR_MAYBE;
	if (first->degenerate || second->degenerate || first->is_collection || second->is_collection)
		return pmr_shapes_within(first, second, &touching) == PMR_NO ? PMR_NO : PMR_MAYBE;

	/* The dimensions alone may decide. */
	verdict = pmr_decide(predicate, &relation);
	if (verdict != PMR_MAYBE)
		return verdict;

	/* Begin with the shape that must be inside, or else with the smaller. */
	if (pmr_implied_box_predicate(predicate) == PMR_BOX_AROUND ||
		(pmr_implied_box_predicate(predicate) != PMR_BOX_INSIDE &&
		 second->nvertices < first->nvertices))
	{
		const PmrShape *other = first;

		first = second;
		second = other;
		relation = swapped(&relation);
		pmr_commute(&predicate);
	}

	relation.evidence =
		pmr_shape_evidence(first, second, touching.max_error, refuting_flags(predicate));
	verdict = pmr_decide(predicate, &relation);
	if (verdict != PMR_MAYBE)
		return verdict;

	/*
	 * That pass saw every contact.  Another is needed only to find whether the second
	 * shape runs inside the first, or for these two predicates, outside it.
	 */
	if (relation.first_dimension == 2 || predicate == PMR_OVERLAPS || predicate == PMR_EQUALS ||
		relation.first_dimension > relation.second_dimension)
		relation.evidence |=
			pmr_swap_evidence(pmr_shape_evidence(second, first, touching.max_error, 0));
	relation.complete = true;
	return pmr_decide(predicate, &relation);
}
