-- Key columns among the rest of SQL: casts, DDL, outer joins, rescans, row security and partitions.
\ir ../lib/setup.sql

SELECT seed(19);

CREATE TABLE source AS
SELECT id, CASE WHEN id % 40 = 0 THEN NULL WHEN id % 2 = 0 THEN id % 3 + 1 ELSE random_int(4, 90) END AS fleet,
       ST_Point(random_int(-30, 30), random_int(-30, 30)) AS geom
FROM generate_series(1, 900) AS id;
CREATE TABLE probes AS
SELECT id, (ARRAY[1, 2, NULL, 3, 9, 9, 4000])[id % 7 + 1] AS fleet, ST_Point(random_int(-30, 30), random_int(-30, 30)) AS geom
FROM generate_series(1, 21) AS id;
CREATE TABLE fixes AS TABLE source;
CREATE INDEX fixes_pmr ON fixes USING pmr (fleet, geom) WITH (threshold = 8);
ANALYZE fixes, probes;

CREATE FUNCTION takes_key(query text, method text DEFAULT 'index') RETURNS boolean LANGUAGE sql
RETURN plan_of(query, method) @? 'strict $.**."Key Cond"';

-- Whether the index takes the key or leaves it to the filter, every method finds the rows of a plain scan.
CREATE FUNCTION test_key(relation text, condition text, taken boolean, description text) RETURNS SETOF text LANGUAGE sql AS $$
    WITH search (query) AS (
        VALUES (format('SELECT id FROM %s WHERE %s AND geom && ST_MakeEnvelope(-20, -20, 20, 20)', relation, condition)))
    SELECT all_agree(query, relation || '_pmr', description, '{index, core, bitmap}') FROM search
    UNION ALL
    SELECT is(takes_key(query), taken, description || CASE WHEN taken THEN ': narrows the search' ELSE ': is a filter' END) FROM search
$$;

-- A cast that only relabels the column brings another equality.
CREATE TABLE named AS SELECT id, (ARRAY['van', 'van ', 'VAN', current_user])[id % 4 + 1]::varchar COLLATE "default" AS key, geom FROM source;
CREATE INDEX named_pmr ON named USING pmr (key, geom) WITH (threshold = 8);
SELECT test_key('named', condition, taken, condition) FROM (VALUES
    ($$key = 'van'::bpchar$$, false),
    ($$key::bpchar = ANY ('{van}')$$, false),
    ($$key = 'van' COLLATE "C"$$, true),
    ('key = current_user', true)) AS v (condition, taken);
SELECT test_key('fixes', condition, taken, condition) FROM (VALUES
    ('fleet::oid = 2', false),
    ('fleet = 2.0', false),
    ('fleet <> ALL (''{1, 2}'')', false),
    ('fleet = ALL (''{2, 2}'')', false),
    ('fleet IS NOT DISTINCT FROM 2', false),
    ('fleet = id % 4', false),
    ('fleet = 2 + floor(random())::int', false),
    ('fleet IN (1, 2) AND fleet IN (2, 3)', true),
    ('fleet = (SELECT min(fleet) FROM probes)', true),
    ('fleet = ANY (ARRAY(SELECT generate_series(3, 3000)))', true)) AS v (condition, taken);

SELECT EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu') AS has_icu \gset
\if :has_icu
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
ALTER TABLE named ALTER key TYPE text COLLATE caseless;
SELECT test_key('named', condition, taken, 'caseless: ' || condition) FROM (VALUES
    ($$key = 'Van'$$, true),
    ($$key = 'VAN' COLLATE "C"$$, false),
    ($$key = 'Van'::name COLLATE caseless$$, false)) AS v (condition, taken);
ALTER TABLE named ALTER key TYPE text COLLATE "default";
\else
SELECT skip('this server has no ICU');
\endif

-- ALTER TABLE keeps the index's file when text becomes citext, although the two are hashed differently.
SELECT EXISTS (SELECT FROM pg_available_extensions WHERE name = 'citext') AS has_citext \gset
\if :has_citext
CREATE EXTENSION citext SCHEMA :schema;
ALTER TABLE named ALTER key TYPE citext;
SELECT lives_ok($$SELECT pmr_check('named_pmr')$$, 'the index is sound after text becomes citext');
SELECT test_key('named', $$key = 'Van'$$, false, 'citext under the class for text');
SELECT test_key('named', $$key::text = 'VAN'$$, true, 'citext cast to text');
DROP INDEX named_pmr;
CREATE INDEX named_pmr ON named USING pmr (key pmr_key_ops, geom);
SELECT test_key('named', $$key = 'Van'$$, true, 'citext under pmr_key_ops');
SELECT test_key('named', $$key::text = 'VAN'$$, false, 'and cast to text');
ALTER TABLE named ALTER key TYPE text;
SELECT test_key('named', $$key = 'VAN'$$, true, 'after citext becomes text');
\else
SELECT skip('this server has no citext');
\endif

-- Arrays with more combinations than are looked up.
CREATE TABLE pairs AS SELECT id, fleet AS a, id % 7 AS b, geom FROM source;
CREATE INDEX pairs_pmr ON pairs USING pmr (a, b, geom);
SELECT agrees('SELECT id FROM pairs WHERE a = ANY (ARRAY(SELECT generate_series(3, 1200))) AND b = ANY (ARRAY(SELECT generate_series(2, 1200))) '
              'ORDER BY geom <-> ST_Point(0, 0), id LIMIT 50', 'pairs_pmr', 'over a million combinations');

-- In an outer join, only a condition of the join itself may narrow the search.
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SELECT all_agree('SELECT p.id, r.id FROM probes p ' || rest, 'fixes_pmr', rest, '{index, probe}') FROM unnest(ARRAY[
    'LEFT JOIN fixes r ON ST_DWithin(r.geom, p.geom, 3) WHERE r.fleet IS NULL',
    'LEFT JOIN fixes r ON ST_DWithin(r.geom, p.geom, 3) WHERE r.fleet = p.fleet OR r.id IS NULL',
    'LEFT JOIN fixes r ON ST_DWithin(r.geom, p.geom, 3) WHERE (r.fleet = 2) IS NOT TRUE',
    'LEFT JOIN fixes r ON ST_DWithin(r.geom, p.geom, 9) AND r.fleet IS NULL WHERE r.id IS NULL',
    'LEFT JOIN fixes r ON ST_DWithin(r.geom, p.geom, 9) AND r.fleet = p.fleet AND p.id > 7',
    'LEFT JOIN (SELECT id, 2 AS fleet FROM probes WHERE id % 2 = 0) q ON q.id = p.id '
    'LEFT JOIN fixes r ON ST_DWithin(r.geom, p.geom, 9) AND r.fleet = coalesce(q.fleet, 1)',
    'JOIN fixes r ON ST_DWithin(r.geom, p.geom, 9) AND r.fleet = (SELECT min(q.fleet) FROM probes q WHERE q.id = p.id + 1)',
    'JOIN fixes r ON ST_DWithin(r.geom, p.geom, 9) AND r.fleet = ANY (ARRAY(SELECT q.fleet FROM probes q WHERE q.id IN (p.id, p.id + 1)))'
]) AS rest;

-- The key changes from one run of a join to the next, and is sometimes NULL.
SELECT all_agree('SELECT q.id, (SELECT count(*) FROM probes p JOIN fixes r ON r.fleet = q.fleet AND ST_DWithin(r.geom, p.geom, 9)) FROM probes q',
                 'fixes_pmr', 'a rescanned join', '{index, core, bitmap, probe}');

-- With little memory, most of the trie is read afresh for each search.
CREATE TABLE many AS SELECT id, CASE WHEN id % 4 = 0 THEN id % 40 ELSE id END AS fleet, ST_Point(id % 61, id % 67) AS geom
FROM generate_series(1, 12000) AS id;
CREATE INDEX many_pmr ON many USING pmr (fleet, geom) WITH (threshold = 4);
ANALYZE many;
CREATE VIEW neighbours AS
SELECT p.id AS p, r.id AS r FROM (SELECT * FROM many WHERE id % 5 = 0 OFFSET 0) p JOIN many r ON r.fleet = p.fleet AND ST_DWithin(r.geom, p.geom, 4);
RESET enable_hashjoin;
SELECT rows_of('TABLE neighbours', 'seq') AS wanted \gset
SET enable_hashjoin = off;
SET work_mem = '64kB';
SELECT yields('TABLE neighbours', :'wanted', 'many_pmr', 'a trie larger than work_mem', method) FROM unnest('{index, probe}'::text[]) AS method;
RESET work_mem;
SELECT yields('SELECT p.id, r.id FROM many p JOIN many r ON r.fleet = p.fleet AND ST_DWithin(r.geom, p.geom, 4) WHERE p.id % 5 = 0',
              :'wanted', 'many_pmr', 'a parallel join', 'parallel')
FROM set_config('max_parallel_workers_per_gather', '2', true);
RESET enable_hashjoin;
RESET enable_mergejoin;

-- A partial index whose predicate gives the key, and other kinds of table and build.
CREATE TABLE partial AS TABLE source;
CREATE INDEX partial_pmr ON partial USING pmr (fleet, geom) WHERE fleet IN (1, 2, 9);
SELECT test_key('partial', condition, true, 'partial: ' || condition) FROM unnest('{fleet = 2, "fleet IN (1, 2, 9)"}'::text[]) AS condition;

CREATE TEMP TABLE brief (LIKE source);
CREATE UNLOGGED TABLE loose AS TABLE source;
CREATE INDEX brief_pmr ON brief USING pmr (fleet, geom) WITH (threshold = 4);
CREATE INDEX CONCURRENTLY loose_pmr ON loose USING pmr (fleet, geom) WITH (threshold = 4);
INSERT INTO brief TABLE source;
DELETE FROM brief WHERE fleet > 20;
VACUUM brief;
ALTER TABLE loose ALTER fleet TYPE int8;
REINDEX INDEX CONCURRENTLY loose_pmr;
SELECT test_key(relation, 'fleet IN (2, 9, 50)', true, relation) FROM unnest('{brief, loose}'::text[]) AS relation;
SELECT lives_ok($$SELECT pmr_check('brief_pmr'), pmr_check('loose_pmr')$$, 'both are sound');

-- The second partition has its columns in another order.
CREATE TABLE parted (LIKE source) PARTITION BY RANGE (id);
CREATE TABLE early PARTITION OF parted FOR VALUES FROM (0) TO (400);
CREATE TABLE late (geom geometry, fleet int, id int);
ALTER TABLE parted ATTACH PARTITION late DEFAULT;
CREATE INDEX ON parted USING pmr (fleet, geom);
INSERT INTO parted TABLE source;
ANALYZE parted;
SELECT agrees(query, 'late_fleet_geom_idx', 'partitions: ' || description) || E'\n' || ok(takes_key(query), 'by the key')
FROM (VALUES (ranking('parted', 'r.geom <-> p.geom', 5, 'r.fleet = p.fleet', 'id'), 'nearest'),
             ('SELECT p.id, r.id FROM probes p JOIN parted r ON r.fleet = p.fleet AND ST_DWithin(r.geom, p.geom, 9)', 'join')) AS v (query, description);

-- A policy's condition is a key like any other.
CREATE ROLE :schema;
GRANT SELECT ON fixes, probes TO :schema;
ALTER TABLE fixes ENABLE ROW LEVEL SECURITY;
CREATE POLICY one_fleet ON fixes USING (fleet = current_setting('test.fleet')::int);
SET test.fleet = 2;
SELECT rows_of(ranking('source', 'r.geom <-> p.geom', 5, 'r.fleet = 2', 'id'), 'seq') AS wanted \gset
SET ROLE :schema;
SELECT yields(query, :'wanted', 'fixes_pmr', 'row security: ' || key) || E'\n' || ok(takes_key(query), 'by the key')
FROM unnest('{true, "r.fleet IN (1, 2)"}'::text[]) AS key, ranking('fixes', 'r.geom <-> p.geom', 5, key, 'id') AS query;
RESET ROLE;
DROP OWNED BY :schema;
DROP ROLE :schema;

-- NULL rows count nothing toward the threshold, so their shared chain splits only when it outgrows a page.
CREATE TABLE bare AS SELECT id, CASE WHEN id % 3 = 0 THEN id % 2 ELSE id END AS fleet, NULL::geometry AS geom FROM generate_series(1, 4000) AS id;
CREATE INDEX bare_pmr ON bare USING pmr (fleet, geom);
SELECT all_agree('SELECT id FROM bare WHERE fleet IN (1, 7, 8) AND geom IS NULL', 'bare_pmr', 'NULL rows of many keys', '{index, bitmap}');

-- What reads the whole index sees every key.
SELECT is((pmr_stats('fixes_pmr')).rows, 900::bigint, 'pmr_stats counts the rows of all keys');
SELECT is(sum(q_edges), 900::numeric, 'pmr_blocks lists the blocks of all keys') FROM pmr_blocks('fixes_pmr');
CREATE TABLE walls (owner, geom) AS
VALUES (1, 'LINESTRING(0 0,4 0,4 4)'::geometry), (2, 'LINESTRING(4 4,0 4)'), (NULL, 'LINESTRING(0 4,0 0)');
CREATE INDEX ON walls USING pmr (owner, geom);
SET enable_seqscan = off;
SELECT is(ST_Area(pmr_enclosing_polygon('walls', ST_Point(1, 1))), 16::float8, 'a face is bounded by the lines of all keys');
RESET enable_seqscan;

\ir ../lib/finish.sql
