-- Maps that no split can separate: ten times the rows take at most fifteen times the bytes, by
-- build and by INSERT, and are all found.
\ir ../lib/setup.sql

-- Each expression gives row i of n.
CREATE TABLE maps (description text, n int, shape text);
INSERT INTO maps VALUES
    ('copies of a point', 2000, $$'POINT(3.3 7.7)'::geometry$$),
    ('copies of a segment', 2000, $$'LINESTRING(1.1 2.2,9.9 7.7)'::geometry$$),
    ('copies of a polygon', 1000, $$'POLYGON((1 1,9 2,5 9,1 1))'::geometry$$),
    ('a star through one point', 1000,
     'ST_Translate(ST_Rotate(''LINESTRING(-100 0,100 0)''::geometry, pi() * i / n), 3.3, 7.7)'),
    ('spokes that end at one point', 1000,
     'ST_Translate(ST_Rotate(''LINESTRING(0 0,100 0)''::geometry, 2 * pi() * i / n), 3.3, 7.7)'),
    ('long crossing chords', 1000, 'ST_MakeLine(ST_MakePoint(-100, 200 * random() - 100), ST_MakePoint(100, 200 * random() - 100))'),
    ('parallel lines', 1000, 'ST_MakeLine(ST_MakePoint(-100, i * 1e-3), ST_MakePoint(100, 9 + i * 1e-3))'),
    ('overlapping stretches of one line', 1000, 'ST_MakeLine(ST_MakePoint(100 * random(), 7), ST_MakePoint(100 * random(), 7))'),
    ('nested squares', 500, 'ST_Expand(''POINT(3.3 7.7)''::geometry, 100.0 * i / n)'),
    ('long lines among many points', 1000,
     'CASE WHEN i % 2 = 0 THEN ST_MakePoint(100 * random(), 100 * random()) '
     'ELSE ST_MakeLine(ST_MakePoint(0, 100 * random()), ST_MakePoint(100, 100 * random())) END'),
    ('long lines across a strip of points', 1000,
     'CASE WHEN i <= n / 2 THEN ST_MakePoint(1000 * random(), random()) '
     'ELSE ST_MakeLine(ST_MakePoint(0, random()), ST_MakePoint(1000, random())) END'),
    ('slivers across a strip of points', 1000,
     'CASE WHEN i <= n / 2 THEN ST_MakePoint(1000 * random(), random()) ELSE ST_MakeEnvelope(0, 0.5 * random(), 1000, 0.6) END'),
    ('points that close in on the origin', 1000, 'ST_MakePoint(2 ^ (-150.0 * i / n), 3 ^ (-90.0 * i / n))');

CREATE TABLE probes AS
SELECT * FROM (VALUES (1, 'POINT(3.3 7.7)'::geometry), (2, 'LINESTRING(5 0,5.5 20)'), (3, 'POINT(-70 95)'),
                      (4, 'POINT(0 -0.4)')) AS v (id, geom);
ANALYZE probes;

CREATE FUNCTION index_bytes(shape text, n integer, grown boolean) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    PERFORM seed(6);
    DROP TABLE IF EXISTS things;
    CREATE TABLE things (id int, geom geometry);
    IF grown THEN
        CREATE INDEX things_pmr ON things USING pmr (geom);
    END IF;
    EXECUTE format('INSERT INTO things SELECT i, %s FROM (SELECT generate_series(1, $1), $1) AS s (i, n)', shape) USING n;
    CREATE INDEX IF NOT EXISTS things_pmr ON things USING pmr (geom);
    RETURN pg_relation_size('things_pmr');
END $$;

CREATE FUNCTION test_map(map maps, grown boolean) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    label text := map.description || CASE WHEN grown THEN ', grown: ' ELSE ', built: ' END;
    small bigint := index_bytes(map.shape, map.n, grown);
BEGIN
    RETURN NEXT cmp_ok(index_bytes(map.shape, 10 * map.n, grown), '<=', 15 * small, label || 'the size is linear');
    RETURN NEXT agrees(probing('things', 'r.geom <&> pmr_buffer(p.geom, 0.5)'), 'things_pmr', label || 'buffer');
    RETURN NEXT agrees(ranking('things', 'r.geom <~> p.geom', 3, tie_breaker => 'id'), 'things_pmr', label || 'nearest');
END $$;

SELECT test_map(maps, grown) FROM maps, unnest('{f, t}'::boolean[]) AS grown;

-- One row of very many vertices.
CREATE FUNCTION spiral(vertices integer) RETURNS text LANGUAGE sql
RETURN format('(SELECT ST_MakeLine(ST_MakePoint(sqrt(v) * cos(sqrt(v)), sqrt(v) * sin(sqrt(v)))) FROM generate_series(1, %s) AS v)',
              vertices);
SELECT cmp_ok(index_bytes(spiral(200000), 1, grown), '<=', 15 * index_bytes(spiral(20000), 1, grown),
              'the size is linear in the vertices of one row' || CASE WHEN grown THEN ', grown' ELSE ', built' END)
FROM unnest('{f, t}'::boolean[]) AS grown;

-- A polygon over a finely divided region is recorded along its boundary, and not in each block inside.
SELECT index_bytes('ST_MakePoint(i % 200, i / 200)', 40000, false) AS points_bytes \gset
INSERT INTO things SELECT -i, ST_MakeEnvelope(-i, -i, 200 + i, 200 + i) FROM generate_series(1, 50) AS i;
SELECT cmp_ok(pg_relation_size('things_pmr'), '<', (1.5 * :points_bytes)::bigint, 'fifty polygons over 40,000 points take little room');
SELECT agrees(probing('things', 'r.geom <&> p.geom'), 'things_pmr', 'and their interiors are found');

\ir ../lib/finish.sql
