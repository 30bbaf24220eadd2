/*
 * arc_kernel.c
 *	  The portable kernel, the one for AVX2, and the choice between them.
 */
#include "postgres.h"

#include "sphere/arc.h"
#include "sphere/arc_kernel.h"

static double
portable_kernel(int face, const PmrVector *local, const PmrPoint *run, int nvertices, double *out)
{
	PmrPoint middle = pmr_face_middle(face);
	double least = INFINITY;

	for (int i = 0; i < nvertices - 1; i++)
	{
		out[i] = pmr_chord2(*local, pmr_nearest_on_arc(*local, pmr_unproject(middle, run[i]),
													   pmr_unproject(middle, run[i + 1])));
		least = Min(least, out[i]);
	}
	return least;
}

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>

#define HAVE_AVX2_KERNEL
#define AVX2 __attribute__((target("avx2")))
#define LANES 4

/* Four directions (u, v, 1). */
typedef struct Directions
{
	__m256d u, v;
} Directions;

/* Four vertices, from run[first] on.  Any beyond run[last] are copies of that one. */
static inline AVX2 Directions
load_directions(const PmrPoint *run, int first, int last, PmrPoint middle)
{
	__m256d even = _mm256_loadu2_m128d(&run[Min(first + 2, last)].x, &run[first].x);
	__m256d odd = _mm256_loadu2_m128d(&run[Min(first + 3, last)].x, &run[Min(first + 1, last)].x);

	return (Directions){.u = _mm256_unpacklo_pd(even, odd) - middle.x,
						.v = _mm256_unpackhi_pd(even, odd) - middle.y};
}

/* This is pmr_nearest_along(), with the operations on 0 and 1 left out. */
static inline AVX2 __m256d
nearest_along(const PmrVector *p, Directions a, Directions b)
{
	const __m256d zero = _mm256_setzero_pd();
	const __m256d one = _mm256_set1_pd(1);
	__m256d du = b.u - a.u;
	__m256d dv = b.v - a.v;
	__m256d pa = p->c[0] * a.u + p->c[1] * a.v + p->c[2];
	__m256d pd = p->c[0] * du + p->c[1] * dv;
	__m256d aa = a.u * a.u + a.v * a.v + one;
	__m256d ad = a.u * du + a.v * dv;
	__m256d denominator = pa * (du * du + dv * dv) - pd * ad;
	__m256d has_maximum = _mm256_cmp_pd(denominator, zero, _CMP_GT_OQ);
	__m256d along = _mm256_min_pd(_mm256_max_pd((pd * aa - pa * ad) / denominator, zero), one);
	__m256d pb;
	__m256d second_is_nearer;

	if (likely(_mm256_movemask_pd(has_maximum) == (1 << LANES) - 1))
		return along;
	pb = p->c[0] * b.u + p->c[1] * b.v + p->c[2];
	second_is_nearer =
		_mm256_cmp_pd(pb * _mm256_max_pd(pb, -pb) * aa,
					  pa * _mm256_max_pd(pa, -pa) * (b.u * b.u + b.v * b.v + one), _CMP_GT_OQ);
	return _mm256_blendv_pd(_mm256_and_pd(second_is_nearer, one), along, has_maximum);
}

static AVX2 double
avx2_kernel(int face, const PmrVector *local, const PmrPoint *run, int nvertices, double *out)
{
	PmrPoint middle = pmr_face_middle(face);
	__m256d least = _mm256_set1_pd(INFINITY);
	__m128d half;

	for (int i = 0; i < nvertices - 1; i += LANES)
	{
		Directions a = load_directions(run, i, nvertices - 2, middle);
		Directions b = load_directions(run + 1, i, nvertices - 2, middle);
		__m256d along = nearest_along(local, a, b);
		__m256d u = a.u + (b.u - a.u) * along;
		__m256d v = a.v + (b.v - a.v) * along;
		__m256d w = 1 / _mm256_sqrt_pd(u * u + v * v + 1);
		__m256d gaps2;

		u = local->c[0] - u * w;
		v = local->c[1] - v * w;
		w = local->c[2] - w;
		gaps2 = u * u + v * v + w * w;
		_mm256_storeu_pd(&out[i], gaps2);
		least = _mm256_min_pd(least, gaps2);
	}
	half = _mm_min_pd(_mm256_castpd256_pd128(least), _mm256_extractf128_pd(least, 1));
	return Min(half[0], half[1]);
}

#endif

PmrArcKernel pmr_arc_kernel = portable_kernel;

void
pmr_choose_arc_kernel(bool allow_vector)
{
	pmr_arc_kernel = portable_kernel;
#ifdef HAVE_AVX2_KERNEL
	if (allow_vector && __builtin_cpu_supports("avx2"))
		pmr_arc_kernel = avx2_kernel;
#endif
}
