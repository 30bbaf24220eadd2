-- The queries of everyday work, and for each the ratio that pmr is meant to reach.

CREATE OR REPLACE VIEW everyday_work (place, part, name, goal, query) AS
WITH form (lookup, pairs, checksum, self, nearest, box) AS (VALUES (
    'SELECT sum((SELECT min(a.id) FROM %s a WHERE %s)) FROM %s p',
    'SELECT count(*) FROM %s a JOIN %s b ON %s',
    'SELECT count(*), sum(a.id # b.id) FROM %s a %s %s b ON %s',
    'SELECT count(*) FROM %1$s a JOIN %1$s b ON a.id < b.id AND %2$s(a.geom, b.geom)',
    'SELECT round(sum(n.distance)::numeric, 2) FROM %s p CROSS JOIN LATERAL '
        '(SELECT a.geom <-> p.geom AS distance FROM %2$s a %5$s ORDER BY distance LIMIT %3$s) n WHERE %4$s',
    'SELECT count(*), sum(id) FROM %1$s WHERE geom && (%3$s ST_MakeEnvelope(''-%2$s'', ''-%2$s'', %2$L, %2$L, ST_SRID(square(1))))'))
SELECT row_number() OVER (), work.*
FROM form, LATERAL (VALUES
    ('contains', 'which island, ST_Contains', 500, format(lookup, 'islands', 'ST_Contains(a.geom, p.geom)', 'raw_towns')),
    ('contains', 'which island, with a filter', 500,
     format(lookup, 'islands', 'a.id % 7 <> 3 AND ST_Intersects(a.geom, p.geom)', 'raw_towns')),
    ('contains', 'which zone, ST_Covers', 10, format(lookup, 'zones', 'ST_Covers(a.geom, p.geom)', 'raw_fixes')),
    ('contains', 'roads within land', 15, format(pairs, 'roads', 'land', 'ST_Within(a.geom, b.geom)')),
    ('contains', 'zones within buildings', 1, format(pairs, 'zones', 'buildings', 'ST_Within(a.geom, b.geom)')),
    ('contains', 'roads cross streams', 5, format(pairs, 'roads', 'streams', 'ST_Crosses(a.geom, b.geom)')),
    ('contains', 'terraces touch', 2, format(self, 'terraces', 'ST_Touches')),

    ('points', 'zones contain fixes', 6, format(checksum, 'zones', 'JOIN', 'fixes', 'ST_Contains(a.geom, b.geom)')),
    ('points', 'zones intersect fixes', 6, format(checksum, 'zones', 'JOIN', 'fixes', 'ST_Intersects(a.geom, b.geom)')),
    ('points', 'zones left join fixes', 5, format(checksum, 'zones', 'LEFT JOIN', 'fixes', 'ST_Within(b.geom, a.geom)')),
    ('points', 'land intersects fixes', 5, format(checksum, 'land', 'JOIN', 'fixes', 'ST_Intersects(a.geom, b.geom)')),
    ('points', 'islands intersect towns', 6, format(checksum, 'islands', 'JOIN', 'towns', 'ST_Intersects(a.geom, b.geom)')),
    ('points', 'fixes near buildings', 4, format(pairs, 'fixes', 'buildings', 'ST_DWithin(a.geom, b.geom, 20)')),

    ('joins', 'terraces intersect', 5, format(self, 'terraces', 'ST_Intersects')),
    ('joins', 'land intersects land', 3, format(self, 'land', 'ST_Intersects')),
    ('joins', 'roads intersect streams', 5, format(pairs, 'roads', 'streams', 'ST_Intersects(a.geom, b.geom)')),
    ('joins', 'fixes near one fix', 0.9, format(pairs, 'fixes', 'fixes', 'ST_DWithin(a.geom, b.geom, 300) WHERE a.id::text = ''77''')),
    ('joins', 'first ten pairs', 1,
     'SELECT count(*) FROM (SELECT FROM zones a JOIN fixes b ON ST_Contains(a.geom, b.geom) LIMIT 10) AS pairs'),

    ('scans', 'hundred nearest fixes', 3, format(nearest, 'raw_fixes', 'fixes', 100, 'p.id <= 1000', '')),
    ('scans', 'road nearest a building', 8, format(nearest, 'buildings', 'roads', 1, 'true', '')),
    ('scans', 'nearest of too few', 0.9,
     'SELECT sum(n.id) FROM (SELECT a.id FROM roads a WHERE a.id % 2000 = 1 '
         'ORDER BY ST_Distance(a.geom, ST_Centroid(square(1))) LIMIT 10) n'),
    ('scans', 'fixes && 5 km', 1, 'SELECT count(*), sum(a.fleet) FROM fixes a WHERE a.geom && square(5000)'),
    ('scans', 'fixes intersect 5 km', 2, 'SELECT count(*), sum(a.fleet) FROM fixes a WHERE ST_Intersects(a.geom, square(5000))'),
    ('scans', 'roads intersect 10 km', 1.5, 'SELECT count(*), sum(a.id) FROM roads a WHERE ST_Intersects(a.geom, square(10000))'),

    ('keys', 'five nearest of a fleet', 3, format(nearest, 'raw_fixes', 'keyed_fixes', 5, 'true', 'WHERE a.fleet = p.fleet')),
    ('keys', 'a fleet within 500 m', 2, format(pairs, 'raw_fixes', 'keyed_fixes', 'a.fleet = b.fleet AND ST_DWithin(a.geom, b.geom, 500)')),
    ('keys', 'five nearest of any fleet', 0.8, format(nearest, 'raw_fixes', 'keyed_fixes', 5, 'p.id <= 20', '')),
    ('keys', 'a whole fleet', 0.8, 'SELECT count(*), sum(a.id) FROM generate_series(1, 100) AS n, LATERAL (SELECT id FROM keyed_fixes WHERE fleet = n OFFSET 0) a'),

    ('geography', 'nearest road', 60, format(nearest, 'raw_geo_fixes', 'geo_roads', 1, 'true', '')),
    ('geography', 'roads within 50 m', 40, format(checksum, 'raw_geo_fixes', 'JOIN', 'geo_roads', 'ST_DWithin(b.geom, a.geom, 50)')),
    ('geography', 'nearest coast', 300, format(nearest, 'raw_geo_towns', 'geo_coast', 1, 'p.id <= 300', '')),
    ('geography', 'ten nearest towns', 15, format(nearest, 'raw_geo_towns', 'geo_towns', 10, 'true', '')),
    ('geography', 'towns within 20 km', 6, format(checksum, 'raw_geo_towns', 'JOIN', 'geo_towns', 'ST_DWithin(b.geom, a.geom, 20000)')),
    ('geography', 'which island', 10, format(lookup, 'geo_islands', 'ST_Intersects(a.geom, p.geom)', 'raw_geo_towns')),

    -- A map renderer asks for a whole layer with the largest box that it can write.
    ('unbounded', 'fixes && 1e30', 0.9, format(box, 'fixes', '1e30', '')),
    ('unbounded', 'fixes && DBL_MAX', 0.9, format(box, 'fixes', '1.7976931348623157e308', '')),
    ('unbounded', 'fixes && Infinity', 0.9, format(box, 'fixes', 'Infinity', '')),
    ('unbounded', 'roads && 1e30', 0.9, format(box, 'roads', '1e30', '')),
    ('unbounded', 'roads && DBL_MAX', 0.9, format(box, 'roads', '1.7976931348623157e308', '')),
    ('unbounded', 'roads && Infinity', 0.9, format(box, 'roads', 'Infinity', '')),
    -- The planner cannot see the value of a subquery, expects few rows, and so uses the index.
    ('unbounded', 'fixes && 1e30, unseen', 0.9, format(box, 'fixes', '1e30', 'SELECT')),
    ('unbounded', 'fixes && DBL_MAX, unseen', 0.9, format(box, 'fixes', '1.7976931348623157e308', 'SELECT')),
    ('unbounded', 'fixes && Infinity, unseen', 0.9, format(box, 'fixes', 'Infinity', 'SELECT')),
    ('unbounded', 'roads && 1e30, unseen', 0.9, format(box, 'roads', '1e30', 'SELECT'))
) AS work (part, name, goal, query)
WHERE part <> 'geography' OR :'have_geography';
