-- Adds to database.sql the kinds of index that release 0.1.0 does not have.

CREATE TABLE fleets AS
SELECT id, id % 7 AS fleet, 'depot ' || chr(224 + id % 3) AS depot, spot(id) AS geom FROM generate_series(1, 3000) AS id;
CREATE INDEX fleets_pmr ON fleets USING pmr (fleet, depot, geom) WITH (threshold = 4);

CREATE TABLE voyages AS
SELECT id, ST_Translate(ST_Scale(ST_MakeLine(spot(id), ST_Translate(spot(id), 9, 5)), 0.8, 0.3), -80, -30)::geography AS geog
FROM generate_series(1, 900) AS id;
CREATE INDEX voyages_pmr ON voyages USING pmr (geog) WITH (threshold = 4);
