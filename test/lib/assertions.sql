-- Assertions about what a query returns, and about the plan that returned it.

-- The settings that leave the planner only the given method of running a query.
CREATE FUNCTION settings_for(method text) RETURNS jsonb LANGUAGE sql IMMUTABLE
RETURN '{
    "default":  {},
    "seq":      {"enable_indexscan": "off", "enable_bitmapscan": "off", "enable_indexonlyscan": "off",
                 "pmr.enable_postgis_paths": "off", "pmr.enable_tree_join": "off", "pmr.enable_probe_join": "off"},
    "index":    {"enable_seqscan": "off", "enable_bitmapscan": "off", "pmr.enable_tree_join": "off",
                 "pmr.enable_probe_join": "off"},
    "core":     {"enable_seqscan": "off", "enable_bitmapscan": "off", "pmr.enable_tree_join": "off",
                 "pmr.enable_probe_join": "off", "pmr.enable_postgis_paths": "off"},
    "bitmap":   {"enable_seqscan": "off", "enable_indexscan": "off", "pmr.enable_tree_join": "off",
                 "pmr.enable_probe_join": "off"},
    "tree":     {"enable_nestloop": "off", "pmr.enable_probe_join": "off"},
    "probe":    {"enable_nestloop": "off", "pmr.enable_tree_join": "off"},
    "parallel": {"max_parallel_workers_per_gather": "2", "parallel_setup_cost": "0", "parallel_tuple_cost": "0",
                 "min_parallel_table_scan_size": "0", "pmr.enable_tree_join": "off"}
}'::jsonb -> method;

-- Applies the settings until the transaction ends, and returns the values that they had.
CREATE FUNCTION swap_settings(settings jsonb) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    previous jsonb := '{}';
    name text;
    value text;
BEGIN
    ASSERT settings IS NOT NULL, 'no such method';
    FOR name, value IN SELECT * FROM jsonb_each_text(settings) LOOP
        previous := previous || jsonb_build_object(name, nullif(current_setting(name, true), ''));
        PERFORM set_config(name, value, true);
    END LOOP;
    RETURN previous;
END $$;

CREATE FUNCTION value_of(statement text, method text DEFAULT 'default') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    previous jsonb := swap_settings(settings_for(method));
    result text;
BEGIN
    EXECUTE statement INTO result;
    PERFORM swap_settings(previous);
    RETURN result;
END $$;

CREATE FUNCTION collecting(query text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN format('SELECT coalesce(array_agg(result_row::text), ''{}'') FROM (%s) AS result_row', query);

-- The query's rows as text, in the order in which it returns them.
CREATE FUNCTION rows_of(query text, method text DEFAULT 'default') RETURNS text[] LANGUAGE sql
RETURN value_of(collecting(query), method)::text[];

CREATE FUNCTION plan_of(query text, method text DEFAULT 'default', options text DEFAULT 'COSTS OFF') RETURNS jsonb
LANGUAGE sql
RETURN value_of(format('EXPLAIN (FORMAT JSON, %s) %s', options, query), method)::jsonb -> 0 -> 'Plan';

-- Every node of a plan, without its children.
CREATE FUNCTION nodes_of(plan jsonb) RETURNS SETOF jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT node - 'Plans' FROM jsonb_path_query(plan, 'strict $.** ? (exists (@."Node Type"))') AS node
$$;

CREATE FUNCTION outline(plan jsonb) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (SELECT string_agg(concat_ws(' ', node ->> 'Node Type', node ->> 'Custom Plan Provider', node ->> 'Relation Name',
                                    node ->> 'Index Name', node ->> 'Inner Index Name'), ', ')
        FROM nodes_of(plan) AS node);

-- Whether the plan searches the index by the method. A scan of the whole index is no search.
CREATE FUNCTION searches(plan jsonb, index_name text, method text DEFAULT 'default') RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN EXISTS (
    SELECT FROM nodes_of(plan) AS node
    WHERE index_name IN (node ->> 'Index Name', node ->> 'Inner Index Name')
      AND node ?| '{Index Cond, Order By, Custom Plan Provider}'
      AND CASE method
              WHEN 'index' THEN node ->> 'Node Type' <> 'Bitmap Index Scan'
              WHEN 'bitmap' THEN node ->> 'Node Type' = 'Bitmap Index Scan'
              WHEN 'tree' THEN node ->> 'Custom Plan Provider' = 'PmrTreeJoin'
              WHEN 'probe' THEN node ->> 'Custom Plan Provider' = 'PmrProbeJoin'
              WHEN 'parallel' THEN plan @? 'strict $.**."Workers Planned"'
              ELSE true
          END);

-- How two lists of rows differ, or NULL if they do not. A repeated row counts.
CREATE FUNCTION difference(have text[], want text[], ordered boolean DEFAULT false) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN have IS DISTINCT FROM want THEN coalesce(
        (SELECT string_agg(format('%s %s: %s', cardinality(items), label, left(items[:5]::text, 600)), E'\n')
         FROM (VALUES ('extra', ARRAY(SELECT unnest(have) EXCEPT ALL SELECT unnest(want))),
                      ('missing', ARRAY(SELECT unnest(want) EXCEPT ALL SELECT unnest(have)))) AS side (label, items)
         WHERE items <> '{}'),
        (SELECT format('row %s is %s, not %s', place, had, wanted)
         FROM unnest(have, want) WITH ORDINALITY AS pair (had, wanted, place)
         WHERE ordered AND had <> wanted
         ORDER BY place LIMIT 1)) END
$$;

-- One test, which passes if there is no complaint.
CREATE FUNCTION verdict(complaint text, description text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN ok(complaint IS NULL, description) || coalesce(E'\n' || diag(complaint), '');
END $$;

CREATE FUNCTION uses_index(query text, index_name text, description text, method text DEFAULT 'default') RETURNS text
LANGUAGE sql AS $$
    SELECT verdict(CASE WHEN NOT searches(plan, index_name, method) THEN 'the plan is ' || outline(plan) END, description)
    FROM plan_of(query, method) AS plan
$$;

-- The query, run by the method, searches the index and returns these rows. There must be some, or
-- the test would prove little. An error fails this test alone.
CREATE FUNCTION yields(query text, want text[], index_name text, description text, method text DEFAULT 'index',
                       ordered boolean DEFAULT false) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
    complaint text;
BEGIN
    BEGIN
        plan := plan_of(collecting(query), method);
        complaint := CASE
            WHEN want = '{}' THEN 'the oracle returns no rows'
            WHEN NOT searches(plan, index_name, method) THEN 'the plan is ' || outline(plan)
            ELSE difference(rows_of(query, method), want, ordered)
        END;
    EXCEPTION WHEN OTHERS THEN
        complaint := format('ERROR %s: %s', SQLSTATE, SQLERRM);
    END;
    RETURN verdict(complaint || E'\nin: ' || query, format('%s (%s)', description, method));
END $$;

-- The same, for the rows that the oracle, by default the query itself, returns on a sequential scan.
CREATE FUNCTION agrees(query text, index_name text, description text, method text DEFAULT 'index',
                       oracle text DEFAULT NULL, ordered boolean DEFAULT false) RETURNS text
LANGUAGE sql
RETURN yields(query, rows_of(coalesce(oracle, query), 'seq'), index_name, description, method, ordered);

-- The same by several methods, which share one run of the oracle.
CREATE FUNCTION all_agree(query text, index_name text, description text, methods text[], oracle text DEFAULT NULL)
RETURNS SETOF text LANGUAGE sql AS $$
    SELECT yields(query, want, index_name, description, method)
    FROM rows_of(coalesce(oracle, query), 'seq') AS want, unnest(methods) AS method
$$;

-- The sum of a count that EXPLAIN ANALYZE shows for each loop, such as "Rechecks".
CREATE FUNCTION counted(query text, label text, method text DEFAULT 'default') RETURNS numeric LANGUAGE sql
RETURN (SELECT sum((node ->> label)::numeric * (node ->> 'Actual Loops')::numeric)
        FROM nodes_of(plan_of(query, method, 'ANALYZE')) AS node);

-- The query's rows in sorted order, or the error that it raises.
CREATE FUNCTION outcome_of(query text, method text DEFAULT 'default') RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN array_to_string(ARRAY(SELECT unnest(rows_of(query, method)) COLLATE "C" ORDER BY 1), ' ');
EXCEPTION WHEN OTHERS THEN
    RETURN format('ERROR %s: %s', SQLSTATE, SQLERRM);
END $$;

-- The query lists counterexamples, and there are none.
CREATE FUNCTION finds_none(query text, description text) RETURNS text LANGUAGE sql
RETURN verdict(nullif(left(outcome_of(query), 2000), ''), description);

-- Queries that search a table r once for each row p of the table "probes".
CREATE FUNCTION probing(relation text, condition text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN format('SELECT p.id, r.id FROM probes p, LATERAL (SELECT r.id FROM %s r WHERE %s OFFSET 0) r', relation, condition);

-- Without a tie-breaker only the distances are determined, so only they are returned.
CREATE FUNCTION ranking(relation text, distance text, k integer, condition text DEFAULT 'true',
                        tie_breaker text DEFAULT NULL) RETURNS text LANGUAGE sql IMMUTABLE
RETURN format('SELECT p.id, ARRAY(SELECT %s FROM (SELECT r.id, %s AS distance FROM %s r WHERE %s ORDER BY %s LIMIT %L) r) '
              'FROM probes p', CASE WHEN tie_breaker IS NULL THEN 'distance' ELSE 'r' END,
              distance, relation, condition, concat_ws(', ', 'distance', tie_breaker), k);
