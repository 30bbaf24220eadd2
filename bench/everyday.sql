-- Common PostGIS queries, each run unchanged under GiST and under pmr.

\set section everyday
\ir lib/everyday_tables.sql
\if :have_everyday
\ir lib/everyday_work.sql

INSERT INTO trials (section, part, name, query) SELECT :'section', part, name, query FROM everyday_work ORDER BY place;
\ir lib/run_trials.sql

\echo
\echo Everyday work, milliseconds
SELECT part, name AS query, lpad("GiST", 10) AS "GiST", lpad(pmr, 10) AS pmr, lpad(ratio, 12) AS ratio, goal,
       CASE WHEN speed >= goal THEN 'yes' ELSE 'no' END AS met, node AS "pmr's node", answers
FROM outcomes JOIN everyday_work USING (part, name)
WHERE section = :'section'
ORDER BY id;
\ir lib/everyday_chart.sql
\endif
