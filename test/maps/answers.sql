-- On every real map, half built and half grown, PostGIS's spellings give what they give under GiST.
-- Ours do too, on the valid rows.
\ir ../lib/setup.sql

CREATE FUNCTION test_map(map text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    q record;
BEGIN
    PERFORM seed(12);
    -- From outside a polygon, PostGIS measures only to its shell. A hole that crosses the shell can be nearer,
    -- and pmr then gives that distance, so such rows are left out of the nearest searches.
    EXECUTE format($q$
        CREATE TABLE peer AS
        SELECT id, ST_IsValid(geom, 0) AS valid, geom,
               ST_NRings(geom) > ST_NumGeometries(geom) AND ST_IsValidReason(geom) LIKE 'Self-intersection%%' AS holes_may_cross
        FROM public.%I
    $q$, map);
    CREATE INDEX ON peer USING gist (geom);
    CREATE TABLE things AS SELECT * FROM peer WHERE id % 2 = 0;
    CREATE INDEX things_pmr ON things USING pmr (geom);
    INSERT INTO things SELECT * FROM peer WHERE id % 2 = 1;

    -- Vertices, points near them, and points in and around the invalid rows.
    CREATE TABLE probes AS
    SELECT row_number() OVER () AS id, d, ST_Translate(geom, d * (random() - 0.5) * moved, d * (random() - 0.5) * moved) AS geom
    FROM ((SELECT v.geom, (id % 5 > 0)::int FROM peer, ST_DumpPoints(geom) AS v ORDER BY random()
           LIMIT (SELECT CASE WHEN max(ST_NPoints(geom)) > 100000 THEN 15 ELSE 300 END FROM peer))
          UNION ALL
          SELECT v.geom, 0 FROM peer, ST_DumpPoints(ST_GeneratePoints(ST_Expand(ST_Envelope(geom), 1), 20, 1)) AS v
          WHERE NOT valid) AS p (geom, moved),
         LATERAL (SELECT CASE ST_SRID(geom) WHEN 4326 THEN 0.2 ELSE 60 END::float8) AS scale (d);
    ANALYZE peer, things, probes;

    FOR q IN
        SELECT coalesce(ours, theirs) AS description, probing('things', coalesce(ours, theirs)) AS query, probing('peer', theirs) AS oracle
        FROM (VALUES ('ST_Intersects(r.geom, p.geom)', NULL), ('ST_DWithin(r.geom, p.geom, p.d)', NULL),
                     ('r.geom && ST_Expand(p.geom, p.d)', NULL),
                     ('valid AND ST_Intersects(r.geom, ST_Expand(p.geom, p.d))', 'valid AND r.geom <&> ST_Expand(p.geom, p.d)'),
                     ('valid AND ST_DWithin(r.geom, p.geom, p.d)', 'valid AND r.geom <&> pmr_buffer(p.geom, p.d)')) AS v (theirs, ours)
        UNION ALL
        SELECT 'nearest', ranking('things', 'r.geom <-> p.geom', 3, 'NOT holes_may_cross'),
               ranking('peer', 'r.geom <-> p.geom', 3, 'NOT holes_may_cross')
    LOOP
        RETURN NEXT yields(q.query, rows_of(q.oracle), 'things_pmr', map || ': ' || q.description);
    END LOOP;
    RETURN NEXT finds_none($q$
        SELECT p.id FROM probes p,
            LATERAL (SELECT geom <~> p.geom FROM things WHERE valid ORDER BY 1 LIMIT 1) AS ours (distance),
            LATERAL (SELECT geom <-> p.geom FROM peer WHERE valid ORDER BY 1 LIMIT 1) AS theirs (distance)
        WHERE NOT abs(ours.distance - theirs.distance) < 1e-8
    $q$, map || ': <~>');
    RETURN NEXT lives_ok($q$SELECT pmr_check('things_pmr')$q$, map || ': the index is sound');
    DROP TABLE peer, things, probes;
END $$;

SELECT test_map(f_table_name) FROM geometry_columns WHERE f_table_schema = 'public' ORDER BY f_table_name;

\ir ../lib/finish.sql
