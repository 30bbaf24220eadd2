#!/usr/bin/perl
# The trie of an index with key columns: races, faults, a standby, builds, reuse of space, and damage.

use strict;
use warnings;

use Carp qw(croak);
use PmrTest qw(soak start_node start_standby catch_up is_sound stat_of pass_horizon
  vacuum_until_merged start_load finish_load recover_after pause_at resume);
use PostgreSQL::Test::Utils;
use Test::More;

my $node   = start_node('key_columns', 'wal_keep_size = 1GB', 'log_temp_files = 0');
my $vacuum = pass_horizon() . 'VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) places;';

sub run
{
	my ($sql) = @_;

	return $node->safe_psql('postgres', $sql);
}

# Replaces the fixture's queries with searches by key: all keys at once, the newest, a random few, and NULL.
# A row's key follows from its id, so writers who run side by side come to each new key together.
run(<<'SQL');
CREATE FUNCTION fleet_of(id bigint) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN CASE id % 8 WHEN 0 THEN -id WHEN 1 THEN -id WHEN 2 THEN nullif(id % 3, 0) ELSE 3 + id / 64 END;

CREATE OR REPLACE FUNCTION queries(seed bigint) RETURNS SETOF text LANGUAGE sql IMMUTABLE AS $$
    SELECT format(query, key, ST_AsText(spot(seed)), 100 + draw(seed, 3, 400))
    FROM unnest(ARRAY['fleet = ANY (ARRAY(SELECT fleet FROM places))',
                      'fleet = (SELECT max(fleet) FROM places)',
                      'fleet = ANY (ARRAY(SELECT fleet FROM places ORDER BY draw(id, ' || seed % 999 || ', 999), id LIMIT 3))',
                      'fleet IS NULL']) AS key,
         unnest(ARRAY['SELECT array_agg(id ORDER BY id)::text FROM %%s t WHERE %s AND geom <&> pmr_buffer(%L::geometry, %s)',
                      'SELECT array_agg(id ORDER BY id)::text FROM %%s t WHERE %s AND geom && ST_Expand(%L::geometry, %s)',
                      'SELECT concat(array_agg(d), sum(hashint8(id))) FROM (SELECT id, geom <~> %2$L::geometry AS d
                       FROM %%s t WHERE %1$s ORDER BY d) nearest']) AS query
$$;

-- As in storage/columns.h, for one column.
CREATE FUNCTION key_hash(key bigint) RETURNS bigint LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    h bigint := (hashint8(key)::bigint + 1) & 4294967295;
BEGIN
    h := (h # (h >> 16))::numeric * 2246822507 % 4294967296;
    h := (h # (h >> 13))::numeric * 3266489909 % 4294967296;
    RETURN h # (h >> 16);
END $$;
SQL

# Makes the table afresh.  Its keys are either given with each row, or follow from the ids.
sub create_places
{
	my ($keys) = @_;
	my $generated = $keys eq 'given' ? q{} : 'GENERATED ALWAYS AS (fleet_of(id)) STORED';

	run(qq{
		DROP TABLE IF EXISTS places;
		CREATE TABLE places (id bigint, geom geometry, fleet bigint $generated) WITH (parallel_workers = 2);
		CREATE INDEX places_pmr ON places USING pmr (fleet, geom) WITH (threshold = 4)});
	return;
}

sub points
{
	my ($key, $count) = @_;

	return qq{
		INSERT INTO places SELECT id, spot(id), $key
		FROM (SELECT nextval('ids') AS id FROM generate_series(1, $count)) new;};
}

# The hashes of the first two keys begin with the digits 0 0 and 0 1, and the third's with 1 0.
my ($key, $neighbour, $stranger) = split /\n/, run(
	q{
	SELECT min(key) FROM generate_series(1, 200) key
	WHERE key_hash(key) >> 28 IN (0, 1, 4) GROUP BY key_hash(key) >> 28 ORDER BY key_hash(key) >> 28});

# A writer has made its key's tuple, or has split a shared chain, and has yet to store its row.
for my $case ([ $key, 'made its tuple' ], [ $neighbour, 'split a shared chain' ])
{
	my ($first, $step) = @{$case};

	create_places('given');
	run(points($first, 4));
	my $writer = pause_at($node, 'after making way for a key', points($key, 1));
	run($vacuum . points($key, 9) . points($neighbour, 9));
	resume($writer);
	is(stat_of($node, 'places', 'q_edges'), 23, "others use the key of a writer that has just $step");
	is_sound($node, 'places', 'and the index is sound');
}

# A writer has met another key's tuple under the top node, and is about to put a node above that
# tuple.  $meanwhile is run while it waits.
sub step_back
{
	my ($before, $meanwhile, $rows, $name) = @_;

	create_places('given');
	run(points($stranger, 1) . points($key, 9) . $before . pass_horizon());
	my $blocks = stat_of($node, 'places', 'blocks');
	my $writer = pause_at($node, 'before stepping back', points($neighbour, 1));
	run($meanwhile);
	isnt(stat_of($node, 'places', 'blocks'), $blocks, $name);
	resume($writer);
	is(stat_of($node, 'places', 'q_edges'), $rows, 'and the writer stores its row');
	is_sound($node, 'places', 'where searches find it');
	return;
}

step_back(q{}, points($neighbour, 9), 20, 'another writer gets there first');
step_back("DELETE FROM places WHERE fleet = $stranger;", $vacuum, 10, 'VACUUM retires the top node');
step_back("DELETE FROM places WHERE fleet = $key;", $vacuum, 2, 'VACUUM retires the tuple as well');

# A cursor has searched for a key that has no rows, and keeps the links that it has read.  After
# $meanwhile, it searches for the others, and must find the rows of its snapshot once each.
sub stale_links
{
	my ($before, $meanwhile, $name) = @_;
	my $search = qq{
		SELECT ARRAY(SELECT id FROM places WHERE fleet = ANY (keys) AND geom && ST_Expand(spot(1), 9999) ORDER BY id)
		FROM (VALUES ('{$stranger}'::int8[]), ('{$key}'), ('{$neighbour}'), ('{$key, $neighbour}')) v (keys)};
	my $reader = $node->background_psql('postgres');

	create_places('given');
	run($before . pass_horizon());
	my $blocks = stat_of($node, 'places', 'blocks');
	my $wanted = run("SET enable_indexscan = off; SET enable_bitmapscan = off; $search");
	my $found = $reader->query_safe(
		"SET enable_seqscan = off; SET enable_bitmapscan = off; BEGIN; DECLARE c CURSOR FOR $search; FETCH c");
	run($meanwhile);
	isnt(stat_of($node, 'places', 'blocks'), $blocks, $name);
	is("$found\n" . $reader->query_safe('FETCH ALL c'), $wanted, 'and a reader with the old links loses no row');
	$reader->quit;
	return;
}

my $two_branches = points($stranger, 4) . points($key, 3) . "DELETE FROM places WHERE fleet = $stranger;";
stale_links($two_branches, points($key, 50), "a shared chain becomes one key's tree");
stale_links(
	$two_branches . points($neighbour, 1),
	points($key, 50) . points($neighbour, 50),
	'a shared chain becomes a trie');
stale_links(
	points($stranger, 1) . points($key, 50) . points($neighbour, 50)
	  . "DELETE FROM places WHERE fleet = $stranger OR id NOT IN (SELECT min(id) FROM places GROUP BY fleet);",
	$vacuum x 3,
	'trees merge into a shared chain');

# Two keys that only the deepest node of a trie can tell apart.
is(run('SELECT key_hash(24586) # key_hash(72886) BETWEEN 1 AND 3'), 't', 'two hashes differ in their last digit');
create_places('given');
run(points(24586, 9) . points(72886, 9));
is_sound($node, 'places', 'the trie goes down to its full depth');
run('DELETE FROM places WHERE fleet = 24586 OR id < (SELECT max(id) FROM places)');
is(vacuum_until_merged($node, 'places'), 1, 'and merges all the way up again');

# All but the newest keys go.
my $forget = q{
	DELETE FROM places WHERE ctid = ANY (ARRAY(
		SELECT ctid FROM places WHERE id < (SELECT max(id) - 300 FROM places) FOR UPDATE SKIP LOCKED));};

# Errors and kills between two steps.  Recovery compares each page with the one that was written.
create_places('generated');
for my $point ('after making way for a key', 'before stepping back', 'before logging a merge', 'while freeing')
{
	my $strike = sub {
		my ($action) = @_;
		my $log_start = -s $node->logfile;

		$node->psql(
			'postgres', qq{
			SET wal_consistency_checking = 'all';
			SET pmr_fault.point = '$point';
			SET pmr_fault.skip = 3;
			SET pmr_fault.action = $action;
		} . ("SELECT add_rows('places', 200); $forget $vacuum" x 20));
		return slurp_file($node->logfile, $log_start) =~ /at fault point "\Q$point\E"/;
	};

	ok($strike->('error') && recover_after($node, sub { $strike->('kill') }),
		"an error and a kill strike at $point");
	is_sound($node, 'places', 'and leave the index sound');
}

# Writers make new keys and VACUUM takes old ones away, beside readers here and on a standby.
my $standby = start_standby($node, 'max_standby_streaming_delay = -1');
my $seconds = 3 * soak();
my $cleaner = $node->background_psql('postgres', timeout => 600 * soak());
my @loads   = (
	start_load($node,    'writers', clients => 4, seconds => $seconds, rate => 250),
	start_load($node,    'readers', clients => 1, seconds => $seconds),
	start_load($standby, 'readers', clients => 1, seconds => $seconds));
my $end = time + $seconds;

$cleaner->query_safe("$forget $vacuum SELECT pg_sleep(0.05)") while time < $end;
$cleaner->quit;
note "raced: @{[ finish_load($_) ]} transactions of $_->{role}" for @loads;
is_sound($node, 'places', 'sound after the race');
catch_up($node, $standby);
is_sound($standby, 'places', 'and so is the standby');
is(stat_of($standby, 'places', q{*}), stat_of($node, 'places', q{*}), 'which has the same tree');
$standby->stop;

run(q{SELECT add_rows('places', 1500)});
my $rows      = run('SELECT count(*) FROM places');
my $log_start = -s $node->logfile;
run('SET max_parallel_maintenance_workers = 2; REINDEX INDEX places_pmr');
ok($node->log_contains(qr{temporary file.*fileset/2\.0}, $log_start), 'workers take part in a build');
is(stat_of($node, 'places', 'rows'), $rows, 'which has every row');
is_sound($node, 'places', 'and is sound');

my $dump = $node->basedir . '/places.sql';
run('CREATE TABLE plots (site text, tags int[], geom geometry, EXCLUDE USING pmr (site WITH =, geom WITH &&));'
	  . 'CREATE INDEX ON plots USING pmr (geom, tags pmr_key_ops, site COLLATE "C")');
my $definitions = q{SELECT indexdef FROM pg_indexes WHERE tablename = 'plots' ORDER BY 1};
my $defined     = run($definitions);
$node->command_ok([ 'pg_dump', '--table=plots', "--file=$dump", 'postgres' ], 'pg_dump runs');
run('DROP TABLE plots;' . slurp_file($dump));
is(run($definitions), $defined, 'and restores the key columns');

# In each round, a thousand keys of one row and twenty of fifty rows come, and those of the last round go.
sub pages_after_rounds
{
	my (@rounds) = @_;

	run(join q{}, map { <<"SQL" } @rounds);
INSERT INTO places SELECT $_, spot(n), 10000 * $_ + CASE n % 2 WHEN 0 THEN n ELSE n % 40 END FROM generate_series(1, 2000) n;
DELETE FROM places WHERE id < $_; $vacuum
SQL
	return stat_of($node, 'places', 'pages');
}

create_places('given');
my $one_round = pages_after_rounds(1);
my $settled   = pages_after_rounds(2 .. 10);
cmp_ok(pages_after_rounds(11 .. 30) - $settled, '<', $one_round,
	'twenty more rounds of keys grow the file by less than the first did');
is_sound($node, 'places', 'sound after keys have come and gone');
run('DELETE FROM places');
is(vacuum_until_merged($node, 'places'), 1, 'nothing is left of the trie when all keys have gone');

# Damage.  The offsets are those of src/quadtree/format.h.  The trie is a node for the first
# digit, a node for the second with two keys' tuples under it, and a shared chain.
create_places('given');
run(points($stranger, 2) . points($key, 9) . points($neighbour, 9));
my %hash = map { $_ => run("SELECT key_hash($_)") } $key, $stranger;

sub path_of
{
	my ($index) = @_;

	return $node->data_dir . '/' . run("SELECT pg_relation_filepath('$index')");
}

run('CHECKPOINT');
my $sound = slurp_file(path_of('places_pmr'));

# Where in the file the first live tuple is whose bytes, from an offset on, match a pattern.
sub find_tuple
{
	my ($in_leaf, $from, $pattern) = @_;

	for my $page (map { $_ * 8192 } 1 .. length($sound) / 8192 - 1)
	{
		next if (unpack('S', substr $sound, $page + 8184) & 4 xor $in_leaf);
		for my $offset (1 .. (unpack('S', substr $sound, $page + 12, 2) - 24) / 4)
		{
			my $at = $page + (unpack('L', substr $sound, $page + 20 + 4 * $offset, 4) & 0x7FFF);

			return $at if !(ord(substr $sound, $at, 1) & 3) && substr($sound, $at + $from, 24) =~ /\A$pattern/s;
		}
	}
	croak 'no such tuple';
}

my $top    = find_tuple(0, 8,  quotemeta pack 'CCs', 5, 0, 0);
my $second = find_tuple(0, 8,  quotemeta pack 'CCs', 5, 0, 1);
my $tuple  = find_tuple(0, 8,  '\x06.{7}' . quotemeta pack 'L', $hash{$key});
my $own    = find_tuple(1, 16, quotemeta pack 'L', $hash{$key});
my $shared = find_tuple(1, 16, quotemeta pack 'L', $hash{$stranger});

sub link_of
{
	my ($inner, $number) = @_;

	return substr $sound, $inner + 32 + 8 * $number, 8;
}

# The last column says whether the damage shows without reading the table's rows.
my @damage = (
	[ 'a node too deep for a hash', $second + 10, pack('s', 16), 'not valid', 1 ],
	[ 'a node at the wrong depth',  $second + 10, pack('s', 2), 'out of place|wrong key', 1 ],
	[ 'a node that leads to itself', $second + 32, link_of($top, 0), 'out of place', 1 ],
	[ "a node's links exchanged", $top + 32, link_of($top, 1) . link_of($top, 0), 'wrong key', 1 ],
	[ 'a key cut off', $second + 32, link_of($second, 3), 'not in the index', 0 ],
	[ "a key's tuple under the wrong digit", $tuple + 16, pack('L', $hash{$key} ^ 1 << 31), 'out of place', 1 ],
	[ "a key's tuple with another hash", $tuple + 16, pack('L', $hash{$key} ^ 1), 'wrong key', 1 ],
	[ "a key's tuple that leads to a node", $tuple + 32, link_of($top, 0), 'out of place', 1 ],
	[ "another hash in a key's tree", $own + 16, pack('L', $hash{$key} ^ 1), 'wrong key', 1 ],
	[ 'an entry in the wrong shared chain', $shared + 16, pack('L', $hash{$stranger} ^ 1 << 31), 'wrong key', 1 ],
	[ 'another hash in a shared chain', $shared + 16, pack('L', $hash{$stranger} ^ 1), 'geometry and key', 0 ]);

# Each case has an index of its own, whose file is replaced by a damaged copy.
run("CREATE INDEX damaged_$_ ON places USING pmr (fleet, geom)") for 0 .. $#damage;
my @paths = map { path_of("damaged_$_") } 0 .. $#damage;
$node->stop;
for my $number (0 .. $#damage)
{
	my (undef, $at, $bytes) = @{ $damage[$number] };
	my $damaged = $sound;

	substr $damaged, $at, length $bytes, $bytes;
	unlink $paths[$number] or croak "$paths[$number]: $!";
	append_to_file($paths[$number], $damaged);
}
$node->start;
for my $number (0 .. $#damage)
{
	my ($name, undef, undef, $detail, $is_in_index) = @{ $damage[$number] };
	my (undef, undef, $error) = $node->psql('postgres',
		"\\set VERBOSITY verbose\nSELECT pmr_check('damaged_$number', heap => $is_in_index = 0)");

	like($error, qr/XX002: .*DETAIL: .*(?:$detail)/s, "pmr_check finds $name");
}

done_testing();
