/*
 * atlas.c
 *	  Areas of a face, and the parts of the sphere that they stand for.
 */
#include "postgres.h"

#include "sphere/arc.h"
#include "sphere/atlas.h"

/* The least that a unit vector's w can be, where a face is drawn: just under 1 / sqrt(3). */
#define LEAST_W 0.577

/* Covers the roundings in a projection, each of which is less than 2^-50. */
#define PROJECTION_ERROR 0x1p-46

/*
 * From the face inward to the sphere, the projection shrinks every length by at least the
 * least distance of the area from the centre.
 */
PmrCap
pmr_area_cap(const PmrBox *area)
{
	PmrPoint centre = {(area->min.x + area->max.x) / 2, (area->min.y + area->max.y) / 2};
	PmrPoint middle = pmr_face_middle(pmr_face_at(centre));
	double width = area->max.x - area->min.x;
	double height = area->max.y - area->min.y;
	double shrink2 = 1 + pmr_box_gap2(area, &(PmrBox){middle, middle});

	return (PmrCap){pmr_from_atlas(centre),
					sqrt((width * width + height * height) / shrink2) / 2 + PROJECTION_ERROR};
}

/*
 * The area is convex on the sphere.  So if the vector is not in it, its nearest point is on
 * a side whose great circle the vector is outside of.
 */
double
pmr_face_area_gap2(int face, PmrVector local, const PmrBox *area)
{
	PmrPoint middle = pmr_face_middle(face);
	PmrVector south_west = pmr_unproject(middle, area->min);
	PmrVector north_east = pmr_unproject(middle, area->max);
	PmrVector south_east = {{north_east.c[0], south_west.c[1], 1}};
	PmrVector north_west = {{south_west.c[0], north_east.c[1], 1}};
	double least = INFINITY;

#define MEASURE_SIDE(is_outside, a, b) \
	do \
	{ \
		double gap2 = (is_outside) ? pmr_chord2(local, pmr_nearest_on_arc(local, a, b)) : least; \
\
		least = Min(least, gap2); \
	} while (0)

	MEASURE_SIDE(local.c[0] < south_west.c[0] * local.c[2], south_west, north_west);
	MEASURE_SIDE(local.c[0] > north_east.c[0] * local.c[2], south_east, north_east);
	MEASURE_SIDE(local.c[1] < south_west.c[1] * local.c[2], south_west, south_east);
	MEASURE_SIDE(local.c[1] > north_east.c[1] * local.c[2], north_west, north_east);
	return isinf(least) ? 0 : least;
}

/* A corner on the date line, or at a pole, takes its longitude from the side that the area is on.
 */
bool
pmr_area_corners(int face, const PmrBox *box, PmrPoint ring[5])
{
	PmrPoint middle = pmr_face_middle(face);
	PmrBox area = {{Max(box->min.x, middle.x - 1), Max(box->min.y, middle.y - 1)},
				   {Min(box->max.x, middle.x + 1), Min(box->max.y, middle.y + 1)}};
	double longitude;

	if (area.min.x >= area.max.x || area.min.y >= area.max.y)
		return false;
	longitude = pmr_vector_to_degrees(pmr_area_cap(&area).centre).x;
	pmr_box_outline(&area, ring);
	for (int i = 0; i < 5; i++)
	{
		ring[i] = pmr_vector_to_degrees(pmr_from_atlas(ring[i]));
		if (fabs(ring[i].y) == 90)
			ring[i].x = longitude;
		else if (fabs(ring[i].x) == 180)
			ring[i].x = copysign(180, longitude);
	}
	return true;
}

/* u is the first coordinate over w, so its range follows from theirs; and likewise v. */
PmrBox
pmr_face_window(int face, const PmrVectorBox *box)
{
	PmrVector low = pmr_into_frame(face, &box->min);
	PmrVector high = pmr_into_frame(face, &box->max);
	double near = Min(low.c[2], high.c[2]);
	double far = Max(low.c[2], high.c[2]);
	PmrPoint middle = pmr_face_middle(face);
	PmrBox window;

	if (far < LEAST_W)
		return PMR_NO_BOX;
	near = 1 / Max(near, LEAST_W);
	far = 1 / Min(far, 1);
	window = (PmrBox){{middle.x + low.c[0] * (low.c[0] < 0 ? near : far),
					   middle.y + low.c[1] * (low.c[1] < 0 ? near : far)},
					  {middle.x + high.c[0] * (high.c[0] > 0 ? near : far),
					   middle.y + high.c[1] * (high.c[1] > 0 ? near : far)}};
	window = pmr_box_expand(&window, PROJECTION_ERROR);
	return pmr_clip_to_face(face, &window) ? window : PMR_NO_BOX;
}

PmrBox
pmr_square_for(const PmrVectorBox *box)
{
	PmrVector sum = pmr_sum(box->min, box->max);
	PmrPoint centre = pmr_face_middle(0);
	double half = PMR_BOUNDLESS_SQUARE / 2;
	PmrBox square;

	/* A box that has its middle nearer than this to the sphere's is too large for a cube. */
	if (pmr_dot(sum, sum) > 0.25)
	{
		PmrVector v = pmr_unit(sum);
		double needed = 0;

		for (int i = 0; i < PMR_AXES; i++)
			needed = Max(needed, Max(box->max.c[i] - v.c[i], v.c[i] - box->min.c[i]));
		centre = pmr_to_atlas(v);
		half = Min(half, needed);
	}
	square = pmr_box_expand(&(PmrBox){centre, centre}, half);
	return pmr_box_to_float4(&square);
}

PmrCap
pmr_square_cube(const PmrBox *square)
{
	double side = pmr_box_extent(square);

	return (PmrCap){pmr_from_atlas((PmrPoint){(square->min.x + square->max.x) / 2,
											  (square->min.y + square->max.y) / 2}),
					side < PMR_BOUNDLESS_SQUARE ? side / 2 + PMR_CUBE_SLACK : INFINITY};
}
