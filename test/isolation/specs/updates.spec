# A row that changes while we wait for its lock is judged again by all of the query's conditions,
# in their order, whichever plan found it.  Stop n is at (n, 0).  The depot is at (0, 0).

setup
{
	CREATE TABLE stops (id int, open boolean, geom geometry);
	INSERT INTO stops SELECT n, true, ST_Point(n, 0) FROM generate_series(1, 200) n;
	CREATE INDEX stops_pmr ON stops USING pmr (geom) WITH (threshold = 2);
	CREATE TABLE depots AS SELECT ST_Point(0, 0) AS geom;
	CREATE INDEX depots_pmr ON depots USING pmr (geom);
	ANALYZE stops, depots;

	CREATE FUNCTION node_of(query text) RETURNS text LANGUAGE plpgsql AS $$
	DECLARE
		plan text;
	BEGIN
		EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
		RETURN substring(plan FROM 'Pmr\w+|Bitmap Index Scan');
	END $$;
}

teardown { DROP TABLE stops, depots; DROP FUNCTION node_of; }

# Stop 1 moves away.  Stop 2 is closed and gets another SRID, so measuring it is an error.
# Stop 3 moves nearer, to (0.5, 0).  Stop 4 is deleted.  Stop 5 stays.
session writer
step change
{
	BEGIN;
	UPDATE stops SET geom = ST_Point(500, 0) WHERE id = 1;
	UPDATE stops SET open = false, geom = ST_Point(2, 0, 4326) WHERE id = 2;
	UPDATE stops SET geom = ST_Point(0.5, 0) WHERE id = 3;
	DELETE FROM stops WHERE id = 4;
}
step commit { COMMIT; }

session reader
setup
{
	SET enable_seqscan = off;
	RESET enable_indexscan;
	RESET enable_nestloop;
	SET jit = off;
	RESET pmr.enable_tree_join;
	RESET pmr.enable_probe_join;
	DEALLOCATE ALL;
}
step by_bitmap	{ SET enable_indexscan = off; }
step by_probe	{ SET pmr.enable_tree_join = off; SET enable_nestloop = off; }
step by_tree	{ SET pmr.enable_probe_join = off; SET enable_nestloop = off; }

step lock
{
	PREPARE q AS SELECT id FROM stops WHERE open AND ST_DWithin(geom, ST_Point(0, 0), 5) ORDER BY id FOR UPDATE;
}
step lock_nearest
{
	PREPARE q AS SELECT id, geom <-> ST_Point(0, 0) AS distance FROM stops
	WHERE open AND ST_DWithin(geom, ST_Point(0, 0), 9) ORDER BY 2 LIMIT 2 FOR UPDATE;
}
step update
{
	PREPARE q AS WITH changed AS (
		UPDATE stops SET id = -id WHERE open AND ST_DWithin(geom, ST_Point(0, 0), 5) RETURNING id)
	SELECT -id AS id FROM changed ORDER BY 1;
}
step delete_using
{
	PREPARE q AS WITH gone AS (
		DELETE FROM stops s USING (TABLE depots OFFSET 0) d WHERE open AND ST_DWithin(s.geom, d.geom, 5) RETURNING id)
	SELECT id FROM gone ORDER BY 1;
}

# pmr's joins lock no rows themselves.  But the recheck of a changed row runs this subquery again, join included.
step update_by_join
{
	PREPARE q AS WITH changed AS (
		UPDATE stops t SET id = -id WHERE open AND ST_X(geom) <= 5 AND
			(SELECT count(*) FROM depots d JOIN stops s ON ST_DWithin(s.geom, d.geom, 5) WHERE s.id <= t.id) = t.id
		RETURNING id)
	SELECT -id AS id FROM changed ORDER BY 1;
}
step node	{ SELECT node_of('EXECUTE q'); }
step run	{ EXECUTE q; }

# Each of these gives stops 3 and 5.
permutation lock node change run commit
permutation by_bitmap lock node change run commit
permutation lock_nearest node change run commit
permutation update node change run commit
permutation by_bitmap update node change run commit
permutation delete_using node change run commit
permutation by_bitmap delete_using node change run commit
permutation by_probe update_by_join node change run commit
permutation by_tree update_by_join node change run commit
