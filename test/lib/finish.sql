-- Ends a pgTAP file; see setup.sql.

SELECT * FROM finish();
DROP SCHEMA :schema CASCADE;
