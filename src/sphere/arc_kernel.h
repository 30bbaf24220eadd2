/*
 * arc_kernel.h
 *	  Squared chords from a point to a run of arcs on one face, many at a time.
 *
 * The run is in the atlas's coordinates, as an index stores it, so nothing is converted
 * first.  As on the plane, every implementation gives the same bits.
 */
#ifndef PMR_ARC_KERNEL_H
#define PMR_ARC_KERNEL_H

#include "geom/kernel.h"
#include "sphere/atlas.h"

/*
 * Sets out[i] to the squared chord from a unit vector, given in the face's frame, to the
 * run's arc i, and returns the least of them.  The run has at least two vertices.  The array
 * needs room for PMR_KERNEL_OVERRUN items beyond the last arc's.
 */
typedef double (*PmrArcKernel)(int face, const PmrVector *local, const PmrPoint *run, int nvertices,
							   double *out);

extern PmrArcKernel pmr_arc_kernel;

/* Sets pmr_arc_kernel to the fastest that is allowed and that this processor can run. */
extern void pmr_choose_arc_kernel(bool allow_vector);

#endif
