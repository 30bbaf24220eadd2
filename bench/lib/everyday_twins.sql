-- Makes the missing twins of the tables in the schema everyday. Those of fixes_x10 are called fixes,
-- in the schemas everyday_gist_x10 and everyday_pmr_x10.

CREATE EXTENSION IF NOT EXISTS btree_gist SCHEMA public;

SELECT format(step, schema, part[1], tablename, method, CASE WHEN tablename ~ '^keyed_' THEN 'fleet, geom' ELSE 'geom' END)
FROM pg_tables, regexp_match(tablename, '^(.*?)(_x\d+)?$') AS part,
     unnest('{gist, pmr}'::text[]) AS method, concat('everyday_', method, part[2]) AS schema,
     unnest(ARRAY['CREATE SCHEMA IF NOT EXISTS %1$I',
                  'CREATE TABLE IF NOT EXISTS %1$I.%2$I AS TABLE everyday.%3$I',
                  'CREATE INDEX %2$s_index ON %1$I.%2$I USING %4$s (%5$s)',
                  'VACUUM (ANALYZE, FREEZE) %1$I.%2$I']) WITH ORDINALITY AS s (step, place)
WHERE schemaname = 'everyday' AND tablename !~ '^raw_' AND to_regclass(format('%I.%s_index', schema, part[1])) IS NULL
ORDER BY schema, tablename, place \gexec
