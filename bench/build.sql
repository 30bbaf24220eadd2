-- CREATE INDEX on points and on short lines, against GiST's default build, which also sorts.

CREATE TABLE build_work (place serial, name text, query text);
INSERT INTO build_work (name, query)
SELECT name, format(query, map)
FROM (VALUES ('even points', NULL, 'SELECT ST_Point(5e5 + 1e5 * random(), 4e6 + 1e5 * random()) FROM generate_series(1, 500000)'),
             ('vertices of dc_roads', 'dc_roads', 'SELECT (ST_DumpPoints(geom)).geom FROM public.%I'),
             ('centres of aachen_buildings', 'aachen_buildings', 'SELECT ST_Centroid(ST_Envelope(geom)) FROM public.%I'),
             ('vertices of town_streets', 'town_streets', 'SELECT (ST_DumpPoints(geom)).geom FROM public.%I'),
             ('brooklyn_edges', 'brooklyn_edges', 'SELECT geom FROM public.%I'),
             ('segments of dc_roads', 'dc_roads', 'SELECT (ST_DumpSegments(geom)).geom FROM public.%I'),
             ('segments of world_coast', 'world_coast', 'SELECT (ST_DumpSegments(geom)).geom FROM public.%I'),
             ('town_streets', 'town_streets', 'SELECT geom FROM public.%I')) AS w (name, map, query)
WHERE map IS NULL OR have(map);

SELECT setseed(0.5) \gset
SELECT format('CREATE TABLE build_%s (geom) AS %s', place, query), format('VACUUM (ANALYZE, FREEZE) build_%s', place)
FROM build_work \gexec

CREATE FUNCTION built(relation text, method text, OUT ms float8, OUT bytes float8) LANGUAGE plpgsql AS $$
BEGIN
    ms := ms_of(format('CREATE INDEX build_index ON %I USING %s (geom)', relation, method));
    bytes := pg_relation_size('build_index');
    DROP INDEX build_index;
END $$;

-- The two take turns, so that a slow spell of the machine falls on both.
CREATE TABLE build_runs (place integer, method text, ms float8, bytes float8);
SELECT format('INSERT INTO build_runs SELECT %s, %L, * FROM built(%L, %2$L)', place, method, 'build_' || place)
FROM build_work, generate_series(1, 5) AS run, unnest('{gist, pmr}'::text[]) AS method
ORDER BY place, run, method \gexec

\echo
\echo Building: the median of five runs in milliseconds, and bytes a row
WITH medians AS (SELECT place, method, percentile_cont(0.5) WITHIN GROUP (ORDER BY ms) AS ms, max(bytes) AS bytes
                 FROM build_runs GROUP BY place, method)
SELECT name AS table, reltuples::bigint AS rows, shown(gist.ms) AS "GiST ms", shown(pmr.ms) AS "pmr ms",
       shown(pmr.ms / gist.ms) AS "of GiST's time", shown(gist.bytes / reltuples) AS "GiST bytes",
       shown(pmr.bytes / reltuples) AS "pmr bytes", shown(pmr.bytes / gist.bytes) AS "of GiST's size"
FROM build_work JOIN medians gist USING (place) JOIN medians pmr USING (place) JOIN pg_class ON oid = to_regclass('build_' || place)
WHERE gist.method = 'gist' AND pmr.method = 'pmr'
ORDER BY place;
