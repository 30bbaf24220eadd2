-- Maps that no split can separate, at n rows or vertices and at a tenth of that.

CREATE TABLE futile_work AS
SELECT * FROM (VALUES
    ('copies of a point', 100000, $$SELECT ST_Point(3.3, 7.7) FROM generate_series(1, %s)$$),
    ('copies of a segment', 100000, $$SELECT 'LINESTRING(1.1 2.2,9.9 7.7)'::geometry FROM generate_series(1, %s)$$),
    ('a star', 100000, $$SELECT ST_Translate(ST_Rotate('LINESTRING(-100 0,100 0)', pi() * i / %1$s), 3.3, 7.7)
                         FROM generate_series(1, %1$s) AS i$$),
    ('crossing chords', 100000, $$SELECT ST_MakeLine(ST_Point(-100, 200 * random() - 100), ST_Point(100, 200 * random() - 100))
                                  FROM generate_series(1, %s)$$),
    ('nested squares', 100000, $$SELECT ST_Expand(ST_Point(3.3, 7.7), 100.0 * i / %1$s) FROM generate_series(1, %1$s) AS i$$),
    ('long segments across a strip of points', 100000,
     $$SELECT CASE WHEN i <= %1$s / 2 THEN ST_Point(1000 * random(), random())
                   ELSE ST_MakeLine(ST_Point(0, random()), ST_Point(1000, random())) END FROM generate_series(1, %1$s) AS i$$),
    ('one long spiral', 10000000, $$SELECT ST_MakeLine(ST_Point(sqrt(i) * cos(sqrt(i)), sqrt(i) * sin(sqrt(i))))
                                    FROM generate_series(1, %s) AS i$$)) AS w (map, n, rows);

CREATE FUNCTION indexing(rows text, by_insert boolean, OUT ms float8, OUT bytes float8) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM setseed(0.5);
    DROP TABLE IF EXISTS source;
    CREATE TABLE source (geom geometry);
    ALTER TABLE source ALTER geom SET STORAGE EXTERNAL;
    EXECUTE 'INSERT INTO source ' || rows;
    FOR run IN 1 .. 2 LOOP
        DROP TABLE IF EXISTS futile;
        CREATE TABLE futile (LIKE source INCLUDING STORAGE);
        IF by_insert THEN
            CREATE INDEX futile_pmr ON futile USING pmr (geom);
            ms := least(ms, ms_of('INSERT INTO futile TABLE source'));
        ELSE
            INSERT INTO futile TABLE source;
            ms := least(ms, ms_of('CREATE INDEX futile_pmr ON futile USING pmr (geom)'));
        END IF;
    END LOOP;
    bytes := pg_relation_size('futile_pmr');
END $$;

\echo
\echo Where splitting is futile: the cost of ten times as much
SELECT map, n, CASE WHEN by_insert THEN 'INSERT' ELSE 'build' END AS by, shown(large.ms) AS ms, shown(large.bytes / 1e6) AS "MB",
       shown(large.ms / small.ms) AS "times the time", shown(large.bytes / small.bytes) AS "times the bytes"
FROM futile_work, unnest('{f, t}'::boolean[]) AS by_insert,
     indexing(format(rows, n / 10), by_insert) AS small, indexing(format(rows, n), by_insert) AS large;
