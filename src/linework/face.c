/*
 * face.c
 *	  The boundary walk.
 *
 * The walker keeps the face on its left.  It goes along a segment to the next
 * place where any other meets it, and there turns as far left as it can; at a dead
 * end it turns back.  Whether segments meet is decided exactly, and only the order
 * of meetings along a segment is rounded.
 *
 * A walk that turns left in all has gone round the face's shell.  One that turns
 * right has gone round an island, and a ray from the island's eastmost vertex
 * leads to the next boundary further out.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/hsearch.h"

#include "geom/exact.h"
#include "linework/face.h"

/* Meetings whose fractions differ by no more than their rounding are at one place. */
#define SAME_PLACE (1 + 0x1p-49)

/* A slope that no real segment has. */
#define RAY_SLOPE 0.012345678901234567

/* The window's margin grows or shrinks to hold about so many segments. */
#define FEW_SEGMENTS 64
#define MANY_SEGMENTS 512

/* A place on a segment, facing its second end. */
typedef struct Position
{
	PmrPoint segment[2];
	double along;
} Position;

typedef struct Visit
{
	Position position;
	int walk;
	int step;
	double turning; /* in radians, since the walk began */
} Visit;

typedef struct Walker
{
	PmrFetchSegments fetch;
	void *arg;
	PmrBox window;
	double margin;
	PmrPoints nearby; /* every segment that meets the window */
	HTAB *visits;
	int walks;
	List *shells;
} Walker;

/* The way on that turns furthest left, of those seen so far. */
typedef struct Choice
{
	int side; /* 1 for left, 0 for straight on, -1 for right, -2 for back */
	Position position;
} Choice;

void
pmr_points_add(PmrPoints *points, PmrPoint p)
{
	if (points->count == points->capacity)
	{
		Size size = (points->capacity = Max(2 * points->capacity, 64)) * sizeof(PmrPoint);

		points->items = points->items ? repalloc(points->items, size) : palloc(size);
	}
	points->items[points->count++] = p;
}

static void
look_around(Walker *walker, const PmrPoint *segment)
{
	PmrBox box = pmr_box_of(segment, 2);

	if (pmr_box_contains(&walker->window, &box))
		return;
	box = pmr_box_expand(&box, walker->margin);
	walker->window =
		(PmrBox){{Max(box.min.x, -PMR_MAX_COORDINATE), Max(box.min.y, -PMR_MAX_COORDINATE)},
				 {Min(box.max.x, PMR_MAX_COORDINATE), Min(box.max.y, PMR_MAX_COORDINATE)}};
	walker->nearby.count = 0;
	walker->fetch(walker->arg, &walker->window, &walker->nearby);
	if (walker->nearby.count > 2 * MANY_SEGMENTS)
		walker->margin /= 4;
	else if (walker->nearby.count > 0 && walker->nearby.count < 2 * FEW_SEGMENTS)
		walker->margin = Min(2 * walker->margin, PMR_MAX_COORDINATE);
}

/* The angle from one segment's direction to another's, positive to the left. */
static double
turn_between(const PmrPoint *from, const PmrPoint *to)
{
	double ux = from[1].x - from[0].x;
	double uy = from[1].y - from[0].y;
	double vx = to[1].x - to[0].x;
	double vy = to[1].y - to[0].y;

	return atan2(ux * vy - uy * vx, ux * vx + uy * vy);
}

static bool
sorts_before(const PmrPoint *a, const PmrPoint *b)
{
	int end = pmr_same_point(a[0], b[0]);

	return a[end].x != b[end].x ? a[end].x < b[end].x : a[end].y < b[end].y;
}

static void
offer(Choice *choice, int side, const Position *position)
{
	double turn;

	if (side < choice->side)
		return;
	turn = turn_between(choice->position.segment, position->segment);

	/* Among overlapping segments any will do, as long as it is always the same. */
	if (side > choice->side || turn > 0 ||
		(turn == 0 && sorts_before(position->segment, choice->position.segment)))
		*choice = (Choice){side, *position};
}

/* Offers each way along a segment that meets the present one at the given fraction. */
static void
offer_ways(Choice *choice, const PmrPoint *present, double along, const PmrPoint *other)
{
	bool collinear = pmr_segments_are_collinear(present, other);
	double meeting = collinear ? 1 : pmr_crossing_fraction(present, other);

	if (meeting > along * SAME_PLACE || meeting * SAME_PLACE < along)
		return;
	for (int end = 0; end < 2; end++)
	{
		Position way = {{other[1 - end], other[end]}};
		int side = pmr_orientation(present[0], present[1], other[end]);

		if (collinear)
		{
			way.along = pmr_collinear_fraction(way.segment, present[1]);
			if (way.along >= 0 && way.along < 1 &&
				fabs(turn_between(present, way.segment)) < M_PI_2)
				offer(choice, 0, &way);
		}
		else if (side != 0)
		{
			way.along = pmr_crossing_fraction(way.segment, present);
			offer(choice, side, &way);
		}
	}
}

/* Goes to the next junction or end, which is *corner, and chooses the way on.  A ray is no way. */
static Choice
step(Walker *walker, const Position *from, bool is_ray, PmrPoint *corner)
{
	const PmrPoint *present = from->segment;
	Choice choice = {-2, {{present[1], present[0]}, 0}};
	double along = 1;

	CHECK_FOR_INTERRUPTS();
	look_around(walker, present);
	for (int i = 0; i < walker->nearby.count; i += 2)
	{
		const PmrPoint *other = &walker->nearby.items[i];

		if (pmr_segments_meet(present, other) && !pmr_segments_are_collinear(present, other))
		{
			double meeting = pmr_crossing_fraction(present, other);

			if (meeting > from->along * SAME_PLACE && meeting * SAME_PLACE < along)
				along = meeting;
		}
	}
	if (along < 1 && !is_ray)
		choice = (Choice){0, {{present[0], present[1]}, along}};
	for (int i = 0; i < walker->nearby.count; i += 2)
	{
		if (pmr_segments_meet(present, &walker->nearby.items[i]))
			offer_ways(&choice, present, along, &walker->nearby.items[i]);
	}
	*corner = pmr_point_along(present, along);
	return choice;
}

/* Walks until it repeats itself.  Returns true, with its eastmost point, if that was an island. */
static bool
walk(Walker *walker, Position position, PmrPoint *eastmost)
{
	PmrPoints *ring = palloc0(sizeof(PmrPoints));
	double turning = 0;
	const Visit *first;
	bool found;

	walker->walks++;
	do
	{
		PmrPoint corner;
		Choice choice = step(walker, &position, false, &corner);
		Visit *visit;

		turning +=
			choice.side == -2
				? -M_PI
				: choice.side * fabs(turn_between(position.segment, choice.position.segment));
		position = choice.position;
		first = visit = hash_search(walker->visits, &position, HASH_ENTER, &found);
		if (!found)
			*visit = (Visit){position, walker->walks, ring->count, turning};
		pmr_points_add(ring, corner);
	} while (!found);
	if (first->walk != walker->walks)
		return false;

	ring->items += first->step;
	ring->count -= first->step;
	if (turning > first->turning)
	{
		walker->shells = lappend(walker->shells, ring);
		return false;
	}
	*eastmost = ring->items[0];
	for (int i = 1; i < ring->count; i++)
		*eastmost = ring->items[i].x > eastmost->x ? ring->items[i] : *eastmost;
	return true;
}

/* Finds the shell of the face just east of a point, if it has one. */
static void
walk_outward(Walker *walker, PmrPoint origin, double length)
{
	for (bool last = false; !last && origin.x < PMR_MAX_COORDINATE;)
	{
		double reach = Min(length, PMR_MAX_COORDINATE - origin.x);
		Position ray = {{origin, {origin.x + reach, origin.y + reach * RAY_SLOPE}}, 0};
		PmrPoint hit;
		Choice choice = step(walker, &ray, true, &hit);

		if (choice.side == -2)
		{
			last = reach < length;
			length *= 4;
		}
		else
			last = !walk(walker, choice.position, &origin);
	}
}

/*
 * Lists the shells of the bounded faces that hold or touch p, each a closed ring
 * in a PmrPoints.  The scale is a guess at the distance to the nearest segment.
 */
List *
pmr_trace_shells(PmrPoint p, double scale, PmrFetchSegments fetch, void *arg)
{
	HASHCTL control = {
		.keysize = sizeof(Position), .entrysize = sizeof(Visit), .hcxt = CurrentMemoryContext};
	PmrPoint spot[2] = {p, p};
	PmrBox box = {p, p};
	double length = Max(4 * scale, Max(pmr_box_magnitude(&box) * 0x1p-20, 0x1p-40));
	Walker walker = {fetch, arg, PMR_NO_BOX, length};
	PmrPoints through = {0};

	walker.visits = hash_create("pmr face", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	look_around(&walker, spot);
	for (int i = 0; i < walker.nearby.count; i++)
	{
		PmrPoint segment[2] = {walker.nearby.items[i], walker.nearby.items[i ^ 1]};

		if (!pmr_same_point(segment[1], p) && pmr_segments_meet(spot, segment))
		{
			pmr_points_add(&through, segment[0]);
			pmr_points_add(&through, segment[1]);
		}
	}

	if (through.count == 0)
		walk_outward(&walker, p, length);
	for (int i = 0; i < through.count; i += 2)
	{
		const PmrPoint *segment = &through.items[i];
		PmrPoint eastmost;

		if (walk(&walker, (Position){{segment[0], segment[1]}, pmr_collinear_fraction(segment, p)},
				 &eastmost))
			walk_outward(&walker, eastmost, length);
	}
	hash_destroy(walker.visits);
	return walker.shells;
}
