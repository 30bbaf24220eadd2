-- Joins by distance, against GiST on whole rows and on subdivided ones.

CREATE TABLE join_work AS
SELECT * FROM (VALUES ('andorra_roads', 'andorra_buildings'), ('andorra_roads', 'andorra_streams'),
                      ('andorra_land', 'andorra_streams'), ('floyd_roads', 'floyd_streams'),
                      ('town_streets', 'town_houses'), ('town_streets', 'town_rivers')) AS w (a, b)
WHERE have(a, b);
SELECT twins(ARRAY(SELECT unnest(ARRAY[a, b]) FROM join_work), 'gist', 'pmr', 'cut32') \gexec

CREATE FUNCTION timed_by_probing(query text, OUT ms float8, OUT answer text) LANGUAGE sql SET pmr.enable_tree_join = off
AS $$ SELECT * FROM timed('pmr', query) $$;

\echo
\echo Buffer join, milliseconds
SELECT a, b, d, (gist.answer::numeric[])[1] AS pairs, shown(gist.ms) AS "GiST", shown(cut.ms) AS "cut 32",
       shown(own.ms) AS "pmr <&>", shown(gist.ms / own.ms) AS ratio,
       shown(same.ms) AS "pmr ST_DWithin", shown(gist.ms / same.ms) AS ratio, shown(probing.ms) AS "no tree join",
       (SELECT min(compared(concat_ws(' ', a, b, d), answer, gist.answer))
        FROM unnest(ARRAY[own.answer, same.answer, probing.answer]) AS answer) AS answers
FROM join_work, unnest('{10, 100, 600}'::int[]) AS d,
     format('ST_DWithin(a.geom, b.geom, %s)', d) AS theirs, format('a.geom <&> pmr_buffer(b.geom, %s)', d) AS ours,
     timed('gist', join_query(a, b, theirs)) AS gist,
     timed('cut32', cut_join_query(a, b, theirs)) AS cut,
     timed('pmr', join_query(a, b, ours)) AS own,
     timed('pmr', join_query(a, b, theirs)) AS same,
     timed_by_probing(join_query(a, b, ours)) AS probing;

CREATE FUNCTION steps_of(query text) RETURNS SETOF record LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pmr_reset_counters();
    PERFORM timed('pmr', query, 1);
    RETURN QUERY SELECT zero_object_hits::float8, one_object_hits::float8, mindist_calls::float8 FROM pmr_counters();
END $$;

\echo
\echo Of the pairs that pass box reject in the tree join, the percentage that each step settles
SELECT a, b, d, shown(100 * zero / total) AS "0-object", shown(100 * one / total) AS "1-object",
       shown(100 * mindist / total) AS "MinDist"
FROM (TABLE join_work LIMIT 1) AS w, unnest('{10, 100, 600, 1500}'::int[]) AS d,
     steps_of(join_query(a, b, format('pmr_dwithin(a.geom, b.geom, %s)', d))) AS (zero float8, one float8, mindist float8),
     LATERAL (VALUES (zero + one + mindist)) AS sum (total);
