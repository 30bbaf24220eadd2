-- The access method, and its operator class for geometry.

CREATE FUNCTION pmr_handler(internal) RETURNS index_am_handler
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_handler(internal) IS 'pmr index access method handler';

CREATE ACCESS METHOD pmr TYPE INDEX HANDLER pmr_handler;
COMMENT ON ACCESS METHOD pmr IS 'PMR quadtree index access method';

CREATE FUNCTION pmr_spgist_config(internal, internal) RETURNS void
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION pmr_spgist_config(internal, internal) IS 'describes a pmr index to SP-GiST''s VACUUM';

-- The strategy numbers are those of PmrStrategy, in src/am/strategy.h.
CREATE OPERATOR CLASS pmr_geometry_ops DEFAULT FOR TYPE geometry USING pmr AS
    OPERATOR 1 <&> (geometry, geometry),
    OPERATOR 2 <&> (geometry, pmr_buffer),
    OPERATOR 3 && (geometry, geometry),
    OPERATOR 4 @ (geometry, geometry),
    OPERATOR 5 ~ (geometry, geometry),
    OPERATOR 6 <~> (geometry, geometry) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 7 <&> (geometry, pmr_probe),
    OPERATOR 8 <~> (geometry, pmr_probe) FOR ORDER BY pg_catalog.float_ops,
    FUNCTION 1 pmr_spgist_config(internal, internal);
COMMENT ON OPERATOR CLASS pmr_geometry_ops USING pmr IS 'the segments of planar geometry';
COMMENT ON OPERATOR FAMILY pmr_geometry_ops USING pmr IS 'the segments of planar geometry';


-- The operators added since release 0.1.0 are members of the family, as an update makes them.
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
