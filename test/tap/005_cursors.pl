#!/usr/bin/perl
# Cursors rest, on a primary and on its standby, while their blocks split, merge and are
# vacuumed.  Each must go on to give every row of its snapshot once, and in order.

use strict;
use warnings;

use PmrTest qw(soak formats start_node start_standby catch_up create_table stat_of pass_horizon);
use Test::More;

my $primary = start_node('primary', 'enable_seqscan = off', 'enable_bitmapscan = off');

my $standby = start_standby($primary);

# Each query gives an id and a distance, and has %s for its table.
my %queries = (
	nearest => 'SELECT id, geom <~> spot(1) AS d FROM %s t ORDER BY d',
	postgis => 'SELECT id, geom <-> spot(2) AS d FROM %s t ORDER BY d',
	window  => 'SELECT id, 0 FROM %s t WHERE geom <&> ST_MakeEnvelope(-200, -200, 700, 700)',
	buffer  => 'SELECT id, 0 FROM %s t WHERE geom <&> pmr_buffer(ST_Point(250, 250), 500)',
	boxes   => 'SELECT id, 0 FROM %s t WHERE geom && ST_MakeEnvelope(-200, -200, 700, 700)',
	pairs   => 'SELECT a.id * 1e6 + b.id, 0 FROM %1$s a JOIN %1$s b ON a.geom <&> b.geom');

sub open_cursors
{
	my ($node) = @_;
	my $psql = $node->background_psql('postgres');
	my %expected;

	$psql->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ');
	for my $name (keys %queries)
	{
		my $query = sprintf $queries{$name}, 'places';

		like($psql->query_safe("EXPLAIN DECLARE c CURSOR FOR $query"),
			qr/places_pmr/, "$name uses the index");
		$expected{$name} =
		  [ split /\n/, $psql->query_safe(sprintf $queries{$name}, '(TABLE places OFFSET 0)') ];
		$psql->query_safe("DECLARE ${name}_cursor NO SCROLL CURSOR FOR $query");
	}
	return { server => $node->name, psql => $psql, expected => \%expected };
}

sub fetch
{
	my ($count, @sessions) = @_;

	catch_up($primary, $standby);
	for my $session (@sessions)
	{
		push @{ $session->{got}{$_} }, split /\n/,
		  $session->{psql}->query_safe("FETCH $count ${_}_cursor")
		  for keys %queries;
	}
	return;
}

sub distances
{
	my ($rows) = @_;

	return [ map { s/.*\|//r } @{$rows} ];
}

sub vacuum
{
	$primary->safe_psql('postgres', pass_horizon() . 'VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) places');
	return stat_of($primary, 'places', 'blocks');
}

for my $format ((formats()) x soak())
{
	create_table($primary, 'places', built => 400, grown => 200, format => $format);

	# Rows that are dead before the cursors open let VACUUM merge the blocks they are heading for.
	$primary->safe_psql('postgres',
		q{BEGIN; SELECT add_rows('places', 1500); ROLLBACK;} . pass_horizon());
	catch_up($primary, $standby);

	my @sessions = map { open_cursors($_) } $primary, $standby;
	fetch(3, @sessions);
	$primary->poll_query_until('postgres', 'SELECT backend_xmin IS NOT NULL FROM pg_stat_replication');

	for my $step (1 .. 3)
	{
		my $divided = stat_of($primary, 'places', 'blocks');

		cmp_ok(vacuum(), '<', $divided, 'blocks merge under the cursors') if $step == 1;
		fetch(40, @sessions);
		$primary->safe_psql('postgres', q{BEGIN; SELECT add_rows('places', 600); ROLLBACK});
		fetch(40, @sessions);
		$primary->safe_psql('postgres',
			"SELECT add_rows('places', 50); DELETE FROM places WHERE id % 11 = $step");
		vacuum();
	}
	fetch('ALL', @sessions);

	for my $session (@sessions)
	{
		for my $name (sort keys %queries)
		{
			my ($got, $expected) = map { $session->{$_}{$name} } qw(got expected);

			is_deeply(
				[ [ sort @{$got} ],      distances($got) ],
				[ [ sort @{$expected} ], distances($expected) ],
				"$name on the $session->{server}, in format $format, gives each row once, in order");
		}
		$session->{psql}->quit;
	}
	$primary->poll_query_until('postgres',
		'SELECT coalesce(age(backend_xmin), 0) = 0 FROM pg_stat_replication');
	$primary->safe_psql('postgres', 'DROP TABLE places');
}

done_testing();
