-- PmrProbeJoin and PmrTreeJoin: the types of join, partitions, workers and rescans; memory, and the first rows.
\ir ../lib/setup.sql

-- PostGIS 3.6 takes a sixth of a second to estimate each join from histograms of the usual size.
SET default_statistics_target = 10;

-- Zone 10 y + x is a diamond of radius 4 about (10 x, 10 y). The fixes are the whole points from
-- (0, 0) to (99, 19). So the zones from 20 on, but for those in the third row, have none.
CREATE TABLE zones AS
SELECT i AS id, i % 2 AS part, ST_Translate('POLYGON((-4.5 0,0 -4.5,4.5 0,0 4.5,-4.5 0))'::geometry, i % 10 * 10, i / 10 * 10) AS geom
FROM generate_series(0, 59) AS i;
CREATE TABLE fixes AS SELECT i AS id, (i % 100 + 5) / 10 % 2 AS part, ST_Point(i % 100, i / 100) AS geom FROM generate_series(0, 1999) AS i;
INSERT INTO zones VALUES (-1, 0, NULL), (-2, 0, 'POLYGON EMPTY');
INSERT INTO fixes VALUES (-1, 0, NULL), (-2, 0, 'POINT EMPTY');
CREATE INDEX zones_pmr ON zones USING pmr (geom) WITH (threshold = 4);
CREATE INDEX fixes_pmr ON fixes USING pmr (geom) WITH (threshold = 4);
ANALYZE zones, fixes;

-- Arithmetic is the oracle.
CREATE FUNCTION holds(zone int, fix int) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN zone >= 0 AND fix >= 0 AND abs(fix % 100 - zone % 10 * 10) + abs(fix / 100 - zone / 10 * 10) <= 4;

CREATE TABLE forms (type text, index_name text, query text);
INSERT INTO forms VALUES
    ('Inner', 'zones_pmr', 'SELECT z.id, f.id FROM (TABLE fixes OFFSET 0) f JOIN zones z ON %s'),
    ('Left', 'zones_pmr', 'SELECT z.id, f.id FROM fixes f LEFT JOIN zones z ON %s AND z.id <> 1 AND z.id + f.id <> 1010'),
    ('Left', 'fixes_pmr', 'SELECT z.id, f.id FROM zones z LEFT JOIN fixes f ON %s AND z.id <> 1 WHERE coalesce(f.id, 0) %% 2 = 0'),
    ('Semi', 'zones_pmr', 'SELECT id FROM (TABLE fixes OFFSET 0) f WHERE EXISTS (SELECT FROM zones z WHERE %s AND z.id <> 1)'),
    ('Semi', 'fixes_pmr', 'SELECT id FROM zones z WHERE EXISTS (SELECT FROM fixes f WHERE %s AND f.id %% 100 > z.id)'),
    ('Anti', 'zones_pmr', 'SELECT id FROM fixes f WHERE NOT EXISTS (SELECT FROM zones z WHERE %s)'),
    ('Anti', 'fixes_pmr', 'SELECT z.id, f.id FROM zones z LEFT JOIN fixes f ON %s WHERE f.geom IS NULL');
CREATE TABLE answers AS SELECT forms.*, rows_of(format(query, 'holds(z.id, f.id) AND f.geom = f.geom'), 'seq') AS want FROM forms;

CREATE FUNCTION has_node(query text, method text, wanted jsonb, description text) RETURNS text LANGUAGE sql AS $$
    SELECT verdict(CASE WHEN NOT EXISTS (SELECT FROM nodes_of(plan) AS node WHERE node @> wanted) THEN 'the plan is ' || outline(plan) END,
                   description)
    FROM plan_of(collecting(query), method) AS plan
$$;

SELECT yields(format(query, condition), want, index_name, format('%s join by %s on %s', type, index_name, condition), method)
FROM answers, unnest('{"ST_Contains(z.geom, f.geom)", "ST_DWithin(f.geom, z.geom, 0.25)"}'::text[]) AS condition,
     unnest('{probe, index}'::text[]) AS method;
SELECT has_node(format(query, 'ST_Contains(z.geom, f.geom)'), 'probe', jsonb_build_object('Custom Plan Provider', 'PmrProbeJoin', 'Join Type', type),
                format('the probe join by %s is of type %s', index_name, type))
FROM forms;

-- A rescan must see a changed parameter, whether it is in a condition on either table or on the pair.
SELECT all_agree(format('SELECT n, (SELECT count(*) FROM fixes f JOIN zones z ON %s WHERE %s) FROM generate_series(0, 3) AS n', condition, filter),
                 index_name, 'rescanned under ' || filter, ARRAY[method],
                 format('SELECT n, (SELECT count(*) FROM fixes f JOIN zones z ON holds(z.id, f.id) WHERE %s) FROM generate_series(0, 3) AS n', filter))
FROM unnest('{z.id % 4 = n, f.id % 4 = n, (z.id + f.id) % 4 = n}'::text[]) AS filter, format('ST_Intersects(z.geom, f.geom)') AS condition,
     unnest('{probe, tree}'::text[]) AS method,
     LATERAL (SELECT name FROM unnest('{zones_pmr, fixes_pmr}'::text[]) AS name
              ORDER BY searches(plan_of(format('SELECT (SELECT count(*) FROM fixes f JOIN zones z ON %s WHERE %s) FROM generate_series(0, 3) AS n',
                                               condition, filter), method), name) DESC LIMIT 1) AS i (index_name);

-- An index on a constant matches a condition that names no column of its table.
CREATE TABLE constants AS SELECT generate_series(1, 3) AS id;
CREATE INDEX ON constants USING pmr (('POINT(0 0)'::geometry));
SELECT is(rows_of($$SELECT count(*) FROM fixes f LEFT JOIN constants ON ST_Intersects('POINT(0 0)'::geometry, f.geom)$$, 'probe'),
          '{(2004)}', 'a join needs no column of a table whose index is on a constant');

-- In parallel.
\set pairs 'SELECT z.id, f.id FROM fixes f JOIN zones z ON ST_Contains(z.geom, f.geom)'
SELECT want AS inner_rows FROM answers WHERE type = 'Inner' \gset
SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET min_parallel_index_scan_size = 0;
SELECT has_node(:'pairs', 'tree', '{"Custom Plan Provider": "PmrTreeJoin", "Parallel Aware": true}', 'workers share a tree join');
SELECT yields(:'pairs', :'inner_rows', 'zones_pmr', 'and find each pair once', 'tree');
SET parallel_leader_participation = off;
SELECT yields(:'pairs', :'inner_rows', 'zones_pmr', 'without the leader too', 'tree');
RESET parallel_leader_participation;
SET max_parallel_workers = 0;
SELECT yields(:'pairs', :'inner_rows', 'zones_pmr', 'and when no worker starts', 'tree');
RESET max_parallel_workers;
SET enable_material = off;
SELECT yields('SELECT n, total FROM generate_series(1, 3) AS n LEFT JOIN (SELECT count(*) AS total FROM (' || :'pairs' || ') AS pairs) AS t ON true',
              ARRAY(SELECT ROW(n, cardinality(:'inner_rows'::text[]))::text FROM generate_series(1, 3) AS n), 'zones_pmr',
              'a Gather can be rescanned', 'tree');
RESET enable_material;
SELECT collect_tap(yields(format(query, 'ST_Contains(z.geom, f.geom)'), want, index_name, type || ' join in parallel', 'probe'),
                   has_node(format(query, 'ST_Contains(z.geom, f.geom)'), 'probe', '{"Relation Name": "fixes", "Parallel Aware": true}',
                            'over a parallel scan'))
FROM answers WHERE index_name = 'zones_pmr' AND type IN ('Left', 'Anti');
SET max_parallel_workers_per_gather = 0;

-- Partition by partition. A fix is in the same partition as the zones that can hold it. One partition's columns are in another order.
CREATE TABLE parted_zones (LIKE zones) PARTITION BY LIST (part);
CREATE TABLE parted_fixes (LIKE fixes) PARTITION BY LIST (part);
CREATE TABLE zones_0 PARTITION OF parted_zones FOR VALUES IN (0);
CREATE TABLE zones_1 (geom geometry, part int, id int);
ALTER TABLE parted_zones ATTACH PARTITION zones_1 FOR VALUES IN (1);
CREATE TABLE fixes_0 PARTITION OF parted_fixes FOR VALUES IN (0);
CREATE TABLE fixes_1 PARTITION OF parted_fixes FOR VALUES IN (1);
INSERT INTO parted_zones TABLE zones;
INSERT INTO parted_fixes TABLE fixes;
CREATE INDEX ON parted_zones USING pmr (geom);
CREATE INDEX ON parted_fixes USING pmr (geom);
ANALYZE parted_zones, parted_fixes;
SET enable_partitionwise_join = on;
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SELECT yields(format(regexp_replace(query, ' (zones|fixes) ', ' parted_\1 ', 'g'), 'z.part = f.part AND ST_Contains(z.geom, f.geom)'), want,
              replace(index_name, '_pmr', '_1_geom_idx'), format('%s join of partitions, by %s', type, index_name), 'probe')
FROM answers WHERE query NOT LIKE '%OFFSET%';
SELECT yields('SELECT z.id, f.id FROM parted_fixes f JOIN parted_zones z ON z.part = f.part AND ST_Contains(z.geom, f.geom)', :'inner_rows',
              'zones_1_geom_idx', 'Inner join of partitions', 'tree');
RESET enable_partitionwise_join;
RESET enable_hashjoin;
RESET enable_mergejoin;

-- The most memory that a cursor's executor holds, looked at after every so many rows, and how many rows there were.
CREATE FUNCTION watch(query text, method text, stride int, OUT peak numeric, OUT total bigint, OUT plan jsonb) LANGUAGE plpgsql AS $$
DECLARE
    previous jsonb := swap_settings(settings_for(method) || '{"cursor_tuple_fraction": "1"}');
    rows refcursor;
    idle numeric;
    moved bigint;
BEGIN
    plan := plan_of(query);
    EXECUTE query || ' LIMIT 1'; -- fills the backend's own caches
    idle := (SELECT sum(total_bytes) FROM pg_backend_memory_contexts);
    OPEN rows NO SCROLL FOR EXECUTE query;
    total := 0;
    LOOP
        MOVE FORWARD stride FROM rows;
        GET DIAGNOSTICS moved = ROW_COUNT;
        total := total + moved;
        peak := greatest(peak, (SELECT sum(total_bytes) FROM pg_backend_memory_contexts) - idle);
        EXIT WHEN moved < stride;
    END LOOP;
    CLOSE rows;
    PERFORM swap_settings(previous);
END $$;

-- 160,000 dashes on a lattice of 400 by 400. A hash table of them all would take 2 MB.
CREATE TABLE dashes AS
SELECT i AS id, ST_MakeLine(ST_Point(i % 400, i / 400), ST_Point(i % 400 + 0.25, i / 400)) AS geom FROM generate_series(0, 159999) AS i;
CREATE INDEX dashes_pmr ON dashes USING pmr (geom);

-- Four discs of 100,000 vertices, or 1.6 MB each, which all hold the lattice's first 2,000 dashes.
CREATE TABLE discs (id int, geom geometry);
ALTER TABLE discs ALTER geom SET STORAGE EXTERNAL;
INSERT INTO discs SELECT i, ST_Buffer(ST_Point(200, 0), 1000 * i, 25000) FROM generate_series(1, 4) AS i;
CREATE INDEX discs_pmr ON discs USING pmr (geom);
CREATE TABLE few_dashes AS SELECT * FROM dashes WHERE id < 2000;
CREATE INDEX few_dashes_pmr ON few_dashes USING pmr (geom);
ANALYZE dashes, discs, few_dashes;

SET work_mem = '512kB';
SELECT collect_tap(ok(searches(plan, index_name, method) AND total = want, format('%s: %s rows (%s)', description, want, method)),
                   cmp_ok(peak, '<', 3 * 512 * 1024::numeric, 'in less than three times work_mem'))
FROM (VALUES ('SELECT id FROM dashes WHERE ST_Intersects(geom, ST_MakeEnvelope(-1, -1, 400, 400))', 'dashes_pmr', 160000, '{index}'::text[], 'a window'),
             ('SELECT id FROM dashes WHERE ST_DWithin(geom, ST_Point(200, 200), 300) AND geom && ST_MakeEnvelope(-1, -1, 400, 400)',
              'dashes_pmr', 160000, '{index}', 'two conditions'),
             -- Each dash with itself, and with its neighbours in the row, which are 0.75 away.
             ('SELECT a.id, b.id FROM dashes a JOIN dashes b ON ST_DWithin(a.geom, b.geom, 0.8)', 'dashes_pmr', 160000 + 2 * 399 * 400,
              '{tree, probe}', 'a large result'),
             ('SELECT a.id, b.id FROM (TABLE few_dashes OFFSET 0) a JOIN discs b ON ST_Contains(b.geom, a.geom)', 'discs_pmr', 8000, '{probe}', 'large polygons'),
             ('SELECT a.id, b.id FROM few_dashes a JOIN discs b ON ST_Contains(b.geom, a.geom)', 'discs_pmr', 8000, '{tree}', 'large polygons')
     ) AS v (query, index_name, want, methods, description),
     unnest(methods) AS method, watch(query, method, want / 8);
RESET work_mem;

-- The first rows take a small part of the work.
CREATE FUNCTION blocks_for(query text, method text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb := plan_of(query, method, 'ANALYZE, BUFFERS, TIMING OFF');
BEGIN
    ASSERT searches(plan, 'dashes_pmr', method), outline(plan);
    RETURN (plan ->> 'Shared Hit Blocks')::bigint + (plan ->> 'Shared Read Blocks')::bigint;
END $$;
SELECT cmp_ok(blocks_for(query || ' LIMIT 10', method), '<', pg_relation_size('dashes_pmr') / 8192 / 10,
              format('ten rows need fewer pages than a tenth of the index (%s)', method))
FROM (VALUES ('SELECT id FROM dashes WHERE ST_Intersects(geom, ST_MakeEnvelope(-1, -1, 400, 400))', 'index'),
             ('SELECT a.id, b.id FROM dashes a JOIN dashes b ON ST_DWithin(a.geom, b.geom, 0.8)', 'tree'),
             ('SELECT a.id, b.id FROM dashes a JOIN dashes b ON ST_DWithin(a.geom, b.geom, 1000)', 'tree'),
             ('SELECT a.id, b.id FROM dashes a JOIN dashes b ON ST_DWithin(a.geom, b.geom, 1000)', 'probe')) AS v (query, method);

-- These would test 25 billion pairs and return none, so only the node itself can notice the timeout.
CREATE FUNCTION state_of(query text, method text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    ASSERT searches(plan_of(query, method), 'dashes_pmr', method);
    PERFORM value_of(query, method);
    RETURN '00000';
EXCEPTION WHEN query_canceled THEN
    RETURN SQLSTATE;
END $$;
\set endless 'SELECT a.id FROM dashes a JOIN dashes b ON ST_DWithin(a.geom, b.geom, 1000) AND a.id + b.id < 0'
SET statement_timeout = '500ms';
SELECT state_of(:'endless', 'tree') AS tree \gset
SELECT state_of(:'endless', 'probe') AS probe \gset
RESET statement_timeout;
SELECT is(:'tree' || ' ' || :'probe', '57014 57014', 'both joins can be cancelled');

\ir ../lib/finish.sql
