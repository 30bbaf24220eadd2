#!/usr/bin/perl
# More than 2^31 transactions go by while no VACUUM visits the index, so that the XIDs on its
# redirects and merged blocks seem to lie in the future.

use strict;
use warnings;

use PmrTest qw(formats start_node create_table is_sound pass_horizon);
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('wraparound', 'autovacuum_freeze_max_age = 2000000000');
my $xacts_per_file = 2**20;    # of the commit log

sub advance_to
{
	my ($xid) = @_;

	$node->safe_psql($_, 'VACUUM (FREEZE, INDEX_CLEANUP OFF)') for qw(postgres template0 template1);
	$node->stop;
	command_ok([ 'pg_resetwal', "--next-transaction-id=$xid", $node->data_dir ], "advance to XID $xid");
	append_to_file(sprintf('%s/pg_xact/%04X', $node->data_dir, $xid / $xacts_per_file),
		"\0" x ($xacts_per_file / 4));
	$node->start;
	return;
}

sub fill
{
	my ($table) = @_;

	return qq{INSERT INTO $table SELECT n, ST_Point(draw(n, 1, 1000000), draw(n, 2, 1000000))
		FROM generate_series(1, 10000) n;};
}

$node->safe_psql('postgres', 'ALTER DATABASE template0 ALLOW_CONNECTIONS true');
for my $format (formats())
{
	create_table($node, $_, format => $format, threshold => 16) for "split_$format", "merged_$format";
	$node->safe_psql('postgres',
		fill("split_$format") . fill("merged_$format") . "DELETE FROM merged_$format WHERE id > 3000; VACUUM merged_$format");
}
advance_to($_ * $xacts_per_file) for 1100, 2200;

for my $format (formats())
{
	my $rounds = join q{},
	  map { "DELETE FROM split_$format WHERE id > $_;" . pass_horizon() . "VACUUM split_$format;" } 1000, 100, 10;
	my (undef, undef, $error) = $node->psql('postgres', $rounds);

	is($error, q{}, "VACUUM follows no ancient redirect in format $format");
	is_sound($node, "split_$format", 'and leaves the index sound');

	# An empty index needs its three fixed pages, and perhaps one for a dead tuple in each tree.
	$node->safe_psql('postgres',
		"DELETE FROM merged_$format;" . (pass_horizon() . "VACUUM (INDEX_CLEANUP ON) merged_$format;") x 2);
	my (undef, undef, $report) = $node->psql('postgres', "VACUUM (VERBOSE, INDEX_CLEANUP ON) merged_$format");
	my ($pages, $free) = $report =~ /_pmr": pages: (\d+) in total, .* (\d+) reusable/;

	cmp_ok($pages - $free, '<=', 5, 'ancient merged blocks and redirects are freed');
}

done_testing();
