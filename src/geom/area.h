/*
 * area.h
 *	  How near a regular shape comes to an area: a solid box, such as a block.
 */
#ifndef PMR_AREA_H
#define PMR_AREA_H

#include "geom/mindist.h"

/*
 * PMR_YES if every point of the area is within the radius of the shape, and PMR_NO if
 * none is.  PMR_MAYBE promises nothing, even under PMR_BY_EXACT.
 */
extern PmrVerdict pmr_area_within(const PmrShape *shape, const PmrBox *area,
								  const PmrRadius *radius);

/*
 * A lower bound on the squared distance from the shape to the area.  Its root may be too
 * high by pmr_max_error(PMR_BY_EXACT), for the magnitude of the shape and the area.
 */
extern double pmr_area_gap2(const PmrShape *shape, const PmrBox *area);

#endif
