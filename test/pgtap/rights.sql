-- Privileges and row security.
\ir ../lib/setup.sql

CREATE TABLE things AS
SELECT i AS id, i % 2 = 0 AS secret, ST_Boundary(ST_Expand(ST_MakePoint(0, 0), i)) AS geom FROM generate_series(1, 300) AS i;
CREATE INDEX things_pmr ON things USING pmr (geom);
ANALYZE things;
SELECT :'schema' || '_visitor' AS visitor \gset
CREATE ROLE :visitor;

CREATE FUNCTION as_visitor(query text, method text DEFAULT 'default') RETURNS text LANGUAGE plpgsql SET role = none AS $$
BEGIN
    PERFORM set_config('role', current_schema || '_visitor', true);
    RETURN outcome_of(query, method);
END $$;

\set join 'SELECT count(*) FROM things a JOIN things b ON a.geom <&> b.geom'
CREATE VIEW inspections AS
SELECT unnest(ARRAY[$$SELECT pmr_stats('things_pmr')$$, $$SELECT pmr_blocks('things_pmr')$$, $$SELECT pmr_check('things_pmr')::text$$]) AS query;
SELECT matches(as_visitor(query, 'tree'), '^ERROR 42501', 'without rights: ' || query)
FROM (TABLE inspections UNION ALL VALUES
    ($$SELECT pmr_enclosing_polygon('things', 'POINT(0 0)')$$), ($$SELECT pmr_incident_polygons('things', 'POINT(0 0)')$$),
    ($$SELECT id FROM things ORDER BY geom <-> 'POINT(0 0)' LIMIT 1$$), (:'join')) AS v;

GRANT SELECT ON things TO :visitor;
SELECT matches(as_visitor(query), '^ERROR 42501', 'with SELECT alone: ' || query) FROM inspections;

-- EXECUTE is checked on the function that the query names, and on no other.
CREATE FUNCTION without(revoked text, query text, method text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    outcome text;
BEGIN
    EXECUTE format('REVOKE EXECUTE ON FUNCTION %s FROM PUBLIC', revoked);
    outcome := as_visitor(query, method);
    RAISE transaction_rollback;
EXCEPTION WHEN transaction_rollback THEN
    RETURN outcome;
END $$;
CREATE VIEW uses (name, query, want, methods) AS VALUES
    ('ST_DWithin(geometry, geometry, float8)', $$SELECT id FROM things WHERE ST_DWithin(geom, 'POINT(0 0)', 2.5)$$, '(1) (2)',
     '{index, bitmap}'::text[]),
    ('ST_Within(geometry, geometry)', $$SELECT id FROM things WHERE ST_Within(geom, 'POLYGON((-4 -2,4 -2,0 3,-4 -2))')$$, '(1)', '{index, bitmap}'),
    ('geometry_distance_centroid(geometry, geometry)', $$SELECT id FROM things ORDER BY geom <-> 'POINT(0 0)' LIMIT 1$$, '(1)', '{index}'),
    ('pmr_mindist(geometry, geometry)', $$SELECT id FROM things ORDER BY geom <~> 'POINT(0 0)' LIMIT 1$$, '(1)', '{index}'),
    ('pmr_intersects(geometry, geometry)', :'join', '(300)', '{index, bitmap, tree, probe}'),
    ('ST_Intersects(geometry, geometry)', 'SELECT count(*) FROM things a JOIN things b ON ST_Intersects(a.geom, b.geom)', '(300)',
     '{index, bitmap, tree, probe}');
SELECT matches(without(name, query, method), '^ERROR 42501', format('without the right to %s (%s)', name, method))
FROM uses, unnest(methods) AS method;
SELECT is(without(others, query, method), want, format('with the right to %s alone (%s)', name, method))
FROM uses, unnest(methods) AS method,
     LATERAL (SELECT string_agg(oid::regprocedure::text, ', ') FROM pg_proc
              WHERE (probin = '$libdir/pmr' OR proname IN ('st_distance', 'st_contains', 'st_expand', 'geometry_overlaps'))
                AND oid <> name::regprocedure) AS o (others);

-- From here on, running any condition or distance on a hidden row raises an error.
UPDATE things SET geom = ST_SetSRID(geom, 4326) WHERE secret;
ALTER TABLE things ENABLE ROW LEVEL SECURITY;
CREATE POLICY open_rows ON things USING (NOT secret OR length(repeat('x', id)) < 0);
SELECT is(as_visitor(query, method), want, format('under a policy: %s (%s)', query, method))
FROM (VALUES ($$SELECT id FROM things ORDER BY geom <-> 'POINT(0 0)' LIMIT 2$$, '(1) (3)'),
             ($$SELECT id FROM things WHERE 1 / (id % 2) = 1 ORDER BY geom <~> 'LINESTRING(0 0,0.5 0)' LIMIT 1$$, '(1)'),
             ($$SELECT id FROM things WHERE ST_DWithin(geom, 'POINT(0 0)', 4)$$, '(1) (3)'),
             ($$SELECT id FROM things WHERE ST_DWithin(geom, 'POINT(0 0)', 4) ORDER BY geom <-> 'POINT(0 0)' LIMIT 9$$, '(1) (3)'),
             ($$SELECT ST_Area(pmr_enclosing_polygon('things', 'POINT(1.5 0)'))$$, '(32)'),
             (:'join', '(150)')) AS v (query, want),
     unnest('{index, core, tree}'::text[]) AS method;

SELECT throws_ok(format('SELECT pmr_stats(%L)', name), '42809', NULL, name || ' is not a pmr index')
FROM unnest('{things, frames_pkey}'::text[]) AS name;

DROP OWNED BY :visitor;
DROP ROLE :visitor;
\ir ../lib/finish.sql
