-- Nearest searches, against GiST on whole rows and on subdivided ones.

CREATE TABLE nearest_work AS
SELECT * FROM (VALUES
    ('brooklyn_edges', 1, 'near', 20000), ('aachen_roads', 1, 'near', 20000), ('dc_roads', 1, 'near', 20000),
    ('floyd_roads', 1, 'near', 20000), ('sf_roads', 1, 'near', 20000), ('andorra_roads', 1, 'near', 20000),
    ('world_coast', 1, 'near', 10000),
    ('brooklyn_edges', 10, 'near', 10000), ('aachen_roads', 10, 'near', 10000), ('dc_roads', 10, 'near', 10000),
    ('floyd_roads', 10, 'near', 10000),
    ('brooklyn_edges', 1, 'even', 10000), ('dc_roads', 1, 'even', 10000), ('world_coast', 1, 'even', 2000),
    ('brooklyn_edges', 1, 'far', 10000), ('dc_roads', 1, 'far', 10000), ('world_coast', 1, 'far', 2000),
    ('town_streets', 1, 'near', 20000), ('town_streets', 10, 'near', 10000), ('town_streets', 1, 'even', 10000),
    ('town_streets', 1, 'far', 10000), ('town_rivers', 1, 'near', 5000)) AS w (map, k, spread, count)
WHERE have(map);
SELECT twins(ARRAY(SELECT map FROM nearest_work), 'gist', 'pmr', 'cut8') \gexec

\echo
\echo Nearest, microseconds a probe
SELECT map, k, spread AS probes, shown(1000 * gist.ms / count) AS "GiST <->", shown(1000 * cut.ms / count) AS "cut 8",
       shown(1000 * own.ms / count) AS "pmr <~>", shown(gist.ms / own.ms) AS ratio,
       shown(1000 * same.ms / count) AS "pmr <->", shown(gist.ms / same.ms) AS ratio,
       least(compared(map || ' <~>', own.answer, gist.answer, 1e-9), compared(map || ' <->', same.answer, gist.answer)) AS answers
FROM nearest_work, probes(map, count, spread) AS probes,
     timed('gist', nearest_query(map, probes, '<->', k)) AS gist,
     timed('cut8', nearest_query(map, probes, '<->', k), CASE k WHEN 1 THEN 3 ELSE 0 END) AS cut,
     timed('pmr', nearest_query(map, probes, '<~>', k)) AS own,
     timed('pmr', nearest_query(map, probes, '<->', k)) AS same;
