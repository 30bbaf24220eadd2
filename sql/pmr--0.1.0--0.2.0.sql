\echo Use "ALTER EXTENSION pmr UPDATE" to load this file. \quit

-- While this script runs, PostGIS's schema is on the search path.
