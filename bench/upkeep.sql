-- The time to build an index and to insert a map into one, and the sizes that result.

CREATE TABLE upkeep_work AS
SELECT map FROM unnest('{brooklyn_edges, dc_roads, world_coast, town_streets}'::text[]) AS map WHERE have(map);
SELECT twins(ARRAY(TABLE upkeep_work), 'gist', 'pmr', 'cut8') \gexec

-- Leaves the table that it filled as grown_METHOD.MAP.
CREATE FUNCTION insert_ms(map text, method text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    grown text := format('%I.%I', 'grown_' || method, map);
    ms float8;
BEGIN
    EXECUTE format('CREATE SCHEMA IF NOT EXISTS %I', 'grown_' || method);
    EXECUTE format('DROP TABLE IF EXISTS %1$s; CREATE TABLE %1$s (id int, geom geometry);
                    CREATE INDEX %3$s_index ON %1$s USING %2$s (geom)', grown, method, map);
    ms := ms_of(format('INSERT INTO %s SELECT id, geom FROM public.%I', grown, map));
    EXECUTE 'ANALYZE ' || grown;
    RETURN ms;
END $$;

CREATE FUNCTION build_ms(schema text, map text) RETURNS float8 LANGUAGE sql
RETURN (SELECT min(ms_of(format('REINDEX TABLE %I.%I', schema, map))) FROM generate_series(1, 3));

\echo
\echo Writing, milliseconds
SELECT map, shown(build_ms('gist', map)) AS "build GiST", shown(build_ms('pmr', map)) AS "build pmr",
       shown(gist) AS "INSERT GiST", shown(pmr) AS "INSERT pmr", shown(pmr / gist) AS "times GiST's"
FROM upkeep_work,
     -- The two take turns, so that a slow spell of the machine falls on both.
     LATERAL (SELECT min(gist) AS gist, min(pmr) AS pmr
              FROM (SELECT insert_ms(map, 'gist') AS gist, insert_ms(map, 'pmr') AS pmr FROM generate_series(1, 5)) AS run) AS best;
VACUUM FREEZE;

\echo
\echo Size, megabytes; and an index that was grown by INSERT against one that was built
SELECT map, shown(pg_indexes_size('gist.' || map) / 1e6) AS "GiST", shown(cut) AS "cut 8 with index", shown(built) AS pmr,
       shown(built / cut) AS "of cut 8", shown(pg_indexes_size('grown_pmr.' || map) / 1e6) AS "pmr grown",
       shown(grown.ms / fresh.ms) AS "nearest time, grown / built", compared(map || ' grown', grown.answer, fresh.answer) AS answers
FROM upkeep_work, LATERAL (VALUES (pg_total_relation_size('cut8.' || map) / 1e6, pg_indexes_size('pmr.' || map) / 1e6)) AS s (cut, built),
     nearest_query(map, probes(map, 20000), '<~>', 1) AS query, timed('pmr', query) AS fresh, timed('grown_pmr', query) AS grown;
