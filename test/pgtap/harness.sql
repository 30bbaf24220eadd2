-- The other files are only as good as their assertions, generators and oracle.
\ir ../lib/setup.sql
\ir ../lib/exact.sql

SELECT is(difference('{a,b}', '{b,a}'), NULL, 'order does not count by default');
SELECT is(difference('{a,b}', '{b,a}', ordered => true), 'row 1 is a, not b', 'order counts when asked');
SELECT is(difference('{a,a}', '{a}'), '1 extra: {a}', 'a repeated row counts');
SELECT is(difference('{a}', '{a,b}'), '1 missing: {b}', 'a lost row counts');

SELECT seed(1);
CREATE TABLE shapes AS SELECT * FROM random_shapes(280, extent => 10);
CREATE INDEX shapes_gist ON shapes USING gist (geom);

SELECT agrees($$SELECT id FROM shapes WHERE geom && 'POINT(0 0)'::geometry$$, 'shapes_gist', 'GiST agrees with a plain scan', method)
FROM unnest('{index, bitmap}'::text[]) AS method;
SELECT is(outline(plan_of($$SELECT id FROM shapes WHERE geom && 'POINT(0 0)'::geometry$$, 'seq')), 'Seq Scan shapes',
          'the oracle uses no index');
SELECT ok(NOT searches(plan_of($$SELECT id FROM shapes WHERE id = 1$$, 'index'), 'shapes_gist'), 'an unused index is noticed');
SELECT is(current_setting('enable_seqscan'), 'on', 'settings are restored') WHERE rows_of('SELECT 1', 'index') = '{(1)}';

SELECT is((SELECT count(DISTINCT ST_GeometryType(geom)) FROM shapes), 10::bigint, 'the generator makes every linear type');
SELECT seed(1);
SELECT is(ARRAY(SELECT geom::text FROM random_shapes(280, extent => 10)), ARRAY(SELECT geom::text FROM shapes ORDER BY id),
          'a seed repeats its shapes');

SELECT is(exact(0.1), 0.1000000000000000055511151231257827021181583404541015625, 'exact() keeps every digit');
SELECT is(exact(-(2 ^ 70)), -1180591620717411303424::numeric, 'and those of a large float');
SELECT is(ulps_away(1, 1), 1 + 2 ^ -52, 'the float after 1');
SELECT finds_none($$
    SELECT a.id, b.id FROM shapes a JOIN shapes b ON b.id BETWEEN a.id + 1 AND a.id + 2
    WHERE a.kind = ANY (simple_kinds()) AND b.kind = ANY (simple_kinds())
      AND abs(exact_distance(exact_edges(a.geom), exact_edges(b.geom)) - ST_Distance(a.geom, b.geom)) > 1e-13
$$, 'the exact distance is within rounding of ST_Distance');

\ir ../lib/finish.sql
