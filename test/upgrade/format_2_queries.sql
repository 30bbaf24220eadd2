-- The indexes of format_2.sql still find their rows, and take new ones. This runs after queries.sql.
\set QUIET on
\set ON_ERROR_STOP on
\set schema public
\ir ../lib/session.sql
SELECT * FROM no_plan();

INSERT INTO fleets SELECT -id, fleet, depot, ST_Translate(geom, 1, 2) FROM fleets;
INSERT INTO voyages SELECT -id, ST_Translate(geog::geometry, 1, 2)::geography FROM voyages;
SELECT lives_ok(format('SELECT pmr_check(%L)', name), name || ' passes pmr_check') FROM unnest('{fleets_pmr, voyages_pmr}'::text[]) AS name;
SELECT agrees($$SELECT id FROM fleets WHERE fleet = 3 AND depot = 'depot ' || chr(225) AND ST_DWithin(geom, 'POINT(50 50)', 90)$$,
              'fleets_pmr', 'keys hash as they did');
SELECT agrees($$SELECT id FROM voyages WHERE ST_DWithin(geog, 'POINT(10 10)', 2e6)$$, 'voyages_pmr', 'geography');

SELECT * FROM finish();
