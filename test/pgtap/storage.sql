-- However a geometry is stored or reached, the index reads it the same.
\ir ../lib/setup.sql

SELECT seed(5);
CREATE TABLE source AS
SELECT id, ST_SetSRID(geom, 32618) AS geom FROM random_shapes(200, simple_kinds() || '{nested, long line}', 'skewed')
UNION ALL
SELECT -id, ST_SetSRID(ST_Segmentize(geom, 0.5), 32618) FROM random_shapes(8, '{holed, multiline}', 'skewed');
CREATE TABLE probes AS SELECT id, ST_SetSRID(geom, 32618) AS geom FROM random_shapes(27, simple_kinds(), 'skewed');
ANALYZE probes;

-- The searches on an expression of a table return what they do on the source.
CREATE FUNCTION reads_alike(relation text, description text, expression text DEFAULT 'r.geom', predicate text DEFAULT 'true')
RETURNS SETOF text LANGUAGE sql AS $$
    SELECT agrees(format(query, relation, expression, predicate), relation || '_pmr', description || ': ' || search,
                  oracle => format(query, 'source', 'r.geom', predicate))
    FROM (VALUES ('window', probing('%1$I', '%2$s <&> p.geom AND %3$s')),
                 ('buffer', probing('%1$I', 'pmr_dwithin(%2$s, p.geom, 25) AND %3$s')),
                 ('box', probing('%1$I', '%2$s && p.geom AND %3$s')),
                 ('ST_DWithin', probing('%1$I', 'ST_DWithin(%2$s, p.geom, 25) AND %3$s')),
                 ('nearest', ranking('%1$I', '%2$s <~> p.geom', 4, '%3$s', 'id')),
                 ('<->', ranking('%1$I', '%2$s <-> p.geom', 4, '%3$s', 'id'))) AS s (search, query)
$$;

-- Fills a table half before its index is built, and half after.
CREATE PROCEDURE fill(relation text, value text DEFAULT 'geom', index_keys text DEFAULT '(geom)') LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('INSERT INTO %1$I SELECT id, %2$s FROM source WHERE id %% 2 = 0;'
                   'CREATE INDEX %1$s_pmr ON %1$I USING pmr %3$s;'
                   'INSERT INTO %1$I SELECT id, %2$s FROM source WHERE id %% 2 <> 0;'
                   'ANALYZE %1$I', relation, value, index_keys);
END $$;

CREATE TABLE compressed (id int, geom geometry) WITH (toast_tuple_target = 128);
CALL fill('compressed', 'ST_Force4D(geom)');
SELECT ok(bool_or(pg_column_compression(geom) IS NOT NULL), 'some values are compressed') FROM compressed;
SELECT reads_alike('compressed', 'compressed');

CREATE TABLE toasted (id int, geom geometry) WITH (toast_tuple_target = 128);
ALTER TABLE toasted ALTER geom SET STORAGE EXTERNAL;
CALL fill('toasted', 'ST_Force2D(geom)');
SELECT ok(pg_relation_size(reltoastrelid) > 0, 'some values are out of line') FROM pg_class WHERE oid = 'toasted'::regclass;
SELECT reads_alike('toasted', 'out of line');

CREATE TABLE boxless (id int, geom geometry);
CALL fill('boxless', 'postgis_dropbbox(geom)');
SELECT reads_alike('boxless', 'without a stored box');

CREATE TABLE boxed (id int, geom geometry);
CALL fill('boxed', 'postgis_addbbox(geom)');
SELECT reads_alike('boxed', 'with a stored box');

-- PostGIS before 3.0 wrote version 1, which pg_upgrade carries over. For these shapes it differs
-- from version 2 only in bit 6 of the flags, the fourth byte after the length.
CREATE TYPE serialized;
CREATE FUNCTION serialized_in(cstring) RETURNS serialized LANGUAGE internal IMMUTABLE STRICT AS 'byteain';
CREATE FUNCTION serialized_out(serialized) RETURNS cstring LANGUAGE internal IMMUTABLE STRICT AS 'byteaout';
CREATE TYPE serialized (INPUT = serialized_in, OUTPUT = serialized_out, INTERNALLENGTH = VARIABLE, ALIGNMENT = double, STORAGE = main);
CREATE CAST (geometry AS serialized) WITHOUT FUNCTION;
CREATE CAST (serialized AS geometry) WITHOUT FUNCTION;
CREATE FUNCTION flags(shape geometry) RETURNS integer LANGUAGE sql RETURN get_byte(shape::serialized::text::bytea, 3);
CREATE FUNCTION as_version_1(shape geometry) RETURNS geometry LANGUAGE sql
RETURN set_byte(shape::serialized::text::bytea, 3, flags(shape) & ~64)::text::serialized::geometry;

CREATE TABLE version_1 (id int, geom geometry);
CALL fill('version_1', 'as_version_1(geom)');
SELECT ok(bool_and(flags(old.geom) & 64 = 0 AND flags(new.geom) & 64 = 64 AND ST_AsEWKB(old.geom) = ST_AsEWKB(new.geom)),
          'PostGIS reads both versions alike')
FROM version_1 old JOIN source new USING (id);
SELECT reads_alike('version_1', 'version 1');

-- Version 2 keeps the flag of a solid in a further word, which moves everything after it.
CREATE FUNCTION with_extended_flags(shape geometry) RETURNS geometry LANGUAGE sql
RETURN overlay(set_byte(shape::serialized::text::bytea, 3, flags(shape) | 16) PLACING '\x0000000000000000' FROM 5 FOR 0)
       ::text::serialized::geometry;
CREATE TABLE extended (id int, geom geometry);
CALL fill('extended', 'with_extended_flags(geom)');
SELECT reads_alike('extended', 'version 2 with extended flags');

CREATE DOMAIN footprint AS geometry CHECK (ST_SRID(VALUE) = 32618);
CREATE DOMAIN parcel AS footprint NOT NULL;
CREATE TABLE parcels (id int, geom parcel);
CALL fill('parcels');
SELECT reads_alike('parcels', 'a domain over a domain');

CREATE TABLE typed (id int, geom geometry(Geometry, 32618));
CALL fill('typed', 'ST_Force2D(geom)');
SELECT reads_alike('typed', 'a column with a type modifier');

CREATE TABLE flipped (id int, geom geometry);
CALL fill('flipped', 'ST_FlipCoordinates(geom)', '(ST_FlipCoordinates(geom))');
SELECT reads_alike('flipped', 'an expression index', 'ST_FlipCoordinates(r.geom)');

CREATE TABLE partial (id int, geom geometry);
CALL fill('partial', index_keys => '(geom) WHERE id < 100');
SELECT reads_alike('partial', 'a partial index', predicate => 'r.id < 50');
SELECT is(outcome_of(format(query, 'partial'), 'index'), outcome_of(format(query, 'source'), 'seq'),
          'a partial index is left out of a query that it does not cover')
FROM unnest(ARRAY[probing('%I', 'ST_DWithin(r.geom, p.geom, 25)'), ranking('%I', 'r.geom <-> p.geom', 3, tie_breaker => 'id')]) AS query;

CREATE TABLE degrees AS SELECT id, ST_Transform(geom, 4326) AS geom FROM source;
CREATE INDEX degrees_pmr ON degrees USING pmr (ST_Transform(geom, 32618));
DELETE FROM probes WHERE id > 5;
SELECT agrees(ranking('degrees', 'ST_Transform(r.geom, 32618) <-> p.geom', 3, tie_breaker => 'id'), 'degrees_pmr',
              'metres on longitude and latitude, through ST_Transform');

-- An update that leaves the geometry alone makes no index entry: the scan must follow the chain.
CREATE TABLE updated (id int, geom geometry) WITH (fillfactor = 30);
CALL fill('updated');
UPDATE updated SET id = -id;
UPDATE updated SET id = -id;
SELECT reads_alike('updated', 'heap-only updates');
REINDEX TABLE updated;
SELECT reads_alike('updated', 'built over heap-only updates');

CREATE TABLE altered (first text, id int, geom geometry);
ALTER TABLE altered DROP first;
CALL fill('altered');
ALTER TABLE altered ADD last int DEFAULT 7;
SELECT reads_alike('altered', 'dropped and added columns');
SELECT agrees($$SELECT altered, ctid, tableoid, last FROM altered ORDER BY geom <-> ST_Point(583000, 4507000, 32618), id LIMIT 5$$,
              'altered_pmr', 'whole rows, system columns and defaults come through a nearest scan', ordered => true);

-- An index keeps the format that it was built with.
CREATE TABLE format_1 (id int, geom geometry);
SET pmr.build_format = 1;
CALL fill('format_1');
RESET pmr.build_format;
UPDATE format_1 SET geom = ST_Force2D(geom);
SELECT is(format_version, 1, 'pmr.build_format chooses the format') FROM pmr_stats('format_1_pmr');
SELECT reads_alike('format_1', 'format 1');
SELECT lives_ok($$SELECT pmr_check('format_1_pmr')$$, 'rows added later are in that format too');
REINDEX TABLE format_1;
SELECT is(format_version, 2, 'REINDEX gives the newest format') FROM pmr_stats('format_1_pmr');

\ir ../lib/finish.sql
