-- Searches of square windows, against GiST.

CREATE TABLE window_work AS
SELECT *, 10000 AS count
FROM (VALUES ('brooklyn_edges', 200), ('aachen_roads', 100), ('aachen_roads', 200), ('dc_roads', 200), ('floyd_roads', 500),
             ('town_streets', 200))
     AS w (map, side)
WHERE have(map);
SELECT twins(ARRAY(SELECT map FROM window_work), 'gist', 'pmr') \gexec

\echo
\echo Window, microseconds a square
SELECT map, side, ours AS "pmr runs", shown((gist.answer::numeric[])[1] / count) AS rows, shown(1000 * gist.ms / count) AS "GiST",
       shown(1000 * pmr.ms / count) AS pmr, shown(gist.ms / pmr.ms) AS ratio,
       compared(map || ' ' || ours, pmr.answer, gist.answer) AS answers
FROM window_work, probes(map, count, 'near', side) AS probes,
     (VALUES ('b.geom <&> a.geom', 'ST_Intersects(b.geom, a.geom)'),
             ('ST_Intersects(b.geom, a.geom)', 'ST_Intersects(b.geom, a.geom)'),
             ('b.geom && a.geom', 'b.geom && a.geom')) AS spelling (ours, theirs),
     timed('gist', join_query(probes, map, theirs)) AS gist,
     timed('pmr', join_query(probes, map, ours)) AS pmr;
