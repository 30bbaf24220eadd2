\echo Use "ALTER EXTENSION pmr UPDATE" to load this file. \quit

-- While this script runs, PostGIS's schema is on the search path.

COMMENT ON EXTENSION pmr IS 'PMR quadtree index for PostGIS geometry and geography';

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

-- Key columns. Each type is hashed by its own default hash class, so these need only the equality.
CREATE OPERATOR FAMILY pmr_key_ops USING pmr;
COMMENT ON OPERATOR FAMILY pmr_key_ops USING pmr IS 'key columns, compared for equality';

DO $$
DECLARE
    type text;
    has_equality boolean;
BEGIN
    -- The last three cannot be key columns. With a class, they get as far as pmr's own error message.
    FOREACH type IN ARRAY '{int2, int4, int8, numeric, float4, float8, oid, text, bpchar, bytea, uuid, bool, date, time,
                            timestamp, timestamptz, interval, inet, macaddr, anyenum, json, xml, point}'::text[] LOOP
        has_equality := type NOT IN ('json', 'xml', 'point');
        EXECUTE pg_catalog.format(
            'CREATE OPERATOR CLASS pmr_%1$s_ops DEFAULT FOR TYPE pg_catalog.%1$I USING pmr FAMILY pmr_key_ops AS '
            || CASE WHEN has_equality THEN 'OPERATOR 1 pg_catalog.=, ' ELSE '' END
            || 'FUNCTION 1 pmr_spgist_config(internal, internal)', type);
        EXECUTE pg_catalog.format('COMMENT ON OPERATOR CLASS pmr_%s_ops USING pmr IS %L', type,
                                  CASE WHEN has_equality THEN 'a key column' ELSE 'internal: explains why this is no key column' END);
    END LOOP;
END $$;

CREATE OPERATOR CLASS pmr_key_ops FOR TYPE anyelement USING pmr FAMILY pmr_key_ops AS
    FUNCTION 1 pmr_spgist_config(internal, internal);
COMMENT ON OPERATOR CLASS pmr_key_ops USING pmr IS 'a key column of any other type that can be hashed';

ALTER OPERATOR FAMILY pmr_key_ops USING pmr ADD
    OPERATOR 1 = (int2, int4),
    OPERATOR 1 = (int2, int8),
    OPERATOR 1 = (int4, int2),
    OPERATOR 1 = (int4, int8),
    OPERATOR 1 = (int8, int2),
    OPERATOR 1 = (int8, int4);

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

CREATE FUNCTION pmr_replacements(estimate boolean DEFAULT true)
RETURNS TABLE (index regclass, relation regclass, size bigint, estimated_size bigint, statement text, reason text, caution text)
AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION pmr_replacements(boolean) IS 'the pmr equivalent of each spatial GiST or SP-GiST index';
