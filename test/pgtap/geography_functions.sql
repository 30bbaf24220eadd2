-- MinDist and the nearest segment on the sphere, against PostGIS and against values that follow from the geometry.
\ir ../lib/setup.sql
\ir ../lib/geography.sql

SELECT seed(21);
CREATE TABLE shapes AS
SELECT place, s.* FROM places, random_geographies(24, place, extent => 8) AS s
UNION ALL SELECT place, s.* FROM places, random_geographies(1, place, '{long line}', 4, 6) AS s
UNION ALL SELECT 'anywhere', * FROM random_global_shapes(36);
CREATE TABLE pairs AS
SELECT a.geom AS a, b.geom AS b, a.geom <-> b.geom AS postgis, pmr_sphere_mindist(a.geom, b.geom) AS ours
FROM shapes a JOIN shapes b ON a.place = b.place AND a.id <= b.id;

-- Within 100 m of a pole, PostGIS's own latitudes are out by up to a millimetre.
SELECT finds_none('SELECT postgis, ours FROM pairs WHERE NOT abs(postgis - ours) < 0.001 AND postgis_agrees(a, b)', 'MinDist is <->');
SELECT pmr_reset_counters();
SELECT finds_none($$
    SELECT ours, share FROM pairs, unnest('{0.5, 0.999999, 1, 1.000001, 1.5, 4}'::float8[]) AS share
    WHERE pmr_sphere_dwithin(a, b, ours * share) <> (ours <= ours * share)
       OR pmr_sphere_mindist(a, b, ours * share) IS DISTINCT FROM CASE WHEN ours <= ours * share THEN ours END
$$, 'a limit agrees with it, the bound included');
SELECT ok(least(box_rejects, zero_object_hits, one_object_hits, mindist_calls) > 100, 'and every filter had a part') FROM pmr_counters();

\set degree 111195.0797346
SELECT ok(abs(pmr_sphere_mindist(a::geography, b::geography) - degrees * :degree) < 1e-4, description)
FROM (VALUES ('POINT(180 0)', 'POINT(-179 0)', 1, 'over the date line'),
             ('POINT(0 0)', 'POINT(180 0)', 180, 'antipodes'),
             ('POINT(10 90)', 'LINESTRING(0 0,90 0)', 90, 'a pole is equally far from all of the equator'),
             ('LINESTRING(-9 0,9 0)', 'LINESTRING(180 -9,180 9)', acosd(cosd(171) * cosd(9)), 'arcs whose circles cross on the far side'),
             ('POLYGON((0 80,120 80,-120 80,0 80))', 'POINT(0 90)', 0, 'inside')) AS cases (a, b, degrees, description);
SELECT finds_none($$
    SELECT lon, d FROM generate_series(179, 180, 0.01) AS lon, CAST(ST_Point(lon, 0) AS geography) AS far,
                       pmr_sphere_mindist('POINT(0 0)', far) AS d
    WHERE pmr_sphere_mindist('POINT(0 0)', far, d) IS NULL OR NOT pmr_sphere_dwithin('POINT(0 0)', far, d)
$$, 'the bound is included near the antipode too, where a chord hardly grows');
SELECT finds_none($$
    SELECT lon, lat FROM generate_series(5, 175, 10) AS lon, generate_series(-55, 55, 10) AS lat,
         pmr_sphere_mindist(ST_MakeLine(ST_Point(lon, lat), ST_Point(lon - 179, 1 - lat))::geography,
                            ST_MakeLine(ST_Point(lon - 180, -lat), ST_Point(lon + 1, lat - 1))::geography) AS d
    WHERE NOT abs(d - pmr_sphere_mindist(ST_Point(lon, lat)::geography, ST_Point(lon + 1, lat - 1)::geography)) < 0.001
$$, 'long arcs on opposite halves of one great circle do not cross');
SELECT is(pmr_sphere_mindist('POINT EMPTY', 'POINT(0 0)'), NULL, 'an empty geography has no distance');
SELECT throws_like($$SELECT pmr_sphere_mindist(ST_SetSRID('POINT(0 0)'::geography, 0), ST_SetSRID('POINT(1 0)'::geography, 0))$$,
                   '%SRID%', 'SRID 0 has no spheroid, as in PostGIS');
SELECT is(pmr_mindist('POINT(0 0)', 'POINT(3 4)'), 5::float8, 'untyped literals still mean geometry');
SELECT throws_ok('SELECT ' || call, '22023', NULL, call)
FROM unnest(ARRAY['pmr_sphere_mindist(''POINT(0 0)'', ''SRID=4269;POINT(0 0)'')', 'pmr_sphere_dwithin(''POINT(0 0)'', ''POINT(0 0)'', -1)',
                  'pmr_sphere_nearest_segment(''LINESTRING(0 0,1 1)'', ''LINESTRING(0 0,1 1)'')',
                  'pmr_sphere_nearest_segment(''LINESTRING(0 0,179.999 0)'', ''POINT(1 1)'')']) AS call;

SELECT is(format('%s %s %s %s %s %s %s', segment, path, ST_AsText(geog), round((distance / :degree)::numeric, 6), ST_AsText(point::geometry, 6),
                 round(fraction::numeric, 6), round(degrees(azimuth)::numeric, 6)), want, description)
FROM (VALUES ('LINESTRING(170 0,-170 0,-170 20)', 'POINT(175 2)',
              '1 {1} LINESTRING(170 0,-170 0) 2.000000 POINT(175 0) 0.125000 90.000000', 'eastward over the date line'),
             ('LINESTRING(0 0,10 0,10 10)', 'POINT(13 0)', '1 {1} LINESTRING(0 0,10 0) 3.000000 POINT(10 0) 0.500000 90.000000', 'the first wins a tie'),
             ('MULTILINESTRING Z((9 9 0,9 8 0),(0 20 0,0 -20 8))', 'POINT(-1 0)',
              '2 {2,1} LINESTRING Z (0 20 0,0 -20 8) 1.000000 POINT Z (0 0 4) 0.500000 180.000000', 'Z is interpolated'),
             ('LINESTRING(0 80,180 80)', 'POINT(180 85)',
              '1 {1} LINESTRING(0 80,180 80) 0.000000 POINT(180 85) 0.750000 180.000000', 'the heading is that at the point'),
             ('LINESTRING(5 5,5 5)', 'POINT(5 6)', '1 {1} LINESTRING(5 5,5 5) 1.000000 POINT(5 5) 0.000000 ', 'no length, no heading'))
         AS cases (line, query, want, description),
     pmr_sphere_nearest_segment(line::geography, query::geography);
SELECT is(pmr_sphere_nearest_segment('MULTIPOINT(0 0,1 1)', 'POINT(0 0)')::text, NULL, 'points have no segments');

CREATE TABLE snaps AS
SELECT a.geom AS line, b.geom AS query, s.*
FROM shapes a JOIN shapes b ON a.place = b.place AND b.kind = 'point', pmr_sphere_nearest_segment(a.geom, b.geom) AS s
WHERE a.kind !~ 'point|graticule|antipodal';
SELECT cmp_ok(count(*), '>', 500::bigint, 'there are random snaps to check') FROM snaps;
SELECT finds_none($$
    SELECT segment, distance FROM snaps,
         LATERAL (SELECT min(geom::geography <-> query) AS least, min(path) FILTER (WHERE number = segment) AS its_path,
                         bool_or(number = segment AND ST_OrderingEquals(geom, geog::geometry)) AS is_that_one
                  FROM ST_DumpSegments(line::geometry) WITH ORDINALITY AS d (path, geom, number)) AS dump
    WHERE (is_that_one AND its_path = path AND abs(distance - least) < 0.001 AND abs((point <-> query) - distance) < 0.001
           AND point <-> geog < 0.001) IS NOT TRUE
$$, 'the segment is the nearest of ST_DumpSegments, and the point is on it');

\ir ../lib/finish.sql
