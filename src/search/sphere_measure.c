/*
 * sphere_measure.c
 *	  Distances from a geography to blocks and entries.
 *
 * The <-> of a point and a row is the least of its distances to the row's points and arcs.  So
 * running it on the few that may be the nearest gives the same result, bit for bit, however long
 * the row.  ST_Distance also rounds, or measures on the spheroid, so it is run on the row itself.
 */
#include "postgres.h"

#include "geom/counters.h"
#include "search/sphere_measure.h"
#include "search/sphere_query.h"
#include "search/sphere_test.h"
#include "sphere/arc_kernel.h"
#include "sphere/figure_search.h"

void
pmr_sphere_measurer_start(PmrMeasurer *measurer, PmrQuery *query, bool one_srid)
{
	measurer->query = query;
	measurer->figure = &query->sphere->figure;
	measurer->max_error = pmr_sphere_query_error(query->sphere, false);
	measurer->least_scale = pmr_sphere_query_scale(query).least;
	query->degenerate |= !one_srid || query->test.lossy;
	measurer->last_kind = PMR_NO_LAST_SEGMENT;
	resetStringInfo(&measurer->point);
}

/* No more than PostGIS's distance between two things that are at least this chord apart. */
static inline double
least_metres(const PmrMeasurer *measurer, double chord)
{
	double metres = pmr_least_angle(chord) * measurer->least_scale - PMR_METRE_ROUNDING;

	return Max(metres, 0);
}

double
pmr_sphere_chain_bound(const PmrMeasurer *measurer, double gap2)
{
	return least_metres(measurer, sqrt(gap2) - measurer->max_error);
}

/* No more than the chord from a figure that is not a point to anything in an area of a face. */
static double
area_gap(const PmrFigure *figure, const PmrBox *area)
{
	PmrCap cap = pmr_area_cap(area);
	double gap = sqrt(pmr_figure_gap2(figure, cap.centre, cap.chord * cap.chord, INFINITY));

	return gap <= cap.chord || pmr_figure_encloses(figure, cap.centre) != PMR_NO ? 0
																				 : gap - cap.chord;
}

double
pmr_sphere_block_bound(const PmrMeasurer *measurer, const PmrBlock *block)
{
	const PmrFigure *figure = measurer->figure;
	PmrBox area = pmr_block_box(block);
	int face = pmr_face_at(area.min);

	if (block->side > PMR_CELL_SIDE || !pmr_clip_to_face(face, &area))
		return 0;
	if (!figure->is_point)
		return least_metres(measurer, area_gap(figure, &area) - measurer->max_error);
	return pmr_sphere_chain_bound(
		measurer, pmr_face_area_gap2(face, pmr_into_frame(face, &figure->vectors[0]), &area));
}

/*
 * Any path to such a place must leave a square around the point, which is shrunk to fit within
 * its face.  At (u, v) from the face's middle, the projection stretches no length by more than 1
 * + u^2 + v^2.  So the path's angle is at least half the square's side over the greatest stretch
 * in it.
 */
double
pmr_sphere_outside_bound(const PmrMeasurer *measurer, double clearance)
{
	PmrPoint p = measurer->query->shape->box.min;
	PmrPoint middle = pmr_face_middle(pmr_face_at(p));
	double u = fabs(p.x - middle.x);
	double v = fabs(p.y - middle.y);
	double metres;

	clearance = Min(clearance, 1 - Max(u, v));
	u += clearance;
	v += clearance;
	metres = (clearance / (1 + u * u + v * v) - measurer->max_error) * measurer->least_scale -
			 PMR_METRE_ROUNDING;
	return Max(metres, 0);
}

void
pmr_sphere_measure_roughly(const PmrMeasurer *measurer, PmrMeasuredChain *chain)
{
	const PmrFigure *figure = measurer->figure;
	const PmrEntries *entries = &chain->entries;

	pmr_reserve_gaps(chain);
	for (int i = 0; i < entries->count; i++)
	{
		const PmrEntry *entry = &entries->items[i];
		const PmrPoint *run = pmr_entry_vertices(entries, entry);
		double *gap2 = &chain->entry_gaps2[i];

		if (!pmr_entry_is_on_sphere(entry))
			*gap2 = INFINITY;
		else if (!figure->is_point)
		{
			PmrBox box = pmr_entry_box(entries, entry);
			double gap = area_gap(figure, &box);

			*gap2 = gap * gap;
		}
		else
		{
			int face = pmr_face_at(run[0]);
			PmrVector local = pmr_into_frame(face, &figure->vectors[0]);

			*gap2 = entry->kind == PMR_ENTRY_POINT
						? pmr_chord2(local, pmr_unit(pmr_unproject(pmr_face_middle(face), run[0])))
						: pmr_arc_kernel(face, &local, run, entry->nvertices,
										 &chain->segment_gaps2[entry->first]);
			pmr_work.segment_tests += entry->nvertices - 1;
		}
	}
}

/* Whether the index can give the row's own distance to a point query. */
static inline bool
can_measure(const PmrMeasurer *measurer, const PmrEntry *entry)
{
	return measurer->query->test.surface == PMR_ON_SPHERE_UNROUNDED &&
		   pmr_query_trusts(measurer->query, entry->flags);
}

/* PostGIS's <-> between the query's point and a point, or a line of so many vertices. */
static double
postgis_distance(PmrMeasurer *measurer, const PmrPoint *degrees, int count)
{
	const PmrQuery *query = measurer->query;
	int kind = count == 1 ? PMR_ENTRY_POINT : count == 2 ? PMR_ENTRY_LINE : PMR_NO_LAST_SEGMENT;
	Datum arguments[2];

	/* Neighbouring blocks share arcs, and real maps repeat them. */
	if (kind != PMR_NO_LAST_SEGMENT && kind == measurer->last_kind &&
		pmr_same_point(degrees[0], measurer->last_segment[0]) &&
		pmr_same_point(degrees[count - 1], measurer->last_segment[1]))
		return measurer->last_distance;
	measurer->last_kind = kind;
	measurer->last_segment[0] = degrees[0];
	measurer->last_segment[1] = degrees[count - 1];

	if (measurer->point.len == 0)
		pmr_write_for_measuring(&measurer->point, query->srid, measurer->figure->degrees, 1);
	arguments[!query->test.commuted] = PointerGetDatum(measurer->point.data);
	arguments[query->test.commuted] =
		pmr_write_for_measuring(&measurer->run_geometry, query->srid, degrees, count);
	measurer->last_distance = pmr_measure_by_postgis(measurer, PMR_GEOGRAPHY_DISTANCE_OPERATOR,
													 arguments[0], arguments[1]);
	return measurer->last_distance;
}

/*
 * Measures a run from a point query, with the results of pmr_measure_exactly().  Each arc's
 * chord lies in an interval, by its own error bound.  The finalists are the arcs whose interval
 * starts before any other's ends, and PostGIS measures the stretch from the first of them to the
 * last.
 */
static bool
measure_finalists(PmrMeasurer *measurer, const PmrMeasuredChain *chain, int index, double *distance)
{
	const PmrEntry *entry = &chain->entries.items[index];
	const PmrPoint *run = pmr_entry_vertices(&chain->entries, entry);
	const double *gaps2 = &chain->segment_gaps2[entry->first];
	double limit = sqrt(chain->entry_gaps2[index]) + 2 * PMR_POINT_ARC_ERROR;
	double lows[PMR_MAX_RUN_SEGMENTS];
	double least = INFINITY;
	double most = INFINITY;
	int first = 0;
	int last = entry->nvertices - 2;

	for (int i = 0; i <= last; i++)
	{
		lows[i] = INFINITY;
		if (gaps2[i] <= limit * limit)
		{
			double chord = sqrt(gaps2[i]);
			double error = pmr_point_arc_error(measurer->figure->vectors[0], &run[i], chord);

			lows[i] = chord - error;
			least = Min(least, lows[i]);
			most = Min(most, chord + error);
		}
	}
	*distance = least_metres(measurer, least);

	/* Right beside a ring, PostGIS may put the point on either side. */
	if (!can_measure(measurer, entry) || (entry->kind == PMR_ENTRY_RING && least <= 0))
		return false;
	while (first < last && lows[first] > most)
		first++;
	while (last > first && lows[last] > most)
		last--;
	*distance = postgis_distance(measurer, pmr_entry_degrees(&chain->entries, entry) + first,
								 last - first + 2);
	return true;
}

/* The chord from a figure that is not a point to a run. */
static double
run_gap(const PmrFigure *figure, const PmrPoint *run, int nvertices)
{
	PmrClosest closest = {.gap2 = INFINITY};
	PmrVector arc[2] = {[1] = pmr_from_atlas(run[0])};

	if (pmr_figure_encloses(figure, arc[1]) != PMR_NO)
		return 0;
	pmr_work.mindist_calls++;
	for (int i = 1; i < nvertices; i++)
	{
		arc[0] = arc[1];
		arc[1] = pmr_from_atlas(run[i]);
		pmr_figure_approach(figure, pmr_figure_root(figure), arc, &closest);
	}
	return sqrt(closest.gap2);
}

bool
pmr_sphere_measure_exactly(PmrMeasurer *measurer, const PmrMeasuredChain *chain, int index,
						   double *distance)
{
	const PmrFigure *figure = measurer->figure;
	const PmrEntry *entry = &chain->entries.items[index];
	double chord = sqrt(chain->entry_gaps2[index]);

	if (entry->kind == PMR_ENTRY_POINT && figure->is_point && can_measure(measurer, entry))
	{
		*distance = postgis_distance(measurer, pmr_entry_degrees(&chain->entries, entry), 1);
		return true;
	}
	if (entry->kind == PMR_ENTRY_POINT)
		chord -= figure->is_point ? PMR_LEAST_ERROR : PMR_POINT_ARC_ERROR;
	else if (figure->is_point)
		return measure_finalists(measurer, chain, index, distance);
	else
		chord = run_gap(figure, pmr_entry_vertices(&chain->entries, entry), entry->nvertices) -
				PMR_ARC_ARC_ERROR;
	*distance = least_metres(measurer, chord);
	return false;
}
