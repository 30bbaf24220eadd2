/*
 * shape_read.h
 *	  Making a shape from a PostGIS geometry.
 */
#ifndef PMR_SHAPE_READ_H
#define PMR_SHAPE_READ_H

#include "geom/shape.h"
#include "postgis/serialized.h"

/*
 * Replaces the contents of an initialised shape.  The datum may be toasted, and
 * the shape keeps no pointer into it.
 */
extern void pmr_shape_read(PmrShape *shape, Datum geometry);

#endif
