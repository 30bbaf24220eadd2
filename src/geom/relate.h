/*
 * relate.h
 *	  Deciding the topological predicates, where the answer is surely PostGIS's too.
 *
 * The reasoning holds for valid geometries.  It does not look for rings that cross.
 */
#ifndef PMR_RELATE_H
#define PMR_RELATE_H

#include "geom/contact.h"
#include "geom/predicate.h"

/* What is known about two geometries, neither of them a collection. */
typedef struct PmrRelation
{
	PmrEvidence evidence;
	int first_dimension;
	int second_dimension;
	bool complete;	   /* every contact has been seen, and every part that is inside the other */
	bool hidden_parts; /* even so, the first may have parts outside that have not been seen */
} PmrRelation;

/*
 * Decides a topological predicate, or PMR_INTERSECTS, from what is known.  The answer is
 * PMR_MAYBE if that is not enough.
 */
extern PmrVerdict pmr_decide(PmrPredicate predicate, const PmrRelation *relation);

/* The same from two regular shapes. */
extern PmrVerdict pmr_shapes_relate(PmrPredicate predicate, const PmrShape *first,
									const PmrShape *second);

#endif
