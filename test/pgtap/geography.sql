-- Every search of geography against a sequential scan, at the hard places of the sphere: on indexes built in
-- bulk, grown by insertion, and merged by VACUUM.
\ir ../lib/setup.sql
\ir ../lib/geography.sql

SELECT seed(19);
CREATE TABLE source AS
SELECT place, s.* FROM places, random_geographies(60, place, extent => 12) AS s
UNION ALL SELECT place, s.* FROM places, random_geographies(2, place, '{long line, holed}', 4, 6) AS s
UNION ALL SELECT 'anywhere', * FROM random_global_shapes(90);
UPDATE source SET geom = random_choice('{NULL:POINT EMPTY:POLYGON EMPTY}'::geography[]) WHERE id = 47;
ALTER TABLE source DROP id, ADD id serial;

-- The distances run from 0 to a few units of the grid, or anywhere, to beyond half the globe.
CREATE TABLE probes AS
SELECT place, geom, unit * 111000 * 0.73 * (id % 4) AS d FROM places, random_geographies(12, place, extent => 12)
UNION ALL SELECT 'anywhere', geom, 21e6 * (id / 17.0) ^ 3 FROM random_global_shapes(18)
UNION ALL SELECT 'anywhere', unnest('{NULL:POINT EMPTY}'::geography[]), 1e7;
ALTER TABLE probes ADD id serial;

CREATE TABLE histories (name text, threshold integer);
INSERT INTO histories VALUES ('built', 2), ('grown', 6), ('churned', 64);
SELECT format(step, name, threshold)
FROM histories, LATERAL (VALUES
    (1, true, 'CREATE TABLE %I (LIKE source) WITH (autovacuum_enabled = off)'),
    (2, name = 'built', 'INSERT INTO %I TABLE source'),
    (3, true, 'CREATE INDEX %1$s_pmr ON %1$I USING pmr (geom) WITH (threshold = %2$s)'),
    (4, name <> 'built', 'INSERT INTO %I TABLE source'),
    (5, name = 'churned', 'INSERT INTO %I SELECT place, kind, geom, -id FROM source, generate_series(1, 3)'),
    (6, name = 'churned', 'DELETE FROM %I WHERE id < 0'),
    (7, true, 'VACUUM ANALYZE %I')) AS steps (place, applies, step)
WHERE applies ORDER BY name, place \gexec
SELECT lives_ok(format('SELECT pmr_check(%L)', name || '_pmr'), name || ' passes pmr_check') FROM histories;

-- Where PostGIS's answer depends on what it has seen, the oracle is its uncached function.
CREATE TABLE conditions (condition text, oracle text);
INSERT INTO conditions VALUES
    ('r.geom && p.geom', NULL),
    ('ST_Covers(r.geom, p.geom)', NULL),
    ('ST_Covers(p.geom, r.geom)', NULL),
    ('ST_CoveredBy(r.geom, p.geom)', NULL),
    ('r.geom <-> p.geom <= p.d', NULL),
    ('ST_Distance(r.geom, p.geom) < p.d', NULL),
    ('pmr_sphere_dwithin(r.geom, p.geom, p.d + 0.001)', NULL),
    ('ST_Intersects(r.geom, p.geom)', '_ST_DWithinUnCached(r.geom, p.geom, 5e-14, true)'),
    ('ST_DWithin(r.geom, p.geom, p.d)', '_ST_DWithinUnCached(r.geom, p.geom, p.d, true)'),
    ('ST_DWithin(p.geom, r.geom, p.d, false)', '_ST_DWithinUnCached(p.geom, r.geom, p.d, false)');

CREATE TABLE doubtful AS
SELECT format('(%s,%s)', p.id, r.id) AS pair FROM probes p JOIN source r USING (place) WHERE NOT postgis_agrees(r.geom, p.geom);
SELECT cmp_ok((SELECT count(*) FROM doubtful) * 50, '<', count(*), 'PostGIS agrees with itself on nearly every pair')
FROM probes JOIN source USING (place);

CREATE FUNCTION pairs(relation text, condition text, method text) RETURNS text LANGUAGE sql
RETURN format('SELECT * FROM (%s OFFSET 0) s WHERE s::text NOT IN (TABLE doubtful)',
              CASE method WHEN 'probe' THEN format('SELECT p.id, r.id FROM probes p JOIN %s r ON r.place >= p.place AND r.place <= p.place AND %s',
                                                   relation, condition)
                          ELSE probing(relation, 'r.place = p.place AND ' || condition) END);

SELECT yields(pairs(name, condition, method), want, name || '_pmr', name || ': ' || condition, method)
FROM conditions, rows_of(pairs('source', coalesce(oracle, condition), 'seq'), 'seq') AS want,
     (VALUES ('built', 'index'), ('grown', 'probe'), ('churned', 'bitmap')) AS plans (name, method);

-- The distances are compared bit for bit.
SELECT yields(ranking(name, distance, 6, 'r.place = p.place'), want, name || '_pmr', name || ': nearest by ' || distance, ordered => true)
FROM unnest(ARRAY['r.geom <-> p.geom', 'p.geom <-> r.geom', 'ST_Distance(r.geom, p.geom)', 'ST_Distance(r.geom, p.geom, false)']) AS distance,
     rows_of(ranking('source', distance, 6, 'r.place = p.place'), 'seq') AS want, histories
WHERE name = 'built' OR distance = 'r.geom <-> p.geom';

SELECT agrees(ranking('grown', 'r.geom <-> p.geom', NULL, tie_breaker => 'id') || ' WHERE p.id % 32 = 12', 'grown_pmr',
              'every row comes once, out to the antipode, and then the empty and NULL ones', ordered => true);
SELECT agrees(ranking('built', 'r.geom <-> p.geom', 3, 'ST_DWithin(r.geom, p.geom, p.d + 1) AND r.place = p.place') || ' WHERE p.place <> ''anywhere''',
              'built_pmr', 'nearest within a distance', ordered => true);

CREATE TABLE keyed AS TABLE source;
CREATE INDEX keyed_pmr ON keyed USING pmr (place, geom) WITH (threshold = 8);
DELETE FROM keyed WHERE id % 2 = 0;
INSERT INTO keyed SELECT * FROM source WHERE id % 2 = 0;
VACUUM ANALYZE keyed;
SELECT lives_ok($$SELECT pmr_check('keyed_pmr')$$, 'an index with a key column passes pmr_check');
SELECT all_agree(pairs('keyed', condition, 'index'), 'keyed_pmr', 'with a key: ' || condition, '{index, bitmap}')
FROM unnest(ARRAY['r.geom && p.geom', 'ST_Covers(r.geom, p.geom)', 'r.geom <-> p.geom <= p.d']) AS condition;
SELECT agrees(ranking('keyed', 'r.geom <-> p.geom', 6, 'r.place = p.place'), 'keyed_pmr', 'nearest with a key', ordered => true);
SELECT agrees(probing('keyed', 'r.geom && p.geom'), 'keyed_pmr', 'and without naming it');

CLUSTER grown USING grown_pmr;
SELECT bag_eq('SELECT id FROM grown', 'SELECT id FROM source', 'CLUSTER keeps every row');

SET pmr.enable_simd = off;
SELECT agrees(ranking('built', 'r.geom <-> p.geom', 3, 'r.place = p.place') || ' WHERE GeometryType(p.geom) = ''POINT''', 'built_pmr',
              'the portable kernel', ordered => true);
RESET pmr.enable_simd;

-- The blocks, read as geography.
CREATE TABLE blocks AS SELECT block::geography, q_edges FROM pmr_blocks('churned_pmr');
CREATE TABLE small (geom geography);
CREATE INDEX small_pmr ON small USING pmr (geom);
INSERT INTO small VALUES ('POINT(1 2)');
SELECT is((GeometryType(block), ST_NumGeometries(block), ST_SRID(block))::text, '(MULTIPOLYGON,6,4326)', 'the root block is the six faces')
FROM pmr_blocks('small_pmr');
SELECT finds_none($$
    SELECT id FROM source
    WHERE kind = 'point' AND NOT ST_IsEmpty(geom::geometry)
      AND NOT EXISTS (SELECT FROM blocks WHERE q_edges > 0 AND block && _ST_Expand(geom, 1) AND pmr_sphere_dwithin(block, geom, 0.001))
$$, 'pmr_blocks draws a block with q-edges around every point');

\ir ../lib/finish.sql
