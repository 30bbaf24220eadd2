/*
 * sample.h
 *	  Estimating from an index's own boxes how many pairs a join will look at.
 *
 * PostGIS's statistics know neither the distance nor how rows cluster within a cell of their
 * histogram, and can be out by a factor of a thousand.  The estimates here are usually within
 * a factor of three, and read a few chains for each row sampled.  The random numbers have a
 * fixed seed, so the same indexes always give the same estimate.
 */
#ifndef PMR_SAMPLE_H
#define PMR_SAMPLE_H

#include "storage/read.h"

/*
 * For an average row of the first index, how many boxes of the second lie within the distance of
 * its box, from a sample of about so many rows.  With as_points, each sampled row is taken to be
 * a point at the centre of its box.
 */
extern double pmr_sample_neighbours(PmrReadState *first, PmrReadState *second, double distance,
									bool as_points, int rows);

#endif
