-- What every section uses. The maps are in the schema public. Each has twins in other schemas,
-- made when first needed, so that one query text can run on any of them:
--
--   gist    the same rows under GiST
--   pmr     the same rows under pmr
--   cutN    ST_Subdivide(geom, N) under GiST
--
-- Twins outlast a run, so that a later run in the same database starts at once.

SET client_min_messages = warning;
SET jit = off;
SET work_mem = '4MB';
SET max_parallel_workers_per_gather = 0;
SET max_parallel_maintenance_workers = 0;
\pset footer off
\pset border 2
\pset linestyle ascii

DROP SCHEMA IF EXISTS bench CASCADE;
CREATE SCHEMA bench;
SET search_path = bench, public;

CREATE TABLE wrong_answers (work text, ours text, theirs text);

CREATE PROCEDURE fail_on_wrong_answers() LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (TABLE bench.wrong_answers) THEN
        RAISE 'the answers differ: %', (SELECT string_agg(w::text, E'\n') FROM bench.wrong_answers w);
    END IF;
END $$;

CREATE FUNCTION have(VARIADIC maps text[]) RETURNS boolean LANGUAGE sql
RETURN (SELECT bool_and(to_regclass(format('public.%I', map)) IS NOT NULL) FROM unnest(maps) AS map);

-- The statements that make the twins, for \gexec: VACUUM cannot run inside a function.
CREATE FUNCTION twins(maps text[], VARIADIC schemas text[]) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT format(step, schema, map,
                  CASE WHEN schema LIKE 'cut%' THEN format('ST_Subdivide(ST_MakeValid(geom), %s)', substr(schema, 4)) ELSE 'geom' END,
                  CASE schema WHEN 'pmr' THEN 'pmr' ELSE 'gist' END)
    FROM (SELECT DISTINCT unnest(maps)) AS m (map), unnest(schemas) AS schema,
         unnest(ARRAY['CREATE SCHEMA IF NOT EXISTS %1$I',
                      'CREATE TABLE %1$I.%2$I AS SELECT id, %3$s AS geom FROM public.%2$I',
                      'CREATE INDEX %2$s_index ON %1$I.%2$I USING %4$s (geom)',
                      'VACUUM (ANALYZE, FREEZE) %1$I.%2$I']) WITH ORDINALITY AS s (step, place)
    WHERE have(map) AND to_regclass(format('%I.%I', schema, map)) IS NULL
    ORDER BY schema, map, place
$$;

-- A table of points, by its name. "near" ones are random vertices of the map, moved up to 50 m on
-- each axis, or 0.1 degrees. "even" ones are spread over its extent, and "far" ones lie on a circle
-- ten times as wide. With a side, they are squares.
CREATE FUNCTION probes(map text, count integer, spread text DEFAULT 'near', side float8 DEFAULT 0) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    name text := format('bench.%I', concat_ws('_', map, count, spread, side));
BEGIN
    IF to_regclass(name) IS NULL THEN
        PERFORM setseed(0.5);
        EXECUTE format($q$
            CREATE TABLE %s AS
            WITH extent AS (SELECT ST_Extent(geom) AS box, max(ST_SRID(geom)) AS srid FROM public.%2$I),
                 vertex AS (SELECT (ST_DumpPoints(geom)).geom FROM public.%2$I),
                 drawn AS (SELECT geom, random() AS u, random() AS v
                           FROM (SELECT geom FROM vertex ORDER BY random() LIMIT $1) AS sample)
            SELECT row_number() OVER ()::int AS id, CASE WHEN $3 > 0 THEN ST_Expand(point, $3 / 2) ELSE point END AS geom
            FROM drawn, extent, LATERAL (VALUES (ST_XMax(box) - ST_XMin(box), ST_YMax(box) - ST_YMin(box),
                                                 CASE srid WHEN 4326 THEN 0.2 ELSE 100 END)) AS size (w, h, jitter),
                 ST_SetSRID(CASE $2
                     WHEN 'near' THEN ST_Point(ST_X(geom) + jitter * (u - 0.5), ST_Y(geom) + jitter * (v - 0.5))
                     WHEN 'even' THEN ST_Point(ST_XMin(box) + w * u, ST_YMin(box) + h * v)
                     WHEN 'far' THEN ST_Point(ST_XMin(box) + w * (0.5 + 5 * cos(2 * pi() * u)),
                                              ST_YMin(box) + h * (0.5 + 5 * sin(2 * pi() * u)))
                 END, srid) AS point
        $q$, name, map) USING count, spread, side;
        EXECUTE 'ANALYZE ' || name;
    END IF;
    RETURN name;
END $$;

-- Runs a statement on one schema's twins, and gives the best time of three, planning included.
CREATE FUNCTION timed(schema text, query text, runs integer DEFAULT 3, OUT ms float8, OUT answer text)
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    started timestamptz;
BEGIN
    PERFORM set_config('search_path', format('%I, bench, public', schema), true);
    FOR run IN 1 .. runs LOOP
        started := clock_timestamp();
        EXECUTE query INTO answer;
        ms := least(ms, 1000 * extract(epoch FROM clock_timestamp() - started));
    END LOOP;
END $$;

CREATE FUNCTION ms_of(statement text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz := clock_timestamp();
BEGIN
    EXECUTE statement;
    RETURN 1000 * extract(epoch FROM clock_timestamp() - started);
END $$;

-- An answer is a list of numbers. Sums of distances may differ by the given fraction.
CREATE FUNCTION compared(work text, ours text, theirs text, tolerance numeric DEFAULT 0) RETURNS text LANGUAGE sql AS $$
    WITH wrong AS (
        INSERT INTO bench.wrong_answers
        SELECT work, ours, theirs
        WHERE (SELECT bool_and(coalesce(abs(a - b) <= tolerance * abs(b), false))
               FROM unnest(ours::numeric[], theirs::numeric[]) AS pair (a, b)) IS NOT TRUE
        RETURNING 1)
    SELECT CASE WHEN EXISTS (TABLE wrong) THEN 'DIFFER' ELSE 'same' END
$$;

-- To three digits.
CREATE FUNCTION shown(value float8) RETURNS numeric LANGUAGE sql IMMUTABLE
RETURN round(value::numeric, greatest(0, 2 - floor(log(greatest(value, 0.01)))::int));

CREATE FUNCTION nearest_query(map text, probes text, operator text, k integer) RETURNS text LANGUAGE sql
RETURN format('SELECT ARRAY[count(*), sum(distance)]
               FROM %s p, LATERAL (SELECT id, geom %s p.geom AS distance FROM %I ORDER BY distance LIMIT %s) n',
              probes, operator, map, k);

CREATE FUNCTION join_query(a text, b text, condition text) RETURNS text LANGUAGE sql
RETURN format('SELECT ARRAY[count(*), sum(a.id * 31 # b.id)] FROM %s a JOIN %s b ON %s', a, b, condition);

-- On subdivided copies the same pair turns up many times.
CREATE FUNCTION cut_join_query(a text, b text, condition text) RETURNS text LANGUAGE sql
RETURN format('SELECT ARRAY[count(*), sum(a * 31 # b)] FROM (SELECT DISTINCT a.id, b.id FROM %s a JOIN %s b ON %s) AS pair (a, b)',
              a, b, condition);

\ir lib/trials.sql
