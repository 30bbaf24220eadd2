#!/usr/bin/perl
# old_snapshot_threshold lets VACUUM remove what an old snapshot can still see.  A search must then
# fail, as it does with other indexes, rather than find fewer rows.

use strict;
use warnings;

use PmrTest qw(start_node create_table);
use Test::More;

my $node = start_node('old', 'enable_seqscan = off');

plan skip_all => 'PostgreSQL 17 has no old_snapshot_threshold' if $node->pg_version >= 17;

# At zero, a snapshot is too old after five seconds.
$node->append_conf('postgresql.conf', 'old_snapshot_threshold = 0');
$node->restart;
create_table($node, 'places', built => 200);

my @queries = (
	'SELECT count(id) FROM places WHERE geom <&> ST_MakeEnvelope(-300, -300, 800, 800)',
	'SELECT id FROM places ORDER BY geom <~> spot(1) LIMIT 1',
	'SELECT count(*) FROM places a JOIN places b ON a.geom <&> b.geom');
my $reader = $node->background_psql('postgres', on_error_stop => 0);

$reader->query_safe(q{SET client_min_messages = error; BEGIN ISOLATION LEVEL REPEATABLE READ});
like($reader->query_safe("EXPLAIN $_"), qr/places_pmr/, "the index serves $_") for @queries;
$reader->query_safe($queries[0]);

$node->safe_psql('postgres', q{SELECT pg_sleep(6), add_rows('places', 2000); VACUUM places});
for my $query (@queries)
{
	$reader->query("SAVEPOINT s; $query;\n\\set outcome :SQLSTATE\nROLLBACK TO s");
	is($reader->query('\echo :outcome'), '72000', "snapshot too old: $query");
}
$reader->quit;

done_testing();
