-- Every function that SQL can call, on odd arguments of each type. A call may be refused, but it
-- must not crash. The functions are found in the catalog, so a new one is tried too.
\ir ../lib/setup.sql

SELECT seed(32);

CREATE TABLE shapes AS
SELECT unnest(ARRAY[NULL, 'POINT EMPTY', 'GEOMETRYCOLLECTION(POLYGON EMPTY,GEOMETRYCOLLECTION EMPTY)', 'POINT(1 1)',
                    'SRID=4326;POINT(1 1)', 'POINT(NaN 1)', 'POINT(1e308 -1e308)', 'POINT(1e-320 0)', 'MULTIPOINT(EMPTY,0 0,0 0)',
                    'LINESTRING(1 1,1 1)', 'LINESTRING ZM(0 0 1 2,4 4 NaN 4)', 'LINESTRING(-1e308 0,1e308 1)',
                    'POLYGON((0 0,4 0,0 4,0 0))', 'POLYGON((0 0,4 4,4 0,0 4,0 0))', 'POLYGON((1 1,1 1,1 1,1 1))',
                    'CIRCULARSTRING(0 0,1 1,2 0)', 'TIN(((0 0,4 0,0 4,0 0)))',
                    'GEOMETRYCOLLECTION(POINT(1 1),LINESTRING(0 0,2 2),POLYGON((0 0,4 0,0 4,0 0)))',
                    -- A line of one vertex, and a polygon whose ring has two. A ring of one vertex
                    -- would crash PostGIS 3.3's own ST_Intersects, which a probe calls.
                    '00000000020000000100000000000000000000000000000000',
                    '00000000030000000100000002' || repeat('0', 64)]::geometry[]) AS geom;

CREATE TABLE lines AS SELECT ST_Boundary(ST_MakeEnvelope(0, 0, i, i)) AS geom FROM generate_series(1, 4) AS i;
CREATE INDEX lines_pmr ON lines USING pmr (geom);
CREATE INDEX lines_gist ON lines USING gist (geom);
CREATE TABLE parted (geom geometry) PARTITION BY LIST (ST_SRID(geom));
CREATE INDEX parted_pmr ON parted USING pmr (geom);
CREATE SEQUENCE counter;
CREATE TYPE pair AS (geom geometry);

CREATE TABLE distances AS SELECT unnest('{NULL, 0, -0, 1, -1, 5e-324, 1e308, Infinity, -Infinity, NaN}'::float8[]) AS distance;

-- A probe for each number that makes one.
CREATE FUNCTION probe_or_null(geom geometry, distance float8, number int) RETURNS pmr_probe LANGUAGE plpgsql AS $$
BEGIN
    RETURN pmr_probe(geom, distance, number);
EXCEPTION WHEN invalid_parameter_value THEN
    RETURN NULL;
END $$;
CREATE TABLE odd_probes AS
SELECT probe FROM shapes, distances, generate_series(0, 63) AS number, probe_or_null(geom, distance, number) AS probe
WHERE probe IS NOT NULL;

CREATE TABLE pools (type regtype PRIMARY KEY, choices text[]);
INSERT INTO pools VALUES
    ('geometry', ARRAY(SELECT geom::text FROM shapes)),
    ('geography', ARRAY(SELECT geom::text FROM shapes WHERE GeometryType(geom) !~ 'CIRC|TIN' AND ST_XMax(geom) <= 4)),
    ('float8', ARRAY(SELECT distance::text FROM distances)),
    ('pmr_buffer', ARRAY(SELECT pmr_buffer(geom, distance)::text FROM shapes, distances WHERE distance BETWEEN 0 AND 'Infinity')),
    ('pmr_probe', ARRAY(SELECT probe::text FROM odd_probes ORDER BY random() LIMIT 500)),
    ('pmr_condition', ARRAY(SELECT ROW(predicate, geom, distance, rules)::pmr_condition::text
                            FROM unnest('{intersects, within distance, distance below, touches, equals, &&, <<, is null, "", NULL}'::text[]) AS predicate,
                                 shapes, (SELECT distance FROM distances UNION ALL SELECT 0 FROM generate_series(1, 9)) AS d,
                                 unnest('{PostGIS, PostGIS, pmr, other}'::text[]) AS rules
                            ORDER BY random() LIMIT 500)),
    ('pmr_geography_condition', ARRAY(SELECT ROW(predicate, geom::geography, distance, rules)::pmr_geography_condition::text
                                      FROM unnest('{intersects, within distance, distance below, covers, touches, &&, NULL}'::text[]) AS predicate,
                                           (SELECT geom FROM shapes WHERE GeometryType(geom) !~ 'CIRC|TIN' AND ST_XMax(geom) <= 4) AS s,
                                           (SELECT distance FROM distances UNION ALL SELECT 0 FROM generate_series(1, 9)) AS d,
                                           unnest('{sphere, spheroid, pmr}'::text[]) AS rules
                                      ORDER BY random() LIMIT 500)),
    ('integer', '{NULL, -2147483648, -1, 0, 1, 2, 7, 31, 32, 2147483647}'),
    ('boolean', '{NULL, true, false}'),
    ('name', '{NULL, geom, geom, "", ctid, "\"; --", relname}'),
    ('cstring', '{NULL, "", ;, 1;, "1;POINT(1 1)", "1;1;POINT(1 1)"}'),
    ('regclass', '{NULL, 0, 4294967295, lines, lines, lines_pmr, lines_gist, shapes, parted, parted_pmr, counter, pair, pg_class}');

CREATE FUNCTION state_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE statement;
    RETURN '00000';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE;
END $$;

CREATE VIEW functions AS
SELECT oid::regprocedure AS name, proname, proargtypes::regtype[] AS types
FROM pg_proc WHERE probin = '$libdir/pmr' AND NOT 'internal'::regtype = ANY (proargtypes);
SELECT finds_none('SELECT unnest(types) FROM functions EXCEPT SELECT type FROM pools', 'each type of argument has a pool');

-- The subquery refers to "trial" so that it runs again, and draws new arguments, for each call.
CREATE TABLE calls AS
SELECT name, call, state_of(format('SELECT (%s)::text', call)) AS state
FROM (SELECT name, format('%I(%s)', proname,
                          (SELECT string_agg(format('%L::%s', random_choice(choices), type), ', ' ORDER BY place)
                           FROM unnest(types) WITH ORDINALITY AS argument (type, place) JOIN pools USING (type)
                           WHERE trial > 0)) AS call
      FROM functions, generate_series(1, 400) AS trial) AS trials;

-- Bad data, an unsupported feature, or the wrong object. PostGIS's own errors are all XX000.
CREATE FUNCTION is_expected(state text) RETURNS boolean LANGUAGE sql
RETURN state ~ '^(00000|22...|0A000|42703|42809|42P01|XX000)$';

SELECT verdict(coalesce(min(state || ' from ' || call) FILTER (WHERE NOT is_expected(state)),
                        CASE WHEN NOT bool_or(state = '00000') THEN 'every call was refused' END),
               name || ' answers or refuses')
FROM calls GROUP BY name ORDER BY name::text;

-- Only the planner is meant to make a probe, but a user can search an index with any probe at all.
CREATE TABLE things AS SELECT geom FROM shapes WHERE ST_SRID(geom) IS DISTINCT FROM 4326;
CREATE INDEX things_pmr ON things USING pmr (geom) WITH (threshold = 2);
CREATE TABLE searches (query text);
INSERT INTO searches VALUES ('SELECT count(*) FROM things WHERE geom <&> %L::pmr_probe'),
                            ('SELECT geom FROM things ORDER BY geom <~> %L::pmr_probe');
SET enable_seqscan = off;
SELECT uses_index(format(query, '2;1;POINT(1 1)'), 'things_pmr', query || ' uses the index') FROM searches;
SELECT finds_none($$
    SELECT query, probe, state
    FROM searches, (SELECT unnest(choices) AS probe FROM pools WHERE type = 'pmr_probe'::regtype) AS probes,
         state_of(format(query, probe)) AS state
    WHERE NOT is_expected(state)
$$, 'and answers or refuses, whatever the probe');

\ir ../lib/finish.sql
