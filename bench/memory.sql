-- Joins with little, usual and ample work_mem. More memory should never make one slower.

\set section memory
\ir lib/everyday_tables.sql
\if :have_everyday

INSERT INTO trials (section, name, query, work_mem)
SELECT :'section', name, join_query(a, b, condition), work_mem
FROM (VALUES ('roads within 100 m of buildings', 'roads', 'buildings', 'ST_DWithin(a.geom, b.geom, 100)'),
             ('islands intersect towns', 'islands', 'towns', 'ST_Intersects(a.geom, b.geom)')) AS work (name, a, b, condition),
     unnest('{64kB, 4MB, 64MB}'::text[]) AS work_mem
ORDER BY a DESC, pg_size_bytes(work_mem);
\ir lib/run_trials.sql

\echo
\echo Joins by work_mem, milliseconds
SELECT name AS query, work_mem, lpad("GiST", 10) AS "GiST", lpad(pmr, 10) AS pmr, lpad(ratio, 12) AS ratio,
       node AS "pmr's node", answers
FROM outcomes WHERE section = :'section' ORDER BY id;
\endif
