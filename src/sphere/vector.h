/*
 * vector.h
 *	  Points on the sphere as vectors from its centre, and boxes around them.
 *
 * The sphere has radius 1.  A distance is a chord: the length of the straight line between
 * two unit vectors.  It grows with the angle between them, so comparing squared chords
 * compares distances, and needs no trigonometry.
 */
#ifndef PMR_VECTOR_H
#define PMR_VECTOR_H

#include "geom/box.h"

#define PMR_AXES 3

/* Axis 0 points to longitude 0 on the equator, axis 1 to 90 degrees east, and axis 2 north. */
typedef struct PmrVector
{
	double c[PMR_AXES];
} PmrVector;

typedef struct PmrVectorBox
{
	PmrVector min;
	PmrVector max;
} PmrVectorBox;

/* Contains nothing, and leaves any box that it is added to unchanged. */
#define PMR_NO_VECTOR_BOX \
	((PmrVectorBox){{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}})

/* The box around the sphere. */
#define PMR_WHOLE_SPHERE ((PmrVectorBox){{{-1, -1, -1}}, {{1, 1, 1}}})

/* Whether a longitude (x) and a latitude (y) are in range. */
static inline bool
pmr_is_on_globe(PmrPoint degrees)
{
	return fabs(degrees.x) <= 180 && fabs(degrees.y) <= 90;
}

/*
 * The unit vector for a longitude and latitude that are in range.  It has the same bits on
 * every machine.  All the ways of writing a pole, or a point on the date line, give equal
 * vectors.
 */
extern PmrVector pmr_vector_from_degrees(PmrPoint degrees);

/*
 * The longitude and latitude of any vector but zero.  This uses the C library, so never
 * store it.
 */
extern PmrPoint pmr_vector_to_degrees(PmrVector v);

static inline double
pmr_dot(PmrVector a, PmrVector b)
{
	return a.c[0] * b.c[0] + a.c[1] * b.c[1] + a.c[2] * b.c[2];
}

static inline PmrVector
pmr_cross(PmrVector a, PmrVector b)
{
	return (PmrVector){{a.c[1] * b.c[2] - a.c[2] * b.c[1], a.c[2] * b.c[0] - a.c[0] * b.c[2],
						a.c[0] * b.c[1] - a.c[1] * b.c[0]}};
}

static inline PmrVector
pmr_scale(PmrVector a, double factor)
{
	return (PmrVector){{a.c[0] * factor, a.c[1] * factor, a.c[2] * factor}};
}

static inline PmrVector
pmr_sum(PmrVector a, PmrVector b)
{
	return (PmrVector){{a.c[0] + b.c[0], a.c[1] + b.c[1], a.c[2] + b.c[2]}};
}

static inline PmrVector
pmr_difference(PmrVector a, PmrVector b)
{
	return (PmrVector){{a.c[0] - b.c[0], a.c[1] - b.c[1], a.c[2] - b.c[2]}};
}

/* The vector must not be zero. */
static inline PmrVector
pmr_unit(PmrVector a)
{
	return pmr_scale(a, 1 / sqrt(pmr_dot(a, a)));
}

/* The squared chord between two unit vectors. */
static inline double
pmr_chord2(PmrVector a, PmrVector b)
{
	PmrVector d = pmr_difference(a, b);

	return pmr_dot(d, d);
}

/* The angle between two unit vectors.  Unlike a chord, it is accurate for antipodes too. */
static inline double
pmr_angle_between(PmrVector a, PmrVector b)
{
	PmrVector sum = pmr_sum(a, b);

	return 2 * atan2(sqrt(pmr_chord2(a, b)), sqrt(pmr_dot(sum, sum)));
}

/* Widens the box to hold the other. */
static inline void
pmr_vector_box_add(PmrVectorBox *box, const PmrVectorBox *other)
{
	for (int i = 0; i < PMR_AXES; i++)
	{
		box->min.c[i] = Min(box->min.c[i], other->min.c[i]);
		box->max.c[i] = Max(box->max.c[i], other->max.c[i]);
	}
}

static inline PmrVectorBox
pmr_vector_box_expand(const PmrVectorBox *box, double margin)
{
	PmrVector all = {{margin, margin, margin}};

	return (PmrVectorBox){pmr_difference(box->min, all), pmr_sum(box->max, all)};
}

static inline PmrVectorBox
pmr_cube_around(PmrVector centre, double half_side)
{
	return pmr_vector_box_expand(&(PmrVectorBox){centre, centre}, half_side);
}

static inline bool
pmr_vector_boxes_overlap(const PmrVectorBox *a, const PmrVectorBox *b)
{
	bool overlap = true;

	for (int i = 0; i < PMR_AXES; i++)
		overlap &= (a->min.c[i] <= b->max.c[i]) & (b->min.c[i] <= a->max.c[i]);
	return overlap;
}

static inline bool
pmr_vector_box_contains(const PmrVectorBox *outer, const PmrVectorBox *inner)
{
	bool contains = true;

	for (int i = 0; i < PMR_AXES; i++)
		contains &= (outer->min.c[i] <= inner->min.c[i]) & (inner->max.c[i] <= outer->max.c[i]);
	return contains;
}

/* The square of the least distance between two boxes. */
static inline double
pmr_vector_box_gap2(const PmrVectorBox *a, const PmrVectorBox *b)
{
	double sum = 0;

	for (int i = 0; i < PMR_AXES; i++)
	{
		double gap = Max(a->min.c[i], b->min.c[i]) - Min(a->max.c[i], b->max.c[i]);

		gap += fabs(gap); /* twice its positive part */
		sum += gap * gap;
	}
	return sum * 0.25;
}

#endif
