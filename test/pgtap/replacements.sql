-- pmr_replacements: its statements are run, and what they build is compared with the old indexes.
\ir ../lib/setup.sql

CREATE EXTENSION IF NOT EXISTS btree_gist SCHEMA public;
SELECT :'schema' || ' "Odd"; --' AS odd, :'schema' || ' Space' AS space, :'schema' || '_owner' AS owner \gset
CREATE SCHEMA :"odd";
SET allow_in_place_tablespaces = on;
CREATE TABLESPACE :"space" LOCATION '';
CREATE ROLE :owner;

-- Other files may have indexes in this database too.
CREATE FUNCTION advice(estimate boolean DEFAULT false)
RETURNS TABLE (name name, size bigint, estimated_size bigint, statement text, reason text, caution text) LANGUAGE sql AS $$
    SELECT c.relname, r.size, r.estimated_size, r.statement, r.reason, r.caution
    FROM pmr_replacements(estimate) WITH ORDINALITY AS r JOIN pg_class c ON c.oid = r.index JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE n.nspname = current_schema OR starts_with(n.nspname, current_schema || ' ') OR n.oid = pg_my_temp_schema()
    ORDER BY ordinality
$$;

SELECT seed(1) \gset
CREATE DOMAIN outline AS geometry;
CREATE FUNCTION :"odd"."Move it"(geometry) RETURNS geometry LANGUAGE sql IMMUTABLE RETURN ST_Translate($1, 1, 1);
CREATE TABLE :"odd"."select ""from"" é" AS
SELECT i AS "order", 'k' || i % 3 AS "Kind; DROP", date '2026-01-01' + i % 90 AS day, int4range(i, i + 1) AS span, i::money AS price,
       '08:00:2b:01:02:03:04:05'::macaddr8 AS radio, g AS "Geo ""m""", g::outline AS edge, g::geography AS geog
FROM generate_series(1, 500) AS i, ST_Expand(ST_Point(i % 25, i / 25, 4326), 0.25) AS g;
\set t :"odd" '."select ""from"" é"'

CREATE INDEX "Plain %I 'x'" ON :t USING gist ("Geo ""m""") WITH (fillfactor = 70, buffering = on) TABLESPACE :"space";
CREATE INDEX sphere ON :t USING spgist (geog);
CREATE INDEX domain ON :t USING spgist (edge);
CREATE INDEX expression ON :t USING gist (:"odd"."Move it"("Geo ""m"""));
CREATE INDEX partial ON :t USING gist ((edge::geography)) WHERE day > '2026-02-03' AND "Kind; DROP" <> E'it''s \\';
CREATE INDEX keyed ON :t USING gist (("order" % 7), "Geo ""m""", "Kind; DROP" COLLATE "POSIX", lower("Kind; DROP"), radio);
CREATE INDEX covering ON :t USING gist (geog) INCLUDE (day) WHERE "order" > 9;
CREATE INDEX ééééééééééééééééééééééééééééééé1 ON :t USING gist (geog) WHERE "order" > 1;
CREATE INDEX ééééééééééééééééééééééééééééééé2 ON :t USING gist (geog) WHERE "order" > 2;
CREATE TABLE :"odd".sphere_pmr ();
ALTER TABLE :t CLUSTER ON expression;

CREATE MATERIALIZED VIEW summary AS SELECT geog FROM :t;
CREATE INDEX viewed ON summary USING gist (geog);
CREATE TEMP TABLE scratch (geom geometry);
CREATE INDEX temporary ON scratch USING gist (geom);

-- Two levels, a partition whose columns are in another order, and a foreign one, which has no index.
CREATE TABLE parts (id int, geom geometry) PARTITION BY RANGE (id);
CREATE TABLE z_low PARTITION OF parts FOR VALUES FROM (0) TO (10) PARTITION BY LIST (id);
CREATE TABLE z_low_one PARTITION OF z_low FOR VALUES IN (1);
CREATE TABLE :"odd"."High" (geom geometry, id int);
ALTER TABLE parts ATTACH PARTITION :"odd"."High" FOR VALUES FROM (10) TO (20);
CREATE FOREIGN DATA WRAPPER :schema;
CREATE SERVER :schema FOREIGN DATA WRAPPER :schema;
CREATE FOREIGN TABLE remote PARTITION OF parts FOR VALUES FROM (20) TO (30) SERVER :schema;
INSERT INTO parts VALUES (1, 'POINT(1 1)'), (11, 'POINT(2 2)');
CREATE INDEX parts_gist ON parts USING gist (id, geom) TABLESPACE :"space" WHERE id > 0;

-- These get no statement.
CREATE INDEX no_3d ON :t USING spgist (edge spgist_geometry_ops_3d);
CREATE INDEX no_nd ON :t USING gist (edge gist_geometry_ops_nd);
CREATE INDEX no_two ON :t USING gist (edge, geog);
CREATE INDEX no_range ON :t USING gist (span, edge);
CREATE INDEX no_hash ON :t USING gist (price, edge);
CREATE INDEX twin ON :t USING gist (geog);
CREATE TABLE plots (geom geometry, CONSTRAINT no_exclusion EXCLUDE USING gist (geom WITH &&));

-- And these are not listed.
CREATE INDEX not_spatial ON :t USING gist (span) INCLUDE (edge);
CREATE INDEX not_gist ON :t USING brin (edge);

-- The statements must mean the same under other settings.
SET datestyle = 'SQL, DMY';
CREATE TABLE first_advice AS SELECT row_number() OVER () AS place, * FROM advice(true);
RESET datestyle;

SELECT finds_none($$SELECT name FROM first_advice WHERE num_nonnulls(statement, reason) <> 1$$, 'each has a statement or a reason');
SELECT finds_none($$SELECT name FROM first_advice WHERE name LIKE 'not\_%'$$, 'other indexes are not listed');
SELECT is(count(*), 7::bigint, 'seven have a reason') FROM first_advice WHERE reason IS NOT NULL;
SELECT matches(reason, pattern, name || ' has its reason')
FROM (VALUES ('no_3d', 'spgist_geometry_ops_3d .* more than two dimensions'), ('no_nd', 'more than two dimensions'),
             ('no_two', 'several spatial columns'), ('no_range', 'span .* only equality'), ('no_hash', 'money cannot be hashed'),
             ('twin', 'same equivalent as .*sphere'), ('no_exclusion', 'exclusion constraint')) AS v (name, pattern)
     LEFT JOIN first_advice USING (name);
SELECT matches(caution, pattern, name || ' has its caution')
FROM (VALUES ('keyed', 'equality'), ('covering', 'INCLUDE'), ('expression', 'CLUSTER ON'), ('parts_gist', 'partitions')) AS v (name, pattern)
     LEFT JOIN first_advice USING (name);
SELECT is(statement, format('CREATE INDEX CONCURRENTLY viewed_pmr ON %s.summary USING pmr (geog)', :'schema'), 'a plain statement')
FROM first_advice WHERE name = 'viewed';
SELECT set_eq($$SELECT name::text FROM first_advice WHERE statement NOT LIKE 'CREATE INDEX CONCURRENTLY %'$$,
              '{parts_gist, z_low_id_geom_idx}'::text[], 'all but the partitioned indexes are built concurrently');
SELECT is(size, pg_relation_size('viewed'), 'the old size is given') FROM first_advice WHERE name = 'viewed';
SELECT is(estimated_size, 3 * 8192::bigint, 'an empty table needs only the fixed pages') FROM first_advice WHERE name = 'temporary';

CREATE VIEW indexes AS
SELECT amname, c.relname, indrelid, indisvalid, reltablespace, indkey[:indnkeyatts - 1] AS columns, indcollation::text,
       pg_get_expr(indexprs, indrelid) AS expressions, pg_get_expr(indpred, indrelid) AS predicate, c.relispartition
FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_am am ON am.oid = relam JOIN pg_namespace n ON n.oid = relnamespace
WHERE n.nspname IN (:'schema', :'odd') OR n.oid = pg_my_temp_schema();
SELECT is(count(*), 0::bigint, 'the function changes nothing') FROM indexes WHERE amname = 'pmr';
BEGIN READ ONLY;
SELECT count(*) AS listed FROM advice(true) \gset
COMMIT;
SELECT is(count(*), :listed::bigint, 'and runs in a read-only transaction') FROM first_advice;

SET search_path = '';
SELECT statement FROM :schema.first_advice ORDER BY place \gexec
\ir ../lib/session.sql

\set definition 'indrelid, indisvalid, reltablespace, columns, indcollation, expressions, predicate, relispartition'
SELECT bag_eq(format($$SELECT %s FROM indexes WHERE amname = 'pmr'$$, :'definition'),
              format('SELECT %s FROM indexes JOIN first_advice ON name = relname WHERE statement IS NOT NULL', :'definition'),
              'each new index has the columns, expressions, predicate, tablespace and parent of the old one');
SELECT is(reloptions, '{fillfactor=70}', 'and its fillfactor') FROM pg_class WHERE relname = 'Plain %I ''x''_pmr';
SELECT is(count(*), 1::bigint, 'a name that is taken gets a number') FROM indexes WHERE relname = 'sphere_pmr1';
SELECT finds_none($$SELECT name FROM advice() JOIN first_advice AS f USING (name)
                    WHERE f.statement IS NOT NULL AND advice.reason IS DISTINCT FROM substring(advice.reason FROM '^Its equivalent exists.*')
                       OR advice.statement IS NOT NULL$$, 'afterwards nothing is left to do');

DROP INDEX :"odd".partial;
SELECT agrees(format($$SELECT "order" FROM %s WHERE day > '2026-02-03' AND "Kind; DROP" <> E'it''s \\'
                       AND ST_DWithin(edge::geography, 'POINT(12 2)', 2e5)$$, :'t'), 'partial_pmr', 'the old index''s query uses the new one');

-- A build that failed leaves an index that is not valid.
UPDATE pg_index SET indisvalid = false WHERE indexrelid = 'viewed_pmr'::regclass;
SELECT matches(reason, 'viewed_pmr is not valid', 'a failed build is pointed out') FROM advice() WHERE name = 'viewed';
DROP INDEX viewed_pmr;
SET default_tablespace = :"space";
SELECT matches(statement, 'TABLESPACE pg_default$', 'default_tablespace does not move an index') FROM advice() WHERE name = 'viewed';
RESET default_tablespace;

-- Only the owner gets an estimate, and the owner's expression never runs with the caller's rights.
CREATE FUNCTION as_owner(g geometry) RETURNS geometry LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    ASSERT current_user LIKE '%\_owner';
    RETURN g;
END $$;
CREATE TABLE owned AS SELECT 'POINT(1 1)'::geometry AS geom;
ALTER TABLE owned OWNER TO :owner;
CREATE INDEX theirs ON owned USING gist (as_owner(geom));
SELECT is(estimated_size, 5 * 8192::bigint, 'an expression runs as the table''s owner') FROM advice(true) WHERE name = 'theirs';
SET ROLE :owner;
SELECT string_agg(name, ' ') FILTER (WHERE estimated_size IS NOT NULL) AS estimated, max(caution) AS caution FROM advice(true) \gset
RESET ROLE;
SELECT is(:'estimated'::text, 'theirs', 'others get no estimate');
SELECT matches(:'caution'::text, 'owner', 'and are told why');

-- Describing an index runs none of its functions. No build has simplified these expressions already.
CREATE FUNCTION middle(geometry) RETURNS geometry LANGUAGE sql IMMUTABLE RETURN $1;
CREATE TABLE unbuilt (geom geometry) PARTITION BY LIST (ST_SRID(geom));
ALTER TABLE unbuilt OWNER TO :owner;
CREATE INDEX inlined ON unbuilt USING gist (middle(geom));
CREATE INDEX folded ON unbuilt USING gist (ST_Union(geom, as_owner('POINT(0 0)')));
-- PostgreSQL 17 would refuse a new index with this body, which needs the search path.
CREATE OR REPLACE FUNCTION middle(geometry) RETURNS geometry LANGUAGE sql IMMUTABLE AS 'SELECT ST_Centroid($1)';
SELECT is(count(statement), 2::bigint, 'expressions are not simplified') FROM advice() WHERE name IN ('inlined', 'folded');
DROP TABLE unbuilt;

-- A partitioned index would adopt a partition's failed build, or build the indexes that the old one lacks.
CREATE INDEX halted ON parts USING gist (geom);
CREATE INDEX halted_leaf ON z_low_one USING pmr (geom);
UPDATE pg_index SET indisvalid = false WHERE indexrelid = 'halted_leaf'::regclass;
SELECT matches(reason, 'halted_leaf is not valid', 'a partition''s failed build holds back its ancestors') FROM advice() WHERE name = 'halted';
DROP INDEX halted, halted_leaf;
CREATE INDEX incomplete ON ONLY parts USING gist (geom);
SELECT matches(reason, '^It is not valid', 'an old index that is not valid gets no statement') FROM advice() WHERE name = 'incomplete';
DROP INDEX incomplete;

-- An expression that fails spoils only its own estimate, but a cancel ends the listing.
CREATE FUNCTION fragile(g geometry) RETURNS geometry LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    IF current_setting('test.failure') <> '' THEN
        RAISE 'out of order' USING ERRCODE = current_setting('test.failure');
    END IF;
    RETURN g;
END $$;
SET test.failure = '';
CREATE INDEX fragile ON owned USING gist (fragile(geom));
SET test.failure = '22000';
SELECT results_eq($$SELECT name, estimated_size IS NULL, caution ~ 'out of order' FROM advice(true) WHERE name IN ('fragile', 'theirs')$$,
                  $$VALUES ('fragile'::name, true, true), ('theirs', false, NULL)$$, 'a failed estimate becomes a caution');
SET test.failure = '57000';
SELECT throws_ok('SELECT advice(true)', '57000', 'out of order', 'an error of a cancel''s class is passed on');
DROP INDEX fragile;

-- Sizes. With 1 MB, the sample has a tenth of the rows or less.
CREATE TABLE sized AS
SELECT id, id % 20 AS fleet, p AS point, ST_Translate(random_walk(12, 9), ST_X(p), ST_Y(p)) AS line, ST_Buffer(p, 5, 3) AS area
FROM (SELECT id, ST_Point(random() * 3000, random() * 3000) AS p FROM generate_series(1, 12000) AS id) AS s;
CREATE INDEX sized_points ON sized USING gist (point);
CREATE INDEX sized_lines ON sized USING gist (line);
CREATE INDEX sized_areas ON sized USING gist (area) WITH (fillfactor = 50);
CREATE INDEX sized_some ON sized USING gist (line) WHERE id % 4 = 0;
CREATE INDEX sized_keys ON sized USING gist (fleet, line);
CREATE INDEX sized_sphere ON sized USING gist ((ST_Scale(line, 0.001, 0.001)::geography));
CREATE TABLE uneven AS
SELECT ST_Buffer(ST_Point(random() * 3000, random() * 3000), CASE id WHEN 900 THEN 500 ELSE 1 END, CASE id WHEN 900 THEN 25000 ELSE 2 END) AS area
FROM generate_series(1, 2000) AS id;
CREATE INDEX sized_uneven ON uneven USING gist (area);
CREATE TABLE estimates AS SELECT 'all rows' AS sample, * FROM advice(true) WHERE name LIKE 'sized%';
SET maintenance_work_mem = '1MB';
INSERT INTO estimates SELECT 'few rows', * FROM advice(true) WHERE name LIKE 'sized%';
RESET maintenance_work_mem;
SELECT DISTINCT statement FROM estimates \gexec
SELECT is(count(*), 14::bigint, 'every size is estimated') FROM estimates;
SELECT cmp_ok(abs(estimated_size::float8 / pg_relation_size(name || '_pmr') - 1), '<', 0.3::float8,
              format('%s is within 30%% from %s', name, sample))
FROM estimates;

DROP TABLE scratch, parts, owned;
DROP SCHEMA :"odd" CASCADE;
DROP FOREIGN DATA WRAPPER :schema CASCADE;
DROP TABLESPACE :"space";
DROP ROLE :owner;
\ir ../lib/finish.sql
