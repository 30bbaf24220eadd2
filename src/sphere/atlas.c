/*
 * atlas.c
 *	  Areas of a face, and the parts of the sphere that they stand for.
 */
#include "postgres.h"

#include "sphere/arc.h"
#include "sphere/atlas.h"

/*
 * The least w of a unit vector within a face's border.  It is reached at a corner, and there
 * is 1 / sqrt(1 + 2 PMR_FACE_BORDER^2), or 0.57734.
 */
#define LEAST_W 0.577

/* Covers the roundings in a projection, each of which is less than 2^-50. */
#define PROJECTION_ERROR 0x1p-46

/*
 * The cap's chord is half the area's diagonal, scaled down to the sphere.  Projecting onto
 * the sphere divides every length by at least the area's distance from the sphere's centre.
 */
PmrCap
pmr_area_cap(const PmrBox *area)
{
	PmrPoint centre = pmr_box_centre(area);
	PmrPoint middle = pmr_face_middle(pmr_face_at(centre));
	double width = area->max.x - area->min.x;
	double height = area->max.y - area->min.y;
	double shrink2 = 1 + pmr_box_gap2(area, &(PmrBox){middle, middle});

	return (PmrCap){.centre = pmr_from_atlas(centre),
					.chord =
						sqrt((width * width + height * height) / shrink2) / 2 + PROJECTION_ERROR};
}

/* The lesser of a squared chord and the one from p to the arc from a to b. */
static pg_attribute_always_inline double
least_with_arc(double least, PmrVector p, PmrVector a, PmrVector b)
{
	double gap2 = pmr_chord2(p, pmr_nearest_on_arc(p, a, b));

	return Min(least, gap2);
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

	if (local.c[0] < south_west.c[0] * local.c[2])
		least = least_with_arc(least, local, south_west, north_west);
	if (local.c[0] > north_east.c[0] * local.c[2])
		least = least_with_arc(least, local, south_east, north_east);
	if (local.c[1] < south_west.c[1] * local.c[2])
		least = least_with_arc(least, local, south_west, south_east);
	if (local.c[1] > north_east.c[1] * local.c[2])
		least = least_with_arc(least, local, north_west, north_east);
	return isinf(least) ? 0 : least;
}

/*
 * A corner on the date line or at a pole has more than one longitude.  It gets the one on
 * the side of the area's centre.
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

/*
 * A local vector (x, y, w) is drawn at (x / w, y / w) from the face's middle.  Each quotient
 * is greatest and least at the ends of the ranges of its two terms.  Within the border, w is
 * also between LEAST_W and 1.
 */
PmrBox
pmr_face_window(int face, const PmrVectorBox *box)
{
	PmrVector low = pmr_into_frame(face, &box->min);
	PmrVector high = pmr_into_frame(face, &box->max);
	double least_w = Min(low.c[2], high.c[2]);
	double most_w = Max(low.c[2], high.c[2]);
	PmrPoint middle = pmr_face_middle(face);
	double most_scale;
	double least_scale;
	PmrBox window;

	if (most_w < LEAST_W)
		return PMR_NO_BOX;
	most_scale = 1 / Max(least_w, LEAST_W);
	least_scale = 1 / Min(most_w, 1);
	window = (PmrBox){{middle.x + low.c[0] * (low.c[0] < 0 ? most_scale : least_scale),
					   middle.y + low.c[1] * (low.c[1] < 0 ? most_scale : least_scale)},
					  {middle.x + high.c[0] * (high.c[0] > 0 ? most_scale : least_scale),
					   middle.y + high.c[1] * (high.c[1] > 0 ? most_scale : least_scale)}};
	window = pmr_box_expand(&window, PROJECTION_ERROR);
	return pmr_clip_to_face(face, &window) ? window : PMR_NO_BOX;
}

/*
 * The cube is centred on the sphere, in the direction of the box's middle, and is just large
 * enough to hold the box.
 */
PmrBox
pmr_square_for(const PmrVectorBox *box)
{
	PmrVector sum = pmr_sum(box->min, box->max);
	PmrPoint centre = pmr_face_middle(0);
	double half = PMR_BOUNDLESS_SQUARE / 2;
	PmrBox square;

	/*
	 * If the box's middle is within 1/4 of the sphere's centre, it gives no useful direction,
	 * and the square stands for all of space.
	 */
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

	return (PmrCap){.centre = pmr_from_atlas(pmr_box_centre(square)),
					.chord = side < PMR_BOUNDLESS_SQUARE ? side / 2 + PMR_CUBE_SLACK : INFINITY};
}
