/*
 * query.c
 *	  Deciding how much the index can do for a query's geometry.
 */
#include "postgres.h"

#include "compat.h"
#include "search/query.h"

/*
 * With huge coordinates, PostGIS's rounding can bring a row within a distance that it
 * is far beyond.  So a search by box allows this share of the box's own size.
 */
#define IRREGULAR_MARGIN 0x1p-20

void
pmr_query_init(PmrQuery *query)
{
	pmr_operand_init(&query->operand);
	query->sphere = NULL;
}

/* Sets the box to search with: the geometry's, widened by the distance and rounded to float4. */
static void
set_box(PmrQuery *query, PmrBox box)
{
	if (query->distance != 0)
	{
		PmrPoint corners[2];

		/* A negative distance can turn the box inside out. */
		box = pmr_box_expand(&box, query->distance);
		corners[0] = box.min;
		corners[1] = box.max;
		if (query->distance < 0)
			box = pmr_box_of(corners, 2);
		box = pmr_box_to_float4(&box);
	}
	query->box = box;
	query->has_box = true;
}

const PmrBox *
pmr_query_box(PmrQuery *query)
{
	if (!query->has_box)
		set_box(query, pmr_shape_postgis_box(pmr_query_shape(query)));
	return &query->box;
}

/*
 * Reads the shape on first use.  A regular one that the arbiter accepts is used as it is.  Of
 * the rest, a flat envelope becomes its point or line.  Any other is left to PostGIS, and if it
 * has a regular box, that rectangle stands in for it in the search.
 */
const PmrShape *
pmr_query_shape(PmrQuery *query)
{
	PmrShape *shape;
	bool by_postgis = query->test.arbiter == PMR_BY_POSTGIS;
	PmrPredicate predicate = query->test.predicate;

	if (query->shape != NULL)
		return query->shape;
	query->shape = shape = pmr_operand_shape(&query->operand, query->geometry);
	query->srid = shape->srid;
	query->is_empty = shape->class == PMR_SHAPE_EMPTY;
	if (query->is_empty || pmr_is_box_predicate(predicate))
		return shape;
	if (shape->class == PMR_SHAPE_REGULAR && !(shape->invalid && by_postgis))
	{
		query->degenerate = shape->degenerate && by_postgis;
		return shape;
	}

	/* The shape is about to differ from the geometry, so it must not be used for it again. */
	set_box(query, pmr_shape_postgis_box(shape));
	pmr_operand_forget(&query->operand);
	if (pmr_test_collapses(&query->test, shape))
	{
		pmr_shape_collapse(shape);
		return shape;
	}

	/* Even pmr's own operators ask PostGIS about these. */
	query->arbiter = PMR_BY_POSTGIS;
	query->degenerate = true;
	query->stand_in = pmr_shape_stand_in(shape);
	return shape;
}

/* Takes the stored box, if there is one, without reading the rest of the geometry. */
static bool
use_stored_box(PmrQuery *query)
{
	PmrHeader header;

	pmr_peek_header(query->geometry, &header);
	query->srid = header.srid;
	if (header.has_box)
		set_box(query, header.box);
	return header.has_box;
}

/* What the box operators say of NaN and of empty geometries depends on the version of PostGIS. */
static PmrScope
scope_of_box_query(PmrQuery *query)
{
	PmrPredicate predicate = query->test.predicate;

	if (!use_stored_box(query) && pmr_query_shape(query)->class == PMR_SHAPE_EMPTY)
		return predicate == PMR_BOX_INSIDE || predicate == PMR_BOX_AROUND ? PMR_SCOPE_ANYTHING
																		  : PMR_SCOPE_NOTHING;
	return pmr_box_has_nan(pmr_query_box(query)) ? PMR_SCOPE_ANYTHING : PMR_SCOPE_BOX;
}

/* For a geometry that has no regular shape, and no regular box to stand in for it. */
static PmrScope
scope_of_irregular_query(PmrQuery *query)
{
	const PmrShape *shape = query->shape;
	PmrPredicate predicate = query->test.predicate;
	PmrBox box;

	if (query->test.arbiter == PMR_BY_POSTGIS &&
		(predicate == PMR_INTERSECTS || pmr_is_topological_predicate(predicate)))
		return pmr_box_has_nan(pmr_query_box(query)) ? PMR_SCOPE_NOTHING : PMR_SCOPE_BOX;
	if (shape->class == PMR_SHAPE_CURVED || pmr_box_has_nan(&shape->box))
		return PMR_SCOPE_ANYTHING;

	box = pmr_box_to_float4(&shape->box);
	if (!pmr_same_point(shape->box.min, shape->box.max))
		box = pmr_box_expand(&box, pmr_box_extent(&shape->box) * IRREGULAR_MARGIN);
	set_box(query, box);
	return pmr_box_has_nan(&query->box) ? PMR_SCOPE_ANYTHING : PMR_SCOPE_BOX;
}

/* The scope for a distance or topological predicate on the plane. */
static PmrScope
scope_of_shape_query(PmrQuery *query)
{
	PmrPredicate predicate = query->test.predicate;
	PmrPredicate implied = pmr_implied_box_predicate(predicate);

	/* Few boxes hold a large one, so put off reading a toasted geometry until one does. */
	if ((implied == PMR_BOX_AROUND || implied == PMR_BOX_SAME) && pmr_is_toasted(query->geometry) &&
		!pmr_operand_holds(&query->operand, query->geometry) && use_stored_box(query))
		return PMR_SCOPE_BOX;

	pmr_query_shape(query);
	if (pmr_is_hopeless(predicate, query->distance))
		return PMR_SCOPE_NOTHING;

	/* ST_DWithin is false for NaN.  Below 0 it is an error, if GiST would find a row. */
	if (predicate == PMR_DWITHIN && !(query->distance >= 0))
		return isnan(query->distance) || query->is_empty ? PMR_SCOPE_NOTHING : PMR_SCOPE_BOX;

	/* To the comparisons, NaN is above every number.  PostGIS puts empty rows FLT_MAX away. */
	if (isnan(query->distance) ||
		(query->test.arbiter == PMR_BY_POSTGIS && query->distance >= FLT_MAX))
		return PMR_SCOPE_ANYTHING;
	if (query->is_empty)
		return PMR_SCOPE_NOTHING;
	if (query->shape->class != PMR_SHAPE_REGULAR ||
		(query->shape->invalid && query->arbiter == PMR_BY_POSTGIS))
		return scope_of_irregular_query(query);
	return PMR_SCOPE_SHAPE;
}

static inline void
reset(PmrQuery *query, PmrTest test, Datum geometry, double distance)
{
	query->test = test;
	query->geometry = geometry;
	query->distance = distance;
	query->arbiter = test.arbiter;
	query->shape = NULL;
	query->is_empty = query->degenerate = query->stand_in = query->has_box = false;
}

void
pmr_query_set(PmrQuery *query, PmrTest test, Datum geometry, double distance)
{
	if (test.predicate == PMR_DWITHIN && test.arbiter == PMR_BY_EXACT)
		pmr_check_distance(distance);
	reset(query, test, geometry, distance);
	if (test.predicate >= PMR_IS_NULL)
		query->scope = PMR_SCOPE_ANYTHING;
	else if (pmr_is_geodetic(&test))
		pmr_sphere_query_set(query);
	else if (pmr_is_box_predicate(test.predicate))
		query->scope = scope_of_box_query(query);
	else
		query->scope = scope_of_shape_query(query);
}

void
pmr_query_set_point(PmrQuery *query, PmrTest test, PmrPoint p, int32 srid, double distance)
{
	PmrShape *shape = &query->operand.shape;

	reset(query, test, (Datum) 0, distance);
	pmr_operand_forget(&query->operand);
	pmr_shape_set_point(shape, p);
	shape->has_stored_box = shape->is_collection = false;
	shape->srid = query->srid = srid;
	query->shape = shape;
	query->scope = pmr_is_box_predicate(test.predicate) ? PMR_SCOPE_BOX : PMR_SCOPE_SHAPE;
}
