-- Cases that have broken other spatial indexes. Every query here is answered from the index.
SET enable_seqscan = off;
CREATE TABLE things (name text, geom geometry);
CREATE INDEX things_pmr ON things USING pmr (geom) WITH (threshold = 2);

-- The long line is nearest, at 2, although its centre is far away.
INSERT INTO things VALUES ('long', 'LINESTRING(0 2,900 2)');
INSERT INTO things SELECT 'short', ST_MakeLine(ST_MakePoint(x, 6), ST_MakePoint(x + 1, 6)) FROM generate_series(0, 9) AS x;
SELECT name, geom <~> 'POINT(0 0)' AS distance FROM things ORDER BY distance LIMIT 2;

-- The diagonal's box holds the point, but the diagonal does not.
TRUNCATE things;
INSERT INTO things VALUES ('diagonal', 'LINESTRING(0 0,8 8)');
SELECT name FROM things WHERE geom && 'POINT(7 1)'::geometry;
SELECT name FROM things WHERE geom <&> 'POINT(7 1)'::geometry;

-- A line inside a polygon is at distance 0, whichever is the row.
TRUNCATE things;
INSERT INTO things VALUES ('line', 'LINESTRING(3 3,6 6)'), ('square', 'POLYGON((0 0,9 0,9 9,0 9,0 0))');
SELECT p.name AS probe, r.*
FROM things p, LATERAL (SELECT name, geom <~> p.geom AS distance FROM things WHERE name <> p.name ORDER BY distance LIMIT 1) r
ORDER BY 1;

-- A point in a hole is 2 from the hole's ring.
TRUNCATE things;
INSERT INTO things VALUES ('frame', 'POLYGON((0 0,20 0,20 20,0 20,0 0),(5 5,15 5,15 15,5 15,5 5))');
SELECT name, geom <~> 'POINT(7 10)' AS distance FROM things ORDER BY distance LIMIT 1;
SELECT name FROM things WHERE geom <&> 'POINT(7 10)'::geometry;

-- An empty member is skipped, and an empty geometry is not within even an infinite distance.
TRUNCATE things;
INSERT INTO things VALUES ('empty', 'LINESTRING EMPTY'), ('collection', 'GEOMETRYCOLLECTION(POINT EMPTY,LINESTRING(1 1,2 2))');
SELECT name, geom <~> 'POINT(0 0)' = sqrt(2::float8) AS root_two FROM things ORDER BY geom <~> 'POINT(0 0)';
SELECT name FROM things WHERE geom <&> pmr_buffer('POINT(0 0)', 'Infinity');

-- A horizontal edge far from the origin is exactly 700 away, and about that to PostGIS.
TRUNCATE things;
INSERT INTO things
SELECT 'edge ' || i, ST_MakeLine(ST_MakePoint(400000.1, 5300000 + i), ST_MakePoint(400900.7, 5300000 + i))
FROM generate_series(0, 9) AS i;
SELECT name, geom <~> 'POINT(400333.3 5299300)' AS distance FROM things ORDER BY distance LIMIT 2;
SELECT name, (geom <-> 'POINT(400333.3 5299300)')::real AS distance
FROM things ORDER BY geom <-> 'POINT(400333.3 5299300)' LIMIT 2;

-- Lines one float apart are ranked as exact arithmetic ranks them.
TRUNCATE things;
INSERT INTO things
SELECT i || ' floats up', ST_MakeLine(ST_MakePoint(-3, 1 + i * 2 ^ -52), ST_MakePoint(7, 1 + i * 2 ^ -52))
FROM unnest('{2, 0, 3, 1}'::int[]) AS i;
SELECT name FROM things ORDER BY geom <~> 'POINT(0.1 0)' LIMIT 4;

-- Segments along the edges of blocks and through their corners are found, and once. The probe at
-- (4 4) is exactly 4 from each axis.
TRUNCATE things;
INSERT INTO things VALUES
    ('x axis', 'LINESTRING(-8 0,8 0)'), ('y axis', 'LINESTRING(0 -8,0 8)'), ('x = 4', 'LINESTRING(4 -8,4 8)'),
    ('rising', 'LINESTRING(-8 -8,8 8)'), ('falling', 'LINESTRING(-8 8,8 -8)');
SELECT name FROM things WHERE geom <&> 'POINT(0 0)'::geometry ORDER BY name;
SELECT name FROM things WHERE geom <&> pmr_buffer('POINT(4 4)', 4) ORDER BY name;
SELECT count(*) FROM things WHERE geom <&> ST_MakeEnvelope(-8, -8, 8, 8);

-- A line of no length in the plane acts as a point.
TRUNCATE things;
INSERT INTO things VALUES ('still', 'LINESTRING(4 4,4 4)'), ('upright', 'LINESTRING Z(1 1 0,1 1 5)');
SELECT name, geom <~> 'POINT(4 5)' AS distance FROM things ORDER BY distance;
SELECT name FROM things WHERE geom <&> 'LINESTRING(0 0,9 9)'::geometry ORDER BY name;

-- The top of the arc is 4 away.
TRUNCATE things;
INSERT INTO things VALUES ('arc', 'CIRCULARSTRING(0 0,1 1,2 0)');
SELECT name, geom <~> 'POINT(1 5)' AS distance FROM things ORDER BY distance LIMIT 1;

-- A probe in another SRID is an error, not an empty result.
\set VERBOSITY sqlstate
SELECT name FROM things WHERE geom <&> 'SRID=4326;POINT(50 50)'::geometry;
SELECT name FROM things ORDER BY geom <~> 'SRID=4326;POINT(50 50)' LIMIT 1;

DROP TABLE things;
