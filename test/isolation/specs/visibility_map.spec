# A count that needs no column goes by the visibility map, and by entries kept from earlier searches.
#
# Half of the 2,000 rows are dead when the count begins. It searches three times, waits, and searches
# once more. Meanwhile VACUUM removes the dead rows and marks their pages all-visible, but their
# entries are still in the count's memory. Each search must find 1,000 rows, so the answer is 4,000.

setup
{
	CREATE TABLE spots WITH (autovacuum_enabled = off) AS
	SELECT id, ST_Point(id % 50, id / 50) AS geom FROM generate_series(1, 2000) AS id;
	CREATE INDEX ON spots USING pmr (geom);
	CREATE FUNCTION window_for(search int) RETURNS geometry LANGUAGE plpgsql AS $$
	BEGIN
		IF search = 4 THEN
			PERFORM pg_advisory_xact_lock_shared(1);
		END IF;
		RETURN ST_MakeEnvelope(-1, -1, 60, 60);
	END $$;
	CREATE VIEW windows AS SELECT window_for(search) AS geom FROM generate_series(1, 4) AS search;
}

teardown
{
	DROP VIEW windows;
	DROP FUNCTION window_for;
	DROP TABLE spots;
}

session reader
setup { SET enable_seqscan = off; SET enable_bitmapscan = off; }
step by_scan { SELECT sum((SELECT count(*) FROM spots s WHERE s.geom && w.geom)) FROM windows w; }
step by_join { SET enable_nestloop = off; SET work_mem = '64kB'; SELECT count(*) FROM windows w LEFT JOIN spots s ON s.geom && w.geom; }

session cleaner
step make_map { VACUUM spots; }
step kill { DELETE FROM spots WHERE id % 2 = 0; }
step hold { SELECT pg_advisory_lock(1); }
step vacuum { VACUUM (INDEX_CLEANUP ON) spots; }
step release { SELECT pg_advisory_unlock(1); }

permutation make_map kill hold by_scan vacuum release
permutation make_map kill hold by_join vacuum release
