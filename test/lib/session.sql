-- The settings that the tests rely on. Include this again after \connect.

SET client_min_messages = warning;
SET jit = off;
SET max_parallel_workers_per_gather = 0;

\set seed 0
\getenv seed PMR_TEST_SEED
SET test.seed = :'seed';

SELECT set_config('search_path', concat_ws(', ', :'schema', 'public', extnamespace::regnamespace), false) AS path
FROM pg_extension WHERE extname = 'postgis' \gset
