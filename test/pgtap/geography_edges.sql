-- Geography at the edges: particular places and values, other spheroids and SRIDs, errors, memory and plans.
\ir ../lib/setup.sql
\ir ../lib/geography.sql

-- Each place in every way of writing it.
CREATE TABLE spots (id serial, geom geography);
CREATE INDEX spots_pmr ON spots USING pmr (geom) WITH (threshold = 2);
INSERT INTO spots (geom) VALUES
    ('POINT(0 90)'), ('POINT(-77 90)'), ('POINT(180 -90)'), ('POINT(180 10)'), ('POINT(-180 10)'),
    ('LINESTRING(179 20,-179 20)'), ('LINESTRING(0 80,180 80)'), ('LINESTRING(-100 0,0 0,70 0)'), ('LINESTRING(0 10,179.99 -10)'),
    ('POLYGON((-180 -90,180 -90,180 -70,90 -70,0 -70,-90 -70,-180 -70,-180 -90))'),
    ('POLYGON((0 60,120 60,-120 60,0 60),(0 85,-120 85,120 85,0 85))'),
    ('POLYGON((40 30,40 40,50 40,50 30,40 30))'), ('POLYGON((40 30,50 30,50 40,40 40,40 30))'),
    ('GEOMETRYCOLLECTION EMPTY'), (NULL);
SELECT yields(format('SELECT id FROM spots WHERE ST_DWithin(geom, %L::geography, %s)', probe, d), want, 'spots_pmr', description, method)
FROM (VALUES ('POINT(33 90)', 1, '{(1),(2),(7)}'::text[], 'the north pole is one point, on a line over it and in a hole'),
             ('POINT(60 -89)', 1, '{(10)}', 'Antarctica holds the ground beside the south pole'),
             ('POINT(0 -90)', 1, '{(3),(10)}', 'and the pole itself'),
             ('POINT(-180 10)', 1, '{(4),(5)}', '180 is -180'),
             ('POINT(180 20)', 400, '{(6)}', 'a segment crosses the date line by the short way'),
             ('POINT(-45 0)', 1, '{(8)}', 'a segment crosses an edge of the cube'),
             ('POINT(60 80)', 0, '{(11)}', 'a polygon goes around a pole'),
             ('POINT(45 35.26438968275465)', 0, '{(12),(13)}', 'rings hold a corner of the cube in either direction'),
             ('POINT(12 34)', 20100000, ARRAY(SELECT ROW(n)::text FROM generate_series(1, 13) AS n), 'everything is within half the globe'))
         AS cases (probe, d, want, description),
     unnest('{index, bitmap}'::text[]) AS method;

SELECT is(outcome_of(query, 'index'), outcome_of(query, 'seq'), condition)
FROM unnest(ARRAY['ST_DWithin(geom, %L, -1)', 'ST_DWithin(geom, %L, ''NaN'')', 'ST_DWithin(geom, %L, 1e30)', 'ST_DWithin(geom, %L, NULL)',
                  'ST_Distance(geom, %L) < ''NaN''', 'ST_Distance(geom, %L) < 0', 'ST_Distance(geom, %L) <= 0',
                  'ST_DWithin(geom, %L, 1e6, NULLIF(id > 2, id = 1))', 'ST_Distance(geom, %L, id %% 2 = 0) < 3.9e6',
                  'geom IS NULL OR geom && %L', 'pmr_sphere_dwithin(geom, %L, -1)']) AS condition,
     format('SELECT id FROM spots WHERE ' || condition, 'POINT(0 90)') AS query;

INSERT INTO spots (geom) VALUES ('POINT(7 8)'), ('POINT Z(7 8 1)'), ('MULTIPOINT Z(7 8 2,9 9 2)');
SELECT agrees('SELECT id FROM spots WHERE ' || format(condition, 'POINT Z(7 8 1)'), 'spots_pmr', 'equal points that differ in Z: ' || condition)
FROM unnest(ARRAY['ST_Covers(geom, %L)', 'ST_CoveredBy(geom, %L)', 'ST_Intersects(geom, %L)']) AS condition;

-- A toasted argument is read only if some row is near its box.
CREATE TABLE outlines (id integer, geom geography);
ALTER TABLE outlines ALTER geom SET STORAGE EXTERNAL;
INSERT INTO outlines SELECT x, ST_Segmentize(ST_MakeEnvelope(x, -12, x + 9, 33, 4326)::geography, 20000) FROM generate_series(-177, 170, 22) AS x;
SELECT all_agree('SELECT o.id, s.id FROM outlines o, LATERAL (SELECT id FROM spots WHERE id <> 9 AND ST_DWithin(geom, o.geom, 1000) OFFSET 0) s',
                 'spots_pmr', 'toasted arguments', '{index, bitmap}');
SELECT agrees('SELECT o.id, (SELECT geom <-> o.geom FROM spots ORDER BY 1 LIMIT 1) FROM outlines o', 'spots_pmr', 'and nearest to them');

-- On WGS 84 a degree of the equator is 111,319 m, and a degree north from it 110,574. On its sphere both are 111,195.
-- SRID 4047 is a sphere, and 990019 is Mars, where GiST looks only half far enough.
INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (990019, '+proj=longlat +a=3396190 +b=3376200 +no_defs') ON CONFLICT DO NOTHING;
CREATE TABLE bodies AS
SELECT srid, way, ST_Point(x, y, srid)::geography AS geom
FROM unnest('{4326, 4047, 990019}'::int[]) AS srid, (VALUES ('east', 1, 0), ('north', 0, 1)) AS ways (way, x, y);
CREATE INDEX bodies_pmr ON bodies USING pmr (geom);
SELECT yields(format('SELECT way FROM bodies WHERE srid = %1$s AND ST_DWithin(geom, ST_Point(0, 0, %1$s)::geography, %s, %L)', srid, d, spheroid),
              want, 'bodies_pmr', format('within %s m on SRID %s', d, srid))
FROM (VALUES (4326, 110575, true, '{(north)}'::text[]), (4326, 111319, true, '{(north)}'), (4326, 111320, true, '{(east),(north)}'),
             (4326, 111196, false, '{(east),(north)}'), (4047, 111196, true, '{(east),(north)}'),
             (990019, 59000, true, '{(north)}'), (990019, 59275, true, '{(east),(north)}')) AS cases (srid, d, spheroid, want);

SELECT seed(20);
CREATE TABLE mars AS SELECT id, ST_SetSRID(geom, 990019) AS geom FROM random_geographies(150, 'cube corner');
CREATE INDEX mars_pmr ON mars USING pmr (geom) WITH (threshold = 8);
CREATE TABLE probes AS SELECT id, ST_SetSRID(geom, 990019) AS geom FROM random_geographies(12, 'cube corner');
SELECT all_agree(probing('mars', 'ST_DWithin(r.geom, p.geom, 3000)'), 'mars_pmr', 'within a distance on Mars', '{index, bitmap}');
SELECT agrees(ranking('mars', distance, 5), 'mars_pmr', 'nearest on Mars by ' || distance, ordered => true)
FROM unnest('{"r.geom <-> p.geom", "ST_Distance(r.geom, p.geom)"}'::text[]) AS distance;

-- Rows that make PostGIS raise an error do so only where GiST would come to them.
CREATE TABLE mixed (id integer, geom geography);
INSERT INTO mixed VALUES (1, 'POINT(0 0)'), (2, 'LINESTRING(0 1,1 1)'), (3, 'SRID=4269;POINT(50 0)'), (4, 'SRID=4269;LINESTRING(60 0,61 0)'),
                         (5, 'GEOMETRYCOLLECTION(POINT EMPTY,POINT(0 50))');
CREATE INDEX mixed_pmr ON mixed USING pmr (geom);
SELECT yields(query, want, 'mixed_pmr', description, method)
FROM (VALUES ('SELECT id FROM mixed WHERE ST_DWithin(geom, ''POINT(0 0)'', 200000)', '{(1),(2)}'::text[], 'far rows raise no error'),
             ('SELECT id FROM mixed WHERE id < 3 AND ST_DWithin(geom, ''POINT(0 0)'', 2e7)', '{(1),(2)}', 'nor do guarded ones'),
             ('SELECT id FROM mixed WHERE geom && ''LINESTRING(49 0,62 0)''', '{(3),(4)}', '&& ignores SRIDs')) AS cases (query, want, description),
     unnest('{index, bitmap}'::text[]) AS method;
SELECT yields('SELECT id FROM mixed ORDER BY geom <-> ''POINT(0 0)'' LIMIT 2', '{(1),(2)}', 'mixed_pmr', 'a nearest scan stops short of them');
SELECT matches(outcome_of(query, 'index'), 'mixed SRID', 'a row of another SRID is an error in ' || query)
FROM unnest(ARRAY['SELECT id FROM mixed WHERE ST_Intersects(geom, ''POINT(50 0)'')', 'SELECT id FROM mixed WHERE ST_DWithin(geom, ''POINT(60.5 0)'', 9)',
                  'SELECT id FROM mixed ORDER BY geom <-> ''POINT(60.5 1)'' LIMIT 1']) AS query;

-- More rows than the least work_mem can remember, so the search goes on in the tree of boxes, where each row comes once.
CREATE TABLE many AS
SELECT id, kind, geom::geometry FROM random_geographies(4000, 'cube edge', '{segment, segment, rectangle, point}', 200);
CREATE INDEX many_pmr ON many USING pmr ((geom::geography));
ANALYZE many;
SET work_mem = '64kB';
SELECT all_agree('SELECT id FROM many WHERE ' || condition, 'many_pmr', 'an index on a cast: ' || condition, '{index, bitmap}')
FROM unnest(ARRAY['ST_DWithin(geom::geography, ''POINT(45 0)'', 20000)',
                  'ST_Intersects(geom::geography, ''POLYGON((44.8 -0.19,45.21 -0.17,45.19 0.2,44.83 0.18,44.8 -0.19))''::geography)']) AS condition;
RESET work_mem;
SELECT cmp_ok(counted('SELECT id FROM many WHERE ST_DWithin(geom::geography, ''POINT(45 0)'', 5000)', 'Rechecks', 'index'), '<', 12::numeric,
              'the index settles all but the rows in the spheroid''s band');
SELECT uses_index(query, 'many_pmr', 'the planner chooses the index for ' || query)
FROM unnest(ARRAY['SELECT id FROM many ORDER BY ST_Distance(geom::geography, ''POINT(45 0)'') LIMIT 1',
                  'SELECT id FROM many WHERE ST_Distance(geom::geography, ''POINT(45 0)'') < 100',
                  'SELECT FROM many a JOIN many b ON ST_DWithin(a.geom::geography, b.geom::geography, 10)']) AS query;

CREATE TABLE claims (geom geography, EXCLUDE USING pmr (geom WITH &&));
INSERT INTO claims VALUES ('LINESTRING(179 0,-179 0,-179 1)'), ('POINT(0 0)');
SELECT throws_ok($$INSERT INTO claims VALUES ('POINT(180 0)')$$, '23P01', NULL, 'an exclusion constraint works');

DELETE FROM spatial_ref_sys WHERE srid = 990019;
\ir ../lib/finish.sql
