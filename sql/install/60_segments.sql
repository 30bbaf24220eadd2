-- The functions on segments and faces.

CREATE TYPE pmr_segment AS (
    segment integer, path integer[], geom geometry, distance float8, point geometry, fraction float8, side text,
    azimuth float8);
COMMENT ON TYPE pmr_segment IS 'a segment, and its closest point to a query';

CREATE FUNCTION pmr_nearest_segment(geom geometry, query geometry) RETURNS pmr_segment
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION pmr_nearest_segment(geometry, geometry) IS 'the segment nearest to the query';

CREATE FUNCTION pmr_segments_within(geom geometry, query geometry, distance float8) RETURNS SETOF pmr_segment
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500 ROWS 10;
COMMENT ON FUNCTION pmr_segments_within(geometry, geometry, float8)
IS 'the segments within a distance of the query, nearest first';

CREATE FUNCTION pmr_incident(geom geometry, points geometry) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000 SUPPORT pmr_support;
COMMENT ON FUNCTION pmr_incident(geometry, geometry) IS 'whether a segment ends at one of the points';

CREATE FUNCTION pmr_coincident(geom geometry, line geometry) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000 SUPPORT pmr_support;
COMMENT ON FUNCTION pmr_coincident(geometry, geometry) IS 'whether they share a stretch of positive length';

CREATE FUNCTION pmr_fragments(geom geometry, region geometry)
RETURNS TABLE (segment integer, path integer[], from_fraction float8, to_fraction float8, geom geometry)
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000 ROWS 10;
COMMENT ON FUNCTION pmr_fragments(geometry, geometry) IS 'the stretches of each segment that are inside the region';

-- These two query a relation, which may be a view of anything at all.

CREATE FUNCTION pmr_enclosing_polygon(lines regclass, point geometry, prune boolean DEFAULT true, geom_column name DEFAULT NULL)
RETURNS geometry
AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION pmr_enclosing_polygon(regclass, geometry, boolean, name)
IS 'the smallest face of the linework that holds the point';

CREATE FUNCTION pmr_incident_polygons(lines regclass, point geometry, geom_column name DEFAULT NULL) RETURNS SETOF geometry
AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 3;
COMMENT ON FUNCTION pmr_incident_polygons(regclass, geometry, name) IS 'every bounded face that touches the point';

