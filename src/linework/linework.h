/*
 * linework.h
 *	  A geometry as numbered segments, in the order of ST_DumpSegments.
 *
 * Unlike a shape, it keeps each line and ring just as it is stored, with its path
 * and its Z and M.  It points into the detoasted value.
 */
#ifndef PMR_LINEWORK_H
#define PMR_LINEWORK_H

#include "postgis/shape_read.h"

/* A line or ring of at least one segment. */
typedef struct PmrLine
{
	PmrSequence sequence;
	PmrPoint *vertices;
	int segments_before;
	int depth;
	int32 *path;	 /* without the segment's own place */
	double *lengths; /* from the start to each vertex; NULL until needed */
} PmrLine;

typedef struct PmrLinework
{
	PmrHeader header;
	int nlines;
	int nsegments;
	PmrLine *lines;
} PmrLinework;

extern void pmr_linework_read(PmrLinework *linework, Datum geometry, bool with_paths);
extern bool pmr_require_regular(const PmrShape *shape);
extern double pmr_line_fraction(PmrLine *line, int place, double along);
extern void pmr_line_write_vertex(const PmrLine *line, int place, double along, StringInfo out);

#endif
