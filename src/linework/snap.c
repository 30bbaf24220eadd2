/*
 * snap.c
 *	  Ranking segments by distance, and the closest point and side on each.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/counters.h"
#include "geom/exact.h"
#include "geom/kernel.h"
#include "geom/radius.h"
#include "linework/clip.h"
#include "linework/snap.h"

/* The search for the nearest segment begins by measuring one in this many. */
#define SAMPLE_STRIDE 64

/* Measures the segments of some linework against one query. */
typedef struct Measurer
{
	PmrRegion *query;
	double max_error;
	double *gaps2; /* by segment number: approximate lower bounds, which for a point are tight */
	const PmrPoint *target; /* the query's segment that was last found nearest */
} Measurer;

/* The search of the query for what is nearest to one segment. */
typedef struct Approach
{
	PmrSnap snap;
	double max_error;
} Approach;

/* The closest pair of points found so far between a segment and the query. */
typedef struct Closest
{
	double distance2;
	double along;
	PmrPoint target;
} Closest;

/*
 * Works out a quick lower bound for every segment: by the kernels for a point, and otherwise
 * by boxes.
 */
static Measurer
begin_measuring(const PmrLinework *linework, PmrRegion *query)
{
	const PmrShape *shape = query->shape;
	Measurer measurer = {.query = query,
						 .gaps2 =
							 palloc((linework->nsegments + PMR_KERNEL_OVERRUN) * sizeof(double))};
	PmrBox box = shape->box;

	for (const PmrLine *line = linework->lines; line < linework->lines + linework->nlines; line++)
	{
		double *gaps2 = &measurer.gaps2[line->segments_before];
		PmrBox line_box = pmr_box_of(line->vertices, line->nvertices);

		pmr_box_add_box(&box, &line_box);
		if (shape->is_point)
			pmr_kernels.each(shape->box.min, line->vertices, line->nvertices, gaps2);
		for (int i = 0; !shape->is_point && i < line->nvertices - 1; i++)
		{
			PmrBox segment_box = pmr_box_of(&line->vertices[i], 2);

			gaps2[i] = pmr_box_gap2(&shape->box, &segment_box);
		}
	}
	pmr_work.segment_tests += linework->nsegments;
	measurer.max_error = pmr_max_error(PMR_BY_EXACT, pmr_box_magnitude(&box));
	return measurer;
}

/* No distance up to the limit has an approximate square above this. */
static inline double
limit2_of(double limit, double max_error)
{
	return (limit + max_error) * (limit + max_error);
}

/* The exact distance from p to a segment, or infinity if that is surely beyond the limit. */
static inline double
distance_within(PmrPoint p, const PmrPoint *segment, double limit2)
{
	if (pmr_segment_distance2(p, segment[0], segment[1]) > limit2)
		return INFINITY;
	return pmr_exact_distance(p, segment[0], segment[1]);
}

/*
 * A visitor that measures the search's segment against one of the query's, and stops if they
 * meet.  Otherwise they are closest at an end of one.  The query's earlier segment wins a
 * tie.
 */
static bool
approach_segment(PmrTreeSearch *search, const PmrPoint *other, int label)
{
	Approach *approach = search->arg;
	PmrSnap *snap = &approach->snap;
	const PmrPoint *own = search->segment;

	if (pmr_segments_meet(own, other))
	{
		snap->distance = 0;
		return true;
	}
	for (int i = 0; i < 4; i++)
	{
		double limit2 = limit2_of(search->radius, approach->max_error);
		double distance = i < 2 ? distance_within(own[i], other, limit2)
								: distance_within(other[i - 2], own, limit2);

		if (distance < snap->distance ||
			(distance == snap->distance && snap->target != NULL && other < snap->target))
		{
			snap->distance = distance;
			snap->target = other;
			search->radius = Min(search->radius, distance);
		}
	}
	return false;
}

/* Like measure(), for a query that is not a point, and leaving out its interior. */
static PmrSnap
measure_to_segments(Measurer *measurer, PmrLine *line, int place, double limit)
{
	Approach approach = {.snap = {.line = line, .place = place, .distance = INFINITY},
						 .max_error = measurer->max_error};
	PmrTreeSearch search = {.segment = {line->vertices[place], line->vertices[place + 1]},
							.radius = limit,
							.visit = approach_segment,
							.arg = &approach};

	/* What was nearest to the previous segment gives a small radius to start with. */
	if (measurer->target == NULL || !approach_segment(&search, measurer->target, 0))
		pmr_run_tree_search(measurer->query->tree, &search);
	if (approach.snap.target != NULL)
		measurer->target = approach.snap.target;
	return approach.snap;
}

/* The segment's distance, if that is at most the limit; otherwise something above the limit. */
static PmrSnap
measure(Measurer *measurer, PmrLine *line, int place, double limit)
{
	const PmrPoint *segment = &line->vertices[place];
	PmrSnap snap = {.line = line, .place = place, .distance = INFINITY};

	if (measurer->query->shape->is_point)
	{
		CHECK_FOR_INTERRUPTS();
		snap.target = measurer->query->shape->vertices;
		snap.distance = pmr_exact_distance(snap.target[0], segment[0], segment[1]);
	}
	else if (pmr_region_encloses(measurer->query, segment[0]))
		snap.distance = 0;
	else
		snap = measure_to_segments(measurer, line, place, limit);
	return snap;
}

static int
compare_snaps(const void *a, const void *b, void *arg)
{
	const PmrSnap *x = a;
	const PmrSnap *y = b;

	if (x->distance != y->distance)
		return x->distance < y->distance ? -1 : 1;
	return (x->line->segments_before + x->place) - (y->line->segments_before + y->place);
}

/* Measures a segment by its number, from 0.  *line must not be past it, and is advanced to it. */
static PmrSnap
measure_number(Measurer *measurer, PmrLine **line, int number, double limit)
{
	while (number >= (*line)->segments_before + (*line)->nvertices - 1)
		(*line)++;
	return measure(measurer, *line, number - (*line)->segments_before, limit);
}

/* A segment that is likely to be nearly the nearest: the best by its gap, or of a sample. */
static PmrSnap
first_guess(Measurer *measurer, const PmrLinework *linework)
{
	PmrLine *line = linework->lines;
	int likeliest = 0;
	PmrSnap best;

	for (int i = 1; i < linework->nsegments; i++)
		likeliest = measurer->gaps2[i] < measurer->gaps2[likeliest] ? i : likeliest;
	best = measure_number(measurer, &line, likeliest, INFINITY);
	if (measurer->query->shape->is_point)
		return best;

	line = linework->lines;
	for (int i = SAMPLE_STRIDE; i < linework->nsegments && best.distance > 0; i += SAMPLE_STRIDE)
	{
		PmrSnap sample = measure_number(measurer, &line, i, best.distance);

		if (sample.distance < best.distance)
			best = sample;
	}
	return best;
}

/*
 * Measures each segment only as far as the best distance so far.  A good first guess
 * keeps that from costing a full search for each segment of a line that draws steadily
 * nearer.  Once a segment touches the query, no later one can win.
 */
bool
pmr_snap_nearest(const PmrLinework *linework, PmrRegion *query, PmrSnap *snap)
{
	PmrLine *line = linework->lines;
	Measurer measurer;
	double limit2;
	int best;

	if (linework->nsegments == 0)
		return false;
	measurer = begin_measuring(linework, query);
	*snap = first_guess(&measurer, linework);
	best = snap->line->segments_before + snap->place;
	limit2 = limit2_of(snap->distance, measurer.max_error);
	for (int i = 0; i < (snap->distance == 0 ? best : linework->nsegments); i++)
	{
		PmrSnap rival;

		if (measurer.gaps2[i] > limit2 || i == best)
			continue;
		rival = measure_number(&measurer, &line, i, snap->distance);
		if (compare_snaps(&rival, snap, NULL) < 0)
		{
			*snap = rival;
			best = i;
			limit2 = limit2_of(snap->distance, measurer.max_error);
		}
	}
	return true;
}

int
pmr_snap_within(const PmrLinework *linework, PmrRegion *query, double distance, PmrSnap **snaps)
{
	Measurer measurer = begin_measuring(linework, query);
	double limit2 = limit2_of(distance, measurer.max_error);
	PmrLine *line = linework->lines;
	int count = 0;

	Assert(distance >= 0);
	*snaps = MemoryContextAllocHuge(CurrentMemoryContext, linework->nsegments * sizeof(PmrSnap));
	for (int i = 0; i < linework->nsegments; i++)
	{
		if (measurer.gaps2[i] > limit2)
			continue;
		(*snaps)[count] = measure_number(&measurer, &line, i, distance);
		count += (*snaps)[count].distance <= distance;
	}
	qsort_interruptible(*snaps, count, sizeof(PmrSnap), compare_snaps, NULL);
	return count;
}

/* The fraction of the way along a segment at which it is closest to p. */
static double
foot_of(PmrPoint p, const PmrPoint *segment)
{
	double dx = segment[1].x - segment[0].x;
	double dy = segment[1].y - segment[0].y;
	double dot = (p.x - segment[0].x) * dx + (p.y - segment[0].y) * dy;

	return dot <= 0 ? 0 : Min(dot / (dx * dx + dy * dy), 1);
}

static void
consider(Closest *closest, double distance2, double along, PmrPoint target)
{
	if (distance2 < closest->distance2)
		*closest = (Closest){.distance2 = distance2, .along = along, .target = target};
}

/* The closest points of two segments that do not meet. */
static Closest
closest_points(const PmrPoint *own, const PmrPoint *other)
{
	Closest closest = {.distance2 = INFINITY};

	if (pmr_same_point(other[0], other[1]))
		return (Closest){.along = foot_of(other[0], own), .target = other[0]};
	for (int end = 0; end < 2; end++)
	{
		consider(&closest, pmr_segment_distance2(other[end], own[0], own[1]),
				 foot_of(other[end], own), other[end]);
		consider(&closest, pmr_segment_distance2(own[end], other[0], other[1]), end,
				 pmr_point_along(other, foot_of(own[end], other)));
	}
	return closest;
}

/*
 * The side of the line that p is on, when the segment's closest point is one of its ends.
 * Beyond a sharp bend, the two segments there can disagree, so the direction of the bend
 * decides.  Otherwise one of them does.
 */
static PmrSide
side_at_vertex(const PmrSnap *snap, int end, PmrPoint p)
{
	PmrPoint corner = snap->line->vertices[snap->place + end];
	const PmrPoint *before = pmr_line_neighbour(snap->line, snap->place + end, -1);
	const PmrPoint *after = pmr_line_neighbour(snap->line, snap->place + end, 1);

	if (before != NULL && after != NULL)
	{
		int turn = pmr_orientation(*before, corner, *after);

		/* If the corner is the nearest point of both its segments, p is outside the bend. */
		if (turn != 0 && foot_of(p, (PmrPoint[]){corner, *before}) == 0 &&
			foot_of(p, (PmrPoint[]){corner, *after}) == 0)
			return -turn;
	}
	if (before != NULL && (end == 1 || after == NULL))
		return pmr_orientation(*before, corner, p);
	return after != NULL ? pmr_orientation(corner, *after, p) : PMR_SIDE_NONE;
}

double
pmr_snap_locate(const PmrSnap *snap, PmrRegion *query, PmrSide *side)
{
	const PmrPoint *segment = &snap->line->vertices[snap->place];
	PmrStretch *stretches;

	if (snap->distance > 0)
	{
		Closest closest = closest_points(segment, snap->target);

		if (closest.along == 0 || closest.along == 1)
			*side = side_at_vertex(snap, closest.along == 1, closest.target);
		else
			*side = pmr_orientation(segment[0], segment[1], closest.target);
		return closest.along;
	}

	*side = PMR_SIDE_ON;
	if (query->shape->is_point)
		return foot_of(query->shape->box.min, segment);
	if (pmr_same_point(segment[0], segment[1]) || pmr_clip_segment(segment, query, &stretches) == 0)
		return 0;
	return stretches[0].from;
}
