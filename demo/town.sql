-- A generated town, in metres: town_streets, town_rivers, town_houses and town_parks.
-- It is the same every time. :size is the number of street blocks each way.

SELECT setseed(0.42) \gset

-- Bends a regular plan, so that no street is straight.
CREATE FUNCTION pg_temp.bend(x float8, y float8) RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN ST_Point(500000 + x + 55 * sin(y / 310) + 9 * sin(y / 47 + x / 200),
                4500000 + y + 45 * sin(x / 270 + 1) + 9 * cos(x / 53 + y / 170), 32618);

CREATE TABLE town_rivers AS
SELECT river AS id, 'river' AS kind, 'River ' || river AS name,
       ST_MakeLine(pg_temp.bend(t, :size * 120.0 * river / (:size / 12 + 2)
                                   + 260 * sin(t / 420.0 + river) + 60 * sin(t / 95.0)) ORDER BY t) AS geom
FROM generate_series(1, :size / 12 + 1) AS river, generate_series(0, :size * 120, 4) AS t
GROUP BY river;

CREATE TABLE town_parks AS
SELECT id, 'park' AS kind, 'Park ' || id AS name, ST_MakePolygon(ST_AddPoint(shore, ST_StartPoint(shore))) AS geom
FROM (SELECT id, ST_MakeLine(pg_temp.bend(x + r * (1 + 0.25 * sind(5 * a)) * cosd(a),
                                          y + r * (1 + 0.25 * sind(5 * a)) * sind(a)) ORDER BY a) AS shore
      FROM (SELECT id, :size * 120 * random() AS x, :size * 120 * random() AS y, 70 + 130 * random() AS r
            FROM generate_series(1, :size * :size / 60 + 1) AS id) AS park,
           generate_series(0, 359) AS a
      GROUP BY id) AS parks;

-- A street runs for four blocks, and one in seven is missing.
CREATE TABLE town_streets AS
SELECT row_number() OVER ()::int AS id, CASE WHEN line % 8 = 0 THEN 'avenue' ELSE 'street' END AS kind,
       format('%s %s', CASE WHEN northward THEN 'North' ELSE 'East' END, line) AS name,
       (SELECT ST_MakeLine(CASE WHEN northward THEN pg_temp.bend(line * 120, t) ELSE pg_temp.bend(t, line * 120) END ORDER BY t)
        FROM generate_series(start * 120, least(start + 4, :size) * 120, 12) AS t) AS geom
FROM unnest('{f, t}'::boolean[]) AS northward, generate_series(0, :size) AS line, generate_series(0, :size - 1, 4) AS start
WHERE line % 8 = 0 OR hashint4(line * 1009 + start * 2 + northward::int) % 7 <> 0;

CREATE TABLE town_houses AS
SELECT row_number() OVER ()::int AS id, 'house' AS kind, NULL::text AS name, geom
FROM (SELECT ST_Rotate(ST_Expand(spot, 4 + 4 * random(), 4 + 3 * random()), random(), spot) AS geom
      FROM generate_series(0, :size - 1) AS i, generate_series(0, :size - 1) AS j, generate_series(0, 8) AS plot,
           pg_temp.bend(i * 120 + 24 + 36 * (plot % 3), j * 120 + 24 + 36 * (plot / 3)) AS spot
      WHERE plot <> 4 AND random() < 0.9 - 0.8 * sqrt(((i - :size / 2.0) ^ 2 + (j - :size / 2.0) ^ 2) * 2) / :size) AS house
WHERE NOT ST_Intersects(geom, (SELECT ST_Union(geom) FROM (SELECT ST_Buffer(ST_Simplify(geom, 3), 25) FROM town_rivers
                                                           UNION ALL SELECT ST_Simplify(geom, 3) FROM town_parks) AS open (geom)));

ANALYZE town_streets, town_rivers, town_houses, town_parks;
