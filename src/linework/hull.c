/*
 * hull.c
 *	  Making a convex hull, cutting its corners, and separating it from a segment.
 */
#include "postgres.h"

#include "geom/kernel.h"
#include "geom/radius.h"
#include "linework/hull.h"
#include "linework/points.h"

#define ST_SORT sort_points
#define ST_ELEMENT_TYPE PmrPoint
#define ST_COMPARE(a, b) pmr_compare_points(*(a), *(b))
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* Andrew's monotone chain: the lower side, and then the upper.  Returns the number of corners. */
static int
find_corners(PmrPoint *points, int count, PmrPoint *corners)
{
	int found = 0;

	sort_points(points, count);
	for (int upper = 0; upper < 2; upper++)
	{
		int first = found;

		for (int i = 0; i < count; i++)
		{
			PmrPoint p = points[upper ? count - 1 - i : i];

			while (found >= first + 2 &&
				   pmr_orientation(corners[found - 2], corners[found - 1], p) <= 0)
				found--;
			corners[found++] = p;
		}
		found--; /* the other side begins with this one */
	}
	return Max(found, 1);
}

/*
 * Cuts off the shallowest corner until few enough are left.  An edge's error is
 * how far from it the corners that it replaced can be: the depth of the latest,
 * plus the larger error of the two edges that met there.  A depth is computed from
 * differences of the points, so it is rounded in proportion to their extent.
 */
void
pmr_hull_of_points(PmrHull *hull, PmrPoint *points, int count)
{
	PmrPoint corners[2 * PMR_HULL_MAX_POINTS];
	double errors[PMR_HULL_MAX_POINTS] = {0}; /* of the edge that begins at each corner */
	PmrBox box = pmr_box_of(points, count);
	double rounding = pmr_max_error(PMR_BY_EXACT, pmr_box_extent(&box));

	Assert(count >= 1 && count <= PMR_HULL_MAX_POINTS);
	hull->max_error = 0;
	for (count = find_corners(points, count, corners); count > PMR_HULL_CORNERS; count--)
	{
		double least2 = INFINITY;
		int cut = 1;

		for (int i = 1; i < count; i++)
		{
			double depth2 =
				pmr_segment_distance2(corners[i], corners[i - 1], corners[(i + 1) % count]);

			if (depth2 < least2)
			{
				least2 = depth2;
				cut = i;
			}
		}
		errors[cut - 1] = Max(errors[cut - 1], errors[cut]) + sqrt(least2) + rounding;
		hull->max_error = Max(hull->max_error, errors[cut - 1]);
		memmove(&corners[cut], &corners[cut + 1], (count - cut - 1) * sizeof(PmrPoint));
		memmove(&errors[cut], &errors[cut + 1], (count - cut - 1) * sizeof(double));
	}
	hull->count = count;
	memcpy(hull->corners, corners, count * sizeof(PmrPoint));
}

void
pmr_hull_of_hulls(PmrHull *hull, const PmrHull *a, const PmrHull *b)
{
	PmrPoint points[PMR_HULL_MAX_POINTS];

	memcpy(points, a->corners, a->count * sizeof(PmrPoint));
	memcpy(points + a->count, b->corners, b->count * sizeof(PmrPoint));
	pmr_hull_of_points(hull, points, a->count + b->count);
	hull->max_error += Max(a->max_error, b->max_error);
}

/*
 * Projected onto any axis, two things are no farther apart than they really are.
 * Two axes are tried: from the segment toward the centre, which suits a hull that
 * is far away, and perpendicular to the segment, which suits one that lies alongside.
 *
 * A projection carries three roundings, and the gap four more, on lengths below 3M,
 * where M is as in radius.h.  Any axis gives a true bound, so its own error does no harm.
 */
double
pmr_hull_gap(const PmrHull *hull, PmrPoint centre, const PmrPoint *segment)
{
	double dx = segment[1].x - segment[0].x;
	double dy = segment[1].y - segment[0].y;
	double length2 = Max(dx * dx + dy * dy, PMR_LEAST_LENGTH2);
	PmrPoint axis = {centre.x - segment[0].x, centre.y - segment[0].y};
	double foot = (axis.x * dx + axis.y * dy) / length2;
	double ahead = INFINITY;
	double left = INFINITY;
	double right = INFINITY;
	double aside;

	foot = Min(Max(foot, 0), 1);
	axis = (PmrPoint){axis.x - foot * dx, axis.y - foot * dy};
	for (int i = 0; i < hull->count; i++)
	{
		double x = hull->corners[i].x - segment[0].x;
		double y = hull->corners[i].y - segment[0].y;
		double along = x * axis.x + y * axis.y;
		double across = dx * y - dy * x;

		ahead = Min(ahead, along);
		left = Min(left, across);
		right = Min(right, -across);
	}
	ahead -= Max(dx * axis.x + dy * axis.y, 0);
	ahead /= sqrt(Max(axis.x * axis.x + axis.y * axis.y, PMR_LEAST_LENGTH2));
	aside = Max(left, right) / sqrt(length2);
	return Max(ahead, aside) - hull->max_error;
}
