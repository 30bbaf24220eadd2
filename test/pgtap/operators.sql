-- All that GiST serves besides the predicates: the box operators, the 3D functions, NULL and CLUSTER.
\ir ../lib/setup.sql

SELECT seed(41);
CREATE TABLE things AS SELECT id, geom FROM random_shapes(300, simple_kinds(), 'tenths', extent => 20) WHERE ST_IsValid(geom, 0);
CREATE TABLE probes AS SELECT id, geom FROM random_shapes(9, simple_kinds(), 'tenths', extent => 20, reach => 6) WHERE ST_IsValid(geom, 0);
INSERT INTO things VALUES (-1, NULL), (-2, NULL), (-3, 'POINT EMPTY'), (-4, 'POLYGON EMPTY'), (-5, 'LINESTRING(1e-300 0,1 1)');
INSERT INTO probes SELECT 100 + id, geom FROM things WHERE id BETWEEN -5 AND 9;
CREATE INDEX things_pmr ON things USING pmr (geom) WITH (threshold = 4);
ANALYZE things, probes;

-- What PostGIS's catalog says that GiST serves, as templates. A later PostGIS may add to it.
CREATE VIEW gist_operators AS
SELECT amoppurpose = 'o' AS orders, format('%%s %s %%s', oprname) AS template
FROM pg_amop JOIN pg_opclass ON opcfamily = amopfamily JOIN pg_operator o ON o.oid = amopopr
WHERE opcname = 'gist_geometry_ops_2d';
CREATE VIEW gist_functions AS
SELECT proname || CASE pronargs WHEN 2 THEN '(%s, %s)' ELSE '(%s, %s, 0.9)' END AS template
FROM pg_proc
WHERE prosupport::text ~ 'postgis_index_supportfn' AND proargtypes[0] = 'geometry'::regtype AND prorettype = 'boolean'::regtype;
SELECT ok((SELECT count(*) FROM gist_operators) >= 14 AND (SELECT count(*) FROM gist_functions) >= 16, 'the catalog lists what GiST serves');

CREATE TABLE peer AS TABLE things;
CREATE INDEX peer_gist ON peer USING gist (geom);
CREATE TABLE conditions AS
SELECT format(template, a, b) AS condition
FROM (SELECT template FROM gist_operators WHERE NOT orders UNION ALL TABLE gist_functions) AS served,
     (VALUES ('r.geom', 'p.geom'), ('p.geom', 'r.geom')) AS sides (a, b)
WHERE searches(plan_of(probing('peer', format(template, a, b)), 'index'), 'peer_gist');
SELECT cmp_ok(count(*), '>=', 49::bigint, 'and GiST does serve them') FROM conditions;

-- These coordinates are tenths, so shapes touch only within rounding, where PostGIS's answer to a topological
-- predicate can depend on the order of the rows. predicates.sql compares those answers, on exact coordinates.
CREATE VIEW exact_conditions AS
SELECT condition FROM conditions WHERE condition !~ '^st_(contains|containsproperly|within|covers|coveredby|touches|crosses|overlaps|intersects)\(';
SELECT uses_index(probing('things', condition), 'things_pmr', format('%s uses the index (%s)', condition, method), method)
FROM conditions, unnest('{index, bitmap}'::text[]) AS method;

CREATE FUNCTION test_format(version int) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT all_agree(probing('things', condition), 'things_pmr', format('format %s: %s', version, condition), '{index, bitmap}')
    FROM exact_conditions
    UNION ALL
    SELECT agrees('SELECT p.id, r.id FROM probes p JOIN things r ON ' || condition, 'things_pmr',
                  format('format %s: a join on %s', version, condition), 'probe')
    FROM exact_conditions
    UNION ALL
    SELECT agrees(ranking('things', distance, 40, tie_breaker => 'id'), 'things_pmr', format('format %s: ORDER BY %s', version, distance))
    FROM gist_operators, (VALUES ('r.geom', 'p.geom'), ('p.geom', 'r.geom')) AS sides (a, b), format(template, a, b) AS distance
    WHERE orders
    UNION ALL
    SELECT yields('SELECT id FROM things WHERE geom IS NULL', '{(-1), (-2)}', 'things_pmr', format('format %s: IS NULL', version), method)
    FROM unnest('{index, core, bitmap}'::text[]) AS method
    UNION ALL
    SELECT agrees('SELECT id FROM things WHERE geom IS NOT NULL AND ' || other, 'things_pmr',
                  format('format %s: IS NOT NULL AND %s', version, other), method)
    FROM unnest(ARRAY['geom << ST_Point(0, 0)', 'ST_DWithin(geom, ST_Point(0, 0), 1)']) AS other, unnest('{index, bitmap}'::text[]) AS method
$$;
SELECT test_format(2);
SET pmr.build_format = 1;
REINDEX INDEX things_pmr;
RESET pmr.build_format;
SELECT test_format(1);

-- CLUSTER keeps every row. On a square of 64 by 64 points, each aligned square of 16 by 16 then
-- comes in one stretch, so the rows pass from one such square to another just 15 times.
CREATE TABLE before_cluster AS SELECT rows_of('TABLE things') AS rows;
CLUSTER things USING things_pmr;
SELECT verdict(difference(rows_of('TABLE things'), rows), 'CLUSTER keeps NULL, empty and irregular rows') FROM before_cluster;

CREATE TABLE lattice AS SELECT ST_Point(i % 64 + 0.5, i / 64 + 0.5) AS geom FROM generate_series(0, 4095) AS i ORDER BY random();
CREATE INDEX lattice_pmr ON lattice USING pmr (geom) WITH (threshold = 8);
CLUSTER lattice USING lattice_pmr;
SELECT is(count(*) FILTER (WHERE square <> previous), 15::bigint, 'and leaves the table in the order of the quadtree')
FROM (SELECT square, lag(square) OVER (ORDER BY ctid) AS previous
      FROM lattice, LATERAL (SELECT floor(ST_X(geom) / 16) * 4 + floor(ST_Y(geom) / 16)) AS s (square)) AS steps;

\ir ../lib/finish.sql
