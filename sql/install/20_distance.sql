-- The costs allow for rows that are long and toasted, which a table's page count hides.

CREATE FUNCTION pmr_mindist(a geometry, b geometry) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION pmr_mindist(geometry, geometry) IS 'least distance between two geometries';

CREATE FUNCTION pmr_mindist(a geometry, b geometry, max_distance float8) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION pmr_mindist(geometry, geometry, float8)
IS 'least distance between two geometries, or NULL beyond max_distance';

CREATE FUNCTION pmr_intersects(a geometry, b geometry) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000 SUPPORT pmr_support;
COMMENT ON FUNCTION pmr_intersects(geometry, geometry) IS 'whether two geometries share a point';

CREATE FUNCTION pmr_dwithin(a geometry, b geometry, distance float8) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000 SUPPORT pmr_support;
COMMENT ON FUNCTION pmr_dwithin(geometry, geometry, float8)
IS 'whether two geometries are within a distance, the bound included';

CREATE OPERATOR <~> (LEFTARG = geometry, RIGHTARG = geometry, FUNCTION = pmr_mindist, COMMUTATOR = <~>);
COMMENT ON OPERATOR <~> (geometry, geometry) IS 'least distance';

CREATE OPERATOR <&> (
    LEFTARG = geometry, RIGHTARG = geometry, FUNCTION = pmr_intersects, COMMUTATOR = <&>,
    RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
COMMENT ON OPERATOR <&> (geometry, geometry) IS 'shares a point with';

