#!/usr/bin/perl
# Index files damaged while the server is stopped.  pmr_check must report each, and a query must
# either get by or raise the same kind of error.  The offsets are those of src/quadtree/format.h.

use strict;
use warnings;

use Carp qw(croak);
use PmrTest qw(soak start_node);
use PostgreSQL::Test::Utils;
use Test::More;

my ($BOX, $POINT, $LINE, $RING) = (2 .. 5);
my ($SRID, $DIVIDED) = (2, 3);
my ($DEGENERATE, $UNIFORM, $ONE_PART, $LONE_POINT) = (0x02, 0x08, 0x10, 0x20);
my $LONG_EDGES = 0x20;
my $node = start_node('damage');

$node->safe_psql(
	'postgres', q{
	CREATE TABLE places AS SELECT n AS id, shape(n) AS geom FROM generate_series(1, 600) n;
	INSERT INTO places VALUES (601, 'LINESTRING(5 5,5 5)'),
		(602, ST_QuantizeCoordinates('LINESTRING(100.99 0,100.99 0.01,100.99 0.02)', 0));
	-- With so many points, they are stored as lone points.
	INSERT INTO places SELECT n, spot(n) FROM generate_series(1001, 3000) n;
	CREATE INDEX places_pmr ON places USING pmr (geom) WITH (threshold = 8);
	-- Its edges are long enough to stay on own links.
	INSERT INTO places VALUES (603, 'POLYGON((-4000 -3,4000 301,0 4000,-4000 -3))');
});
my $path = $node->data_dir . '/' . $node->safe_psql('postgres', q{SELECT pg_relation_filepath('places_pmr')});
$node->stop;
my $sound = slurp_file($path);

# Every tuple: where it is in the file, and what it is.
my (@leaves, @inners);
for my $block (1 .. length($sound) / 8192 - 1)
{
	my $page    = $block * 8192;
	my $is_leaf = unpack('S', substr $sound, $page + 8184) & 4;

	for my $offset (1 .. (unpack('S', substr $sound, $page + 12, 2) - 24) / 4)
	{
		my $item = unpack 'L', substr $sound, $page + 20 + 4 * $offset, 4;
		my $at   = $page + ($item & 0x7FFF);
		my $flags_at = $at + ($is_leaf ? 13 : 9);

		push @{ $is_leaf ? \@leaves : \@inners },
		  {
			at     => $at,
			block  => $block,
			offset => $offset,
			size   => $item >> 17,
			next   => unpack('S', substr $sound, $at + 4, 2),
			flags_at => $flags_at,
			flags  => ord(substr $sound, $flags_at, 1),
			kind   => ord substr $sound, $at + ($is_leaf ? 12 : 8), 1
		  };
	}
}

sub middle
{
	my @tuples = @_;
	return $tuples[ @tuples / 2 ];
}

my $line    = middle(grep { $_->{kind} == $LINE && $_->{next} } @leaves);
my $point   = middle(grep { $_->{kind} == $POINT } @leaves);
my $box     = middle(grep { $_->{kind} == $BOX } @leaves);
my $cover   = middle(grep { $_->{kind} == $RING && $_->{size} == 24 } @leaves);
my $divided = middle(grep { $_->{kind} == $DIVIDED } @inners);
my $itself  = pack 'SSS', 0, $divided->{block}, $divided->{offset};

# Starts the server on the file with some bytes replaced, and returns what each statement raises.
sub errors_with
{
	my ($at, $bytes, @statements) = @_;
	my $damaged = $sound;

	substr $damaged, $at, length $bytes, $bytes;
	open my $file, '>:raw', $path or croak "$path: $!";
	print {$file} $damaged or croak "$path: $!";
	close $file            or croak "$path: $!";
	$node->start;
	my @errors = map { ($node->psql('postgres', "\\set VERBOSITY verbose\n$_"))[2] } @statements;
	$node->stop('immediate') if grep { /server closed/ } @errors;
	$node->stop;
	return @errors;
}

my $check  = q{SELECT pmr_check('places_pmr')};
my $search = q{
	SET enable_seqscan = off;
	SELECT count(*) FROM (SELECT FROM places ORDER BY geom <~> spot(1) LIMIT 9999) nearest;
	SELECT count(*) FROM places WHERE geom && ST_Expand(spot(1), 9999)};
my $reported = qr/XX002: index "places_pmr" is damaged at block \d+.*REINDEX/s;

is((errors_with(0, q{}, $check))[0], q{}, 'the undamaged file passes');
for my $case (
	[ 'a chain in a circle',       1, $line->{at} + 4,     pack 'S', $line->{offset} ],
	[ 'a chain that leads astray', 1, $line->{at} + 4,     pack 'S', 400 ],
	[ 'an unknown kind of entry',  1, $line->{at} + 12,    'x' ],
	[ 'a zeroed page',             1, $line->{block} * 8192, "\0" x 8192 ],
	[ 'a link in a circle',        1, $divided->{at} + 32, $itself ],
	[ 'a link past the file',      1, $divided->{at} + 32, pack 'SSS', 9, 9, 1 ],
	[ 'a block out of place',      1, $divided->{at} + 16, pack 'd', 1e9 ],
	[ 'a chain cut short',         0, $line->{at} + 4,     pack 'S', 0 ],
	[ 'a point in the wrong block', 0, $point->{at} + 16,  pack 'd', 1e9 ],
	[ 'a vertex moved slightly',   0, $line->{at} + 16,    "\x01" ],
	[ 'a box that is too large',   0, $box->{at} + 24,     pack 'f', 1e9 ],
	[ 'a wrong interior',          0, $cover->{at} + 20,   pack 'l', 7 ],
	[ 'a dangling row',            0, $box->{at} + 6,      pack 'SSS', 0, 999, 1 ])
{
	my ($name, $stops_queries, $at, $bytes) = @{$case};
	my ($checked, $searched) = errors_with($at, $bytes, $check, $search);

	like($checked,  $reported, "pmr_check finds $name");
	like($searched, $reported, 'and a query stops at it') if $stops_queries;
}

my $root = 8192 + (unpack('L', substr $sound, 8192 + 24, 4) & 0x7FFF);

# The byte of a tuple's flags, with one of them turned over.
sub flipped
{
	my ($tuple, $flag) = @_;
	return ($tuple->{flags_at}, chr($tuple->{flags} ^ $flag));
}

my $srid       = middle(grep { $_->{kind} == $SRID } @inners);
my $degenerate = middle(grep { $_->{kind} == $LINE && $_->{flags} & $DEGENERATE } @leaves);
my $other      = (grep { $_->{kind} == $POINT } @leaves)[0];
my $high       = middle(grep { $_->{kind} == $DIVIDED && $_->{flags} & $LONG_EDGES } @inners);
my $format_1   = pack 'S', 1;
my $both_roots = $format_1 . substr($sound, $root + 22, 8190) . $format_1;
my $no_table   = q{SELECT pmr_check('places_pmr', heap => false)};

# What format 2 adds.  The second column says whether it shows without reading the table's rows.
is($srid->{flags}, 0x1F, 'the SRID tuple has every flag');
ok($point->{flags} & $LONE_POINT, 'and the points are lone');
for my $case (
	[ 'polygons denied',        1, 'beyond what', flipped($srid, 0x01) ],
	[ 'lone points denied',     1, 'beyond what', flipped($srid, 0x02) ],
	[ 'shapes denied',          1, 'beyond what', flipped($srid, 0x04) ],
	[ 'stale boxes denied',     0, 'beyond what', flipped($srid, 0x08) ],
	[ 'degenerate rows denied', 1, 'beyond what', flipped($srid, 0x10) ],
	[ 'an unknown flag of an SRID', 1, 'its format does not', flipped($srid, 0x40) ],
	[ 'a root of another format', 1, 'different formats', $root + 20, $format_1 ],
	[ 'format 2 passed off as format 1', 1, 'its format does not', $root + 20, $both_roots ],
	[ 'a line that is not uniform',  1, 'not match|flags differ', flipped($line, $UNIFORM) ],
	[ 'a box of several parts',      1, 'not match|flags differ', flipped($box, $ONE_PART) ],
	[ 'a degenerate line unmarked',  1, 'not match|flags differ', flipped($degenerate, $DEGENERATE) ],
	[ 'a line marked as a point',    1, 'not valid',              flipped($line, $LONE_POINT) ],
	[ 'a point that is not marked lone', 1, 'not match|exactly once', flipped($point, $LONE_POINT) ],
	[ 'long edges denied', 1, 'searches do not read', flipped($high, $LONG_EDGES) ],
	[ 'long edges cut off', 1, 'lacks a q-edge', $high->{at} + 64, pack 'SSS', 0xFFFF, 0xFFFF, 0 ],
	[ 'a point moved slightly',      0, 'not match',              $point->{at} + 16, "\x01" ],
	[ 'a row with two points', 1, 'not in the index|not match|exactly once', $point->{at} + 6, substr $sound, $other->{at} + 6, 6 ])
{
	my ($name, $is_in_index, $detail, $at, $bytes) = @{$case};
	my ($checked, $without_table) = errors_with($at, $bytes, $check, $no_table);

	like($checked,       qr/XX002: .*DETAIL: .*(?:$detail)/s, "pmr_check finds $name");
	like($without_table, qr/XX002: .*DETAIL: .*(?:$detail)/s, 'even without the table') if $is_in_index;
}

like($_, qr/0A000: .* has format version 99.*REINDEX/s, 'an unknown format is refused')
  for errors_with($root + 20, pack('S', 99), $check, $search, 'INSERT INTO places VALUES (0, spot(0))');

srand 1;
my @crashes = grep { /server closed/ } map {
	errors_with(3 * 8192 + int rand(length($sound) - 3 * 8192 - 300), pack('C*', map { rand 256 } 1 .. 300),
		$check, $search)
} 1 .. 10 * soak();
is_deeply(\@crashes, [], 'random bytes crash nothing');

errors_with($line->{at} + 12, 'x');
$node->start;
is(($node->psql('postgres', "REINDEX INDEX places_pmr; $check"))[2], q{}, 'REINDEX mends it');

done_testing();
