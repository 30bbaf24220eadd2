/*
 * insert_point.h
 *	  Whether a new point is stored as a lone point.
 */
#ifndef PMR_INSERT_POINT_H
#define PMR_INSERT_POINT_H

#include "write/insert_state.h"

/*
 * Gives the row a box if it is a lone point, and its forest has shapes but no lone points;
 * see pmr_box_lone_point().  No page may be locked on entry, and none is on return.
 */
extern void pmr_fit_point_to_forest(PmrWriter *writer, PmrRow *row);

#endif
