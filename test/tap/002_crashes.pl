#!/usr/bin/perl
# SIGKILL in mid-load, over and over.  Recovery compares every page that it replays with the
# page that was written.

use strict;
use warnings;

use PmrTest qw(soak formats start_node create_table is_sound stat_of start_load recover_after);
use Test::More;
use Time::HiRes qw(sleep);

my $node  = start_node('crashes');
my $kills = 8 * soak();

$node->append_conf('postgresql.conf', 'wal_consistency_checking = all');
$node->reload;
create_table($node, 'scratch', kind => 'UNLOGGED', built => 200, grown => 200);

# Kills a backend of this server that is writing, or vacuuming, at the time.
sub kill_under_load
{
	my ($victim) = @_;
	my @loads = (
		start_load($node, 'writers', clients => 3, seconds => 600),
		start_load($node, 'vacuums', clients => 1, seconds => 600));
	my $pid;

	sleep 0.1 + rand 0.2;
	while (!$pid)
	{
		$_->{process}->pump_nb for @loads;
		BAIL_OUT("the load ended early: $_->{output}")
		  for grep { !$_->{process}->pumpable } @loads;
		$pid = $node->safe_psql(
			'postgres', qq{
			SELECT pid FROM pg_stat_activity
			WHERE pid <> pg_backend_pid() AND query LIKE '%$victim%' LIMIT 1});
	}
	kill 'KILL', $pid;
	$_->{process}->finish for @loads;
	return 1;
}

for my $format (formats())
{
	$node->safe_psql('postgres', 'DROP TABLE IF EXISTS places; ALTER SEQUENCE ids RESTART');
	create_table($node, 'places', built => 300, format => $format);
	$node->safe_psql('postgres',
		'CREATE INDEX places_pmr_globe ON places USING pmr (on_globe(geom)) WITH (threshold = 4)')
	  if $format > 1;
	for my $kill (1 .. $kills)
	{
		recover_after($node, sub { kill_under_load($kill % 2 ? 'add_rows' : 'VACUUM') });
		is_sound($node, 'places', "sound after kill $kill in format $format");
	}
	cmp_ok($node->safe_psql('postgres', 'SELECT max(id) FROM places'),
		'>', 300, 'rows were committed between the kills');
}
note "kills survived: $kills in each format";

is(stat_of($node, 'scratch', 'rows'), 0, 'an unlogged index is empty after a crash');
is(stat_of($node, 'scratch', 'threshold'), 4, 'and keeps its threshold');
$node->safe_psql('postgres', q{SELECT add_rows('scratch', 300)});
is_sound($node, 'scratch', 'and is usable');

# With no WAL for it, a new index must reach the disk by itself.
$node->append_conf('postgresql.conf',
	"wal_level = minimal\nmax_wal_senders = 0\nwal_skip_threshold = 0");
$node->restart;
$node->safe_psql(
	'postgres', q{
	BEGIN;
	REINDEX INDEX places_pmr;
	SELECT add_rows('places', 200);
	COMMIT;
	SELECT add_rows('places', 50);
});
$node->stop('immediate');
$node->start;
is_sound($node, 'places', 'an index built under wal_level = minimal survives a crash');

done_testing();
