-- Point in polygon, against GiST on whole polygons and on subdivided ones.

CREATE TABLE polygon_work AS
SELECT * FROM (VALUES ('andorra_land', 20000, 20000), ('world_land', 20000, 100), ('town_parks', 20000, 20000))
              AS w (map, count, gist_count)
WHERE have(map);
SELECT twins(ARRAY(SELECT map FROM polygon_work), 'gist', 'pmr', 'cut64') \gexec

-- Written with LATERAL, so that each point is one probe of the polygons' index.
CREATE FUNCTION polygon_query(map text, probes text, condition text, count integer) RETURNS text LANGUAGE sql
RETURN format('SELECT ARRAY[count(*), sum(p.id * 31 # n.id)]
               FROM %s p, LATERAL (SELECT id FROM %I WHERE %s OFFSET 0) n WHERE p.id <= %s', probes, map, condition, count);

\echo
\echo Point in polygon, microseconds a point
SELECT map, ours AS "pmr runs", shown(1000 * gist.ms / gist_count) AS "GiST", shown(1000 * cut.ms / count) AS "cut 64",
       shown(1000 * pmr.ms / count) AS pmr, shown(cut.ms / pmr.ms) AS "ratio to cut",
       compared(map || ' ' || ours, (timed('pmr', polygon_query(map, probes, ours || scope, gist_count), 1)).answer,
                (timed('gist', polygon_query(map, probes, 'ST_Intersects(geom, p.geom)' || scope, gist_count), 1)).answer) AS answers
FROM polygon_work, probes(map, count) AS probes,
     timed('gist', polygon_query(map, probes, 'ST_Intersects(geom, p.geom)', gist_count)) AS gist,
     timed('cut64', polygon_query(map, probes, 'ST_Intersects(geom, p.geom)', count)) AS cut,
     -- pmr's own operator has its own rule for invalid polygons, so it is compared on the others.
     LATERAL (VALUES ('geom <&> p.geom', format(' AND id NOT IN (SELECT id FROM %I WHERE NOT ST_IsValid(geom, 0))', map)),
                     ('ST_Intersects(geom, p.geom)', '')) AS spelling (ours, scope),
     timed('pmr', polygon_query(map, probes, ours, count)) AS pmr;
