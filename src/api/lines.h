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
#include "linework/face.h"
#include "linework/weld.h"

typedef struct PmrLines
{
	SPIPlanPtr nearest;
	SPIPlanPtr near;
	MemoryContext scratch;
	PmrWelder welder; /* for the caller to initialise */
} PmrLines;

extern void pmr_lines_open(PmrLines *lines, Oid oid, const char *column);
extern bool pmr_lines_distance(PmrLines *lines, Datum point, double *distance);
extern void pmr_lines_near(PmrLines *lines, Datum area, double distance, PmrPoints *segments);
extern const char *pmr_quoted_schema(Oid schema);

#endif
