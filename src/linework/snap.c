/*
 * snap.c
 *	  Ranking segments by distance, and the closest point and side on each.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/area.h"
#include "geom/counters.h"
#include "geom/exact.h"
#include "geom/kernel.h"
#include "geom/locate.h"
#include "geom/mindist.h"
#include "linework/clip.h"
#include "linework/snap.h"

typedef struct Ranking
{
	const PmrShape *query;
	double magnitude;
	double *gaps2; /* approximate lower bounds, by segment number from 0 */
} Ranking;

/* The closest pair of points found so far between a segment and the query. */
typedef struct Closest
{
	const PmrPoint *segment;
	double distance2;
	double along;
	PmrPoint target;
} Closest;

static void
begin_ranking(Ranking *ranking, const PmrLinework *linework, const PmrShape *query)
{
	ranking->query = query;
	ranking->magnitude = pmr_box_magnitude(&query->box);
	ranking->gaps2 = palloc((linework->nsegments + PMR_KERNEL_OVERRUN) * sizeof(double));
	for (int i = 0; i < linework->nlines; i++)
	{
		const PmrLine *line = &linework->lines[i];
		double *gaps2 = &ranking->gaps2[line->segments_before];
		PmrBox box = pmr_box_of(line->vertices, line->sequence.count);

		ranking->magnitude = Max(ranking->magnitude, pmr_box_magnitude(&box));
		if (query->is_point)
			pmr_kernels.each(query->box.min, line->vertices, line->sequence.count, gaps2);
		for (int j = 0; !query->is_point && j < line->sequence.count - 1; j++)
		{
			CHECK_FOR_INTERRUPTS();
			box = pmr_box_of(&line->vertices[j], 2);
			gaps2[j] = pmr_area_gap2(query, &box);
		}
	}
	pmr_work.segment_tests += linework->nsegments;
}

static PmrSnap
measure(const Ranking *ranking, PmrLine *line, int place)
{
	const PmrShape *query = ranking->query;
	const PmrPoint *segment = &line->vertices[place];

	CHECK_FOR_INTERRUPTS();
	return (PmrSnap){line, place,
					 query->is_point ? pmr_exact_distance(query->box.min, segment[0], segment[1])
									 : pmr_run_distance(query, segment, 2, ranking->magnitude)};
}

static int
compare_snaps(const void *a, const void *b)
{
	const PmrSnap *x = a;
	const PmrSnap *y = b;

	if (x->distance != y->distance)
		return x->distance < y->distance ? -1 : 1;
	return (x->line->segments_before + x->place) - (y->line->segments_before + y->place);
}

/* Returns false if there are no segments.  The lowest number wins a tie. */
bool
pmr_snap_nearest(const PmrLinework *linework, const PmrShape *query, PmrSnap *snap)
{
	Ranking ranking;
	PmrLine *line = linework->lines;
	int likeliest = 0;
	double limit2;

	if (linework->nsegments == 0)
		return false;
	begin_ranking(&ranking, linework, query);
	for (int i = 1; i < linework->nsegments; i++)
		likeliest = ranking.gaps2[i] < ranking.gaps2[likeliest] ? i : likeliest;
	while (likeliest >= line->segments_before + line->sequence.count - 1)
		line++;
	*snap = measure(&ranking, line, likeliest - line->segments_before);
	limit2 = pmr_radius(PMR_BY_EXACT, snap->distance, ranking.magnitude).limit2;

	for (line = linework->lines; line < linework->lines + linework->nlines; line++)
	{
		for (int place = 0; place < line->sequence.count - 1; place++)
		{
			int number = line->segments_before + place;
			PmrSnap rival;

			if (ranking.gaps2[number] > limit2 || number == likeliest)
				continue;
			rival = measure(&ranking, line, place);
			if (compare_snaps(&rival, snap) < 0)
			{
				*snap = rival;
				limit2 = pmr_radius(PMR_BY_EXACT, snap->distance, ranking.magnitude).limit2;
			}
		}
	}
	return true;
}

/* Lists the segments within the distance, nearest first, and returns how many. */
int
pmr_snap_within(const PmrLinework *linework, const PmrShape *query, double distance,
				PmrSnap **snaps)
{
	Ranking ranking;
	double limit2;
	int count = 0;

	begin_ranking(&ranking, linework, query);
	limit2 = pmr_radius(PMR_BY_EXACT, distance, ranking.magnitude).limit2;
	*snaps = MemoryContextAllocHuge(CurrentMemoryContext, linework->nsegments * sizeof(PmrSnap));
	for (PmrLine *line = linework->lines; line < linework->lines + linework->nlines; line++)
	{
		for (int place = 0; place < line->sequence.count - 1; place++)
		{
			if (ranking.gaps2[line->segments_before + place] > limit2)
				continue;
			(*snaps)[count] = measure(&ranking, line, place);
			count += (*snaps)[count].distance <= distance;
		}
	}
	qsort(*snaps, count, sizeof(PmrSnap), compare_snaps);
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
		*closest = (Closest){closest->segment, distance2, along, target};
}

static bool
consider_segment(void *arg, const PmrPoint *other)
{
	Closest *closest = arg;
	const PmrPoint *own = closest->segment;

	for (int end = 0; end < 2; end++)
	{
		consider(closest, pmr_segment_distance2(other[end], own[0], own[1]),
				 foot_of(other[end], own), other[end]);
		consider(closest, pmr_segment_distance2(own[end], other[0], other[1]), end,
				 pmr_point_along(other, foot_of(own[end], other)));
	}
	return false;
}

/* The nearest different vertex in one direction, going round if the line is closed; or NULL. */
static const PmrPoint *
neighbour(const PmrLine *line, int vertex, int step)
{
	int last = line->sequence.count - 1;
	bool closed = pmr_same_point(line->vertices[0], line->vertices[last]);

	for (int i = vertex + step, tries = 0; tries <= last; i += step, tries++)
	{
		if ((i < 0 || i > last) && !closed)
			break;
		i = i < 0 ? last : i > last ? 0 : i;
		if (!pmr_same_point(line->vertices[i], line->vertices[vertex]))
			return &line->vertices[i];
	}
	return NULL;
}

/* The side of the line that p is on, when the segment's closest point is one of its ends. */
static int
side_at_vertex(const PmrSnap *snap, int end, PmrPoint p)
{
	PmrPoint corner = snap->line->vertices[snap->place + end];
	const PmrPoint *before = neighbour(snap->line, snap->place + end, -1);
	const PmrPoint *after = neighbour(snap->line, snap->place + end, 1);

	if (before != NULL && after != NULL)
	{
		int turn = pmr_orientation(*before, corner, *after);

		/* What is nearest to a corner from both its arms lies on the outside of the bend. */
		if (turn != 0 && foot_of(p, (PmrPoint[]){corner, *before}) == 0 &&
			foot_of(p, (PmrPoint[]){corner, *after}) == 0)
			return -turn;
	}
	if (before != NULL && (end == 1 || after == NULL))
		return pmr_orientation(*before, corner, p);
	return after != NULL ? pmr_orientation(corner, *after, p) : PMR_NO_SIDE;
}

/*
 * The fraction of the way along the segment at which it is closest to the query,
 * or first meets it.  *side is 1 for left, -1 for right, 0 for on, or PMR_NO_SIDE.
 */
double
pmr_snap_locate(const PmrSnap *snap, const PmrShape *query, int *side)
{
	const PmrPoint *segment = &snap->line->vertices[snap->place];
	Closest closest = {segment, INFINITY, foot_of(query->box.min, segment), query->box.min};

	*side = 0;
	if (!query->is_point && snap->distance == 0)
	{
		PmrStretch *stretches;

		if (pmr_same_point(segment[0], segment[1]) ||
			pmr_clip_segment(segment, query, &stretches) == 0)
			return 0;
		return stretches[0].from;
	}
	if (!query->is_point)
	{
		PmrBox box = pmr_box_of(segment, 2);

		box = pmr_box_expand(&box, 2 * snap->distance +
									   pmr_max_error(PMR_BY_EXACT, pmr_box_magnitude(&box)));
		pmr_shape_visit(query, &box, consider_segment, &closest);
	}

	if (snap->distance > 0)
		*side = closest.along == 0 || closest.along == 1
					? side_at_vertex(snap, closest.along == 1, closest.target)
					: pmr_orientation(segment[0], segment[1], closest.target);
	return closest.along;
}
