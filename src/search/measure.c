/*
 * measure.c
 *	  Distances to entries.
 *
 * PostGIS's distance from a point to a row is the least of its distances to the
 * row's segments, and to the first vertex of each line.  So running ST_Distance on the
 * few segments that may be the nearest gives the same result, bit for bit, however long the
 * row.  For other queries PostGIS compares only some of the pairs of segments, in ways that we
 * cannot repeat, so the row is rechecked.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "geom/counters.h"
#include "geom/kernel.h"
#include "search/measure.h"

/*
 * A dot product of two differences errs by at most four roundings, relative to the sum of its
 * terms' sizes.  This allows for that twice: in ours, and in PostGIS's.
 */
#define DOT_PRODUCT_ERROR 0x1p-50

void
pmr_measurer_init(PmrMeasurer *measurer)
{
	measurer->postgis = (PmrCallSite){.context = CurrentMemoryContext};
	measurer->scratch =
		AllocSetContextCreate(CurrentMemoryContext, "pmr distance", ALLOCSET_DEFAULT_SIZES);
	initStringInfo(&measurer->point);
	initStringInfo(&measurer->run_geometry);
}

void
pmr_measurer_start(PmrMeasurer *measurer, const PmrQuery *query, const PmrForest *forest)
{
	measurer->query = query;
	measurer->magnitude = pmr_query_magnitude(query, forest);
	measurer->max_error = pmr_max_error(query->arbiter, measurer->magnitude);
	measurer->last_kind = PMR_NO_LAST_SEGMENT;
	resetStringInfo(&measurer->point);
}

void
pmr_reserve_gaps(PmrMeasuredChain *chain)
{
	int needed = Max(chain->entries.count, chain->entries.nvertices) + PMR_KERNEL_OVERRUN;

	if (needed <= chain->capacity)
		return;
	if (chain->entry_gaps2 != NULL)
		pfree(chain->entry_gaps2);
	chain->capacity = 2 * needed;
	chain->entry_gaps2 =
		MemoryContextAlloc(chain->entries.context, 2 * chain->capacity * sizeof(double));
	chain->segment_gaps2 = chain->entry_gaps2 + chain->capacity;
}

void
pmr_measure_roughly(PmrMeasurer *measurer, PmrMeasuredChain *chain)
{
	const PmrShape *shape = measurer->query->shape;
	const PmrEntries *entries = &chain->entries;
	int64 tests = 0;

	/*
	 * The kernel runs over all the chain's vertices at once.  It thus measures a false segment
	 * from the end of each entry to the start of the next, but that is cheaper than a call for
	 * each entry.
	 */
	pmr_reserve_gaps(chain);
	if (shape->is_point)
		pmr_kernels.each(shape->box.min, entries->vertices, entries->nvertices,
						 chain->segment_gaps2);

	for (int i = 0; i < entries->count; i++)
	{
		const PmrEntry *entry = &entries->items[i];
		double least = INFINITY;

		if (shape->is_point)
		{
			for (int j = entry->first; j < entry->first + entry->nvertices - 1; j++)
				least = Min(least, chain->segment_gaps2[j]);
			tests += pmr_entry_weight(entry);
		}
		else if (entry->nvertices > 0)
		{
			PmrBox box = pmr_entry_box(entries, entry);

			least = pmr_rough_gap2(shape, &box);
		}
		chain->entry_gaps2[i] = least;
	}
	pmr_work.segment_tests += tests;
}

static Datum
write_geometry(StringInfo out, PmrType type, const PmrPoint *vertices, int count)
{
	static const PmrHeader flat = {0};

	pmr_write_header(out, &flat);
	pmr_write_simple(out, type, vertices, count);
	return pmr_write_end(out);
}

static inline Datum
query_point(PmrMeasurer *measurer)
{
	if (measurer->point.len == 0)
		return write_geometry(&measurer->point, PMR_TYPE_POINT, &measurer->query->shape->box.min,
							  1);
	return PointerGetDatum(measurer->point.data);
}

double
pmr_measure_by_postgis(PmrMeasurer *measurer, PmrFunction function, Datum a, Datum b)
{
	MemoryContext caller = MemoryContextSwitchTo(measurer->scratch);
	bool isnull;
	double distance =
		DatumGetFloat8(pmr_postgis_call(&measurer->postgis, function, a, b, 0, &isnull));

	MemoryContextSwitchTo(caller);
	MemoryContextReset(measurer->scratch);
	return distance;
}

static double
postgis_distance(PmrMeasurer *measurer, int kind, const PmrPoint *run, int nvertices)
{
	Datum point = query_point(measurer);
	Datum run_geometry =
		kind == PMR_ENTRY_POINT
			? write_geometry(&measurer->run_geometry, PMR_TYPE_POINT, run, 1)
			: write_geometry(&measurer->run_geometry, PMR_TYPE_LINE, run, nvertices);

	return pmr_measure_by_postgis(measurer, PMR_ST_DISTANCE, run_geometry, point);
}

/*
 * Whether PostGIS's distance to a run depends on whether its first vertex is a line's
 * first.  That vertex is then measured by itself, which can round lower than measuring
 * the segment does.  If the point is clearly behind the vertex, the two are one formula.
 */
static bool
first_vertex_matters(PmrPoint p, const PmrPoint *run, double limit2)
{
	double dx = p.x - run[0].x;
	double dy = p.y - run[0].y;
	double along_x = dx * (run[1].x - run[0].x);
	double along_y = dy * (run[1].y - run[0].y);

	return dx * dx + dy * dy <= limit2 && !pmr_same_point(run[0], run[1]) &&
		   !pmr_same_point(p, run[0]) &&
		   along_x + along_y >= -(fabs(along_x) + fabs(along_y)) * DOT_PRODUCT_ERROR;
}

/*
 * Measures an entry from a point query.  Returns false, and leaves *result alone, if the entry
 * cannot tell the distance.
 *
 * Each approximate distance is within max_error of the arbiter's.  So the nearest segment is
 * among those within twice that of the least: the finalists.  Only the stretch of the run from
 * the first finalist to the last is measured again, by PostGIS or by exact arithmetic.
 */
static bool
measure_finalists(PmrMeasurer *measurer, const PmrMeasuredChain *chain, int index, double *result)
{
	const PmrEntry *entry = &chain->entries.items[index];
	const PmrPoint *run = pmr_entry_vertices(&chain->entries, entry);
	const double *gaps2 = &chain->segment_gaps2[entry->first];
	double limit = sqrt(chain->entry_gaps2[index]) + 2 * measurer->max_error;
	double limit2 = limit * limit * (1 + PMR_RADIUS_MARGIN);
	double distance = INFINITY;
	int first = 0;
	int last = entry->nvertices - 2;

	while (first < last && gaps2[first] > limit2)
		first++;
	while (last > first && gaps2[last] > limit2)
		last--;
	if (measurer->query->arbiter == PMR_BY_POSTGIS && first == 0 &&
		first_vertex_matters(measurer->query->shape->box.min, run, limit2))
		return false;

	if (first == last && measurer->last_kind == entry->kind &&
		pmr_same_point(run[first], measurer->last_segment[0]) &&
		pmr_same_point(run[first + 1], measurer->last_segment[1]))
	{
		*result = measurer->last_distance;
		return true;
	}

	if (measurer->query->arbiter == PMR_BY_POSTGIS)
	{
		/* The vertex before a finalist is beyond the limit, so it can safely be first. */
		int start = Max(first - 1, 0);

		distance = postgis_distance(measurer, entry->kind, &run[start], last - start + 2);
	}
	else
	{
		for (int i = first; i <= last; i++)
		{
			double exact = gaps2[i] <= limit2 ? pmr_exact_distance(measurer->query->shape->box.min,
																   run[i], run[i + 1])
											  : INFINITY;

			distance = Min(distance, exact);
		}
	}
	measurer->last_kind = first == last ? entry->kind : PMR_NO_LAST_SEGMENT;
	measurer->last_segment[0] = run[first];
	measurer->last_segment[1] = run[first + 1];
	*result = measurer->last_distance = distance;
	return true;
}

bool
pmr_measure_exactly(PmrMeasurer *measurer, const PmrMeasuredChain *chain, int index,
					double *distance)
{
	const PmrQuery *query = measurer->query;
	const PmrEntry *entry = &chain->entries.items[index];
	bool trusted = pmr_query_trusts(query, entry->flags);
	bool by_postgis = query->arbiter == PMR_BY_POSTGIS;

	if (query->shape->is_point)
	{
		/* Right beside a ring, PostGIS may put the point on either side. */
		*distance = pmr_lower_bound(measurer, chain->entry_gaps2[index]);
		if (!trusted || (by_postgis && entry->kind == PMR_ENTRY_RING && *distance == 0))
			return false;
		return measure_finalists(measurer, chain, index, distance);
	}

	*distance = pmr_run_distance(query->shape, pmr_entry_vertices(&chain->entries, entry),
								 entry->nvertices, measurer->magnitude, by_postgis);
	if (trusted && !by_postgis)
		return true;
	*distance = pmr_lower_bound(measurer, *distance * *distance);
	return false;
}
