#!/usr/bin/perl
# What an administrator does to tables: rewriting, truncating, vacuuming in parallel, dumping.

use strict;
use warnings;

use PmrTest qw(start_node create_table is_sound stat_of pass_horizon);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('maintenance');

create_table($node, 'places', built => 500, grown => 500);
$node->safe_psql('postgres', 'CREATE INDEX places_id ON places (id)');
for my $command (
	'VACUUM FULL places',
	'CLUSTER places USING places_id',
	'ALTER TABLE places SET UNLOGGED',
	'ALTER TABLE places SET LOGGED',
	'ALTER TABLE places ALTER geom TYPE geometry USING ST_Translate(geom, 1, 0)',
	'ALTER INDEX places_pmr SET (threshold = 16)',
	'REINDEX INDEX places_pmr',
	q{BEGIN; TRUNCATE places; SELECT add_rows('places', 100); ROLLBACK},
	q{BEGIN; UPDATE places SET id = -id; REINDEX INDEX places_pmr; ROLLBACK},
	'TRUNCATE places')
{
	$node->safe_psql('postgres',
		"DELETE FROM places WHERE id % 7 = 0; $command; SELECT add_rows('places', 100)");
	is_sound($node, 'places', "sound after $command");
}
is(stat_of($node, 'places', 'rows, threshold'), '100|16', 'a rebuilt index takes its new threshold');

is( $node->safe_psql(
		'postgres', q{
		CREATE TEMP TABLE draft (id bigint, geom geometry) ON COMMIT DELETE ROWS;
		CREATE INDEX draft_pmr ON draft USING pmr (geom) WITH (threshold = 4);
		BEGIN;
		DO $$ BEGIN PERFORM add_rows('draft', 500); END $$;
		SELECT verify('draft');
		COMMIT;
		SELECT rows FROM pmr_stats('draft_pmr');

		CREATE TEMP TABLE kept AS TABLE places;
		CREATE INDEX kept_pmr ON kept USING pmr (geom) WITH (threshold = 4);
		DELETE FROM kept WHERE id % 10 <> 0;
		VACUUM kept;
		VACUUM kept;
		INSERT INTO kept TABLE places;
		SELECT verify('kept');
	}),
	"sound\n0\nsound",
	'temporary tables');

# Rows too large for one chain take an empty leaf page and an inner tuple in one change, and
# VACUUM keeps offering empty pages for both.  Locks cannot keep the two apart on a temporary index.
my $copies = 'INSERT INTO piles SELECT %d, ST_Collect(ST_Point(1, 1)) FROM generate_series(1, %d);';
my $round = join q{}, sprintf($copies, 1, 460), sprintf($copies, 0, 700),
  'DELETE FROM piles WHERE id = 0; VACUUM piles;', pass_horizon(),
  'VACUUM (INDEX_CLEANUP ON) piles;';
like(
	$node->safe_psql(
		'postgres', qq{
		CREATE TEMP TABLE piles (id bigint, geom geometry);
		CREATE INDEX piles_pmr ON piles USING pmr (geom) WITH (threshold = 2);
		@{[ $round x 50 ]}
		SELECT pmr_check('piles_pmr'), rows, q_edges FROM pmr_stats('piles_pmr');
	}),
	qr/\|50\|23000\z/,
	'a temporary index gives no empty page to two uses');

# With the leader busy on one index, a worker takes another.
my (undef, undef, $verbose) = $node->psql(
	'postgres', q{
	CREATE INDEX twin_pmr ON places USING pmr (geom) WITH (threshold = 2);
	SELECT add_rows('places', 3000);
	DELETE FROM places WHERE id % 10 <> 0;
	SET min_parallel_index_scan_size = 0;
	VACUUM (PARALLEL 2, VERBOSE) places;
	SELECT pmr_check('twin_pmr');
	DROP INDEX twin_pmr;
});
like($verbose, qr/launched [12] parallel vacuum workers? for index vacuuming/, 'parallel VACUUM');
unlike($verbose, qr/ERROR/, 'succeeds');
is_sound($node, 'places', 'and leaves the index sound');
is( $node->safe_psql(
		'postgres', q{SELECT reltuples = (SELECT count(*) FROM places)
		FROM pg_class WHERE relname = 'places_pmr'}),
	't',
	'VACUUM counts rows, not q-edges');

# A dump is restored with an empty search_path.
$node->safe_psql('postgres', 'CREATE DATABASE original; CREATE DATABASE restored');
$node->safe_psql(
	'original', q{
	CREATE SCHEMA gis;
	CREATE SCHEMA "Quad Trees";
	CREATE EXTENSION postgis SCHEMA gis;
	CREATE EXTENSION pmr SCHEMA "Quad Trees";
	SET search_path = public, gis, "Quad Trees";
	CREATE TABLE roads AS
	SELECT n AS id, ST_MakeLine(ST_Point(n, 0), ST_Point(n, 10)) AS geom FROM generate_series(1, 999) n;
	INSERT INTO roads VALUES (0, 'CIRCULARSTRING(0 0,1 1,2 0)');
	CREATE INDEX roads_pmr ON roads USING pmr (geom) WITH (threshold = 8, fillfactor = 70);
	CREATE INDEX ends_pmr ON roads USING pmr (ST_EndPoint(geom)) WHERE geom <&> ST_Point(5, 5);
	CREATE MATERIALIZED VIEW near AS
	SELECT id, pmr_buffer(geom, 2) FROM roads WHERE geom <&> pmr_buffer(ST_Point(500, 11), 1.5);
});
my $dump = $node->basedir . '/original.dump';
$node->command_ok([ 'pg_dump',    '--format=custom', "--file=$dump", 'original' ], 'pg_dump');
$node->command_ok([ 'pg_restore', '--exit-on-error', '--jobs=2', '--dbname=restored', $dump ],
	'pg_restore');

my $nearest = 'SELECT id FROM public.roads
	ORDER BY geom OPERATOR(gis.<->) gis.ST_Point(77.2, 20) LIMIT 2';
my $restored = $node->safe_psql(
	'restored', qq{
	SET search_path = '';
	SELECT threshold, rows FROM "Quad Trees".pmr_stats('public.roads_pmr');
	SELECT rows FROM "Quad Trees".pmr_stats('public.ends_pmr');
	SELECT count(*) > 100 FROM "Quad Trees".pmr_blocks('public.roads_pmr');
	SELECT array_agg(id ORDER BY id) FROM public.near;
	$nearest;
	SELECT "Quad Trees".pmr_check('public.roads_pmr'), "Quad Trees".pmr_check('public.ends_pmr');
});
is($restored, "8|1000\n1\nt\n{499,500,501}\n77\n78\n|", 'the restored indexes answer');
like($node->safe_psql('restored', "SET search_path = ''; EXPLAIN $nearest"),
	qr/roads_pmr/, 'and serve PostGIS in a schema of its own');

done_testing();
