-- One search a statement, as a backend sends them: nothing is kept from one to the next.

CREATE TABLE single_work AS
SELECT map, 5000 AS count FROM unnest('{brooklyn_edges, dc_roads, town_streets}'::text[]) AS map WHERE have(map);
SELECT twins(ARRAY(SELECT map FROM single_work), 'gist', 'pmr') \gexec

-- Parses, plans and runs the query for each probe, and adds up the numbers that it gives.
CREATE FUNCTION one_by_one(probes text, query text) RETURNS numeric[] LANGUAGE plpgsql AS $$
DECLARE
    probe geometry;
    answer float8;
    total float8 := 0;
BEGIN
    FOR probe IN EXECUTE 'SELECT geom FROM ' || probes LOOP
        EXECUTE query INTO answer USING probe;
        total := total + coalesce(answer, 0);
    END LOOP;
    RETURN ARRAY[total];
END $$;

\echo
\echo One search a statement, microseconds
SELECT map, search, shown(1000 * gist.ms / count) AS "GiST", shown(1000 * pmr.ms / count) AS pmr,
       shown(gist.ms / pmr.ms) AS ratio, compared(map || ' ' || search, pmr.answer, gist.answer) AS answers
FROM single_work,
     (VALUES ('nearest', 0, 'SELECT geom <-> $1 FROM %I ORDER BY 1 LIMIT 1'),
             ('within 50 m', 0, 'SELECT sum(id) FROM %I WHERE ST_DWithin(geom, $1, 50)'),
             ('200 m window', 200, 'SELECT sum(id) FROM %I WHERE ST_Intersects(geom, $1)'),
             ('200 m box', 200, 'SELECT sum(id) FROM %I WHERE geom && $1')) AS kind (search, side, text),
     format('SELECT one_by_one(%L, %L)', probes(map, count, 'near', side), format(text, map)) AS query,
     timed('gist', query) AS gist, timed('pmr', query) AS pmr;
