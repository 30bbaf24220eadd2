-- Rows and queries for the tests of crashes and concurrency.  A table here has the columns
-- (id, geom), and its index is named after it: places has places_pmr, and perhaps
-- places_pmr_1 in format 1.

-- The nth pseudo-random integer below bound that belongs to a seed.
CREATE FUNCTION draw(seed bigint, n int, bound int) RETURNS int
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (hashint8extended(seed, n) & 2147483647) % bound;

CREATE FUNCTION spot(seed bigint) RETURNS geometry
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ST_Point(draw(seed, 1, 1024) - 256, draw(seed, 2, 1024) - 256);

-- A row for each seed, on an integer grid that straddles the axes.  Every kind of entry turns up:
-- q-edges, interiors, rows left to PostGIS, and copies that no split can separate.
CREATE FUNCTION shape(seed bigint) RETURNS geometry
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    kind int := draw(seed, 0, 100);
    p geometry := spot(seed);
    q geometry := ST_Point(ST_X(p) + draw(seed, 3, 25) - 12, ST_Y(p) + draw(seed, 4, 25) - 12);
    r geometry := ST_Point(ST_X(q) + draw(seed, 5, 25) - 12, ST_Y(q) + draw(seed, 6, 25) - 12);
BEGIN
    RETURN CASE
        WHEN kind < 2 THEN NULL
        WHEN kind < 4 THEN 'LINESTRING EMPTY'
        WHEN kind < 5 THEN ST_Translate('CIRCULARSTRING(0 0,4 4,8 0)', ST_X(p), ST_Y(p))
        WHEN kind < 12 THEN 'LINESTRING(100 100,103 101)'
        WHEN kind < 14 THEN ST_MakeLine(p, spot(-seed))
        WHEN kind < 16 THEN ST_MakePolygon(ST_Boundary(ST_Expand(p, 40 + draw(seed, 3, 100))),
                                           ARRAY[ST_Boundary(ST_Expand(p, 20))])
        WHEN kind < 26 THEN ST_Expand(p, 1 + draw(seed, 3, 8))
        WHEN kind < 46 THEN p
        WHEN kind < 70 THEN ST_MakeLine(p, q)
        ELSE ST_MakeLine(ARRAY[p, q, r])
    END;
END $$;

-- The same rows as geography, across a corner of the cube. A curve, which geography lacks, becomes a line
-- between near antipodes, which is left to PostGIS too.
CREATE FUNCTION on_globe(shape geometry) RETURNS geography
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN GeometryType(shape) = 'CIRCULARSTRING' THEN 'LINESTRING(45 30,-135.01 -30)'
            ELSE ST_Affine(ST_RemoveRepeatedPoints(shape), 0.0101, 0.0013, -0.0017, 0.0097, 42.5, 33) END::geography;

CREATE SEQUENCE ids;

CREATE FUNCTION add_rows(tab regclass, n int) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('INSERT INTO %s SELECT id, shape(id) FROM (SELECT nextval(''ids'') AS id
                    FROM generate_series(1, $1)) new', tab) USING n;
END $$;

-- One query for each way of searching.  Each gives one text, and has %s for its table.
CREATE FUNCTION queries(seed bigint) RETURNS SETOF text LANGUAGE sql IMMUTABLE AS $$
    SELECT format('SELECT array_agg(id ORDER BY id)::text FROM %%s t WHERE ' || condition,
                  ST_AsText(spot(seed)), 5 + draw(seed, 3, 150))
    FROM unnest(ARRAY['geom <&> ST_Expand(%L::geometry, %s)',
                      'geom <&> pmr_buffer(%L::geometry, %s)',
                      'geom && ST_Expand(%L::geometry, %s)',
                      'ST_DWithin(geom, %L::geometry, %s)']) condition
    UNION ALL
    -- Ties may come in any order, so compare the distances in order and the rows as a set.
    SELECT format('SELECT concat(array_agg(d), %s) FROM (SELECT id, geom %s %L::geometry AS d
                   FROM %%s t ORDER BY d LIMIT %s) nearest',
                  found, operator, ST_AsText(spot(seed)), k)
    FROM (VALUES ('<->', '20', 'count(DISTINCT id)'),
                 ('<~>', 'ALL', 'sum(hashint8(id))')) nearest (operator, k, found)
$$;

-- The same for a table with an index on on_globe(geom), which is named like places_pmr_globe.
CREATE FUNCTION globe_queries(seed bigint) RETURNS SETOF text LANGUAGE sql IMMUTABLE AS $$
    SELECT format(query, ST_AsText(on_globe(ST_Translate(spot(seed), 0.3, 0.6))), 1000 * (5 + draw(seed, 3, 150)))
    FROM unnest(ARRAY['SELECT array_agg(id ORDER BY id)::text FROM %%s t WHERE ST_DWithin(on_globe(geom), %L::geography, %s)',
                      'SELECT array_agg(id ORDER BY id)::text FROM %%s t WHERE on_globe(geom) && _ST_Expand(%L::geography, %s)',
                      'SELECT array_agg(d)::text FROM (SELECT on_globe(geom) <-> %L::geography AS d
                       FROM %%s t ORDER BY d LIMIT 20) nearest']) query
$$;

CREATE FUNCTION plan_of(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan text;
BEGIN
    EXECUTE 'EXPLAIN (COSTS OFF, FORMAT YAML) ' || query INTO plan;
    RETURN plan;
END $$;

-- Raises an error unless the index and a plain scan answer the seed's queries alike.  It is
-- STABLE so that all of them see one snapshot.
CREATE FUNCTION compare(tab regclass, seed bigint) RETURNS void LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_sort = off SET enable_bitmapscan = on SET jit = off AS $$
DECLARE
    query text;
    by_index text;
    by_scan text;
BEGIN
    PERFORM set_config('enable_bitmapscan', (seed % 2 = 0)::text, true);
    -- From PostgreSQL 16, this would let an aggregate choose the order of its input.
    PERFORM set_config(name, 'off', true) FROM unnest('{enable_presorted_aggregate}'::text[]) name
    WHERE current_setting(name, true) IS NOT NULL;
    FOR query IN SELECT queries(seed)
                 UNION ALL SELECT globe_queries(seed) WHERE to_regclass(tab || '_pmr_globe') IS NOT NULL LOOP
        IF plan_of(format(query, tab)) !~ 'Index Name: "\w+_pmr' THEN
            RAISE 'the index is not used: %', plan_of(format(query, tab));
        END IF;
        EXECUTE format(query, tab) INTO by_index;
        EXECUTE format(query, format('(SELECT * FROM %s OFFSET 0)', tab)) INTO by_scan;
        IF by_index IS DISTINCT FROM by_scan THEN
            RAISE 'the index and a plain scan disagree on %', format(query, tab)
            USING DETAIL = format(E'index: %s\nscan:  %s', by_index, by_scan);
        END IF;
    END LOOP;
END $$;

-- Everything that can be asked of a table at rest.
CREATE FUNCTION verify(tab regclass) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pmr_check(indexrelid) FROM pg_index
    WHERE indexrelid = (tab || '_pmr')::regclass OR indexrelid IN (to_regclass(tab || '_pmr_1'), to_regclass(tab || '_pmr_globe'));
    PERFORM compare(tab, seed) FROM generate_series(1, 2) seed;
    RETURN 'sound';
END $$;
