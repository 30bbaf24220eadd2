/*
 * kernel.h
 *	  Approximate distances from points to runs of segments, many at a time.
 *
 * A run is an array of at least two vertices, and a point is a run of two equal
 * ones.  Every implementation does the same operations in the same order, and
 * so gives the same bits.  The results serve only to prune: radius.h bounds
 * their error, and exact.h decides the close cases.
 */
#ifndef PMR_KERNEL_H
#define PMR_KERNEL_H

#include "geom/box.h"

/* Avoids dividing by zero.  Any other squared length is at least 2^-504; see exact.h. */
#define PMR_LEAST_LENGTH2 0x1p-600

/* each() stores four results at a time, and so may write this many beyond the last. */
#define PMR_KERNEL_OVERRUN 3

typedef struct PmrKernels
{
	/* Sets out[i] to the squared distance from p to the run's segment i. */
	void (*each)(PmrPoint p, const PmrPoint *run, int nvertices, double *out);

	/* The least squared distance from any of the points to the run. */
	double (*least)(const PmrPoint *points, int npoints, const PmrPoint *run, int nvertices);
} PmrKernels;

extern PmrKernels pmr_kernels;

/* Sets pmr_kernels to the fastest that are allowed and that this processor can run. */
extern void pmr_choose_kernels(bool allow_vector);

/* Returns false, and changes nothing, if this processor lacks AVX2. */
extern bool pmr_avx2_kernels(PmrKernels *kernels);

/* What the kernels compute for one segment. */
static inline double
pmr_segment_distance2(PmrPoint p, PmrPoint a, PmrPoint b)
{
	double ux = b.x - a.x;
	double uy = b.y - a.y;
	double vx = p.x - a.x;
	double vy = p.y - a.y;
	double length2 = ux * ux + uy * uy;
	double along = (vx * ux + vy * uy) * (1 / Max(length2, PMR_LEAST_LENGTH2));

	along = Max(along, 0);
	along = Min(along, 1);
	vx -= along * ux;
	vy -= along * uy;
	return vx * vx + vy * vy;
}

#endif
