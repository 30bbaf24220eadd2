-- The topological predicates between real maps, by each method, give what they give under GiST.
\ir ../lib/setup.sql

CREATE FUNCTION test_predicates(first text, first_rows integer, second text, second_rows integer) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    summary text := 'SELECT count(*), sum(hashint8(a.id::bigint << 32 | b.id)) FROM %s a JOIN %s b ON ST_%s(a.geom, b.geom)';
BEGIN
    -- One district of the first map, and a sample of the second there. GEOS fails on invalid polygons.
    EXECUTE format('CREATE TABLE a AS SELECT id, geom FROM public.%I WHERE ST_IsValid(geom, 0) ORDER BY geom LIMIT %s', first, first_rows);
    EXECUTE format('CREATE TABLE b AS SELECT id, geom FROM public.%I WHERE geom && (SELECT ST_Extent(geom) FROM a) AND ST_IsValid(geom, 0)
                    ORDER BY hashint8(id) LIMIT %s', second, second_rows);
    INSERT INTO b SELECT -id, ST_PointOnSurface(geom) FROM b WHERE id % 3 = 0;
    INSERT INTO b SELECT -id, ST_GeometryN(ST_Points(geom), 1) FROM b WHERE id % 3 = 1;
    CREATE TABLE peer_a AS TABLE a;
    CREATE TABLE peer_b AS TABLE b;
    CREATE INDEX ON peer_b USING gist (geom);
    CREATE INDEX a_pmr ON a USING pmr (geom);
    CREATE INDEX b_pmr ON b USING pmr (geom);
    ANALYZE a, b, peer_a, peer_b;

    RETURN QUERY
    SELECT yields(format(summary, one, other, predicate), want, index_name,
                  format('%s %s %s, by %s', first, predicate, second, index_name), method)
    FROM unnest('{Contains, ContainsProperly, Within, Covers, CoveredBy, Touches, Crosses, Overlaps, Equals, Intersects}'::text[]) AS predicate,
         rows_of(format(summary, 'peer_a', 'peer_b', predicate)) AS want,
         (VALUES ('a', '(TABLE b OFFSET 0)', 'a_pmr', 'index'), ('(TABLE a OFFSET 0)', 'b', 'b_pmr', 'index'),
                 ('a', '(TABLE b OFFSET 0)', 'a_pmr', 'probe'), ('a', 'b', 'a_pmr', 'tree')) AS v (one, other, index_name, method);
    DROP TABLE a, b, peer_a, peer_b;
END $$;

SELECT test_predicates(first, first_rows, second, second_rows)
FROM (VALUES ('aachen_buildings', 4000, 'aachen_buildings', 2000), ('brooklyn_edges', 4000, 'brooklyn_edges', 2000),
             ('andorra_roads', 3000, 'andorra_streams', 500), ('andorra_land', 500, 'andorra_land', 60),
             ('andorra_land', 500, 'andorra_roads', 200), ('world_land', 1000, 'world_rivers', 3))
     AS v (first, first_rows, second, second_rows);

\ir ../lib/finish.sql
