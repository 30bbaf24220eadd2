-- The planner's support function and selectivity estimators.

CREATE FUNCTION pmr_support(internal) RETURNS internal
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_support(internal) IS 'planner support for pmr''s conditions';

CREATE FUNCTION pmr_selectivity(internal, oid, internal, integer) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_selectivity(internal, oid, internal, integer) IS 'restriction selectivity of <&>';

CREATE FUNCTION pmr_joinsel(internal, oid, internal, smallint, internal) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_joinsel(internal, oid, internal, smallint, internal) IS 'join selectivity of <&>';

