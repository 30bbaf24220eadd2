#!/usr/bin/perl
# Every SQL example in the README and docs/ runs.  The README's come first, as the pages use its
# tables.  The page on Citus needs a cluster, and is left to 015_citus.pl.

use strict;
use warnings;

use PmrTest qw(run_examples);
use PostgreSQL::Test::Cluster;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('docs');

$node->init(extra => ['--locale=C']);
$node->start;

$node->safe_psql('postgres', 'CREATE DATABASE readme');
run_examples($node, 'README.md', 'readme');
for my $page (grep { $_ ne 'docs/citus.md' } glob 'docs/*.md')
{
	$node->safe_psql('postgres', 'DROP DATABASE IF EXISTS page; CREATE DATABASE page TEMPLATE readme');
	run_examples($node, $page, 'page');
}

done_testing();
