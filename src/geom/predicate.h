/*
 * predicate.h
 *	  What a search can ask about two geometries.
 *
 * A predicate reads "first PREDICATE second".  In a search, the first is the row
 * and the second is the query's geometry.
 */
#ifndef PMR_PREDICATE_H
#define PMR_PREDICATE_H

#include "geom/box.h"

/* The order matters: the functions below, and some callers, test for ranges of these. */
typedef enum PmrPredicate
{
	/* Distance predicates.  Intersection is the case of distance 0. */
	PMR_INTERSECTS,
	PMR_DWITHIN,
	PMR_DISTANCE_BELOW,	  /* ST_Distance < d */
	PMR_DISTANCE_AT_MOST, /* ST_Distance <= d */

	/* Topological predicates, as OGC Simple Features defines them. */
	PMR_CONTAINS,
	PMR_CONTAINS_PROPERLY,
	PMR_COVERS,
	PMR_WITHIN,
	PMR_WITHIN_PROPERLY,
	PMR_COVERED_BY,
	PMR_TOUCHES,
	PMR_CROSSES,
	PMR_OVERLAPS,
	PMR_EQUALS,

	/* Box predicates, on the float4 boxes that PostGIS stores. */
	PMR_BOX_OVERLAPS,  /* && */
	PMR_BOX_INSIDE,	   /* @ */
	PMR_BOX_AROUND,	   /* ~ */
	PMR_BOX_SAME,	   /* ~= */
	PMR_BOX_LEFT,	   /* << */
	PMR_BOX_OVERLEFT,  /* &< */
	PMR_BOX_OVERRIGHT, /* &> */
	PMR_BOX_RIGHT,	   /* >> */
	PMR_BOX_BELOW,	   /* <<| */
	PMR_BOX_OVERBELOW, /* &<| */
	PMR_BOX_OVERABOVE, /* |&> */
	PMR_BOX_ABOVE,	   /* |>> */

	/* These have no second geometry. */
	PMR_IS_NULL,
	PMR_IS_NOT_NULL,
} PmrPredicate;

#define PMR_PREDICATES (PMR_IS_NOT_NULL + 1)

static inline bool
pmr_is_distance_predicate(PmrPredicate predicate)
{
	return predicate <= PMR_DISTANCE_AT_MOST;
}

static inline bool
pmr_is_topological_predicate(PmrPredicate predicate)
{
	return predicate >= PMR_CONTAINS && predicate <= PMR_EQUALS;
}

static inline bool
pmr_is_box_predicate(PmrPredicate predicate)
{
	return predicate >= PMR_BOX_OVERLAPS && predicate <= PMR_BOX_ABOVE;
}

/* Whether the predicate holds for whatever lies well inside the second geometry's area. */
static inline bool
pmr_holds_inside(PmrPredicate predicate)
{
	return pmr_is_distance_predicate(predicate) ||
		   (predicate >= PMR_WITHIN && predicate <= PMR_COVERED_BY);
}

/* Whether it holds for an area that has the second geometry well inside it. */
static inline bool
pmr_holds_around(PmrPredicate predicate)
{
	return predicate <= PMR_COVERS;
}

/* Whether not even a distance of zero passes the predicate. */
static inline bool
pmr_is_hopeless(PmrPredicate predicate, double distance)
{
	return (predicate == PMR_DISTANCE_BELOW && distance <= 0) ||
		   (predicate == PMR_DISTANCE_AT_MOST && distance < 0);
}

/* Replaces a predicate with its commutator.  Returns false if it has none, as for &<. */
extern bool pmr_commute(PmrPredicate *predicate);

/* The box predicate that it implies, once the second box is widened by any distance. */
extern PmrPredicate pmr_implied_box_predicate(PmrPredicate predicate);

/* Its name in EXPLAIN, and in a pmr_condition. */
extern const char *pmr_predicate_name(PmrPredicate predicate);

/* Applies a box predicate.  None holds for a box of NaNs. */
static pg_attribute_always_inline bool
pmr_boxes_satisfy(PmrPredicate predicate, const PmrBox *a, const PmrBox *b)
{
	if (likely(predicate == PMR_BOX_OVERLAPS))
		return pmr_boxes_overlap(a, b);
	switch (predicate)
	{
		case PMR_BOX_INSIDE:
			return pmr_box_contains(b, a);
		case PMR_BOX_AROUND:
			return pmr_box_contains(a, b);
		case PMR_BOX_SAME:
			return pmr_same_point(a->min, b->min) && pmr_same_point(a->max, b->max);
		case PMR_BOX_LEFT:
			return a->max.x < b->min.x;
		case PMR_BOX_OVERLEFT:
			return a->max.x <= b->max.x;
		case PMR_BOX_OVERRIGHT:
			return a->min.x >= b->min.x;
		case PMR_BOX_RIGHT:
			return a->min.x > b->max.x;
		case PMR_BOX_BELOW:
			return a->max.y < b->min.y;
		case PMR_BOX_OVERBELOW:
			return a->max.y <= b->max.y;
		case PMR_BOX_OVERABOVE:
			return a->min.y >= b->min.y;
		default:
			Assert(predicate == PMR_BOX_ABOVE);
			return a->min.y > b->max.y;
	}
}

#endif
