/*
 * weld.h
 *	  Treating vertices that differ only by noise as one.
 *
 * Lines that once shared a vertex often end a few floats apart after they have
 * been reprojected, and a face would leak through the gap.
 */
#ifndef PMR_WELD_H
#define PMR_WELD_H

#include "linework/points.h"

/*
 * Vertices are welded if they are this close on each axis, as a share of their
 * magnitude.  It is the power of two nearest to 1e-12, the share at which GEOS
 * starts to snap when it cannot node lines as they are.
 */
#define PMR_WELD_TOLERANCE 0x1p-40

typedef struct PmrWelder
{
	double least_magnitude;
	struct cells_hash *cells;
	int64 nanchors;
} PmrWelder;

/*
 * Allocates in the current memory context, now and later.  A vertex next to the
 * origin has the noise of the larger numbers that it was computed from, so none is
 * taken to be smaller than least_magnitude, which must be positive.
 */
extern void pmr_welder_init(PmrWelder *welder, double least_magnitude);

/* The earlier vertex that p is welded to, or else p.  A point always gets the same answer. */
extern PmrPoint pmr_weld(PmrWelder *welder, PmrPoint p);

/* Welds the ends of segments, given as pairs.  Segments that met before still do. */
extern PmrPoints pmr_weld_segments(PmrWelder *welder, const PmrPoints *segments);

/*
 * How far welding can move anything in the box, with room to spare for rounding:
 * the tolerance on both axes makes 1.42 times it, and this is twice.
 */
static inline double
pmr_weld_radius(const PmrWelder *welder, const PmrBox *box)
{
	return 2 * PMR_WELD_TOLERANCE * Max(pmr_box_magnitude(box), welder->least_magnitude);
}

#endif
