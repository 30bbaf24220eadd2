#!/usr/bin/perl
# Each race between a merge and someone else, with one side stopped at a fault point.

use strict;
use warnings;

use PmrTest qw(formats start_node start_standby catch_up create_table is_sound stat_of pass_horizon
  vacuum_until_merged pause_at resume);
use Test::More;

my $node = start_node('merge_races', 'enable_seqscan = off');
my ($format, $standby);

# A session that would wait for the stopped one gets an error, so that the test fails and does not hang.
my $no_wait = q{SET lock_timeout = '1s';};
my $vacuum  = 'VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) places;';

sub points
{
	my (@points) = @_;

	return 'INSERT INTO places VALUES '
	  . join(', ', map { "(nextval('ids'), 'POINT($_)')" } @points) . ';';
}

sub run
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

# One divided block, with a point in each of three quadrants, which the next VACUUM will merge.
sub ready_to_merge
{
	run(points('1 1', '7 1', '1 7', '7 7', '6 6', '5 5'));
	run(q{DELETE FROM places WHERE ST_X(geom) + ST_Y(geom) > 8;} . pass_horizon());
	return;
}

# A long line is in some of its blocks and not yet in others.  All the rows around it are dead.
sub half_inserted_row
{
	run(q{
		INSERT INTO places SELECT n, ST_Point(n % 100, n / 100) FROM generate_series(0, 9999) n;
		DELETE FROM places;
	} . pass_horizon());
	my $divided = stat_of($node, 'places', 'blocks');
	my $writer  = pause_at($node, 'between blocks',
		q{INSERT INTO places VALUES (1, 'POLYGON((0.5 0.5,98 3,50 97,0.5 0.5))')}, 2);

	run($no_wait . $vacuum . points('50 50'));
	cmp_ok(stat_of($node, 'places', 'blocks'),
		'<', $divided / 2, 'VACUUM merges beside a stopped writer, and holds up no other');
	is( run(q{SELECT count(*) FROM pg_locks WHERE locktype = 'page' AND mode = 'RowShareLock'}),
		$format == 1 ? 1 : 0,
		'a writer takes the gate only in format 1');
	resume($writer);
	is_sound($node, 'places', 'the row is whole');
	cmp_ok(vacuum_until_merged($node, 'places'), '<=', 4, 'a later VACUUM merges what was left');
	return;
}

# Rows come between the plan and the merge: one that joins a chain, or enough to split it.
sub stale_plan
{
	my (@added) = @_;

	ready_to_merge();
	my $merger = pause_at($node, 'before a merge', $vacuum);
	run($no_wait . points(@added));
	resume($merger);
	is(stat_of($node, 'places', 'q_edges'), 3 + @added, 'a merge loses no row that came after its plan');
	is_sound($node, 'places', 'and leaves the index sound');
	return;
}

# A writer is about to put a larger block above a small one, when the parent is merged away.
sub retired_parent
{
	run(points('1 1', '3 1', '1 3', '3 3', '2 2', '2 1', '1000 1000'));
	run(q{DELETE FROM places WHERE ST_X(geom) = 1000;} . pass_horizon());
	my $divided = stat_of($node, 'places', 'blocks');
	my $writer = pause_at($node, 'before stepping back', points('100 100'));

	run($no_wait . $vacuum);
	cmp_ok(stat_of($node, 'places', 'blocks'), '<', $divided, 'a block merges behind a writer');
	resume($writer);
	is(stat_of($node, 'places', 'rows, q_edges'), '7|7', 'which starts again from the top');
	is_sound($node, 'places', 'and leaves the index sound');
	return;
}

# The same, but the small block is merged away to nothing, and the link to it then leads nowhere.
# A server with assertions checks how the writer compares that link.
sub emptied_link
{
	run(points('1 1', '3 1', '1 3', '3 3', '2 2', '2 1'));
	run('DELETE FROM places;' . pass_horizon());
	my $writer = pause_at($node, 'before stepping back', points('100 100'));

	run($no_wait . $vacuum);
	is(stat_of($node, 'places', 'blocks, q_edges'), '1|0', 'a whole tree merges away behind a writer');
	resume($writer);
	is(stat_of($node, 'places', 'rows, q_edges'), '1|1', 'which starts a new one');
	is_sound($node, 'places', 'and leaves the index sound');
	return;
}

# Transactions commit while a merge is still unlogged.  A search on the standby then has a snapshot
# later than those, and the old links.  What they lead to must stay until it ends.
sub late_snapshot
{
	ready_to_merge();
	catch_up($node, $standby);
	$node->poll_query_until('postgres', 'SELECT age(backend_xmin) = 0 FROM pg_stat_replication');
	my $merger = pause_at($node, 'before logging a merge', $vacuum);
	my $reader = $standby->background_psql('postgres', on_error_stop => 0);

	run(pass_horizon());
	catch_up($node, $standby);
	my ($xmin, $first) = split /\n/, $reader->query_safe(
		q{
		BEGIN ISOLATION LEVEL REPEATABLE READ;
		SELECT pg_snapshot_xmin(pg_current_snapshot());
		DECLARE c CURSOR FOR SELECT ST_AsText(geom) FROM places ORDER BY geom <~> ST_Point(1, 0);
		FETCH c});
	$node->poll_query_until('postgres', "SELECT backend_xmin = '$xmin' FROM pg_stat_replication");
	resume($merger);
	run(pass_horizon() . $vacuum);
	catch_up($node, $standby);
	my ($rest) = $reader->query('FETCH ALL c');
	is( "$first\n$rest",
		"POINT(1 1)\nPOINT(7 1)\nPOINT(1 7)",
		'a standby keeps a merged block for a snapshot taken just before the merge');
	$reader->quit;
	return;
}

sub in_each_format
{
	my ($race, @arguments) = @_;

	for my $each (formats())
	{
		$format = $each;
		note "format $format";
		create_table($node, 'places', format => $format, threshold => 5);
		$race->(@arguments);
		run('DROP TABLE places');
	}
	return;
}

in_each_format(\&half_inserted_row);
in_each_format(\&stale_plan, '2 2');
in_each_format(\&stale_plan, '2 2', '2 1', '1 2', '3 3', '0 0');
in_each_format(\&retired_parent);
in_each_format(\&emptied_link);

# Its feedback would hold back the other tests' VACUUMs, so it starts only now.
$standby = start_standby($node);
in_each_format(\&late_snapshot);

done_testing();
