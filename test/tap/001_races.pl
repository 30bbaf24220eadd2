#!/usr/bin/perl
# Writers, VACUUM and readers at once.  Each reader compares the index with a plain scan in one
# snapshot.  Small thresholds, and naps at the fault points, keep splits and merges in their way.

use strict;
use warnings;

use PmrTest qw(soak formats start_node create_table is_sound start_load finish_load);
use Test::More;

my $node   = start_node('races');
my $jitter = '-c pmr_fault.action=jitter -c pmr_fault.skip=10';
my %raced;

for my $format (formats())
{
	for my $threshold (2, 8)
	{
		my @common = (seconds => 3 * soak(), options => $jitter);

		create_table(
			$node, 'places',
			format    => $format,
			threshold => $threshold,
			built     => $threshold == 2 ? 0 : 1000);
		my @loads = (
			start_load($node, 'writers', clients => 4, @common),
			start_load($node, 'vacuums', clients => 1, @common),
			start_load($node, 'readers', clients => 3, @common));
		$raced{ $_->{role} } += finish_load($_) for @loads;

		is_sound($node, 'places', "sound after racing in format $format at threshold $threshold");
		$node->safe_psql('postgres', 'DROP TABLE places');
	}
}
note "raced: $raced{$_} transactions of $_" for sort keys %raced;

create_table($node, 'places', built => 1000);
for my $rebuild (
	'REINDEX INDEX CONCURRENTLY places_pmr',
	'DROP INDEX CONCURRENTLY places_pmr;
	 CREATE INDEX CONCURRENTLY places_pmr ON places USING pmr (geom) WITH (threshold = 4)')
{
	my $writers = start_load($node, 'writers', clients => 3, seconds => 2 * soak(), rate => 200);
	my ($command) = $rebuild =~ /((?:REINDEX|CREATE) INDEX CONCURRENTLY)/;

	do
	{
		$node->safe_psql('postgres', "$rebuild; SELECT pmr_check('places_pmr')");
		$writers->{process}->pump_nb;
	} while ($writers->{process}->pumpable);
	finish_load($writers);
	is_sound($node, 'places', "sound after $command under writes");
}

done_testing();
