#!/usr/bin/perl
# A Citus coordinator and two workers, and the examples of docs/citus.md.  The oracle is PostGIS on
# the tables in the schema "plain", which are local to the coordinator and have no index.

use strict;
use warnings;

use PmrTest qw(run_examples);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my ($share) = run_command([qw(pg_config --sharedir)]);
plan skip_all => 'Citus is not installed in this PostgreSQL' unless -e "$share/extension/citus.control";

# The nodes reach each other, and themselves, by their private sockets.
sub start_citus
{
	my ($name) = @_;
	my $new = PostgreSQL::Test::Cluster->new($name);

	$new->init(extra => [ '--wal-segsize=1', '--locale=C' ]);
	$new->append_conf(
		'postgresql.conf',
		join "\n",
		'autovacuum = off',
		'jit = off',
		'log_statement = none',
		q{shared_preload_libraries = 'citus, postgis-3'},
		'citus.enable_statistics_collection = off',
		'citus.explain_all_tasks = on',
		"citus.local_hostname = '@{[ $new->host ]}'",
		q{citus.node_conninfo = 'sslmode=disable'},
		'citus.shard_count = 4');
	$new->start;
	$new->safe_psql('postgres', 'CREATE EXTENSION citus');
	return $new;
}

my ($coordinator, @workers) = map { start_citus($_) } qw(coordinator worker_1 worker_2);

sub sql
{
	my ($sql, $node) = @_;
	return ($node // $coordinator)->safe_psql('postgres', $sql);
}

sub address
{
	my ($node) = @_;
	return sprintf q{'%s', %d}, $node->host, $node->port;
}

sub plain_answer
{
	my ($query) = @_;
	my $answer = sql("SET search_path = plain, public; $query");

	return $answer ne q{} ? $answer : 'a test needs some rows';
}

# The plans that the shards ran, one for each task.
sub task_plans
{
	my ($query, %with) = @_;
	my $plan = sql(($with{before} // q{}) . "; EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF) $query", $with{on});
	my (undef, @tasks) = split /->  Task$/m, $plan;

	return @tasks;
}

# Two tests: the query has the plain answer, and each of its tasks ran a plan that matches.
#   tasks   how many there must be, if not one for each shard
#   before  SQL to run first, in the same session
#   on      the node to ask, if not the coordinator
#   oracle  the query in PostGIS's terms, if it is not already
sub runs_on_shards
{
	my ($name, $plan, $query, %with) = @_;
	my @tasks = task_plans($query, %with);

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	is(sql(($with{before} // q{}) . "; $query", $with{on}), plain_answer($with{oracle} // $query), $name);
	is_deeply([ map { /$plan/ ? 'matches' : $_ } @tasks ], [ ('matches') x ($with{tasks} // 4) ], "$name: plans");
	return;
}

sub check_shards
{
	my ($table) = @_;
	return sql(
		qq{SELECT string_agg(result, ' ') FROM run_command_on_placements('$table',
		   \$\$SELECT count(pmr_check(indexrelid)) FROM pg_index WHERE indrelid = '%s'::regclass\$\$)});
}

sql("SELECT citus_set_coordinator_host(@{[ address($coordinator) ]})");
sql("SELECT citus_add_node(@{[ address($_) ]})") for @workers;

# The page creates the extension.
run_examples($coordinator, 'docs/citus.md', 'postgres');

# "places" is indexed before it is distributed, and keeps its local rows for the coordinator's planner
# to see.  The others are indexed afterwards.  PostGIS has no single answer for a line of no length.
sql(slurp_file('test/tap/fixture.sql') . q{
	CREATE SCHEMA plain;
	CREATE TABLE plain.places AS
	SELECT n AS id, n % 40 AS tenant, ARRAY[n % 7] AS tags, geom, on_globe(geom) AS geog
	FROM generate_series(1, 6000) n, shape(n) geom
	WHERE geom IS NULL OR ST_IsEmpty(geom) OR NOT ST_HasArc(geom) AND ST_IsValid(geom, 0);
	CREATE TABLE plain.visits AS
	SELECT n AS id, n % 40 AS tenant, ARRAY[n % 7] AS tags, spot(-n) AS geom FROM generate_series(1, 6000) n;
	CREATE TABLE plain.zones AS
	SELECT n AS id, ST_Buffer(spot(n + 10000), 20.5, 3) AS geom FROM generate_series(1, 300) n;
	CREATE TABLE plain.fences AS SELECT id, ST_Boundary(geom) AS geom FROM plain.zones;

	CREATE TABLE places AS TABLE plain.places;
	CREATE INDEX places_pmr ON places USING pmr (geom) WITH (threshold = 16);
	SELECT create_distributed_table('places', 'tenant');
	CREATE INDEX CONCURRENTLY places_globe ON places USING pmr (geog);

	CREATE TABLE visits AS TABLE plain.visits;
	SELECT create_distributed_table('visits', 'tenant', colocate_with => 'places');
	SELECT truncate_local_data_after_distributing_table('visits');
	CREATE INDEX visits_tenant ON visits USING pmr (tenant, geom);
	CREATE INDEX visits_tags ON visits USING pmr (tags pmr_key_ops, geom);

	CREATE TABLE zones AS TABLE plain.zones;
	SELECT create_reference_table('zones');
	CREATE INDEX zones_pmr ON zones USING pmr (geom);
	ANALYZE places, visits, zones;
});

my $p       = q{'POINT(40.5 30.25)'::geometry};
my $nearest = "SELECT id, geom <-> $p AS d FROM places ORDER BY d, id LIMIT 25";
my $within  = "SELECT id FROM places WHERE ST_DWithin(geom, $p, 30) ORDER BY id";
my $by_key  = "SELECT id FROM visits WHERE tenant = 7 ORDER BY geom <-> $p, id LIMIT 5";
my $join    = 'SELECT p.id, z.id FROM places p JOIN zones z ON ST_Intersects(p.geom, z.geom) ORDER BY 1, 2';
my $no_loop = 'BEGIN; SET LOCAL citus.propagate_set_commands = local; SET LOCAL enable_nestloop = off';

# Searches.
runs_on_shards('nearest across shards', qr/Limit.*PmrNearest/s, $nearest);
runs_on_shards('nearest by ST_Distance, with an offset',
	qr/PmrNearest/, "SELECT id FROM places ORDER BY ST_Distance(geom, $p), id LIMIT 10 OFFSET 5");
runs_on_shards('within a distance', qr/PmrScan/, $within);
runs_on_shards(
	'<~>', qr/PmrNearest/,
	"SELECT round((geom <~> $p)::numeric, 9) FROM places ORDER BY geom <~> $p LIMIT 25",
	oracle => "SELECT round((geom <-> $p)::numeric, 9) FROM places ORDER BY geom <-> $p LIMIT 25");
runs_on_shards('<&>', qr/PmrScan/, "SELECT id FROM places WHERE geom <&> pmr_buffer($p, 30) ORDER BY id",
	oracle => $within);

# Joins.  The settings choose the node, and so show that they reach the workers.
runs_on_shards('tree join to a reference table',
	qr/PmrTreeJoin/, $join, before => "$no_loop; SET LOCAL pmr.enable_probe_join = off");
runs_on_shards('probe join to a reference table',
	qr/PmrProbeJoin/, $join, before => "$no_loop; SET LOCAL pmr.enable_tree_join = off");
runs_on_shards(
	'left join to a reference table', qr/PmrProbeJoin.*Join Type: Left/s, q{
	SELECT v.id, z.id FROM visits v LEFT JOIN zones z ON ST_Intersects(z.geom, v.geom) WHERE v.id <= 1000 ORDER BY 1, 2},
	before => $no_loop);
runs_on_shards(
	'nearest of a reference table for each row', qr/PmrNearest\) on zones/, q{
	SELECT id, d FROM visits v, LATERAL (SELECT z.geom <-> v.geom AS d FROM zones z ORDER BY d LIMIT 1) n
	WHERE id <= 100 ORDER BY id});
runs_on_shards(
	'colocated join', qr/Pmr(ProbeJoin|Scan)/, q{
	SELECT p.id, v.id FROM places p JOIN visits v ON v.tenant = p.tenant AND ST_DWithin(v.geom, p.geom, 10.5)
	WHERE p.id <= 1000 ORDER BY 1, 2});

# Key columns.
runs_on_shards('the distribution column as key', qr/PmrNearest.*Key Cond: \(tenant = 7\)/s, $by_key, tasks => 1);
runs_on_shards(
	'keys on two shards', qr/PmrNearest.*Key Cond: \(tenant = ANY/s,
	"SELECT id FROM visits WHERE tenant IN (1, 2) ORDER BY geom <-> $p, id LIMIT 5", tasks => 2);
runs_on_shards('pmr_key_ops', qr/PmrNearest.*Key Cond: \(tags = /s,
	"SELECT id FROM visits WHERE tags = '{3}' ORDER BY geom <-> $p, id LIMIT 5");

# Geography.
my $g = q{'POINT(43 33.5)'::geography};
runs_on_shards('nearest on geography', qr/PmrNearest.*places_globe/s,
	"SELECT id, geog <-> $g AS d FROM places WHERE NOT ST_IsEmpty(geom) ORDER BY d, id LIMIT 25");
runs_on_shards('within a distance on geography', qr/PmrScan.*places_globe/s,
	"SELECT id FROM places WHERE ST_DWithin(geog, $g, 30000) ORDER BY id");

# Prepared statements, past the five runs after which a plan may be kept.  The key's shard is on one
# of the workers, which runs the query itself.
my %prepared = (
	buffer => [ '(pmr_buffer) AS SELECT id FROM places WHERE geom <&> $1 ORDER BY id', "(pmr_buffer($p, 30))", $within ],
	key => [ '(int, geometry) AS SELECT id FROM visits WHERE tenant = $1 ORDER BY geom <-> $2, id LIMIT 5', "(7, $p)", $by_key ]);
for my $name (sort keys %prepared)
{
	my ($statement, $arguments, $oracle) = @{ $prepared{$name} };
	my $answers = join "\n", (plain_answer($oracle)) x 8;

	is(sql("PREPARE q $statement;" . "EXECUTE q $arguments;" x 8, $_), $answers, "prepared $name on " . $_->name)
	  for $coordinator, @workers;
}
runs_on_shards('pmr_buffer as a parameter', qr/PmrScan/, "EXECUTE q $prepared{buffer}[1]",
	before => "PREPARE q $prepared{buffer}[0]", oracle => $within);

# In a transaction a worker reads its own shards in the same session, so the counters there move.
runs_on_shards('nearest from a worker', qr/PmrNearest/, $nearest, on => $workers[0]);
is( sql("BEGIN; $nearest; SELECT blocks_visited > 0 FROM pmr_counters()", $workers[0]),
	plain_answer($nearest) . "\nt", 'local execution uses the index');

runs_on_shards('a plain SET stays on the coordinator',
	qr/PmrNearest/, $nearest, before => 'SET pmr.enable_postgis_paths = off');

# Changes, and upkeep.
for my $change ("UPDATE places SET geom = ST_Translate(geom, 7, 3) WHERE ST_DWithin(geom, $p, 40)",
	"DELETE FROM places WHERE ST_DWithin(geom, $p, 15)")
{
	is(scalar(grep { /PmrScan/ } task_plans($change, before => 'BEGIN')), 4, "the index serves $change");
	sql("$change; SET search_path = plain, public; $change");
}
sql('VACUUM places');
runs_on_shards('nearest after changes', qr/PmrNearest/, $nearest);

my $shard = sql(q{SELECT get_shard_id_for_distribution_column('visits', 7)});
my $port  = sql("SELECT nodeport FROM citus_shards WHERE shardid = $shard");
my ($from, $to) = $port == $workers[0]->port ? @workers : reverse @workers;
sql("SELECT citus_move_shard_placement($shard, @{[ address($from) ]}, @{[ address($to) ]}, 'block_writes')");
runs_on_shards('a moved shard', qr/port=@{[ $to->port ]} .*PmrNearest.*Key Cond/s, $by_key, tasks => 1);
runs_on_shards('nearest after the move', qr/PmrNearest/, $nearest);

is(check_shards($_), '2 2 2 2', "the indexes of $_ are sound on every shard") for qw(places visits);
is(check_shards('zones'), '1 1 1', 'and so is each copy of the reference table');
is( sql(q{SELECT DISTINCT result FROM run_command_on_shards('places', $$
		SELECT threshold FROM pg_index, pmr_stats(indexrelid)
		WHERE indrelid = '%s'::regclass AND indexrelid::regclass::text ~ 'places_pmr' $$)}),
	16, 'every shard has the options');
is(sql(q{SELECT rows FROM pmr_stats('visits_tenant')}), 0, q{the coordinator's own index has none of their rows});

# The functions that take a table.
sql(q{
	CREATE TABLE fences AS TABLE plain.fences;
	CREATE TABLE shared_fences AS TABLE plain.fences;
	CREATE INDEX ON fences USING pmr (geom);
	CREATE INDEX ON shared_fences USING pmr (geom);
	SELECT create_distributed_table('fences', 'id'), create_reference_table('shared_fences');
});
my $inside = 'ST_Translate(spot(10001), 0.3, 0.6)';
my $area   = plain_answer(
	qq{SELECT round(ST_Area(geom)::numeric, 6)
	   FROM ST_Dump((SELECT ST_Polygonize(noded) FROM (SELECT ST_Union(geom) AS noded FROM fences) n))
	   WHERE ST_Intersects(geom, $inside)});
my $face = "SELECT round(ST_Area(pmr_enclosing_polygon('%s', $inside))::numeric, 6)";
is(sql(sprintf $face, 'shared_fences'), $area, 'a face of a reference table');
is(sql(sprintf $face, 'fences'), $area, 'a face of a distributed table');

# So far each session has loaded pmr when it met an index.
for my $node ($coordinator, @workers)
{
	$node->append_conf('postgresql.conf', q{shared_preload_libraries = 'citus, postgis-3, pmr'});
	$node->restart;
}
runs_on_shards('pmr preloaded after Citus', qr/PmrNearest/, $nearest);

done_testing();
