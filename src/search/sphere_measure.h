/*
 * sphere_measure.h
 *	  What measure.h does, for geography.
 *
 * A chain's gaps are squared chords, and bounds and distances are in metres.  The index is
 * sure of a distance only for <-> from a point.  For anything else it gives a lower bound, and
 * PostGIS measures the row.
 */
#ifndef PMR_SPHERE_MEASURE_H
#define PMR_SPHERE_MEASURE_H

#include "search/measure.h"

/*
 * The query's scope must be PMR_SCOPE_SHAPE.  Unless it and all the rows have one SRID, it is
 * marked as degenerate, because a sure distance would hide the error of mixing SRIDs.
 */
extern void pmr_sphere_measurer_start(PmrMeasurer *measurer, PmrQuery *query, bool one_srid);

/* A lower bound on the distance to the q-edges of a block. */
extern double pmr_sphere_block_bound(const PmrMeasurer *measurer, const PmrBlock *block);

/* The same for all that is more than so far from a point query, in the atlas. */
extern double pmr_sphere_outside_bound(const PmrMeasurer *measurer, double clearance);

/* The same for an entry with this gap. */
extern double pmr_sphere_chain_bound(const PmrMeasurer *measurer, double gap2);

/* These have the contracts of pmr_measure_roughly() and pmr_measure_exactly(). */
extern void pmr_sphere_measure_roughly(const PmrMeasurer *measurer, PmrMeasuredChain *chain);
extern bool pmr_sphere_measure_exactly(PmrMeasurer *measurer, const PmrMeasuredChain *chain,
									   int index, double *distance);

#endif
