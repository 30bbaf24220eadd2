-- Seeded random geometry.
--
-- Shapes are drawn on a small integer grid, where they often touch, overlap in a line and lie on
-- the edges of blocks, and are then moved into a frame.

CREATE FUNCTION seed(stream integer) RETURNS void LANGUAGE sql
RETURN setseed(hashint8(current_setting('test.seed')::bigint * 100003 + stream) / 2147483648.0);

CREATE FUNCTION random_int(low integer, high integer) RETURNS integer LANGUAGE sql
RETURN low + floor(random() * (high - low + 1))::integer;

CREATE FUNCTION random_choice(choices anyarray) RETURNS anyelement LANGUAGE sql AS $$
    SELECT choices[random_int(1, cardinality(choices))]
$$;

-- A grid point (x, y) lands at (x * unit + x0, y * unit + y0). A unit that is no power of two
-- leaves what was collinear a rounding error apart. A skewed frame is also sheared, so that hardly
-- anything touches.
CREATE TABLE frames (frame text PRIMARY KEY, unit float8, x0 float8, y0 float8, skew float8);
INSERT INTO frames VALUES
    ('grid', 1, 0, 0, 0),
    ('negative', 0.25, -1024, -4096, 0),
    ('tenths', 0.1, 0, 0, 0),
    ('near 1e7', 0.3, 1e7, -1e7, 0),
    ('near 1e-7', 1e-8, 1e-7, 0, 0),
    ('skewed', 17.3, 583000.1, 4507000.7, 0.137);

CREATE FUNCTION in_frame(shape geometry, frame text) RETURNS geometry LANGUAGE sql STABLE AS $$
    SELECT ST_Affine(shape, unit, unit * skew, -unit * skew / 3, unit, x0, y0) FROM frames WHERE frame = $2
$$;

-- Points within reach of the origin.
CREATE FUNCTION random_points(count integer, reach integer) RETURNS geometry[] LANGUAGE sql AS $$
    SELECT array_agg(ST_MakePoint(random_int(-reach, reach), random_int(-reach, reach))) FROM generate_series(1, count)
$$;

-- A walk from the origin, which may cross itself, double back and stand still.
CREATE FUNCTION random_walk(steps integer, stride integer) RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_MakeLine(ST_MakePoint(x, y) ORDER BY step)
    FROM (SELECT step, sum(random_int(-stride, stride)) OVER so_far AS x, sum(random_int(-stride, stride)) OVER so_far AS y
          FROM generate_series(0, steps) AS step WINDOW so_far AS (ORDER BY step)) AS walk
$$;

-- A valid polygon without holes, often concave, and wound either way.
CREATE FUNCTION random_polygon(corners integer, reach integer) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
    ring geometry[];
    polygon geometry;
BEGIN
    LOOP
        ring := ARRAY(SELECT p FROM unnest(random_points(corners, reach)) AS p ORDER BY atan2(ST_Y(p), ST_X(p)));
        polygon := ST_MakePolygon(ST_MakeLine(ring || ring[1]));
        EXIT WHEN ST_IsValid(polygon, 0);
    END LOOP;
    RETURN CASE WHEN random() < 0.5 THEN polygon ELSE ST_Reverse(polygon) END;
END $$;

-- A valid polygon with a hole, which may touch the shell.
CREATE FUNCTION random_holed_polygon(reach integer) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
    polygon geometry;
BEGIN
    LOOP
        polygon := ST_MakePolygon(ST_ExteriorRing(random_polygon(8, 2 * reach)),
                                  ARRAY[ST_ExteriorRing(random_polygon(random_int(3, 4), reach))]);
        EXIT WHEN ST_IsValid(polygon, 0);
    END LOOP;
    RETURN polygon;
END $$;

-- The types that every PostGIS predicate accepts.
CREATE FUNCTION simple_kinds() RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN '{point, multipoint, segment, line, multiline, rectangle, polygon, holed, multipolygon}'::text[];

CREATE FUNCTION all_kinds() RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN simple_kinds() || '{triangle, tin, polyhedral, collection, nested}'::text[];

-- A shape of the kind, around the origin. The members of a collection may overlap.
CREATE FUNCTION random_shape(kind text, reach integer) RETURNS geometry LANGUAGE plpgsql AS $$
BEGIN
    CASE kind
    WHEN 'point' THEN
        RETURN (random_points(1, reach))[1];
    WHEN 'multipoint' THEN
        RETURN ST_Collect(random_points(random_int(1, 5), reach));
    WHEN 'segment' THEN
        RETURN ST_MakeLine(random_points(2, reach));
    WHEN 'line' THEN
        RETURN random_walk(random_int(2, 9), (reach + 1) / 2);
    WHEN 'long line' THEN
        RETURN random_walk(random_int(40, 300), (reach + 3) / 4);
    WHEN 'multiline' THEN
        RETURN ST_Collect(random_shape('line', reach), random_shape('segment', reach));
    WHEN 'rectangle' THEN
        RETURN ST_MakeEnvelope(-random_int(0, reach), -random_int(0, reach), random_int(1, reach), random_int(1, reach));
    WHEN 'polygon' THEN
        RETURN random_polygon(random_int(3, 8), reach);
    WHEN 'holed' THEN
        RETURN random_holed_polygon(reach);
    WHEN 'multipolygon' THEN
        RETURN ST_Collect(random_shape('holed', reach), ST_Translate(random_shape('polygon', reach), 3 * reach + 1, 0));
    WHEN 'triangle' THEN
        RETURN replace(ST_AsText(random_polygon(3, reach)), 'POLYGON', 'TRIANGLE');
    WHEN 'tin' THEN
        RETURN replace(ST_AsText(ST_Collect(random_polygon(3, reach), random_polygon(3, reach))), 'MULTIPOLYGON', 'TIN');
    WHEN 'polyhedral' THEN
        RETURN replace(ST_AsText(ST_Collect(random_polygon(4, reach), random_polygon(5, reach))),
                       'MULTIPOLYGON', 'POLYHEDRALSURFACE');
    WHEN 'collection' THEN
        RETURN ST_ForceCollection(ST_Collect(ARRAY[random_shape(random_choice(simple_kinds()), reach),
                                                   random_shape('polygon', reach)]));
    WHEN 'nested' THEN
        RETURN ST_Collect(random_shape('collection', reach), random_shape(random_choice(simple_kinds()), reach));
    END CASE;
END $$;

-- Shapes of each kind in turn, their centres within extent of the origin. One in ten is four
-- times as large, and three in eight have Z or M. Call seed() first.
CREATE FUNCTION random_shapes(count integer, kinds text[] DEFAULT all_kinds(), frame text DEFAULT 'grid',
                              extent integer DEFAULT 32, reach integer DEFAULT 3)
RETURNS TABLE (id integer, kind text, geom geometry) LANGUAGE plpgsql AS $$
BEGIN
    FOR i IN 1 .. count LOOP
        id := i;
        kind := kinds[1 + i % cardinality(kinds)];
        geom := random_shape(kind, CASE WHEN random() < 0.1 THEN 4 * reach ELSE reach END);
        geom := in_frame(ST_Translate(geom, random_int(-extent, extent), random_int(-extent, extent)), frame);
        geom := CASE random_int(1, 8)
            WHEN 1 THEN ST_Force3DZ(geom, i)
            WHEN 2 THEN ST_Force3DM(geom, -i)
            WHEN 3 THEN ST_Force4D(geom, i, -i)
            ELSE geom
        END;
        RETURN NEXT;
    END LOOP;
END $$;

-- PostGIS 3.3 can put a triangle at distance 0 from a polygon that is nowhere near it.
CREATE FUNCTION postgis_can_measure(a geometry, b geometry) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ST_Dimension(a) < 2 OR ST_Dimension(b) < 2
    OR (ST_GeometryType(a) IN ('ST_Triangle', 'ST_Tin')) = (ST_GeometryType(b) IN ('ST_Triangle', 'ST_Tin'));

-- What PostGIS's predicates say of a line of no length depends on which rows they have just seen.
CREATE FUNCTION has_collapsed_line(shape geometry) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN EXISTS (SELECT FROM ST_Dump(shape) WHERE ST_GeometryType(geom) = 'ST_LineString' AND ST_Length(geom) = 0);
