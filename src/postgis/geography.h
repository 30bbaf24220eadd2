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
	bool is_empty;	 /* then there is no box */
	bool is_present; /* the value stores one */

	/*
	 * This box holds PostGIS's, once that is clipped to PMR_WHOLE_SPHERE.  Each of its sides is
	 * at most "slack" outside PostGIS's.  The slack may be infinite.
	 */
	PmrVectorBox box;
	double slack;
} PmrGeographyBox;

/* Takes the stored box without reading the rest of the value.  Returns false if there is none. */
extern bool pmr_geography_peek_box(Datum geography, PmrGeographyBox *box);

/*
 * Replaces the contents of an initialised figure, and gives the value's box.  The datum may
 * be toasted, and the figure keeps no pointer into it.
 */
extern void pmr_figure_read(PmrFigure *figure, Datum geography, PmrGeographyBox *box);

/* The spheroid of an SRID, in metres.  <-> uses the mean radius.  All zeros means none yet. */
typedef struct PmrSpheroid
{
	int32 srid;
	double equatorial_radius;
	double polar_radius;
	double mean_radius;
} PmrSpheroid;

/* Asks PostGIS for the SRID's spheroid.  This is slow, so use pmr_use_spheroid(). */
extern void pmr_measure_spheroid(PmrSpheroid *spheroid, int32 srid);

/* Makes *spheroid that of the SRID, unless it is already. */
static inline void
pmr_use_spheroid(PmrSpheroid *spheroid, int32 srid)
{
	if (unlikely(spheroid->srid != srid || spheroid->mean_radius == 0))
		pmr_measure_spheroid(spheroid, srid);
}

/*
 * Writes a geography into an initialised buffer: a point if count is 1, and otherwise a
 * line.  It is fit only for PostGIS to measure its distance to a point.  That needs no true
 * box, so the value has the whole sphere's, which saves PostGIS from working one out.
 */
extern Datum pmr_write_for_measuring(StringInfo out, int32 srid, const PmrPoint *degrees,
									 int count);

#endif
