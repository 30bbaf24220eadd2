/*
 * linework.h
 *	  A geometry as numbered segments, in the order of ST_DumpSegments.
 *
 * Unlike a shape, it keeps the path of each line and ring, and its Z and M.  It
 * points into the detoasted value.  A segment's place is its position in its line,
 * from 0, and "along" is a fraction of the segment's length.
 */
#ifndef PMR_LINEWORK_H
#define PMR_LINEWORK_H

#include "postgis/shape_read.h"

/* Which segments an invalid polygon has.  A valid geometry has the same either way. */
typedef enum PmrReading
{
	/* As a shape and the index have it: see shape.h.  There are no paths, nor Z and M. */
	PMR_READ_AS_SHAPE,

	/* As ST_DumpSegments has it: an open ring stays open, and every hole counts. */
	PMR_READ_AS_STORED
} PmrReading;

/* A line or ring of at least one segment. */
typedef struct PmrLine
{
	PmrSequence sequence; /* as stored */
	PmrPoint *vertices;
	int nvertices;
	int segments_before; /* in earlier lines */
	int depth;			 /* the length of the path */
	int32 *path;		 /* without the segment's own place */

	/* These have an item for each vertex.  They are made when first needed, in this context. */
	MemoryContext context;
	double *lengths;   /* from the start */
	int *first_repeat; /* the first and last of the consecutive vertices at its point */
	int *last_repeat;
} PmrLine;

typedef struct PmrLinework
{
	PmrHeader header;
	int nlines;
	int nsegments;
	PmrLine *lines;
} PmrLinework;

/* Allocates in the current memory context.  A curve or an irregular coordinate is an error. */
extern void pmr_linework_read(PmrLinework *linework, Datum geometry, PmrReading reading);

/* Raises the same errors for a shape.  Returns false if it is empty. */
extern bool pmr_require_regular(const PmrShape *shape);

/* How far along the whole line a point of one segment is, from 0 to 1. */
extern double pmr_line_fraction(PmrLine *line, int place, double along);

/*
 * The nearest vertex at a different point, forward if step is 1 and backward if it
 * is -1, going round if the line is closed.  NULL if there is none.
 */
extern const PmrPoint *pmr_line_neighbour(PmrLine *line, int vertex, int step);

/* Appends a point of one segment, with Z and M if it has them.  Needs PMR_READ_AS_STORED. */
extern void pmr_line_write_vertex(const PmrLine *line, int place, double along, StringInfo out);

#endif
