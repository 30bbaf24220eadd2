/*
 * predicate.c
 *	  The table of predicates.
 */
#include "postgres.h"

#include "geom/predicate.h"

#define NO_COMMUTATOR (-1)

static const struct
{
	const char *name;
	int commutator;
	PmrPredicate implies;
} predicates[PMR_PREDICATES] = {
	[PMR_INTERSECTS] = {"intersects", PMR_INTERSECTS, PMR_BOX_OVERLAPS},
	[PMR_DWITHIN] = {"within distance", PMR_DWITHIN, PMR_BOX_OVERLAPS},
	[PMR_DISTANCE_BELOW] = {"distance below", PMR_DISTANCE_BELOW, PMR_BOX_OVERLAPS},
	[PMR_DISTANCE_AT_MOST] = {"distance at most", PMR_DISTANCE_AT_MOST, PMR_BOX_OVERLAPS},
	[PMR_CONTAINS] = {"contains", PMR_WITHIN, PMR_BOX_AROUND},
	[PMR_CONTAINS_PROPERLY] = {"contains properly", PMR_WITHIN_PROPERLY, PMR_BOX_AROUND},
	[PMR_COVERS] = {"covers", PMR_COVERED_BY, PMR_BOX_AROUND},
	[PMR_WITHIN] = {"within", PMR_CONTAINS, PMR_BOX_INSIDE},
	[PMR_WITHIN_PROPERLY] = {"within properly", PMR_CONTAINS_PROPERLY, PMR_BOX_INSIDE},
	[PMR_COVERED_BY] = {"covered by", PMR_COVERS, PMR_BOX_INSIDE},
	[PMR_TOUCHES] = {"touches", PMR_TOUCHES, PMR_BOX_OVERLAPS},
	[PMR_CROSSES] = {"crosses", PMR_CROSSES, PMR_BOX_OVERLAPS},
	[PMR_OVERLAPS] = {"overlaps", PMR_OVERLAPS, PMR_BOX_OVERLAPS},
	[PMR_EQUALS] = {"equals", PMR_EQUALS, PMR_BOX_SAME},
	[PMR_BOX_OVERLAPS] = {"&&", PMR_BOX_OVERLAPS, PMR_BOX_OVERLAPS},
	[PMR_BOX_INSIDE] = {"@", PMR_BOX_AROUND, PMR_BOX_INSIDE},
	[PMR_BOX_AROUND] = {"~", PMR_BOX_INSIDE, PMR_BOX_AROUND},
	[PMR_BOX_SAME] = {"~=", PMR_BOX_SAME, PMR_BOX_SAME},
	[PMR_BOX_LEFT] = {"<<", PMR_BOX_RIGHT, PMR_BOX_LEFT},
	[PMR_BOX_OVERLEFT] = {"&<", NO_COMMUTATOR, PMR_BOX_OVERLEFT},
	[PMR_BOX_OVERRIGHT] = {"&>", NO_COMMUTATOR, PMR_BOX_OVERRIGHT},
	[PMR_BOX_RIGHT] = {">>", PMR_BOX_LEFT, PMR_BOX_RIGHT},
	[PMR_BOX_BELOW] = {"<<|", PMR_BOX_ABOVE, PMR_BOX_BELOW},
	[PMR_BOX_OVERBELOW] = {"&<|", NO_COMMUTATOR, PMR_BOX_OVERBELOW},
	[PMR_BOX_OVERABOVE] = {"|&>", NO_COMMUTATOR, PMR_BOX_OVERABOVE},
	[PMR_BOX_ABOVE] = {"|>>", PMR_BOX_BELOW, PMR_BOX_ABOVE},
	[PMR_IS_NULL] = {"is null", NO_COMMUTATOR, PMR_IS_NULL},
	[PMR_IS_NOT_NULL] = {"is not null", NO_COMMUTATOR, PMR_IS_NOT_NULL},
};

bool
pmr_commute(PmrPredicate *predicate)
{
	if (predicates[*predicate].commutator == NO_COMMUTATOR)
		return false;
	*predicate = predicates[*predicate].commutator;
	return true;
}

PmrPredicate
pmr_implied_box_predicate(PmrPredicate predicate)
{
	return predicates[predicate].implies;
}

const char *
pmr_predicate_name(PmrPredicate predicate)
{
	return predicates[predicate].name;
}
