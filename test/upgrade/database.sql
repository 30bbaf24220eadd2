-- The database that the earlier release builds. This file may use only what release 0.1.0 has.

-- The nth pseudo-random integer below bound that belongs to a seed.
CREATE FUNCTION draw(seed int, n int, bound int) RETURNS int LANGUAGE sql IMMUTABLE
RETURN (hashint4extended(seed, n) & 2147483647) % bound;

CREATE FUNCTION spot(seed int, n int DEFAULT 0, width int DEFAULT 400) RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN ST_Point(draw(seed, 2 * n + 1, width) - width / 4, draw(seed, 2 * n + 2, width) - width / 4);

-- A valid geometry for each seed, on an integer grid that straddles the axes.
CREATE FUNCTION shape(seed int) RETURNS geometry LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    kind int := draw(seed, 0, 40);
    line geometry := ST_MakeLine(ARRAY[ST_Point(-1, -4), spot(seed, 1, 12), spot(seed, 2, 24)]);
BEGIN
    RETURN ST_Translate(CASE
        WHEN kind = 0 THEN NULL
        WHEN kind = 1 THEN 'POLYGON EMPTY'
        WHEN kind = 2 THEN 'POLYGON((0 0,70 0,70 60,0 60,0 0),(20 20,20 40,40 30,20 20))'
        WHEN kind = 3 THEN ST_MakeLine(ST_Point(0, 401), spot(seed, 1))
        WHEN kind < 6 THEN 'MULTIPOLYGON(((0 0,6 0,0 6,0 0)),((20 9,29 9,29 14,20 9)))'
        WHEN kind < 8 THEN ST_Collect(line, ST_Translate(line, 30, 5))
        WHEN kind < 10 THEN ST_Collect(spot(seed, 1, 12), spot(seed, 2, 60))
        WHEN kind < 16 THEN ST_Expand(ST_Point(0, 0), 1 + draw(seed, 7, 8))
        WHEN kind < 26 THEN 'POINT(0 0)'
        ELSE line
    END, ST_X(spot(seed)), ST_Y(spot(seed)));
END $$;

-- "places" is built, grown and vacuumed, so that its index has been through splits and merges.
CREATE TABLE places AS SELECT id, shape(id) AS geom FROM generate_series(1, 900) AS id;
CREATE INDEX places_pmr ON places USING pmr (geom) WITH (threshold = 4, fillfactor = 80);
INSERT INTO places SELECT id, shape(id) FROM generate_series(901, 1800) AS id;
INSERT INTO places SELECT id, 'POINT(5 5)' FROM generate_series(1801, 2400) AS id;
DELETE FROM places WHERE id % 3 = 0;
VACUUM places;

CREATE TABLE probes AS SELECT id, shape(-id) AS geom, draw(id, 9, 20)::float8 AS d FROM generate_series(1, 24) AS id;
INSERT INTO probes VALUES (25, 'POINT(5 5)', 0), (26, 'POLYGON((0 0,90 0,90 90,0 90,0 0))', 1);
INSERT INTO probes SELECT 100 + id, geom, 2 FROM places WHERE id < 12;
CREATE INDEX probes_pmr ON probes USING pmr (geom) WITH (threshold = 2);

-- Rows that the index stores in other ways, in two SRIDs.
CREATE TABLE oddities AS
SELECT id, ST_SetSRID(shape(id), 3857 * (id % 2)) AS geom FROM generate_series(1, 300) AS id
UNION ALL VALUES (302, 'CIRCULARSTRING(0 0,40 40,80 0)'::geometry), (304, 'LINESTRING(1e-300 0,90 90)'),
                 (306, 'GEOMETRYCOLLECTION(POINT EMPTY,POINT(7 7),POLYGON((30 30,60 30,30 60,30 30)))');
CREATE INDEX oddities_pmr ON oddities USING pmr (geom) WITH (threshold = 4);

-- ST_QuantizeCoordinates moves the vertices and keeps the old box. Each line ends up outside its
-- box; its first marker is inside the box, and its second is on the line.
CREATE TABLE stale AS
SELECT id, ST_QuantizeCoordinates(ST_Translate('LINESTRING(100.99 0,100.99 0.01,100.99 0.02)', id, 0), 0) AS geom
FROM generate_series(0, 19) AS id;
CREATE TABLE markers AS
SELECT id, ST_Point(101.02 + id, 0) AS geom FROM stale
UNION ALL SELECT 100 + id, ST_Point(ST_X(ST_StartPoint(geom)), 0) FROM stale;
CREATE INDEX stale_pmr ON stale USING pmr (geom) WITH (threshold = 4);
CREATE INDEX markers_pmr ON markers USING pmr (geom) WITH (threshold = 4);

CREATE TABLE plots (geom geometry, EXCLUDE USING pmr (geom WITH <&>));
INSERT INTO plots VALUES ('LINESTRING(0 0,8 8)');

CREATE TABLE buffers AS SELECT id, pmr_buffer(geom, d) AS buffer FROM probes;

CREATE TABLE streets AS
SELECT ST_MakeLine(ST_Point(i, 0), ST_Point(i, 30)) AS geom FROM generate_series(0, 30, 10) AS i
UNION ALL SELECT ST_MakeLine(ST_Point(0, i), ST_Point(30, i)) FROM generate_series(0, 30, 10) AS i;
CREATE INDEX streets_pmr ON streets USING pmr (geom);

ANALYZE;

-- A call of each function and operator. Being a view, it also keeps an update from dropping them.
CREATE VIEW calls (name, answer) AS
WITH given (line, point, area) AS (
    VALUES ('LINESTRING(0 0,8 0,8 8)'::geometry, 'POINT(2 3)'::geometry, 'POLYGON((4 -1,9 -1,9 4,4 4,4 -1))'::geometry))
SELECT call.* FROM given, LATERAL (VALUES
    ('pmr_mindist', (pmr_mindist(line, point), line <~> area, pmr_mindist(line, point, 3), pmr_mindist(line, point, 2))::text),
    ('pmr_intersects', (pmr_intersects(line, point), line <&> area)::text),
    ('pmr_dwithin', (pmr_dwithin(line, point, 3), pmr_dwithin(line, point, 2))::text),
    ('pmr_buffer', (pmr_buffer(point, 3), '3;POINT(2 3)'::text::pmr_buffer, pmr_buffer_send(pmr_buffer(point, 3)))::text),
    ('pmr_within_buffer', (pmr_within_buffer(line, pmr_buffer(point, 3)), line <&> pmr_buffer(point, 2))::text),
    ('pmr_buffer_reaches', (pmr_buffer_reaches(pmr_buffer(point, 3), line), pmr_buffer(point, 2) <&> line)::text),
    ('pmr_probe', (pmr_probe(point, 3, 2), '2;3;POINT(2 3)'::text::pmr_probe)::text),
    ('pmr_probe_matches', (pmr_probe_matches(line, pmr_probe(point, 3, 2)), line <&> pmr_probe(point, 3, 3))::text),
    ('pmr_probe_distance', (pmr_probe_distance(line, pmr_probe(point, 0, 5)), line <~> pmr_probe(area, 0, 5))::text),
    ('pmr_nearest_segment', pmr_nearest_segment(line, point)::text),
    ('pmr_segments_within', ARRAY(SELECT pmr_segments_within(line, point, 6))::text),
    ('pmr_incident', (pmr_incident(line, 'POINT(8 0)'), pmr_incident(line, 'POINT(4 0)'))::text),
    ('pmr_coincident', (pmr_coincident(line, 'LINESTRING(1 0,2 0)'), pmr_coincident(line, 'LINESTRING(1 0,2 1)'))::text),
    ('pmr_fragments', ARRAY(SELECT pmr_fragments(line, area))::text),
    ('pmr_enclosing_polygon', ST_AsText(ST_Normalize(pmr_enclosing_polygon('streets', point, prune => true, geom_column => 'geom')))),
    ('pmr_incident_polygons', ARRAY(SELECT ST_AsText(ST_Normalize(pmr_incident_polygons('streets', 'POINT(10 10)'))) ORDER BY 1)::text),
    ('pmr_stats', (SELECT (format_version, threshold, rows, q_edges, blocks, empty_blocks, depth, max_q_edges, pages)::text
                   FROM pmr_stats('probes_pmr'))),
    ('pmr_blocks', ARRAY(SELECT (box2d(block), depth, q_edges)::text FROM pmr_blocks('probes_pmr') ORDER BY 1)::text),
    ('pmr_check', pmr_check('probes_pmr', heap => true)::text),
    ('pmr_reset_counters', pmr_reset_counters()::text),
    ('pmr_counters', (SELECT num_nonnulls(blocks_visited, segment_tests, duplicates_skipped, box_rejects, zero_object_hits,
                                          one_object_hits, mindist_calls)::text FROM pmr_counters()))
) AS call;

CREATE TABLE old_answers AS TABLE calls;
