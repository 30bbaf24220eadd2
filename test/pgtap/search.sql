-- Every kind of search, with every type as row and as probe, against a sequential scan: in each
-- frame, at several thresholds, and however the index came to hold its rows.
\ir ../lib/setup.sql

SELECT seed(3);
CREATE TABLE source AS
SELECT frame, s.* FROM frames, random_shapes(700, all_kinds() || '{point, segment, segment}', frame) AS s;
UPDATE source SET geom = random_choice('{NULL:POINT EMPTY:POLYGON EMPTY}'::geometry[]) WHERE id % 97 = 0;
INSERT INTO source
SELECT frame, -id, kind, geom FROM frames, random_shapes(4, '{long line, holed}', frame, reach => 12);

CREATE TABLE all_probes AS
SELECT frame, id, geom, unit * (id % 5) AS d
FROM frames, random_shapes(36, all_kinds() || '{point, point, point, point}', frame, extent => 40);
CREATE VIEW probes AS SELECT * FROM all_probes WHERE frame = current_setting('test.frame');

-- The rows from 401 up come and go; every table ends with the others.
CREATE VIEW final AS SELECT * FROM source WHERE id <= 400 AND frame = current_setting('test.frame');

CREATE TABLE cases AS
SELECT format('%s_%s_%s', history, threshold, regexp_replace(frame, '\W', '_', 'g')) AS name, frame, threshold, history
FROM frames, unnest('{2, 5, 16, 128}'::int[]) AS threshold, unnest('{built, grown, churned}'::text[]) AS history
WHERE frame = 'grid' OR (history, threshold) IN (('built', 2), ('grown', 5), ('churned', 16));

SELECT format(step, name, frame, threshold)
FROM cases, LATERAL (VALUES
    (1, true, 'CREATE TABLE %1$I (id int, geom geometry) WITH (autovacuum_enabled = off)'),
    (2, history = 'built', 'INSERT INTO %1$I SELECT id, geom FROM source WHERE frame = %2$L AND id <= 400'),
    (3, history = 'churned', 'INSERT INTO %1$I SELECT id, geom FROM source WHERE frame = %2$L AND id > 300'),
    (4, true, 'CREATE INDEX %1$s_pmr ON %1$I USING pmr (geom) WITH (threshold = %3$s)'),
    (5, history = 'grown', 'INSERT INTO %1$I SELECT id, geom FROM source WHERE frame = %2$L AND id <= 400'),
    (6, history = 'churned', 'DELETE FROM %1$I WHERE id > 400'),
    (7, history = 'churned', 'VACUUM %1$I'),
    (8, history = 'churned', 'INSERT INTO %1$I SELECT id, geom FROM source WHERE frame = %2$L AND (id <= 300 OR id > 600)'),
    (9, history = 'churned', 'DELETE FROM %1$I WHERE id > 650'),
    (10, history = 'churned', 'VACUUM %1$I'),
    (11, history = 'churned', 'DELETE FROM %1$I WHERE id > 400'),
    (12, true, 'ANALYZE %1$I')) AS steps (place, applies, step)
WHERE applies ORDER BY name, place \gexec

-- PostGIS can put two segments of one line at distance 0 although they are apart, and does so for other
-- pairs on ARM than on x86-64. The point that it gives as their contact is then on only one of the shapes.
CREATE FUNCTION is_false_contact(a geometry, b geometry) RETURNS boolean LANGUAGE plpgsql IMMUTABLE COST 1e6 AS $$
BEGIN
    RETURN ST_Distance(a, b) = 0 AND ST_Distance(b, ST_ClosestPoint(a, b)) + ST_Distance(a, ST_ClosestPoint(a, b)) > 0.001;
END $$;

CREATE TABLE queries (description text, query text, methods text[]);

INSERT INTO queries
SELECT condition, probing('%I', condition), '{index, bitmap}' FROM unnest(ARRAY[
    'r.geom <&> p.geom',
    'r.geom <&> pmr_buffer(p.geom, p.d)',
    'r.geom && p.geom',
    'r.geom @ p.geom',
    'r.geom ~ p.geom',
    'ST_DWithin(r.geom, p.geom, p.d) AND postgis_can_measure(r.geom, p.geom) AND NOT is_false_contact(r.geom, p.geom)',
    'r.geom <&> ST_Boundary(ST_Expand(ST_Envelope(p.geom), p.d)) AND r.geom && p.geom AND r.geom <&> pmr_buffer(p.geom, p.d)'
]) AS condition;

INSERT INTO queries VALUES
    ('the nearest', ranking('%I', 'r.geom <~> p.geom', 1), '{index, core}'),
    ('the 20 nearest', ranking('%I', 'r.geom <~> p.geom', 20), '{index, core}'),
    ('the 5 nearest, ties by id', ranking('%I', 'r.geom <~> p.geom', 5, tie_breaker => 'id'), '{index}'),
    ('the 5 nearest by <->, ties by id',
     ranking('%I', 'r.geom <-> p.geom', 5, 'postgis_can_measure(r.geom, p.geom)', 'id DESC'), '{index}'),
    ('all rows by distance', ranking('%I', 'r.geom <~> p.geom', NULL) || ' WHERE p.id IN (1, 4, 7, 12, 15)', '{index, core}'),
    ('the nearest in a window',
     ranking('%I', 'r.geom <~> p.geom', 6, 'r.geom <&> ST_Translate(ST_Expand(ST_Envelope(p.geom), p.d), 3 * p.d, p.d)'),
     '{index, core}'),
    ('the nearest in a buffer', ranking('%I', 'r.geom <~> p.geom', 8, 'r.geom <&> pmr_buffer(p.geom, p.d)'), '{index, core}'),
    ('the nearest in a box', ranking('%I', 'r.geom <~> p.geom', 6, 'r.geom && ST_Translate(p.geom, 3 * p.d, p.d)'),
     '{index, core}');

CREATE FUNCTION test_frame(frame text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    q queries;
    want text[];
BEGIN
    PERFORM set_config('test.frame', frame, true);
    FOR q IN TABLE queries LOOP
        want := rows_of(format(q.query, 'final'), 'seq');
        RETURN QUERY SELECT yields(format(q.query, name), want, name || '_pmr', name || ': ' || q.description, method)
                     FROM cases, unnest(q.methods) AS method WHERE cases.frame = $1;
    END LOOP;
END $$;

SELECT test_frame(frame) FROM frames;

SET pmr.enable_simd = off;
SELECT test_frame('near 1e7');
RESET pmr.enable_simd;

-- Where nothing touches by design, PostGIS's rounding does not show, and it judges our operators.
SET test.frame = 'skewed';
SELECT agrees(probing('grown_5_skewed', 'r.geom <&> pmr_buffer(p.geom, p.d + 0.01) AND postgis_can_measure(r.geom, p.geom)'),
              'grown_5_skewed_pmr', 'a buffer holds the rows that ST_DWithin accepts',
              oracle => probing('final', 'ST_DWithin(r.geom, p.geom, p.d + 0.01) AND postgis_can_measure(r.geom, p.geom)'));
SELECT agrees(probing('grown_5_skewed', 'r.geom <&> ST_Translate(p.geom, 0.01, 0.003) AND postgis_can_measure(r.geom, p.geom)'),
              'grown_5_skewed_pmr', 'a window holds the rows that PostGIS finds at distance 0',
              oracle => probing('final', 'ST_DWithin(r.geom, ST_Translate(p.geom, 0.01, 0.003), 0) AND postgis_can_measure(r.geom, p.geom)'));

SELECT lives_ok(format('SELECT pmr_check(%L)', name || '_pmr'), name || ' is sound') FROM cases;

\ir ../lib/finish.sql
