-- Runs the same queries on two copies of the table "map": one under GiST, and one under pmr.
SET client_min_messages = warning;
SET jit = off;
SET max_parallel_workers_per_gather = 0;
\pset footer off

CREATE TABLE under_gist AS SELECT row_number() OVER () AS id, geom FROM map;
CREATE TABLE under_pmr AS TABLE under_gist;
CREATE INDEX ON under_gist USING gist (geom);
CREATE INDEX under_pmr_index ON under_pmr USING pmr (geom);

-- The probes lie near random vertices. The reach is a hundredth of the map, whatever its units.
SELECT setseed(0.5), coalesce(nullif(greatest(ST_XMax(box) - ST_XMin(box), ST_YMax(box) - ST_YMin(box)), 0), 1) / 100 AS reach
FROM (SELECT ST_Extent(geom) FROM map) AS extent (box) \gset
CREATE TABLE probes AS
SELECT row_number() OVER () AS id, ST_Translate(geom, :reach * (random() - 0.5), :reach * (random() - 0.5)) AS geom
FROM (SELECT vertex.geom FROM (SELECT geom FROM map ORDER BY random() LIMIT 20000) AS some_rows, ST_DumpPoints(geom) AS vertex
      ORDER BY random() LIMIT 2000) AS vertices;
VACUUM ANALYZE;

CREATE FUNCTION pg_temp.timed(query text, OUT ms numeric, OUT answer text) LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz;
BEGIN
    FOR run IN 1 .. 3 LOOP
        started := clock_timestamp();
        EXECUTE query INTO answer;
        ms := least(ms, 1000 * extract(epoch FROM clock_timestamp() - started));
        EXIT WHEN ms > 2000;
    END LOOP;
END $$;

-- Searches the tables prefix_gist and prefix_pmr once for each probe.
CREATE FUNCTION pg_temp.race(probes text, prefix text, output text, clause text, OUT "GiST, ms" numeric, OUT "pmr, ms" numeric,
                             OUT "times as fast" numeric, OUT answers text) LANGUAGE sql AS $$
    SELECT round(gist.ms, 1), round(pmr.ms, 1), round(gist.ms / pmr.ms, 1),
           CASE WHEN gist.answer IS NOT DISTINCT FROM pmr.answer THEN 'same' ELSE 'DIFFERENT' END
    FROM format('SELECT (count(*), sum(found))::text FROM %I p, LATERAL (SELECT %s FROM %%I %s) AS f (found)', probes, output, clause) AS query,
         pg_temp.timed(format(query, prefix || '_gist')) AS gist, pg_temp.timed(format(query, prefix || '_pmr')) AS pmr
$$;

SELECT count(*) AS rows, sum(ST_NPoints(geom)) AS vertices, pg_size_pretty(pg_indexes_size('under_gist')) AS "GiST",
       pg_size_pretty(pg_indexes_size('under_pmr')) AS pmr, (SELECT count(*) FROM probes) AS probes
FROM map;

SELECT name AS query, spelling, race.*
FROM (VALUES ('nearest', 'ORDER BY geom <-> p LIMIT 1', 'geom <-> p.geom', 'ORDER BY 1 LIMIT 1'),
             ('window', 'ST_Intersects(geom, square)', 'id', format('WHERE ST_Intersects(geom, ST_Expand(p.geom, %s / 2.0))', :reach)),
             ('buffer', 'ST_DWithin(geom, p, d)', 'id', format('WHERE ST_DWithin(geom, p.geom, %s / 2.0)', :reach)))
         AS q (name, spelling, output, clause),
     pg_temp.race('probes', 'under', output, clause) AS race;
