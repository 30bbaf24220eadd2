/*
 * recheck.c
 *	  Comparing a query with a row's own geometry.
 */
#include "postgres.h"

#include "geom/filter.h"
#include "geom/relate.h"
#include "postgis/postgis.h"
#include "search/recheck.h"
#include "search/sphere_query.h"

/*
 * A row passes if its box passes GiST's test.  One that fails is still passed if the function
 * could hold for it in a sequential scan, as the index must not lose such a row.  That happens
 * when a stored box is stale or missing, so the last tests go by the shapes' own coordinates.
 */
bool
pmr_screen(PmrQuery *query, Datum geometry, PmrShape *shape)
{
	PmrPredicate predicate = query->test.predicate;
	PmrHeader header;
	PmrBox box;

	if (pmr_is_geodetic(&query->test))
		return pmr_sphere_screen(query, geometry);
	if (query->test.arbiter == PMR_BY_EXACT || isnan(query->distance) || query->distance >= FLT_MAX)
		return true;

	/* ST_OrderingEquals raises no error, and can hold for geometries that have no box. */
	if (predicate == PMR_BOX_SAME)
		return true;

	pmr_peek_header(geometry, &header);
	if (header.has_box &&
		pmr_boxes_satisfy(pmr_implied_box_predicate(predicate), &header.box, pmr_query_box(query)))
		return true;
	pmr_shape_read(shape, geometry);
	box = pmr_shape_postgis_box(shape);
	if (pmr_boxes_satisfy(pmr_implied_box_predicate(predicate), &box, pmr_query_box(query)))
		return true;

	/* GiST would not find the row.  But a plain scan may, if the box is missing or stale. */
	if (header.srid != query->srid)
		return false;
	if (shape->class == PMR_SHAPE_EMPTY || query->is_empty)
		return predicate == PMR_EQUALS && shape->class == pmr_query_shape(query)->class;
	if (predicate == PMR_INTERSECTS || !pmr_is_distance_predicate(predicate))
		return predicate == PMR_INTERSECTS && shape->class == PMR_SHAPE_REGULAR &&
			   query->scope == PMR_SCOPE_SHAPE && !query->stand_in &&
			   pmr_boxes_overlap(&shape->box, &query->shape->box);
	if (shape->class == PMR_SHAPE_CURVED || query->distance < 0)
		return false;
	if (shape->class == PMR_SHAPE_IRREGULAR || query->scope != PMR_SCOPE_SHAPE)
		return true;
	return !query->stand_in && pmr_box_gap2(&shape->box, &query->shape->box) <=
								   pmr_radius(PMR_BY_POSTGIS, query->distance,
											  pmr_boxes_magnitude(&shape->box, &query->shape->box))
									   .limit2;
}

void
pmr_read_for_test(PmrShape *shape, Datum geometry, const PmrTest *test)
{
	pmr_shape_read(shape, geometry);
	if (unlikely(pmr_test_collapses(test, shape)))
		pmr_shape_collapse(shape);
}

PmrVerdict
pmr_compare_shapes(const PmrTest *test, double distance, const PmrShape *a, const PmrShape *b)
{
	bool by_postgis = test->arbiter == PMR_BY_POSTGIS;
	PmrRadius radius;
	PmrVerdict verdict;

	Assert(test->predicate < PMR_BOX_OVERLAPS);
	if (a->class != PMR_SHAPE_REGULAR || b->class != PMR_SHAPE_REGULAR || a->srid != b->srid ||
		(by_postgis && (a->invalid || b->invalid)))
		return PMR_MAYBE;
	if (pmr_is_topological_predicate(test->predicate))
		return pmr_shapes_relate(test->predicate, a, b);

	radius = pmr_radius(test->arbiter, distance, pmr_boxes_magnitude(&a->box, &b->box));
	verdict = pmr_filter_and_compare(a, b, &radius);
	return by_postgis && (a->degenerate || b->degenerate) ? Min(verdict, PMR_MAYBE) : verdict;
}

PmrVerdict
pmr_compare(PmrQuery *query, const PmrShape *row)
{
	const PmrShape *shape = pmr_query_shape(query);

	if (query->stand_in || query->scope > PMR_SCOPE_BOX || !(query->distance >= 0))
		return PMR_MAYBE;
	return pmr_compare_shapes(&query->test, query->distance, row, shape);
}

/* The geometry itself, or the point or line that its shape has collapsed to. */
static Datum
geometry_of(const PmrShape *shape, Datum geometry)
{
	StringInfoData out;

	if (shape->class != PMR_SHAPE_REGULAR || !shape->collapsed)
		return geometry;
	initStringInfo(&out);
	pmr_write_header(&out, &(PmrHeader){.srid = shape->srid});
	pmr_write_simple(&out, shape->is_point ? PMR_TYPE_POINT : PMR_TYPE_LINE, shape->vertices,
					 shape->is_point ? 1 : 2);
	return pmr_write_end(&out);
}

PmrVerdict
pmr_recheck_collapsed(PmrQuery *query, const PmrShape *row, Datum geometry)
{
	PmrPredicate predicate = query->test.predicate;
	Datum first = geometry_of(row, geometry);
	Datum second = geometry_of(pmr_query_shape(query), query->geometry);
	PmrCallSite site = {.context = CurrentMemoryContext};
	bool swap = predicate == PMR_WITHIN_PROPERLY;
	bool isnull;
	Datum result;

	if (first == geometry && second == query->geometry)
		return PMR_MAYBE;
	if (swap)
		pmr_commute(&predicate);
	result = pmr_postgis_call(&site, pmr_function_for_predicate(predicate), swap ? second : first,
							  swap ? first : second, 0, &isnull);
	return !isnull && DatumGetBool(result) ? PMR_YES : PMR_NO;
}

double
pmr_other_srid_gap(PmrQuery *query, Datum geometry, PmrShape *shape)
{
	PmrHeader header;
	double gap2;

	if (pmr_is_geodetic(&query->test))
		return pmr_sphere_box_gap(query, geometry);
	pmr_peek_header(geometry, &header);
	if (header.srid == query->srid)
		return 0;
	if (!header.has_box)
	{
		pmr_shape_read(shape, geometry);
		header.box = pmr_shape_postgis_box(shape);
	}
	gap2 = pmr_box_gap2(&header.box, pmr_query_box(query));
	return isnan(gap2) ? FLT_MAX : sqrt(gap2);
}

double
pmr_true_distance(const PmrQuery *query, Datum geometry)
{
	Datum geometries[2] = {geometry, query->geometry};
	PmrShape shapes[2];

	if (pmr_is_geodetic(&query->test))
		return pmr_sphere_true_distance(query->sphere, geometry);
	for (int i = 0; i < 2; i++)
	{
		pmr_shape_init(&shapes[i]);
		pmr_shape_read(&shapes[i], geometries[i]);
		if (shapes[i].class == PMR_SHAPE_CURVED)
			pmr_shape_read(&shapes[i], pmr_curve_to_line(geometries[i]));
		if (shapes[i].class != PMR_SHAPE_REGULAR)
			return 0;
	}
	return pmr_shapes_distance(&shapes[0], &shapes[1], INFINITY);
}
