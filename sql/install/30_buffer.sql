-- The type pmr_buffer, which pairs a geometry with a distance, and the tests for being within one.

CREATE TYPE pmr_buffer;

CREATE FUNCTION pmr_buffer_in(cstring) RETURNS pmr_buffer
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_buffer_in(cstring) IS 'text input';

CREATE FUNCTION pmr_buffer_out(pmr_buffer) RETURNS cstring
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_buffer_out(pmr_buffer) IS 'text output';

CREATE FUNCTION pmr_buffer_recv(internal) RETURNS pmr_buffer
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_buffer_recv(internal) IS 'binary input';

CREATE FUNCTION pmr_buffer_send(pmr_buffer) RETURNS bytea
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_buffer_send(pmr_buffer) IS 'binary output';

CREATE TYPE pmr_buffer (
    INPUT = pmr_buffer_in, OUTPUT = pmr_buffer_out, RECEIVE = pmr_buffer_recv, SEND = pmr_buffer_send,
    ALIGNMENT = double, STORAGE = extended);
COMMENT ON TYPE pmr_buffer IS 'a geometry and a distance from it';

CREATE FUNCTION pmr_buffer(geom geometry, distance float8) RETURNS pmr_buffer
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_buffer(geometry, float8) IS 'pairs a geometry with a distance; builds no polygon';

CREATE FUNCTION pmr_within_buffer(geometry, pmr_buffer) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000 SUPPORT pmr_support;
COMMENT ON FUNCTION pmr_within_buffer(geometry, pmr_buffer) IS 'implementation of <&>';

CREATE FUNCTION pmr_buffer_reaches(pmr_buffer, geometry) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000 SUPPORT pmr_support;
COMMENT ON FUNCTION pmr_buffer_reaches(pmr_buffer, geometry) IS 'implementation of <&>';

CREATE OPERATOR <&> (
    LEFTARG = geometry, RIGHTARG = pmr_buffer, FUNCTION = pmr_within_buffer, COMMUTATOR = <&>,
    RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
COMMENT ON OPERATOR <&> (geometry, pmr_buffer) IS 'is within the distance of';

CREATE OPERATOR <&> (
    LEFTARG = pmr_buffer, RIGHTARG = geometry, FUNCTION = pmr_buffer_reaches, COMMUTATOR = <&>,
    RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
COMMENT ON OPERATOR <&> (pmr_buffer, geometry) IS 'has within its distance';

