\echo Use "ALTER EXTENSION pmr UPDATE" to load this file. \quit

-- While this script runs, PostGIS's schema is on the search path.

CREATE TYPE pmr_condition AS (predicate text, geom geometry, distance float8, rules text);
COMMENT ON TYPE pmr_condition IS 'internal: a spatial condition, as a bitmap scan is given it';

CREATE FUNCTION pmr_may_satisfy(geometry, pmr_condition) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION pmr_may_satisfy(geometry, pmr_condition) IS 'implementation of <&>';

CREATE OPERATOR <&> (
    LEFTARG = geometry, RIGHTARG = pmr_condition, FUNCTION = pmr_may_satisfy,
    RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
COMMENT ON OPERATOR <&> (geometry, pmr_condition) IS 'internal: may satisfy the condition';

ALTER OPERATOR FAMILY pmr_geometry_ops USING pmr ADD
    OPERATOR 9 ~= (geometry, geometry),
    OPERATOR 10 << (geometry, geometry),
    OPERATOR 11 &< (geometry, geometry),
    OPERATOR 12 &> (geometry, geometry),
    OPERATOR 13 >> (geometry, geometry),
    OPERATOR 14 <<| (geometry, geometry),
    OPERATOR 15 &<| (geometry, geometry),
    OPERATOR 16 |&> (geometry, geometry),
    OPERATOR 17 |>> (geometry, geometry),
    OPERATOR 18 <#> (geometry, geometry) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 19 <&> (geometry, pmr_condition);
