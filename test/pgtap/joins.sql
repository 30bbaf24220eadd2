-- Joins by every method against a plain nested loop.
\ir ../lib/setup.sql

SELECT seed(11);
CREATE TABLE a AS SELECT id, kind, geom, (id % 4)::float8 AS d FROM random_shapes(400, simple_kinds() || '{nested, long line}');
CREATE TABLE b AS SELECT id, kind, geom FROM random_shapes(300, simple_kinds());
INSERT INTO a VALUES (-1, 'null', NULL), (-2, 'empty', 'POINT EMPTY'), (-3, 'curve', 'CIRCULARSTRING(0 0,4 4,8 0)'),
                     (-4, 'unplaced', 'LINESTRING(1e-300 0,9 9)'), (-5, 'doubtful', 'LINESTRING(4 4,4 4)');
INSERT INTO b SELECT id, kind, geom FROM a WHERE id IN (-1, -2, -4, 1, 2, 3);
INSERT INTO b SELECT 1000 + i, 'copy', 'POINT(5 5)' FROM generate_series(1, 600) AS i;
CREATE INDEX a_pmr ON a USING pmr (geom) WITH (threshold = 2);
CREATE INDEX b_pmr ON b USING pmr (geom) WITH (threshold = 6);
DELETE FROM a WHERE id % 7 = 0;
UPDATE b SET kind = 'updated' WHERE id % 5 = 0;
ANALYZE a, b;

CREATE FUNCTION joins_agree(query text, description text, methods text[]) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT yields(query, want, CASE WHEN searches(plan_of(collecting(query), method), 'a_pmr') THEN 'a_pmr' ELSE 'b_pmr' END,
                  description, method)
    FROM rows_of(query, 'seq') AS want, unnest(methods) AS method
$$;

SELECT joins_agree('SELECT a.id, b.id FROM a JOIN b ON ' || condition, condition, '{tree, index, bitmap}')
FROM unnest(ARRAY['a.geom <&> b.geom', 'a.geom <&> pmr_buffer(b.geom, 0)', 'pmr_buffer(a.geom, 3) <&> b.geom',
                  'pmr_dwithin(b.geom, a.geom, 25)', 'pmr_dwithin(a.geom, b.geom, ''Infinity'') AND b.id < 30',
                  'ST_DWithin(a.geom, b.geom, 2)', 'ST_Distance(a.geom, b.geom) < 5', 'b.geom <-> a.geom <= 0',
                  'ST_DWithin(a.geom, b.geom, (SELECT max(d) FROM a))',
                  'ST_Intersects(a.geom, b.geom) AND a.kind <> ''nested'' AND ST_IsValid(a.geom, 0) AND ST_IsValid(b.geom, 0)',
                  'ST_Equals(a.geom, b.geom) AND a.kind NOT IN (''nested'', ''curve'')',
                  'ST_Covers(a.geom, b.geom) AND a.kind NOT IN (''nested'', ''curve'') AND NOT has_collapsed_line(b.geom)',
                  'pmr_dwithin(a.geom, b.geom, 4) AND a.kind <> b.kind AND a.d > 1 AND b.id % 3 = 0']) AS condition;

SELECT joins_agree(query, description, methods::text[])
FROM (VALUES
    ('SELECT a.id, b.id FROM a LEFT JOIN b ON ST_DWithin(a.geom, b.geom, 1)', 'left', '{default, bitmap}'),
    ('SELECT id FROM a WHERE EXISTS (SELECT FROM b WHERE a.geom <&> pmr_buffer(b.geom, 1))', 'semi', '{default}'),
    ('SELECT id FROM a WHERE NOT EXISTS (SELECT FROM b WHERE pmr_dwithin(a.geom, b.geom, 1))', 'anti', '{default}'),
    ('SELECT x.id, y.id FROM a x JOIN a y ON pmr_dwithin(x.geom, y.geom, 1) AND x.id < y.id', 'self', '{tree, index}'),
    ('SELECT a.id, b.id FROM a JOIN b ON b.geom <&> pmr_buffer(a.geom, a.d)', 'a distance for each row', '{default}'),
    ('SELECT a.id, b.id FROM a JOIN b ON ST_DWithin(a.geom, b.geom, 2)', 'in parallel', '{parallel}'),
    ('SELECT a.kind, b.kind, a.geom <~> b.geom FROM a JOIN b ON a.geom <&> pmr_buffer(b.geom, 1)', 'geometry in the output', '{tree}'),
    ('SELECT count(*) FROM a JOIN b ON a.geom <&> b.geom', 'no columns', '{tree}'),
    ('SELECT n, (SELECT count(*) FROM a JOIN b ON pmr_dwithin(a.geom, b.geom, n) WHERE a.d <> n) FROM generate_series(0, 3) AS n',
     'rescanned', '{tree}')) AS v (query, description, methods);

\set join 'SELECT a.id, b.id FROM a JOIN b ON pmr_dwithin(a.geom, b.geom, 12)'
SET work_mem = '64kB';
SELECT joins_agree(:'join', 'with next to no memory', '{tree}');
RESET work_mem;
SELECT ok(searches(plan_of(:'join'), 'a_pmr', 'tree'), 'the planner picks the tree join unprompted');
SELECT ok(searches(plan_of(:'join' || ' WHERE a.ctid = ''(0,1)'''), 'b_pmr', 'index')
          AND NOT searches(plan_of(:'join' || ' WHERE a.ctid = ''(0,1)'''), 'b_pmr', 'tree'), 'and a probe for a single row');

SELECT pmr_reset_counters() \gset
CREATE TABLE analyzed AS SELECT plan_of(:'join', 'tree', 'ANALYZE') AS plan;
SELECT ok((plan ->> step)::bigint BETWEEN 1 AND counted, 'EXPLAIN ANALYZE and the counters show ' || step)
FROM analyzed, pmr_counters(), LATERAL (VALUES ('Box Rejects', box_rejects), ('Zero-Object Hits', zero_object_hits),
                                               ('One-Object Hits', one_object_hits), ('MinDist Calls', mindist_calls)) AS v (step, counted);

SELECT ok(NOT searches(plan_of(query, 'tree'), 'a_pmr', 'tree'), 'the tree join declines ' || description)
FROM (VALUES (:'join' || ' FOR UPDATE', 'row locks'), (:'join' || ' WHERE a.id > random()', 'a volatile condition'),
             ('SELECT a.ctid FROM a JOIN b ON a.geom <&> b.geom', 'a system column'),
             ('DELETE FROM a USING b WHERE a.geom <&> b.geom', 'DELETE')) AS v (query, description);

BEGIN;
INSERT INTO b VALUES (0, 'stray', 'SRID=4326;POINT(900 900)');
SELECT matches(outcome_of(:'join', 'tree'), '^ERROR 22023', 'a row of another SRID is an error') AS stray \gset
DELETE FROM b WHERE kind = 'stray';
COMMIT;
\echo :stray
SELECT joins_agree(:'join', 'unless it is dead', '{tree}');

\ir ../lib/finish.sql
