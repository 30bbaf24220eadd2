\echo Use "CREATE EXTENSION pmr CASCADE" to load this file. \quit

-- While this script runs, PostGIS's schema is on the search path. Every function is in C, and finds
-- what it needs through the catalogs, so none depends on the search path later.

