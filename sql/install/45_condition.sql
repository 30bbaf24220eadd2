
-- The planner hands a bitmap scan its condition as a row, which takes no function call to make.

CREATE TYPE pmr_condition AS (predicate text, geom geometry, distance float8, rules text);
COMMENT ON TYPE pmr_condition IS 'internal: a spatial condition, as a bitmap scan is given it';

CREATE FUNCTION pmr_may_satisfy(geometry, pmr_condition) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION pmr_may_satisfy(geometry, pmr_condition) IS 'implementation of <&>';

CREATE OPERATOR <&> (
    LEFTARG = geometry, RIGHTARG = pmr_condition, FUNCTION = pmr_may_satisfy,
    RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
COMMENT ON OPERATOR <&> (geometry, pmr_condition) IS 'internal: may satisfy the condition';
