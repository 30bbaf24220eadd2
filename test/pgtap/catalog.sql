-- The extension's objects, options and types, and what the inspection functions report.
\ir ../lib/setup.sql

CREATE VIEW members AS
SELECT classid, objid, pg_describe_object(classid, objid, 0) AS name
FROM pg_depend WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'pmr');
SELECT finds_none($$
    SELECT name FROM members
    WHERE obj_description(objid, classid::regclass::name) IS NULL AND name NOT LIKE '%[]' AND name NOT LIKE 'composite type%'
$$, 'every object has a comment');
SELECT set_eq($$SELECT proname::text FROM members JOIN pg_proc ON oid = objid WHERE NOT proisstrict$$,
              '{pmr_enclosing_polygon, pmr_incident_polygons}'::text[], 'only the functions with a NULL default are not strict');
SELECT set_eq($$SELECT proname::text FROM members JOIN pg_proc ON oid = objid WHERE (provolatile, proparallel) <> ('i', 's')$$,
              '{pmr_enclosing_polygon, pmr_incident_polygons, pmr_stats, pmr_blocks, pmr_check, pmr_counters, pmr_reset_counters,
                pmr_replacements, pmr_selectivity, pmr_joinsel}'::text[], 'all that read only their arguments are immutable and parallel safe');

SELECT ok(amvalidate(oid), opcname || ' is valid') FROM pg_opclass WHERE opcname IN ('pmr_geometry_ops', 'pmr_geography_ops');
CREATE OPERATOR CLASS wrong_ops FOR TYPE geometry USING pmr AS OPERATOR 2 && (geometry, geometry);
SELECT oid AS wrong_ops FROM pg_opclass WHERE opcname = 'wrong_ops' \gset
SELECT amvalidate(:wrong_ops) AS valid \gset
SELECT ok(NOT :'valid', 'one with the wrong operators is not');

SELECT is('50;SRID=4326;POINT(1 2)'::pmr_buffer::text, pmr_buffer('SRID=4326;POINT(1 2)', 50)::text, 'a buffer has a text form');
SELECT is(b::text::pmr_buffer::text, b::text, 'which loses nothing') FROM pmr_buffer('POINT Z(0.1 2 3)', 0.1 + 0.2::float8) AS b;
SELECT is(pmr_buffer_send(pmr_buffer('POINT(1 2)', 50)), float8send(50) || geometry_send('POINT(1 2)'), 'and a binary form');
SELECT throws_ok(format('SELECT %L::pmr_buffer', input), state, NULL, format('%L is not a buffer', input))
FROM (VALUES ('', '22P02'), ('POINT(1 2)', '22P02'), ('5 POINT(1 2)', '22P02'), ('-1;POINT(1 2)', '22023'), ('NaN;POINT(1 2)', '22023'))
     AS v (input, state);

CREATE TABLE things (id int, geom geometry);
SELECT throws_ok(format('CREATE INDEX ON things USING pmr (geom) WITH (%s)', option), '22023', NULL, option || ' is refused')
FROM unnest('{threshold = 1, threshold = 129, fillfactor = 5, buffering = on}'::text[]) AS option;

-- The PMR rule, step by step. The third row takes the block over the threshold. It splits once,
-- and the quadrant that is left over the threshold splits only at the next insertion there.
CREATE INDEX things_pmr ON things USING pmr (geom) WITH (threshold = 2);
CREATE VIEW shape AS SELECT (rows, q_edges, blocks, empty_blocks, depth, max_q_edges)::text FROM pmr_stats('things_pmr');
INSERT INTO things VALUES (1, 'POINT(1 1)'), (2, 'POINT(3 3)');
SELECT is((TABLE shape), '(2,2,1,0,0,2)', 'at the threshold, one block');
INSERT INTO things VALUES (3, 'LINESTRING(1 3,7 7)');
SELECT is((TABLE shape), '(3,5,4,1,1,3)', 'over it, one split, though a quadrant is still over');
SELECT is((SELECT string_agg(format('%s %s', box2d(block), q_edges), ', ') FROM pmr_blocks('things_pmr')),
          'BOX(0 0,4 4) 3, BOX(4 0,8 4) 0, BOX(0 4,4 8) 1, BOX(4 4,8 8) 1', 'the segment is in every block that it meets');
INSERT INTO things VALUES (4, 'POINT(3 1)');
SELECT is((TABLE shape), '(4,7,7,1,2,2)', 'the next insertion there splits it');
DELETE FROM things WHERE id <> 3;
VACUUM things;
SELECT is((TABLE shape), '(1,1,1,0,0,1)', 'VACUUM merges all the way up');
SELECT is((format_version, threshold)::text, '(2,2)', 'the format and threshold are reported') FROM pmr_stats('things_pmr');

CREATE TABLE plots (geom geometry, EXCLUDE USING pmr (geom WITH <&>));
INSERT INTO plots VALUES ('LINESTRING(0 0,8 8)'), ('POINT(7 1)');
SELECT throws_ok($$INSERT INTO plots VALUES ('POINT(4 4)')$$, '23P01', NULL, 'an exclusion constraint works');

\ir ../lib/finish.sql
