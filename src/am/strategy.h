/*
 * strategy.h
 *	  The operators of the operator class, and reading a scan key that uses one.
 */
#ifndef PMR_STRATEGY_H
#define PMR_STRATEGY_H

#include "access/skey.h"
#include "search/query.h"

/* These numbers are in the catalogs, and must not change. */
typedef enum PmrStrategy
{
	PMR_STRATEGY_INTERSECTS = 1,	 /* <&> geometry */
	PMR_STRATEGY_BUFFER = 2,		 /* <&> pmr_buffer */
	PMR_STRATEGY_BOX_OVERLAPS = 3,	 /* && */
	PMR_STRATEGY_BOX_INSIDE = 4,	 /* @ */
	PMR_STRATEGY_BOX_AROUND = 5,	 /* ~ */
	PMR_STRATEGY_DISTANCE = 6,		 /* <~> geometry */
	PMR_STRATEGY_PROBE = 7,			 /* <&> pmr_probe */
	PMR_STRATEGY_PROBE_DISTANCE = 8, /* <~> pmr_probe */
	PMR_STRATEGY_BOX_SAME = 9,		 /* ~= */
	PMR_STRATEGY_BOX_LEFT = 10,		 /* << */
	PMR_STRATEGY_BOX_OVERLEFT = 11,	 /* &< */
	PMR_STRATEGY_BOX_OVERRIGHT = 12, /* &> */
	PMR_STRATEGY_BOX_RIGHT = 13,	 /* >> */
	PMR_STRATEGY_BOX_BELOW = 14,	 /* <<| */
	PMR_STRATEGY_BOX_OVERBELOW = 15, /* &<| */
	PMR_STRATEGY_BOX_OVERABOVE = 16, /* |&> */
	PMR_STRATEGY_BOX_ABOVE = 17,	 /* |>> */
	PMR_STRATEGY_BOX_DISTANCE = 18,	 /* <#> */
	PMR_STRATEGY_CONDITION = 19,	 /* <&> pmr_condition */

	/* The operator class for geography has these, and only these. */
	PMR_STRATEGY_GEOGRAPHY_OVERLAPS = 20, /* && */
	PMR_STRATEGY_GEOGRAPHY_CONDITION = 21 /* <&> pmr_geography_condition */
} PmrStrategy;

/* The only strategy of a key column. */
#define PMR_STRATEGY_KEY_EQUALS 1

#define PMR_STRATEGIES PMR_STRATEGY_GEOGRAPHY_CONDITION

static inline bool
pmr_is_geography_strategy(int strategy)
{
	return strategy >= PMR_STRATEGY_GEOGRAPHY_OVERLAPS;
}

/*
 * The fields of pmr_condition, the row type in which the planner hands a condition to a
 * bitmap scan.  A row needs no function to make it, and so no right to call one.
 * pmr_geography_condition has the same fields, with a geography.
 */
typedef enum PmrConditionField
{
	PMR_CONDITION_PREDICATE,
	PMR_CONDITION_GEOMETRY,
	PMR_CONDITION_DISTANCE,
	PMR_CONDITION_RULES,
	PMR_CONDITION_FIELDS
} PmrConditionField;

/*
 * A pmr_condition's field "rules".  It names the arbiter for geometry, and the surface for
 * geography.
 */
static inline const char *
pmr_rules_name(const PmrTest *test)
{
	if (pmr_is_geodetic(test))
		return test->surface == PMR_ON_SPHEROID ? "spheroid" : "sphere";
	return test->arbiter == PMR_BY_EXACT ? "pmr" : "PostGIS";
}

static inline bool
pmr_is_ordering_strategy(int strategy)
{
	return strategy == PMR_STRATEGY_DISTANCE || strategy == PMR_STRATEGY_PROBE_DISTANCE ||
		   strategy == PMR_STRATEGY_BOX_DISTANCE;
}

/* The name of the type on the operator's right, or NULL for the indexed type. */
extern const char *pmr_strategy_operand(int strategy);

/* If the strategy is that of a box operator, sets its test.  Otherwise returns false. */
extern bool pmr_strategy_box_test(int strategy, PmrTest *test);

/*
 * Sets the query from a pmr_condition, as a lossy one.  Returns false if a field is NULL, so
 * that nothing matches.  A user can write such a value, so fields that do not go together raise
 * an error.  The query may point into the current memory context.
 */
extern bool pmr_read_condition(PmrQuery *query, Datum condition, bool of_geography);

/* The same for a scan key, which is a condition or an ordering. */
extern bool pmr_read_scan_key(PmrQuery *query, ScanKey key);

#endif
