/*
 * noding.h
 *	  Exact questions about linework that has been noded: cut so that lines meet only at their ends.
 */
#ifndef PMR_NODING_H
#define PMR_NODING_H

#include "linework/linework.h"
#include "linework/points.h"
#include "linework/region.h"

/* Whether the lines meet only at their ends.  No segment may be of zero length. */
extern bool pmr_is_noded(const PmrLinework *linework);

/* The segments, as pairs, of the lines inside a face that was made from the noded linework. */
extern PmrPoints pmr_dead_ends(const PmrLinework *linework, PmrRegion *face);

#endif
