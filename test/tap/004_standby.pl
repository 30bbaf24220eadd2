#!/usr/bin/perl
# A streaming standby, queried during replay and then promoted.  The table has an index of each format.

use strict;
use warnings;

use PmrTest qw(soak start_node start_standby catch_up create_table is_sound stat_of
  vacuum_until_merged start_load finish_load);
use Test::More;

my $primary = start_node('primary', 'wal_keep_size = 2GB');

create_table($primary, 'places',  built => 500);
$primary->safe_psql('postgres',
	'SET pmr.build_format = 1; CREATE INDEX places_pmr_1 ON places USING pmr (geom) WITH (threshold = 4)');
create_table($primary, 'scratch', kind  => 'UNLOGGED', built => 100);

my $standby = start_standby($primary, 'max_standby_streaming_delay = -1');

my $old_connection = $standby->background_psql('postgres', timeout => 600 * soak());
my $far_away       = q{
	SET enable_seqscan = off;
	SELECT count(*) FROM places WHERE geom <&> ST_MakeEnvelope(5e6, 5e6, 6e6, 6e6)};
is($old_connection->query_safe($far_away), 0, 'nothing lies far away at first');

my @common = (seconds => 4 * soak(), options => '-c wal_consistency_checking=all');
my @loads  = (
	start_load($primary, 'writers', clients => 2, rate => 100, @common),
	start_load($primary, 'vacuums', clients => 1, rate => 5,   @common),
	start_load($standby, 'readers', clients => 2, @common));
note "raced: @{[ finish_load($_) ]} transactions of $_->{role}" for @loads;

$primary->safe_psql('postgres',
	q{INSERT INTO places SELECT -n, ST_Translate(spot(n), 55e5, 55e5) FROM generate_series(1, 50) n}
);
catch_up($primary, $standby);
is($old_connection->query_safe($far_away), 50, 'an old connection sees what replay has added');

is_sound($standby, 'places', 'the standby is sound');
is(stat_of($standby, 'places', q{*}), stat_of($primary, 'places', q{*}), 'and has the same tree');
like(
	($standby->psql('postgres', q{SELECT pmr_stats('scratch_pmr')}))[2],
	qr/unlogged/, 'an unlogged index cannot be read there');

# Without feedback, the primary reuses pages that a resting scan still points to.  Replay must
# cancel that scan rather than lead it astray.
$old_connection->quit;
$standby->append_conf('postgresql.conf',
	"hot_standby_feedback = off\nmax_standby_streaming_delay = 0");
$standby->restart;
vacuum_until_merged($primary, 'places');
catch_up($primary, $standby);

my $resting   = $standby->background_psql('postgres', on_error_stop => 0);
my $log_start = -s $standby->logfile;
$resting->query_safe(
	q{BEGIN; DECLARE c CURSOR FOR SELECT id FROM places ORDER BY geom <~> spot(1); FETCH c});
$primary->safe_psql('postgres', q{SELECT add_rows('places', 1000)});
vacuum_until_merged($primary, 'places');
catch_up($primary, $standby);
ok($standby->log_contains('conflict with recovery', $log_start),
	'dropping redirects cancels a scan that could need them');
$resting->{run}->kill_kill;

$primary->stop('immediate');
$standby->promote;
is_sound($standby, 'places', 'sound after promotion');
$standby->safe_psql(
	'postgres', q{
	DELETE FROM places WHERE id % 3 <> 0;
	VACUUM places;
	SELECT add_rows('places', 500), add_rows('scratch', 200);
});
is_sound($standby, $_, "the promoted server writes to $_") for qw(places scratch);

done_testing();
