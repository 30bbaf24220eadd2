-- Faces where lines meet at computed points, and so miss or overshoot each other by a rounding error.
-- Each scene lies in a square, and its faces' areas follow from how it is built.
\ir ../lib/setup.sql

CREATE TABLE lines (geom geometry);
CREATE INDEX lines_pmr ON lines USING pmr (geom) WITH (threshold = 4);
SET enable_seqscan = off;

-- The square reaches one unit from its centre in each direction.
CREATE TABLE places (place text, x0 float8, y0 float8, unit float8);
INSERT INTO places VALUES ('at the origin', 0, 0, 100), ('small', 50, 50, 150), ('tiny', 0, 0, 1e-7),
                          ('degrees', -77.03, 38.89, 0.01), ('UTM', 583000, 4507000, 150);

CREATE FUNCTION spot(p places, x float8, y float8) RETURNS geometry LANGUAGE sql
RETURN ST_Point(p.x0 + p.unit * x, p.y0 + p.unit * y);

CREATE FUNCTION uniform(low float8, high float8) RETURNS float8 LANGUAGE sql RETURN low + (high - low) * random();

CREATE FUNCTION anywhere(p places) RETURNS geometry LANGUAGE sql RETURN spot(p, uniform(-0.5, 0.5), uniform(-0.5, 0.5));

CREATE FUNCTION square(p places) RETURNS geometry LANGUAGE sql
RETURN ST_Envelope(ST_MakeLine(spot(p, -1, -1), spot(p, 1, 1)));

-- A road from west to east, right across the square.
CREATE FUNCTION main_road(p places) RETURNS geometry LANGUAGE sql
RETURN ST_MakeLine(spot(p, -1.2, uniform(-0.4, 0.4)), spot(p, 1.2, uniform(-0.4, 0.4)));

CREATE FUNCTION draw(p places, roads geometry[]) RETURNS void LANGUAGE sql AS $$
    TRUNCATE lines;
    INSERT INTO lines SELECT * FROM (SELECT unnest(roads || ST_Boundary(square(p)))) AS road ORDER BY random();
$$;

-- The faces at a point, as shares of the square, smallest first. Slivers are left out.
CREATE FUNCTION shares_at(p places, point geometry) RETURNS float8[] LANGUAGE sql
RETURN ARRAY(SELECT ST_Area(face) / ST_Area(square(p)) AS share FROM pmr_incident_polygons('lines', point) AS face
             WHERE ST_Area(face) > 1e-8 * ST_Area(square(p)) ORDER BY share);

CREATE FUNCTION fills_square(shares float8[], faces integer) RETURNS boolean LANGUAGE sql
RETURN cardinality(shares) = faces AND abs((SELECT sum(share) FROM unnest(shares) AS share) - 1) < 1e-7;

-- Each scene draws itself at random, and returns whether the faces are right.

CREATE FUNCTION lone_t_junction(p places) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    main geometry := ST_MakeLine(anywhere(p), anywhere(p));
    junction geometry := ST_LineInterpolatePoint(main, random());
    west geometry := spot(p, -0.7, ST_Y(ST_Translate(junction, 0, -p.y0)) / p.unit);
BEGIN
    PERFORM draw(p, ARRAY[main, ST_MakeLine(anywhere(p), junction)]);
    RETURN fills_square(shares_at(p, west), 1) AND fills_square(shares_at(p, junction), 1)
       AND ST_Equals(pmr_enclosing_polygon('lines', west), square(p));
END $$;

-- A side road that stops short leaves a gap, unless noding closes it. One that reaches the main road divides the face.
CREATE FUNCTION t_junction_between_faces(p places) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    main geometry := main_road(p);
    junction geometry := ST_LineInterpolatePoint(main, uniform(0.3, 0.7));
    side geometry := ST_MakeLine(spot(p, uniform(-0.5, 0.5), 1.2), junction);
    shares float8[];
BEGIN
    PERFORM draw(p, ARRAY[main, side]);
    shares := shares_at(p, junction);
    RETURN (fills_square(shares, 3) OR fills_square(shares, 2) AND NOT main <&> side)
       AND (SELECT bool_and(coalesce(ST_Contains(pmr_enclosing_polygon('lines', corner), corner), false))
            FROM unnest('{-0.9, 0.9}'::float8[]) AS x, unnest('{-0.9, 0.9}'::float8[]) AS y, spot(p, x, y) AS corner);
END $$;

-- Two to six roads aim at one point, which is the centre of the square every other time.
CREATE FUNCTION nearly_concurrent(p places) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    count integer := random_int(2, 6);
    aim geometry := CASE WHEN random() < 0.5 THEN spot(p, 0, 0) ELSE anywhere(p) END;
    roads geometry[] := ARRAY(
        SELECT ST_MakeLine(ST_Translate(aim, -back * cos(angle), -back * sin(angle)),
                           ST_Translate(aim, forth * cos(angle), forth * sin(angle)))
        FROM (SELECT pi() * (i + uniform(0, 0.8)) / count, p.unit * uniform(3, 4), p.unit * uniform(3, 4)
              FROM generate_series(1, count) AS i) AS road (angle, back, forth));
BEGIN
    PERFORM draw(p, roads);
    RETURN fills_square(shares_at(p, aim), 2 * count)
       AND fills_square(shares_at(p, ST_Intersection(roads[1], roads[2])), 2 * count)
       AND (SELECT bool_and(coalesce(ST_Contains(face, point) AND ST_Distance(face, aim) < 1e-7 * p.unit, false))
            FROM (SELECT anywhere(p) FROM generate_series(1, 3)) AS probe (point), pmr_enclosing_polygon('lines', point) AS face);
END $$;

-- Stretches of the main road are drawn again, from points interpolated on it.
CREATE FUNCTION nearly_collinear(p places) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    main geometry := main_road(p);
BEGIN
    PERFORM draw(p, main || ARRAY(SELECT ST_LineSubstring(main, uniform(0, 0.5), uniform(0.5, 1))
                                  FROM generate_series(1, random_int(1, 4))));
    RETURN fills_square(shares_at(p, spot(p, 0, 0.7)) || shares_at(p, spot(p, 0, -0.7)), 2)
       AND fills_square(shares_at(p, ST_LineInterpolatePoint(main, uniform(0.2, 0.8))), 2);
END $$;

-- Each dead end branches from an earlier one. They may cross, but the outer face is always there.
CREATE FUNCTION branching_dead_ends(p places) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    roads geometry[] := ARRAY[ST_MakeLine(anywhere(p), anywhere(p))];
BEGIN
    FOR i IN 1 .. 8 LOOP
        roads := roads || ST_MakeLine(anywhere(p), ST_LineInterpolatePoint(random_choice(roads), random()));
    END LOOP;
    PERFORM draw(p, roads);
    RETURN ST_Equals(ST_ExteriorRing(pmr_enclosing_polygon('lines', spot(p, -0.7, uniform(-0.2, 0.2)))), ST_Boundary(square(p)));
END $$;

-- The main road is in two parts whose ends differ by noise, and a side road ends exactly on each.
CREATE FUNCTION junctions_on_welded_roads(p places) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    noise float8 := 2 ^ -46 * (abs(p.y0) + p.unit) * random_choice('{-1, 1}'::int[]);
    west geometry := spot(p, uniform(-0.8, -0.2), 0);
    east geometry := ST_Translate(spot(p, uniform(0.2, 0.8), 0), 0, noise);
BEGIN
    PERFORM draw(p, ARRAY[ST_MakeLine(spot(p, -1.2, 0), spot(p, 0.1, 0)),
                       ST_Translate(ST_MakeLine(spot(p, 0.1, 0), spot(p, 1.2, 0)), 0, noise),
                       ST_MakeLine(spot(p, -0.5, 1.2), west), ST_MakeLine(spot(p, 0.5, -1.2), east)]);
    RETURN fills_square(shares_at(p, spot(p, -0.9, 0.9)) || shares_at(p, spot(p, 0.9, 0.9))
                        || shares_at(p, spot(p, -0.9, -0.9)) || shares_at(p, spot(p, 0.9, -0.9)), 4);
END $$;

CREATE FUNCTION failures(scene text, p places, trials integer) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    passed boolean;
    failed integer := 0;
    example text;
BEGIN
    FOR trial IN 1 .. trials LOOP
        EXECUTE format('SELECT %I($1)', scene) INTO passed USING p;
        IF passed IS NOT TRUE THEN
            failed := failed + 1;
            example := (SELECT ST_AsText(ST_Collect(geom), 40) FROM lines);
        END IF;
    END LOOP;
    RETURN format('%s of %s fail, such as ', failed, trials) || example;
END $$;

-- Each runs in a transaction of its own, as TRUNCATE holds on to files until the end of one.
SELECT seed(31);
SELECT format('SELECT verdict(failures(%L, %L, %s), %L)', scene, p,
              CASE WHEN scene = 'lone_t_junction' AND place IN ('small', 'UTM') THEN 300 ELSE 40 END,
              replace(scene, '_', ' ') || ', ' || place)
FROM unnest('{lone_t_junction, t_junction_between_faces, nearly_concurrent, nearly_collinear, branching_dead_ends,
              junctions_on_welded_roads}'::text[]) AS scene, places AS p \gexec

CREATE FUNCTION areas_at(point geometry, VARIADIC roads geometry[]) RETURNS float8[] LANGUAGE sql AS $$
    TRUNCATE lines;
    INSERT INTO lines SELECT unnest(roads);
    SELECT ARRAY(SELECT round(ST_Area(face)::numeric, 6) FROM pmr_incident_polygons('lines', point) AS face)::float8[];
$$;

SELECT is(areas_at('POINT(0 0)', ST_MakeLine(ARRAY[ST_Point(0, 0), ST_Point(4, 0), ST_Point(0, 4), ST_Point(0, 2 ^ -50)])),
          '{8}', 'ends that differ by noise are joined at the origin too');
SELECT is(areas_at('POINT(0 0)', ST_MakeLine(ARRAY[ST_Point(4, -1), ST_Point(-1, 4), ST_Point(-1, -1), ST_Point(4 - 2 ^ -48, -1)])),
          '{12.5}', 'and when only the point is there');
SELECT is(areas_at('POINT(1e-9 1)', 'LINESTRING(-1 0,2 0,2 2,-1 2,-1 0)', 'LINESTRING(0 0,0 2)'), '{4}',
          'a point that is clear of a line touches one face');
SELECT is(areas_at('POINT(0.5 0.5)', 'LINESTRING(-1e12 0,1e12 0)', 'LINESTRING(0 -1,0 1,1 1,1 -1)'), '{1}',
          'a very long line does not blur a small face');
SELECT is(areas_at('POINT(1 1)', 'LINESTRING(0 0,8 0,8 2,0 2,0 0)', 'LINESTRING(2 1,4 1)', 'LINESTRING(3 1,8 1)', 'LINESTRING(4 1,4 0)'),
          '{12}', 'a ray that runs into the end of a line stays in its face');
SELECT is(areas_at('POINT(1 1)', 'LINESTRING(0 0,0 0,0 0)', 'LINESTRING(2 0,2 2)'), '{}', 'nothing is enclosed by an open line');

\ir ../lib/finish.sql
