-- Makes the tables of everyday work from the real maps, unless the database has them already, and
-- sets :have_everyday. Their twins are in the schemas everyday_gist and everyday_pmr. The schema
-- everyday has the originals, and the two tables of probes, raw_fixes and raw_towns, which get no index.

SELECT have('andorra_roads', 'andorra_streams', 'andorra_buildings', 'andorra_land', 'aachen_buildings',
            'world_land', 'world_rivers') AS have_everyday,
       to_regclass('everyday.raw_towns') IS NULL AS unmade \gset

\if :have_everyday
\if :unmade
BEGIN;
CREATE SCHEMA everyday;
SET LOCAL search_path = everyday, public;

SELECT format('CREATE TABLE %I AS SELECT id, geom FROM %I WHERE %s', name, map, kept)
FROM (VALUES ('roads', 'andorra_roads', 'true'),
             ('streams', 'andorra_streams', 'true'),
             ('buildings', 'andorra_buildings', 'ST_IsValid(geom)'),
             ('land', 'andorra_land', 'ST_IsValid(geom)'),
             ('terraces', 'aachen_buildings', 'ST_IsValid(geom)')) AS source (name, map, kept) \gexec

CREATE TABLE islands AS SELECT (row_number() OVER ())::int AS id, part.geom FROM world_land, ST_Dump(geom) AS part;

-- Vehicles' positions, shuffled: so many for each vertex of the roads, up to 100 m from it on each axis.
CREATE FUNCTION random_fixes(copies integer) RETURNS TABLE (id integer, fleet integer, geom geometry)
LANGUAGE sql SET search_path FROM CURRENT AS $$
    WITH vertices AS (SELECT (ST_DumpPoints(geom)).geom AS vertex FROM everyday.roads),
         repeated AS MATERIALIZED (SELECT vertex, generate_series(1, copies) FROM vertices),
         shuffled AS (SELECT vertex FROM repeated ORDER BY random())
    SELECT (row_number() OVER ())::int, (999 * random())::int, ST_Translate(vertex, 200 * random() - 100, 200 * random() - 100)
    FROM shuffled
$$;

SELECT FROM setseed(0.3) \gset
CREATE TABLE fixes AS SELECT * FROM random_fixes(3);

-- Towns, shuffled: one for each vertex of the rivers, up to a degree from it on each axis.
CREATE TABLE towns AS
WITH vertices AS (SELECT (ST_DumpPoints(geom)).geom AS vertex FROM world_rivers),
     shuffled AS (SELECT vertex FROM vertices ORDER BY random())
SELECT (row_number() OVER ())::int AS id, ST_Translate(vertex, 2 * random() - 1, 2 * random() - 1) AS geom FROM shuffled;

-- The Voronoi cells of 300 fixes, their edges cut to 10 m as a surveyed boundary's might be.
CREATE TABLE zones AS
SELECT (row_number() OVER ())::int AS id, ST_Segmentize(cell.geom, 10) AS geom
FROM ST_Dump((SELECT ST_VoronoiPolygons(ST_Collect(geom)) FROM fixes WHERE id <= 300)) AS cell;

-- This one is indexed on (fleet, geom).
CREATE TABLE keyed_fixes AS TABLE fixes;

CREATE TABLE raw_fixes AS SELECT id, fleet, geom FROM fixes WHERE id <= 20000;
CREATE TABLE raw_towns AS SELECT id, geom FROM towns WHERE id <= 300;

-- square(side) is centred where the fixes are densest, and is folded to a constant when planned.
SELECT format('CREATE FUNCTION square(side float8) RETURNS geometry IMMUTABLE PARALLEL SAFE RETURN ST_Expand(%L::geometry, side / 2)',
              (SELECT ST_GeometricMedian(ST_Collect(geom)) FROM raw_fixes)) \gexec
COMMIT;
VACUUM (ANALYZE, FREEZE) everyday.raw_fixes, everyday.raw_towns;
\endif

-- The same world as geography, with two more tables of probes.
SELECT have('dc_roads', 'world_coast') AS have_geography,
       have('dc_roads', 'world_coast') AND to_regclass('everyday.raw_geo_towns') IS NULL AS unmade \gset
\if :unmade
BEGIN;
SET LOCAL search_path = everyday, public;
CREATE TABLE geo_roads AS SELECT id, ST_Transform(geom, 4326)::geography AS geom FROM dc_roads;
CREATE TABLE geo_coast AS SELECT id, geom::geography FROM world_coast;
CREATE TABLE geo_towns AS SELECT id, geom::geography FROM towns WHERE abs(ST_X(geom)) < 180;
CREATE TABLE geo_islands AS SELECT id, geom::geography FROM islands WHERE ST_YMin(geom) > -60 AND ST_NPoints(geom) < 20000;

-- Positions up to 50 m on each axis from a vertex of the roads.
SELECT FROM setseed(0.5) \gset
CREATE TABLE raw_geo_fixes AS
WITH vertices AS (SELECT (ST_DumpPoints(geom)).geom AS vertex FROM dc_roads),
     chosen AS (SELECT vertex FROM vertices ORDER BY random() LIMIT 5000)
SELECT (row_number() OVER ())::int AS id,
       ST_Transform(ST_Translate(vertex, 100 * random() - 50, 100 * random() - 50), 4326)::geography AS geom
FROM chosen;
CREATE TABLE raw_geo_towns AS SELECT id, geom FROM geo_towns WHERE id <= 5000;
COMMIT;
VACUUM (ANALYZE, FREEZE) everyday.raw_geo_fixes, everyday.raw_geo_towns;
\endif

-- Above scale 1, further fixes follow the usual ones, and every other table stays as it is.
SELECT :scale > 1 AND to_regclass(format('everyday.fixes_x%s', :scale)) IS NULL AS unmade \gset
\if :unmade
SELECT FROM setseed(0.4) \gset
CREATE TABLE everyday.fixes_x:scale AS
TABLE everyday.fixes
UNION ALL
SELECT id + (SELECT max(id) FROM everyday.fixes), fleet, geom FROM everyday.random_fixes(3 * (:scale - 1));
\endif

\ir everyday_twins.sql
\else
\echo
\echo The section :section is skipped: it needs the real maps, which docs/performance.md lists.
\endif
