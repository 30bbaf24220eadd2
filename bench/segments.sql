-- Snapping points to segments, and finding the face around a point, against the same work in PostGIS.

CREATE TABLE segment_work AS
SELECT map FROM unnest('{dc_roads, brooklyn_edges, town_streets}'::text[]) AS map WHERE have(map);
SELECT twins(ARRAY(TABLE segment_work), 'gist', 'pmr') \gexec

\echo
\echo Snapping 20,000 points, milliseconds
-- Rows that share a segment tie, and differ in their fractions: so only the points are compared.
SELECT map, shown(gist.ms) AS "GiST", shown(pmr.ms) AS pmr, shown(gist.ms / pmr.ms) AS ratio,
       compared(map || ' snapping', pmr.answer, gist.answer, 1e-9) AS answers
FROM segment_work, probes(map, 20000) AS probes,
     timed('gist', format('SELECT ARRAY[count(ST_LineLocatePoint(n.geom, p.geom)), sum(ST_X(ST_ClosestPoint(n.geom, p.geom)))]
                           FROM %s p, LATERAL (SELECT geom FROM %I ORDER BY geom <-> p.geom LIMIT 1) n', probes, map)) AS gist,
     timed('pmr', format('SELECT ARRAY[count((s).segment + (s).fraction + length((s).side)), sum(ST_X((s).point))]
                          FROM %s p, LATERAL (SELECT pmr_nearest_segment(geom, p.geom) AS s FROM %I ORDER BY geom <~> p.geom LIMIT 1) n',
                         probes, map)) AS pmr;

\echo
\echo The city block around a point, against polygonizing the table, milliseconds
SELECT map, shown(whole.ms) AS "whole table", shown(median) AS "median block", shown(mean) AS "mean block",
       shown(whole.ms / mean) AS "ratio to mean"
FROM segment_work, probes(map, 200) AS probes,
     timed('gist', format('SELECT ST_NumGeometries(ST_Polygonize(noded)) FROM (SELECT ST_UnaryUnion(ST_Collect(geom)) FROM %I) AS l (noded)',
                          map), 1) AS whole,
     LATERAL (SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY ms), avg(ms)
              FROM generate_series(1, 200) AS id,
                   timed('pmr', format('SELECT pmr_enclosing_polygon(%L, geom) FROM %s WHERE id = %s', map, probes, id))
              WHERE answer IS NOT NULL) AS block (median, mean);
