/*
 * radius.c
 *	  Refusing distances that make no sense.
 */
#include "postgres.h"

#include "geom/radius.h"

void
pmr_check_distance(double distance)
{
	if (!(distance >= 0))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("distance must not be negative or NaN"),
				errdetail("The distance is %g.", distance),
				errhint("Pass zero or more, in the units of the SRID. Infinity is allowed."));
}
