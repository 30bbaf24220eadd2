-- A pmr_probe carries a PostGIS function into an index scan. The planner now uses it only in a database that
-- still has the SQL objects of release 0.1.0. It stays so that SQL written against that release keeps working.

CREATE TYPE pmr_probe;

CREATE FUNCTION pmr_probe_in(cstring) RETURNS pmr_probe
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_probe_in(cstring) IS 'text input';

CREATE FUNCTION pmr_probe_out(pmr_probe) RETURNS cstring
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_probe_out(pmr_probe) IS 'text output';

CREATE TYPE pmr_probe (INPUT = pmr_probe_in, OUTPUT = pmr_probe_out, ALIGNMENT = double, STORAGE = extended);
COMMENT ON TYPE pmr_probe IS 'internal: a PostGIS function and its other arguments';

CREATE FUNCTION pmr_probe(geom geometry, distance float8, question integer) RETURNS pmr_probe
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_probe(geometry, float8, integer) IS 'internal: makes a probe';

CREATE FUNCTION pmr_probe_matches(geometry, pmr_probe) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000 SUPPORT pmr_support;
COMMENT ON FUNCTION pmr_probe_matches(geometry, pmr_probe) IS 'implementation of <&>';

CREATE FUNCTION pmr_probe_distance(geometry, pmr_probe) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION pmr_probe_distance(geometry, pmr_probe) IS 'implementation of <~>';

CREATE OPERATOR <&> (
    LEFTARG = geometry, RIGHTARG = pmr_probe, FUNCTION = pmr_probe_matches,
    RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
COMMENT ON OPERATOR <&> (geometry, pmr_probe) IS 'internal: a PostGIS condition, in an index scan';

CREATE OPERATOR <~> (LEFTARG = geometry, RIGHTARG = pmr_probe, FUNCTION = pmr_probe_distance);
COMMENT ON OPERATOR <~> (geometry, pmr_probe) IS 'internal: PostGIS''s distance, in an index scan';

