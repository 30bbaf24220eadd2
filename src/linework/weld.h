/*
 * weld.h
 *	  Treating vertices that differ only by noise as one.
 *
 * Lines that once shared a vertex often end a few floats apart after they have
 * been reprojected, and a face would leak through the gap.  The tolerance is
 * about that of the snapping which GEOS falls back on when it nodes such lines.
 */
#ifndef PMR_WELD_H
#define PMR_WELD_H

#include "geom/box.h"
#include "utils/hsearch.h"

typedef struct PmrWelder
{
	double tolerance; /* on each axis */
	HTAB *cells;
} PmrWelder;

extern void pmr_welder_init(PmrWelder *welder, PmrPoint first);
extern PmrPoint pmr_weld(PmrWelder *welder, PmrPoint p);

#endif
