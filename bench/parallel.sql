-- The joins of points with polygons, by one process and by two. GiST gets the same workers as pmr.

\set section parallel
\ir lib/everyday_tables.sql
\if :have_everyday
\ir lib/everyday_work.sql

INSERT INTO trials (section, part, name, query, workers)
SELECT :'section', part, name, query, workers FROM everyday_work, generate_series(0, 1) AS workers
WHERE part = 'points'
ORDER BY place, workers;
\ir lib/run_trials.sql

\echo
\echo Joins by two processes, milliseconds; and the speed-up over one
SELECT two.name AS query, lpad(two."GiST", 10) AS "GiST", lpad(two.pmr, 10) AS pmr, lpad(two.ratio, 12) AS ratio,
       shown(one.gist_ms / two.gist_ms) AS "GiST's speed-up",
       CASE WHEN 'timed out' NOT IN (one.answers, two.answers) THEN shown(one.pmr_ms / two.pmr_ms) END AS "pmr's speed-up",
       two.node AS "pmr's node", two.answers
FROM outcomes AS one JOIN outcomes AS two USING (section, name)
WHERE section = :'section' AND one.workers = 0 AND two.workers = 1
ORDER BY two.id;
\endif
