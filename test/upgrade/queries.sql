-- What a user of the earlier release does with database.sql's tables. It runs under the new library,
-- both before and after ALTER EXTENSION pmr UPDATE, so it too may use only what release 0.1.0 has.
-- If the variable "rebuilt" is set, the indexes have been built again by the new library.
\set QUIET on
\set ON_ERROR_STOP on
\set schema public
\ir ../lib/session.sql
\ir ../lib/assertions.sql
SELECT * FROM no_plan();

SELECT lives_ok($$
    SELECT fmgr_c_validator(oid) FROM pg_proc WHERE probin = '$libdir/pmr'
$$, 'the library has every symbol that the catalog names');
SELECT is(new.answer, old.answer, name || ' answers as it did') FROM old_answers AS old LEFT JOIN calls AS new USING (name)
WHERE NOT (:{?rebuilt} AND name IN ('pmr_stats', 'pmr_blocks'));
SELECT is(current_setting(name, true), 'on', name || ' is still a setting')
FROM unnest('{pmr.enable_postgis_paths, pmr.enable_tree_join, pmr.enable_simd}'::text[]) AS name;

CREATE FUNCTION searches_agree(relation text, condition text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT yields(query, want, relation || '_pmr', relation || ': ' || condition, method)
    FROM probing(relation, condition) AS query, rows_of(query, 'seq') AS want, unnest('{index, bitmap}'::text[]) AS method
$$;

SELECT searches_agree('places', condition)
FROM unnest(ARRAY['r.geom <&> p.geom', 'pmr_intersects(p.geom, r.geom)', 'pmr_dwithin(r.geom, p.geom, p.d)',
                  'r.geom <&> pmr_buffer(p.geom, p.d)', 'pmr_buffer(p.geom, p.d) <&> r.geom',
                  'r.geom <&> (SELECT buffer FROM buffers WHERE id = p.id)',
                  'pmr_incident(r.geom, ST_Points(p.geom))', 'pmr_coincident(r.geom, p.geom)',
                  'r.geom && p.geom', 'r.geom @ p.geom', 'r.geom ~ p.geom',
                  'ST_DWithin(r.geom, p.geom, p.d)', 'ST_Distance(r.geom, p.geom) < p.d', 'p.geom <-> r.geom <= p.d',
                  'ST_Intersects(r.geom, p.geom)', 'ST_Contains(p.geom, r.geom)', 'ST_ContainsProperly(p.geom, r.geom)',
                  'ST_Within(r.geom, p.geom)', 'ST_Covers(r.geom, p.geom)', 'ST_CoveredBy(r.geom, p.geom)',
                  'ST_Touches(r.geom, p.geom)', 'ST_Crosses(r.geom, p.geom)', 'ST_Overlaps(r.geom, p.geom)',
                  'ST_Equals(r.geom, p.geom) AND NOT ST_IsEmpty(r.geom)']) AS condition;

SELECT agrees(ranking('places', distance, 12), 'places_pmr', 'nearest by ' || distance)
FROM unnest(ARRAY['r.geom <~> p.geom', 'r.geom <-> p.geom', 'ST_Distance(p.geom, r.geom)']) AS distance;
SELECT agrees($$SELECT geom <~> 'POINT(9 9)'::geometry FROM places ORDER BY 1$$, 'places_pmr',
              'every row by distance, with the NULL and the empty last', ordered => true);

CREATE FUNCTION joins_agree(a text, b text, condition text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT yields(query, want, CASE WHEN searches(plan_of(collecting(query), method), a || '_pmr') THEN a ELSE b END || '_pmr',
                  format('%s JOIN %s ON %s', a, b, condition), method)
    FROM format('SELECT a.id, b.id FROM %s a JOIN %s b ON %s', a, b, condition) AS query, rows_of(query, 'seq') AS want,
         unnest('{tree, index}'::text[]) AS method
$$;

SELECT joins_agree('places', 'probes', condition)
FROM unnest(ARRAY['a.geom <&> b.geom', 'pmr_dwithin(a.geom, b.geom, 7)', 'ST_DWithin(a.geom, b.geom, 7)',
                  'ST_Intersects(a.geom, b.geom)', 'ST_Contains(b.geom, a.geom)']) AS condition;

-- The box operators ignore SRIDs. The others refuse a second one, until its rows are gone.
SELECT searches_agree('oddities', 'r.geom && p.geom');
SELECT throws_ok(format('SELECT rows_of(%L, %L)', probing('oddities', 'r.geom <&> p.geom'), 'index'), '22023', NULL,
                 'another SRID is an error');
DELETE FROM oddities WHERE id % 2 = 1;
SELECT searches_agree('oddities', condition)
FROM unnest(ARRAY['pmr_dwithin(r.geom, p.geom, p.d)', 'ST_DWithin(r.geom, p.geom, p.d)']) AS condition;

-- The box operators are defined by a stale box, and everything else by the vertices.
-- A dump has no boxes, so a restore makes them afresh.
\if :{?rebuilt} \else
SELECT is(count(*), 20::bigint, 'the stale lines lie outside their boxes')
FROM stale JOIN markers ON markers.id = 100 + stale.id WHERE (stale.geom && markers.geom) IS FALSE;
\endif
SELECT agrees(format('SELECT m.id, s.id FROM markers m, LATERAL (SELECT id FROM stale s WHERE %s OFFSET 0) s', condition),
              'stale_pmr', 'stale boxes: ' || condition,
              oracle => 'SELECT m.id, s.id FROM markers m, stale s WHERE ' || oracle)
FROM (VALUES ('s.geom && ST_Expand(m.geom, 0.04)', 's.geom && ST_Expand(m.geom, 0.04)'),
             ('s.geom <&> m.geom', 'm.id = 100 + s.id'),
             ('pmr_dwithin(s.geom, m.geom, 0.04)', 'm.id = 100 + s.id'),
             ('ST_DWithin(s.geom, m.geom, 0.04)', 'm.id = 100 + s.id')) AS search (condition, oracle);
SELECT joins_agree('stale', 'markers', 'ST_DWithin(a.geom, b.geom, 0.04)');

SELECT throws_ok($$INSERT INTO plots VALUES ('POINT(4 4)')$$, '23P01', NULL, 'the exclusion constraint holds');

CREATE FUNCTION is_sound(stage text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT lives_ok(format('SELECT pmr_check(%L)', name), format('%s passes pmr_check %s', name, stage))
    FROM unnest('{places_pmr, oddities_pmr, stale_pmr}'::text[]) AS name
    UNION ALL
    SELECT agrees(probing('places', condition), 'places_pmr', condition || ' ' || stage)
    FROM unnest(ARRAY['r.geom && p.geom', 'ST_DWithin(r.geom, p.geom, p.d)']) AS condition
    UNION ALL
    SELECT agrees(ranking('places', 'r.geom <-> p.geom', 12), 'places_pmr', 'nearest ' || stage)
$$;

SELECT is_sound('as the old library left it');

INSERT INTO places SELECT id, shape(id) FROM generate_series(3001, 4000) AS id;
INSERT INTO oddities SELECT 1000 + id, ST_SetSRID(geom, 4326) FROM oddities;
INSERT INTO stale SELECT 20 + id, geom FROM stale;
UPDATE places SET geom = shape(5000 + id) WHERE id % 10 = 1;
SELECT is_sound('after INSERT and UPDATE');

DELETE FROM places WHERE id % 4 <> 0;
DELETE FROM stale WHERE id % 3 = 0;
VACUUM places, oddities, stale;
SELECT is_sound('after VACUUM');
SELECT is((SELECT rows FROM pmr_stats('places_pmr')), count(*), 'which leaves only the live rows') FROM places;
SELECT is(format_version, 1 + :{?rebuilt}::int, 'and the index keeps its format') FROM pmr_stats('places_pmr');

REINDEX INDEX places_pmr;
REINDEX INDEX oddities_pmr;
DROP INDEX stale_pmr;
CREATE INDEX stale_pmr ON stale USING pmr (geom pmr_geometry_ops) WITH (threshold = 4, fillfactor = 80);
SELECT is_sound('when built again');
SELECT is(format_version, 2, 'REINDEX gives format 2') FROM pmr_stats('places_pmr');

SELECT * FROM finish();
