-- On every real map, pmr_replacements estimates the size of the new index to within 30%.
\ir ../lib/setup.sql

CREATE EXTENSION IF NOT EXISTS btree_gist SCHEMA public;
SELECT format('CREATE TABLE %1$I AS SELECT id, geom FROM public.%1$I', map),
       format('CREATE INDEX %I ON %I USING gist (geom)', map || '_plane', map),
       format('CREATE INDEX %I ON %I USING gist ((id %% 10), geom)', map || '_keys', map),
       format('CREATE INDEX %I ON %I USING gist ((ST_Transform(geom, 4326)::geography))', map || '_sphere', map),
       format('CREATE INDEX %I ON %I USING gist (ST_Centroid(ST_Points(geom)))', map || '_points', map)
FROM (SELECT f_table_name::text AS map FROM geometry_columns WHERE f_table_schema = 'public') AS maps \gexec

CREATE TABLE advice AS
SELECT relname, estimated_size, statement FROM pmr_replacements() JOIN pg_class ON oid = index
WHERE relnamespace = current_schema::regnamespace;
SELECT statement FROM advice \gexec

SELECT cmp_ok(count(*), '>=', 4::bigint, 'there are maps') FROM advice;
SELECT ok(ratio BETWEEN 0.7 AND 1.3, format('%s: the estimate is %s of the size', relname, round(ratio, 2)))
FROM advice, LATERAL (SELECT estimated_size::numeric / pg_relation_size(relname || '_pmr')) AS r (ratio);

\ir ../lib/finish.sql
