/*
 * sphere_test.h
 *	  Whether a part of the sphere, or an entry's run, is within a distance of a figure.
 *
 * "Yes" and "no" hold for PostGIS too, by the error bounds of sphere/spheroid.h.
 */
#ifndef PMR_SPHERE_TEST_H
#define PMR_SPHERE_TEST_H

#include "quadtree/entries.h"
#include "sphere/atlas.h"
#include "sphere/figure.h"
#include "sphere/spheroid.h"

typedef enum PmrReach
{
	PMR_REACH_NO,	  /* it is beyond the distance */
	PMR_REACH_MAYBE,  /* it is too near the limit to tell, or only part of it is within */
	PMR_REACH_INSIDE, /* it is inside a polygon, and clear of its rings */
	PMR_REACH_YES	  /* it is within the distance */
} PmrReach;

/* A figure, with its tree unless it is a point, and a distance from it. */
typedef struct PmrSphereRadius
{
	const PmrFigure *figure;
	PmrChords chords;
} PmrSphereRadius;

/* What holds for everything in the cap, allowing for this error bound on chords. */
extern PmrReach pmr_cap_within(const PmrSphereRadius *radius, PmrCap cap, double error);

/* The same for a point of the atlas, which has these degrees. */
extern PmrReach pmr_point_within(const PmrSphereRadius *radius, PmrPoint p, PmrPoint degrees);

/* What holds for the nearest part of a run in the atlas, whose arcs end at these degrees. */
extern PmrReach pmr_arcs_within(const PmrSphereRadius *radius, const PmrPoint *run,
								const PmrPoint *degrees, int nvertices);

/*
 * The error bound between a point and an arc of the atlas at about the given chord from it.
 * A length on the atlas, along either axis, is at most PMR_MAX_STRETCH times the arc's.
 */
static inline double
pmr_point_arc_error(PmrVector p, const PmrPoint *arc, double chord)
{
	double width = fabs(arc[1].x - arc[0].x);
	double height = fabs(arc[1].y - arc[0].y);
	double length = Max(width, height) * (1 / PMR_MAX_STRETCH);
	double polar = chord + PMR_POLAR_CHORD;

	if (length <= PMR_ARC_END_ERROR / PMR_POINT_ARC_ERROR || 2 - 2 * fabs(p.c[2]) <= polar * polar)
		return PMR_POINT_ARC_ERROR;
	return PMR_ARC_END_ERROR / length + PMR_LEAST_ERROR;
}

#endif
