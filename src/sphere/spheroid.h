/*
 * spheroid.h
 *	  From metres to chords and back, and how far PostGIS may be from the truth.
 *
 * PostGIS finds the closest points of two geographies on a sphere, on which it reads their
 * longitudes and latitudes as they are.  It then gives the angle between them times the mean
 * radius, or else the length of the geodesic between them on the spheroid.  The index knows
 * only the angle, and so for the spheroid only a range of lengths.
 *
 * The error bounds are angles in radians.  They hold for chords too, since a chord never
 * changes faster than its angle.  Below, u is 2^-53.  pmr's own arithmetic, from degrees to
 * a chord on a face, errs by less than 2^-45, and every bound leaves room for that.
 */
#ifndef PMR_SPHEROID_H
#define PMR_SPHEROID_H

#include <math.h>

/*
 * From a point to an arc.  PostGIS drops a perpendicular to the arc's circle, and tests its
 * foot by comparing the cosines of two angles from the arc's middle.  Rounding and its own
 * allowance can move their difference by 10 u.  For an arc of length L, a foot that is
 * within min(sqrt(20 u), 20 u / L) of an end may therefore be misjudged: at most 4.7e-8.
 * It takes the foot's latitude from a sine, which at a pole loses up to sqrt(4 u), or
 * 2.1e-8.  This bound is 1.2e-7, or 76 cm on Earth.
 */
#define PMR_POINT_ARC_ERROR 0x1p-23

/*
 * A tighter bound holds for an arc that is not short, away from the poles:
 *
 *     PMR_ARC_END_ERROR / L + PMR_LEAST_ERROR
 *
 * The first term is 64 u / L, and covers the 20 u / L above.  The second, 6 mm on Earth, is
 * the least error that we ever allow for.  It covers the loss in the latitude, which is at
 * most 2 u / 2^-10 for a point that is PMR_POLAR_CHORD or more from both poles.
 */
#define PMR_ARC_END_ERROR 0x1p-47
#define PMR_LEAST_ERROR 0x1p-30
#define PMR_POLAR_CHORD 0x1p-10

/*
 * Between two arcs.  PostGIS takes their circles to be one if the cosine of the angle between
 * those is within 5e-14 of 1, and may then put arcs that are 3.2e-7 apart at distance 0.  This
 * bound is 4.8e-7, or 3 m on Earth.
 */
#define PMR_ARC_ARC_ERROR 0x1p-21

/* ST_Distance rounds to 1e-8 m, or in some builds to 1e-7 m. */
#define PMR_METRE_ROUNDING 1e-7

/* Longer than any chord. */
#define PMR_BEYOND_ANTIPODE 3.0

/* The range of lengths, in metres, that PostGIS may give for an angle of one radian. */
typedef struct PmrScale
{
	double least;
	double most;
} PmrScale;

/*
 * The scale of a spheroid with equatorial radius a and polar radius b.
 *
 * A step on a spheroid is longer than its image on the unit sphere by a factor between the
 * least and the greatest radius of curvature.  So is a shortest path.  Those radii are
 * b^2 / a and a^2 / b, and the mean radius is between them.
 */
static inline PmrScale
pmr_spheroid_scale(double a, double b)
{
	return (PmrScale){.least = Min(b * b / a, a * a / b), .most = Max(b * b / a, a * a / b)};
}

/*
 * The chord for an angle.  A negative angle gives a value below every chord, and one of 180
 * degrees or more gives a value above every chord.
 */
static inline double
pmr_chord_of_angle(double angle)
{
	return angle < 0 ? -1 : angle < M_PI ? 2 * sin(angle / 2) : PMR_BEYOND_ANTIPODE;
}

/*
 * A lower bound on the angle for a chord, which is 2 asin(chord / 2).  For a short chord c
 * it is three terms of the series.  The next is 5 c^7 / 7168, so they fall short by less
 * than 1e-9.
 */
static inline double
pmr_least_angle(double chord)
{
	double chord2 = chord * chord;

	if (likely(chord < 0.125))
		return chord * (1 + chord2 * (1.0 / 24 + chord2 * (3.0 / 640)));
	return 2 * asin(Min(chord / 2, 1));
}

/* A search distance as two chords, to which an error bound is yet to be applied. */
typedef struct PmrChords
{
	double sure;  /* at or below this is within */
	double limit; /* above this is not */
} PmrChords;

/*
 * Converts a distance in metres, allowing for the range of the scale and for ST_Distance's
 * rounding.
 */
static inline PmrChords
pmr_chords_for(double metres, PmrScale scale)
{
	return (PmrChords){.sure = pmr_chord_of_angle((metres - PMR_METRE_ROUNDING) / scale.most),
					   .limit = pmr_chord_of_angle((metres + PMR_METRE_ROUNDING) / scale.least)};
}

#endif
