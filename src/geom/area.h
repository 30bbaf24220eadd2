/*
 * area.h
 *	  How near a regular shape comes to an area: a solid box, such as a block.
 */
#ifndef PMR_AREA_H
#define PMR_AREA_H

#include "geom/mindist.h"

extern PmrVerdict pmr_area_within(const PmrShape *shape, const PmrBox *area,
								  const PmrRadius *radius);
extern double pmr_area_gap2(const PmrShape *shape, const PmrBox *area);

#endif
