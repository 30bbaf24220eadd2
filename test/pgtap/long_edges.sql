-- Large shapes inserted across finely divided blocks stay on the own links of larger ones. Every
-- search must find them there, and also after the blocks have merged and split again.
\ir ../lib/setup.sql

SELECT seed(17);
CREATE TABLE specks AS SELECT 1000 + id AS id, geom FROM random_shapes(1200, '{point, point, point, segment}', extent => 24, reach => 1);
CREATE TABLE large AS SELECT id, geom FROM random_shapes(72, simple_kinds(), extent => 20, reach => 60) WHERE NOT has_collapsed_line(geom);

-- Long and short edges of one polygon, or of one line, share blocks.
INSERT INTO large
SELECT 100 + i, CASE WHEN i % 2 = 0 THEN ST_MakePolygon(outline) ELSE outline END
FROM generate_series(1, 8) AS i,
     ST_MakeLine(ARRAY[ST_Point(-200, i - 9), ST_Segmentize(ST_MakeLine(ST_Point(i, i - 9), ST_Point(i, i - 9 + 2 ^ (i / 2))), 0.5),
                       ST_Point(-200, 20 + i), ST_Point(-200, i - 9)]) AS outline;

CREATE TABLE probes AS
SELECT id, geom, id % 3 AS d FROM random_shapes(48, simple_kinds() || '{point, point, point}', extent => 24) WHERE NOT has_collapsed_line(geom);
INSERT INTO probes VALUES (0, ST_MakeEnvelope(-17, -17, 17, 17), 1);
DELETE FROM specks WHERE has_collapsed_line(geom);
CREATE INDEX probes_pmr ON probes USING pmr (geom) WITH (threshold = 2);

CREATE TABLE things WITH (autovacuum_enabled = off) AS TABLE specks;
CREATE INDEX things_pmr ON things USING pmr (geom) WITH (threshold = 2);
SET pmr.build_format = 1;
CREATE INDEX copied_pmr ON things USING pmr (geom) WITH (threshold = 2);
RESET pmr.build_format;
SELECT q_edges AS before FROM pmr_stats('things_pmr') \gset
INSERT INTO things TABLE large;
SELECT cmp_ok(kept.q_edges - :before, '<', (copied.q_edges - :before) * 2 / 3, 'format 2 makes fewer copies than format 1')
FROM pmr_stats('things_pmr') AS kept, pmr_stats('copied_pmr') AS copied;
DROP INDEX copied_pmr;
ANALYZE things, probes;

CREATE FUNCTION test_searches(stage text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT lives_ok($q$SELECT pmr_check('things_pmr')$q$, stage || ': sound')
    UNION ALL
    SELECT agrees(probing('things', condition), 'things_pmr', stage || ': ' || condition)
    FROM unnest(ARRAY['ST_Intersects(r.geom, p.geom)', 'ST_DWithin(r.geom, p.geom, p.d + 0.1)', 'r.geom && p.geom',
                      'ST_Contains(r.geom, p.geom)', 'ST_Within(r.geom, p.geom)', 'ST_Touches(r.geom, p.geom)',
                      'ST_Crosses(r.geom, p.geom)', 'ST_Overlaps(r.geom, p.geom)', 'r.geom <&> pmr_buffer(p.geom, p.d)']) AS condition
    UNION ALL
    SELECT agrees(ranking('things', distance, 30, tie_breaker => 'id'), 'things_pmr', stage || ': nearest by ' || distance)
    FROM unnest(ARRAY['r.geom <-> p.geom', 'r.geom <~> p.geom']) AS distance
    UNION ALL
    SELECT all_agree('SELECT p.id, r.id FROM probes p JOIN things r ON ST_Intersects(r.geom, p.geom)', 'things_pmr',
                     stage || ': join', '{tree}')
$$;

SELECT test_searches('inserted');

SELECT blocks AS divided FROM pmr_stats('things_pmr') \gset
DELETE FROM things WHERE id > 1000 AND (ST_XMin(geom) < 8 OR id % 8 <> 0);
VACUUM things;
SELECT cmp_ok(blocks, '<', :divided / 2::bigint, 'their blocks merge') FROM pmr_stats('things_pmr');
SELECT test_searches('merged');

INSERT INTO things SELECT -id, geom FROM specks;
INSERT INTO things SELECT -id, ST_Translate(geom, 1, 0) FROM large WHERE id % 2 = 0;
SELECT test_searches('split again');

\ir ../lib/finish.sql
