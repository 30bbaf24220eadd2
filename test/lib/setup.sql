-- The first line of every pgTAP file is "\ir ../lib/setup.sql", and the last "\ir ../lib/finish.sql".
--
-- A file works in a schema of its own, named by :schema, and outside any transaction, so that it
-- can VACUUM. PMR_TEST_SEED, an integer, gives every generator other data.

\set QUIET on
\set ON_ERROR_STOP on
\pset format unaligned
\pset tuples_only on
\pset pager off

SET client_min_messages = warning;

-- Files may run side by side in one database.
DO $$
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('pmr test setup'));
    CREATE EXTENSION IF NOT EXISTS pgtap;
    CREATE EXTENSION IF NOT EXISTS pmr CASCADE;
END $$;

SELECT 'test_' || pg_backend_pid() AS schema \gset
CREATE SCHEMA :schema;
GRANT USAGE ON SCHEMA :schema TO PUBLIC;

\ir session.sql
\ir assertions.sql
\ir generators.sql

SELECT * FROM no_plan();
