#!/usr/bin/perl
# The bulk build: spilling, parallel workers, progress, and being cancelled, as scans and
# distances can be too.

use strict;
use warnings;

use PmrTest qw(start_node is_sound stat_of);
use PostgreSQL::Test::Utils;
use Test::More;
use Time::HiRes qw(sleep);

my $node = start_node('build', 'log_temp_files = 0', 'max_parallel_maintenance_workers = 0');

$node->safe_psql(
	'postgres', q{
	CREATE TABLE places (id bigint, geom geometry) WITH (parallel_workers = 2);
	INSERT INTO places
	SELECT n, ST_Translate(shape(n), 1000 * (n % 5), 1000 * (n % 4)) FROM generate_series(1, 40000) n;
});

# Builds the index under some settings, and returns its shape and what the server logged.
sub build
{
	my ($settings) = @_;
	my $log_start = -s $node->logfile;

	$node->safe_psql(
		'postgres', qq{
		DROP INDEX IF EXISTS places_pmr;
		$settings;
		CREATE INDEX places_pmr ON places USING pmr (geom);
	});
	return (stat_of($node, 'places', 'rows, blocks, depth'), slurp_file($node->logfile, $log_start));
}

my ($in_memory) = build(q{SET maintenance_work_mem = '1GB'});
like($in_memory, qr/^40000\|/, 'every row is indexed');

my ($spilled, $spill_log) = build(q{SET maintenance_work_mem = '1MB'});
like($spill_log, qr/temporary file/, 'a build spills when memory is short');
is($spilled, $in_memory, 'and makes the same tree');
is_sound($node, 'places', 'which is sound');

my ($parallel, $parallel_log) =
  build('SET max_parallel_maintenance_workers = 2; SET log_min_messages = debug1');
like($parallel_log, qr{temporary file.*fileset/2\.0}, 'workers take part in a build');
is($parallel, $in_memory, 'and make the same tree');
is_sound($node, 'places', 'which is sound');

is((build('SET max_parallel_maintenance_workers = 2; SET max_parallel_workers = 0'))[0],
	$in_memory, 'a build goes on when no worker can be had');

# Watch builds until both ends of one have been seen.
my $watcher = $node->background_psql('postgres');
my $builder = $node->background_psql('postgres', on_error_stop => 0);
my %counted;

$builder->query_until(qr/started/, "\\echo started\nREINDEX INDEX places_pmr \\watch 0.01\n");
for (1 .. 1000 * $PostgreSQL::Test::Utils::timeout_default)
{
	my $phase = $watcher->query_safe(
		q{SELECT phase FROM pg_stat_progress_create_index
		  WHERE phase LIKE 'building index: %' AND (blocks_done > 0 OR tuples_done > 0)});

	$counted{$phase} = 1 if $phase;
	last                 if keys %counted >= 2;
	sleep 0.001;
}
$builder->{run}->kill_kill;
$watcher->quit;
cmp_ok(scalar keys %counted, '>=', 2, 'named phases report their counts');
note join ', ', sort keys %counted;

# Each of these runs for many seconds if left alone.  The server logs the processor time that it
# used, which unlike the clock does not depend on what else the machine is doing.
$node->safe_psql(
	'postgres', q{
	CREATE TABLE rings AS
	SELECT r, ST_MakeLine(ST_Point(r * cos(n / 1e5::float8), r * sin(n / 1e5::float8))) AS geom
	FROM generate_series(1, 1000000) n, unnest('{1, 1e6}'::float8[]) r GROUP BY r;
	CREATE TABLE many AS SELECT geom FROM places, generate_series(1, 20);
});
my %endless = (
	'a build'                 => 'CREATE INDEX ON many USING pmr (geom) WITH (threshold = 2)',
	'a build of two huge rows' => 'CREATE INDEX ON rings USING pmr (geom) WITH (threshold = 2)',
	'one huge insertion'       => 'INSERT INTO places SELECT 0, geom FROM rings',
	'a scan with a huge query' =>
	  'SELECT id FROM places ORDER BY geom <~> (SELECT geom FROM rings WHERE r > 1) OFFSET 1e6',
	'a join' => 'SELECT count(*) FROM places a JOIN places b ON pmr_dwithin(a.geom, b.geom, 1e4)',
	'one huge distance' =>
	  'SELECT pmr_mindist(a.geom, b.geom) FROM rings a, rings b WHERE a.r < b.r');

for my $name (sort keys %endless)
{
	my (undef, undef, $messages) = $node->psql(
		'postgres', qq{
		SET max_parallel_workers_per_gather = 0;
		SET jit = off;
		SET client_min_messages = log;
		SET log_statement_stats = on;
		SET statement_timeout = 300;
		$endless{$name};
		RESET statement_timeout;
	}, on_error_stop => 0);
	my @used = $messages =~ /\[([\d.]+) s user, [\d.]+ s system total\]/g;

	like($messages, qr/canceling statement due to statement timeout/, "$name can be cancelled");
	cmp_ok($used[-1] - $used[0], '<', 1.3, 'within a second');
}
is_sound($node, 'places', 'a cancelled insertion leaves the index sound');

done_testing();
