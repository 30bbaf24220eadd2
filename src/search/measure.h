/*
 * measure.h
 *	  The distance from a query to the entries of a chain: roughly for all, and then
 *	  exactly for the few that a nearest search gets to.
 */
#ifndef PMR_MEASURE_H
#define PMR_MEASURE_H

#include "geom/area.h"
#include "postgis/postgis.h"
#include "search/query.h"
#include "sphere/figure.h"

/* A chain, with the approximate squared distances from the query to its entries. */
typedef struct PmrMeasuredChain
{
	PmrEntries entries;
	double *entry_gaps2;   /* approximate lower bounds; infinite once an entry is dealt with */
	double *segment_gaps2; /* for a point query, by the segment's first vertex */
	int nearest;		   /* the entry that the search has queued it under */
	int capacity;		   /* of each array */
} PmrMeasuredChain;

/* In place of an entry's kind: no segment's distance is remembered. */
#define PMR_NO_LAST_SEGMENT 0

typedef struct PmrMeasurer
{
	const PmrQuery *query;
	double magnitude; /* bounds every coordinate of the query and the forest */
	double max_error; /* between an approximate distance and the arbiter's */

	/* For geography, which sphere_measure.h measures.  The figure is NULL for geometry. */
	const PmrFigure *figure;
	double least_scale; /* the fewest metres in a radian */

	/* The segment last measured.  Neighbouring blocks share segments, and real maps repeat them. */
	PmrPoint last_segment[2];
	int last_kind; /* of its entry */
	double last_distance;

	PmrCallSite postgis;
	MemoryContext scratch;		 /* for what PostGIS leaves behind */
	StringInfoData point;		 /* the query, serialized for PostGIS; empty until it is needed */
	StringInfoData run_geometry; /* the same for the segments being measured */
} PmrMeasurer;

/* Its storage comes from the memory context that is current now. */
extern void pmr_measurer_init(PmrMeasurer *measurer);

/* Prepares to measure a forest's entries.  The query's scope must be PMR_SCOPE_SHAPE. */
extern void pmr_measurer_start(PmrMeasurer *measurer, const PmrQuery *query,
							   const PmrForest *forest);

/* Fills in the gaps of a chain whose entries have been read.  A cover's is infinite. */
extern void pmr_measure_roughly(PmrMeasurer *measurer, PmrMeasuredChain *chain);

/*
 * For an entry whose gap is finite.  Returns true with the arbiter's distance to it, or false
 * with a lower bound, if the row itself must be measured.
 */
extern bool pmr_measure_exactly(PmrMeasurer *measurer, const PmrMeasuredChain *chain, int index,
								double *distance);

/* Calls one of PostGIS's distances, which must always be the same one for a measurer. */
extern double pmr_measure_by_postgis(PmrMeasurer *measurer, PmrFunction function, Datum a, Datum b);

/* Makes room in a chain's two arrays, for the entries that it has. */
extern void pmr_reserve_gaps(PmrMeasuredChain *chain);

/*
 * A lower bound on the squared distance from a query to an area.  The gap between their boxes
 * is good enough if the query is small beside the area, or beside that gap.
 */
static inline double
pmr_rough_gap2(const PmrShape *shape, const PmrBox *area)
{
	double gap2 = pmr_box_gap2(&shape->box, area);
	double extent = pmr_box_extent(&shape->box);

	if (extent * extent <= gap2 || extent <= pmr_box_extent(area))
		return gap2;
	return pmr_area_gap2(shape, area);
}

/* No more than the arbiter's distance to anything at about this squared distance. */
static inline double
pmr_lower_bound(const PmrMeasurer *measurer, double gap2)
{
	double bound = pmr_least_distance(sqrt(gap2), measurer->max_error);

	return Max(bound, 0);
}

#endif
