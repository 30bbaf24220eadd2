/*
 * query.h
 *	  One condition or ordering, with its arguments, prepared for searching.
 */
#ifndef PMR_QUERY_H
#define PMR_QUERY_H

#include "geom/mindist.h"
#include "geom/predicate.h"
#include "postgis/operand.h"
#include "search/match.h"
#include "storage/read.h"

/* What distances are measured on.  Any but the first means that the arguments are geography. */
typedef enum PmrSurface
{
	PMR_ON_PLANE,
	PMR_ON_SPHEROID,
	PMR_ON_SPHERE,
	PMR_ON_SPHERE_UNROUNDED /* by <->, whose last digits differ from ST_Distance's */
} PmrSurface;

/*
 * What a condition asks, apart from its arguments.  An ordering is described as the
 * condition that bounds it: PMR_DWITHIN for a distance, PMR_BOX_OVERLAPS for <#>.
 */
typedef struct PmrTest
{
	PmrPredicate predicate;
	PmrArbiter arbiter; /* PMR_BY_EXACT for pmr's own operators, the box operators and NULL tests */
	bool lossy;			/* the condition only implies the predicate, so no row is sure */
	bool commuted; /* the row is the second argument, which can change a distance's last bits */
	PmrSurface surface;
} PmrTest;

static inline bool
pmr_is_geodetic(const PmrTest *test)
{
	return unlikely(test->surface != PMR_ON_PLANE);
}

/*
 * Whether the shape is an envelope with no width or height, which this test replaces with
 * the point or line that it amounts to.  PostGIS's predicates are erratic on such envelopes.
 */
static inline bool
pmr_test_collapses(const PmrTest *test, const PmrShape *shape)
{
	return shape->class == PMR_SHAPE_REGULAR && pmr_shape_is_flat_envelope(shape) &&
		   test->arbiter == PMR_BY_POSTGIS &&
		   (test->predicate == PMR_INTERSECTS || pmr_is_topological_predicate(test->predicate));
}

/* What the index can say of the rows that it has coordinates for. */
typedef enum PmrScope
{
	PMR_SCOPE_SHAPE,   /* it can compare them with the query's shape */
	PMR_SCOPE_BOX,	   /* it can only compare their boxes with the query's */
	PMR_SCOPE_NOTHING, /* none matches */
	PMR_SCOPE_ANYTHING /* any may match */
} PmrScope;

typedef struct PmrQuery
{
	PmrTest test;
	Datum geometry;
	double distance;

	PmrScope scope;
	PmrArbiter arbiter; /* the test's, unless only PostGIS can measure the geometry */
	int32 srid;
	bool is_empty;
	bool degenerate; /* PostGIS may answer otherwise than pmr, so no match is sure */
	bool stand_in;	 /* the shape is only a rectangle around the geometry */

	/* These are filled in when first needed; use the functions below. */
	const PmrShape *shape;
	bool has_box;
	PmrBox box;

	PmrOperand operand;
	struct PmrSphereQuery *sphere; /* see sphere_query.h; NULL until there is a geography */
} PmrQuery;

/* The query's storage comes from the memory context that is current now. */
extern void pmr_query_init(PmrQuery *query);

/*
 * Replaces the query.  The geometry must stay in memory until the next call.  Pass 0 as the
 * distance if the condition has none, and as the geometry for a test of NULL.  Under pmr's own
 * rules, a negative or NaN distance raises an error.
 */
extern void pmr_query_set(PmrQuery *query, PmrTest test, Datum geometry, double distance);

/* The last step of pmr_query_set() for geography, which decides the scope.  See sphere_query.c. */
extern void pmr_sphere_query_set(PmrQuery *query);

/*
 * Like pmr_query_set(), for a regular point.  No geometry goes with it, so the query serves only
 * for searching.  The distance must be from 0 to less than FLT_MAX.
 */
extern void pmr_query_set_point(PmrQuery *query, PmrTest test, PmrPoint p, int32 srid,
								double distance);

/*
 * The query's shape, which may be of any class.  Under PMR_SCOPE_SHAPE it is regular,
 * and already in query->shape.
 */
extern const PmrShape *pmr_query_shape(PmrQuery *query);

/* The box that GiST would search with, widened by the distance.  It is NaN if there is none. */
extern const PmrBox *pmr_query_box(PmrQuery *query);

/* Bounds every coordinate of the query's shape and of the forest. */
static inline double
pmr_query_magnitude(const PmrQuery *query, const PmrForest *forest)
{
	double own = pmr_box_magnitude(&query->shape->box);

	return Max(own, forest->magnitude);
}

/* Whether what an entry with these flags shows of its row is true by the arbiter's rules. */
static inline bool
pmr_arbiter_trusts(PmrArbiter arbiter, int flags)
{
	return !(flags & (PMR_ENTRY_STAND_IN | (arbiter == PMR_BY_POSTGIS ? PMR_ENTRY_DEGENERATE : 0)));
}

/* The same for a query, which must not be degenerate itself. */
static inline bool
pmr_query_trusts(const PmrQuery *query, int flags)
{
	return !query->degenerate && pmr_arbiter_trusts(query->arbiter, flags);
}

/* The most that can be said of a match whose entry has these flags. */
static inline PmrCertainty
pmr_best_certainty(const PmrQuery *query, int flags)
{
	if (likely(pmr_query_trusts(query, flags)))
		return PMR_SURE;
	return query->stand_in || (flags & PMR_ENTRY_STAND_IN) ? PMR_UNSCREENED : PMR_UNSETTLED;
}

/*
 * The same for a row whose polygon is around the query; "valid" is as in enclose.h.  PostGIS's
 * functions differ on a polygon that winds as no valid one can, so such a row is left to them.
 */
static inline PmrCertainty
pmr_enclosure_certainty(const PmrQuery *query, int flags, bool valid)
{
	PmrCertainty best = pmr_best_certainty(query, flags);

	return valid || query->arbiter == PMR_BY_EXACT ? best : Min(best, PMR_UNSETTLED);
}

#endif
