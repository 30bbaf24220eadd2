/*
 * recheck.h
 *	  Settling a row that a search has left in doubt, with its geometry in hand.
 *
 * To screen a row is to test its box, as GiST would have done in the index.  The steps
 * are these, by the row's PmrCertainty.  Neither of the first two can raise an error
 * about the row, so they may run ahead of the query's other conditions.
 *
 *	  unscreened --pmr_screen()--> unsettled or by box --pmr_compare()--> yes, no, or
 *	  maybe --> the query's own function, in the order that the planner gave it
 */
#ifndef PMR_RECHECK_H
#define PMR_RECHECK_H

#include "search/match.h"
#include "search/query.h"

/*
 * Whether a row is to be looked at any further.  One that GiST would not find is not,
 * unless it could match, because looking at it might raise an error.  The shape is
 * scratch space.
 */
extern bool pmr_screen(PmrQuery *query, Datum geometry, PmrShape *shape);

/* Whether pmr_compare() can do anything for a test. */
static inline bool
pmr_compares_shapes(const PmrTest *test)
{
	return test->predicate < PMR_BOX_OVERLAPS && !pmr_is_geodetic(test);
}

/*
 * Whether to read a row's shape and compare it.  That is not worth detoasting it for, if its
 * q-edges have already been measured against the distance and could not tell.
 */
static inline bool
pmr_is_worth_comparing(const PmrTest *test, PmrCertainty certainty, bool toasted)
{
	if (!pmr_compares_shapes(test))
		return false;
	return certainty != PMR_UNSETTLED || !toasted || !pmr_is_distance_predicate(test->predicate);
}

/* Reads a row's geometry into the shape that pmr_compare() needs for a test. */
extern void pmr_read_for_test(PmrShape *shape, Datum geometry, const PmrTest *test);

/*
 * A distance or topological test on two shapes: "a PREDICATE b".  It says PMR_MAYBE wherever
 * pmr's own arithmetic cannot be sure of the arbiter's answer.
 */
extern PmrVerdict pmr_compare_shapes(const PmrTest *test, double distance, const PmrShape *a,
									 const PmrShape *b);

/* The same for a row and a query. */
extern PmrVerdict pmr_compare(PmrQuery *query, const PmrShape *row);

/*
 * PostGIS is erratic on an envelope with no width or height.  If the row or the query
 * is one, this asks PostGIS about the point or line instead, and otherwise returns
 * PMR_MAYBE.  Like the query's own function, it can raise an error.
 */
extern PmrVerdict pmr_recheck_collapsed(PmrQuery *query, const PmrShape *row, Datum geometry);

/*
 * How far a nearest scan may go before it measures a row.  For geography, and for a geometry of
 * another SRID, that is the distance between the row's box and the query's.  Otherwise it is 0.
 * The shape is scratch space.
 */
extern double pmr_other_srid_gap(PmrQuery *query, Datum geometry, PmrShape *shape);

/*
 * The distance to a row that PostGIS has put nearer than is possible, as it can a
 * triangle or a curved polygon.  Curves are measured as ST_CurveToLine gives them.
 */
extern double pmr_true_distance(const PmrQuery *query, Datum geometry);

#endif
