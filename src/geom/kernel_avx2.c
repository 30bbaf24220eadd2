/*
 * kernel_avx2.c
 *	  The kernels for AVX2, four segments at a time.
 */
#include "postgres.h"

#include "geom/kernel.h"

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))
#define LANES 4

typedef struct Segments
{
	__m256d x, y;
	__m256d dx, dy;
	__m256d inverse_length2;
} Segments;

/* Four segments from the given one on.  Past the end of the run, its last segment repeats. */
static inline AVX2 Segments
load_segments(const PmrPoint *run, int first, int last)
{
	const PmrPoint *s0 = &run[first];
	const PmrPoint *s1 = &run[Min(first + 1, last)];
	const PmrPoint *s2 = &run[Min(first + 2, last)];
	const PmrPoint *s3 = &run[Min(first + 3, last)];
	__m256d even_start = _mm256_loadu2_m128d(&s2[0].x, &s0[0].x);
	__m256d odd_start = _mm256_loadu2_m128d(&s3[0].x, &s1[0].x);
	__m256d even_end = _mm256_loadu2_m128d(&s2[1].x, &s0[1].x);
	__m256d odd_end = _mm256_loadu2_m128d(&s3[1].x, &s1[1].x);
	Segments s;

	s.x = _mm256_unpacklo_pd(even_start, odd_start);
	s.y = _mm256_unpackhi_pd(even_start, odd_start);
	s.dx = _mm256_unpacklo_pd(even_end, odd_end) - s.x;
	s.dy = _mm256_unpackhi_pd(even_end, odd_end) - s.y;
	s.inverse_length2 = _mm256_set1_pd(1) /
						_mm256_max_pd(s.dx * s.dx + s.dy * s.dy, _mm256_set1_pd(PMR_LEAST_LENGTH2));
	return s;
}

static inline AVX2 __m256d
distances2(const Segments *s, PmrPoint p)
{
	__m256d vx = _mm256_set1_pd(p.x) - s->x;
	__m256d vy = _mm256_set1_pd(p.y) - s->y;
	__m256d along = (vx * s->dx + vy * s->dy) * s->inverse_length2;

	along = _mm256_min_pd(_mm256_max_pd(along, _mm256_setzero_pd()), _mm256_set1_pd(1));
	vx -= along * s->dx;
	vy -= along * s->dy;
	return vx * vx + vy * vy;
}

static AVX2 void
avx2_each(PmrPoint p, const PmrPoint *run, int nvertices, double *out)
{
	for (int i = 0; i < nvertices - 1; i += LANES)
	{
		Segments s = load_segments(run, i, nvertices - 2);

		_mm256_storeu_pd(&out[i], distances2(&s, p));
	}
}

static AVX2 double
avx2_least(const PmrPoint *points, int npoints, const PmrPoint *run, int nvertices)
{
	__m256d least = _mm256_set1_pd(INFINITY);
	__m128d half;

	for (int i = 0; i < nvertices - 1; i += LANES)
	{
		Segments s = load_segments(run, i, nvertices - 2);

		for (int j = 0; j < npoints; j++)
			least = _mm256_min_pd(least, distances2(&s, points[j]));
	}
	half = _mm_min_pd(_mm256_castpd256_pd128(least), _mm256_extractf128_pd(least, 1));
	return Min(half[0], half[1]);
}

bool
pmr_avx2_kernels(PmrKernels *kernels)
{
	if (!__builtin_cpu_supports("avx2"))
		return false;
	*kernels = (PmrKernels){.each = avx2_each, .least = avx2_least};
	return true;
}

#else

bool
pmr_avx2_kernels(PmrKernels *kernels)
{
	return false;
}

#endif
