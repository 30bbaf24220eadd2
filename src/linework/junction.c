/*
 * junction.c
 *	  Finding the next junction along a segment, and the leftmost way on from it.
 */
#include "postgres.h"

#include "geom/exact.h"
#include "geom/radius.h"
#include "linework/junction.h"

/* Along a long segment, each window looks this many times as far ahead as the last. */
#define LOOK_AHEAD 8

/* A search for the next junction. */
typedef struct Step
{
	const PmrPoint *segment;
	bool is_ray;
	PmrCrossing start;
	PmrJunction next; /* the nearest so far */
} Step;

static inline bool
is_longer_in_x(const PmrPoint *segment)
{
	return fabs(segment[1].x - segment[0].x) >= fabs(segment[1].y - segment[0].y);
}

PmrPosition
pmr_position_at(const PmrPoint *segment, PmrPoint p)
{
	PmrBox box = pmr_box_of(segment, 2);
	double x = Min(Max(p.x, box.min.x), box.max.x);
	double y = Min(Max(p.y, box.min.y), box.max.y);

	Assert(!pmr_same_point(segment[0], segment[1]));
	if (is_longer_in_x(segment))
		return (PmrPosition){.segment = {segment[0], segment[1]}, .line = {{x, 0}, {x, 1}}};
	return (PmrPosition){.segment = {segment[0], segment[1]}, .line = {{0, y}, {1, y}}};
}

/* For two points on the segment's line, whether p comes before q. */
static bool
comes_before(const PmrPoint *segment, PmrPoint p, PmrPoint q)
{
	if (is_longer_in_x(segment))
		return segment[0].x < segment[1].x ? p.x < q.x : p.x > q.x;
	return segment[0].y < segment[1].y ? p.y < q.y : p.y > q.y;
}

/* Makes this the junction's way on, if it turns farther left than the best so far. */
static void
offer_way(PmrJunction *junction, PmrTurn turn, const PmrPosition *way)
{
	int order = (int) turn - (int) junction->turn;

	if (order == 0)
		order = pmr_compare_directions(junction->way_on.segment, way->segment);

	/* Among overlapping segments any will do, as long as it is always the same one. */
	for (int i = 0; i < 2 && order == 0; i++)
		order = pmr_compare_points(way->segment[i], junction->way_on.segment[i]);
	for (int i = 0; i < 2 && order == 0; i++)
		order = pmr_compare_points(way->line[i], junction->way_on.line[i]);
	if (order > 0)
	{
		junction->turn = turn;
		junction->way_on = *way;
	}
}

/*
 * Considers where a line crosses the step's segment.  If that is after the start and before
 * the nearest junction so far, it becomes the nearest, and the search is cut short there.
 * Returns whether the crossing is at the nearest junction.
 */
static bool
offer_junction(PmrTreeSearch *search, const PmrPoint *line)
{
	Step *step = search->arg;
	PmrCrossing crossing = pmr_crossing(step->segment, line);
	int order;

	if (pmr_compare_crossings(step->segment, &crossing, &step->start) <= 0)
		return false;
	order = pmr_compare_crossings(step->segment, &crossing, &step->next.crossing);
	if (order < 0)
	{
		step->next = (PmrJunction){.crossing = crossing, .turn = PMR_TURN_BACK};
		search->segment[1] = pmr_crossing_point(step->segment, &crossing);
	}
	return order <= 0;
}

/*
 * Considers a segment on the same line.  It matters only if it leads straight on from the
 * end of the step's segment, or if a ray runs into it.
 */
static void
meet_collinear(PmrTreeSearch *search, const PmrPoint *other)
{
	Step *step = search->arg;
	const PmrPoint *own = step->segment;
	int first = comes_before(own, other[1], other[0]);
	PmrPoint forward[2] = {other[first], other[!first]};
	PmrPoint joint = step->is_ray ? forward[0] : own[1];
	PmrPosition here = pmr_position_at(own, joint);
	PmrPosition way = pmr_position_at(forward, joint);

	if (comes_before(own, joint, forward[1]) && offer_junction(search, here.line))
		offer_way(&step->next, PMR_TURN_STRAIGHT, &way);
}

/*
 * Considers a segment that crosses or touches the step's.  The ways on from there are
 * straight ahead, unless the step's segment ends, and toward each end of the other that is
 * off its line.
 */
static void
meet_crossing(PmrTreeSearch *search, const PmrPoint *other)
{
	Step *step = search->arg;
	const PmrPoint *own = step->segment;

	if (!offer_junction(search, other))
		return;
	if (!step->is_ray && step->next.crossing.after > 0)
		offer_way(&step->next, PMR_TURN_STRAIGHT,
				  &(PmrPosition){.segment = {own[0], own[1]}, .line = {other[0], other[1]}});
	for (int end = 0; end < 2; end++)
	{
		int side = pmr_orientation(own[0], own[1], other[end]);

		if (side != 0)
			offer_way(
				&step->next, side > 0 ? PMR_TURN_LEFT : PMR_TURN_RIGHT,
				&(PmrPosition){.segment = {other[!end], other[end]}, .line = {own[0], own[1]}});
	}
}

static bool
meet_segment(PmrTreeSearch *search, const PmrPoint *other, int label)
{
	const PmrPoint *own = ((const Step *) search->arg)->segment;

	if (!pmr_segments_meet(own, other))
		return false;
	if (pmr_segments_are_collinear(own, other))
		meet_collinear(search, other);
	else
		meet_crossing(search, other);
	return false;
}

/*
 * Starts with the segment's end as the next junction, and a turn back as the way
 * on, and improves on those with each segment in the window.  The answer stands if
 * the window contains the whole stretch up to the junction.  Otherwise the window
 * moves to cover more of that stretch, and the search is repeated.
 *
 * The search follows a rounded copy of the stretch, so it has a radius of the error
 * bound of pmr_crossing_point().
 */
static PmrJunction
find_junction(PmrWindow *window, const PmrPosition *from, bool is_ray)
{
	const PmrPoint *own = from->segment;
	PmrBox box = pmr_box_of(own, 2);
	PmrPosition back = pmr_position_at((PmrPoint[]){own[1], own[0]}, own[1]);
	Step step = {
		.segment = own,
		.is_ray = is_ray,
		.start = pmr_crossing(own, from->line),
		.next = {.crossing = pmr_crossing(own, back.line), .turn = PMR_TURN_BACK, .way_on = back}};
	PmrTreeSearch search = {.segment = {pmr_crossing_point(own, &step.start), own[1]},
							.radius = pmr_max_error(PMR_BY_EXACT, pmr_box_magnitude(&box)),
							.visit = meet_segment,
							.arg = &step};
	double ahead = 0;

	Assert(step.start.after > 0);
	for (;;)
	{
		PmrPoint stretch[2];
		double length;

		pmr_run_tree_search(window->tree, &search);
		box = pmr_box_of(search.segment, 2);
		length = pmr_box_extent(&box);
		box = pmr_box_expand(&box, search.radius);
		if (pmr_box_contains(&window->box, &box))
			break;

		ahead = is_ray ? length : LOOK_AHEAD * Max(ahead, window->margin);
		stretch[0] = search.segment[0];
		stretch[1] = pmr_point_along(search.segment, ahead < length ? ahead / length : 1);
		box = pmr_box_of(stretch, 2);
		box = pmr_box_expand(&box, search.radius);
		pmr_window_move(window, &box);
	}
	window->steps++;
	return step.next;
}

PmrJunction
pmr_next_junction(PmrWindow *window, const PmrPosition *from)
{
	return find_junction(window, from, false);
}

PmrJunction
pmr_first_hit(PmrWindow *window, const PmrPoint *ray)
{
	PmrPosition start = pmr_position_at(ray, ray[0]);

	return find_junction(window, &start, true);
}
