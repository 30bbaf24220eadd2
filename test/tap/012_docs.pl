#!/usr/bin/perl
# Every SQL example in the README and docs/ runs.  The README's come first, as the pages use its
# tables.  Where a text block follows an example, it is what the example must print.

use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('docs');

$node->init(extra => ['--locale=C']);
$node->start;

sub run_examples
{
	my ($page, $database) = @_;
	my $text = slurp_file($page);

	while ($text =~ /^```sql\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?/gms)
	{
		my ($example, $shown) = ($1, $2);
		my ($first_line) = split /\n/, $example;
		my ($status, $output, $error) = $node->psql($database, $example,
			extra_params => [qw(-P format=aligned -P tuples_only=off -P footer=off)]);

		is($status, 0, "$page: $first_line") or diag $error;
		is(join(q{ }, split q{ }, $output), join(q{ }, split q{ }, $shown), 'prints what is shown') if defined $shown;
	}
	return;
}

$node->safe_psql('postgres', 'CREATE DATABASE readme');
run_examples('README.md', 'readme');
for my $page (glob 'docs/*.md')
{
	$node->safe_psql('postgres', 'DROP DATABASE IF EXISTS page; CREATE DATABASE page TEMPLATE readme');
	run_examples($page, 'page');
}

done_testing();
