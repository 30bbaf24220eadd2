/*
 * input.h
 *	  Reading a geometry from a user's text or bytes, by way of PostGIS.
 *
 * PostGIS's input functions crash on some bad input.  These never hand it
 * such input, and leave their argument unchanged.  Whatever is not a geometry
 * raises "invalid text representation" or "invalid binary representation".
 */
#ifndef PMR_INPUT_H
#define PMR_INPUT_H

/* The text may be WKT, hexadecimal WKB or GeoJSON; the first two may follow "SRID=n;". */
extern Datum pmr_geometry_from_text(const char *text);

/* The bytes may be WKB or EWKB.  As in PostGIS, any that follow the geometry are ignored. */
extern Datum pmr_geometry_from_binary(const char *bytes, int length);

#endif
