
-- Geography: its condition for bitmap scans, its operator class, and the functions on the sphere.

CREATE TYPE pmr_geography_condition AS (predicate text, geog geography, distance float8, rules text);
COMMENT ON TYPE pmr_geography_condition IS 'internal: a condition on geography, as a bitmap scan is given it';

CREATE FUNCTION pmr_geography_may_satisfy(geography, pmr_geography_condition) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION pmr_geography_may_satisfy(geography, pmr_geography_condition) IS 'implementation of <&>';

CREATE OPERATOR <&> (
    LEFTARG = geography, RIGHTARG = pmr_geography_condition, FUNCTION = pmr_geography_may_satisfy,
    RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
COMMENT ON OPERATOR <&> (geography, pmr_geography_condition) IS 'internal: may satisfy the condition';

CREATE OPERATOR CLASS pmr_geography_ops DEFAULT FOR TYPE geography USING pmr AS
    OPERATOR 20 && (geography, geography),
    OPERATOR 21 <&> (geography, pmr_geography_condition),
    FUNCTION 1 pmr_spgist_config(internal, internal);
COMMENT ON OPERATOR CLASS pmr_geography_ops USING pmr IS 'the arcs of geography, on the faces of a cube';
COMMENT ON OPERATOR FAMILY pmr_geography_ops USING pmr IS 'the arcs of geography, on the faces of a cube';

CREATE FUNCTION pmr_sphere_mindist(a geography, b geography) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION pmr_sphere_mindist(geography, geography) IS 'least distance on the sphere, in metres';

CREATE FUNCTION pmr_sphere_mindist(a geography, b geography, max_distance float8) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION pmr_sphere_mindist(geography, geography, float8)
IS 'least distance on the sphere, or NULL beyond max_distance';

CREATE FUNCTION pmr_sphere_dwithin(a geography, b geography, distance float8) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000 SUPPORT pmr_support;
COMMENT ON FUNCTION pmr_sphere_dwithin(geography, geography, float8)
IS 'whether two geographies are within a distance on the sphere, the bound included';

CREATE TYPE pmr_sphere_segment AS (
    segment integer, path integer[], geog geography, distance float8, point geography, fraction float8, azimuth float8);
COMMENT ON TYPE pmr_sphere_segment IS 'a segment of a geography, and its closest point to a query';

CREATE FUNCTION pmr_sphere_nearest_segment(geog geography, point geography) RETURNS pmr_sphere_segment
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION pmr_sphere_nearest_segment(geography, geography) IS 'the segment nearest to the point';

