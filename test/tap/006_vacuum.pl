#!/usr/bin/perl
# VACUUM: merging, the reuse of pages, and entries that move while it runs.  Speed is judged by
# the work that searches count, never by the clock.

use strict;
use warnings;

use PmrTest qw(soak formats start_node create_table is_sound stat_of pass_horizon
  vacuum_until_merged);
use Test::More;

my $node = start_node('vacuum');

sub work_of_searches
{
	my ($table) = @_;

	return $node->safe_psql(
		'postgres', qq{
		SET enable_seqscan = off;
		DO \$\$ BEGIN
			PERFORM pmr_reset_counters();
			PERFORM FROM generate_series(1, 500) n,
				LATERAL (SELECT id FROM $table ORDER BY geom <~> spot(-n) LIMIT 5) nearest;
		END \$\$;
		SELECT blocks_visited + segment_tests FROM pmr_counters();
	});
}

for my $threshold (4, 32)
{
	create_table($node, 'places', built => 4000, grown => 4000, threshold => $threshold);
	my $full_pages = stat_of($node, 'places', 'pages');

	$node->safe_psql('postgres', 'CREATE TABLE gone AS SELECT * FROM places WHERE id % 10 <> 0');
	$node->safe_psql('postgres', 'DELETE FROM places WHERE id % 10 <> 0');
	my $merged = vacuum_until_merged($node, 'places');
	is_sound($node, 'places', "sound after merging at threshold $threshold");

	# At these thresholds, blocks merge below a weight of 4 and of 16.
	create_table($node, 'fresh', threshold => $threshold == 4 ? 4 : 16);
	$node->safe_psql('postgres', 'INSERT INTO fresh TABLE places; REINDEX TABLE fresh');
	my $fresh = stat_of($node, 'fresh', 'blocks');
	note "threshold $threshold: $merged blocks after merging, $fresh when built at the merging weight";
	cmp_ok($merged, '<=', 2 * $fresh, 'at most twice the blocks of a fresh index');

	$node->safe_psql('postgres', 'DELETE FROM places');
	cmp_ok(vacuum_until_merged($node, 'places'), '<=', 4, 'an emptied tree merges all the way up');
	$node->safe_psql('postgres', 'INSERT INTO places TABLE gone');
	cmp_ok(stat_of($node, 'places', 'pages'), '<=', 1.1 * $full_pages, 'freed pages are used again');
	is_sound($node, 'places', 'sound after filling them');
	$node->safe_psql('postgres', 'DROP TABLE places, fresh, gone');
}

# Rows move to fresh ground each time, so that only merging can keep the tree from growing.
create_table($node, 'places', grown => 3000, threshold => 16);
my (@pages, @work);
for my $round (1 .. 10)
{
	$node->safe_psql('postgres',
		"UPDATE places SET geom = shape(id + $round * 100000);" . pass_horizon() . 'VACUUM places');
	$pages[$round] = stat_of($node, 'places', 'pages');
	$work[$round]  = work_of_searches('places');
}
note "pages after each update of every row: @pages[1 .. 10]; work: @work[1 .. 10]";
cmp_ok($pages[10], '<=', 1.75 * $pages[1], 'size stays bounded under updates');
cmp_ok($pages[10] - $pages[6], '<', ($pages[5] - $pages[1]) / 2, 'and levels off');
cmp_ok($work[10],  '<=', 1.25 * $work[5],  'so does the work of a search');
is_sound($node, 'places', 'sound after ten updates of every row');

create_table($node, 'grown', grown => 5000, threshold => 16);
my $grown = work_of_searches('grown');
$node->safe_psql('postgres', 'REINDEX TABLE grown');
cmp_ok($grown, '<=', 1.5 * work_of_searches('grown'), 'a grown index searches as a built one does');

# An INSERT remembers the blocks that it has passed.  Halfway through this one, they merge.
create_table($node, 'paused', built => 4000);
$node->safe_psql('postgres', 'DELETE FROM paused;' . pass_horizon());
my ($holder, $inserter) = map { $node->background_psql('postgres') } 1 .. 2;
$holder->query_safe('SELECT pg_advisory_lock(1)');
$inserter->query_until(
	qr/started/, q{
	\echo started
	INSERT INTO paused SELECT n, spot(n % 40) FROM generate_series(1, 80) n
	WHERE CASE WHEN n = 41 THEN pg_advisory_lock(1)::text = '' ELSE true END;
});
$node->poll_query_until('postgres', 'SELECT count(*) = 1 FROM pg_locks WHERE NOT granted');
cmp_ok(vacuum_until_merged($node, 'paused'), '<', 100, 'blocks merge under a waiting INSERT');
$_->quit for $holder, $inserter;
is(stat_of($node, 'paused', 'rows, q_edges'), '80|80', 'its later rows go into the merged blocks');
is_sound($node, 'paused', 'and the index is sound');

# A VACUUM that removes one row does not walk the tree.
for my $format (formats())
{
	create_table($node, 'large', threshold => 64, format => $format);
	my $fetched = q{SELECT pg_stat_force_next_flush();
		SELECT 'fetched', pg_stat_get_blocks_fetched('large_pmr'::regclass);};
	my ($before, $after) = $node->safe_psql(
		'postgres', qq{
		INSERT INTO large SELECT n, ST_Point(draw(n, 1, 1000000), draw(n, 2, 1000000))
		FROM generate_series(1, 20000) n;
		UPDATE large SET geom = ST_Translate(geom, 1, 1);
		VACUUM large;
		DELETE FROM large WHERE id = 1;
		$fetched VACUUM (INDEX_CLEANUP ON) large; $fetched
	}) =~ /^fetched\|(\d+)$/mg;
	my $pages = stat_of($node, 'large', 'pages');

	cmp_ok($after - $before, '>=', $pages, "VACUUM reads the index in format $format");
	cmp_ok($after - $before, '<=', 3 * $pages, 'with at most three accesses for each page');
	$node->safe_psql('postgres', 'DROP TABLE large');
}

# The survey of this index does not fit in a megabyte, so VACUUM must walk the tree after all.
create_table($node, 'large', threshold => 2);
$node->safe_psql(
	'postgres', q{
	INSERT INTO large SELECT n, ST_Point(n % 400, n / 400) FROM generate_series(0, 199999) n;
	REINDEX TABLE large;
	DELETE FROM large WHERE id % 400 < 16 AND id / 400 < 16;
});
my $divided = stat_of($node, 'large', 'blocks');
$node->safe_psql('postgres', q{SET maintenance_work_mem = '1MB'; VACUUM (INDEX_CLEANUP ON) large});
is($divided - stat_of($node, 'large', 'blocks'), 16 * 16 - 1, 'blocks merge with little memory');

# Points that move again and again.  At this density, old and new rows together just split a block.
create_table($node, 'fleet', threshold => 64);
my $move = 'UPDATE fleet SET geom = ST_Translate(geom, random() - 0.5, random() - 0.5);';
my $sizes = q{SELECT 'sizes', pg_relation_size('fleet_pmr'), pg_relation_size('fleet_gist');};
my @sizes = map { [ split /\|/ ] } $node->safe_psql(
	'postgres', q{
	SELECT setseed(0.5);
	INSERT INTO fleet SELECT n, ST_Point(128 * random(), 128 * random()) FROM generate_series(1, 8200) n;
	CREATE INDEX fleet_gist ON fleet USING gist (geom);
} . ($move . pass_horizon() . "VACUUM fleet; $sizes") x 8) =~ /^sizes\|(.*)$/mg;
cmp_ok($sizes[3][0], '<=', 1.5 * $sizes[3][1], 'moving points take at most 1.5 times the room of GiST');
cmp_ok($sizes[7][0], '<=', 1.05 * $sizes[3][0], 'and their index stops growing');

# Free pages lie at the start of this file and dead entries after them.  A slowed VACUUM passes
# the free pages, and insertions then move dead entries onto them.  One left behind there would
# point to a row that is gone, which pmr_check reports.
$node->safe_psql(
	'postgres', q{
	CREATE FUNCTION sweeping() RETURNS boolean LANGUAGE sql AS $$
		SELECT EXISTS (SELECT FROM pg_locks WHERE locktype = 'page' AND mode = 'ExclusiveLock')
	$$;
	CREATE FUNCTION insert_during_sweep(OUT slices int) LANGUAGE plpgsql AS $$
	BEGIN
		slices := 0;
		WHILE NOT sweeping() LOOP
			PERFORM pg_sleep(0.01);
		END LOOP;
		WHILE sweeping() AND slices < 15 LOOP
			PERFORM pg_sleep(0.02), add_rows('moving', 60);
			slices := slices + 1;
		END LOOP;
	END $$;
});
for my $format ((formats()) x soak())
{
	create_table($node, 'moving', format => $format);
	$node->safe_psql(
		'postgres', q{
		INSERT INTO moving SELECT -n, ST_Translate(spot(n), 5000, 0) FROM generate_series(1, 5000) n;
		SELECT add_rows('moving', 1500);
		DELETE FROM moving WHERE id < 0;
	});
	vacuum_until_merged($node, 'moving');
	$node->safe_psql('postgres', 'DELETE FROM moving WHERE id % 50 = 0;' . pass_horizon());

	my $inserter = $node->background_psql('postgres');

	$inserter->query_until(qr/started/, "\\echo started\nSELECT insert_during_sweep() AS slices \\gset\n");
	$node->safe_psql(
		'postgres', q{
		SET vacuum_cost_limit = 1;
		SET vacuum_cost_page_dirty = 0;
		SET vacuum_cost_delay = 0.7;
		VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) moving;
	});
	cmp_ok($inserter->query_safe('SELECT :slices'), '>', 1, 'insertions ran during the sweep');
	$inserter->quit;
	is_sound($node, 'moving', "no dead entry escapes behind VACUUM in format $format");
	$node->safe_psql('postgres', 'DROP TABLE moving');
}

done_testing();
