-- Seeded random geography: the shapes of generators.sql, put at the hard places of the sphere.

-- A grid is laid around each place, with a unit in degrees. On a tangent plane, what is straight on the
-- grid is a great circle, so shapes touch to within rounding. Otherwise the grid is one of longitudes and
-- latitudes, so that vertices lie exactly on the equator, the date line and the cube's edges.
CREATE TABLE places (place text PRIMARY KEY, lon float8, lat float8, unit float8, tangent boolean);
INSERT INTO places VALUES
    ('town', -77.03, 38.9, 0.0002, true),
    ('north pole', 0, 90, 0.001, true),
    ('south pole', 30, -90, 0.4, true),
    ('date line', 180, -16, 0.125, false),
    ('cube edge', 45, 0, 0.0009765625, false),
    ('cube corner', -135, degrees(atan(sqrt(0.5))), 0.01, true),
    ('several faces', 45, 30, 3, true);

-- Longitudes beyond 180 are brought into range by the cast. Half the shapes on the date line get it as -180.
CREATE FUNCTION at_place(shape geometry, place text) RETURNS geography LANGUAGE sql AS $$
    SELECT ST_SetSRID(CASE
        WHEN tangent THEN ST_Transform(ST_Scale(shape, radians(unit) * 6371000, radians(unit) * 6371000),
                                       format('+proj=gnom +R=6371000 +lon_0=%s +lat_0=%s', lon, lat), '+proj=longlat +R=6371000')
        ELSE ST_Affine(shape, unit, 0, 0, unit, CASE WHEN lon = 180 AND random() < 0.5 THEN -lon ELSE lon END, lat)
    END, 4326)::geography
    FROM places WHERE place = $2
$$;

CREATE FUNCTION geography_kinds() RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN simple_kinds() || '{collection, point, point}'::text[];

-- Call seed() first. Vertices are not repeated: PostGIS can put two lines that each repeat one at distance 0.
CREATE FUNCTION random_geographies(count integer, place text, kinds text[] DEFAULT geography_kinds(),
                                   extent integer DEFAULT 20, reach integer DEFAULT 3)
RETURNS TABLE (id integer, kind text, geom geography) LANGUAGE sql AS $$
    SELECT id, kind, at_place(ST_RemoveRepeatedPoints(geom), place)
    FROM random_shapes(count, kinds, 'grid', extent, reach)
    WHERE NOT has_collapsed_line(geom)
$$;

-- Anywhere, or with a step in degrees, on a graticule that takes in the poles and both date lines.
CREATE FUNCTION random_place(step integer DEFAULT NULL) RETURNS geometry LANGUAGE sql
RETURN CASE WHEN step IS NULL THEN ST_Point(360 * random() - 180, degrees(asin(2 * random() - 1)), 4326)
            ELSE ST_Point(step * random_int(-180 / step, 180 / step), step * random_int(-90 / step, 90 / step), 4326) END;

-- A regular polygon with a radius in degrees, wound either way.
CREATE FUNCTION random_cap(centre geometry, radius float8) RETURNS geometry LANGUAGE sql AS $$
    SELECT ST_MakePolygon(ST_AddPoint(ring, ST_StartPoint(ring)))
    FROM (SELECT ST_MakeLine(ST_Project(centre::geography, radius * 111000, turn + way * corner * 2 * pi() / corners)::geometry
                             ORDER BY corner) AS ring
          FROM (SELECT random_int(3, 12), random(), random_choice('{-1, 1}'::int[])) AS s (corners, turn, way),
               generate_series(1, corners) AS corner) AS s
$$;

CREATE FUNCTION random_global_shapes(count integer) RETURNS TABLE (id integer, kind text, geom geography)
LANGUAGE sql AS $$
    SELECT id, kind, CASE kind
        WHEN 'point' THEN here
        WHEN 'on the graticule' THEN random_place(45)
        WHEN 'multipoint' THEN ST_Collect(here, random_place(45))
        WHEN 'long line' THEN ST_MakeLine(ARRAY[here, random_place(), random_place()])
        WHEN 'nearly antipodal' THEN
            ST_MakeLine(here, ST_Point(ST_X(here) - sign(ST_X(here)) * 180, 10 ^ (1 - 5 * random()) * sign(ST_Y(here)) - ST_Y(here), 4326))
        WHEN 'cap' THEN random_cap(here, 60 * random())
        WHEN 'polar cap' THEN random_cap(ST_Point(0, random_choice('{-85, 85}'::int[]), 4326), 6 + 70 * random())
        WHEN 'hemisphere' THEN random_cap(here, 80 + 15 * random())
        WHEN 'scattered' THEN ST_Collect(ARRAY(SELECT random_cap(random_place(), 9) FROM generate_series(1, 2 + id % 3)))
    END::geography
    FROM (SELECT id, random_place() AS here,
                 ('{point, on the graticule, multipoint, long line, nearly antipodal, cap, polar cap, hemisphere, scattered}'
                  ::text[])[1 + id % 9] AS kind
          FROM generate_series(1, count) AS id) AS s
$$;

-- PostGIS has two ways to measure geography, and ST_DWithin changes from one to the other when it sees a value
-- again. They can differ for shapes that touch, and for polygons near a hemisphere in size. The high COST makes
-- this run last, on the pairs that a search has found.
CREATE FUNCTION postgis_agrees(a geography, b geography) RETURNS boolean LANGUAGE plpgsql IMMUTABLE COST 1e6 AS $$
DECLARE
    plain float8 := a <-> b;
    by_trees float8 := _ST_DistanceTree(a, b, 0, false);
BEGIN
    RETURN (plain = 0) = (by_trees = 0) AND abs(plain - by_trees) < 1 AND abs(plain - _ST_DistanceTree(b, a, 0, false)) < 1;
END $$;
