/*
 * points.c
 *	  Enlarging an array of points.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "linework/points.h"

#define FIRST_CAPACITY 64

/* As many as one geometry can hold. */
#define MAX_CAPACITY ((int) (MaxAllocSize / sizeof(PmrPoint)))

void
pmr_points_enlarge(PmrPoints *points)
{
	int capacity = Min(Max(2 * points->capacity, FIRST_CAPACITY), MAX_CAPACITY);
	Size size = capacity * sizeof(PmrPoint);

	if (capacity == points->capacity)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("there are too many segments in and around the face"),
				errdetail("They need more than 1 GB."),
				errhint("Pass a view with fewer lines, or simplify them with ST_Simplify."));
	points->items = points->items ? repalloc(points->items, size) : palloc(size);
	points->capacity = capacity;
}
