-- The rows of one round, from :seed and in :frame, and the functions that the queries call.
-- twin.sql makes tables of them, and tables.py describes those tables to the generator.

SET client_min_messages = error;
CREATE EXTENSION IF NOT EXISTS pmr CASCADE;
CREATE EXTENSION IF NOT EXISTS btree_gist;
DROP SCHEMA IF EXISTS queries, queries_gist, queries_pmr CASCADE;
SELECT 'CREATE ROLE queries_reader' WHERE to_regrole('queries_reader') IS NULL \gexec
CREATE SCHEMA queries;
GRANT USAGE ON SCHEMA queries TO PUBLIC;
SET search_path = queries, public;
SET test.seed = :'seed';
\ir ../lib/generators.sql
\ir ../lib/geography.sql
SELECT FROM seed(1) \gset

-- More frames with exact coordinates. In the first, a box of floats is coarser than the grid.
INSERT INTO frames VALUES ('coarse boxes', 0.125, 583000, 4507000, 0), ('sheared', 8, 583000, 4507000, 0.375);

CREATE DOMAIN outline AS geometry;

-- k is a key with few values, r a distance, and spot a second geometry. A row with a flaw can make
-- PostGIS raise an error.
CREATE TABLE rows (set text, id serial, k integer, r float8, flaw text DEFAULT 'none', geom geometry, spot geometry);

CREATE FUNCTION grid_point() RETURNS geometry LANGUAGE sql RETURN ST_Point(random_int(-10, 10), random_int(-10, 10));

CREATE FUNCTION scattered(shape geometry) RETURNS geometry LANGUAGE sql
RETURN ST_Translate(shape, random_int(-10, 10), random_int(-10, 10));

CREATE FUNCTION drawn(count integer, VARIADIC kinds text[]) RETURNS SETOF geometry LANGUAGE sql AS $$
    SELECT CASE WHEN random() < 0.2 THEN ST_Force3DZ(ST_Force2D(geom), random_int(0, 1)) ELSE ST_Force2D(geom) END
    FROM random_shapes(count, kinds, extent => 10)
$$;

INSERT INTO rows (set, geom)
SELECT set, grid_point() FROM unnest('{points, more_points}'::text[]) AS set, generate_series(1, 60)
UNION ALL SELECT 'crowd', ST_Point(random_int(-24, 24) / 2.0, random_int(-24, 24) / 2.0) FROM generate_series(1, 1500)
UNION ALL SELECT 'shapes', drawn(36, VARIADIC simple_kinds())
UNION ALL SELECT 'more_shapes', drawn(36, VARIADIC simple_kinds())
UNION ALL SELECT 'probes', drawn(12, VARIADIC simple_kinds() || '{point, point}')
UNION ALL SELECT 'lines', drawn(30, 'segment', 'line')
-- Squares that tile the plane, and polygons that fill the holes of others.
UNION ALL SELECT 'parcels', ST_MakeEnvelope(x, y, x + 4, y + 4) FROM generate_series(-8, 4, 4) AS x, generate_series(-8, 4, 4) AS y
UNION ALL SELECT 'parcels', unnest(ARRAY[holed, ST_MakePolygon(ST_InteriorRingN(holed, 1))]) FROM drawn(6, 'holed') AS holed
-- Long values. The last takes more than the least work_mem.
UNION ALL SELECT 'detailed', ST_SnapToGrid(ST_Segmentize(shape, 0.125), 1 / 1024.0) FROM drawn(6, 'rectangle', 'line', 'holed') AS shape
UNION ALL SELECT 'detailed', ST_Segmentize(scattered(ST_MakeEnvelope(-4, -4, 4, 4)), 1 / 128.0)
-- No collection has a point or an empty member: ST_Intersects overlooks some once it has prepared the other shape.
UNION ALL SELECT 'exotic', scattered(ST_Collect(random_shape('line', 3), random_shape('holed', 2)))
          FROM generate_series(1, 10)
UNION ALL SELECT 'exotic', scattered(shape)
          FROM unnest('{"CIRCULARSTRING(0 0,2 2,4 0)":"COMPOUNDCURVE((0 0,2 0),CIRCULARSTRING(2 0,3 1,2 2))":
                        "GEOMETRYCOLLECTION(LINESTRING(4 0,4 2),GEOMETRYCOLLECTION(LINESTRING(0 0,3 1)))"}'::geometry[]) AS shape,
               generate_series(1, 3);

-- Equal shapes, within a table and across tables; then empty shapes and NULLs.
INSERT INTO rows (set, geom)
SELECT copy, CASE WHEN random() < 0.5 THEN geom ELSE ST_Reverse(geom) END
FROM rows, unnest('{shapes, more_shapes, probes}'::text[]) AS copy
WHERE set IN ('shapes', 'parcels', 'points') AND random() < 0.04;

INSERT INTO rows (set, geom)
SELECT unnest('{points, more_points, crowd, shapes, more_shapes, probes, lines, parcels, exotic}'::text[]), NULL::geometry
UNION ALL SELECT unnest('{more_points, shapes, probes}'::text[]), 'POINT EMPTY'
UNION ALL SELECT unnest('{shapes, more_shapes, parcels}'::text[]), 'POLYGON EMPTY'
UNION ALL SELECT unnest('{more_shapes, exotic}'::text[]), 'GEOMETRYCOLLECTION EMPTY';

UPDATE rows SET geom = ST_SetSRID(in_frame(geom, :'frame'), 3857);
DELETE FROM rows WHERE set <> 'exotic' AND NOT ST_IsValid(geom);
DELETE FROM rows WHERE set = 'exotic' AND (has_collapsed_line(geom) OR NOT ST_IsValid(ST_CollectionExtract(geom, 3)));

-- Each flawed shape lies both among the others and far from every search.
INSERT INTO rows (set, flaw, geom)
SELECT set, flaw, ST_SetSRID(in_frame(ST_Translate(scattered(shape::geometry), away, away), :'frame'),
                             CASE flaw WHEN 'srid' THEN 4326 ELSE 3857 END)
FROM (VALUES ('invalid', 'POLYGON((-3 -3,3 3,3 -3,-3 3,-3 -3))'),
             ('invalid', 'MULTIPOLYGON(((-4 -4,2 -4,2 2,-4 2,-4 -4)),((-2 -2,4 -2,4 4,-2 4,-2 -2)))'),
             ('invalid', 'POLYGON((-4 -4,4 -4,4 4,-4 4,-4 -4),(2 2,6 2,6 6,2 2))'),
             ('invalid', 'POLYGON((0 0,4 0,0 0,0 0))'),
             ('invalid', 'LINESTRING(1 1,1 1)'),
             ('type', 'POLYHEDRALSURFACE(((-3 -3,-3 3,3 3,3 -3,-3 -3)))'),
             ('type', 'TIN(((0 0,4 0,0 4,0 0)),((4 0,4 4,0 4,4 0)))'),
             ('type', 'GEOMETRYCOLLECTION(POLYGON((-3 -3,3 -3,0 3,-3 -3)),POLYGON((-3 2,0 -4,3 2,-3 2)))'),
             ('srid', 'POINT(0 0)'),
             ('srid', 'POLYGON((-5 -5,5 -5,0 5,-5 -5))')) AS flawed (flaw, shape),
     (VALUES ('near flaws', 0), ('far flaws', 10000)) AS place (set, away);

-- Geography, at one of the hard places. Each shape is moved a little off the grid, because PostGIS's answer
-- for shapes that touch depends on what it has seen before.
UPDATE places SET unit = frames.unit * 1000 / 111195, tangent = true FROM frames WHERE frame = :'frame';
SELECT random_choice(array_agg(place ORDER BY place)) AS place FROM places \gset
INSERT INTO rows (set, geom)
SELECT set, at_place(ST_Translate(ST_RemoveRepeatedPoints(shape), random(), random()), :'place')::geometry
FROM (SELECT 'global_points', grid_point() FROM generate_series(1, 60)
      UNION ALL SELECT 'global_shapes', drawn(30, VARIADIC simple_kinds())
      UNION ALL SELECT 'more_global', drawn(30, VARIADIC geography_kinds())
      UNION ALL SELECT 'global_constants', drawn(40, VARIADIC geography_kinds())) AS s (set, shape)
WHERE NOT has_collapsed_line(shape)
UNION ALL SELECT unnest('{global_points, global_shapes, more_global}'::text[]), NULL
UNION ALL SELECT unnest('{global_shapes, more_global, global_constants}'::text[]), 'SRID=4326;POINT EMPTY';

UPDATE rows SET k = nullif(random_int(0, 5), 5),
                r = unit * random_choice('{0, 0.5, 1, 1, 2, 3, 5, NULL}'::float8[]),
                spot = ST_SetSRID(in_frame(grid_point(), frame), 3857)
FROM frames WHERE frame = :'frame';

-- The constants of the queries, by the kinds of tables.py.
CREATE TABLE constants AS
WITH drawn (kind, geom) AS (
    SELECT 'simple', ST_SetSRID(in_frame(shape, :'frame'), 3857)
    FROM (SELECT drawn(60, VARIADIC simple_kinds() || '{point, point, point, rectangle}')
          UNION ALL SELECT ST_Expand(grid_point(), random_int(4, 30)) FROM generate_series(1, 10)
          UNION ALL SELECT unnest('{POINT EMPTY:POLYGON EMPTY:POINT(90 -70)}'::geometry[])) AS s (shape)
    UNION ALL
    SELECT CASE set WHEN 'lines' THEN 'line' WHEN 'exotic' THEN 'exotic' ELSE 'simple' END, geom
    FROM rows WHERE set IN ('lines', 'exotic') OR set IN ('points', 'shapes', 'parcels') AND random() < 0.2
    UNION ALL
    SELECT 'global', geom FROM rows WHERE set = 'global_constants' OR set IN ('global_points', 'global_shapes') AND random() < 0.1)
SELECT row_number() OVER ()::int AS id, kind, geom FROM drawn WHERE geom IS NOT NULL AND (kind IN ('exotic', 'global') OR ST_IsValid(geom));
GRANT SELECT ON constants TO PUBLIC;
ANALYZE constants;

-- These return their argument, and differ in what the planner may do with them.
CREATE FUNCTION stable(value anyelement) RETURNS anyelement LANGUAGE plpgsql STABLE PARALLEL SAFE AS 'BEGIN RETURN value; END';

CREATE FUNCTION leader_only(value anyelement) RETURNS anyelement LANGUAGE plpgsql STABLE PARALLEL RESTRICTED AS $$
BEGIN
    ASSERT pg_backend_pid() = current_setting('queries.leader')::integer, 'a worker called a parallel restricted function';
    RETURN value;
END $$;

CREATE FUNCTION counted(value anyelement) RETURNS anyelement LANGUAGE plpgsql VOLATILE COST 1 AS $$
BEGIN
    PERFORM set_config('queries.calls', (current_setting('queries.calls')::integer + 1)::text, true);
    RETURN value;
END $$;

-- Deletes each row of a query through WHERE CURRENT OF, and returns its id.
CREATE FUNCTION delete_each(target regclass, query text) RETURNS SETOF integer LANGUAGE plpgsql AS $$
DECLARE
    scan refcursor;
BEGIN
    OPEN scan NO SCROLL FOR EXECUTE query;
    LOOP
        MOVE scan;
        EXIT WHEN NOT FOUND;
        RETURN QUERY EXECUTE format('DELETE FROM %s WHERE CURRENT OF %I RETURNING id', target, scan);
    END LOOP;
END $$;
