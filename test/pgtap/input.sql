-- The text and binary input of our types. Whatever it is given, the answer is a value or the right
-- error. PMR_SOAK=n tries n times as many mutations.
\ir ../lib/setup.sql

\set soak 1
\getenv soak PMR_SOAK
SELECT seed(31);

-- Each of these two returns the text form of what it read, or else the SQLSTATE.
CREATE FUNCTION read_text(input text, type regtype DEFAULT 'pmr_buffer') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE format('SELECT $1::%s::text', type) INTO result USING input;
    RETURN result;
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE;
END $$;

-- The binary form of a bytea is its bytes, so COPY can pass any bytes at all to the receive function.
CREATE TABLE received (buffer pmr_buffer);
CREATE FUNCTION read_binary(input bytea) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    file text := format('%s/%s.copy', current_setting('data_directory'), current_schema());
    result text;
BEGIN
    EXECUTE format('COPY (SELECT %L::bytea) TO %L (FORMAT binary)', input, file);
    EXECUTE format('COPY received FROM %L (FORMAT binary)', file);
    DELETE FROM received RETURNING buffer::text INTO result;
    RETURN result;
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE;
END $$;

-- Every type, in every number of dimensions, with and without an SRID.
CREATE TABLE samples AS
SELECT ST_SetSRID(forced, srid) AS geom
FROM unnest(ARRAY['POINT(1 2)', 'POINT EMPTY', 'LINESTRING(0 0,1 1,2 0)', 'POLYGON EMPTY',
                  'POLYGON((0 0,9 0,0 9,0 0),(1 1,2 1,1 2,1 1))', 'MULTIPOINT(1 2,3 4)', 'MULTILINESTRING((0 0,1 1),(2 2,3 3))',
                  'MULTIPOLYGON(((0 0,1 0,0 1,0 0)))', 'GEOMETRYCOLLECTION(POINT(1 2),GEOMETRYCOLLECTION(LINESTRING(0 0,1 1)))',
                  'CIRCULARSTRING(0 0,1 1,2 0)', 'COMPOUNDCURVE(CIRCULARSTRING(0 0,1 1,2 0),(2 0,3 0))',
                  'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1 1,2 0),(2 0,0 0)))',
                  'MULTICURVE((0 0,1 1),CIRCULARSTRING(0 0,1 1,2 0))', 'MULTISURFACE(CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0)))',
                  'TRIANGLE((0 0,1 0,0 1,0 0))', 'TIN(((0 0,1 0,0 1,0 0)))',
                  'POLYHEDRALSURFACE(((0 0,1 0,0 1,0 0)))']::geometry[]) AS plain,
     LATERAL (VALUES (plain, 0), (ST_Force3DZ(plain), 4326), (ST_Force3DM(plain), 0), (ST_Force4D(plain), 3857)) AS v (forced, srid);

CREATE TABLE binaries AS
SELECT wkb FROM samples, unnest(ARRAY[ST_AsEWKB(geom, 'NDR'), ST_AsEWKB(geom, 'XDR'), ST_AsBinary(geom)]) AS wkb;
CREATE TABLE texts AS
SELECT form FROM samples, unnest(ARRAY[ST_AsEWKT(geom), geom::text, 'SRID=4326;' || geom::text]) AS form
UNION ALL
SELECT ST_AsGeoJSON(geom) FROM samples WHERE GeometryType(geom) ~ '^(MULTI)?(POINT|LINESTRING|POLYGON)$' AND ST_NPoints(geom) > 1
UNION ALL
VALUES ('{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[1,2]}]}');

SELECT finds_none($$SELECT form FROM texts WHERE read_text('5;' || form) <> '5;' || form::geometry::text$$,
                  'text is read as PostGIS reads it');
SELECT finds_none($$SELECT wkb FROM binaries WHERE read_binary(float8send(5) || wkb) <> '5;' || ST_GeomFromEWKB(wkb)::text$$,
                  'and so are bytes');
SELECT is(pmr_buffer_in(input)::text || ' ' || input::text, pmr_buffer('SRID=4326;POINT(0 0)', 5)::text || ' ' || form,
          'the input is left as it was')
FROM concat('5;SRID=4326;', 'POINT(0 0)'::geometry::text) AS form, LATERAL (SELECT textout(form) AS input OFFSET 0) AS once;

SELECT is(read_text(input), state, format('%L is not a buffer', input))
FROM (VALUES ('5', '22P02'), ('5;', '22P02'), ('5; ', '22P02'), (';POINT(1 2)', '22P02'), ('5;POINT(1', '22P02'),
             ('5;SRID=', '22P02'), ('5;srid=4326', '22P02'), ('5;SRID=4326;', '22P02'), ('5;SRID=4326;0', '22P02'),
             ('5;0', '22P02'), ('5;01', '22P02'), ('5;0x', '22P02'), ('5;0102000000FFFFFFFF', '22P02'), ('5;016300000000', '22P02'),
             ('5;{', '22P02'), ('5;{}', '22P02'), ('5;{"type":"Point"}', '22P02'), ('-5;POINT(1 2)', '22023')) AS v (input, state);
SELECT is(read_text(input, 'pmr_probe'), state, format('%L is not a probe', input))
FROM (VALUES ('', '22P02'), ('2', '22P02'), ('2;', '22P02'), ('2;5;', '22P02'), ('2;5;SRID=4326', '22P02'),
             ('2.5;POINT(1 2)', '22P02'), ('0;5;POINT(1 2)', '22023'), ('-1;5;POINT(1 2)', '22023'),
             ('4294967298;5;POINT(1 2)', '22023'), ('99999999999999999999;5;POINT(1 2)', '22023')) AS v (input, state);
SELECT is(read_binary(input), state, description || ' is not a buffer')
FROM (VALUES (''::bytea, '22P03', 'nothing'), ('\x4014', '22P03', 'part of a distance'), (float8send(5), '22P03', 'a distance alone'),
             (float8send(5) || '\x0201000000', '22P03', 'an unknown byte order'),
             (float8send(5) || '\x016300000000', '22P03', 'an unknown type'),
             (float8send(5) || '\x0107000000FFFFFFFF', '22P03', 'a count beyond the input'),
             (float8send(5) || ST_AsEWKB(ST_MakeLine(ARRAY['POINT(1 2)'::geometry])), '22P03', 'a line of one vertex'),
             (float8send('NaN') || ST_AsEWKB('POINT(1 2)'::geometry), '22023', 'a distance of NaN')) AS v (input, state, description);

SELECT finds_none($$
    SELECT part FROM (SELECT DISTINCT substr(wkb, 1, n) AS part
                      FROM (SELECT ST_AsEWKB(geom) AS wkb FROM samples WHERE ST_Zmflag(geom) = 0) AS whole,
                           generate_series(0, length(wkb) - 1) AS n) AS parts
    WHERE read_binary(float8send(5) || part) <> '22P03' OR read_text('5;' || encode(part, 'hex')) <> '22P02'
$$, 'a geometry that is cut short anywhere is refused');

-- Each type that holds geometries, nested in itself far beyond what the stack could hold.
SELECT is((read_binary(float8send(5) || decode(hex, 'hex')), read_text('5;' || hex))::text, '(22P03,22P02)',
          format('type %s, deeply nested, is refused', type))
FROM unnest('{4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 16}'::int[]) AS type,
     concat(repeat('00' || encode(int4send(type), 'hex') || '00000001', 200000), '000000000700000000') AS hex;
SELECT is(read_text('5;' || repeat(opening, 200000)), '22P02', opening || ' deeply nested, is refused')
FROM unnest(ARRAY['GEOMETRYCOLLECTION(', '{"type":"GeometryCollection","geometries":[']) AS opening;
SELECT is(read_binary(float8send(5) || ST_AsEWKB(geom)), '5;' || geom::text, 'nesting that PostGIS accepts is read')
FROM CAST(repeat('GEOMETRYCOLLECTION(', 198) || 'POINT(1 2)' || repeat(')', 198) AS geometry) AS geom;

-- A few changes at random places, each of which replaces a short stretch by one of the tokens.
CREATE FUNCTION mutate(input bytea, tokens bytea[]) RETURNS bytea LANGUAGE plpgsql AS $$
DECLARE
    token bytea;
BEGIN
    FOR i IN 1 .. random_int(1, 3) LOOP
        token := random_choice(tokens);
        input := overlay(input PLACING token FROM random_int(1, length(input) + 1)
                         FOR random_choice(ARRAY[length(token), length(token), length(token), 0, random_int(1, 20)]));
    END LOOP;
    RETURN input;
END $$;

CREATE TABLE text_trials AS
SELECT input, read_text(input) AS buffer, read_text('2;' || input, 'pmr_probe') AS probe
FROM (SELECT encode(mutate(convert_to('5;' || form, 'UTF8'),
                           '{"", 0, 1, 00, 03, 07, 0A, FF, -, ., e999, NaN, " ", ",", ;, (, ), [, ], [], "{", "}", :, "null",
                             " EMPTY", " Z", SRID=}'), 'escape') AS input
      FROM texts, generate_series(1, 20 * :soak)) AS mutations;
CREATE TABLE binary_trials AS
SELECT input, read_binary(input) AS buffer
FROM (SELECT mutate(float8send(5) || wkb, ARRAY(SELECT set_byte('\x00', 0, byte) FROM generate_series(0, 17) AS byte)
                                          || ARRAY['', '\x20', '\x80', '\xff', '\x00000000', '\xffffffff', '\xf87f']::bytea[]) AS input
      FROM binaries, generate_series(1, 10 * :soak)) AS mutations;

SELECT finds_none($$SELECT input, buffer FROM text_trials WHERE (buffer ~ ';|^22P02$|^22023$') IS NOT TRUE$$,
                  'mutated text gives a buffer or the right error');
SELECT finds_none($$SELECT input, probe FROM text_trials WHERE buffer <> '22023' AND probe NOT IN ('2;' || buffer, buffer)$$,
                  'and a probe likewise');
SELECT finds_none($$SELECT input, buffer FROM binary_trials WHERE (buffer ~ ';|^22P03$|^22023$') IS NOT TRUE$$,
                  'mutated bytes give a buffer or the right error');
SELECT ok(avg((buffer ~ ';')::int) BETWEEN 0.05 AND 0.95, 'some of the text was accepted, and some refused') FROM text_trials;
SELECT ok(avg((buffer ~ ';')::int) BETWEEN 0.05 AND 0.95, 'and some of the bytes') FROM binary_trials;

\ir ../lib/finish.sql
