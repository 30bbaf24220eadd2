/*
 * face.c
 *	  The face walk.
 *
 * A walk keeps a face on its left.  It follows a segment to the next junction and
 * there turns as far left as it can; at a dead end it turns back.  It ends when it
 * repeats a position, having gone once round one boundary of the face.  If its turns
 * add up to a full turn left, that boundary is the face's shell.  If they make a full
 * turn right, it is an island in the face.
 *
 * The first boundary is found by a ray running east from the point.  After an
 * island, a new ray starts at the island's eastmost vertex, so it cannot hit that
 * island again.  Each ray starts farther east than the last, until one finds the
 * shell, or finds nothing because the face is unbounded.
 *
 *		+-------------<-------------+
 *		|            +-->--+        |
 *		|            |     +- - - ->+  2. the shell: anticlockwise
 *		v   p - - - >+     |        |
 *		|            +--<--+        ^
 *		|      1. an island:   |    |
 *		|         clockwise   ^|v   |
 *		+------------->--------+----+
 *		                  a dead end: up one side, down the other
 *
 * A point that is on the linework may touch several faces.  Then a walk starts on
 * each side of every stretch of segment next to it.
 *
 * The walk is exact (see junction.h), so it always closes, and finds the true faces
 * of the segments as they are stored.  Only the shells' corners are rounded, and
 * those serve only to choose the segments that are returned.
 */
#include "postgres.h"

#include "utils/hsearch.h"

#include "geom/kernel.h"
#include "linework/face.h"
#include "linework/junction.h"

/*
 * A point is on a segment if it is this close, as a share of the segment's magnitude
 * M.  The share is of M, and not of the point's own coordinates, because a point that
 * was computed from the segment has errors of that size even at the origin.
 *
 * Interpolation, as in ST_LineInterpolatePoint and ST_ClosestPoint, rounds a
 * difference and a product of up to 2M and a sum of up to M.  That is 5 * 2^-53 M on
 * each axis, and 7.1 * 2^-53 M in all.  A crossing that is solved in doubles has such
 * an error divided by the sine of the angle.  512 * 2^-53 allows for angles down to
 * about a degree, and is a quarter of a micrometre in UTM coordinates.
 */
#define ON_SEGMENT_TOLERANCE 0x1p-44

/*
 * The first window's margin is FIRST_MARGIN times the distance to the nearest segment, and
 * at least LEAST_FIRST_MARGIN times the point's magnitude.  These affect only the speed.
 */
#define FIRST_MARGIN 4
#define LEAST_FIRST_MARGIN 0x1p-20

/* A ray is followed in pieces, each this many times as long as the last. */
#define RAY_GROWTH 4

/*
 * A walk records its first few positions, and then one in so many.  That is enough
 * to notice a repeat, since a walk that has repeated one position repeats them all.
 */
#define FIRST_RECORDED 4
#define RECORD_INTERVAL 64

/* The first size of the hash table of those. */
#define FIRST_VISITS 64

/* A recorded position. */
typedef struct Visit
{
	PmrPosition position;
	int walk;		/* which walk came here first */
	int step;		/* how many steps it had taken */
	double turning; /* and how far it had turned left, in radians */
} Visit;

typedef struct Walker
{
	PmrWindow window;
	double ray_length; /* of its first piece */
	HTAB *visits;
	int walks;
	List *shells;  /* of PmrPoints */
	PmrBox walked; /* around every segment that a walk has followed */
} Walker;

/*
 * The angle turned at a junction, positive to the left.  Its sign is exact, and its
 * rounding is far too small to make one full turn look like the opposite one.
 */
static double
angle_turned(const PmrPoint *from, const PmrJunction *junction)
{
	const PmrPoint *to = junction->way_on.segment;
	double ux = from[1].x - from[0].x;
	double uy = from[1].y - from[0].y;
	double vx = to[1].x - to[0].x;
	double vy = to[1].y - to[0].y;
	double angle = atan2(fabs(ux * vy - uy * vx), ux * vx + uy * vy);

	return junction->turn == PMR_TURN_LEFT ? angle : -angle;
}

/*
 * Walks round one boundary.  A shell is added to the list.  For an island, returns
 * true and sets *eastmost.  If an earlier walk has been there, does neither.
 *
 * Where segments overlap, one place has several positions, so the walk may never
 * come back to the very one that it began at.  The boundary is the part between
 * two visits to one position.
 */
static bool
walk_boundary(Walker *walker, PmrPosition position, PmrPoint *eastmost)
{
	PmrPoints corners = {0};
	PmrPoints *shell;
	double turning = 0;
	Visit *visit;
	bool repeated;

	walker->walks++;
	*eastmost = position.segment[0];
	do
	{
		PmrJunction junction = pmr_next_junction(&walker->window, &position);
		bool record = corners.count < FIRST_RECORDED || corners.count % RECORD_INTERVAL == 0;

		for (int end = 0; end < 2; end++)
		{
			pmr_box_add_point(&walker->walked, position.segment[end]);
			if (position.segment[end].x > eastmost->x)
				*eastmost = position.segment[end];
		}
		turning += angle_turned(position.segment, &junction);
		visit = hash_search(walker->visits, &junction.way_on, record ? HASH_ENTER : HASH_FIND,
							&repeated);
		if (record && !repeated)
			*visit = (Visit){.position = junction.way_on,
							 .walk = walker->walks,
							 .step = corners.count,
							 .turning = turning};
		pmr_points_add(&corners,
					   pmr_regular_point(pmr_crossing_point(position.segment, &junction.crossing)));
		position = junction.way_on;
	} while (!repeated);

	/* Either an earlier walk has been here, or this one has turned right, round an island. */
	if (visit->walk != walker->walks || turning < visit->turning)
	{
		pfree(corners.items);
		return visit->walk == walker->walks;
	}
	shell = palloc(sizeof(PmrPoints));
	*shell =
		(PmrPoints){.items = &corners.items[visit->step], .count = corners.count - visit->step};
	shell->items[0] = shell->items[shell->count - 1];
	walker->shells = lappend(walker->shells, shell);
	return false;
}

/*
 * Finds the shell, if there is one, of the face just east of a point.  The ray is extended
 * piece by piece until it hits a boundary.  If that is an island, the ray starts again from
 * the island's eastmost vertex.
 */
static void
walk_outward(Walker *walker, PmrPoint origin)
{
	double length = walker->ray_length;

	while (origin.x < PMR_MAX_COORDINATE)
	{
		PmrPoint ray[2] = {origin, pmr_regular_point((PmrPoint){origin.x + length, origin.y})};
		PmrJunction hit = {.turn = PMR_TURN_BACK};

		/* The length may be lost in rounding, if an island has led far from the origin. */
		if (ray[1].x > origin.x)
			hit = pmr_first_hit(&walker->window, ray);
		if (hit.turn == PMR_TURN_BACK)
		{
			origin = ray[1];
			length *= RAY_GROWTH;
		}
		else if (walk_boundary(walker, hit.way_on, &origin))
			length = walker->ray_length;
		else
			return;
	}
}

/*
 * Finds the shells of the faces on the left of a segment, where it passes through the box.
 * Other segments may cross it there, so a walk starts from each stretch between junctions.
 */
static void
walk_from_segment(Walker *walker, const PmrPoint *segment, const PmrBox *box)
{
	bool east = segment[0].x < segment[1].x;
	bool north = segment[0].y < segment[1].y;
	PmrPoint entry = {east ? box->min.x : box->max.x, north ? box->min.y : box->max.y};
	PmrPoint exit = {east ? box->max.x : box->min.x, north ? box->max.y : box->min.y};
	PmrPosition position = pmr_position_at(segment, pmr_regular_point(entry));
	PmrPosition last = pmr_position_at(segment, pmr_regular_point(exit));
	PmrCrossing from = pmr_crossing(segment, position.line);
	PmrCrossing to = pmr_crossing(segment, last.line);

	while (pmr_compare_crossings(segment, &from, &to) < 0)
	{
		PmrPoint eastmost;

		from = pmr_next_junction(&walker->window, &position).crossing;
		if (walk_boundary(walker, position, &eastmost))
			walk_outward(walker, eastmost);
		memcpy(position.line, from.line, sizeof(position.line));
	}
}

/*
 * If p is on a segment, or would be welded to an end of one, returns how far from p
 * the faces along that segment may be after welding and noding.  Otherwise 0.
 */
static double
touching_radius(const PmrWindow *window, PmrPoint p)
{
	double weld_radius = pmr_weld_radius(&window->welder, &(PmrBox){p, p});
	PmrBox same_vertex = pmr_box_expand(&(PmrBox){p, p}, weld_radius / 2);
	double radius = 0;

	for (int i = 0; i < window->segments.count; i += 2)
	{
		const PmrPoint *segment = &window->segments.items[i];
		PmrBox box = pmr_box_of(segment, 2);
		double tolerance = pmr_box_magnitude(&box) * ON_SEGMENT_TOLERANCE;

		if (pmr_segment_distance2(p, segment[0], segment[1]) <= tolerance * tolerance ||
			pmr_box_holds(&same_vertex, segment[0]) || pmr_box_holds(&same_vertex, segment[1]))
			radius = Max(radius, pmr_weld_radius(&window->welder, &box));
	}
	return radius;
}

/* Finds the shells of all the faces within a radius of p, in which there is some segment. */
static void
walk_around(Walker *walker, PmrPoint p, double radius)
{
	PmrWindow *window = &walker->window;
	PmrBox box = pmr_box_expand(&(PmrBox){p, p}, radius);
	PmrPoints near = {0};

	while (!pmr_box_contains(&window->box, &box))
		pmr_window_move(window, &box);
	for (int i = 0; i < window->segments.count; i += 2)
	{
		const PmrPoint *segment = &window->segments.items[i];

		if (pmr_exact_distance(p, segment[0], segment[1]) <= radius)
		{
			pmr_points_add_segment(&near, segment[0], segment[1]);
			pmr_points_add_segment(&near, segment[1], segment[0]);
		}
	}
	for (int i = 0; i < near.count; i += 2)
		walk_from_segment(walker, &near.items[i], &box);
}

PmrFaceLines
pmr_find_face_lines(PmrLineSource source, PmrPoint p, double distance)
{
	HASHCTL control = {
		.keysize = sizeof(PmrPosition), .entrysize = sizeof(Visit), .hcxt = CurrentMemoryContext};
	double magnitude = Max(pmr_box_magnitude(&(PmrBox){p, p}), 1);
	Walker walker = {.ray_length = Max(FIRST_MARGIN * distance, LEAST_FIRST_MARGIN * magnitude),
					 .visits = hash_create("pmr face", FIRST_VISITS, &control,
										   HASH_ELEM | HASH_BLOBS | HASH_CONTEXT),
					 .walked = PMR_NO_BOX};
	PmrFaceLines found = {0};

	Assert(pmr_is_regular(p.x) && pmr_is_regular(p.y) && distance >= 0);
	pmr_window_open(&walker.window, source, p, walker.ray_length);
	found.radius = touching_radius(&walker.window, p);

	/* A face that is a weld radius farther off may yet be moved to within the radius. */
	if (found.radius > 0)
		walk_around(&walker, p, 2 * found.radius);
	else
		walk_outward(&walker, p);
	hash_destroy(walker.visits);

	/*
	 * Collect what is within a weld radius of the shells.  That is far more than the rounding of
	 * a corner, and takes in any segment that only a bridge joins to a shell.
	 */
	if (walker.shells != NIL)
		found.segments = pmr_window_collect(&walker.window, walker.shells,
											pmr_weld_radius(&walker.window.welder, &walker.walked));
	return found;
}
