/*
 * lines.h
 *	  The linework in a user's table or view.
 *
 * It is read with ordinary queries, so the caller's rights and row security apply,
 * and the planner finds the index.  SPI must be connected throughout.
 */
#ifndef PMR_LINES_H
#define PMR_LINES_H

#include "executor/spi.h"
#include "linework/points.h"

typedef struct PmrLines
{
	SPIPlanPtr nearest;
	SPIPlanPtr near;
	MemoryContext scratch; /* for one row */
} PmrLines;

/* Locks the relation until the transaction ends.  The column may be NULL if there is only one. */
extern void pmr_lines_open(PmrLines *lines, Oid oid, const char *column);

/* The distance to the nearest row.  Returns false if no row has one. */
extern bool pmr_lines_distance(PmrLines *lines, Datum point, double *distance);

/* Adds, as pairs, all the segments with a length in the rows within a distance of the area. */
extern void pmr_lines_near(PmrLines *lines, Datum area, double distance, PmrPoints *segments);

/* A schema's name, fit to be put into SQL. */
extern const char *pmr_quoted_schema(Oid schema);

#endif
