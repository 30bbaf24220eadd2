/*
 * box.h
 *	  Points and axis-parallel boxes.
 *
 * Comparisons here are exact, and are joined with & rather than &&, to avoid unpredictable
 * branches.  Distances are rounded, by less than the error bound in radius.h.
 */
#ifndef PMR_BOX_H
#define PMR_BOX_H

#include <math.h>

typedef struct PmrPoint
{
	double x;
	double y;
} PmrPoint;

/* Closed on every side. */
typedef struct PmrBox
{
	PmrPoint min;
	PmrPoint max;
} PmrBox;

/* Contains nothing, and leaves any box that it is added to unchanged. */
#define PMR_NO_BOX ((PmrBox){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})

static inline bool
pmr_same_point(PmrPoint a, PmrPoint b)
{
	return a.x == b.x && a.y == b.y;
}

/* Exact at both ends. */
static inline double
pmr_interpolate(double from, double to, double fraction)
{
	return fraction == 0 ? from : fraction == 1 ? to : from + (to - from) * fraction;
}

/* A heading clockwise from north, from 0 up to but not including 2 pi, as ST_Azimuth has it. */
static inline double
pmr_azimuth(double eastward, double northward)
{
	double angle = atan2(eastward, northward);

	if (angle >= 0)
		return angle;
	return angle + 2 * M_PI < 2 * M_PI ? angle + 2 * M_PI : 0;
}

static inline PmrPoint
pmr_point_along(const PmrPoint *segment, double fraction)
{
	return (PmrPoint){pmr_interpolate(segment[0].x, segment[1].x, fraction),
					  pmr_interpolate(segment[0].y, segment[1].y, fraction)};
}

static inline bool
pmr_box_has_nan(const PmrBox *box)
{
	return isnan(box->min.x) || isnan(box->min.y) || isnan(box->max.x) || isnan(box->max.y);
}

static inline void
pmr_box_add_point(PmrBox *box, PmrPoint p)
{
	box->min.x = Min(box->min.x, p.x);
	box->min.y = Min(box->min.y, p.y);
	box->max.x = Max(box->max.x, p.x);
	box->max.y = Max(box->max.y, p.y);
}

static inline void
pmr_box_add_box(PmrBox *box, const PmrBox *other)
{
	box->min.x = Min(box->min.x, other->min.x);
	box->min.y = Min(box->min.y, other->min.y);
	box->max.x = Max(box->max.x, other->max.x);
	box->max.y = Max(box->max.y, other->max.y);
}

static inline PmrBox
pmr_box_of(const PmrPoint *points, int count)
{
	PmrBox box = PMR_NO_BOX;

	if (count == 0)
		return box;

	/* Most runs have at most three vertices, and so need no loop of unpredictable length. */
	box = (PmrBox){points[0], points[0]};
	pmr_box_add_point(&box, points[count / 2]);
	pmr_box_add_point(&box, points[count - 1]);
	for (int i = 1; count > 3 && i < count - 1; i++)
		pmr_box_add_point(&box, points[i]);
	return box;
}

/* A closed ring, anticlockwise. */
static inline void
pmr_box_outline(const PmrBox *box, PmrPoint ring[5])
{
	ring[0] = ring[4] = box->min;
	ring[1] = (PmrPoint){box->max.x, box->min.y};
	ring[2] = box->max;
	ring[3] = (PmrPoint){box->min.x, box->max.y};
}

static inline PmrBox
pmr_box_expand(const PmrBox *box, double margin)
{
	return (PmrBox){{box->min.x - margin, box->min.y - margin},
					{box->max.x + margin, box->max.y + margin}};
}

static inline bool
pmr_boxes_overlap(const PmrBox *a, const PmrBox *b)
{
	return (a->min.x <= b->max.x) & (b->min.x <= a->max.x) & (a->min.y <= b->max.y) &
		   (b->min.y <= a->max.y);
}

static inline bool
pmr_box_contains(const PmrBox *outer, const PmrBox *inner)
{
	return (outer->min.x <= inner->min.x) & (inner->max.x <= outer->max.x) &
		   (outer->min.y <= inner->min.y) & (inner->max.y <= outer->max.y);
}

static inline bool
pmr_box_holds(const PmrBox *box, PmrPoint p)
{
	return (box->min.x <= p.x) & (p.x <= box->max.x) & (box->min.y <= p.y) & (p.y <= box->max.y);
}

static inline PmrPoint
pmr_box_centre(const PmrBox *box)
{
	return (PmrPoint){(box->min.x + box->max.x) / 2, (box->min.y + box->max.y) / 2};
}

/* The longer side. */
static inline double
pmr_box_extent(const PmrBox *box)
{
	double width = box->max.x - box->min.x;
	double height = box->max.y - box->min.y;

	return Max(width, height);
}

/* The largest absolute value of a coordinate. */
static inline double
pmr_box_magnitude(const PmrBox *box)
{
	double x = Max(-box->min.x, box->max.x);
	double y = Max(-box->min.y, box->max.y);

	return Max(x, y);
}

static inline double
pmr_boxes_magnitude(const PmrBox *a, const PmrBox *b)
{
	double first = pmr_box_magnitude(a);
	double second = pmr_box_magnitude(b);

	return Max(first, second);
}

/* The square of the least distance between two boxes. */
static inline double
pmr_box_gap2(const PmrBox *a, const PmrBox *b)
{
	double dx = Max(a->min.x, b->min.x) - Min(a->max.x, b->max.x);
	double dy = Max(a->min.y, b->min.y) - Min(a->max.y, b->max.y);

	/* Twice the positive part, without a branch. */
	dx += fabs(dx);
	dy += fabs(dy);
	return (dx * dx + dy * dy) * 0.25;
}

/* The greatest float4 that is at most the value. */
static inline double
pmr_float4_below(double value)
{
	union
	{
		float value;
		int32 bits;
	} rounded = {.value = (float) value};

	/* Step down if that rounded up.  It is as likely as not, so this is done with no branch. */
	rounded.bits -= (rounded.value > value) * (rounded.bits < 0 ? -1 : 1);
	return rounded.value;
}

/* The smallest float4 box around a box, which is what PostGIS's box operators compare. */
static inline PmrBox
pmr_box_to_float4(const PmrBox *box)
{
	return (PmrBox){{pmr_float4_below(box->min.x), pmr_float4_below(box->min.y)},
					{-pmr_float4_below(-box->max.x), -pmr_float4_below(-box->max.y)}};
}

#endif
