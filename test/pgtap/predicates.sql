-- The topological predicates give PostGIS's answers, in every kind of plan, and mostly without asking it.
\ir ../lib/setup.sql

SET default_statistics_target = 10; -- as in join_nodes.sql

CREATE TABLE predicates AS
SELECT 'ST_' || name AS name, format('ST_%s(%s, %s)', name, a, b) AS condition, a = 'r.geom' AS row_first
FROM unnest('{Contains, ContainsProperly, Within, Covers, CoveredBy, Touches, Crosses, Overlaps, Equals, Intersects}'::text[]) AS name,
     (VALUES ('r.geom', 'p.geom'), ('p.geom', 'r.geom')) AS sides (a, b);

-- Contacts on boundaries, each with the predicates that hold by OGC's definitions.
\set frame 'POLYGON((0 0,8 0,8 8,0 8,0 0),(2 2,6 2,6 6,2 6,2 2))'
\set pair 'MULTIPOLYGON(((0 0,4 0,4 4,0 4,0 0)),((4 4,8 4,8 8,4 8,4 4)))'
CREATE TABLE contacts (id serial, description text, first geometry, second geometry, holding text);
INSERT INTO contacts (description, first, second, holding) VALUES
    ('a point inside', :'frame', 'POINT(1 1)', 'Contains ContainsProperly Covers Intersects'),
    ('a point in a hole', :'frame', 'POINT(4 4)', ''),
    ('a point on a ring', :'frame', 'POINT(4 0)', 'Covers Intersects Touches'),
    ('a point at a corner of a hole', :'frame', 'POINT(2 2)', 'Covers Intersects Touches'),
    ('points on a ring and inside', :'frame', 'MULTIPOINT(0 0,1 1)', 'Contains Covers Intersects'),
    ('points inside and outside', :'frame', 'MULTIPOINT(1 1,4 4)', 'Crosses Intersects'),
    ('a line along a whole edge', :'frame', 'LINESTRING(0 0,8 0)', 'Covers Intersects Touches'),
    ('a line along part of one', :'frame', 'LINESTRING(3 2,5 2)', 'Covers Intersects Touches'),
    ('a line from corner to corner, inside', :'frame', 'LINESTRING(0 0,2 2)', 'Contains Covers Intersects'),
    ('and across a hole', :'frame', 'LINESTRING(2 2,6 6)', 'Intersects Touches'),
    ('a line through both', :'frame', 'LINESTRING(0 0,2 2,6 6)', 'Crosses Intersects'),
    ('a polygon that fills a hole', :'frame', 'POLYGON((2 2,6 2,6 6,2 6,2 2))', 'Intersects Touches'),
    ('a polygon around a hole', :'frame', 'POLYGON((1 1,7 1,7 7,1 7,1 1))', 'Intersects Overlaps'),
    ('the shell alone', :'frame', 'POLYGON((0 0,0 8,8 8,8 0,0 0))', 'CoveredBy Intersects Within'),
    ('the same, wound the other way', :'frame', ST_Reverse(:'frame'), 'Contains CoveredBy Covers Equals Intersects Within'),
    ('the same, with more vertices', :'frame', ST_Segmentize(:'frame'::geometry, 2), 'Contains CoveredBy Covers Equals Intersects Within'),
    ('a neighbour', :'frame', 'POLYGON((8 0,12 0,12 8,8 8,8 0))', 'Intersects Touches'),
    ('a line through the point where members touch', :'pair', 'LINESTRING(1 1,7 7)', 'Contains Covers Intersects'),
    ('and between them', :'pair', 'LINESTRING(1 7,4 4,7 1)', 'Intersects Touches'),
    ('one member', :'pair', 'POLYGON((0 0,4 0,4 4,0 4,0 0))', 'Contains Covers Intersects'),
    ('lines that cross', 'LINESTRING(0 0,4 4)', 'LINESTRING(0 4,4 0)', 'Crosses Intersects'),
    ('lines that cross at a vertex', 'LINESTRING(0 0,2 2,4 4)', 'LINESTRING(0 4,2 2,4 0)', 'Crosses Intersects'),
    ('lines end to end', 'LINESTRING(0 0,2 2)', 'LINESTRING(2 2,4 0)', 'Intersects Touches'),
    ('a line that ends on a closed one', 'LINESTRING(0 0,4 0,0 4,0 0)', 'LINESTRING(-2 -2,0 0)', 'Intersects Touches'),
    ('the start of a closed line', 'LINESTRING(0 0,4 0,0 4,0 0)', 'POINT(0 0)', 'Contains ContainsProperly Covers Intersects'),
    ('lines that share a stretch, and cross', 'LINESTRING(0 0,2 0,2 4)', 'LINESTRING(0 0,2 0,4 2,0 2)', 'Intersects Overlaps'),
    ('a point where two members end', 'MULTILINESTRING((0 0,2 2),(2 2,4 0))', 'POINT(2 2)', 'Contains ContainsProperly Covers Intersects'),
    ('a collection inside', :'frame', 'GEOMETRYCOLLECTION(LINESTRING(1 1,1 7),POLYGON((3 1,5 1,4 1.5,3 1)))',
     'Contains ContainsProperly Covers Intersects'),
    ('a collection half inside', :'frame', 'GEOMETRYCOLLECTION(LINESTRING(1 1,1 7),LINESTRING(3 3,5 5))', 'Crosses Intersects');

-- Each pair has a place of its own.
CREATE TABLE firsts AS SELECT id, ST_Translate(first, 32 * id, 0) AS geom FROM contacts;
CREATE TABLE seconds AS SELECT id, ST_Translate(second, 32 * id, 0) AS geom FROM contacts;
CREATE INDEX firsts_pmr ON firsts USING pmr (geom) WITH (threshold = 2);
CREATE INDEX seconds_pmr ON seconds USING pmr (geom) WITH (threshold = 2);
ANALYZE firsts, seconds;
SELECT yields(format(query, name),
              ARRAY(SELECT ROW(description)::text FROM contacts WHERE substr(name, 4) = ANY (string_to_array(holding, ' '))),
              index_name, format('contacts: %s, by %s', name, index_name), method)
FROM (SELECT DISTINCT name FROM predicates) AS names,
     (VALUES ('firsts p, LATERAL (SELECT FROM seconds r WHERE %s(p.geom, r.geom) OFFSET 0) r', 'seconds_pmr', 'index'),
             ('seconds p, LATERAL (SELECT FROM firsts r WHERE %s(r.geom, p.geom) OFFSET 0) r', 'firsts_pmr', 'index'),
             ('firsts p JOIN seconds r ON %s(p.geom, r.geom)', 'seconds_pmr', 'tree')) AS v (source, index_name, method),
     concat('SELECT (SELECT description FROM contacts c WHERE c.id = p.id) FROM ', source) AS query;

-- Random shapes on a small grid. Every probe has a twin among the rows, and a boundary there too.
SELECT seed(40);
CREATE TABLE probes AS
SELECT id, geom FROM random_shapes(36, simple_kinds(), extent => 6) WHERE ST_IsValid(geom, 0) AND NOT has_collapsed_line(geom);
CREATE TABLE things AS
SELECT id, geom FROM random_shapes(135, simple_kinds(), extent => 6) WHERE ST_IsValid(geom, 0) AND NOT has_collapsed_line(geom);
INSERT INTO things SELECT 1000 + id, ST_Reverse(geom) FROM probes;
INSERT INTO things SELECT 2000 + id, ST_Boundary(geom) FROM probes WHERE ST_Dimension(geom) = 2;
INSERT INTO things SELECT 3000 + id, ST_ForceCollection(geom) FROM probes WHERE ST_Dimension(geom) > 0 AND id % 2 = 0;
INSERT INTO probes SELECT 1000 + id, ST_ForceCollection(geom) FROM things WHERE ST_Dimension(geom) > 0 AND id < 10;
INSERT INTO things VALUES (-1, NULL), (-2, 'POINT EMPTY');
INSERT INTO probes VALUES (-1, NULL), (-2, 'POLYGON EMPTY');
CREATE INDEX things_pmr ON things USING pmr (geom) WITH (threshold = 6);
CREATE INDEX probes_pmr ON probes USING pmr (geom) WITH (threshold = 6);
ANALYZE things, probes;

CREATE TABLE answers AS
SELECT condition, row_first, rows_of('SELECT p.id, r.id FROM probes p, things r WHERE ' || condition, 'seq') AS want FROM predicates;

CREATE FUNCTION all_plans(condition text, want text[], description text, methods text[]) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT yields(query, want, 'things_pmr', description || ': ' || condition, method)
    FROM (VALUES (probing('things', condition), 'index'), (probing('things', condition), 'bitmap'),
                 ('SELECT p.id, r.id FROM (TABLE probes OFFSET 0) p JOIN things r ON ' || condition, 'probe'),
                 ('SELECT p.id, r.id FROM probes p JOIN things r ON ' || condition, 'tree')) AS v (query, method)
    WHERE method = ANY (methods)
$$;
SELECT all_plans(condition, want, 'small rows', '{index, bitmap, probe, tree}') FROM answers;

SET pmr.build_format = 1;
REINDEX TABLE things;
REINDEX TABLE probes;
RESET pmr.build_format;
SELECT all_plans(condition, want, 'format 1', '{index, tree}') FROM answers WHERE row_first;

-- The same rows stored out of line, which a search settles from their q-edges. Even the points are.
ALTER TABLE things ADD filler text, ALTER filler SET STORAGE PLAIN, ALTER geom SET STORAGE EXTERNAL;
UPDATE things SET filler = repeat('x', 2100), geom = ST_Translate(geom, 0, 0);
REINDEX TABLE things;
REINDEX TABLE probes;
SELECT cmp_ok(pg_relation_size(reltoastrelid), '>', 0::bigint, 'the rows are toasted') FROM pg_class WHERE oid = 'things'::regclass;
SET work_mem = '64kB';
SELECT all_plans(condition, want, 'toasted rows', '{index, probe, tree}') FROM answers WHERE row_first;
RESET work_mem;

-- Eight discs of radius 40 and 8,000 vertices, with their centres 100 apart on the x axis.
CREATE TABLE discs AS SELECT i AS id, ST_Buffer(ST_Point(100 * i, 0), 40, 2000) AS geom FROM generate_series(1, 8) AS i;
CREATE TABLE visitors AS
SELECT i AS id, ST_Translate(shape, 100 * i, 0) AS geom
FROM generate_series(1, 8) AS i,
     unnest('{POINT(1 1):LINESTRING(-9 1,9 2):POLYGON((0 0,9 0,0 9,0 0)):POINT(39 39):LINESTRING(38 39,39 37)}'::geometry[]) AS shape;
CREATE INDEX discs_pmr ON discs USING pmr (geom);
CREATE INDEX visitors_pmr ON visitors USING pmr (geom);
ANALYZE discs, visitors;

CREATE FUNCTION toast_reads(query text, method text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    toast oid := (SELECT reltoastrelid FROM pg_class WHERE oid = 'discs'::regclass);
    before bigint := pg_stat_get_xact_blocks_fetched(toast);
BEGIN
    PERFORM rows_of(query, method);
    RETURN pg_stat_get_xact_blocks_fetched(toast) - before;
END $$;
SELECT cmp_ok(toast_reads('SELECT FROM discs, visitors WHERE ST_Contains(discs.geom, visitors.geom)', 'seq'), '>', 0::bigint,
              'a plain scan reads the discs');

-- Three visitors are well inside each disc, and two are outside it but within its box.
SET work_mem = '1MB';
SELECT collect_tap(yields(query, ARRAY[format('(%s)', want)], 'discs_pmr', condition, method),
                   is(toast_reads(query, method), 0::bigint, 'and no disc is read'))
FROM (VALUES ('ST_Contains(r.geom, p.geom)', 24), ('ST_ContainsProperly(r.geom, p.geom)', 24), ('ST_Within(p.geom, r.geom)', 24),
             ('ST_Covers(r.geom, p.geom)', 24), ('ST_CoveredBy(p.geom, r.geom)', 24), ('ST_Intersects(r.geom, p.geom)', 24),
             ('ST_DWithin(r.geom, p.geom, 1)', 24), ('ST_Touches(r.geom, p.geom)', 0), ('ST_Crosses(r.geom, p.geom)', 0),
             ('ST_Overlaps(r.geom, p.geom)', 0), ('ST_Equals(r.geom, p.geom)', 0)) AS c (condition, want),
     (VALUES ('visitors p, LATERAL (SELECT FROM discs r WHERE %s OFFSET 0) r', 'index'),
             ('(TABLE visitors OFFSET 0) p JOIN discs r ON %s', 'probe'), ('visitors p JOIN discs r ON %s', 'tree')) AS v (source, method),
     format('SELECT count(*) FROM ' || source, condition) AS query;
RESET work_mem;

-- Parcels in a sheared grid of 10 by 10 share their corners exactly. Of the ordered pairs, 100 are
-- of a parcel with itself, 4 * 90 share a side, and 4 * 81 share only a corner.
CREATE TABLE parcels AS
SELECT i AS id, in_frame(ST_MakeEnvelope(i % 10, i / 10, i % 10 + 1, i / 10 + 1), 'skewed') AS geom FROM generate_series(0, 99) AS i;
CREATE INDEX parcels_pmr ON parcels USING pmr (geom) WITH (threshold = 8);
ANALYZE parcels;
SELECT collect_tap(yields(query, ARRAY[format('(%s)', want)], 'parcels_pmr', 'parcels: ' || name, method),
                   is(counted(query, 'Rechecks', method), 0::numeric, 'and PostGIS is not asked'))
FROM (VALUES ('ST_Intersects', 784), ('ST_Touches', 684), ('ST_Equals', 100), ('ST_Overlaps', 0)) AS c (name, want),
     unnest('{index, probe, tree}'::text[]) AS method,
     format('SELECT count(*) FROM parcels a JOIN parcels b ON %s(a.geom, b.geom)', name) AS query;

\ir ../lib/finish.sql
