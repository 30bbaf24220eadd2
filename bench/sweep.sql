-- Seeded random joins, windows and nearest searches, to find those on which pmr loses to GiST.
-- A query's name is its number, so match='^17$' runs one again. A quarter as many more, from g1 on, are on geography.

\set section sweep
\ir lib/everyday_tables.sql
\if :have_everyday
\ir lib/sweep_queries.sql

INSERT INTO trials (section, name, part, query, work_mem)
SELECT :'section', number, drawn.* FROM generate_series(1, :count) AS number, sweep_query(number) AS drawn;
\if :have_geography
\ir lib/sweep_geography.sql

INSERT INTO trials (section, name, part, query, work_mem)
SELECT :'section', 'g' || number, 'geography', drawn.* FROM generate_series(1, :count / 4) AS number, geography_query(number) AS drawn;
\endif
\ir lib/run_trials.sql

-- Shorter times are mostly planning and noise.
CREATE VIEW sweep_outcomes AS SELECT * FROM outcomes WHERE section = 'sweep' AND gist_ms > 1;

\echo
\echo Sweep: the ten worst, and the best, of the queries that take GiST over a millisecond
\pset expanded on
\pset border 0
SELECT name AS number, ratio, "GiST" || ' ms, ' || gist_node AS "GiST", pmr || ' ms, ' || node AS pmr, work_mem, answers, query
FROM ((SELECT * FROM sweep_outcomes ORDER BY speed LIMIT 10) UNION (SELECT * FROM sweep_outcomes ORDER BY speed DESC LIMIT 1)) AS ends
ORDER BY speed;
\pset expanded off
\pset border 2

\echo Sweep: ratios of the queries that take GiST over a millisecond
SELECT coalesce(part, 'all') AS part, count(*) AS queries, shown(max(gist_ms)) AS "GiST's longest, ms",
       shown(min(speed)) AS worst, shown(percentile_cont(0.5) WITHIN GROUP (ORDER BY speed)) AS median, shown(max(speed)) AS best,
       count(*) FILTER (WHERE speed < 0.8) AS "under 0.8", count(*) FILTER (WHERE answers = 'timed out') AS "timed out",
       count(*) FILTER (WHERE answers = 'DIFFER') AS "answers differ"
FROM sweep_outcomes GROUP BY ROLLUP (part) ORDER BY grouping(part), part;

\echo Sweep: of the quicker queries, the three to which pmr adds most, milliseconds
SELECT name AS number, "GiST", pmr, node AS "pmr's node", query
FROM outcomes WHERE section = 'sweep' AND gist_ms <= 1 ORDER BY gist_ms - pmr_ms LIMIT 3;
\endif
