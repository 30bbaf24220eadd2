-- Input on which PostGIS disagrees with itself. docs/moving-from-gist.md says what pmr does with each.
\ir ../lib/setup.sql

SELECT seed(42);

-- ST_QuantizeCoordinates and ST_AsMVTGeom move the vertices, and can leave a box that is stale or loose.
-- Some builds of PostGIS lack the second.
CREATE TABLE things AS
SELECT id, CASE id % CASE WHEN postgis_full_version() ~ 'PROTOBUF' THEN 3 ELSE 2 END WHEN 0 THEN ST_QuantizeCoordinates(geom, -1) WHEN 1 THEN geom
                       ELSE ST_AsMVTGeom(ST_Force2D(geom), 'BOX(0 0,4096 4096)', 4096, 0, false) END AS geom
FROM (SELECT id, ST_Translate(ST_Scale(geom, 1.37, 1.37), 2048, 2048) AS geom
      FROM random_shapes(240, '{point, multipoint, segment, line, rectangle}', extent => 14)) AS shapes;
DELETE FROM things WHERE geom IS NULL OR NOT ST_IsValid(geom, 0) OR has_collapsed_line(geom);
CREATE TABLE probes AS SELECT * FROM things WHERE id % 7 = 0;
CREATE FUNCTION fresh(geom geometry) RETURNS geometry LANGUAGE sql IMMUTABLE RETURN ST_GeomFromEWKB(ST_AsEWKB(geom));
SELECT cmp_ok(count(*) FILTER (WHERE NOT geom ~ fresh(geom)), '>', 20::bigint, 'some rows stick out of their boxes') FROM things;
CREATE INDEX things_pmr ON things USING pmr (geom) WITH (threshold = 4);
CREATE INDEX probes_pmr ON probes USING pmr (geom) WITH (threshold = 4);
ANALYZE things, probes;

-- Distances go by the vertices. The box operators go by the stored box, as do the first steps of the predicates.
CREATE TABLE answers AS
SELECT condition, rows_of('SELECT p.id, r.id FROM probes p, things r WHERE ' || format(template, a, b), 'seq') AS want
FROM (VALUES ('ST_DWithin(%s, %s, 1.5)', true), ('ST_Distance(%s, %s) <= 0', true), ('%s <&> %s', true), ('pmr_dwithin(%s, %s, 9)', true),
             ('%s && %s', false), ('%s @ %s', false), ('%s ~= %s', false), ('ST_Equals(%s, %s)', false)) AS v (template, by_vertices),
     format(template, 'r.geom', 'p.geom') AS condition,
     LATERAL (SELECT CASE WHEN by_vertices THEN 'fresh(r.geom)' ELSE 'r.geom' END,
                     CASE WHEN by_vertices THEN 'fresh(p.geom)' ELSE 'p.geom' END) AS operands (a, b);
CREATE FUNCTION test_boxes(version int) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT yields('SELECT p.id, r.id FROM probes p JOIN things r ON ' || condition, want,
                  CASE WHEN searches(plan_of(collecting('SELECT p.id, r.id FROM probes p JOIN things r ON ' || condition), method), 'things_pmr')
                       THEN 'things_pmr' ELSE 'probes_pmr' END,
                  format('stale boxes, format %s: %s', version, condition), method)
    FROM answers, unnest('{index, bitmap, probe, tree}'::text[]) AS method
    WHERE (method <> 'tree' OR condition !~ '&&|@|~=')
      AND (method <> 'bitmap' OR condition !~ 'ST_Distance') -- a bitmap scan asks PostGIS, and 3.6 is misled by the box
    UNION ALL
    SELECT agrees(ranking('things', distance, 9, tie_breaker => 'id'), 'things_pmr', format('stale boxes, format %s: %s', version, distance))
    FROM unnest('{r.geom <~> p.geom, r.geom <-> p.geom, r.geom <#> p.geom}'::text[]) AS distance
$$;
SELECT test_boxes(2);
SET pmr.build_format = 1;
REINDEX TABLE things;
REINDEX TABLE probes;
RESET pmr.build_format;
SELECT test_boxes(1);

-- An envelope with no width or height is taken for the point or line that it amounts to.
CREATE TABLE areas (name text, geom geometry);
INSERT INTO areas VALUES ('corner', 'POLYGON((0 0,10 0,0 10,0 0))'), ('field', 'POLYGON((0 0,10 0,11 10,0 10,0 0))'),
                         ('path', 'LINESTRING(8 0,8 7,9 9)');
CREATE TABLE clicks (name text, geom geometry);
INSERT INTO clicks VALUES ('point', ST_MakeEnvelope(8, 8, 8, 8)), ('on path', ST_MakeEnvelope(8, 6, 8, 6)), ('line', ST_MakeEnvelope(7, 5, 12, 5));
CREATE INDEX areas_pmr ON areas USING pmr (geom);
CREATE INDEX clicks_pmr ON clicks USING pmr (geom);
ANALYZE areas, clicks;
SELECT yields(format('SELECT a.name || '': '' || c.name FROM ' || source, condition),
              ARRAY(SELECT ROW(pair)::text FROM unnest(want::text[]) AS pair), index_name, format('flat envelopes: %s by %s', condition, index_name), method)
FROM (VALUES ('ST_Intersects(a.geom, c.geom)', '{field: point, field: on path, path: on path, field: line, path: line}'),
             ('ST_Contains(a.geom, c.geom)', '{field: point, field: on path, path: on path}'),
             ('ST_Crosses(c.geom, a.geom)', '{field: line, path: line}')) AS c (condition, want),
     (VALUES ('clicks c, LATERAL (SELECT * FROM areas a WHERE %s OFFSET 0) a', 'areas_pmr', 'index'),
             ('areas a, LATERAL (SELECT * FROM clicks c WHERE %s OFFSET 0) c', 'clicks_pmr', 'index'),
             ('(TABLE clicks OFFSET 0) c JOIN areas a ON %s', 'areas_pmr', 'probe'),
             ('(TABLE areas OFFSET 0) a JOIN clicks c ON %s', 'clicks_pmr', 'probe'),
             ('clicks c JOIN areas a ON %s', 'areas_pmr', 'tree')) AS v (source, index_name, method);

-- PostGIS measures a line's first vertex by itself, which can change the last bit. These probes are abreast of inner vertices.
CREATE TABLE line AS
SELECT ST_MakeLine(ST_Point(500000 + 4 * i + 1e-6 * (i % 2), 4000000 + 3 * i) ORDER BY i) AS geom FROM generate_series(0, 600) AS i;
CREATE INDEX line_pmr ON line USING pmr (geom);
SELECT yields('SELECT count(*) FILTER (WHERE n.d = ST_Distance(l.geom, p))
               FROM (TABLE line OFFSET 0) l, ST_DumpPoints(l.geom) AS v, unnest(''{-1.3, 0.7}''::float8[]) AS k, ST_Translate(v.geom, 3 * k, -4 * k) AS p,
                    LATERAL (SELECT geom <-> p AS d FROM line ORDER BY 1 LIMIT 1) AS n', '{(1202)}', 'line_pmr', '<-> has PostGIS''s last bits');

-- This polygon is shaped like a gallows, so the rows below lie in its box but outside it, at distances 1, 2 and so on.
-- PostGIS gives distance 0 for a triangle there.
\set gallows '''POLYGON((-9 -9,0 -9,0 99,50 99,50 100,-9 100,-9 -9))''::geometry'
CREATE TABLE facets AS
SELECT i AS id, ST_Translate(CASE i % 4 WHEN 0 THEN 'TRIANGLE((0 0,2 1,2 -1,0 0))' WHEN 1 THEN 'POINT(0 0)'
                                        WHEN 2 THEN 'CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0))'
                                        ELSE 'TIN(((0 0,2 -1,2 1,0 0)))' END::geometry, i, 0) AS geom
FROM generate_series(1, 40) AS i;
CREATE INDEX facets_pmr ON facets USING pmr (geom);
SELECT cmp_ok(count(*), '>=', 20::bigint, 'PostGIS does give false zeros') FROM facets WHERE ST_Distance(geom, :gallows) = 0;
SELECT agrees(format('SELECT id, %s AS d FROM facets ORDER BY d, id LIMIT 30', distance), 'facets_pmr',
              'a false 0 comes first, as in a plain scan: ' || left(distance, 12), ordered => true)
FROM unnest(ARRAY['geom <-> ' || :'gallows', :'gallows' || ' <-> geom', format('ST_Distance(geom, %s)', :'gallows')]) AS distance;
SELECT yields(format('SELECT id FROM facets WHERE ST_DWithin(geom, %s, 4.5)', :'gallows'), '{(1), (2), (3), (4)}', 'facets_pmr',
              'but a search by distance does not find such a row', method)
FROM unnest('{index, bitmap}'::text[]) AS method;

-- PostGIS 3.3 puts some points in the box of this half disc inside it. Whatever it says, the output is in order.
INSERT INTO facets VALUES (41, 'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(8.6 24.5,11.4 24.8,11.7 22),(11.7 22,8.6 24.5)))'),
                          (42, 'POINT(9.3 23.2)');
SELECT agrees($$SELECT id, geom <-> 'POINT(9.4 23.2)' AS d FROM facets ORDER BY d, id LIMIT 3$$, 'facets_pmr',
              'a curved polygon is where PostGIS puts it', ordered => true);

-- Where GiST and a plain scan differ about empty geometries, pmr follows the plain scan.
CREATE TABLE voids AS SELECT * FROM unnest('{POINT EMPTY:POLYGON EMPTY:POINT(1 1)}'::geometry[]) WITH ORDINALITY AS v (geom, id);
CREATE INDEX voids_pmr ON voids USING pmr (geom);
SELECT all_agree('SELECT id FROM voids WHERE ' || condition, 'voids_pmr', condition, '{index, bitmap}')
FROM unnest(ARRAY['geom @ ST_MakeEnvelope(0, 0, 4, 4)', 'geom ~ ST_Point(1, 1)', $$geom ~= 'POINT EMPTY'$$, $$ST_Equals(geom, 'POINT EMPTY')$$,
                  $$ST_OrderingEquals(geom, 'POINT EMPTY')$$]) AS condition;

-- Two lines share a segment that both cross. GEOS may round the crossing differently in each, and miss the shared stretch.
CREATE TABLE knots AS
SELECT id, ST_MakeLine(ARRAY[ST_Point(0, 0), ST_Point(7, 3), ST_Point(id % 5 + 1, 6 + id / 5), ST_Point(id % 7 + 1, -1 - id % 3)]) AS geom
FROM generate_series(1, 30) AS id;
INSERT INTO knots VALUES (0, 'LINESTRING(0.5 -1,0.5 1)'); -- it crosses them all, whatever the version of GEOS
CREATE INDEX knots_pmr ON knots USING pmr (geom);
SELECT all_agree(format('SELECT a.id, b.id FROM knots a JOIN knots b ON %s(a.geom, b.geom)', predicate), 'knots_pmr',
                 predicate || ' of lines that cross their shared segment', '{index, probe, tree}')
FROM unnest('{ST_Crosses, ST_Overlaps}'::text[]) AS predicate;

-- GEOS raises an error for this bow tie. The arc passes through its left half, at (1, 2).
SELECT ok('CIRCULARSTRING(0.5 1.5,1 2,0.5 2.5)'::geometry <&> 'POLYGON((0 0,4 4,4 0,0 4,0 0))', 'a curve meets an invalid polygon');

\ir ../lib/finish.sql
