-- The functions on segments read an invalid polygon as the index does.
\ir ../lib/setup.sql

-- Each ring is an array of ordinates. Well-known binary takes what the text parser refuses.
CREATE FUNCTION wkb_points(ordinates float8[]) RETURNS bytea LANGUAGE sql
RETURN int4send(cardinality(ordinates) / 2) || coalesce((SELECT string_agg(float8send(o), '') FROM unnest(ordinates) AS o), '');
CREATE FUNCTION raw_polygon(VARIADIC rings text[]) RETURNS geometry LANGUAGE sql
RETURN encode('\x0000000003'::bytea || int4send(cardinality(rings))
              || (SELECT string_agg(wkb_points(ring::float8[]), '') FROM unnest(rings) AS ring), 'hex')::geometry;

-- Beside each shape are the lines that it stands for.
CREATE TABLE cases (name text, geom geometry, meaning geometry);
INSERT INTO cases VALUES
    ('a hole outside', 'POLYGON((0 0,4 0,4 4,0 0),(5 5,6 5,6 6,5 5))', 'LINESTRING(0 0,4 0,4 4,0 0)'),
    ('a hole partly outside', 'POLYGON((0 0,4 0,4 4,0 0),(2 1,6 1,6 2,2 1))', 'LINESTRING(0 0,4 0,4 4,0 0)'),
    ('a hole outside the shell but in its box', 'POLYGON((0 0,4 0,4 4,0 0),(0 2,0 4,2 4,0 2))',
     'MULTILINESTRING((0 0,4 0,4 4,0 0),(0 2,0 4,2 4,0 2))'),
    ('a hole in the box of another shell', 'MULTIPOLYGON(((0 0,6 0,6 6,0 0)),((0 5,1 5,1 6,0 5),(4 1,5 1,5 2,4 1)))',
     'MULTILINESTRING((0 0,6 0,6 6,0 0),(0 5,1 5,1 6,0 5))'),
    ('an open shell', raw_polygon('{0,0,4,0,4,4}'), 'LINESTRING(0 0,4 0,4 4,0 0)'),
    ('an open hole', raw_polygon('{0,0,6,0,6,6,0,0}', '{3,1,5,1,5,3}'), 'MULTILINESTRING((0 0,6 0,6 6,0 0),(3 1,5 1,5 3,3 1))'),
    ('a ring of two vertices', raw_polygon('{1,1,5,1}'), 'LINESTRING(1 1,5 1)'),
    ('a ring of one vertex', raw_polygon('{3,3}'), 'LINESTRING EMPTY'),
    ('a hole of one vertex', raw_polygon('{0,0,4,0,4,4,0,0}', '{3,1}'), 'LINESTRING(0 0,4 0,4 4,0 0)'),
    ('a hole in a shell of one vertex', raw_polygon('{3,3}', '{1,1,2,1,2,2,1,1}'), 'LINESTRING EMPTY'),
    ('a hole in an empty shell', raw_polygon('{}', '{1,1,2,1,2,2,1,1}'), 'LINESTRING EMPTY'),
    ('an empty hole', raw_polygon('{0,0,4,0,4,4,0,0}', '{}', '{2,1,3,1,3,2,2,1}'), 'MULTILINESTRING((0 0,4 0,4 4,0 0),(2 1,3 1,3 2,2 1))'),
    ('an empty shell after a polygon', ST_Collect(ARRAY['POLYGON((0 0,6 0,6 6,0 0))', raw_polygon('{}', '{3,1,4,1,4,2,3,1}')]),
     'LINESTRING(0 0,6 0,6 6,0 0)'),
    ('a line of no length', 'LINESTRING(2 2,2 2)', 'LINESTRING(2 2,2 2)'),
    ('a point and a line', 'GEOMETRYCOLLECTION(POINT(5 5),LINESTRING(0 1,3 1))', 'LINESTRING(0 1,3 1)');

-- Newer versions of PostGIS drop an empty ring as they read it, which makes the hole the shell.
DELETE FROM cases WHERE name LIKE '%empty shell%' AND ST_NRings(raw_polygon('{}', '{1,1,2,1,2,2,1,1}')) = 1;

-- Every point of the grid, and every unit segment, level, upright or diagonal.
CREATE TABLE bits AS
SELECT format('%s %s %s %s', x, y, dx, dy) AS name, dx + dy = 0 AS is_point,
       CASE WHEN dx + dy = 0 THEN ST_Point(x, y) ELSE ST_MakeLine(ST_Point(x, y), ST_Point(x + dx, y + dy)) END AS geom
FROM generate_series(0, 6) AS x, generate_series(0, 6) AS y, generate_series(0, 1) AS dx, generate_series(0, 1) AS dy;
CREATE TABLE points AS SELECT name, geom FROM bits WHERE is_point;
CREATE TABLE strokes AS SELECT name, geom FROM bits WHERE NOT is_point;
CREATE INDEX cases_pmr ON cases USING pmr (geom) WITH (threshold = 2);
CREATE INDEX points_pmr ON points USING pmr (geom) WITH (threshold = 2);
CREATE INDEX strokes_pmr ON strokes USING pmr (geom) WITH (threshold = 2);
ANALYZE cases, points, strokes;

CREATE TABLE predicates AS
SELECT call, others,
       rows_of(format('SELECT c.name, o.name FROM cases c, %s o WHERE NOT ST_IsEmpty(c.meaning) AND %s', others, oracle), 'seq') AS want
FROM (VALUES ('pmr_incident(c.geom, o.geom)', 'points', 'ST_Intersects(ST_Points(c.meaning), o.geom)'),
             ('pmr_coincident(c.geom, o.geom)', 'strokes', 'ST_Length(c.meaning) > 0 AND ST_Length(ST_Intersection(c.meaning, o.geom)) > 0'),
             ('pmr_coincident(o.geom, c.geom)', 'strokes', 'ST_Length(c.meaning) > 0 AND ST_Length(ST_Intersection(c.meaning, o.geom)) > 0'))
     AS v (call, others, oracle);

SELECT is(difference(rows_of(format('SELECT c.name, o.name FROM cases c, %s o WHERE %s', others, call), 'seq'), want), NULL,
          call || ' on a plain scan')
FROM predicates;
SELECT yields(format('SELECT c.name, o.name FROM %s o, LATERAL (SELECT name FROM cases c WHERE %s OFFSET 0) c', others, call),
              want, 'cases_pmr', call || ' with the polygons indexed', method)
FROM predicates, unnest('{index, bitmap}'::text[]) AS method;
SELECT yields(format('SELECT c.name, o.name FROM cases c, LATERAL (SELECT name FROM %s o WHERE %s OFFSET 0) o', others, call),
              want, others || '_pmr', call || ' with the polygons as probes', method)
FROM predicates, unnest('{index, bitmap}'::text[]) AS method;

CREATE VIEW stray AS SELECT geom FROM cases WHERE name = 'a hole outside';
CREATE VIEW unclosed AS SELECT geom FROM cases WHERE name = 'an open shell';
SELECT is(pmr_enclosing_polygon('stray', 'POINT(5.9 5.1)'), NULL, 'an ignored hole makes no face');
SELECT is(ST_Area(pmr_enclosing_polygon('unclosed', 'POINT(3 1)')), 8::float8, 'an open ring makes one');
SELECT is((SELECT (s.segment, s.distance)::text FROM stray, pmr_nearest_segment(geom, 'POINT(6 6)') AS s), '(5,0)',
          'segments are still numbered as they are stored');

\ir ../lib/finish.sql
