#!/usr/bin/perl
# VACUUM: merging, the reuse of pages, and entries that move while it runs.  Speed is judged by
# the work that searches count, never by the clock.

use strict;
use warnings;

use PmrTest qw(soak start_node create_table is_sound stat_of pass_horizon vacuum_until_merged);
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

	create_table($node, 'fresh', threshold => $threshold);
	$node->safe_psql('postgres', 'INSERT INTO fresh TABLE places; REINDEX TABLE fresh');
	my $fresh = stat_of($node, 'fresh', 'blocks');
	note "threshold $threshold: $merged blocks after merging, $fresh when built afresh";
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
cmp_ok($pages[10], '<=', 1.15 * $pages[5], 'size levels off under updates');
cmp_ok($work[10],  '<=', 1.25 * $work[5],  'and so does the work of a search');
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

# Free pages lie at the start of this file and dead entries after them.  A slowed VACUUM passes
# the free pages, and insertions then move dead entries onto them.  One left behind there would
# point to a row that is gone, which pmr_check reports.
for my $round (1 .. soak())
{
	create_table($node, 'moving');
	$node->safe_psql(
		'postgres', q{
		INSERT INTO moving SELECT -n, ST_Translate(spot(n), 5000, 0) FROM generate_series(1, 5000) n;
		SELECT add_rows('moving', 1500);
		DELETE FROM moving WHERE id < 0;
	});
	vacuum_until_merged($node, 'moving');
	$node->safe_psql('postgres', 'DELETE FROM moving WHERE id % 5 <> 0');

	my $vacuum = $node->background_psql('postgres');
	my $phase  = q{SELECT phase = 'vacuuming indexes' FROM pg_stat_progress_vacuum};
	my $slices = 0;

	$vacuum->query_until(
		qr/started/, q{
		SET vacuum_cost_limit = 1;
		SET vacuum_cost_page_dirty = 0;
		SET vacuum_cost_delay = 8;
		\echo started
		VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) moving;
	});
	$node->poll_query_until('postgres', $phase);
	while ($node->safe_psql('postgres', $phase) eq 't' && $slices++ < 15)
	{
		$node->safe_psql('postgres', q{SELECT pg_sleep(0.1); SELECT add_rows('moving', 60)});
	}
	$vacuum->quit;
	cmp_ok($slices, '>', 1, 'insertions ran while VACUUM was in the index');
	is_sound($node, 'moving', 'no dead entry escapes behind VACUUM');
	$node->safe_psql('postgres', 'DROP TABLE moving');
}

done_testing();
