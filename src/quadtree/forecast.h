/*
 * forecast.h
 *	  Predicting how much room a tree will take, from a sample of its rows.
 */
#ifndef PMR_FORECAST_H
#define PMR_FORECAST_H

#include "quadtree/entries.h"

/*
 * The bytes that a PMR quadtree's tuples would take, line pointers included.  The list has the
 * q-edges of some rows, as pmr_row_read() makes them, with each row's together.  "share" is the
 * chance that a row had of being among them.  The list is freed.
 */
extern double pmr_forecast_edges(PmrEntries *sample, double share, int threshold);

/* The same for entries that are never cut: boxes and bare rows.  The list is left as it is. */
extern double pmr_forecast_uncut(const PmrEntries *sample, double share, int threshold);

#endif
