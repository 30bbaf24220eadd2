-- Writers beside each other, and beside VACUUM.

SELECT CASE WHEN have('brooklyn_edges') THEN 'brooklyn_edges' ELSE 'town_streets' END AS map \gset
\setenv RUNS :runs

CREATE TABLE streets AS
SELECT row_number() OVER ()::int AS id, ST_Translate(geom, i * width, 0) AS geom
FROM (SELECT ST_XMax(ST_Extent(geom)) - ST_XMin(ST_Extent(geom)) FROM public.:"map") AS size (width),
     generate_series(1, 6) AS i, LATERAL (SELECT geom FROM public.:"map" WHERE i > 0 OFFSET 0) AS map;
SELECT setseed(0.5) \g /dev/null
CREATE TABLE points AS SELECT id, ST_Point(1e4 * random(), 1e4 * random()) AS geom FROM generate_series(1, 150000) AS id;
CREATE TABLE long_line AS
SELECT ST_MakeLine(ST_Point(sqrt(i) * cos(sqrt(i)), sqrt(i) * sin(sqrt(i)))) AS geom FROM generate_series(1, 200000) AS i;
VACUUM FREEZE streets, points, long_line;

CREATE TABLE shared_loads (method text, writers integer, source text, rate float8);
\set loads `for run in $(seq $RUNS); do for source in streets points; do for how in 'gist 1' 'gist 2' 'pmr 1' 'pmr 2'; do "$BENCH/timed-writers" $how bench.$source; done; done; done | paste -s -d ,`
INSERT INTO shared_loads VALUES :loads;

\echo
\echo Thousands of rows inserted a second, by one writer and by two
SELECT substr(source, 7) AS rows, method, shown(one / 1000) AS "one writer", shown(two / 1000) AS "two writers", shown(two / one) AS gain
FROM (SELECT source, method, max(rate) FILTER (WHERE writers = 1), max(rate) FILTER (WHERE writers = 2)
      FROM shared_loads GROUP BY source, method) AS best (source, method, one, two)
ORDER BY source, method;

CREATE TABLE busy_loads (resting float8, computing float8, vacuuming float8, seconds float8);
\set loads `for run in $(seq $((2 * RUNS))); do "$BENCH/timed-beside-vacuum"; done | paste -s -d ,`
INSERT INTO busy_loads VALUES :loads;

\echo
\echo Points inserted a second, one a statement, beside three writers of lines with 200,000 vertices; the mean of all runs
SELECT shown(avg(resting)) AS "no VACUUM", shown(avg(computing)) AS "beside a busy loop", shown(avg(vacuuming)) AS "beside VACUUM",
       shown(avg(vacuuming) / avg(resting)) AS "share kept", shown(min(vacuuming / resting)) AS "in the worst run"
FROM busy_loads;
