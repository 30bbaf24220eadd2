-- The benchmark's joins, by each method, and its city blocks.
\ir ../lib/setup.sql
\ir ../lib/faces.sql

CREATE FUNCTION test_join(first text, second text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    summary text := 'SELECT count(*), sum(hashint8(a.id::bigint << 32 | b.id)) FROM %s a JOIN %s b ON %s';
    want text[];
BEGIN
    EXECUTE format('CREATE TABLE a AS TABLE public.%I; CREATE TABLE b AS TABLE public.%I', first, second);
    CREATE TABLE peer AS TABLE a;
    CREATE INDEX ON peer USING gist (geom);
    CREATE INDEX a_pmr ON a USING pmr (geom);
    ANALYZE a, b, peer;
    FOR d IN 0 .. 2 LOOP
        DROP INDEX IF EXISTS b_pmr;
        want := rows_of(format(summary, 'peer', 'b', format('ST_DWithin(a.geom, b.geom, %s)', ('{10, 100, 600}'::int[])[d + 1])));
        FOR both_indexed IN 0 .. 1 LOOP
            RETURN QUERY
            SELECT yields(format(summary, 'a', 'b', condition), want, 'a_pmr', concat_ws(' ', first, second, condition), method)
            FROM unnest(ARRAY['ST_DWithin(a.geom, b.geom, %s)', 'a.geom <&> pmr_buffer(b.geom, %s)']) AS spelling,
                 format(spelling, ('{10, 100, 600}'::int[])[d + 1]) AS condition,
                 unnest(CASE both_indexed WHEN 1 THEN '{tree}' ELSE '{index, bitmap}' END::text[]) AS method;
            CREATE INDEX IF NOT EXISTS b_pmr ON b USING pmr (geom);
        END LOOP;
    END LOOP;
    DROP TABLE a, b, peer;
END $$;

SELECT test_join(first, second)
FROM (VALUES ('andorra_roads', 'andorra_buildings'), ('andorra_roads', 'andorra_streams'), ('andorra_land', 'andorra_streams'),
             ('floyd_roads', 'floyd_streams')) AS v (first, second);

CREATE FUNCTION test_faces(map text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM seed(13);
    DROP TABLE IF EXISTS lines, spots;
    EXECUTE format('CREATE TABLE lines AS TABLE public.%I', map);
    CREATE INDEX ON lines USING pmr (geom);
    CREATE TABLE spots AS
    SELECT CASE WHEN random() < 0.2 THEN geom ELSE ST_Translate(geom, 100 * random() - 50, 100 * random() - 50) END AS geom
    FROM (SELECT v.geom FROM lines, ST_DumpPoints(geom) AS v ORDER BY random() LIMIT 200) AS vertices;
    ANALYZE lines, spots;
    RETURN QUERY SELECT faces_agree('lines', map);
END $$;

SELECT test_faces(map) FROM unnest('{brooklyn_edges, dc_roads}'::text[]) AS map;

\ir ../lib/finish.sql
