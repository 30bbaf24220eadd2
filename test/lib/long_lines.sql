-- Long lines of any number of vertices, and the calls of the segment functions on them.
-- The tests count the work of these calls, and the benchmark times them.

-- A line from (0, 0) to (1000, 0), whose odd vertices are raised by the height of a tooth.
CREATE FUNCTION zigzag(n integer, tooth float8) RETURNS geometry LANGUAGE sql IMMUTABLE AS $$
    SELECT ST_MakeLine(ST_Point(1000.0 * i / n, i % 2 * tooth) ORDER BY i) FROM generate_series(0, n) AS i
$$;

CREATE FUNCTION ring(n integer, radius float8, tooth float8 DEFAULT 0) RETURNS geometry LANGUAGE sql IMMUTABLE AS $$
    SELECT ST_MakeLine(ST_Point(r * cos(angle), r * sin(angle)) ORDER BY i)
    FROM generate_series(0, n) AS i, LATERAL (VALUES (radius + i % 2 * tooth, 2 * pi() * (i % n) / n)) AS polar (r, angle)
$$;

-- The polygon between a zigzag and a line below it.
CREATE FUNCTION saw(n integer, tooth float8) RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN ST_MakePolygon(ST_MakeLine(zigzag(n, tooth), 'LINESTRING(1000 -500,0 -500,0 0)'::geometry));

CREATE FUNCTION shuffled_segments(line geometry) RETURNS geometry LANGUAGE sql IMMUTABLE AS $$
    SELECT ST_Collect(ST_MakeLine(previous, geom) ORDER BY hashint4(path[1]))
    FROM (SELECT *, lag(geom) OVER (ORDER BY path) AS previous FROM ST_DumpPoints(line)) AS vertex WHERE path[1] > 1
$$;

-- Pairs of geometries, of about n vertices each. Close ones are less than a segment apart.
CREATE FUNCTION long_pairs(n integer) RETURNS TABLE (layout text, a geometry, b geometry) LANGUAGE sql IMMUTABLE AS $$
    WITH parts AS MATERIALIZED (
        SELECT 1000.0 / n AS step, zigzag(n, 0) AS straight, zigzag(n, 1000.0 / n) AS fine, zigzag(n, 10) AS tall, ring(n, 1000) AS circle)
    SELECT layout, ST_Rotate(a, turn), ST_Rotate(b, turn)
    FROM parts, LATERAL (VALUES
        ('level lines, far', straight, ST_Translate(straight, 0, 500), 0),
        ('slanting lines, far', straight, ST_Translate(straight, 0, 500), 0.6),
        ('slanting lines, close', straight, ST_Translate(straight, 0, step / 3), 0.6),
        ('converging lines', straight, ST_Translate(ST_Rotate(straight, -0.1), 0, 500), 0.6),
        ('rings, far', circle, ring(n, 500), 0),
        ('rings, close', circle, ring(n, 1000 - step), 0),
        ('ring in a disc', ring(n, 500), ST_MakePolygon(circle), 0),
        ('zigzags, far', fine, ST_Translate(fine, 0, 500), 0.6),
        ('tall zigzags, far', tall, ST_Translate(tall, 0, 500), 0.6),
        ('tall zigzags, close', tall, ST_Translate(tall, step / 2, 0.001), 0.6),
        ('line through a saw', ST_Translate(straight, 0, 5), saw(n, 10), 0),
        ('shuffled segments', circle, shuffled_segments(ring(n, 990)), 0),
        ('repeated vertex', ST_Scale(straight, 0, 0), ST_Translate(straight, -500, 500), 0.6)) AS pair (layout, a, b, turn)
$$;

-- Each is an expression in a and b. The column "points" holds the vertices of b, shuffled.
CREATE VIEW pair_calls (name, call) AS VALUES
    ('nearest_segment', '(pmr_nearest_segment(a, b)).distance'),
    ('segments_within', $$(SELECT count(*) FROM (SELECT pmr_segments_within(a, b, 'Infinity')) AS s)$$),
    ('incident', 'pmr_incident(a, points)'),
    ('coincident', 'pmr_coincident(a, b)'),
    ('fragments', '(SELECT count(*) FROM (SELECT pmr_fragments(a, b)) AS f)');

CREATE FUNCTION shuffled_points(line geometry) RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN (SELECT ST_Collect(geom ORDER BY hashint8(number)) FROM ST_DumpPoints(line) WITH ORDINALITY AS vertex (path, geom, number));

-- Linework of about n vertices, a point in its one large face or on its edge, and that face.
CREATE FUNCTION long_faces(n integer) RETURNS TABLE (layout text, rows geometry[], point geometry, face geometry)
LANGUAGE sql IMMUTABLE AS $$
    WITH parts AS MATERIALIZED (
        SELECT ring(n, 1000) AS circle, ST_MakePolygon(ring(n, 1000)) AS disc, saw(n, 10) AS saw,
               ST_MakeEnvelope(0, 0, 1000, 500) AS box)
    SELECT layout, rows, point::geometry, face
    FROM parts, LATERAL (VALUES
        ('ring, from the centre', ARRAY[circle], 'POINT(0 0)', disc),
        ('ring, from near it', ARRAY[circle], 'POINT(999.99 0)', disc),
        ('ring, from on it', ARRAY[circle], 'POINT(1000 0)', disc),
        ('ring as a polygon', ARRAY[disc], 'POINT(999.99 0)', disc),
        ('ring, a row a segment', ARRAY(SELECT geom FROM ST_Dump(shuffled_segments(circle))), 'POINT(999.99 0)', disc),
        ('concentric rings', ARRAY[circle, ring(n, 990)], 'POINT(-995 0)', ST_MakePolygon(circle, ARRAY[ring(n, 990)])),
        ('zigzag ring', ARRAY[ring(n, 1000, 10)], 'POINT(0 0)', ST_MakePolygon(ring(n, 1000, 10))),
        ('saw', ARRAY[ST_Boundary(saw)], 'POINT(500 -1)', saw),
        ('dead ends on one segment',
         ST_Boundary(box) || ARRAY(SELECT ST_MakeLine(ST_Point(x, 0), ST_Point(x, 1000.0 / n))
                                   FROM generate_series(1, n / 2 - 1) AS i, LATERAL (VALUES (2000.0 * i / n)) AS tooth (x)),
         'POINT(500 1)', box)) AS scene (layout, rows, point, face)
$$;

-- Each is an expression in a table "long_lines" and a point, and gives the face's area.
CREATE VIEW face_calls (name, call) AS VALUES
    ('enclosing_polygon', $$ST_Area(pmr_enclosing_polygon('long_lines', point))$$),
    ('unpruned', $$ST_Area(pmr_enclosing_polygon('long_lines', point, prune => false))$$),
    ('incident_polygons', $$(SELECT sum(ST_Area(face)) FROM pmr_incident_polygons('long_lines', point) AS face)$$);
