/*
 * pair.c
 *	  Distance and intersection of two datums, cheapest step first.
 */
#include "postgres.h"

#include "geom/counters.h"
#include "geom/filter.h"
#include "postgis/pair.h"

PmrPair *
pmr_pair_create(MemoryContext context)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	PmrPair *pair = palloc0(sizeof(PmrPair));

	pmr_operand_init(&pair->operands[0]);
	pmr_operand_init(&pair->operands[1]);
	pair->distance.context = context;
	MemoryContextSwitchTo(caller);
	return pair;
}

/* Reads both arguments.  Their stored boxes may be stale, so even the filters need the vertices. */
static void
read_shapes(PmrPair *pair, Datum a, Datum b, const PmrShape **x, const PmrShape **y)
{
	*x = pmr_operand_shape(&pair->operands[0], a);
	*y = pmr_operand_shape(&pair->operands[1], b);
	pmr_check_same_srid((*x)->srid, (*y)->srid);
}

static bool
either_is(const PmrShape *a, const PmrShape *b, PmrShapeClass class)
{
	return a->class == class || b->class == class;
}

static bool
postgis_distance(PmrPair *pair, Datum a, Datum b, double *distance)
{
	bool isnull;
	Datum result = pmr_postgis_call(&pair->distance, PMR_ST_DISTANCE, a, b, 0, &isnull);

	*distance = isnull ? 0 : DatumGetFloat8(result);
	return !isnull;
}

bool
pmr_pair_distance(PmrPair *pair, Datum a, Datum b, double limit, double *distance)
{
	const PmrShape *x;
	const PmrShape *y;
	PmrRadius radius;

	read_shapes(pair, a, b, &x, &y);
	if (either_is(x, y, PMR_SHAPE_EMPTY))
		return false;
	if (x->class != PMR_SHAPE_REGULAR || y->class != PMR_SHAPE_REGULAR)
		return postgis_distance(pair, a, b, distance) && (isinf(limit) || *distance <= limit);

	radius = pmr_radius(PMR_BY_EXACT, limit, pmr_boxes_magnitude(&x->box, &y->box));
	if (pmr_box_gap2(&x->box, &y->box) > radius.limit2)
	{
		pmr_work.box_rejects++;
		return false;
	}
	pmr_work.mindist_calls++;
	*distance =
		pmr_shapes_distance(x, y, Min(sqrt(pmr_zero_object_bound2(&x->box, &y->box)), limit));
	return *distance <= limit;
}

/* A curve with no box may be empty, and PostGIS 3.3 turns an empty one into a line of garbage. */
static bool
can_be_lines(const PmrShape *shape)
{
	return shape->class == PMR_SHAPE_CURVED ? shape->has_stored_box
											: shape->class == PMR_SHAPE_REGULAR;
}

static bool
within(PmrPair *pair, Datum a, Datum b, double distance, bool as_intersects)
{
	const PmrShape *x;
	const PmrShape *y;
	PmrRadius radius;
	double found;

	read_shapes(pair, a, b, &x, &y);
	if (either_is(x, y, PMR_SHAPE_EMPTY))
		return false;

	/* ST_Intersects too turns curves into lines, but can raise an error on an invalid polygon. */
	if (as_intersects && either_is(x, y, PMR_SHAPE_CURVED) && can_be_lines(x) && can_be_lines(y))
		return within(pair, x->class == PMR_SHAPE_CURVED ? pmr_curve_to_line(a) : a,
					  y->class == PMR_SHAPE_CURVED ? pmr_curve_to_line(b) : b, 0, false);
	if (x->class != PMR_SHAPE_REGULAR || y->class != PMR_SHAPE_REGULAR)
		return postgis_distance(pair, a, b, &found) && found <= distance;

	radius = pmr_radius(PMR_BY_EXACT, distance, pmr_boxes_magnitude(&x->box, &y->box));
	return pmr_filter_and_compare(x, y, &radius) == PMR_YES;
}

bool
pmr_pair_within(PmrPair *pair, Datum a, Datum b, double distance)
{
	return within(pair, a, b, distance, false);
}

bool
pmr_pair_intersects(PmrPair *pair, Datum a, Datum b)
{
	return within(pair, a, b, 0, true);
}
