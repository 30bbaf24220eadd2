/*
 * kernel.c
 *	  The portable kernels, and the choice among implementations.
 */
#include "postgres.h"

#include "geom/kernel.h"

static void
portable_each(PmrPoint p, const PmrPoint *run, int nvertices, double *out)
{
	for (int i = 0; i < nvertices - 1; i++)
		out[i] = pmr_segment_distance2(p, run[i], run[i + 1]);
}

static double
portable_least(const PmrPoint *points, int npoints, const PmrPoint *run, int nvertices)
{
	double least = INFINITY;

	for (int i = 0; i < nvertices - 1; i++)
	{
		for (int j = 0; j < npoints; j++)
		{
			double distance2 = pmr_segment_distance2(points[j], run[i], run[i + 1]);

			least = Min(least, distance2);
		}
	}
	return least;
}

PmrKernels pmr_kernels = {.each = portable_each, .least = portable_least};

void
pmr_choose_kernels(bool allow_vector)
{
	if (!allow_vector || !pmr_avx2_kernels(&pmr_kernels))
		pmr_kernels = (PmrKernels){.each = portable_each, .least = portable_least};
}
