/*
 * atlas.h
 *	  The six faces of a cube, laid out in the plane.
 *
 * The sphere is projected from its centre onto a cube, where each arc is a straight line on
 * every face that it meets.  The faces lie in the plane of the ordinary grid, so that what
 * stores, splits, merges, loads and checks an index of geometry serves geography unchanged.
 *
 *       4 +-----------+-----------+-----------+
 *         |   +---+   |   +---+   |   +---+   |   Each face is 2 across, in the middle of a
 *         |   |-x |   |   |-y |   |   |-z |   |   block 4 across, its cell.  So a block of
 *         |   +---+   |   +---+   |   +---+   |   that size or less belongs to one face.
 *       0 +-----------+-----------+-----------+
 *         |   +---+   |   +---+   |   +---+   |   A point (u, v) from the middle of a face
 *         |   |+x |   |   |+y |   |   |+z |   |   stands for the direction (u, v, 1) in the
 *         |   +---+   |   +---+   |   +---+   |   face's own frame.
 *      -4 +-----------+-----------+-----------+
 *        -4           0           4           8
 *
 * The faces are numbered from 0 in the order +x, +y, +z, -x, -y, -z.  A face's frame has the
 * axes u, v and w, of which w points at its middle.  A vector in that frame is called local.
 * An area is a box of the plane that lies within one cell.
 *
 * A distance on a face is from 1 to 3 times the angle that it stands for.  This layout is
 * part of the format on disk.
 */
#ifndef PMR_ATLAS_H
#define PMR_ATLAS_H

#include "sphere/vector.h"

#define PMR_FACES 6
#define PMR_CELL_SIDE 4.0

/* Every coordinate's magnitude is less than 2 to this power. */
#define PMR_ATLAS_LEVEL 3

/*
 * A face's border is this far from its middle, which is about 50 m on Earth beyond the
 * cube's edge.  Lines and rings are clipped there, so the sides that clipping adds to a ring
 * are well clear of every point that belongs to the face.
 */
#define PMR_FACE_BORDER (1 + 0x1p-16)

/* A little more than the most by which the projection stretches a distance. */
#define PMR_MAX_STRETCH 3.01

/* The face that a direction passes through. */
static inline int
pmr_face_of(PmrVector v)
{
	int axis = fabs(v.c[1]) > fabs(v.c[0]);

	axis = fabs(v.c[2]) > fabs(v.c[axis]) ? 2 : axis;
	return v.c[axis] < 0 ? axis + PMR_AXES : axis;
}

/* The face whose cell holds a point of the plane.  Any point gives some face. */
static inline int
pmr_face_at(PmrPoint p)
{
	return (p.x >= 0) + (p.x >= PMR_CELL_SIDE) + (p.y >= 0 ? PMR_AXES : 0);
}

static inline PmrPoint
pmr_face_middle(int face)
{
	static const PmrPoint middles[PMR_FACES] = {{-2, -2}, {2, -2}, {6, -2},
												{-2, 2},  {2, 2},  {6, 2}};

	return middles[face];
}

/* The axes that are u, v and w in each face's frame.  Every frame is right-handed. */
static const uint8 pmr_face_axes[PMR_FACES][PMR_AXES] = {{1, 2, 0}, {2, 0, 1}, {0, 1, 2},
														 {2, 1, 0}, {0, 2, 1}, {1, 0, 2}};

/* The same vector in a face's frame. */
static inline PmrVector
pmr_into_frame(int face, const PmrVector *v)
{
	const uint8 *axes = pmr_face_axes[face];
	double w = v->c[axes[2]];

	return (PmrVector){{v->c[axes[0]], v->c[axes[1]], face < PMR_AXES ? w : -w}};
}

/* The reverse. */
static inline PmrVector
pmr_out_of_frame(int face, PmrVector local)
{
	const uint8 *axes = pmr_face_axes[face];
	PmrVector v;

	v.c[axes[0]] = local.c[0];
	v.c[axes[1]] = local.c[1];
	v.c[axes[2]] = face < PMR_AXES ? local.c[2] : -local.c[2];
	return v;
}

/* The point in the plane for a direction in a face's frame, which must be toward that face. */
static inline PmrPoint
pmr_project(int face, PmrVector local)
{
	PmrPoint middle = pmr_face_middle(face);

	return (PmrPoint){middle.x + local.c[0] / local.c[2], middle.y + local.c[1] / local.c[2]};
}

/* The reverse, given the face's middle.  The direction is not of unit length. */
static inline PmrVector
pmr_unproject(PmrPoint middle, PmrPoint p)
{
	return (PmrVector){{p.x - middle.x, p.y - middle.y, 1}};
}

/* The point of the atlas for any vector but zero. */
static inline PmrPoint
pmr_to_atlas(PmrVector v)
{
	int face = pmr_face_of(v);

	return pmr_project(face, pmr_into_frame(face, &v));
}

/* The unit vector for a point of the atlas. */
static inline PmrVector
pmr_from_atlas(PmrPoint p)
{
	int face = pmr_face_at(p);

	return pmr_out_of_frame(face, pmr_unit(pmr_unproject(pmr_face_middle(face), p)));
}

/* Clips an area to its face's border.  Returns false if nothing is left. */
static inline bool
pmr_clip_to_face(int face, PmrBox *area)
{
	PmrPoint middle = pmr_face_middle(face);

	area->min.x = Max(area->min.x, middle.x - PMR_FACE_BORDER);
	area->min.y = Max(area->min.y, middle.y - PMR_FACE_BORDER);
	area->max.x = Min(area->max.x, middle.x + PMR_FACE_BORDER);
	area->max.y = Min(area->max.y, middle.y + PMR_FACE_BORDER);
	return (area->min.x <= area->max.x) & (area->min.y <= area->max.y);
}

/* A spherical cap: the points of the sphere that are within a chord of its centre. */
typedef struct PmrCap
{
	PmrVector centre;
	double chord;
} PmrCap;

/* A cap that holds an area of one face. */
extern PmrCap pmr_area_cap(const PmrBox *area);

/* The squared chord from a unit vector, in a face's frame, to an area of that face. */
extern double pmr_face_area_gap2(int face, PmrVector local, const PmrBox *area);

/*
 * The corners of the part of a box that is on a face, as a closed ring of longitudes and
 * latitudes.  Returns false if that part has no area.
 */
extern bool pmr_area_corners(int face, const PmrBox *box, PmrPoint ring[5]);

/*
 * An area that holds the image on a face of every point of the sphere that is in the box.
 * It is PMR_NO_BOX if there is surely none.
 */
extern PmrBox pmr_face_window(int face, const PmrVectorBox *box);

/*
 * An index keeps one box of the plane for each row, in its tree of boxes.  For geography
 * that is a square, which stands for a cube in space.  The square's centre is the image of
 * the cube's, and the two have nearly the same side.  This returns a float4 square whose
 * cube holds the given box.
 */
extern PmrBox pmr_square_for(const PmrVectorBox *box);

/*
 * Half of a cube's side is this much more than half of its square's.  Rounding the square
 * outward to float4 moves its centre by less than 2^-21, and PostGIS's box of a point
 * extends 2^-24 from it.  So the float4 box around a point of the atlas is a valid square
 * for that point, just as it is a valid box on the plane.
 */
#define PMR_CUBE_SLACK 0x1p-20

/* A square at least this wide stands for all of space. */
#define PMR_BOUNDLESS_SQUARE 1.5

/*
 * The cube that a square stands for.  The result's chord is half the cube's side, and is
 * infinite for all of space.
 */
extern PmrCap pmr_square_cube(const PmrBox *square);

#endif
