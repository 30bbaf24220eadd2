-- Whatever PostGIS stores can be indexed, and the index then agrees with a plain scan: curves,
-- coordinates beyond reason, degenerate shapes and invalid polygons, as rows and as probes.
\ir ../lib/setup.sql

-- Well-known binary takes what the text parser refuses.
CREATE FUNCTION wkb_points(VARIADIC ordinates float8[]) RETURNS bytea LANGUAGE sql
RETURN int4send(cardinality(ordinates) / 2) || (SELECT string_agg(float8send(o), '') FROM unnest(ordinates) AS o);
CREATE FUNCTION raw_line(VARIADIC ordinates float8[]) RETURNS geometry LANGUAGE sql
RETURN ('\x0000000002'::bytea || wkb_points(VARIADIC ordinates))::geometry;
CREATE FUNCTION raw_polygon(VARIADIC ordinates float8[]) RETURNS geometry LANGUAGE sql
RETURN encode('\x000000000300000001'::bytea || wkb_points(VARIADIC ordinates), 'hex')::geometry;

CREATE TABLE oddities (family text, geom geometry);

INSERT INTO oddities SELECT 'curves', unnest('{
    CIRCULARSTRING(0 0,1 1,2 0):CIRCULARSTRING(-9 0,9 0,-9 0):CIRCULARSTRING(0 5,3 5,9 5):CIRCULARSTRING(3 4,-5 0,3 -4)
    :COMPOUNDCURVE((-7 -7,0 -7),CIRCULARSTRING(0 -7,3 -4,0 -1)):CURVEPOLYGON(CIRCULARSTRING(-6 0,6 0,-6 0),(-1 -1,1 -1,0 1,-1 -1))
    :MULTICURVE((10 10,12 12),CIRCULARSTRING(5 5,6 6,7 5)):MULTISURFACE(CURVEPOLYGON(CIRCULARSTRING(8 8,12 8,8 8)))
    :GEOMETRYCOLLECTION(POINT(-12 3),CIRCULARSTRING(-3 9,0 12,3 9)):CIRCULARSTRING Z(1 -9 1,2 -8 2,3 -9 3)}'::geometry[]);

INSERT INTO oddities
SELECT family, shape
FROM (VALUES ('enormous', '{1e14, 281474976710656, 281474976710657, -1e18, 1e38, 1e39, -1e154, 1e200, 1.7e308}'::float8[]),
             ('minute', '{-0, 1e-30, 6.2230152778611417e-61, 1e-61, -1e-160, 1e-300, 5e-324}'),
             ('non-finite', '{Infinity, -Infinity, NaN}')) AS v (family, ordinates),
     unnest(ordinates) AS o,
     unnest(ARRAY[ST_MakePoint(o, 1), ST_MakePoint(o, o), raw_line(0, 0, o, 2), raw_line(-o, -o, o, o), raw_line(1, 1, 2, o, 3, 1, 4, 4),
                  raw_polygon(0, 0, 5, 0, o, o, 0, 5, 0, 0), ST_Collect(ST_MakePoint(2, 2), ST_MakePoint(3, o))]) AS shape;

INSERT INTO oddities SELECT 'degenerate', unnest('{
    LINESTRING(4 4,4 4):LINESTRING Z(1 1 0,1 1 5):LINESTRING(0 0,0 0,3 3,3 3,0 0):MULTIPOINT(2 2,2 2,EMPTY)
    :GEOMETRYCOLLECTION(POINT EMPTY,LINESTRING(1 1,2 2)):GEOMETRYCOLLECTION(LINESTRING(-1 1,-2 2),POLYGON EMPTY)
    :MULTIPOLYGON(EMPTY,((5 5,8 5,8 8,5 5))):MULTILINESTRING((1 -3,1 -3),(2 -3,6 -3))
    :POLYGON((0 0,0 0,0 0,0 0)):POLYGON((-3 -3,3 3,6 6,-3 -3)):TRIANGLE((0 0,2 0,4 0,0 0))
    :POLYHEDRALSURFACE Z(((0 0 0,0 4 0,4 4 0,4 0 0,0 0 0)),((0 0 0,0 0 4,0 4 4,0 4 0,0 0 0)))}'::geometry[]);

INSERT INTO oddities SELECT 'invalid', unnest('{
    POLYGON((-8 -8,8 8,8 -8,-8 8,-8 -8)):POLYGON((0 0,9 0,9 9,0 9,0 0,9 0,9 9,0 9,0 0))
    :POLYGON((0 9,6 -8,-9 3,9 3,-6 -8,0 9)):POLYGON((0 0,4 0,4 4,0 4,0 0),(6 6,9 6,9 9,6 9,6 6))
    :POLYGON((-9 -9,9 -9,9 9,-9 9,-9 -9),(-5 -5,3 -5,3 3,-5 3,-5 -5),(-3 -3,5 -3,5 5,-3 5,-3 -3))
    :POLYGON((-2 -2,2 -2,2 2,-2 2,-2 -2),(-7 -7,7 -7,7 7,-7 7,-7 -7)):POLYGON((0 0,6 0,6 6,12 12,6 6,0 6,0 0))
    :POLYGON((0 0,8 0,0 8,0 0),(3 3,7 3,7 7,3 7,3 3)):POLYGON((0 0,6 0,6 6,0 6,0 0),(0 0,6 0,6 6,0 6,0 0))
    :MULTIPOLYGON(((0 0,6 0,6 6,0 6,0 0)),((3 3,9 3,9 9,3 9,3 3)))}'::geometry[]
    || ARRAY[raw_polygon(0, 0, 7, 0, 7, 7, 0, 7), raw_polygon(1, 1, 5, 5, 1, 1), raw_polygon(2, 3, 6, 3), raw_polygon(3, 3)]);

SELECT seed(4);
INSERT INTO oddities
SELECT 'tangled', ST_MakePolygon(ST_AddPoint(ring, ST_StartPoint(ring)))
FROM generate_series(1, 25) AS n, ST_MakeLine(random_points(4 + n % 9, 12)) AS ring;

-- PostGIS 3.3 can put a triangle at distance 0 from a polygon that is far from it.
CREATE FUNCTION is_misjudged(shape geometry) RETURNS boolean LANGUAGE sql
RETURN ST_Distance(shape, 'TRIANGLE((0 0,2 0,4 0,0 0))'::geometry) = 0 AND ST_Distance(shape, 'LINESTRING(0 0,4 0)'::geometry) > 0;

CREATE TABLE plain AS
SELECT id, geom FROM random_shapes(150, simple_kinds(), extent => 12, reach => 2) WHERE is_misjudged(geom) IS NOT TRUE;
CREATE TABLE probes (id serial, geom geometry);

-- Compares probe by probe, so that an error for one, which PostGIS may raise, hides nothing about the others.
CREATE FUNCTION disagreements(query text, method text, OUT complaint text) LANGUAGE plpgsql AS $$
DECLARE
    probe probes;
    one text;
    want text;
    have text;
    compared integer := 0;
BEGIN
    IF NOT searches(plan_of(query, method), 'things_pmr', method) THEN
        complaint := 'the plan is ' || outline(plan_of(query, method));
        RETURN;
    END IF;
    FOR probe IN TABLE probes LOOP
        one := query || ' WHERE p.id = ' || probe.id;
        want := outcome_of(one, 'seq');
        CONTINUE WHEN want LIKE 'ERROR%';
        compared := compared + 1;
        have := outcome_of(one, method);
        IF have <> want THEN
            complaint := format('probe %s: %s', ST_AsText(probe.geom),
                                CASE WHEN have LIKE 'ERROR%' THEN have
                                     ELSE difference(string_to_array(have, ' '), string_to_array(want, ' ')) END);
            RETURN;
        END IF;
    END LOOP;
    complaint := CASE WHEN compared = 0 THEN 'the plain scan always fails: ' || want END;
END $$;

CREATE TABLE searches (description text, query text, method text, postgis_spelling boolean);
INSERT INTO searches
SELECT condition, probing('things', condition), method, condition LIKE 'ST%'
FROM (VALUES ('r.geom <&> p.geom', 'index'), ('r.geom <&> pmr_buffer(p.geom, 2)', 'bitmap'), ('r.geom && p.geom', 'index'),
             ('r.geom @ p.geom', 'bitmap'), ('r.geom ~ p.geom', 'index'), ('ST_DWithin(r.geom, p.geom, 2)', 'index'),
             ('ST_Intersects(r.geom, p.geom) AND NOT has_collapsed_line(r.geom) AND NOT has_collapsed_line(p.geom)', 'index'))
     AS v (condition, method)
UNION ALL VALUES
    ('nearest', ranking('things', 'r.geom <~> p.geom', NULL), 'core', false),
    ('nearest, ties by id', ranking('things', 'r.geom <~> p.geom', 40, tie_breaker => 'id'), 'index', false),
    ('nearest by <->', ranking('things', 'r.geom <-> p.geom', 40, tie_breaker => 'id'), 'index', true);

CREATE FUNCTION test_family(family text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    CREATE TABLE things AS TABLE plain;
    CREATE INDEX things_pmr ON things USING pmr (geom) WITH (threshold = 4);
    INSERT INTO things SELECT 1000 + row_number() OVER (), geom FROM oddities o WHERE o.family = $1;
    TRUNCATE probes;
    INSERT INTO probes (geom)
    (SELECT geom FROM oddities o WHERE o.family = $1 ORDER BY random() LIMIT 14)
    UNION ALL SELECT geom FROM random_shapes(14, '{point, point, segment, polygon}', extent => 10, reach => 1)
              WHERE is_misjudged(geom) IS NOT TRUE;
    ANALYZE probes;

    FOR built IN 0 .. 1 LOOP
        -- PostGIS has no single rule for invalid polygons, so there is nothing to agree with.
        -- On extreme coordinates, ST_Intersects depends on which rows it has seen before.
        RETURN QUERY SELECT verdict(disagreements(query, method),
                                    format('%s, %s: %s', family, (ARRAY['grown', 'built'])[built + 1], description))
                     FROM searches WHERE NOT (postgis_spelling AND family IN ('invalid', 'tangled'))
                                     AND NOT (description LIKE 'ST_Intersects%' AND family IN ('enormous', 'minute', 'non-finite'));
        RETURN NEXT lives_ok('SELECT pmr_check(''things_pmr'')', family || ': the index is sound');
        REINDEX INDEX things_pmr;
    END LOOP;
    DROP TABLE things;
END $$;

SELECT test_family(family) FROM (SELECT DISTINCT family FROM oddities ORDER BY 1) AS f;

SELECT finds_none($$
    SELECT ST_AsText(o.geom), p.id FROM oddities o, plain p
    WHERE family = 'curves' AND pmr_mindist(o.geom, p.geom) IS DISTINCT FROM ST_Distance(o.geom, p.geom)
$$, 'PostGIS gives the distance to a curve');

CREATE TABLE origin AS SELECT ST_MakePoint(0, 0) AS geom;
CREATE INDEX origin_pmr ON origin USING pmr (geom);
SELECT yields($$SELECT geom <~> ST_MakePoint('-0', '-0') FROM origin ORDER BY 1 LIMIT 1$$, '{(0)}', 'origin_pmr',
              'no distance is minus zero');

-- The rule for invalid polygons: a point is inside if it is on a ring, or the rings wind around it.
SELECT is(pmr_intersects(polygon::geometry, point::geometry), inside, description)
FROM (VALUES ('POLYGON((-8 -8,8 8,8 -8,-8 8,-8 -8))', 'POINT(-6 0)', true, 'one lobe of a bow tie is inside'),
             ('POLYGON((-8 -8,8 8,8 -8,-8 8,-8 -8))', 'POINT(6 0)', true, 'and so is the other'),
             ('POLYGON((-8 -8,8 8,8 -8,-8 8,-8 -8))', 'POINT(0 6)', false, 'but not the gap between them'),
             ('POLYGON((0 9,6 -8,-9 3,9 3,-6 -8,0 9))', 'POINT(0 0)', true, 'the middle of a pentagram is inside'),
             ('MULTIPOLYGON(((0 0,6 0,6 6,0 6,0 0)),((3 3,3 9,9 9,9 3,3 3)))', 'POINT(4 4)', true,
              'overlapping members do not cancel')) AS v (polygon, point, inside, description);
SELECT ok(raw_polygon(0, 0, 7, 0, 7, 7, 0, 7) <&> 'POINT(0 3)'::geometry, 'an open ring is closed');

\ir ../lib/finish.sql
