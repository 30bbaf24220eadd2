/*
 * geography.h
 *	  PostGIS's geography values: their figures, their boxes, and their spheroids.
 */
#ifndef PMR_GEOGRAPHY_H
#define PMR_GEOGRAPHY_H

#include "postgis/serialized.h"
#include "sphere/figure.h"

/* PostGIS rounds a box outward to float4, by at most 2^-24.  This allows for our rounding too. */
#define PMR_BOX_ROUNDING 0x1.01p-24

/* The box in space that && compares, and GiST indexes. */
typedef struct PmrGeographyBox
{
	int32 srid;
	bool is_empty;	  /* then there is no box */
	bool is_present;  /* the value stores one */
	PmrVectorBox box; /* holds the part of PostGIS's that is in PMR_WHOLE_SPHERE, which is all that
						 matters */
	double slack;	  /* the most by which a side of that may be farther in; it may be infinite */
} PmrGeographyBox;

/* Takes the stored box without reading the rest of the value.  Returns false if there is none. */
extern bool pmr_geography_peek_box(Datum geography, PmrGeographyBox *box);

/*
 * Replaces the contents of an initialised figure, and gives the value's box.  The datum may
 * be toasted, and the figure keeps no pointer into it.
 */
extern void pmr_figure_read(PmrFigure *figure, Datum geography, PmrGeographyBox *box);

/* The spheroid of an SRID, in metres.  The mean radius is the one that <-> goes by. */
typedef struct PmrSpheroid
{
	int32 srid;
	double equatorial_radius;
	double polar_radius;
	double mean_radius;
} PmrSpheroid;

/* The slow path of the next. */
extern void pmr_measure_spheroid(PmrSpheroid *spheroid, int32 srid);

/* Makes it that of the SRID, unless it is already. */
static inline void
pmr_use_spheroid(PmrSpheroid *spheroid, int32 srid)
{
	if (unlikely(spheroid->srid != srid || spheroid->mean_radius == 0))
		pmr_measure_spheroid(spheroid, srid);
}

/*
 * Writes a point, or a line of so many vertices, for PostGIS to measure its distance to a
 * point.  That needs no true box, so to save PostGIS making one it has the whole sphere's.
 */
extern Datum pmr_write_for_measuring(StringInfo out, int32 srid, const PmrPoint *degrees,
									 int count);

#endif
