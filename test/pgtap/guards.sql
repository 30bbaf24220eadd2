-- A condition that keeps a row away from one of PostGIS's functions does so in every kind of plan.
\ir ../lib/setup.sql

-- Plot i is a square of side 5 at x = 10 i. The trail i runs through it, and touches no other.
CREATE TABLE plots (id int, usable boolean, geom geometry) WITH (fillfactor = 10);
INSERT INTO plots VALUES
    (-1, false, 'MULTIPOLYGON(((100 0,104 0,104 4,100 4,100 0)),((102 2,106 2,106 6,102 6,102 2)))'),
    (-2, false, 'POLYHEDRALSURFACE(((200 0,200 5,205 5,205 0,200 0)))'),
    (-3, false, 'SRID=4326;POLYGON((300 0,305 0,305 5,300 0))'),
    (-4, false, 'POINT EMPTY'), (-5, false, NULL), (-6, false, ST_MakePoint('NaN', 1));
INSERT INTO plots SELECT i, true, ST_MakeEnvelope(10 * i, 0, 10 * i + 5, 5) FROM generate_series(1, 400) AS i;
CREATE TABLE trails AS
SELECT i AS id, ST_MakeLine(ST_Point(10 * i - 1, 3), ST_Point(10 * i + 3, 3.5)) AS geom FROM generate_series(1, 400) AS i;
CREATE INDEX plots_pmr ON plots USING pmr (geom);
CREATE INDEX trails_pmr ON trails USING pmr (geom);
ANALYZE plots, trails;

CREATE TABLE guards (kind text, trail int, guard text, condition text);
INSERT INTO guards VALUES
    ('a flag, against a polyhedral surface', 20, 'usable', 'ST_Intersects(r.geom, %s)'),
    ('a flag, against another SRID', 30, 'usable', 'ST_DWithin(r.geom, %s, 1)'),
    ('the type', 20, $$GeometryType(r.geom) = 'POLYGON'$$, 'ST_Crosses(%s, r.geom)'),
    ('the SRID', 30, 'ST_SRID(r.geom) = 0 AND r.id > -4', 'ST_Distance(r.geom, %s) < 1'),
    ('the SRID, under pmr''s operator', 30, 'r.id > -3 AND ST_SRID(r.geom) = 0', 'r.geom <&> %s');

CREATE VIEW cases AS
SELECT kind, trail, guard, format(condition, format('%L::geometry', trails.geom)) AS search, format(condition, 't.geom') AS pairing
FROM guards JOIN trails ON trails.id = trail;

SELECT matches(outcome_of('SELECT id FROM plots r WHERE ' || search, 'index'), '^ERROR', 'without its guard, an error: ' || kind)
FROM cases;

SELECT yields(format('SELECT id FROM plots r WHERE %s AND %s', guard, search), ARRAY[format('(%s)', trail)], 'plots_pmr',
              'a search guarded by ' || kind, method)
FROM cases, unnest('{index, bitmap}'::text[]) AS method;
SELECT yields(format($$SELECT id FROM plots r WHERE %s AND %s ORDER BY geom <-> 'POINT(0 0)' LIMIT 3$$, guard, search),
              ARRAY[format('(%s)', trail)], 'plots_pmr', 'a nearest scan guarded by ' || kind)
FROM cases;
SELECT yields(format('SELECT r.id FROM trails t JOIN plots r ON %s WHERE %s AND t.id = %s', pairing, guard, trail),
              ARRAY[format('(%s)', trail)], 'plots_pmr', 'a join guarded by ' || kind, method)
FROM cases, unnest('{index, bitmap, tree, probe}'::text[]) AS method;
SELECT yields(format('SELECT r.id FROM trails t LEFT JOIN plots r ON %s AND %s WHERE t.id = %s', guard, pairing, trail),
              ARRAY[format('(%s)', trail)], 'plots_pmr', 'a left join guarded by ' || kind, 'probe')
FROM cases;

-- The guard may be a condition of the join.
SELECT yields('SELECT count(*) FROM trails t JOIN plots r ON r.id = t.id + 0 * r.id AND ST_Intersects(r.geom, t.geom)', '{(400)}',
              'plots_pmr', 'a guard on the pair', method)
FROM unnest('{index, tree, probe}'::text[]) AS method;

-- GEOS refuses overlapping members before version 3.13, and answers for them since.
SELECT yields($$SELECT id FROM plots WHERE id > -2 AND ST_IsValid(geom, 0) AND ST_Intersects(geom, 'LINESTRING(102.5 3,103 3.5)')$$,
              '{(10)}', 'plots_pmr', 'a search guarded by validity', method)
FROM unnest('{index, bitmap}'::text[]) AS method;

-- An OR is rechecked as a whole, for a page at a time, if the index's verdict on a row there is maybe.
SELECT yields(format($$SELECT id FROM plots WHERE usable AND (ST_Intersects(geom, 'LINESTRING(199 3,203 3)') OR %s)$$, other),
              '{(20), (1)}', 'plots_pmr', 'a guarded OR with ' || other, 'bitmap')
FROM unnest(ARRAY['geom && ST_MakeEnvelope(9, -1, 16, 6)', 'geom @ ST_MakeEnvelope(9, -1, 16, 6)', 'geom << ST_Point(16, 0)',
                  'ST_DWithin(geom, ST_Point(12, 2), 1)']) AS other;

-- With no guard, a row raises an error only if GiST would have come to it.
SELECT yields('SELECT id FROM plots WHERE ' || condition, '{(7)}', 'plots_pmr', 'far from the odd rows: ' || condition, method)
FROM unnest(ARRAY['ST_Intersects(geom, ST_Point(72, 2))', 'ST_DWithin(geom, ST_Point(72, 6), 2)', 'ST_Contains(geom, ST_Point(72, 2))',
                  'ST_Within(geom, ST_MakeEnvelope(69, -1, 76, 6))', $$ST_3DIntersects(geom, 'LINESTRING(69 2,72 2)')$$]) AS condition,
     unnest('{index, bitmap}'::text[]) AS method;
SELECT yields($$SELECT id FROM plots WHERE id <> -6 ORDER BY geom <-> 'POINT(0 0)' LIMIT 3$$, '{(1), (2), (3)}', 'plots_pmr',
              'a nearest scan that stops short of another SRID', ordered => true);
SELECT matches(outcome_of($$SELECT id FROM plots ORDER BY geom <-> 'POINT(299 0)' LIMIT 3$$, 'index'), '^ERROR.*mixed SRID',
               'and one that comes to it');

\ir ../lib/finish.sql
