/*
 * sphere_query.h
 *	  A query whose argument is a geography.
 *
 * It is a PmrQuery whose test has a surface other than the plane, and whose "sphere" is the
 * struct below.  Its scope means what it does on the plane.  Under PMR_SCOPE_SHAPE, its
 * "shape" holds the first vertex of each of the figure's components, in the atlas, which is
 * what enclose.h needs to find the rows around it.
 */
#ifndef PMR_SPHERE_QUERY_H
#define PMR_SPHERE_QUERY_H

#include "postgis/geography.h"
#include "search/query.h"
#include "sphere/atlas.h"
#include "sphere/spheroid.h"

typedef struct PmrSphereQuery
{
	PmrFigure figure;
	PmrGeographyBox box;
	bool is_unread; /* the scope is a box only because the value is toasted */
	PmrSpheroid spheroid;

	/* The search distance, and what it was worked out from. */
	PmrChords chords;
	double chords_metres;
	PmrScale chords_scale;

	/* For the present search: the box to look in, and its image on each face. */
	PmrVectorBox reach;
	PmrBox windows[PMR_FACES];

	PmrFigure row; /* scratch */
} PmrSphereQuery;

/* Reads the figure of a query whose is_unread is set, and decides the scope again. */
extern void pmr_sphere_query_read(PmrQuery *query);

/* The fewest and most metres in a radian, by the query's test and SRID. */
extern PmrScale pmr_sphere_query_scale(PmrQuery *query);

/* The query's distance as chords.  It must not be NaN or negative. */
extern PmrChords pmr_sphere_query_chords(PmrQuery *query);

/* The box that GiST would search with, for rows of the query's SRID or of another. */
extern PmrVectorBox pmr_sphere_query_reach(PmrQuery *query, bool same_srid);

/* The error bound between the query and a row's points, or else its arcs. */
static inline double
pmr_sphere_query_error(const PmrSphereQuery *sphere, bool to_points)
{
	return to_points || sphere->figure.is_point ? PMR_POINT_ARC_ERROR : PMR_ARC_ARC_ERROR;
}

/* These are for recheck.h: pmr_screen(), pmr_other_srid_gap() and pmr_true_distance(). */
extern bool pmr_sphere_screen(PmrQuery *query, Datum geography);
extern double pmr_sphere_box_gap(PmrQuery *query, Datum geography);
extern double pmr_sphere_true_distance(PmrSphereQuery *sphere, Datum geography);

#endif
