/*
 * query.h
 *	  One condition or ordering, prepared for searching.
 */
#ifndef PMR_QUERY_H
#define PMR_QUERY_H

#include "geom/mindist.h"
#include "postgis/operand.h"
#include "storage/read.h"

typedef enum PmrPredicate
{
	PMR_WITHIN_DISTANCE, /* also for ordering, where the distance is unused */
	PMR_BOX_OVERLAPPING,
	PMR_BOX_INSIDE, /* the row's box is inside the query's */
	PMR_BOX_AROUND
} PmrPredicate;

/* What the index can say of the rows that it has coordinates for. */
typedef enum PmrScope
{
	PMR_SCOPE_SHAPE,   /* it can compare them with the shape, or the box */
	PMR_SCOPE_NOTHING, /* the query is empty, so none matches */
	PMR_SCOPE_ANYTHING /* any may match */
} PmrScope;

typedef struct PmrQuery
{
	PmrPredicate predicate;
	PmrArbiter arbiter;
	PmrScope scope;
	bool unsure; /* no match is sure */
	double distance;
	int32 srid;
	PmrBox box;
	const PmrShape *shape;
	PmrOperand operand;
} PmrQuery;

extern void pmr_query_init(PmrQuery *query);
extern void pmr_query_set_box(PmrQuery *query, PmrPredicate predicate, Datum geometry);
extern void pmr_query_set_shape(PmrQuery *query, PmrArbiter arbiter, Datum geometry,
								double distance);

/* Bounds every coordinate of the query and of the forest. */
static inline double
pmr_query_magnitude(const PmrQuery *query, const PmrForest *forest)
{
	double own = pmr_box_magnitude(&query->shape->box);

	return Max(own, forest->magnitude);
}

/* Whether a match that is sure of an entry with these flags is sure of its row. */
static inline bool
pmr_arbiter_trusts(PmrArbiter arbiter, int flags)
{
	return !(flags & (PMR_ENTRY_STAND_IN | (arbiter == PMR_BY_POSTGIS ? PMR_ENTRY_DEGENERATE : 0)));
}

static inline bool
pmr_query_trusts(const PmrQuery *query, int flags)
{
	return !query->unsure && pmr_arbiter_trusts(query->arbiter, flags);
}

#endif
