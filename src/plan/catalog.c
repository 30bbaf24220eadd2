/*
 * catalog.c
 *	  Looking up the extension's types and functions.
 */
#include "postgres.h"

#include "catalog/pg_type.h"

#include "plan/catalog.h"
#include "postgis/extension.h"
#include "postgis/postgis.h"

static Oid
find_function(Oid schema, const char *name, Oid first, Oid second, Oid third)
{
	Oid types[3] = {first, second, third};

	return pmr_find_member("pmr", schema, name, OidIsValid(third) ? 3 : 2, types);
}

const PmrCatalog *
pmr_catalog(void)
{
	static PmrCatalog known;
	static uint64 known_version = 0;
	uint64 version = pmr_functions_version();
	Oid schema;
	Oid geometry;

	if (known_version == version)
		return &known;
	schema = pmr_extension_schema("pmr");
	geometry = pmr_geometry_type();
	known.buffer_type = pmr_find_type(schema, "pmr_buffer");
	known.probe_type = pmr_find_type(schema, "pmr_probe");
	known.condition_type = pmr_find_type(schema, "pmr_condition");
	known.geography_condition_type = pmr_find_type(schema, "pmr_geography_condition");
	known.mindist = find_function(schema, "pmr_mindist", geometry, geometry, InvalidOid);
	known.intersects = find_function(schema, "pmr_intersects", geometry, geometry, InvalidOid);
	known.dwithin = find_function(schema, "pmr_dwithin", geometry, geometry, FLOAT8OID);
	known.sphere_dwithin = find_function(schema, "pmr_sphere_dwithin", pmr_geography_type(),
										 pmr_geography_type(), FLOAT8OID);
	known.incident = find_function(schema, "pmr_incident", geometry, geometry, InvalidOid);
	known.coincident = find_function(schema, "pmr_coincident", geometry, geometry, InvalidOid);
	known.make_buffer = find_function(schema, "pmr_buffer", geometry, FLOAT8OID, InvalidOid);
	known.within_buffer =
		find_function(schema, "pmr_within_buffer", geometry, known.buffer_type, InvalidOid);
	known.buffer_reaches =
		find_function(schema, "pmr_buffer_reaches", known.buffer_type, geometry, InvalidOid);
	known.make_probe = find_function(schema, "pmr_probe", geometry, FLOAT8OID, INT4OID);
	known.probe_matches =
		find_function(schema, "pmr_probe_matches", geometry, known.probe_type, InvalidOid);
	known.probe_distance =
		find_function(schema, "pmr_probe_distance", geometry, known.probe_type, InvalidOid);
	known_version = version;
	return &known;
}
