# What searches see of other sessions' rows, and who waits for whom.

setup
{
	CREATE TABLE stops (id int, geom geometry);
	INSERT INTO stops SELECT n, ST_Point(n, 0) FROM generate_series(1, 200) n;
	CREATE INDEX stops_pmr ON stops USING pmr (geom) WITH (threshold = 2);
}

teardown { DROP TABLE stops; }

session reader
setup { SET enable_seqscan = off; }
step r_begin	{ BEGIN ISOLATION LEVEL REPEATABLE READ; }
step r_nearest	{ SELECT id FROM stops ORDER BY geom <-> ST_Point(0, 0) LIMIT 2; }
step r_lock		{ SELECT id, geom <-> ST_Point(0, 0) AS d FROM stops ORDER BY d LIMIT 1 FOR UPDATE; }
step r_claim	{ SELECT id FROM stops WHERE ST_DWithin(geom, ST_Point(0, 0), 2) ORDER BY id FOR UPDATE; }
step r_check	{ SELECT pmr_check('stops_pmr'); }
step r_reindex	{ REINDEX INDEX CONCURRENTLY stops_pmr; }
step r_commit	{ COMMIT; }

session writer
step w_begin	{ BEGIN; }
step w_move		{ UPDATE stops SET geom = ST_Point(500, 0) WHERE id = 1; }
step w_add		{ INSERT INTO stops VALUES (0, ST_Point(0, 0)); }
step w_foreign	{ INSERT INTO stops VALUES (-1, ST_Point(0, 0, 4326)); }
step w_vacuum	{ VACUUM (TRUNCATE OFF) stops; }
step w_commit	{ COMMIT; }
step w_rollback	{ ROLLBACK; }

# An old snapshot keeps its rows through an update and a VACUUM: 1, 2 twice, then 0, 2.
permutation r_begin r_nearest w_move w_add w_vacuum r_nearest r_commit r_nearest

# A row that moved away while we waited for its lock is judged where it now lies.
permutation w_begin w_move r_claim w_commit
permutation w_begin w_move r_lock w_commit

# A row of another SRID troubles nobody who cannot see it.
permutation w_begin w_foreign r_nearest w_rollback r_nearest

# The checker runs beside a writer.  A concurrent build waits for it, and includes its row.
permutation w_begin w_add r_check w_commit
permutation w_begin w_add r_reindex w_commit r_nearest
