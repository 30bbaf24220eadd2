-- The segment functions on long lines: their answers against brute force, and how their work grows.
\ir ../lib/setup.sql
\ir ../lib/long_lines.sql

CREATE TABLE pairs AS SELECT n, p.*, shuffled_points(b) AS points FROM unnest('{1500, 15000}'::int[]) AS n, long_pairs(n) AS p;
CREATE TABLE long_lines (geom geometry);
CREATE INDEX ON long_lines USING pmr (geom);

CREATE FUNCTION counted(query text, OUT work bigint, OUT answer text) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pmr_reset_counters();
    EXECUTE query INTO answer;
    work := (SELECT segment_tests FROM pmr_counters());
END $$;

-- Quadratic work would grow 100 times, and a search by boxes alone about 32 times. The tests that
-- are counted include a descent of a tree for each segment, which also grows deeper.
CREATE FUNCTION grows_gently(small bigint, large bigint, description text) RETURNS text LANGUAGE sql
RETURN verdict(CASE WHEN (small > 0 AND large <= 20 * small) IS NOT TRUE THEN format('%s tests, and then %s', small, large) END,
               description || ': the work is about linear');

SELECT grows_gently(min(work) FILTER (WHERE n = 1500), min(work) FILTER (WHERE n = 15000), layout || ', ' || name)
FROM pairs, pair_calls, counted(format('SELECT %s FROM pairs WHERE (layout, n) = (%L, %s)', call, layout, n))
WHERE work > 0 OR name = 'nearest_segment'
GROUP BY layout, name ORDER BY layout, name;

CREATE TABLE face_work (n integer, layout text, name text, work bigint, error float8);
DO $$
DECLARE
    scene record;
BEGIN
    FOR scene IN SELECT * FROM unnest('{1500, 15000}'::int[]) AS n, long_faces(n) LOOP
        TRUNCATE long_lines;
        INSERT INTO long_lines SELECT unnest(scene.rows);
        ANALYZE long_lines;
        INSERT INTO face_work
        SELECT scene.n, scene.layout, name, work, abs(answer::float8 / ST_Area(scene.face) - 1)
        FROM face_calls, counted(format('SELECT %s FROM CAST(%L AS geometry) AS point', call, scene.point));
    END LOOP;
END $$;
SELECT grows_gently(min(work) FILTER (WHERE n = 1500), min(work) FILTER (WHERE n = 15000), layout || ', ' || name)
FROM face_work GROUP BY layout, name ORDER BY layout, name;
SELECT finds_none('SELECT * FROM face_work WHERE (error < 1e-9) IS NOT TRUE', 'each long face has the area that it was drawn with');

-- The answers. The oracle measures each segment on its own, with MinDist, which has no hulls.
DELETE FROM pairs WHERE n > 1500;
SELECT seed(32);
INSERT INTO pairs (layout, a, b)
SELECT format('%s, %s', kind, frame), in_frame(ST_Translate(random_walk(1500, 3), apart, apart), frame),
       in_frame(CASE kind WHEN 'line' THEN walk ELSE ST_MakePolygon(ST_AddPoint(walk, ST_StartPoint(walk))) END, frame)
FROM frames, (VALUES ('line', 0), ('line', 3000), ('tangled polygon', 0)) AS v (kind, apart),
     random_walk(1500, 3 + 0 * length(frame || kind)) AS walk;

CREATE TABLE measured AS
SELECT row_number() OVER (PARTITION BY p.ctid ORDER BY distance, number) AS rank, p.ctid AS pair, number, distance
FROM pairs p, ST_DumpSegments(a) WITH ORDINALITY AS s (path, geom, number), pmr_mindist(s.geom, b) AS distance;

SELECT finds_none($$
    SELECT layout FROM pairs p JOIN measured m ON (m.pair, m.rank) = (p.ctid, 1), pmr_nearest_segment(a, b) AS s
    WHERE (s.segment, s.distance) IS DISTINCT FROM (m.number::int, m.distance)
$$, 'the nearest segment is the first of the nearest');
SELECT is(difference(
    ARRAY(SELECT (p.ctid, s.ordinality, s.segment, s.distance)::text
          FROM pairs p JOIN measured m ON (m.pair, m.rank) = (p.ctid, 1000), pmr_segments_within(a, b, m.distance) WITH ORDINALITY AS s),
    ARRAY(SELECT (m.pair, m.rank, m.number, m.distance)::text
          FROM measured m JOIN measured last ON (last.pair, last.rank) = (m.pair, 1000) WHERE m.distance <= last.distance)),
    NULL, 'the segments within a distance are those that MinDist finds, to the last bit');
SELECT finds_none($$
    SELECT layout, segment FROM pairs, pmr_segments_within(a, b, 'Infinity') AS s
    WHERE abs((point <~> b) - distance) > 1e-13 * greatest(abs(ST_XMax(b)), abs(ST_YMax(b)), abs(ST_XMax(a)), abs(ST_YMin(b)), abs(ST_XMin(b)))
$$, 'each point is a closest one');
SELECT is((SELECT (count(*), round(sum(ST_Length(f.geom))))::text FROM pairs, pmr_fragments(a, b) AS f WHERE layout = 'line through a saw'),
          '(1500,500)', 'half of each segment is inside a tooth');

\ir ../lib/finish.sql
