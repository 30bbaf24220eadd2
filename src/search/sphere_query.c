/*
 * sphere_query.c
 *	  Preparing a geography for searching, and screening rows against it.
 */
#include "postgres.h"

#include "search/sphere_query.h"
#include "sphere/figure_pair.h"

/* GiST widens a box by a distance over this, whatever the SRID: WGS 84's mean radius, less 1%. */
#define GIST_RADIUS (6371008.7714 / 1.01)

/* Once PostGIS has prepared a geography, ST_DWithin allows it this many metres more. */
#define DWITHIN_TOLERANCE 1e-12

/*
 * ST_DWithin says yes, without looking at the spheroid, to what is within 95% of the distance
 * on the sphere.  That is right only if no step on the spheroid is this much longer.
 */
#define MOST_SPHEROID_EXCESS 1.05

/* A spheroid's radii come from ST_Distance, which rounds.  This covers that eight times over. */
#define SCALE_MARGIN (32 * PMR_METRE_ROUNDING)

/* Makes the shape that sphere_query.h describes: one vertex for each of the figure's components. */
static void
set_first_vertices(PmrShape *shape, const PmrFigure *figure)
{
	if (figure->is_point)
	{
		pmr_shape_set_point(shape, pmr_to_atlas(figure->vectors[0]));
		return;
	}
	pmr_shape_reserve(shape, 2 * (Size) figure->ncomponents, figure->ncomponents);
	for (int i = 0; i < figure->ncomponents; i++)
	{
		shape->vertices[shape->nvertices] =
			pmr_to_atlas(figure->vectors[figure->components[i].first]);
		pmr_shape_add_component(shape, 0, 1, false);
	}
	pmr_shape_finish(shape);

	/* The rest of the figure may be anywhere. */
	shape->is_point = false;
	shape->box = pmr_box_expand(&shape->box, 1 << (PMR_ATLAS_LEVEL + 1));
}

/*
 * Reads the figure, unless it is the last query's.  A point is too cheap to be worth
 * remembering.
 */
static void
read_figure(PmrQuery *query)
{
	PmrSphereQuery *sphere = query->sphere;

	if (pmr_operand_holds(&query->operand, query->geometry))
		return;
	pmr_operand_forget(&query->operand);
	pmr_figure_read(&sphere->figure, query->geometry, &sphere->box);
	if (sphere->figure.class == PMR_SHAPE_REGULAR)
	{
		set_first_vertices(&query->operand.shape, &sphere->figure);
		if (sphere->figure.is_point)
			return;
		pmr_figure_build_tree(&sphere->figure);
	}
	pmr_operand_remember(&query->operand, query->geometry);
}

static PmrSphereQuery *
create_state(MemoryContext context)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	PmrSphereQuery *sphere = palloc0(sizeof(PmrSphereQuery));

	pmr_figure_init(&sphere->figure);
	pmr_figure_init(&sphere->row);
	MemoryContextSwitchTo(caller);
	return sphere;
}

/*
 * For a query whose figure has been read, and whose distance does not settle the scope by
 * itself.
 */
static PmrScope
scope_of_figure(PmrQuery *query)
{
	const PmrFigure *figure = &query->sphere->figure;
	PmrPredicate predicate = query->test.predicate;

	if (query->is_empty)
		return PMR_SCOPE_NOTHING;
	if (figure->class != PMR_SHAPE_REGULAR || pmr_is_box_predicate(predicate))
		return PMR_SCOPE_BOX;

	query->shape = &query->operand.shape;
	query->degenerate = figure->degenerate;
	if (query->test.surface == PMR_ON_SPHEROID && predicate == PMR_DWITHIN && query->distance > 0)
		query->degenerate |= pmr_sphere_query_scale(query).most >
							 MOST_SPHEROID_EXCESS * query->sphere->spheroid.mean_radius;
	return PMR_SCOPE_SHAPE;
}

void
pmr_sphere_query_read(PmrQuery *query)
{
	read_figure(query);
	query->sphere->is_unread = false;
	query->srid = query->sphere->box.srid;
	query->is_empty = query->sphere->box.is_empty;
	query->scope = scope_of_figure(query);
}

/* Takes the stored box alone, if the rest is of no use or would be slow to read. */
static bool
use_stored_box(PmrQuery *query)
{
	PmrSphereQuery *sphere = query->sphere;
	bool by_box = pmr_is_box_predicate(query->test.predicate);
	PmrGeographyBox stored;

	if (!(by_box || pmr_is_toasted(query->geometry)) ||
		pmr_operand_holds(&query->operand, query->geometry) ||
		!pmr_geography_peek_box(query->geometry, &stored))
		return false;
	pmr_operand_forget(&query->operand);
	sphere->box = stored;
	sphere->is_unread = !by_box;
	query->srid = stored.srid;
	query->scope = PMR_SCOPE_BOX;
	return true;
}

void
pmr_sphere_query_set(PmrQuery *query)
{
	PmrPredicate predicate = query->test.predicate;

	if (unlikely(query->sphere == NULL))
		query->sphere = create_state(query->operand.shape.context);

	/* ST_DWithin is false for NaN, but to the comparisons it is above every number. */
	if (pmr_is_hopeless(predicate, query->distance) ||
		(predicate == PMR_DWITHIN && !(query->distance >= -DWITHIN_TOLERANCE)))
		query->scope = PMR_SCOPE_NOTHING;
	else if (isnan(query->distance))
		query->scope = PMR_SCOPE_ANYTHING;
	else
	{
		query->distance = Max(query->distance, 0);
		if (!use_stored_box(query))
			pmr_sphere_query_read(query);
	}
}

PmrScale
pmr_sphere_query_scale(PmrQuery *query)
{
	const PmrSpheroid *spheroid = &query->sphere->spheroid;
	PmrScale scale;

	pmr_use_spheroid(&query->sphere->spheroid, query->srid);
	if (query->test.surface == PMR_ON_SPHEROID)
		scale = pmr_spheroid_scale(spheroid->equatorial_radius, spheroid->polar_radius);
	else
		scale = (PmrScale){.least = spheroid->mean_radius, .most = spheroid->mean_radius};
	return (PmrScale){.least = scale.least - SCALE_MARGIN, .most = scale.most + SCALE_MARGIN};
}

PmrChords
pmr_sphere_query_chords(PmrQuery *query)
{
	PmrSphereQuery *sphere = query->sphere;
	PmrScale scale;

	/* No spheroid is needed to tell whether two things touch. */
	if (query->distance == 0 && query->test.predicate != PMR_DISTANCE_AT_MOST)
		return (PmrChords){.sure = -1, .limit = 0};
	scale = pmr_sphere_query_scale(query);
	if (query->distance != sphere->chords_metres || scale.least != sphere->chords_scale.least ||
		scale.most != sphere->chords_scale.most)
	{
		sphere->chords = pmr_chords_for(query->distance, scale);
		sphere->chords_metres = query->distance;
		sphere->chords_scale = scale;
	}
	return sphere->chords;
}

/*
 * GiST widens the box as if on the Earth, and so loses rows on a smaller body.  For rows of the
 * query's SRID we widen it as far as the distance really reaches, if that is more.
 */
PmrVectorBox
pmr_sphere_query_reach(PmrQuery *query, bool same_srid)
{
	double margin = query->distance / GIST_RADIUS;

	if (same_srid && query->distance > 0)
		margin = Max(margin, pmr_sphere_query_chords(query).limit);
	return pmr_vector_box_expand(&query->sphere->box.box, Min(margin, PMR_BEYOND_ANTIPODE));
}

static PmrGeographyBox
box_of_row(PmrSphereQuery *sphere, Datum geography)
{
	PmrGeographyBox box;

	if (!pmr_geography_peek_box(geography, &box))
		pmr_figure_read(&sphere->row, geography, &box);
	return box;
}

bool
pmr_sphere_screen(PmrQuery *query, Datum geography)
{
	PmrGeographyBox row;
	PmrVectorBox reach;

	if (query->scope == PMR_SCOPE_NOTHING || query->scope == PMR_SCOPE_ANYTHING)
		return query->scope == PMR_SCOPE_ANYTHING;
	row = box_of_row(query->sphere, geography);
	reach = pmr_sphere_query_reach(query, row.srid == query->srid);
	return !row.is_empty && pmr_vector_boxes_overlap(&row.box, &reach);
}

double
pmr_sphere_box_gap(PmrQuery *query, Datum geography)
{
	PmrGeographyBox row = box_of_row(query->sphere, geography);
	double chord;

	if (row.is_empty || query->is_empty)
		return 0;
	chord = sqrt(pmr_vector_box_gap2(&row.box, &query->sphere->box.box)) - PMR_ARC_ARC_ERROR;
	return chord > 0 ? chord * pmr_sphere_query_scale(query).least : 0;
}

double
pmr_sphere_true_distance(PmrSphereQuery *sphere, Datum geography)
{
	PmrGeographyBox box;

	pmr_figure_read(&sphere->row, geography, &box);
	if (sphere->row.class != PMR_SHAPE_REGULAR || sphere->figure.class != PMR_SHAPE_REGULAR)
		return 0;
	return pmr_figures_angle(&sphere->row, &sphere->figure, INFINITY) *
		   sphere->spheroid.mean_radius;
}
