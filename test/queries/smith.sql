-- Readies the twin in queries_:method for SQLsmith. By itself it seldom writes a condition that an
-- index can serve, so it gets views of such queries to build on.

SET client_min_messages = error;
SET search_path = queries_:method, queries, public;

-- SQLsmith writes no conditions that would keep flawed rows from PostGIS, so their tables go, with the empty model.
DROP TABLE dirty, remote, model;

SELECT format('CREATE VIEW %I AS ' || query, concat(name, '_', number), predicate)
FROM unnest(ARRAY['ST_Intersects(a.geom, b.geom)', 'ST_DWithin(a.geom, b.geom, 2)', 'ST_Contains(a.geom, b.geom)',
                  'b.geom <&> pmr_buffer(a.geom, 1)']) WITH ORDINALITY AS p (predicate, number),
     (VALUES ('scan', 'SELECT b.* FROM (SELECT ST_MakeEnvelope(-5, -5, 5, 5, 3857) AS geom) a JOIN grown_shapes b ON %2$s'),
             ('pairs', 'SELECT a.id, a.geom, b.k, b.r, b.geom AS other FROM parcels a JOIN points b ON %2$s'),
             ('padded', 'SELECT a.id, a.geom, b.k, 1 AS one, b.geom AS other FROM shapes a LEFT JOIN parted_points b ON %2$s'),
             ('matched', 'SELECT * FROM probes a WHERE EXISTS (SELECT FROM grown_points b WHERE %2$s)'),
             ('unmatched', 'SELECT * FROM probes a WHERE NOT EXISTS (SELECT FROM shapes b WHERE %2$s)')) AS form (name, query) \gexec

SELECT format('CREATE VIEW nearest_%s AS SELECT a.id, n.* FROM probes a,
               LATERAL (SELECT b.k, b.geom, %s AS distance FROM shapes b ORDER BY distance LIMIT 3) n', number, distance)
FROM unnest('{a.geom <-> b.geom, b.geom <~> a.geom, "ST_Distance(b.geom, a.spot)"}'::text[]) WITH ORDINALITY AS d (distance, number) \gexec

GRANT ALL ON ALL TABLES IN SCHEMA queries_:method TO queries_reader;
