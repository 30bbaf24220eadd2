-- pmr_mindist against ST_Distance, on pairs of nearby rows.

CREATE TABLE mindist_work AS
SELECT * FROM (VALUES ('floyd_roads', 'floyd_streams'), ('andorra_land', 'andorra_streams'),
                      ('andorra_roads', 'andorra_buildings'), ('town_streets', 'town_rivers'),
                      ('town_streets', 'town_houses')) AS w (a, b)
WHERE have(a, b);
SELECT twins(ARRAY(SELECT unnest(ARRAY[a, b]) FROM mindist_work), 'gist') \gexec

-- The pairs whose boxes lie within 100 m, in the order in which a GiST join finds them.
SELECT format('CREATE TABLE %I AS SELECT a.geom AS a, b.geom AS b
               FROM gist.%I a JOIN gist.%I b ON a.geom && ST_Expand(b.geom, 100)', a || b, a, b),
       format('VACUUM (ANALYZE, FREEZE) %I', a || b)
FROM mindist_work \gexec

CREATE FUNCTION segment_tests_of(query text) RETURNS float8 LANGUAGE sql AS $$
    SELECT pmr_reset_counters();
    SELECT timed('bench', query, 1);
    SELECT segment_tests FROM pmr_counters();
$$;

\echo
\echo MinDist, microseconds a pair
SELECT a, b, pairs, shown(1000 * theirs.ms / pairs) AS "ST_Distance", shown(1000 * ours.ms / pairs) AS pmr_mindist,
       shown(theirs.ms / ours.ms) AS ratio,
       shown(brute.answer::float8 / segment_tests_of(format(query, 'pmr_mindist'))) AS "fewer segment pairs",
       compared(a || ' ' || b, ours.answer, theirs.answer, 1e-9) AS answers
FROM mindist_work, format('SELECT ARRAY[count(*), sum(%%s(a, b))] FROM %I', a || b) AS query,
     timed('bench', format(query, 'ST_Distance')) AS theirs,
     timed('bench', format(query, 'pmr_mindist')) AS ours,
     timed('bench', format('SELECT sum((ST_NPoints(a) - 1.0) * (ST_NPoints(b) - 1)) FROM %I', a || b), 1) AS brute,
     LATERAL (VALUES ((theirs.answer::numeric[])[1])) AS p (pairs);
