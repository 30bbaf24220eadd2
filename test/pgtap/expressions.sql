-- Unusual expressions in searches, joins and target lists give the right rows, and pmr offers every plan that GiST would.
\ir ../lib/setup.sql

-- Point 100 y + x is at (x, y). "goal" is its mirror image.
CREATE TABLE spots AS
SELECT i AS id, i % 2 AS parity, ST_Point(i % 100, i / 100) AS geom, ST_Point(i / 100, i % 100) AS goal, ST_Point(i % 100, i / 100) AS via
FROM generate_series(0, 9999) AS i;
CREATE INDEX spots_pmr ON spots USING pmr (geom);
CREATE INDEX spots_id ON spots (id);
CREATE INDEX spots_gist ON spots USING gist (goal);
CREATE INDEX spots_even ON spots USING pmr (via) WHERE parity = 0;
CREATE INDEX spots_odd ON spots USING pmr (via) WHERE parity = 1;
CREATE TABLE probes AS SELECT i AS id, ST_Point(50 + i, 50.25) AS geom FROM generate_series(1, 2) AS i;
ANALYZE spots, probes;

-- Arguments that look fixed during a scan, because they name no column, and are not.
CREATE SEQUENCE counter;
SELECT is(rows_of(query, 'index'), want::text[], description)
FROM (VALUES
    ($$SELECT id, ST_Distance(geom, unnest('{POINT(1 1.25):POINT(7 7.125)}'::geometry[])) AS d FROM spots ORDER BY d LIMIT 2$$,
     '{"(707,0.125)", "(101,0.25)"}', 'ordering by a set-returning call'),
    ('SELECT id FROM spots ORDER BY geom <-> ST_Point(count(*) OVER (), 0) LIMIT 1', '{(99)}', 'by a window function'),
    ('SELECT id FROM spots GROUP BY id, geom ORDER BY geom <-> ST_Point(count(*), 2) LIMIT 1', '{(201)}', 'by an aggregate'),
    ('SELECT id FROM spots GROUP BY id, geom ORDER BY geom <~> ST_Point(grouping(id), 3) LIMIT 1', '{(300)}', 'by GROUPING')
    ) AS v (query, want, description);
SELECT is(outcome_of(query, method) || ' ' || currval('counter') - setval('counter', currval('counter') * 0 + 1, false) + 1, '(0) 10000',
          format('a volatile argument is evaluated for each row: %s (%s)', query, method))
FROM unnest(ARRAY[$$SELECT id FROM spots ORDER BY geom <-> ST_Point(0 * nextval('counter'), 0) LIMIT 1$$,
                  $$SELECT id FROM spots WHERE ST_DWithin(geom, ST_Point(0, 0), 0 * nextval('counter'))$$,
                  $$SELECT id FROM spots WHERE geom <&> ST_Point(0 * nextval('counter'), 0)$$]) AS query,
     unnest('{index, bitmap}'::text[]) AS method;

-- ORs, partial indexes and combinations of indexes.
CREATE FUNCTION indexes_in(plan jsonb) RETURNS text[] LANGUAGE sql
RETURN ARRAY(SELECT DISTINCT node ->> 'Index Name' FROM nodes_of(plan) AS node WHERE node ? 'Index Cond' ORDER BY 1);
SELECT collect_tap(is(indexes_in(plan_of(query, method)), indexes::text[], condition),
                   yields(query, want::text[], (indexes::text[])[1], 'and its rows', method))
FROM (VALUES
    ('ST_DWithin(geom, ST_Point(5, 6), 0.5) OR ST_DWithin(goal, ST_Point(5, 6), 0.5)', '{spots_gist, spots_pmr}', '{(605), (506)}', 'default'),
    ('ST_Intersects(geom, ST_Point(5, 6)) OR id = 7', '{spots_id, spots_pmr}', '{(605), (7)}', 'default'),
    ('geom <-> ST_Point(5, 6) < 1 OR geom <&> ST_Point(1, 1) OR geom IS NULL', '{spots_pmr}', '{(605), (101)}', 'default'),
    ('(parity = 0 AND ST_DWithin(via, ST_Point(5, 5), 1)) OR (parity = 1 AND ST_Within(via, ST_Point(9, 9)))',
     '{spots_even, spots_odd}', '{(504), (506), (909)}', 'default'),
    ('parity = 1 AND ST_DWithin(via, ST_Point(5, 5), 1)', '{spots_odd}', '{(405), (505), (605)}', 'default'),
    ('(ST_Equals(geom, ST_Point(1, 2)) AND id > 0) OR (ST_Equals(geom, ST_Point(3, 4)) AND id < 0 + parity)', '{spots_pmr}', '{(201)}', 'default')
    ) AS v (condition, indexes, want, method), format('SELECT id FROM spots WHERE %s', condition) AS query;
SELECT agrees('SELECT p.id, s.id FROM probes p JOIN spots s ON ST_DWithin(s.geom, p.geom, 1) OR ST_DWithin(s.goal, p.geom, 1)',
              index_name, 'an OR in a join uses ' || index_name, 'default')
FROM unnest('{spots_pmr, spots_gist}'::text[]) AS index_name;
SELECT matches(outline(plan_of('SELECT id FROM spots WHERE ST_Intersects(geom, ST_MakeEnvelope(0, 0, 9, 99))
                                                       AND ST_Intersects(goal, ST_MakeEnvelope(0, 0, 9, 99))', 'bitmap')),
               'BitmapAnd', 'pmr and GiST combine');
SELECT ok(NOT searches(plan_of('SELECT id FROM spots WHERE ST_DWithin(via, ST_Point(5, 5), 1)', 'index'), index_name),
          index_name || ' is not used without its predicate')
FROM unnest('{spots_even, spots_odd}'::text[]) AS index_name;

-- In a partitionwise join, a partial index's predicate lets the plan drop the condition that it implies, and no other.
CREATE TABLE parts (id int, part int, parity int, geom geometry) PARTITION BY LIST (part);
CREATE TABLE parts_0 PARTITION OF parts FOR VALUES IN (0);
CREATE TABLE parts_1 PARTITION OF parts FOR VALUES IN (1);
INSERT INTO parts SELECT id, id / 100 % 2, parity, geom FROM spots WHERE id < 1000;
CREATE INDEX ON parts USING pmr (geom) WHERE parity = 0;
ANALYZE parts;
SET enable_partitionwise_join = on;
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SELECT yields('SELECT b.id FROM parts a JOIN parts b ON a.part = b.part AND ST_DWithin(a.geom, b.geom, 1)
               WHERE a.id IN (5, 105) AND b.parity = 0 AND b.id % 100 <> 4', '{(6), (106)}', 'parts_1_geom_idx', 'partitionwise', method)
FROM unnest('{index, bitmap, probe}'::text[]) AS method;
RESET enable_partitionwise_join;
RESET enable_hashjoin;
RESET enable_mergejoin;

-- Whatever may stand in a target list or an argument.
SELECT yields(query, want::text[], 'spots_pmr', description, method)
FROM (VALUES
    ('SELECT s.id FROM probes p, LATERAL (SELECT id FROM spots WHERE ST_DWithin(geom, (SELECT p.geom FROM probes q WHERE q.id = p.id), 0.5)) s',
     '{(5051), (5052)}', 'a correlated subquery as an argument', '{index}'::text[]),
    ('SELECT s.id FROM probes p JOIN spots s ON ST_DWithin(s.geom, (SELECT q.geom FROM probes q WHERE q.id = p.id), 0.5)',
     '{(5051), (5052)}', 'and in a join', '{index, probe}'),
    ('SELECT s.id, s.tag FROM probes p LEFT JOIN (SELECT *, coalesce(parity, 7) AS tag FROM spots) s ON ST_DWithin(s.geom, p.geom, 0.5) AND p.id = 1',
     '{"(5051,1)", "(,)"}', 'an expression that an outer join makes NULL', '{index}'),
    ('SELECT p.tag, s.id FROM (VALUES (1), (3)) v (id) LEFT JOIN (SELECT *, 7 AS tag FROM probes) p USING (id)
      LEFT JOIN spots s ON ST_DWithin(s.geom, p.geom, 0.5)', '{"(7,5051)", "(,)"}', 'and one on the outer side', '{index, probe}'),
    ('SELECT p, s.id FROM probes p JOIN spots s ON ST_DWithin(s.geom, p.geom, 0.5) WHERE p.id = 1',
     ARRAY[(SELECT ROW(p, 5051)::text FROM probes p WHERE id = 1)]::text, 'a whole row of the outer side', '{index, probe}'),
    ('SELECT (p.pair).f1, s.id FROM (SELECT ROW(id, 0) AS pair, geom FROM probes OFFSET 0) p JOIN spots s ON ST_DWithin(s.geom, p.geom, 0.5)',
     '{"(1,5051)", "(2,5052)"}', 'a field of a record', '{index}'),
    ('SELECT to_json(p) ->> ''id'', s.id FROM (SELECT id, geom FROM probes OFFSET 0) p JOIN spots s ON ST_DWithin(s.geom, p.geom, 0.5)',
     '{"(1,5051)", "(2,5052)"}', 'a whole row of a subquery', '{probe}'),
    ('SELECT s.id FROM probes p JOIN spots s ON ST_DWithin(s.geom, p.geom, 0.5) GROUP BY ROLLUP (s.id)',
     '{(5051), (5052), ()}', 'grouping sets', '{probe}')
    ) AS v (query, want, description, methods), unnest(methods) AS method;
SELECT matches(plan_of('SELECT s.id FROM (SELECT named AS pair, geom FROM (SELECT id AS mine, geom FROM probes OFFSET 0) named OFFSET 0) p
                        JOIN spots s ON ST_DWithin(s.geom, p.geom, 0.5) AND (p.pair).mine < s.id', 'probe', 'VERBOSE')::text,
               '\)\.mine', 'EXPLAIN names a field of a record');

CREATE TABLE marks AS SELECT id, 0 AS a, 0 AS b, geom FROM spots;
CREATE INDEX marks_pmr ON marks USING pmr (geom);
ANALYZE marks;
\set update 'UPDATE marks m SET (a, b) = (SELECT m.id, count(*) FROM probes) WHERE ST_DWithin(geom, ST_Point(0, 0), 1)'
SELECT uses_index(:'update', 'marks_pmr', 'an UPDATE of several columns from a subquery');
:update;
BEGIN;
DECLARE nearest CURSOR FOR SELECT id FROM marks ORDER BY geom <-> 'LINESTRING(0.1 0,0.2 0)' LIMIT 5;
MOVE 2 IN nearest;
UPDATE marks SET b = 9 WHERE CURRENT OF nearest;
COMMIT;
SELECT is(outcome_of('SELECT id, a, b FROM marks WHERE b > 0'), '(0,0,2) (1,1,9) (100,100,2)', 'and one WHERE CURRENT OF a nearest scan');
SELECT is(outcome_of($$SELECT id FROM marks ORDER BY geom <#> 'POINT(0.1 0)', id LIMIT 2 FOR UPDATE$$, 'core'), '(0) (1)',
          'rows can be locked in order without pmr''s own scans');

-- A worker may run a scan only if it can evaluate the ordering and the join's conditions too.
CREATE TABLE sales AS SELECT i % 10000 AS spot, i AS amount FROM generate_series(1, 70000) AS i;
ANALYZE sales;
CREATE FUNCTION in_leader(geom geometry) RETURNS geometry LANGUAGE plpgsql STABLE PARALLEL RESTRICTED AS $$
BEGIN
    ASSERT pg_backend_pid() = current_setting('test.leader')::int, 'in a worker';
    RETURN geom;
END $$;
SELECT set_config('test.leader', pg_backend_pid()::text, false) \gset
SET parallel_leader_participation = off;
SELECT is(outcome_of(query, 'parallel'), want, description)
FROM (VALUES
    ('SELECT p.id, n.id FROM probes p, LATERAL (SELECT s.id FROM spots s JOIN sales x ON x.spot = s.id
      WHERE ST_DWithin(s.geom, ST_Point(50, 50), 1) AND x.amount % 7 = 0 ORDER BY s.geom <-> p.geom LIMIT 1) n',
     '(1,5051) (2,5051)', 'ordering by an outer query''s column'),
    ('SELECT s.id FROM spots s JOIN sales x ON x.spot = s.id ORDER BY s.geom <-> in_leader(ST_Point(3, 4)) LIMIT 1', '(403)',
     'ordering by a restricted function'),
    ('SELECT s.id FROM probes p JOIN spots s ON ST_DWithin(s.geom, in_leader(p.geom), 0.5)', '(5051) (5052)', 'joining on one')
    ) AS v (query, want, description);
RESET parallel_leader_participation;

-- Anyone may name our estimators for an operator, whatever its types.
CREATE FUNCTION near(geometry, integer) RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RETURN $2 = 7; END';
CREATE FUNCTION near(text, geometry) RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RETURN true; END';
CREATE FUNCTION near(pmr_buffer, pmr_buffer) RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RETURN true; END';
CREATE FUNCTION near(geometry) RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RETURN true; END';
CREATE OPERATOR <=> (LEFTARG = integer, RIGHTARG = integer, FUNCTION = int4eq, RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
CREATE OPERATOR <=> (LEFTARG = geometry, RIGHTARG = integer, FUNCTION = near, RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
CREATE OPERATOR <=> (LEFTARG = text, RIGHTARG = geometry, FUNCTION = near, RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
CREATE OPERATOR <=> (LEFTARG = pmr_buffer, RIGHTARG = pmr_buffer, FUNCTION = near, RESTRICT = pmr_selectivity, JOIN = pmr_joinsel);
CREATE OPERATOR <=> (RIGHTARG = geometry, FUNCTION = near, RESTRICT = pmr_selectivity);
SELECT is(outcome_of('SELECT count(*) FROM probes a, probes b WHERE ' || condition), format('(%s)', want), 'estimating ' || condition)
FROM (VALUES ('a.id <=> 1', 2), ('a.id <=> b.id', 2), ('a.geom <=> 7', 4), ('a.geom <=> b.id', 0), ($$'x'::text <=> a.geom$$, 4),
             ('a.id::text <=> b.geom', 4), ('pmr_buffer(a.geom, 1) <=> pmr_buffer(b.geom, 1)', 4), ('<=> a.geom', 4)) AS v (condition, want);

\ir ../lib/finish.sql
