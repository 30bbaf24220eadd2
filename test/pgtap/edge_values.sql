-- NULL, empty, a second SRID and bad distances: the same outcome with and without the index.
\ir ../lib/setup.sql

CREATE TABLE empties AS SELECT unnest('{POINT EMPTY:LINESTRING EMPTY:POLYGON EMPTY:MULTIPOINT EMPTY:MULTIPOLYGON EMPTY:TRIANGLE EMPTY
    :TIN EMPTY:CIRCULARSTRING EMPTY:POINT ZM EMPTY:GEOMETRYCOLLECTION EMPTY:MULTILINESTRING(EMPTY,EMPTY)
    :GEOMETRYCOLLECTION(POINT EMPTY,GEOMETRYCOLLECTION(POLYGON EMPTY))}'::geometry[]) AS geom;

SELECT finds_none(format($$SELECT ST_AsText(a), ST_AsText(b)
                           FROM empties e, unnest(ARRAY['POINT(0 0)', 'POLYGON((0 0,1 0,0 1,0 0))', e.geom]) AS other,
                                LATERAL (VALUES (e.geom, other), (other, e.geom)) AS pair (a, b)
                           WHERE (%s) IS NOT TRUE$$, claim), 'with an empty geometry, ' || claim)
FROM unnest(ARRAY['a <~> b IS NULL', 'pmr_mindist(a, b, 5) IS NULL', 'NOT a <&> b', 'NOT pmr_dwithin(a, b, ''Infinity'')',
                  'NOT a <&> pmr_buffer(b, 1)']) AS claim;

SELECT is(outcome_of(format('SELECT %s IS NULL', call)), '(t)', call || ' is NULL')
FROM unnest(ARRAY[$$pmr_mindist(NULL, 'POINT(0 0)')$$, $$pmr_mindist('POINT(0 0)', 'POINT(0 0)', NULL)$$,
                  $$pmr_intersects('POINT(0 0)', NULL)$$, $$pmr_dwithin('POINT(0 0)', 'POINT(0 0)', NULL)$$,
                  $$pmr_buffer(NULL, 1)$$, $$pmr_buffer('POINT(0 0)', NULL)$$]) AS call;

SELECT is(pmr_mindist(shape, 'POINT(4 5)'), 5::float8, 'an empty member is skipped in ' || ST_AsText(shape))
FROM unnest('{MULTIPOINT(EMPTY,1 1):MULTILINESTRING((0 0,1 1),EMPTY):MULTIPOLYGON(EMPTY,((0 0,1 0,1 1,0 0)))
             :GEOMETRYCOLLECTION(GEOMETRYCOLLECTION(POINT EMPTY),POINT(1 1),LINESTRING EMPTY)}'::geometry[]) AS shape;

SELECT is(pmr_mindist(ST_MakePoint(0, 0, 'NaN', 'Infinity'), 'LINESTRING Z(3 4 1e300,3 9 -5)'), 5::float8, 'Z and M never count');

-- Rows 1 to 200 are points at (id 0). Rows above 1000 are empty, and those below 0 NULL.
CREATE TABLE things (id int, geom geometry) WITH (autovacuum_enabled = off);
INSERT INTO things SELECT -i, NULL FROM generate_series(1, 700) AS i;
INSERT INTO things SELECT i, ST_MakePoint(i, 0) FROM generate_series(1, 200) AS i;
CREATE INDEX things_pmr ON things USING pmr (geom);
INSERT INTO things SELECT -i, NULL FROM generate_series(701, 1400) AS i;
INSERT INTO things SELECT 1000 + row_number() OVER (), geom FROM empties, generate_series(1, 100);
CREATE TABLE probes AS SELECT 1 AS id, 'POINT(0 0)'::geometry AS geom, 3::float8 AS d;
ANALYZE things, probes;

SELECT agrees(ranking('things', distance, NULL), 'things_pmr', 'NULL and empty rows come last by ' || distance, method)
FROM (VALUES ('r.geom <~> p.geom', 'index'), ('r.geom <~> p.geom', 'core'), ('r.geom <-> p.geom', 'index'),
             ('ST_Distance(r.geom, p.geom)', 'index')) AS v (distance, method);
SELECT agrees(ranking('things', 'r.geom <~> p.geom', 300, tie_breaker => 'id'), 'things_pmr', 'and tie with one another');

SELECT agrees(probing('things', $$r.geom <&> pmr_buffer(p.geom, 'Infinity')$$), 'things_pmr',
              'an infinite distance reaches every row that has a point', method, oracle => probing('things', 'id BETWEEN 1 AND 200'))
FROM unnest('{index, bitmap}'::text[]) AS method;

SELECT is(outcome_of('SELECT count(*) FROM things', method), '(2800)', 'count(*) with sequential scans off: ' || method)
FROM unnest('{index, bitmap}'::text[]) AS method;
SELECT is(outcome_of('SELECT count(*) FROM things WHERE geom IS ' || test, 'index'), format('(%s)', want), 'IS ' || test)
FROM (VALUES ('NULL', 1400), ('NOT NULL', 1400)) AS v (test, want);

-- The outcome of each search for the probe, by each method, is that of a plain scan.
CREATE FUNCTION all_methods_agree(situation text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT verdict(CASE WHEN have <> want THEN format(E'have: %s\nwant: %s', left(have, 200), left(want, 200)) END,
                   format('%s: %s (%s)', situation, search, method))
    FROM (SELECT c, probing('things', c), '{index, bitmap}'::text[]
          FROM unnest(ARRAY['r.geom <&> p.geom', 'r.geom <&> pmr_buffer(p.geom, p.d)', 'pmr_dwithin(p.geom, r.geom, p.d)',
                            'r.geom && p.geom', 'r.geom @ p.geom', 'r.geom ~ p.geom', 'ST_Intersects(r.geom, p.geom)',
                            'ST_DWithin(r.geom, p.geom, p.d)', 'ST_Distance(r.geom, p.geom) < p.d',
                            'r.geom <-> p.geom <= p.d', 'ST_Covers(p.geom, r.geom)']) AS c
          UNION ALL
          SELECT d, ranking('things', d, NULL, tie_breaker => 'id'), '{index}'
          FROM unnest(ARRAY['r.geom <~> p.geom', 'r.geom <-> p.geom', 'ST_Distance(p.geom, r.geom)']) AS d
          UNION ALL
          SELECT '<~>', ranking('things', 'r.geom <~> p.geom', NULL), '{core}') AS s (search, query, methods),
         -- Which row a mixed-SRID error names first depends on the order of the scan.
         regexp_replace(outcome_of(query, 'seq'), '(mixed SRID geometries).*', '\1') AS want,
         unnest(methods) AS method,
         regexp_replace(outcome_of(query, method), '(mixed SRID geometries).*', '\1') AS have
$$;

UPDATE probes SET geom = NULL;
SELECT all_methods_agree('a NULL probe');
UPDATE probes SET geom = 'POLYGON EMPTY';
SELECT all_methods_agree('an empty probe');
UPDATE probes SET geom = 'POINT(5 0)', d = NULL;
SELECT all_methods_agree('a NULL distance');
UPDATE probes SET d = 'Infinity';
SELECT all_methods_agree('an infinite distance');
UPDATE probes SET d = '-0';
SELECT all_methods_agree('a distance of minus zero');
UPDATE probes SET d = 1e308;
SELECT all_methods_agree('a distance whose square overflows');
UPDATE probes SET d = 1e-320;
SELECT all_methods_agree('a distance whose square underflows');
UPDATE probes SET d = -1;
SELECT all_methods_agree('a negative distance');
UPDATE probes SET d = 'NaN';
SELECT all_methods_agree('a distance of NaN');

SELECT throws_ok(format(call, d), '22023', NULL, format(call, d) || ' is refused')
FROM unnest(ARRAY[$$SELECT pmr_buffer('POINT(0 0)', %L)$$, $$SELECT pmr_dwithin('POINT(0 0)', 'POINT(0 0)', %L)$$,
                  $$SELECT pmr_mindist('POINT(0 0)', 'POINT(0 0)', %L)$$]) AS call,
     unnest('{-1e-300, -Infinity, NaN}'::text[]) AS d;

UPDATE probes SET geom = 'SRID=4326;POINT(5 0)', d = 3;
SELECT all_methods_agree('a probe in another SRID');

CREATE VIEW own_searches AS
SELECT * FROM unnest(ARRAY[probing('things', 'r.geom <&> p.geom'), probing('things', 'r.geom <&> pmr_buffer(p.geom, 1)'),
                           ranking('things', 'r.geom <~> p.geom', 1)]) WITH ORDINALITY AS s (query, number);

TRUNCATE things;
INSERT INTO things SELECT i, ST_Point(i, 0, 4326) FROM generate_series(1, 200) AS i;
INSERT INTO things VALUES (0, 'SRID=26918;POINT(1e6 1e6)');
SELECT matches(outcome_of(query, method), '^ERROR 22023: (?=.*4326)(?=.*26918)',
               format('one far row in another SRID is an error that names both: search %s (%s)', number, method))
FROM own_searches, unnest('{seq, index, core, bitmap}'::text[]) AS method;
SELECT agrees(probing('things', $$r.geom && 'SRID=3857;LINESTRING(199 0,1e6 1e6)'::geometry$$), 'things_pmr', '&& ignores SRIDs');

DELETE FROM things WHERE id = 0;
BEGIN;
INSERT INTO things VALUES (0, 'SRID=3857;POINT(5 0)');
ROLLBACK;
SELECT all_methods_agree('the rows in other SRIDs were deleted or rolled back');
SELECT agrees(query, 'things_pmr', 'and they raise no error: search ' || number) FROM own_searches;

UPDATE things SET geom = ST_SetSRID(geom, 32618);
UPDATE probes SET geom = ST_SetSRID(geom, 32618);
SELECT agrees(query, 'things_pmr', 'every row has moved to a new SRID: search ' || number) FROM own_searches;

-- More SRIDs than one page of a directory could list.
INSERT INTO things SELECT -i, ST_Point(5, 0, i) FROM generate_series(1, 1500) AS i;
SELECT agrees(probing('things', 'r.geom && p.geom'), 'things_pmr', 'a column may hold any number of SRIDs');
REINDEX INDEX things_pmr;
SELECT agrees(probing('things', 'r.geom && p.geom'), 'things_pmr', 'and be built from them');
DELETE FROM things WHERE id < 0;
VACUUM things;
SELECT agrees(query, 'things_pmr', 'and lose them again: search ' || number) FROM own_searches;

SELECT lives_ok($$SELECT pmr_check('things_pmr')$$, 'the index is sound');

\ir ../lib/finish.sql
