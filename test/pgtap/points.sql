-- A lone point has no box in the index, yet every search must act as if it had the float4 box that PostGIS gives it.
\ir ../lib/setup.sql

SELECT seed(23);

-- Near 2^24 the float4s are 1 apart below and 2 apart above. These points lie on them, between
-- them, and one double to either side; awkward_point puts them on both sides of each axis.
CREATE FUNCTION awkward(centre float8) RETURNS float8 LANGUAGE sql
RETURN (centre + random_int(-12, 12) / 2.0) * (1 + random_int(-1, 1) * 2 ^ (-52::float8));
CREATE FUNCTION awkward_point(n int) RETURNS geometry LANGUAGE sql
RETURN ST_Point(awkward((ARRAY[16777216, -16777216, 0])[1 + n % 3]), awkward((ARRAY[16777216, 0, -16777216])[1 + n % 3]));

CREATE TABLE source AS SELECT id, awkward_point(id) AS geom FROM generate_series(1, 600) AS id;
INSERT INTO source SELECT id, 'POINT(1 -16777216)' FROM generate_series(601, 860) AS id;
INSERT INTO source VALUES (861, NULL), (862, 'POINT EMPTY'), (863, 'POINT(1e-50 -1e-50)'), (864, 'MULTIPOINT(2 -16777215)');
INSERT INTO source
SELECT id, CASE WHEN id % 2 = 0 THEN ST_Expand(awkward_point(id), 1.5)
                ELSE ST_MakeLine(awkward_point(id), ST_Translate(awkward_point(id), 0.25, 0)) END
FROM generate_series(1001, 1060) AS id;

CREATE TABLE probes AS
SELECT id, geom FROM source WHERE id % 70 = 1 AND id <> 861 OR id IN (863, 1001, 1002, 1003, 1004, 1005, 1006)
UNION ALL VALUES (-1, ST_MakeEnvelope(-1e8, -1e8, 1e8, 1e8)), (-2, 'POINT(0 0)'), (-3, 'POINT(1 -16777216)');
CREATE INDEX probes_pmr ON probes USING pmr (geom) WITH (threshold = 2);
ANALYZE probes;

-- The rows that pass "first" are built in bulk, and the rest inserted. Points that come after
-- shapes get boxes.
CREATE TABLE layouts (name, format, shapes, first) AS
VALUES ('points_built', 2, false, 'true'), ('points_grown', 2, false, 'false'), ('mixed_built', 2, true, 'true'),
       ('mixed_grown', 2, true, 'false'), ('boxed', 2, true, 'id > 1000 OR id % 9 = 0'),
       ('old_built', 1, true, 'true'), ('old_grown', 1, true, 'false');
SELECT format('SET pmr.build_format = %s', format),
       format('CREATE TABLE %I AS SELECT * FROM source WHERE (%L OR id < 1000) AND (%s)', name, shapes, first),
       format('CREATE INDEX %1$s_pmr ON %1$I USING pmr (geom) WITH (threshold = 4)', name),
       format('INSERT INTO %I SELECT * FROM source WHERE (%L OR id < 1000) AND NOT (%s)', name, shapes, first),
       format('ANALYZE %I', name)
FROM layouts \gexec
RESET pmr.build_format;

-- The oracle runs once for each set of rows.
CREATE FUNCTION all_agree(query text, description text, method text DEFAULT 'index') RETURNS SETOF text LANGUAGE sql AS $$
    SELECT yields(format(query, name), want, name || '_pmr', name || ': ' || description, method)
    FROM (VALUES (false, rows_of(format(query, 'points_built'), 'seq')),
                 (true, rows_of(format(query, 'mixed_built'), 'seq'))) AS oracle (shapes, want)
    JOIN layouts USING (shapes)
$$;

SELECT all_agree(format('SELECT p.id, (SELECT (count(*), sum(r.id * r.id)) FROM %%I r WHERE r.geom %s p.geom) FROM probes p', operator),
                 operator)
FROM unnest('{&&, @, ~, ~=, <<, &<, &>, >>, <<|, &<|, |&>, |>>}'::text[]) AS operator;
SELECT all_agree(probing('%I', 'r.geom && p.geom'), '&&', 'bitmap');
SELECT all_agree(ranking('%I', 'r.geom <#> p.geom', 30), '<#>');
SELECT all_agree(ranking('%I', 'r.geom <-> ST_MakeLine(ST_Centroid(p.geom), ST_Centroid(p.geom))', 3), 'nearest to a line of no length');
SELECT all_agree('SELECT id FROM %I WHERE geom IS NOT NULL', 'IS NOT NULL', 'core');

-- Either index may be the join's first, and the probes too are points and shapes.
SELECT all_agree('SELECT p.id, count(*), sum(r.id) FROM probes p JOIN %I r ON ' || condition || ' GROUP BY 1', condition, 'tree')
FROM unnest(ARRAY['ST_DWithin(r.geom, p.geom, 1.3)', 'ST_Intersects(r.geom, p.geom)', 'ST_Covers(p.geom, r.geom)',
                  'ST_Covers(r.geom, p.geom)']) AS condition;
SELECT all_agree('SELECT a.id, count(*), sum(b.id) FROM %1$I a JOIN %1$I b ON ST_DWithin(a.geom, b.geom, 0.7) GROUP BY 1',
                 'a self-join', 'tree');

SELECT is(rows, CASE WHEN shapes THEN 924 ELSE 864 END::bigint, name || ': pmr_stats counts each row once')
FROM layouts, pmr_stats((name || '_pmr')::regclass);
SELECT lives_ok(format('SELECT pmr_check(%L)', name || '_pmr'), name || ': the index is sound') FROM layouts;

CLUSTER mixed_grown USING mixed_grown_pmr;
SELECT bag_eq('SELECT id FROM mixed_grown', 'SELECT id FROM source', 'CLUSTER keeps every row');

-- GiST would find a point of another SRID by its box, and PostGIS would then refuse it.
INSERT INTO points_grown VALUES (0, 'SRID=4326;POINT(500 500)');
SELECT matches(outcome_of(query, 'index'), '^ERROR .*mixed SRID', 'a point of another SRID is an error ' || description)
FROM (VALUES ('SELECT id FROM points_grown WHERE ST_DWithin(geom, ST_Point(500, 501), 2)', 'within reach'),
             ('SELECT id FROM points_grown ORDER BY geom <-> ST_Point(500, 501) LIMIT 1', 'when it is nearest')) AS v (query, description);
SELECT agrees('SELECT id FROM points_grown WHERE ST_DWithin(geom, ST_Point(0, 0), 2)', 'points_grown_pmr', 'but not when out of reach',
              oracle => 'SELECT 863');

-- One lone point would send every search of the boxes through all the lines' q-edges.
CREATE TABLE rivers AS SELECT geom FROM random_shapes(40, '{long line}');
CREATE INDEX rivers_pmr ON rivers USING pmr (geom);
CREATE FUNCTION blocks_for_all_boxes() RETURNS bigint LANGUAGE sql AS $$
    SELECT pmr_reset_counters();
    SELECT rows_of('SELECT 1 FROM rivers WHERE geom && ST_MakeEnvelope(-999, -999, 999, 999)', 'index');
    SELECT blocks_visited FROM pmr_counters();
$$;
INSERT INTO rivers VALUES ('POINT(1 1)');
SELECT is(blocks_for_all_boxes(), 1::bigint, 'a point that is inserted among lines leaves 41 boxes in one block');
REINDEX TABLE rivers;
SELECT is(blocks_for_all_boxes(), 1::bigint, 'a point that is built among lines leaves 41 boxes in one block');

-- A point's entry is 36 bytes. The rest is the fillfactor, the ends of pages and the inner tuples.
CREATE TABLE many AS SELECT ST_Point(random() * 1e5, random() * 1e5) AS geom FROM generate_series(1, 20000);
CREATE INDEX many_pmr ON many USING pmr (geom);
CREATE INDEX many_gist ON many USING gist (geom);
SELECT cmp_ok(pg_relation_size('many_pmr')::numeric, '<=', 1.2 * pg_relation_size('many_gist'), 'points take at most 1.2 times what GiST does');

\ir ../lib/finish.sql
