-- A map tiled 5 by 5 and 16 by 16. This takes minutes and 3 GB of disk, so it runs only when named.

SELECT CASE WHEN have('brooklyn_edges') THEN 'brooklyn_edges' ELSE 'town_streets' END AS map \gset

CREATE FUNCTION tile(map text, side integer) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT format(step, schema, side, map)
    FROM unnest('{gist, pmr}'::text[]) AS schema,
         unnest(ARRAY['CREATE SCHEMA IF NOT EXISTS %1$I',
                      'CREATE TABLE %1$I.tiled_%2$s AS
                       SELECT row_number() OVER ()::int AS id, ST_Translate(geom, i * w, j * h) AS geom
                       FROM (SELECT ST_XMax(ST_Extent(geom)) - ST_XMin(ST_Extent(geom)), ST_YMax(ST_Extent(geom)) - ST_YMin(ST_Extent(geom))
                             FROM public.%3$I) AS size (w, h),
                            generate_series(0, %2$s - 1) AS i, generate_series(0, %2$s - 1) AS j,
                            LATERAL (SELECT geom FROM public.%3$I WHERE i + j >= 0 OFFSET 0) AS map',
                      'VACUUM (ANALYZE, FREEZE) %1$I.tiled_%2$s']) WITH ORDINALITY AS s (step, place)
    ORDER BY schema, place
$$;
SELECT tile(:'map', side) FROM unnest('{5, 16}'::int[]) AS side \gexec

-- Builds in a connection of its own, whose private memory is sampled from outside.
CREATE TABLE builds (side integer, method text, workers integer, seconds float8, private_mb float8);
\set builds `for side in 5 16; do for how in 'gist 0' 'pmr 1' 'pmr 0'; do "$BENCH/timed-build" $side $how; done; done | paste -s -d ,`
INSERT INTO builds VALUES :builds;

\echo
\echo Building with maintenance_work_mem = 64MB
SELECT rows::bigint, method, workers, shown(seconds) AS seconds, shown(private_mb) AS "peak private MB",
       shown(pg_indexes_size(oid) / 1e6) AS "index MB"
FROM builds, LATERAL (SELECT oid, reltuples FROM pg_class WHERE oid = format('%s.tiled_%s', method, side)::regclass) AS c (oid, rows);

CREATE VIEW public.tiled_5 AS SELECT * FROM gist.tiled_5 TABLESAMPLE BERNOULLI (10) REPEATABLE (1);
CREATE VIEW public.tiled_16 AS SELECT * FROM gist.tiled_16 TABLESAMPLE BERNOULLI (1) REPEATABLE (1);

CREATE FUNCTION pages_read(schema text, query text) RETURNS float8 LANGUAGE sql
RETURN ((timed(schema, 'EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT JSON) ' || query, 1)).answer::jsonb
        #> '{0, Plan, Shared Read Blocks}')::float8;

\echo
\echo Nearest, microseconds a probe; and pages of index and table read from outside shared_buffers
SELECT map, current_setting('shared_buffers') AS shared_buffers, shown(gist.ms / 20) AS "GiST <->", shown(pmr.ms / 20) AS "pmr <~>",
       shown(gist.ms / pmr.ms) AS ratio, compared(map, pmr.answer, gist.answer, 1e-9) AS answers,
       shown(pages_read('gist', theirs) / 20000) AS "GiST pages", shown(pages_read('pmr', ours) / 20000) AS "pmr pages"
FROM unnest('{tiled_5, tiled_16}'::text[]) AS map, probes(map, 20000) AS probes,
     nearest_query(map, probes, '<->', 1) AS theirs, nearest_query(map, probes, '<~>', 1) AS ours,
     timed('gist', theirs) AS gist, timed('pmr', ours) AS pmr;
