-- A node that has finished holds no pin, or 120 partitions would use up a hundred buffers.
-- The setting must come before pgTAP makes its own temporary tables.
\set QUIET on
SET temp_buffers = 100;
\ir ../lib/setup.sql

CREATE TEMP TABLE strips (x int, geom geometry) PARTITION BY LIST (x);
SELECT format('CREATE TEMP TABLE strip_%s PARTITION OF strips FOR VALUES IN (%1$s)', x) FROM generate_series(1, 120) AS x \gexec
SELECT format('INSERT INTO strips SELECT %s, ST_Point(%1$s, y) FROM generate_series(0, 3) AS y', x) FROM generate_series(1, 120) AS x \gexec
CREATE INDEX ON strips USING pmr (geom);
SET enable_partitionwise_join = on;
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SELECT yields('SELECT sum(x) FROM strips WHERE geom && ST_MakeEnvelope(0, 0, 200, 1)', '{(14520)}', 'strip_120_geom_idx', 'scans of many partitions');
SELECT yields('SELECT sum(a.x) FROM strips a JOIN strips b ON a.x = b.x AND ST_DWithin(a.geom, b.geom, 0.5)', '{(29040)}',
              'strip_120_geom_idx', 'joins of many partitions', method)
FROM unnest('{probe, tree}'::text[]) AS method;

\ir ../lib/finish.sql
