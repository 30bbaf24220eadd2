#!/usr/bin/perl
# Real clients, on a table that has only a pmr index and on its twin under GiST; and the life of
# the extension in one connection.

use strict;
use warnings;

use PmrTest qw(start_node);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('clients');

$node->safe_psql('postgres', "\\set size 30\n" . slurp_file('demo/town.sql'));
$node->safe_psql(
	'postgres', qq{
	CREATE TABLE under_$_ AS SELECT id, ST_Transform(geom, 3857)::geometry(LineString, 3857) AS geom FROM town_streets;
	ALTER TABLE under_$_ ADD PRIMARY KEY (id);
	CREATE INDEX ${_}_index ON under_$_ USING $_ (geom);
	ANALYZE under_$_;
}) for qw(gist pmr);
my $has_pgrouting = $node->safe_psql('postgres', q{SELECT count(*) FROM pg_available_extensions WHERE name = 'pgrouting'});
$node->safe_psql('postgres', 'CREATE EXTENSION pgrouting') if $has_pgrouting;
my ($formats) = run_command([qw(ogr2ogr --formats)]);
my $has_protobuf = $node->safe_psql('postgres', 'SELECT postgis_libprotobuf_version()');
my %missing = (
	'a vector tile'      => !$has_protobuf && 'PostGIS was built without protobuf',
	'ogr2ogr -spat'      => $formats !~ /^\s*PostgreSQL /m && 'GDAL has no PostgreSQL driver',
	'pgr_findCloseEdges' => !$has_pgrouting && 'pgRouting is not installed');
my ($x, $y) = split /[|]/, $node->safe_psql('postgres', 'SELECT ST_X(c), ST_Y(c) FROM ST_Centroid((SELECT ST_Collect(geom) FROM under_pmr)) c');
my $tile = sprintf 'ST_TileEnvelope(15, %d, %d)', map { 2**15 * (0.5 + $_ / 40_075_016.686) } $x, -$y;

my %clients = (
	'ogr2ogr -spat' => sub {
		my @window = ($x - 300, $y - 300, $x + 300, $y + 300);
		my ($out) = run_command(
			[ qw(ogr2ogr -f CSV /vsistdout/ -lco GEOMETRY=AS_WKT -spat), @window, 'PG:' . $node->connstr('postgres'), shift ]);
		return join "\n", sort grep { /LINESTRING/ } split /\n/, $out;
	},
	'a vector tile' => sub {
		return $node->safe_psql(
			'postgres', qq{
			SELECT ST_AsMVT(t ORDER BY id) FROM (
				SELECT id, ST_AsMVTGeom(geom, $tile) AS geom FROM @{[ shift ]} WHERE ST_Intersects(geom, $tile)) t
			HAVING count(*) > 0});
	},
	'pgr_findCloseEdges' => sub {
		return $node->safe_psql(
			'postgres', qq{
			SELECT edge_id, fraction, side, distance
			FROM pgr_findCloseEdges('SELECT id, geom FROM @{[ shift ]}', ST_Point($x, $y, 3857), 200, 3)});
	});

for my $client (sort keys %clients)
{
  SKIP:
	{
		skip $missing{$client}, 3 if $missing{$client};

		my $scans  = q{(SELECT idx_scan FROM pg_stat_user_indexes WHERE indexrelname = 'pmr_index')};
		my $before = $node->safe_psql('postgres', "SELECT $scans");
		my $want   = $clients{$client}->('under_gist');

		isnt($want, q{}, "$client finds something");
		is($clients{$client}->('under_pmr'), $want, 'and the same under pmr');
		ok($node->poll_query_until('postgres', "SELECT $scans > $before"), 'from the index');
	}
}

my $near = "SELECT id FROM under_pmr WHERE ST_DWithin(geom, ST_Point($x, $y, 3857), 200)";
like($node->safe_psql('postgres', "EXPLAIN $near"), qr/pmr_index/, 'the first query of a connection uses the index');

# A library that had the planner's hooks first is still called, where pmr adds its own paths too.
my (undef, $plans, $notices) = $node->psql(
	'postgres', qq{
	LOAD 'pmr_bystander';
	EXPLAIN SELECT id FROM under_pmr near ORDER BY geom <-> ST_Point($x, $y, 3857) LIMIT 1;
	EXPLAIN SELECT count(*) FROM under_pmr a JOIN under_pmr b ON ST_DWithin(a.geom, b.geom, 10);
}, on_error_die => 1);
like($plans, qr/PmrNearest.*PmrTreeJoin/s, 'pmr plans beside another extension');
like($notices, qr/saw relation near.*saw a join/s, 'whose hooks are still called');

my $count   = "SELECT count(*) FROM ($near) near;";
my $objects = join ' + ', map { "(SELECT count(*) FROM pg_$_->[0] WHERE $_->[1] ~ '^(_?pmr|<[&~]>)')" }
  [qw(proc proname)], [qw(type typname)], [qw(operator oprname)], [qw(am amname)], [qw(opfamily opfname)];
my @lines   = split /\n/, $node->safe_psql(
	'postgres', qq{
	$count
	DROP EXTENSION pmr CASCADE;
	SELECT $objects;
	$count
	CREATE SCHEMA "else where";
	CREATE EXTENSION pmr SCHEMA "else where";
	CREATE INDEX again ON under_pmr USING pmr (geom);
	$count
	EXPLAIN (COSTS OFF) $near;
});
is($lines[1], 0, 'DROP EXTENSION leaves nothing behind');
is("@lines[2, 3]", "@lines[0, 0]", 'and the connection goes on, without it and with it');
like("@lines", qr/again/, 'in whatever schema');

done_testing();
