/*
 * pair.c
 *	  Distance and intersection of two datums, cheapest step first.
 */
#include "postgres.h"

#include "geom/counters.h"
#include "geom/exact.h"
#include "geom/filter.h"
#include "postgis/pair.h"

/* One argument of one call, read no further than has been necessary. */
typedef struct Argument
{
	PmrOperand *operand;
	Datum datum;
	const PmrShape *shape; /* NULL until read */
	int32 srid;
	bool has_box;
	PmrBox box;
	double overhang;
} Argument;

PmrPair *
pmr_pair_create(MemoryContext context)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	PmrPair *pair = palloc0(sizeof(PmrPair));

	pmr_operand_init(&pair->operands[0]);
	pmr_operand_init(&pair->operands[1]);
	pair->distance.context = pair->intersects.context = context;
	MemoryContextSwitchTo(caller);
	return pair;
}

static const PmrShape *
shape_of(Argument *argument)
{
	if (argument->shape == NULL)
		argument->shape = pmr_operand_shape(argument->operand, argument->datum);
	return argument->shape;
}

/* Finds the SRID and the box.  It is the same box whether or not the shape is at hand. */
static void
open_argument(Argument *argument, PmrOperand *operand, Datum datum)
{
	PmrHeader header;

	argument->operand = operand;
	argument->datum = datum;
	argument->shape = NULL;
	if (pmr_operand_holds(operand, datum))
	{
		argument->shape = &operand->shape;
		header = (PmrHeader){.srid = operand->shape.srid,
							 .has_box = operand->shape.has_stored_box,
							 .box = operand->shape.stored_box};
	}
	else
		pmr_peek_header(datum, &header);

	argument->srid = header.srid;
	if (header.has_box)
	{
		argument->has_box = pmr_box_is_regular(&header.box);
		argument->box = header.box;
		argument->overhang = pmr_float4_overhang(&header.box);
	}
	else
	{
		argument->has_box = shape_of(argument)->class == PMR_SHAPE_REGULAR;
		argument->box = argument->shape->box;
		argument->overhang = 0;
	}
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

/* Returns false if there is no distance, or it exceeds the limit. */
bool
pmr_pair_distance(PmrPair *pair, Datum a, Datum b, double limit, double *distance)
{
	Argument x = {.operand = &pair->operands[0], .datum = a};
	Argument y = {.operand = &pair->operands[1], .datum = b};
	double bound;

	if (!isinf(limit))
	{
		open_argument(&x, x.operand, a);
		open_argument(&y, y.operand, b);
		pmr_check_same_srid(x.srid, y.srid);
		if (x.has_box && y.has_box &&
			pmr_box_gap2(&x.box, &y.box) >
				pmr_radius(PMR_BY_EXACT, limit, pmr_boxes_magnitude(&x.box, &y.box)).limit2)
		{
			pmr_work.box_rejects++;
			return false;
		}
	}
	shape_of(&x);
	shape_of(&y);
	pmr_check_same_srid(x.shape->srid, y.shape->srid);
	if (either_is(x.shape, y.shape, PMR_SHAPE_EMPTY))
		return false;
	if (x.shape->class != PMR_SHAPE_REGULAR || y.shape->class != PMR_SHAPE_REGULAR)
		return postgis_distance(pair, a, b, distance) && (isinf(limit) || *distance <= limit);

	pmr_work.mindist_calls++;
	bound = sqrt(pmr_zero_object_bound2(&x.shape->box, &y.shape->box));
	*distance = pmr_shapes_distance(x.shape, y.shape, Min(bound, limit));
	return *distance <= limit;
}

/* The steps before MinDist.  PMR_MAYBE if none settles the pair. */
static PmrVerdict
filter(Argument *x, Argument *y, double distance)
{
	PmrRadius radius;
	double sure2;

	if (!x->has_box || !y->has_box)
		return PMR_MAYBE;
	radius = pmr_radius(PMR_BY_EXACT, distance, pmr_boxes_magnitude(&x->box, &y->box));
	if (pmr_box_gap2(&x->box, &y->box) > radius.limit2)
	{
		pmr_work.box_rejects++;
		return PMR_NO;
	}

	sure2 = pmr_sure2_despite(&radius, x->overhang + y->overhang);
	if (sure2 < 0)
		return PMR_MAYBE;
	if (pmr_zero_object_bound2(&x->box, &y->box) <= sure2)
	{
		pmr_work.zero_object_hits++;
		return PMR_YES;
	}

	if (pmr_box_extent(&x->box) < pmr_box_extent(&y->box))
	{
		Argument *larger = y;

		y = x;
		x = larger;
	}
	if (shape_of(x)->class == PMR_SHAPE_REGULAR &&
		pmr_shape_passes_one_object(x->shape, &y->box, sure2))
	{
		pmr_work.one_object_hits++;
		return PMR_YES;
	}
	return PMR_MAYBE;
}

static bool
within(PmrPair *pair, Datum a, Datum b, double distance, bool as_intersects)
{
	Argument x;
	Argument y;
	PmrVerdict verdict;
	PmrRadius radius;
	double found;
	bool isnull;

	open_argument(&x, &pair->operands[0], a);
	open_argument(&y, &pair->operands[1], b);
	pmr_check_same_srid(x.srid, y.srid);
	verdict = filter(&x, &y, distance);
	if (verdict != PMR_MAYBE)
		return verdict == PMR_YES;

	if (either_is(shape_of(&x), shape_of(&y), PMR_SHAPE_EMPTY))
		return false;
	if (either_is(x.shape, y.shape, PMR_SHAPE_IRREGULAR) ||
		(either_is(x.shape, y.shape, PMR_SHAPE_CURVED) && !as_intersects))
		return postgis_distance(pair, a, b, &found) && found <= distance;
	if (either_is(x.shape, y.shape, PMR_SHAPE_CURVED))
		return DatumGetBool(
				   pmr_postgis_call(&pair->intersects, PMR_ST_INTERSECTS, a, b, 0, &isnull)) &&
			   !isnull;

	pmr_work.mindist_calls++;
	radius = pmr_radius(PMR_BY_EXACT, distance, pmr_boxes_magnitude(&x.shape->box, &y.shape->box));
	return pmr_shapes_within(x.shape, y.shape, &radius) == PMR_YES;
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
