-- How the segment functions' time grows with the number of vertices.
\ir ../test/lib/long_lines.sql

CREATE TABLE long_times (layout text, name text, n integer, ms float8);
CREATE TABLE long_pair (a geometry, b geometry, points geometry);
CREATE TABLE long_lines (geom geometry);
CREATE INDEX ON long_lines USING pmr (geom);

CREATE PROCEDURE time_long_lines(layouts text, runs integer) LANGUAGE plpgsql AS $$
DECLARE
    n integer;
    scene record;
BEGIN
    FOREACH n IN ARRAY '{1500, 15000, 150000}'::int[] LOOP
        FOR scene IN SELECT * FROM long_pairs(n) WHERE layout ~ layouts LOOP
            TRUNCATE long_pair;
            INSERT INTO long_pair VALUES (scene.a, scene.b, shuffled_points(scene.b));
            INSERT INTO long_times
            SELECT scene.layout, name, n, ms
            FROM pair_calls, timed('bench', format('SELECT %s FROM long_pair', call), runs);
        END LOOP;
        FOR scene IN SELECT * FROM long_faces(n) WHERE layout ~ layouts LOOP
            TRUNCATE long_lines;
            INSERT INTO long_lines SELECT unnest(scene.rows);
            ANALYZE long_lines;
            INSERT INTO long_times
            SELECT scene.layout, name, n, ms
            FROM face_calls, timed('bench', format('SELECT %s FROM CAST(%L AS geometry) AS point', call, scene.point), runs),
                 compared(scene.layout || ', ' || name, ARRAY[answer]::text, ARRAY[ST_Area(scene.face)]::text, 1e-9) AS answers
            WHERE answers IS NOT NULL;
        END LOOP;
    END LOOP;
END $$;

CALL time_long_lines(:'match', :runs);

CREATE VIEW long_growth AS
SELECT layout, name, format('%s (%s, %s)', shown(ms[3]), round(ms[2] / ms[1]), round(ms[3] / ms[2])) AS figures
FROM (SELECT layout, name, array_agg(ms ORDER BY n) AS ms FROM long_times GROUP BY layout, name) AS sizes;

\echo
\echo Milliseconds at 150,000 vertices (times the time from 1,500 to 15,000, and from there to 150,000)
SELECT * FROM long_growth WHERE name IN (SELECT name FROM pair_calls) ORDER BY layout, name \crosstabview
SELECT * FROM long_growth WHERE name IN (SELECT name FROM face_calls) ORDER BY layout, name \crosstabview
