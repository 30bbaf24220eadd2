-- Enclosing and incident polygons, against ST_Polygonize on the noded lines.
\ir ../lib/setup.sql
\ir ../lib/faces.sql

CREATE TABLE lines (kind text, geom geometry);
CREATE INDEX lines_pmr ON lines USING pmr (geom) WITH (threshold = 4);
CREATE TABLE spots (geom geometry);

CREATE FUNCTION test_tangle(count integer, frame text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    TRUNCATE lines, spots;
    INSERT INTO lines SELECT kind, CASE ST_Dimension(geom) WHEN 2 THEN ST_Boundary(geom) ELSE geom END
    FROM random_shapes(count, '{segment, segment, line, rectangle, holed}', frame, extent => 12);
    INSERT INTO lines SELECT kind, ST_Reverse(geom) FROM lines WHERE kind = 'line';
    INSERT INTO spots SELECT in_frame(ST_Translate(p, 1 / pi(), 1 / exp(1.5)), frame) FROM unnest(random_points(50, 16)) AS p;
    INSERT INTO spots SELECT ST_Force2D(ST_StartPoint(geom)) FROM lines WHERE kind = 'segment' LIMIT 15;
    INSERT INTO spots SELECT p FROM unnest(random_points(30, 12)) AS p WHERE frame = 'grid';
    RETURN QUERY SELECT faces_agree('lines', format('%s lines, %s', count, frame));
END $$;

SELECT seed(9);
SELECT test_tangle(count, 'grid') FROM unnest('{10, 25, 60}'::int[]) AS count;

-- In general position, where crossings are rounded.
TRUNCATE lines, spots;
INSERT INTO lines
SELECT 'stick', ST_Translate(ST_Rotate('LINESTRING(-9 0,9 0)', 7 * random()), 583000 + 100 * random(), 4507000 + 100 * random())
FROM generate_series(1, 250);
INSERT INTO spots SELECT ST_MakePoint(583000 + 100 * random(), 4507000 + 100 * random()) FROM generate_series(1, 60);
SELECT faces_agree('lines', 'scattered sticks');

-- A block of four lines that only cross, with an island, a dead end, and a lone stroke east of the probe.
TRUNCATE lines;
INSERT INTO lines VALUES
    ('road', 'LINESTRING(-1 0,11 0)'), ('road', 'LINESTRING(10 -1,10 11)'), ('road', 'LINESTRING(11 10,-1 10)'),
    ('road', 'LINESTRING(0 11,0 -1)'), ('road', 'LINESTRING(0 11,0 -1)'), ('path', 'POLYGON((4 4,6 4,6 6,4 6,4 4))'),
    ('path', 'LINESTRING(2 0,2 3)'), ('path', 'LINESTRING(8 3,8 7)'), ('stop', 'POINT(1 5.5)'), ('none', NULL);
SELECT ok(ST_Equals(pmr_enclosing_polygon('lines', 'POINT(1 5)'), 'POLYGON((0 0,10 0,10 10,0 10,0 0),(4 4,6 4,6 6,4 6,4 4))'),
          'an island is a hole');
SELECT is(ST_Area(pmr_enclosing_polygon('lines', 'POINT(5 5)')), 4::float8, 'and a face of its own');
SELECT is((SELECT (ST_GeometryType(g), ST_NumGeometries(g), ST_Area(g), ST_Length(g))::text
           FROM pmr_enclosing_polygon('lines', 'POINT(1 5)', prune => false) AS g),
          '(ST_GeometryCollection,3,96,7)', 'unpruned, the two dead ends come too');
SELECT is(ST_NumGeometries(pmr_enclosing_polygon('lines', 'POINT(5 5)', false)), 1, 'or there are none');
SELECT is(ARRAY(SELECT ST_Area(face) FROM pmr_incident_polygons('lines', 'POINT(4 4)') AS face), '{4, 96}'::float8[],
          'a corner of the island touches both faces');
SELECT is(pmr_enclosing_polygon('lines', spot), NULL, coalesce(ST_AsText(spot), 'NULL') || ' is in no face')
FROM unnest('{POINT(-5 5):POINT(50 5):POINT EMPTY:NULL}'::geometry[]) AS spot;

-- A road that stops one float short of another closes nothing.
INSERT INTO lines VALUES ('gap', ST_MakeLine('POINT(0 8)', ST_MakePoint(10 - 2 ^ -49, 8)));
SELECT is(ST_Area(pmr_enclosing_polygon('lines', 'POINT(5 9)')), 96::float8, 'a gap of one float is a gap');
SELECT is(round(ST_Area(pmr_enclosing_polygon('lines', 'POINT(21 1)'))), NULL, 'nothing lies to the east yet');
INSERT INTO lines VALUES ('noisy', ST_MakeLine(ARRAY[ST_Point(20, 0), ST_Point(24, 0), ST_Point(20, 4), ST_Point(20, 2 ^ -48)]));
SELECT is(round(ST_Area(pmr_enclosing_polygon('lines', 'POINT(21 1)'))), 8::float8, 'but two ends that differ by noise are joined');

CREATE VIEW "roads ""only""; --" AS SELECT geom AS "the geom", ST_Centroid(geom) AS centre FROM lines WHERE kind = 'road';
\set view '"roads ""only""; --"'
SELECT is(ST_Area(pmr_enclosing_polygon(:'view', 'POINT(5 5)', geom_column => 'the geom')), 100::float8,
          'a view chooses the lines, whatever the names');
SELECT throws_ok(format('SELECT pmr_enclosing_polygon(%L, ''POINT(5 5)'')', :'view'), '42702', NULL, 'several columns need a choice');
SELECT throws_ok($$SELECT pmr_incident_polygons('lines', 'POINT(5 5)', 'kind')$$, '42703', NULL, 'the column must be geometry');
SELECT throws_ok($$SELECT pmr_enclosing_polygon('frames', 'POINT(5 5)')$$, '42703', NULL, 'there must be such a column');
SELECT throws_ok($$SELECT pmr_enclosing_polygon('lines', 'LINESTRING(1 1,2 2)')$$, '22023', NULL, 'the place must be a point');
SELECT throws_ok($$SELECT pmr_enclosing_polygon('lines', 'SRID=4326;POINT(1 5)')$$, '22023', NULL, 'and in the lines'' SRID');

-- The work follows the face, not the table.
TRUNCATE lines;
INSERT INTO lines SELECT 'street', ST_MakeLine(ST_MakePoint(x, y), ST_MakePoint(x + east, y + 1 - east))
FROM generate_series(1, 100) AS x, generate_series(1, 100) AS y, generate_series(0, 1) AS east;
ANALYZE lines;
SELECT pmr_reset_counters() \gset
SELECT is(ST_Area(pmr_enclosing_polygon('lines', 'POINT(50.5 50.5)')), 1::float8, 'one cell of a lattice');
SELECT ok(blocks_visited BETWEEN 1 AND (SELECT blocks / 50 FROM pmr_stats('lines_pmr')), 'is found from a few blocks of the index')
FROM pmr_counters();

\ir ../lib/finish.sql
