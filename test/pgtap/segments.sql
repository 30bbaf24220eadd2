-- The functions on segments, against PostGIS's own and against cases worked out by hand.
\ir ../lib/setup.sql

SELECT seed(8);
CREATE TABLE things AS
SELECT id, geom FROM random_shapes(150, '{segment, line, long line, multiline, polygon, holed, multipolygon, triangle, tin, nested}',
                                   extent => 10);
CREATE INDEX things_pmr ON things USING pmr (geom) WITH (threshold = 4);
CREATE TABLE probes AS SELECT * FROM random_shapes(24, '{point, point, point, multipoint, line, holed}', extent => 10);
ANALYZE things, probes;

CREATE TABLE pieces AS
SELECT id, number, path, piece.geom FROM things, ST_DumpSegments(geom) WITH ORDINALITY AS piece (path, geom, number);
CREATE TABLE ranked AS
SELECT s.*, p.id AS probe, s.geom <~> p.geom AS distance FROM pieces s, probes p;

SELECT finds_none($$
    SELECT want.id, want.probe
    FROM (SELECT DISTINCT ON (id, probe) * FROM ranked ORDER BY id, probe, distance, number) AS want
    JOIN things t USING (id) JOIN probes p ON p.id = want.probe, pmr_nearest_segment(t.geom, p.geom) AS have
    WHERE (have.segment, have.path, ST_AsEWKB(have.geom), have.distance)
          IS DISTINCT FROM (want.number::int, want.path, ST_AsEWKB(want.geom), want.distance)
$$, 'the nearest segment is ST_DumpSegments''s, and the lowest wins a tie');

CREATE TABLE near AS
SELECT t.id, p.id AS probe, p.kind, t.geom AS whole, p.geom AS query, s.*
FROM things t, probes p, pmr_segments_within(t.geom, p.geom, 3) WITH ORDINALITY AS s;
SELECT is(difference(ARRAY(SELECT (id, probe, segment, ordinality)::text FROM near),
                     ARRAY(SELECT (id, probe, number, row_number() OVER (PARTITION BY id, probe ORDER BY distance, number))::text
                           FROM ranked WHERE distance <= 3)), NULL, 'the segments within a distance come nearest first');
SELECT cmp_ok(count(*), '>', 5000::bigint, 'and there are many') FROM near;

SELECT finds_none(format('SELECT id, probe, segment FROM near WHERE %s AND (%s) IS NOT TRUE', scope, claim), description)
FROM (VALUES
    ($$kind = 'point'$$, 'ST_Distance(point, ST_ClosestPoint(geom, query)) < 1e-12', 'the point is ST_ClosestPoint'),
    ('true', 'abs((point <~> query) - distance) < 1e-12 AND point <~> geom < 1e-12', 'any query''s point is a closest one'),
    ('true', 'ST_Zmflag(point) = ST_Zmflag(whole)', 'the point keeps Z and M'),
    ('true', 'coalesce(abs(azimuth - ST_Azimuth(ST_StartPoint(geom), ST_EndPoint(geom))) < 1e-12, azimuth IS NULL AND ST_Length(geom) = 0)',
     'the azimuth is ST_Azimuth'),
    ($$ST_GeometryType(whole) = 'ST_LineString' AND ST_Length(whole) > 0$$,
     'ST_Distance(ST_LineInterpolatePoint(ST_Force2D(whole), fraction), point) < 1e-9', 'the fraction leads back to the point'),
    ($$ST_GeometryType(whole) = 'ST_LineString' AND ST_IsSimple(whole) AND NOT ST_IsClosed(whole)$$,
     'abs(fraction - ST_LineLocatePoint(whole, point)) < 1e-9', 'the fraction is ST_LineLocatePoint'),
    ('distance = 0', $$side = 'on'$$, 'what touches is on the line')) AS v (scope, claim, description);

-- Going anticlockwise round a polygon, its inside is on the left, at corners too.
SELECT finds_none($$
    SELECT t.id, ST_AsText(p) FROM things t, ST_ForcePolygonCCW(t.geom) AS polygon,
         generate_series(-12, 12) AS x, generate_series(-12, 12) AS y, ST_MakePoint(x, y) AS p,
         pmr_nearest_segment(polygon, p) AS s
    WHERE ST_GeometryType(t.geom) = 'ST_Polygon' AND ST_NRings(t.geom) = 1
      AND side <> CASE WHEN ST_Contains(polygon, p) THEN 'left' WHEN ST_Intersects(polygon, p) THEN 'on' ELSE 'right' END
$$, 'the side agrees with point in polygon');

SELECT is((SELECT (segment, ST_AsText(point), fraction, side)::text FROM pmr_nearest_segment(line::geometry, query::geometry)),
          want, description)
FROM (VALUES
    ('LINESTRING(0 0,10 0)', 'POINT(12 -1)', '(1,"POINT(10 0)",1,right)', 'beyond the end'),
    ('LINESTRING(0 0,10 0)', 'POINT(-2 1)', '(1,"POINT(0 0)",0,left)', 'before the start'),
    ('LINESTRING(0 0,10 0,2 6)', 'POINT(12 1)', '(1,"POINT(10 0)",0.5,right)', 'outside a sharp bend, though left of the segment'),
    ('LINESTRING(0 0,0 0,4 0)', 'POINT(-1 -1)', '(1,"POINT(0 0)",0,right)', 'a repeated vertex takes the line''s direction'),
    ('LINESTRING(4 4,4 4)', 'POINT(0 0)', '(1,"POINT(4 4)",0,)', 'a line of no length has no sides'),
    ('LINESTRING ZM(0 0 10 0,8 0 50 4)', 'POINT(2 3)', '(1,"POINT ZM (2 0 20 1)",0.25,left)', 'Z and M are interpolated'),
    ('GEOMETRYCOLLECTION(POINT(0 1),LINESTRING(0 5,4 5))', 'POINT(1 0)', '(1,"POINT(1 5)",0.25,right)', 'points are skipped'),
    ('LINESTRING(0 0,8 0)', 'POLYGON((2 -1,6 -1,6 1,2 1,2 -1))', '(1,"POINT(2 0)",0.25,on)', 'the first point inside a polygon'),
    ('MULTIPOINT(1 1)', 'POINT(0 0)', '(,,,)', 'no segments give NULL'),
    ('LINESTRING(0 0,1 1)', 'POINT EMPTY', '(,,,)', 'an empty query gives NULL')) AS v (line, query, want, description);

SELECT is((SELECT string_agg(path::text, ' ') FROM pmr_segments_within('MULTILINESTRING((0 0,99 0),(99 5,0 5))', 'POINT(50 2)', 9)
           WHERE abs(degrees(azimuth) - 270) < 30), '{2,1}', 'a heading chooses the farther of two one-way lines');
SELECT is(azimuth, 0::float8, 'a heading within rounding of north is 0, and never a full turn')
FROM pmr_nearest_segment('LINESTRING(0 0,-1e-20 1)', 'POINT(1 1)');

SELECT throws_ok(format(call, argument), state, NULL, format(call, argument))
FROM unnest(ARRAY[$$SELECT pmr_nearest_segment(%L, 'POINT(0 0)')$$, $$SELECT pmr_segments_within('LINESTRING(0 0,1 1)', %L, 1)$$,
                  $$SELECT pmr_fragments(%L, 'POINT(0 0)')$$, $$SELECT pmr_incident(%L, 'POINT(0 0)')$$,
                  $$SELECT pmr_coincident('LINESTRING(0 0,1 1)', %L)$$]) AS call,
     (VALUES ('CIRCULARSTRING(0 0,1 1,2 0)', '0A000'), ('LINESTRING(0 0,1e300 0)', '22003'), ('SRID=4326;POINT(0 0)', '22023'))
     AS v (argument, state);
SELECT throws_ok($$SELECT pmr_segments_within('LINESTRING(0 0,1 1)', 'POINT(0 0)', -1)$$, '22023', NULL, 'a negative distance');
SELECT throws_ok($$SELECT pmr_incident('LINESTRING(0 0,1 1)', 'LINESTRING(0 0,1 1)')$$, '22023', NULL, 'incidence with a line');

SELECT agrees(probing('things', 'pmr_incident(r.geom, ST_Points(p.geom))'), 'things_pmr', 'pmr_incident', method,
              oracle => 'SELECT DISTINCT p.id, s.id FROM probes p, pieces s WHERE ST_Intersects(ST_Points(s.geom), ST_Points(p.geom))')
FROM unnest('{index, bitmap}'::text[]) AS method;
SELECT agrees(probing('things', 'pmr_coincident(r.geom, p.geom)'), 'things_pmr', 'pmr_coincident', method,
              oracle => $$SELECT DISTINCT p.id, s.id FROM probes p, ST_DumpSegments(p.geom) AS t, pieces s
                          WHERE s.geom && t.geom AND ST_Length(s.geom) * ST_Length(t.geom) > 0 AND ST_Relate(s.geom, t.geom, '1********')$$)
FROM unnest('{index, bitmap}'::text[]) AS method;

CREATE TABLE regions AS SELECT * FROM random_shapes(12, '{rectangle, polygon, holed, multipolygon}', extent => 8);
CREATE TABLE fragments AS SELECT t.id, r.id AS region, f.* FROM things t, regions r, pmr_fragments(t.geom, r.geom) AS f;
SELECT cmp_ok(count(*) FILTER (WHERE from_fraction > 0), '>', 500::bigint, 'many segments are cut') FROM fragments;
SELECT finds_none($$
    SELECT s.id, s.number, r.id
    FROM pieces s CROSS JOIN regions r
    LEFT JOIN (SELECT id, region, segment, sum(to_fraction - from_fraction) AS share FROM fragments GROUP BY 1, 2, 3) AS f
           ON (f.id, f.region, f.segment) = (s.id, r.id, s.number)
    WHERE ST_Length(s.geom) > 0 AND abs(coalesce(share, 0) * ST_Length(s.geom) - ST_Length(ST_Intersection(s.geom, r.geom))) > 1e-9
$$, 'each segment has as much inside as ST_Intersection finds');
SELECT finds_none($$
    SELECT f.id, f.segment FROM fragments f JOIN pieces s ON (s.id, s.number) = (f.id, f.segment) JOIN regions r ON r.id = region
    WHERE f.path <> s.path OR ST_HausdorffDistance(f.geom, ST_LineSubstring(s.geom, from_fraction, to_fraction)) > 1e-9
       OR ST_Distance(ST_Centroid(f.geom), r.geom) > 1e-9
$$, 'a fragment lies in the region, at those fractions of its whole segment');
SELECT is((SELECT string_agg((segment, from_fraction, to_fraction)::text, ' ')
           FROM pmr_fragments('LINESTRING(-2 4,14 4,8 8,8 0)', 'POLYGON((0 0,8 0,8 8,0 8,0 0),(2 2,6 2,6 6,2 6,2 2))')),
          '(1,0.125,0.25) (1,0.5,0.625) (3,0,1)', 'a hole parts a segment, a touch is no stretch, and the boundary is inside');

\ir ../lib/finish.sql
