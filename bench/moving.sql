-- A table of points that move: the size of its index, and the cost of VACUUM. It needs no map.

CREATE TABLE moves (move text, destination text);
INSERT INTO moves VALUES
    ('a short way', 'ST_Translate(geom, 100 * (random() - 0.5), 100 * (random() - 0.5))'),
    ('anywhere', 'ST_Point(1e4 * random(), 1e4 * random())'),
    ('to new ground', 'ST_Translate(geom, 5e3, 0)');

CREATE TABLE readings (move text, method text, points integer, run integer, step text,
                       at timestamptz, accesses bigint, pages bigint);

CREATE FUNCTION take_reading(move text, method text, points integer, run integer, step text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO bench.readings
    SELECT move, method, points, run, step, clock_timestamp(), pg_stat_get_blocks_fetched(index), pg_relation_size(index) / 8192
    FROM to_regclass('bench.fleet_index') AS index;
END $$;

-- The statements of one trial, for \gexec. Every point is moved so many times with VACUUM after each, and then one is deleted.
CREATE FUNCTION trial_of_moves(move moves, method text, points integer, times integer, run integer) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    flush text := 'DO $do$ BEGIN PERFORM pg_stat_force_next_flush(); END $do$';
    reading text := format('DO $do$ BEGIN PERFORM take_reading(%L, %L, %s, %s, %%L); END $do$', move.move, method, points, run);
    step text;
BEGIN
    RETURN NEXT 'DO $do$ BEGIN PERFORM setseed(0.5); END $do$';
    RETURN NEXT 'DROP TABLE IF EXISTS fleet';
    RETURN NEXT format('CREATE TABLE fleet WITH (autovacuum_enabled = off) AS
                        SELECT id, ST_Point(1e4 * random(), 1e4 * random()) AS geom FROM generate_series(1, %s) AS id', points);
    RETURN NEXT format('CREATE INDEX fleet_index ON fleet USING %s (geom)', method);
    FOR i IN 1 .. times + 1 LOOP
        step := CASE WHEN i > times THEN 'one row' WHEN i = times THEN 'last move' ELSE 'move' END;
        RETURN NEXT CASE WHEN i > times THEN 'DELETE FROM fleet WHERE id = 1' ELSE 'UPDATE fleet SET geom = ' || move.destination END;
        RETURN QUERY VALUES (flush), (format(reading, step)), ('VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) fleet'), (flush), (format(reading, step));
    END LOOP;
END $$;

SELECT trial_of_moves(moves, method, 100000, 4, 1) FROM moves, unnest('{gist, pmr}'::text[]) AS method \gexec
SELECT trial_of_moves(moves, method, 200000, 1, run)
FROM moves, generate_series(1, :runs) AS run, unnest('{gist, pmr}'::text[]) AS method \gexec

CREATE VIEW vacuums AS
SELECT move, method, points, step, min(ms) AS ms, min(accesses) AS accesses, min(pages) AS pages
FROM (SELECT move, method, points, step, 1000 * extract(epoch FROM max(at) - min(at)) AS ms,
             max(accesses) - min(accesses) AS accesses, max(pages) AS pages
      FROM readings GROUP BY move, method, points, step, run) AS each_run
GROUP BY move, method, points, step;

\echo
\echo 100,000 points, each moved four times with VACUUM between: the index, and the buffer accesses of a VACUUM that then removes one row
SELECT move, shown(gist.pages * 8192 / 1e6) AS "GiST MB", shown(pmr.pages * 8192 / 1e6) AS "pmr MB",
       shown(pmr.pages::float8 / gist.pages) AS "times GiST's", gist.accesses AS "GiST accesses", pmr.accesses AS "pmr accesses",
       shown(pmr.accesses::float8 / pmr.pages) AS "for each page"
FROM vacuums AS gist JOIN vacuums AS pmr USING (move, points, step)
WHERE (gist.method, pmr.method, points, step) = ('gist', 'pmr', 100000, 'one row') ORDER BY move;

\echo
\echo VACUUM after 200,000 points have moved, milliseconds
SELECT move, shown(gist.ms) AS "GiST", shown(pmr.ms) AS pmr, shown(pmr.ms / gist.ms) AS "times GiST's"
FROM vacuums AS gist JOIN vacuums AS pmr USING (move, points, step)
WHERE (gist.method, pmr.method, points, step) = ('gist', 'pmr', 200000, 'last move') ORDER BY move;
