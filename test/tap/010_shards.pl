#!/usr/bin/perl
# Partitions, and shards on two further servers through postgres_fdw.

use strict;
use warnings;

use PmrTest qw(start_node);
use Test::More;

my $node = start_node('coordinator');
my $rows = 'SELECT n AS id, shape(n) AS geom FROM generate_series(1, 6000) n';

$node->safe_psql(
	'postgres', qq{
	CREATE EXTENSION postgres_fdw;
	CREATE TABLE plain AS $rows;
	CREATE TABLE parts (LIKE plain) PARTITION BY LIST ((id % 2));
	CREATE TABLE parts_0 PARTITION OF parts FOR VALUES IN (0);
	CREATE TABLE parts_1 PARTITION OF parts FOR VALUES IN (1);
	CREATE INDEX ON parts USING pmr (geom);
	INSERT INTO parts TABLE plain;
	CREATE TABLE shards (LIKE plain) PARTITION BY LIST ((id % 2));
});

my @shards = map { start_node("shard_$_") } 0, 1;
for my $n (0, 1)
{
	$shards[$n]->safe_psql('postgres',
		"CREATE TABLE places AS $rows WHERE n % 2 = $n; CREATE INDEX places_pmr ON places USING pmr (geom); ANALYZE places");
	$node->safe_psql(
		'postgres', qq{
		CREATE SERVER shard_$n FOREIGN DATA WRAPPER postgres_fdw OPTIONS (
			host '@{[ $shards[$n]->host ]}', port '@{[ $shards[$n]->port ]}', dbname 'postgres',
			extensions 'postgis, pmr', use_remote_estimate 'true');
		CREATE USER MAPPING FOR CURRENT_USER SERVER shard_$n;
		CREATE FOREIGN TABLE shards_$n PARTITION OF shards FOR VALUES IN ($n)
		SERVER shard_$n OPTIONS (table_name 'places');
	});
}
$node->safe_psql('postgres', 'ANALYZE plain, parts');

sub plan_for
{
	my ($query, $table) = @_;
	return $node->safe_psql('postgres', 'EXPLAIN (VERBOSE, COSTS OFF) ' . sprintf $query, $table);
}

sub gives_plain_answer
{
	my ($query, $table) = @_;
	my @answers = map { $node->safe_psql('postgres', sprintf $query, $_) } $table, 'plain';

	return ok($answers[1] ne q{} && $answers[0] eq $answers[1], "$table: $query");
}

my $p = q{'POINT(40.5 30.25)'::geometry};
for my $distance ("geom <~> $p", "geom <-> $p", "ST_Distance(geom, $p)")
{
	my $nearest = "SELECT $distance AS d FROM %s ORDER BY d LIMIT 60";

	gives_plain_answer($nearest, $_) for qw(parts shards);
	gives_plain_answer("SELECT id FROM %s ORDER BY $distance, id LIMIT 20", 'parts');
	like(plan_for($nearest, 'parts'), qr/Merge Append.*PmrNearest.*PmrNearest/s, 'partitions are merged');
	like(plan_for($nearest, 'shards'), qr/Merge Append(.*Remote SQL: [^\n]*ORDER BY){2}/s, 'and so are shards');
}
my $limited = q{};
for my $condition ("geom <&> pmr_buffer($p, 30)", "geom <&> ST_Expand($p, 30)", "ST_DWithin(geom, $p, 30)")
{
	my $search = "SELECT id FROM %s WHERE $condition ORDER BY id";

	gives_plain_answer($search, $_) for qw(parts shards);
	like(plan_for($search, 'parts'),  qr/parts_0_geom_idx.*parts_1_geom_idx/s, 'each partition uses its index');
	like(plan_for($search, 'shards'), qr/(Remote SQL: [^\n]*WHERE.*){2}/s,     'each shard gets the condition');
	$limited .= plan_for("SELECT id FROM %s WHERE $condition LIMIT 1", 'shards_0');
}

# Whether postgres_fdw sends a given LIMIT is a close matter of cost.
like($limited, qr/Remote SQL: .*WHERE .* LIMIT 1/, 'one shard can get the LIMIT too');
ok($_->poll_query_until('postgres', q{SELECT idx_scan >= 6 FROM pg_stat_user_indexes WHERE indexrelname = 'places_pmr'}),
	'the shard answered from its index') for @shards;

done_testing();
