-- PostGIS's own spellings use the index wherever they stand, and the plans are the right ones.
\ir ../lib/setup.sql

SELECT seed(10);
CREATE TABLE things AS
SELECT id, CASE WHEN id % 400 = 0 THEN 'motorway' ELSE 'lane' END AS class, geom FROM random_shapes(3000, simple_kinds(), extent => 60)
WHERE ST_IsValid(geom, 0); -- GEOS answers for a line of no length according to what it has seen before
INSERT INTO things VALUES (-1, 'lane', NULL), (-2, 'lane', 'POINT EMPTY');
CREATE INDEX things_pmr ON things USING pmr (geom) WITH (threshold = 8);
CREATE TABLE probes AS SELECT id, geom FROM random_shapes(18, simple_kinds(), extent => 60, reach => 5) WHERE ST_IsValid(geom, 0);
INSERT INTO probes SELECT -id, geom FROM things WHERE id IN (-2, 1, 2, 3, 4, 5, 6);
ANALYZE things, probes;
\set q '''POINT(3 4)''::geometry'

CREATE VIEW spellings AS
SELECT format(spelling, a, b) AS condition
FROM unnest(ARRAY['ST_DWithin(%s, %s, 2)', 'ST_Distance(%s, %s) < 2', '%s <-> %s <= 2', '2 > ST_Distance(%s, %s)', '2 >= %s <-> %s',
                  '%s && %s', '%s @ %s', '%s ~ %s', '%s <~> %s < 2', 'pmr_intersects(%s, %s)']
            || ARRAY(SELECT name || '(%s, %s)' FROM unnest('{ST_Intersects, ST_Contains, ST_ContainsProperly, ST_Within, ST_Covers,
                     ST_CoveredBy, ST_Touches, ST_Crosses, ST_Overlaps, ST_Equals}'::text[]) AS name)) AS spelling,
     (VALUES ('r.geom', 'p.geom'), ('p.geom', 'r.geom')) AS sides (a, b);
SELECT agrees(probing('things', condition), 'things_pmr', condition, method)
FROM spellings, unnest('{default, bitmap}'::text[]) AS method;
SELECT agrees('SELECT p.id, r.id FROM probes p JOIN things r ON ' || condition, 'things_pmr', 'a join on ' || condition, 'default')
FROM spellings WHERE condition LIKE '%(p.geom%';

CREATE VIEW lanes AS SELECT * FROM things WHERE class = 'lane';
SELECT agrees(format(query, :'q'), 'things_pmr', description, 'default', ordered => query LIKE '%ORDER%')
FROM (VALUES
    ('SELECT id FROM lanes WHERE ST_DWithin(geom, %s, 3)', 'through a view'),
    ($$SELECT id FROM things WHERE ST_DWithin(geom, %s, 3) OR (ST_Intersects('POINT(9 9)', geom) AND id > 5)$$, 'under OR'),
    ('SELECT id FROM things WHERE ST_DWithin(geom, %1$s, 9) AND geom && ST_Expand(%1$s, 4)', 'two conditions'),
    ('SELECT id, geom <-> %1$s FROM things ORDER BY geom <-> %1$s, id LIMIT 1', 'ties are settled by id'),
    ('SELECT id, round(ST_Distance(%1$s, geom)) FROM things ORDER BY ST_Distance(%1$s, geom), id DESC LIMIT 30', 'ST_Distance'),
    ('SELECT id FROM things ORDER BY pmr_mindist(geom, %s), id LIMIT 9', 'pmr_mindist'),
    ($$SELECT id FROM things WHERE class = 'motorway' ORDER BY geom <-> %s LIMIT 1$$, 'the nearest motorway'),
    ('SELECT id FROM things ORDER BY geom <-> %s, id LIMIT 3 FOR UPDATE', 'FOR UPDATE'),
    ('SELECT id FROM things ORDER BY geom <-> (SELECT geom FROM probes WHERE id = 7), id LIMIT 9', 'a polygon from a subquery'))
    AS v (query, description);
SELECT agrees(format('SELECT id FROM things ORDER BY geom <-> %s, id', probe), 'things_pmr', 'no LIMIT, from ' || probe, ordered => true)
FROM unnest(ARRAY[:'q', '(SELECT NULL::geometry)']) AS probe;

SELECT matches(outline(plan_of(format('SELECT id FROM things ORDER BY geom <-> %s, id LIMIT 1', :'q'))),
               'Incremental Sort, Custom Scan PmrNearest', 'only the ties are sorted');
SELECT ok(NOT searches(plan_of(format('SELECT id FROM things ORDER BY geom <-> %s %s LIMIT 1', :'q', direction)), 'things_pmr'),
          direction || ' is not what the index gives')
FROM unnest('{DESC, NULLS FIRST}'::text[]) AS direction;

SELECT pmr_reset_counters() \gset
SELECT is(outcome_of($$SELECT id FROM things WHERE geom <-> 'POINT(500 0)' < 2 ORDER BY geom <-> 'POINT(500 0)' LIMIT 10$$), '',
          'nothing is within the bound');
SELECT cmp_ok(blocks_visited, '<', 5::bigint, 'and the scan stops there') FROM pmr_counters();

SELECT pmr_reset_counters() \gset
SELECT count(*) AS found
FROM probes p, LATERAL (SELECT FROM things WHERE geom <&> pmr_buffer(p.geom, 30) ORDER BY geom <~> p.geom LIMIT 1) AS n
WHERE ST_GeometryType(p.geom) = 'ST_Point' \gset
SELECT cmp_ok(blocks_visited, '<', 15 * :found::bigint, 'a wide bound adds no search of its own') FROM pmr_counters();

SELECT pmr_reset_counters() \gset
SELECT cmp_ok(cardinality(rows_of(format('SELECT geom <~> %1$s FROM things ORDER BY geom <~> %1$s LIMIT 50', :'q'))), '=', 50, 'fifty distances');
SELECT is(mindist_calls, 0::bigint, 'all come from the index') FROM pmr_counters();

-- A generic plan, PL/pgSQL and a cursor that scrolls.
SET plan_cache_mode = force_generic_plan;
PREPARE near (geometry, float8) AS SELECT count(*) FROM things WHERE ST_DWithin(geom, $1, $2);
SELECT uses_index(format('EXECUTE near(%s, 3)', :'q'), 'things_pmr', 'a prepared statement uses the index');
SELECT is(value_of(format('EXECUTE near(%s, %s)', :'q', d)),
          value_of(format('SELECT count(*) FROM things WHERE ST_DWithin(geom, %s, %s)', :'q', d), 'seq'), 'and is right at ' || d)
FROM unnest('{0, 5}'::int[]) AS d;
CREATE FUNCTION third_then_second(p geometry) RETURNS float8[] LANGUAGE plpgsql AS $$
DECLARE
    nearest SCROLL CURSOR FOR SELECT geom <-> p FROM things WHERE class = 'motorway' ORDER BY geom <-> p LIMIT 5;
    third float8;
    second float8;
BEGIN
    OPEN nearest;
    FETCH ABSOLUTE 3 FROM nearest INTO third;
    FETCH PRIOR FROM nearest INTO second;
    CLOSE nearest;
    RETURN ARRAY[second, third];
END $$;
SELECT pmr_reset_counters() \gset
SELECT is(third_then_second(:q), (SELECT (array_agg(geom <-> :q ORDER BY geom <-> :q))[2:3] FROM things WHERE class = 'motorway'),
          'a cursor in PL/pgSQL scrolls');
SELECT cmp_ok(blocks_visited, '>', 0::bigint, 'over the index') FROM pmr_counters();
RESET plan_cache_mode;

-- Memory is flat however many probes there are.
CREATE FUNCTION memory_now() RETURNS numeric LANGUAGE sql VOLATILE RETURN (SELECT sum(total_bytes) FROM pg_backend_memory_contexts);
SELECT cmp_ok(max(bytes) - min(bytes), '<', 300000::numeric, 'memory is flat under LATERAL')
FROM (SELECT CASE WHEN i % 50000 = 0 THEN memory_now() END AS bytes
      FROM (SELECT generate_series(1, 200000)) AS s (i),
           LATERAL (SELECT id FROM things WHERE ST_DWithin(geom, ST_Point(i % 119 - 60, i % 113 - 60), 50)
                    ORDER BY geom <-> ST_Point(i % 119 - 60, i % 113 - 60) LIMIT 1) AS n) AS samples;

CREATE TABLE few AS SELECT i AS id, ST_Buffer(ST_MakePoint(100 * i, 0), 40, 2000) AS geom FROM generate_series(1, 8) AS i;
CREATE INDEX few_pmr ON few USING pmr (geom);
ANALYZE few;
SELECT uses_index('SELECT id FROM few ' || clause, 'few_pmr', 'one page of toasted rows: ' || clause)
FROM unnest(ARRAY[$$WHERE ST_Intersects(geom, 'POINT(100 1)')$$, $$WHERE geom <&> 'POINT(100 1)'$$,
                  $$ORDER BY geom <-> 'POINT(0 0)' LIMIT 1$$]) AS clause;

-- The index is far smaller than this table, but a scan of it still has to visit every row.
CREATE TABLE wide AS SELECT ST_Point(i, i) AS geom, repeat('x', 900) AS filler FROM generate_series(1, 5000) AS i;
CREATE INDEX wide_pmr ON wide USING pmr (geom);
UPDATE pg_class SET relallvisible = relpages WHERE oid = 'wide'::regclass;
SELECT matches(outline(plan_of('SELECT count(*) FROM wide')), 'Seq Scan', 'count(*) does not go through the index');

CREATE FUNCTION st_intersects(geometry, geometry) RETURNS boolean LANGUAGE plpgsql IMMUTABLE STRICT AS 'BEGIN RETURN true; END';
SELECT is(outcome_of(format('SELECT count(*) FROM things WHERE ST_Intersects(geom, %s)', :'q'), 'index'), outcome_of('SELECT count(geom) FROM things'),
          'a namesake of a PostGIS function is not taken for it');
DROP FUNCTION st_intersects(geometry, geometry);

CREATE VIEW typical AS
SELECT format(query, :'q') AS query
FROM unnest(ARRAY['SELECT id FROM things WHERE ST_DWithin(geom, %s, 3)', 'SELECT id FROM things WHERE ST_Intersects(geom, %s)',
                  'SELECT id FROM things ORDER BY geom <-> %s LIMIT 1']) AS query;
SELECT ok(NOT searches(plan_of(query, 'core'), 'things_pmr'), 'the setting turns it off: ' || query) FROM typical;

CREATE INDEX things_gist ON things USING gist (geom);
SELECT uses_index(query, 'things_pmr', 'it is chosen over GiST: ' || query) FROM typical;

\ir ../lib/finish.sql
