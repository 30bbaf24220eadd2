-- pmr_mindist, pmr_dwithin and pmr_intersects without an index, for every pair of types. The other
-- files lean on these functions, so here they are held to exact arithmetic and to PostGIS.
\ir ../lib/setup.sql
\ir ../lib/exact.sql

SELECT seed(2);
CREATE TABLE shapes AS
SELECT frame, s.*, exact_edges(s.geom) AS edges
FROM frames, random_shapes(2 * cardinality(all_kinds()), frame => frame, extent => 4) AS s;

CREATE TABLE pairs AS
SELECT frame, a.geom AS a, b.geom AS b, exact_distance(a.edges, b.edges) AS truth
FROM shapes a JOIN shapes b USING (frame) WHERE a.id <= b.id;

-- A point within a few floats of a segment is where a rounded orientation test goes wrong.
INSERT INTO pairs
SELECT 'hairline', a, b, exact_distance(exact_edges(a), exact_edges(b))
FROM (SELECT n, in_frame(ST_Translate(random_polygon(3, 9), 0.01, 0.03), frame) AS triangle, random() AS along
      FROM frames, generate_series(1, 20) AS n) AS t,
     ST_MakeLine(ST_PointN(ST_ExteriorRing(triangle), 1), ST_PointN(ST_ExteriorRing(triangle), 2)) AS side,
     ST_LineInterpolatePoint(side, along) AS spot,
     ST_MakePoint(ST_X(spot), ulps_away(ST_Y(spot), n % 5 - 2)) AS hair,
     unnest(ARRAY[side, triangle]) AS a,
     unnest(ARRAY[hair, ST_MakeLine(hair, ST_EndPoint(side)), ST_MakeLine(hair, ST_Centroid(triangle))]) AS b;

DELETE FROM pairs WHERE truth IS NULL;
INSERT INTO pairs SELECT frame, b, a, truth FROM pairs;

SELECT ok(count(*) FILTER (WHERE truth = 0) > 100 AND count(*) FILTER (WHERE truth > 0) > 100,
          frame || ': some pairs meet and some do not')
FROM pairs GROUP BY frame;

SELECT finds_none(format('SELECT ST_AsText(a, 25), ST_AsText(b, 25), truth, pmr_mindist(a, b) FROM pairs '
                         'WHERE frame = %L AND (%s) IS NOT TRUE LIMIT 2', frame, claim),
                  frame || ': ' || claim)
FROM (SELECT DISTINCT frame FROM pairs) AS f, unnest(ARRAY[
    'pmr_mindist(a, b) = truth',
    'a <~> b = truth',
    'pmr_intersects(a, b) = (truth = 0)',
    'a <&> b = (truth = 0)',
    'pmr_dwithin(a, b, 0) = (truth = 0)',
    'pmr_dwithin(a, b, truth) AND a <&> pmr_buffer(b, truth) AND pmr_buffer(a, truth) <&> b',
    'pmr_dwithin(a, b, truth * 3) AND pmr_dwithin(a, b, ''Infinity'')',
    'truth = 0 OR NOT pmr_dwithin(a, b, ulps_away(truth, -1))',
    'truth = 0 OR NOT pmr_dwithin(a, b, truth / 2)',
    'pmr_mindist(a, b, truth) = truth AND pmr_mindist(a, b, ''Infinity'') = truth',
    'truth = 0 OR pmr_mindist(a, b, ulps_away(truth, -1)) IS NULL']) AS claim;

-- Long lines take the paths that prune by runs, and keep what they prepare from call to call.
-- Some are compressed and some stored out of line.
CREATE TABLE chains AS
SELECT frame, id, in_frame(geom, frame) AS geom
FROM frames, LATERAL (
    SELECT id, geom FROM random_shapes(12, '{long line, line, point}', extent => 40, reach => 4) WHERE frame IS NOT NULL
    UNION ALL
    SELECT 100 + id, ST_Segmentize(geom, 0.3) FROM random_shapes(6, '{holed, multipolygon, multiline}', extent => 40, reach => 9)
    UNION ALL
    SELECT 200 + id, ST_Points(geom) FROM random_shapes(2, '{long line}', extent => 40)) AS s
WHERE frame IN ('grid', 'near 1e7', 'skewed');

CREATE VIEW chain_pairs AS
SELECT a.frame, a.id AS a_id, b.id AS b_id, a.geom AS a, b.geom AS b,
       1e-14 * (1000 * unit + abs(x0) + abs(y0)) AS rounding
FROM chains a JOIN chains b USING (frame) JOIN frames USING (frame);

SELECT finds_none($$
    SELECT frame, a_id, b_id, truth, pmr_mindist(a, b) FROM chain_pairs, ST_Distance(a, b) AS truth
    WHERE (abs(pmr_mindist(a, b) - truth) <= rounding
           AND pmr_dwithin(a, b, truth + rounding)
           AND (truth <= rounding OR NOT pmr_dwithin(a, b, truth - rounding) AND NOT a <&> b)) IS NOT TRUE
$$, 'long chains are as far apart as PostGIS says');

SELECT finds_none($$
    SELECT frame, a_id, b_id FROM chain_pairs, pmr_mindist(a, b) AS d
    WHERE (pmr_mindist(b, a) = d AND pmr_dwithin(a, b, d) AND pmr_mindist(a, b, d) = d AND a <&> b = (d = 0)
           AND (d = 0 OR NOT pmr_dwithin(a, b, ulps_away(d, -1)))) IS NOT TRUE
$$, 'on long chains the functions agree with one another to the last bit');

-- The same buffer holds one value after another, all of one size and one box.
SELECT is(ARRAY(SELECT pmr_mindist(ST_SetPoint(line, 50, ST_MakePoint(50, y)), 'POINT(50 100)')
                FROM ST_Segmentize('LINESTRING(0 0,200 0,200 200)'::geometry, 1) AS line, unnest('{90, 90, 90, 95, 95, 80}'::int[]) AS y),
          '{10, 10, 10, 5, 5, 20}', 'what was prepared for one argument is not used for its look-alike');

\set bits 'SELECT float8send(pmr_mindist(a, b)), pmr_dwithin(a, b, 2), a <&> b FROM (SELECT a, b FROM pairs UNION ALL SELECT a, b FROM chain_pairs) p'
CREATE TABLE vectorized AS SELECT rows_of(:'bits') AS answers;
SET pmr.enable_simd = off;
SELECT verdict(difference(rows_of(:'bits'), answers, ordered => true), 'the portable kernels give the same bits') FROM vectorized;
RESET pmr.enable_simd;

\ir ../lib/finish.sql
