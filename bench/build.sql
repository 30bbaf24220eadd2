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

-- In format 1 each point has a box as well. In format 2 the q-edges must serve for it.
CREATE FUNCTION window_us(method text, format_version integer, side float8, OUT us float8, OUT answer text) LANGUAGE plpgsql AS $$
DECLARE
    windows integer := least(10000, 1e10 / side ^ 2);
BEGIN
    PERFORM set_config('pmr.build_format', format_version::text, true);
    EXECUTE format('CREATE INDEX build_index ON build_1 USING %s (geom)', method);
    SELECT 1000 * t.ms / windows, t.answer INTO us, answer
    FROM timed('bench', format('SELECT ARRAY[sum((SELECT count(*) FROM build_1 WHERE geom && ST_MakeEnvelope(x, y, x + %1$s, y + %1$s)))]
                                FROM generate_series(1, %2$s) AS n,
                                     LATERAL (VALUES (5e5 + n * 7919 %% 70000, 4e6 + n * 104729 %% 70000)) AS corner (x, y)',
                               side, windows)) AS t;
    DROP INDEX build_index;
END $$;

\echo
\echo Counting the even points whose boxes overlap a window, microseconds
SELECT side AS "window's side", shown(gist.us) AS "GiST", shown(old.us) AS "format 1", shown(new.us) AS "format 2",
       compared('points in ' || side, new.answer, gist.answer) AS answers,
       compared('format 1, points in ' || side, old.answer, gist.answer) AS "format 1's"
FROM unnest('{300, 3000, 30000}'::float8[]) AS side,
     window_us('gist', 2, side) AS gist, window_us('pmr', 1, side) AS old, window_us('pmr', 2, side) AS new;
