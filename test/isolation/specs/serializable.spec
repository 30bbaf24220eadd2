# Two transactions each see that a spot is free, and then take it.  No serial order allows both,
# so one must fail, whichever kind of search looked, and although it found no row to lock.

setup
{
	CREATE TABLE masts (owner text, geom geometry);
	INSERT INTO masts SELECT 'old', ST_Point(x, y)
	FROM generate_series(0, 900, 100) x, generate_series(0, 900, 100) y;
	CREATE INDEX ON masts USING pmr (geom) WITH (threshold = 2);
	CREATE TABLE sites AS SELECT ST_Point(x, 50) AS geom FROM generate_series(50, 950, 100) x;
	CREATE INDEX ON sites USING pmr (geom);
	ANALYZE masts, sites;
}

teardown { DROP TABLE masts, sites; }

session a
setup
{
	BEGIN ISOLATION LEVEL SERIALIZABLE;
	SET LOCAL enable_seqscan = off;
}
step a_window	{ SELECT count(*) FROM masts WHERE geom <&> ST_MakeEnvelope(40, 40, 60, 60); }
step a_box		{ SELECT count(*) FROM masts WHERE geom && ST_MakeEnvelope(40, 40, 60, 60); }
step a_nearest	{ SELECT (geom <-> ST_Point(50, 50))::int AS d FROM masts ORDER BY geom <-> ST_Point(50, 50) LIMIT 1; }
step a_join		{ SELECT count(*) FROM masts m JOIN sites s ON ST_DWithin(m.geom, s.geom, 10); }
step a_take		{ INSERT INTO masts VALUES ('a', ST_Point(50, 50)); }
step a_commit	{ COMMIT; }

session b
setup
{
	BEGIN ISOLATION LEVEL SERIALIZABLE;
	SET LOCAL enable_seqscan = off;
}
step b_buffer	{ SELECT count(*) FROM masts WHERE geom <&> pmr_buffer(ST_Point(51, 51), 10); }
step b_take		{ INSERT INTO masts VALUES ('b', ST_Point(51, 51)); }
step b_commit	{ COMMIT; }

permutation a_window b_buffer a_take b_take a_commit b_commit
permutation a_box b_buffer a_take b_take a_commit b_commit
permutation a_nearest b_buffer a_take b_take a_commit b_commit
permutation a_join b_buffer a_take b_take a_commit b_commit

# Here a searches after b has written, so that it meets b's row and cannot see it.
permutation b_buffer b_take a_nearest a_take b_commit a_commit
permutation b_buffer b_take a_join a_take b_commit a_commit

# One after the other, both commit.
permutation a_window a_take a_commit b_buffer b_take b_commit
