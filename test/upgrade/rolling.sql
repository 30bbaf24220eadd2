-- What the test of a rolling upgrade runs. It works under either library, and on a standby.
\set schema public
\ir ../lib/session.sql
\ir ../lib/assertions.sql

-- The usual settings include some that release 0.1.0 does not have.
CREATE OR REPLACE FUNCTION settings_for(method text) RETURNS jsonb LANGUAGE sql IMMUTABLE
RETURN '{"seq":   {"enable_indexscan": "off", "enable_bitmapscan": "off", "pmr.enable_postgis_paths": "off"},
         "index": {"enable_seqscan": "off", "enable_bitmapscan": "off"}}'::jsonb -> method;

-- The format of places_pmr. Raises an error unless the index is sound and agrees with a plain scan.
CREATE FUNCTION verified_format() RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    query text;
    complaint text;
BEGIN
    PERFORM pmr_check('places_pmr');
    FOREACH query IN ARRAY ARRAY[probing('places', 'r.geom && p.geom'), probing('places', 'r.geom <&> pmr_buffer(p.geom, p.d)'),
                                 ranking('places', 'r.geom <~> p.geom', 12)] LOOP
        ASSERT searches(plan_of(collecting(query), 'index'), 'places_pmr'), 'the index is not used in ' || query;
        ASSERT NOT searches(plan_of(collecting(query), 'seq'), 'places_pmr'), 'the oracle uses the index in ' || query;
        complaint := difference(rows_of(query, 'index'), rows_of(query, 'seq'));
        ASSERT complaint IS NULL, complaint || ' in ' || query;
    END LOOP;
    RETURN (pmr_stats('places_pmr')).format_version;
END $$;

-- Splits some blocks, and leaves others for VACUUM to merge.
CREATE PROCEDURE churn() LANGUAGE sql AS $$
    INSERT INTO places SELECT last + n, shape(last + n) FROM (SELECT max(id) FROM places) AS m (last), generate_series(1, 900) AS n;
    UPDATE places SET geom = shape(-id) WHERE id % 10 = 1;
    DELETE FROM places WHERE draw(id, (SELECT max(id) FROM places), 3) > 0;
$$;
