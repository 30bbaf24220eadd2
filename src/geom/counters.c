/*
 * counters.c
 *	  This backend's counters.
 */
#include "postgres.h"

#include "geom/counters.h"

PmrCounters pmr_work;
