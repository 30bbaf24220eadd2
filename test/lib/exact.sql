-- An oracle for distance that does not round: brute force over all pairs of segments, in numeric.

-- The value of a finite float, to its last digit. The cast keeps only fifteen.
CREATE FUNCTION exact(value float8) RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    bits bigint := ('x' || encode(float8send(abs(value)), 'hex'))::bit(64)::bigint;
    exponent integer := greatest(bits >> 52, 1) - 1075;
    mantissa numeric := sign(value)::numeric * (bits % (1::bigint << 52) + (least(bits >> 52, 1) << 52));
BEGIN
    RETURN trim_scale(CASE WHEN exponent >= 0 THEN mantissa * 2::numeric ^ exponent
                           ELSE mantissa * trunc(5::numeric ^ -exponent) * ('1e' || exponent)::numeric END);
END $$;

-- From (x, y) to (x + dx, y + dy). The edges of one polygon share a face number.
CREATE TYPE exact_edge AS (face integer, x numeric, y numeric, dx numeric, dy numeric);

-- A point becomes an edge of no length.
CREATE FUNCTION exact_edges(shape geometry) RETURNS exact_edge[] LANGUAGE sql IMMUTABLE STRICT AS $$
    WITH vertex AS (
        SELECT CASE WHEN ST_Dimension(part.geom) = 2 THEN part.number END AS face, ST_Dimension(part.geom) = 0 AS alone,
               part.number, point.path[:cardinality(point.path) - 1] AS ring, point.place,
               exact(ST_X(point.geom)) AS x, exact(ST_Y(point.geom)) AS y
        FROM ST_Dump(shape) WITH ORDINALITY AS part (path, geom, number),
             ST_DumpPoints(part.geom) WITH ORDINALITY AS point (path, geom, place)
        WHERE NOT ST_IsEmpty(part.geom)
    ), edge AS (
        SELECT face, alone, x, y, lead(x) OVER chain - x AS dx, lead(y) OVER chain - y AS dy
        FROM vertex WINDOW chain AS (PARTITION BY number, ring ORDER BY place)
    )
    SELECT array_agg((face, x, y, coalesce(dx, 0), coalesce(dy, 0))::exact_edge) FROM edge WHERE alone OR dx IS NOT NULL
$$;

-- Positive if the point is to the left of the edge.
CREATE FUNCTION exact_turn(e exact_edge, x numeric, y numeric) RETURNS numeric LANGUAGE sql IMMUTABLE
RETURN (e).dx * (y - (e).y) - (e).dy * (x - (e).x);

-- Only the division rounds, and that some hundreds of digits beyond a float's last.
CREATE FUNCTION exact_square_distance(e exact_edge, x numeric, y numeric) RETURNS numeric LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN (e).dx * (x - (e).x) + (e).dy * (y - (e).y) <= 0
        THEN (x - (e).x) * (x - (e).x) + (y - (e).y) * (y - (e).y)
    WHEN (e).dx * (x - (e).x - (e).dx) + (e).dy * (y - (e).y - (e).dy) >= 0
        THEN (x - (e).x - (e).dx) * (x - (e).x - (e).dx) + (y - (e).y - (e).dy) * (y - (e).y - (e).dy)
    ELSE round(exact_turn(e, x, y) * exact_turn(e, x, y), 400) / ((e).dx * (e).dx + (e).dy * (e).dy)
END;

-- Whether an edge of a starts inside a polygon of b, by the parity of the edges to its right.
CREATE FUNCTION exact_starts_inside(a exact_edge[], b exact_edge[]) RETURNS boolean LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM (SELECT DISTINCT x, y FROM unnest(a)) AS p, unnest(b) AS e
        WHERE e.face IS NOT NULL AND (e.y > p.y) <> (e.y + e.dy > p.y) AND exact_turn(e, p.x, p.y) * e.dy > 0
        GROUP BY p.x, p.y, e.face HAVING count(*) % 2 = 1);
END $$;

-- The true distance between two valid shapes, rounded to the nearest float. It is NULL where
-- that is within 100 bits of halfway between two floats, without being exactly halfway.
CREATE FUNCTION exact_distance(a exact_edge[], b exact_edge[]) RETURNS float8 LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    distance numeric;
    below float8;
    above float8;
BEGIN
    IF exact_starts_inside(a, b) OR exact_starts_inside(b, a) OR EXISTS (
        SELECT FROM unnest(a) AS e, unnest(b) AS f
        WHERE exact_turn(e, f.x, f.y) * exact_turn(e, f.x + f.dx, f.y + f.dy) < 0
          AND exact_turn(f, e.x, e.y) * exact_turn(f, e.x + e.dx, e.y + e.dy) < 0)
    THEN
        RETURN 0;
    END IF;
    SELECT sqrt(round(min(least(exact_square_distance(e, f.x, f.y), exact_square_distance(e, f.x + f.dx, f.y + f.dy),
                                exact_square_distance(f, e.x, e.y), exact_square_distance(f, e.x + e.dx, e.y + e.dy))),
                      400))
    INTO distance FROM unnest(a) AS e, unnest(b) AS f;
    below := distance * (1 - 1e-30);
    above := distance * (1 + 1e-30);
    RETURN CASE WHEN below = above OR 2 * distance = exact(below) + exact(above) THEN distance END;
END $$;

-- The float that lies the given number of floats further from zero.
CREATE FUNCTION ulps_away(value float8, ulps integer) RETURNS float8 LANGUAGE sql IMMUTABLE STRICT
RETURN ST_X(ST_GeomFromWKB('\x0000000001'::bytea
                           || int8send(('x' || encode(float8send(value), 'hex'))::bit(64)::bigint + ulps)
                           || float8send(0)));
