/*
 * query.c
 *	  Deciding how much the index can do for a query's geometry.
 */
#include "postgres.h"

#include "search/query.h"

/* One PmrQuery can be set again and again.  It keeps no pointer into a datum. */
void
pmr_query_init(PmrQuery *query)
{
	pmr_operand_init(&query->operand);
	query->shape = &query->operand.shape;
}

/* What @ and ~ say of an empty geometry depends on the version of PostGIS. */
void
pmr_query_set_box(PmrQuery *query, PmrPredicate predicate, Datum geometry)
{
	PmrHeader header;
	bool usable;

	query->predicate = predicate;
	query->arbiter = PMR_BY_EXACT;
	query->unsure = false;

	pmr_peek_header(geometry, &header);
	query->box = header.box;
	if (header.has_box)
		usable = pmr_box_is_regular(&header.box);
	else if (pmr_operand_shape(&query->operand, geometry)->class == PMR_SHAPE_EMPTY)
	{
		query->scope = predicate == PMR_BOX_OVERLAPPING ? PMR_SCOPE_NOTHING : PMR_SCOPE_ANYTHING;
		return;
	}
	else
		usable = pmr_shape_float4_box(query->shape, &query->box);
	query->scope = usable ? PMR_SCOPE_SHAPE : PMR_SCOPE_ANYTHING;
}

void
pmr_query_set_shape(PmrQuery *query, PmrArbiter arbiter, Datum geometry, double distance)
{
	PmrShape *shape = pmr_operand_shape(&query->operand, geometry);

	query->predicate = PMR_WITHIN_DISTANCE;
	query->arbiter = arbiter;
	query->distance = distance;
	query->srid = shape->srid;
	query->scope = PMR_SCOPE_SHAPE;
	query->unsure = false;

	if (!pmr_distance_is_searchable(arbiter, distance))
		query->scope = PMR_SCOPE_ANYTHING;
	else if (shape->class == PMR_SHAPE_EMPTY)
		query->scope = PMR_SCOPE_NOTHING;
	else if (shape->class != PMR_SHAPE_REGULAR || (shape->invalid && arbiter == PMR_BY_POSTGIS))
	{
		/* Even pmr's own operators ask PostGIS about these. */
		query->arbiter = PMR_BY_POSTGIS;
		query->unsure = true;
		query->operand.key_size = 0;
		if (!pmr_shape_stand_in(shape))
			query->scope = PMR_SCOPE_ANYTHING;
	}
	else
		query->unsure = shape->degenerate && arbiter == PMR_BY_POSTGIS;
}
