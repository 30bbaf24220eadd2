-- Key columns: every kind of search and join within a key, each type's equality, and upkeep.
\ir ../lib/setup.sql

SELECT seed(18);

-- Fleets 1 to 3 are large enough for trees of their own. The rest have a few rows each, and share chains.
CREATE TABLE source AS
SELECT id, CASE WHEN id % 50 = 0 THEN NULL WHEN id % 2 = 0 THEN id % 3 + 1 ELSE random_int(4, 150) END AS fleet,
       CASE id % 97 WHEN 0 THEN NULL WHEN 1 THEN 'POINT EMPTY' ELSE geom END AS geom
FROM random_shapes(1200, simple_kinds(), extent => 30) WHERE ST_IsValid(geom, 0) AND NOT has_collapsed_line(geom);
CREATE TABLE probes AS
SELECT id, (ARRAY[1, 2, 3, 5, 9, 77, 4000, NULL])[id % 8 + 1]::int8 AS fleet, geom
FROM random_shapes(32, '{point, point, rectangle, polygon}', extent => 30, reach => 9) WHERE ST_IsValid(geom, 0);

CREATE TABLE built AS TABLE source;
CREATE INDEX built_pmr ON built USING pmr (fleet, geom) WITH (threshold = 8);
CREATE TABLE grown (LIKE source);
CREATE INDEX grown_pmr ON grown USING pmr (geom, fleet) WITH (threshold = 4);
INSERT INTO grown TABLE source;
CREATE TABLE spots AS SELECT id, fleet, ST_PointOnSurface(geom) AS geom FROM source;
CREATE INDEX spots_pmr ON spots USING pmr (fleet, geom) WITH (threshold = 8);
ANALYZE built, grown, spots, probes;

CREATE VIEW key_conditions (key) AS VALUES
    ('r.fleet = p.fleet'), ('r.fleet = 2'), ('r.fleet IS NULL'), ('r.fleet = ANY (ARRAY[p.fleet, 1, 7, 8, 9, 10, 7, NULL])'),
    ('r.fleet > 100'), ('true');
CREATE FUNCTION test_searches(relation text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT all_agree(format('SELECT p.id, r.id FROM probes p LEFT JOIN %s r ON %s AND %s', relation, key, condition),
                     relation || '_pmr', concat_ws(': ', relation, key, condition), '{index, bitmap, probe}')
    FROM key_conditions, unnest(ARRAY['ST_DWithin(r.geom, p.geom, 4)', 'ST_Intersects(r.geom, p.geom)', 'ST_Covers(p.geom, r.geom)',
                                      'r.geom && p.geom']) AS condition
    UNION ALL
    SELECT agrees(ranking(relation, 'r.geom <-> p.geom', k, key, 'id'), relation || '_pmr', concat_ws(': ', relation, key, k))
    FROM key_conditions, unnest('{3, 40}'::int[]) AS k
    UNION ALL
    SELECT all_agree(format('SELECT id FROM %s WHERE %s', relation, condition), relation || '_pmr', relation || ': ' || condition,
                     '{bitmap}')
    FROM unnest(ARRAY['fleet = 3', 'fleet IN (1, 5, 6, 7)', 'fleet IS NULL', 'fleet IS NOT NULL AND geom IS NULL',
                      'fleet IN (1, 2, 3) AND geom IS NULL', 'fleet = 1 OR fleet = 2 AND geom && ST_MakeEnvelope(0, 0, 9, 9)']) AS condition
    UNION ALL
    SELECT lives_ok(format('SELECT pmr_check(%L, true)', relation || '_pmr'), relation || ' is sound')
$$;
SELECT test_searches(relation) FROM unnest('{built, grown, spots}'::text[]) AS relation;

-- The key narrows the search itself, so the filter has nothing left to remove.
SELECT is(counted(query, 'Rows Removed by Filter', method), 0::numeric, 'no row of another key is fetched: ' || description)
FROM (VALUES (ranking('built', 'r.geom <-> p.geom', 5, 'r.fleet = p.fleet'), 'index', 'nearest'),
             (probing('grown', 'r.fleet IN (2, 5, 9) AND ST_DWithin(r.geom, p.geom, 9)'), 'index', '= ANY'),
             ('SELECT FROM probes p JOIN built r ON r.fleet = p.fleet AND ST_DWithin(r.geom, p.geom, 9)', 'index', 'nested loop'),
             ('SELECT FROM probes p LEFT JOIN built r ON r.fleet = p.fleet AND ST_DWithin(r.geom, p.geom, 9)', 'probe', 'probe join'),
             ('SELECT FROM probes p, probes q, LATERAL (SELECT FROM built r WHERE r.fleet = q.fleet AND r.geom && p.geom OFFSET 0) r',
              'index', 'the key and the place from two tables')) AS v (query, method, description);
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SELECT all_agree('SELECT p.id FROM probes p WHERE ' || test || ' (SELECT FROM built r WHERE r.fleet = p.fleet AND ST_DWithin(r.geom, p.geom, 3))',
                 'built_pmr', test, '{index, probe}')
FROM unnest('{EXISTS, NOT EXISTS}'::text[]) AS test;

RESET enable_hashjoin;
RESET enable_mergejoin;

SET plan_cache_mode = force_generic_plan;
SET enable_seqscan = off;
PREPARE within_fleets(int[]) AS SELECT id FROM spots WHERE fleet = ANY ($1) AND geom && ST_MakeEnvelope(-99, -99, 99, 99);
SELECT set_eq(format('EXECUTE within_fleets(%L)', fleets),
              format('SELECT id FROM source WHERE fleet = ANY (%L) AND NOT ST_IsEmpty(geom)', fleets), 'an array parameter: ' || fleets)
FROM unnest(ARRAY['{1}', '{}', '{NULL}', '{{2, 5}, {6, 2}}']) AS fleets;
RESET plan_cache_mode;
RESET enable_seqscan;

-- Each type is compared by its own equality. Row n has the nth value, in turn, of each list.
CREATE TYPE mood AS ENUM ('calm', 'cross', 'glad');
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE FUNCTION test_type(type text, stored text[], condition text, want int[]) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    query text := 'SELECT DISTINCT n FROM typed WHERE geom && ST_MakeEnvelope(0, 0, 99, 99) AND ' || condition;
    rows text[] := ARRAY(SELECT format('(%s)', unnest(want)));
BEGIN
    EXECUTE format('CREATE TABLE typed AS SELECT n, value::%s AS key, ST_Point(n, copy) AS geom '
                   'FROM unnest($1) WITH ORDINALITY AS v (value, n), generate_series(1, 9) AS copy', type) USING stored;
    CREATE INDEX typed_pmr ON typed USING pmr (key, geom) WITH (threshold = 4);
    RETURN NEXT yields(query, rows, 'typed_pmr', type || ': ' || condition, 'index');
    RETURN NEXT yields(query, rows, 'typed_pmr', type || ': ' || condition, 'bitmap');
    RETURN NEXT ok(plan_of(query, 'index') @? 'strict $.**."Key Cond"', type || ': the index takes the key');
    DROP TABLE typed;
END $$;
SELECT test_type(type, stored::text[], condition, want::int[]) FROM (VALUES
    ('int2', '{-1, 1, 7}', 'key = -1::int8', '{1}'),
    ('int4', '{-1, 1, 7}', '7::int2 = key', '{3}'),
    ('int8', '{-1, 1, 7}', 'key IN (-1, 7)', '{1, 3}'),
    ('positive', '{1, 2}', 'key = 2', '{2}'),
    ('numeric', '{1, 1.00, 1.5}', 'key = 1.0', '{1, 2}'),
    ('float8', '{0, -0, NaN}', 'key = 0', '{1, 2}'),
    ('text', '{a, A, ""}', $$key = ''$$, '{3}'),
    ('varchar(9)', '{a, A, NULL}', $$key = 'A'$$, '{2}'),
    ('char(3)', '{a, b}', $$key = 'a  '$$, '{1}'),
    ('text', '{a, NULL}', 'key IS NULL', '{2}'),
    ('uuid', '{00000000-0000-0000-0000-000000000001, 00000000-0000-0000-0000-000000000002}',
     $$key = '00000000-0000-0000-0000-000000000002'$$, '{2}'),
    ('boolean', '{t, f, NULL}', 'key', '{1}'),
    ('boolean', '{t, f, NULL}', 'key = false', '{2}'),
    ('boolean', '{t, f, NULL}', 'key IS FALSE', '{2}'),
    ('date', '{2020-01-01, 2020-01-02}', $$key = '2020-01-02'$$, '{2}'),
    ('mood', '{calm, cross, glad}', $$key = ANY ('{glad, calm}')$$, '{1, 3}'),
    -- The hash of an int8 folds its two halves together, so these three collide.
    ('int8', '{1, 4294967296, 12884901890}', 'key = 4294967296', '{2}')) AS v (type, stored, condition, want);
SELECT is(count(DISTINCT hashint8(key)), 1::bigint, 'those keys do collide') FROM unnest('{1, 4294967296, 12884901890}'::int8[]) AS key;

-- An equality that is not the index's cannot narrow the search. Collations that are not deterministic need ICU.
SELECT EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu') AS has_icu \gset
\if :has_icu
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
SELECT test_type('text COLLATE caseless', '{van, VAN, bus}', $$key = 'Van'$$, '{1, 2}');
CREATE TABLE named AS SELECT n, key, ST_Point(n, 0) AS geom FROM unnest('{van, VAN, bus}'::text[]) WITH ORDINALITY AS v (key, n);
CREATE INDEX named_pmr ON named USING pmr (key, geom);
SELECT yields($$SELECT n FROM named WHERE key = 'Van' COLLATE caseless AND geom && ST_MakeEnvelope(0, 0, 9, 9)$$, '{(1), (2)}',
              'named_pmr', 'another collation', method)
FROM unnest('{index, bitmap}'::text[]) AS method;
\else
SELECT skip('this server has no ICU');
\endif

-- Several key columns, an expression among them.
CREATE TABLE several AS SELECT id, fleet % 5 AS a, chr(97 + id % 3) AS b, geom FROM source;
CREATE INDEX several_pmr ON several USING pmr (a, geom, upper(b)) WITH (threshold = 8);
ANALYZE several;
SELECT all_agree(probing('several', key || ' AND ST_DWithin(r.geom, p.geom, 6)'), 'several_pmr', key, '{index, bitmap}')
FROM unnest(ARRAY[$$a = 1 AND upper(b) = 'B'$$, $$a IN (1, 2) AND upper(b) IN ('A', 'C')$$, $$a IS NULL AND upper(b) = 'A'$$,
                  'a = 1', $$upper(b) = 'B' AND a < 3$$]) AS key;

-- Exclusion constraints. Sites 1 and 2^32 share a hash.
CREATE TABLE plots (site int8, geom geometry, EXCLUDE USING pmr (site WITH =, geom WITH &&));
SELECT lives_ok($$INSERT INTO plots SELECT site, ST_MakeEnvelope(2 * n, 0, 2 * n + 1, 1)
                  FROM unnest('{1, 2, 4294967296, NULL, NULL}'::int8[]) AS site, generate_series(1, 100) AS n$$,
                'plots of different sites may overlap');
SELECT throws_ok(format('INSERT INTO plots VALUES (%s, ST_Point(20.5, 0.5))', site), '23P01', NULL, 'those of one site may not')
FROM unnest('{1, 2, 4294967296}'::int8[]) AS site;

CREATE TABLE moods (mood mood, name varchar, geom geometry, EXCLUDE USING pmr (mood WITH =, name WITH =, geom WITH &&));
SELECT throws_ok($$INSERT INTO moods VALUES ('calm', 'a', 'POINT(0 0)'), ('calm', 'a', 'POINT(0 0)')$$, '23P01', NULL, 'nor those of one enum value');

-- Any other type that can be hashed names the class.
CREATE TABLE tagged AS SELECT n, ARRAY[n % 2] AS tags, ST_Point(n, 0) AS geom FROM generate_series(1, 4) AS n;
CREATE INDEX tagged_pmr ON tagged USING pmr (tags pmr_key_ops, geom);
SELECT yields($$SELECT n FROM tagged WHERE tags = '{0}' ORDER BY geom <-> ST_Point(0, 0) LIMIT 1$$, '{(2)}', 'tagged_pmr', 'an array as the key');

-- Lists of columns that an index refuses.
CREATE TABLE odd (a geometry, b geometry, n int, j json);
SELECT throws_ok('CREATE INDEX odd_pmr ON odd USING pmr ' || columns, code, message, columns) FROM (VALUES
    ('(a, n, b)', '0A000', 'index "odd_pmr" has more than one spatial column'),
    ('(n)', '0A000', 'index "odd_pmr" has no spatial column'),
    ('(n, (n + 1))', '0A000', 'index "odd_pmr" has no spatial column'),
    ('(a, j)', '42883', 'column 2 of index "odd_pmr" cannot be a key column')) AS v (columns, code, message);

-- The trie's depth is logarithmic in the number of keys, so finding one among many reads only a few pages.
CREATE TABLE owners AS SELECT id, ST_Point(id % 100, id / 100) AS geom FROM generate_series(1, 40000) AS id;
CREATE INDEX owners_pmr ON owners USING pmr (id, geom);
SELECT cmp_ok((plan_of('SELECT FROM owners WHERE id = 777 ORDER BY geom <-> ST_Point(0, 0) LIMIT 1', 'index', 'ANALYZE, BUFFERS')
               ->> 'Shared Hit Blocks')::int, '<=', 12, 'one of 40,000 keys is found in a few pages');
SELECT cmp_ok(pg_relation_size('owners_pmr') / 40000, '<', 80::bigint, 'and each takes little more than its entry of 44 bytes');

-- VACUUM takes away the trees of keys that have gone, and the trie above them.
DELETE FROM grown WHERE fleet IS DISTINCT FROM 2;
VACUUM grown;
VACUUM grown;
CREATE TABLE fresh (LIKE source);
CREATE INDEX fresh_pmr ON fresh USING pmr (geom, fleet) WITH (threshold = 4);
INSERT INTO fresh TABLE grown;
SELECT cmp_ok((pmr_stats('grown_pmr')).blocks, '<', (pmr_stats('fresh_pmr')).blocks * 3 / 2, 'one key is left, and about its blocks');
DELETE FROM grown;
VACUUM grown;
SELECT is((pmr_stats('grown_pmr')).blocks, 1::bigint, 'with no key left, the tree is one empty block');
INSERT INTO grown TABLE source;
SELECT test_searches('grown');

CLUSTER spots USING spots_pmr;
SELECT is(count(*), (SELECT count(*) FROM source), 'CLUSTER keeps every row') FROM spots;
SELECT ok(bool_and(amvalidate(c.oid)), 'the operator classes are valid')
FROM pg_opclass c JOIN pg_opfamily f ON f.oid = opcfamily WHERE opfname = 'pmr_key_ops';

\ir ../lib/finish.sql
