/*
 * vector.c
 *	  Between degrees and vectors.
 *
 * What an index stores must not change with the C library, or pmr_check would find fault
 * with it after an upgrade.  So the sines and cosines here are our own.
 */
#include "postgres.h"

#include "sphere/vector.h"

#define RADIANS_PER_DEGREE (M_PI / 180)

/*
 * The cosine (x) and sine (y) of an angle from -180 to 180 degrees.  Taking off the nearest
 * multiple of 90 is exact, and leaves at most 0.79 radians.  The terms that the two Taylor
 * series leave out then come to less than 2^-58.
 */
static inline PmrPoint
point_on_circle(double degrees)
{
	/* Rounds to nearest.  A cast rounds toward zero, so the number is first made positive. */
	int quarters = (int) (degrees * (1.0 / 90) + 2.5) - 2;
	double x = (degrees - 90 * quarters) * RADIANS_PER_DEGREE;
	double x2 = x * x;
	double sine = 1 / 355687428096000.0;  /* 1 / 17! */
	double cosine = 1 / 20922789888000.0; /* 1 / 16! */

	/* The series' other coefficients, +-1 / n!, highest first: the sine's and the cosine's. */
	static const double terms[][2] = {{-1 / 1307674368000.0, -1 / 87178291200.0},
									  {1 / 6227020800.0, 1 / 479001600.0},
									  {-1 / 39916800.0, -1 / 3628800.0},
									  {1 / 362880.0, 1 / 40320.0},
									  {-1 / 5040.0, -1 / 720.0},
									  {1 / 120.0, 1 / 24.0},
									  {-1 / 6.0, -1 / 2.0}};

	for (int i = 0; i < lengthof(terms); i++)
	{
		sine = sine * x2 + terms[i][0];
		cosine = cosine * x2 + terms[i][1];
	}
	sine = x + x * x2 * sine;
	cosine = 1 + x2 * cosine;

	switch (quarters & 3)
	{
		case 0:
			return (PmrPoint){cosine, sine};
		case 1:
			return (PmrPoint){-sine, cosine};
		case 2:
			return (PmrPoint){-cosine, -sine};
		default:
			return (PmrPoint){sine, -cosine};
	}
}

PmrVector
pmr_vector_from_degrees(PmrPoint degrees)
{
	PmrPoint longitude = point_on_circle(degrees.x);
	PmrPoint latitude = point_on_circle(degrees.y);

	return (PmrVector){{latitude.x * longitude.x, latitude.x * longitude.y, latitude.y}};
}

PmrPoint
pmr_vector_to_degrees(PmrVector v)
{
	/* Adding zero turns a negative zero into a positive one. */
	return (PmrPoint){atan2(v.c[1] + 0.0, v.c[0] + 0.0) / RADIANS_PER_DEGREE,
					  atan2(v.c[2] + 0.0, hypot(v.c[0], v.c[1])) / RADIANS_PER_DEGREE};
}
