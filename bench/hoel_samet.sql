-- Hoel and Samet's experiment: a row for each distinct segment, inserted one at a time, and probes
-- drawn by choosing a leaf block and then a point in it.

CREATE TABLE tiger_maps AS
SELECT map FROM unnest('{brooklyn_edges, dc_roads, sf_roads, floyd_roads, floyd_streams, town_streets}'::text[]) AS map WHERE have(map);

CREATE FUNCTION experiment(map text, threshold integer, OUT segments bigint, OUT all_blocks float8, OUT occupied float8,
                           OUT comparisons float8, OUT insert_ms float8, OUT probe_us float8, OUT megabytes float8)
LANGUAGE plpgsql AS $$
DECLARE
    stats record;
BEGIN
    IF to_regclass(map || '_segments') IS NULL THEN
        EXECUTE format('CREATE TABLE %I AS
                        SELECT min(place) AS id, ST_Normalize(geom) AS geom
                        FROM (SELECT row_number() OVER () AS place, s.geom FROM public.%I m, ST_DumpSegments(m.geom) AS s) AS listed
                        GROUP BY 2', map || '_segments', map);
    END IF;
    DROP TABLE IF EXISTS segments, block_probes;
    CREATE TABLE segments (id bigint, geom geometry);
    EXECUTE format('CREATE INDEX segments_pmr ON segments USING pmr (geom) WITH (threshold = %s)', threshold);
    insert_ms := ms_of(format('INSERT INTO segments SELECT * FROM %I ORDER BY id', map || '_segments'));
    ANALYZE segments;

    SELECT * INTO stats FROM pmr_stats('segments_pmr');
    segments := stats.rows;
    all_blocks := stats.q_edges::float8 / stats.blocks;
    occupied := stats.q_edges::float8 / (stats.blocks - stats.empty_blocks);
    megabytes := pg_relation_size('segments_pmr') / 1e6;

    PERFORM setseed(0.5);
    CREATE TABLE block_probes AS
    SELECT ST_Point(ST_XMin(block) + random() * (ST_XMax(block) - ST_XMin(block)),
                    ST_YMin(block) + random() * (ST_YMax(block) - ST_YMin(block)), ST_SRID(block)) AS geom
    FROM (SELECT block FROM pmr_blocks('segments_pmr'), generate_series(0, 10000 / stats.blocks) ORDER BY random() LIMIT 10000) AS drawn;
    PERFORM pmr_reset_counters();
    probe_us := (timed('bench', nearest_query('segments', 'block_probes', '<~>', 1))).ms / 10;
    comparisons := (pmr_counters()).segment_tests / 30000.0;
END $$;

\echo
\echo Threshold 8. Hoel and Samet found 4.4 to 4.9 q-edges a block, and 30 to 37 comparisons a query.
SELECT map, segments, shown(all_blocks) AS "q-edges a block", shown(occupied) AS "an occupied block", shown(comparisons) AS comparisons
FROM tiger_maps, experiment(map, 8);

\echo
\echo The same at each threshold
SELECT map, threshold, shown(occupied) AS "an occupied block", shown(comparisons) AS comparisons, shown(probe_us) AS "us a probe",
       shown(insert_ms) AS "INSERT ms", shown(megabytes) AS "MB"
FROM (SELECT map FROM tiger_maps WHERE map IN ('dc_roads', 'town_streets')) AS m,
     unnest('{2, 4, 8, 16, 32, 64, 128}'::int[]) AS threshold, experiment(map, threshold);
