#!/usr/bin/perl
# A kill, an error and a full disk at every fault point in src/write: between the steps of a
# split, of a merge and of an insertion into many blocks.

use strict;
use warnings;

use PmrTest qw(soak formats start_node create_table is_sound pass_horizon vacuum_until_merged
  recover_after);
use PostgreSQL::Test::Utils;
use Test::More;

my $node   = start_node('fault_points');
my %points = map { $_ => 1 } map { slurp_file($_) =~ /PMR_FAULT_POINT\("([^"]+)"\)/g }
  glob 'src/*/*.c';

# Only an index with key columns comes to this one; see 032_key_columns.pl.
delete $points{'after making way for a key'};
my $kills = 0;

cmp_ok(scalar keys %points, '>=', 3, 'the sources have fault points');

# Grows the tree, inward and outward, empties most of it, and vacuums until the merged blocks are freed.
my $cycle = q{
	SELECT add_rows('places', 250);
	INSERT INTO places SELECT nextval('ids'), 'LINESTRING(7 7,9 8)' FROM generate_series(1, 200);
	INSERT INTO places VALUES (nextval('ids'), ST_Buffer(spot(currval('ids')), 300, 100));
	INSERT INTO places SELECT nextval('ids'), ST_Point(2000 + 2 ^ (n / 4.0), 2000 + 2 ^ (n / 4.0))
	FROM generate_series(1, 40) n;
	DELETE FROM places WHERE ST_XMin(geom) > 2000 OR id % 10 <> 0 OR id < currval('ids') - 2000;
} . (pass_horizon() . 'VACUUM (INDEX_CLEANUP ON) places;') x 3;

# Goes round the cycle until the fault strikes, and says whether it did.
sub strike
{
	my ($point, $action, $skip) = @_;
	my $log_start = -s $node->logfile;

	$node->psql(
		'postgres', qq{
		SET wal_consistency_checking = '@{[ $action eq 'kill' ? 'all' : q{} ]}';
		SET pmr_fault.point = '$point';
		SET pmr_fault.skip = $skip;
		SET pmr_fault.action = $action;
	} . $cycle x (5 + $skip));
	return slurp_file($node->logfile, $log_start) =~ /at fault point "\Q$point\E"/;
}

# To the index a full disk is an error like any other, so the two take turns.
for my $format (formats())
{
	create_table($node, 'places', built => 100, threshold => 8, format => $format);
	for my $round (1 .. soak())
	{
		for my $point (sort keys %points)
		{
			my $error = ($format + $round) % 2 ? 'error' : 'disk_full';

			ok(strike($point, $error, $round - 1), "$error strikes at $point in format $format");
			is_sound($node, 'places', 'and leaves the index sound');
			$kills += ok(recover_after($node, sub { strike($point, 'kill', $round) }),
				"a kill strikes at $point in format $format");
			is_sound($node, 'places', 'and leaves the index sound');
		}
	}
	$node->safe_psql('postgres', $cycle);
	is_sound($node, 'places', 'later work goes on from what was left half done');
	$node->safe_psql('postgres', 'DROP TABLE places');
}
note "kills survived: $kills, at @{[ scalar keys %points ]} fault points";

# Here the kernel refuses to extend the index, which is larger than its table and than a WAL file.
create_table($node, 'places', built => 4000, threshold => 2);
for my $spare_pages (0 .. 5 * soak())
{
	my $limit = $node->safe_psql('postgres',
		"SELECT pg_relation_size('places_pmr') / 1024 + 8 * $spare_pages");
	my $file = $node->safe_psql('postgres', q{SELECT pg_relation_filepath('places_pmr')});
	my (undef, undef, $error) = $node->psql('postgres',
		"SET pmr_fault.max_file_size = $limit; SELECT add_rows('places', 5000)");

	like($error, qr/could not extend file "\Q$file\E"/, "no room past $spare_pages more pages");
}
is_sound($node, 'places', 'sound after failing to grow');
vacuum_until_merged($node, 'places');
is_sound($node, 'places', 'and after vacuuming the failed rows away');

done_testing();
