package PmrTest;

# What the TAP tests share: a server with the fixture loaded, and load to put on it.

use strict;
use warnings;

use Carp qw(croak);
use Exporter qw(import);
use IPC::Run;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT_OK = qw(
  soak start_node start_standby create_table is_sound stat_of pass_horizon vacuum_until_merged
  start_load finish_load recover_after formats catch_up pause_at resume run_examples
);

# How many times longer than usual to run the tests that depend on chance.
sub soak
{
	return $ENV{PMR_SOAK} || 1;
}

# The index formats that must go on working.
sub formats
{
	return (1, 2);
}

# Starts a server with the extension, the fault module and the fixture, and any more settings.
sub start_node
{
	my ($name, @settings) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name);

	# PostgreSQL 18 turns checksums on, and they would catch the damage that is meant for pmr to find.
	my @no_checksums = $node->pg_version >= 18 ? '--no-data-checksums' : ();

	$node->init(allows_streaming => 1, extra => [ '--wal-segsize=1', '--locale=C', @no_checksums ]);
	$node->append_conf(
		'postgresql.conf',
		join "\n",
		'autovacuum = off',
		'log_statement = none',
		'max_connections = 30',
		'max_wal_size = 1GB',
		'restart_after_crash = on',
		'session_preload_libraries = pmr_fault',
		'shared_buffers = 64MB',
		q{shared_preload_libraries = 'postgis-3'},
		'wal_log_hints = off',
		@settings);
	$node->start;
	$node->safe_psql('postgres',
		'CREATE EXTENSION pmr CASCADE;' . slurp_file('test/tap/fixture.sql'));
	return $node;
}

# Starts a streaming standby that sends feedback, with any more settings.
sub start_standby
{
	my ($primary, @settings) = @_;
	my $standby = PostgreSQL::Test::Cluster->new('standby');

	$primary->backup('base');
	$standby->init_from_backup($primary, 'base', has_streaming => 1);
	$standby->append_conf('postgresql.conf',
		join "\n", 'hot_standby_feedback = on', 'wal_receiver_status_interval = 1', @settings);
	$standby->start;
	return $standby;
}

# Waits until the standby has replayed everything.  The commit flushes the WAL, which may otherwise
# wait for seconds.
sub catch_up
{
	my ($primary, $standby) = @_;

	$primary->safe_psql('postgres', q{SELECT pg_logical_emit_message(true, 'flush', '')});
	$primary->wait_for_catchup($standby, 'replay', $primary->lsn('flush'));
	return;
}

# Creates a table and its index.  "built" rows come before the index, and "grown" rows after.
sub create_table
{
	my ($node, $table, %given) = @_;
	my %with = (built => 0, grown => 0, threshold => 4, kind => q{}, format => 2, %given);

	$node->safe_psql(
		'postgres', qq{
		CREATE $with{kind} TABLE $table (id bigint, geom geometry);
		SELECT add_rows('$table', $with{built});
		SET pmr.build_format = $with{format};
		CREATE INDEX ${table}_pmr ON $table USING pmr (geom) WITH (threshold = $with{threshold});
		SELECT add_rows('$table', $with{grown});
	});
	return;
}

# One test: pmr_check passes, and the index finds each row that a plain scan finds, once.
sub is_sound
{
	my ($node, $table, $name) = @_;
	my (undef, $verdict, $error) = $node->psql('postgres', "SELECT verify('$table')");

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return is($verdict . $error, 'sound', $name);
}

sub stat_of
{
	my ($node, $table, $column) = @_;

	return $node->safe_psql('postgres', "SELECT $column FROM pmr_stats('${table}_pmr')");
}

# Runs a page's SQL examples, each in a new session.  Where a text block follows an example, it is
# what the example must print.
sub run_examples
{
	my ($node, $page, $database) = @_;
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

# Redirects and merged blocks are kept until later transactions have come and gone.
sub pass_horizon
{
	return 'SELECT pg_current_xact_id(); SELECT pg_current_xact_id();';
}

# Vacuums until two rounds running merge nothing, and returns the number of blocks left.
sub vacuum_until_merged
{
	my ($node, $table) = @_;
	my $round = pass_horizon()
	  . "VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) $table; SELECT 'blocks', blocks FROM pmr_stats('${table}_pmr');";
	my @blocks;

	do
	{
		@blocks = $node->safe_psql('postgres', $round x 3) =~ /^blocks\|(\d+)$/mg;
	} while ($blocks[0] != $blocks[2]);
	return $blocks[0];
}

# Starts some SQL, and returns once it has stopped at the fault point, after passing it "skip" times.
sub pause_at
{
	my ($node, $point, $sql, $skip) = @_;
	my %paused = map { $_ => $node->background_psql('postgres') } qw(holder runner);

	$paused{holder}->query_safe('SELECT pg_advisory_lock(1)');
	$paused{runner}->query_until(
		qr/started/, qq{
		SET pmr_fault.point = '$point';
		SET pmr_fault.skip = @{[ $skip // 0 ]};
		SET pmr_fault.action = pause;
		\\echo started
		$sql;
	});
	$node->poll_query_until('postgres',
		q{SELECT count(*) = 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted})
	  or croak "never came to \"$point\"";
	return \%paused;
}

# Lets paused SQL go on, and waits for it to end.  It must raise no error.
sub resume
{
	my ($paused) = @_;

	$paused->{holder}->quit;
	$paused->{runner}->query_safe('SELECT');
	$paused->{runner}->quit;
	return;
}

# What pgbench clients can do to the table "places".  Rows are picked under SKIP LOCKED, so any
# deadlock is the index's.  Deleting a whole region at a time is what lets blocks merge.
my %SCRIPTS = (
	insert   => q{SELECT add_rows('places', 8)},
	rollback => q{BEGIN; SELECT add_rows('places', 8); ROLLBACK},
	update   => q{
		UPDATE places SET geom = shape(id + :seed) WHERE ctid = ANY (ARRAY(
			SELECT ctid FROM places WHERE id % 200 = :seed % 200 FOR UPDATE SKIP LOCKED))},
	delete => q{
		DELETE FROM places WHERE ctid = ANY (ARRAY(
			SELECT ctid FROM places
			WHERE geom <&> pmr_buffer(spot(:seed), 150) OR id % 50 = :seed % 50
			FOR UPDATE SKIP LOCKED))},
	vacuum  => q{VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) places},
	compare => q{SELECT compare('places', :seed)},
);

my %ROLES = (
	writers => { insert  => 30, rollback => 2, update => 4, delete => 1 },
	vacuums => { vacuum  => 1 },
	readers => { compare => 1 },
);

# Starts pgbench clients in one of the roles above, with any settings given as "options".
sub start_load
{
	my ($node, $role, %with) = @_;
	my $load = { role => $role, output => q{} };
	my @command = (
		'pgbench', '--no-vacuum', "--client=$with{clients}", "--time=$with{seconds}",
		$with{rate} ? "--rate=$with{rate}" : ());

	for my $script (sort keys %{ $ROLES{$role} })
	{
		my $file = $node->basedir . "/$script.sql";

		append_to_file($file, "\\set seed random(1, 1000000000)\n$SCRIPTS{$script};\n")
		  unless -e $file;
		push @command, "--file=$file\@$ROLES{$role}{$script}";
	}
	local $ENV{PGOPTIONS} = $with{options} // q{};
	$load->{process} = IPC::Run::start(
		[ @command, $node->connstr('postgres') ],
		'>&',
		\$load->{output},
		IPC::Run::timeout($with{seconds} + $PostgreSQL::Test::Utils::timeout_default));
	return $load;
}

# One test: the clients end in time, with work done and no error.  Returns their transactions.
sub finish_load
{
	my ($load) = @_;
	my $succeeded = $load->{process}->finish;
	my ($done)    = $load->{output} =~ /actually processed: (\d+)/;
	my ($failed)  = $load->{output} =~ /failed transactions: (\d+)/;

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	ok($succeeded && $done && !$failed, "$load->{role} meet no error, deadlock or stall")
	  or diag $load->{output};
	return $done // 0;
}

# Runs code that kills a backend, and waits for the server to recover.
sub recover_after
{
	my ($node, $kill) = @_;
	my $log_start = -s $node->logfile;
	my $outcome   = qr/ready to accept connections|database system is shut down/;

	$kill->() or return 0;
	$node->wait_for_log($outcome, $log_start);
	my $log = slurp_file($node->logfile, $log_start);
	croak "recovery failed:\n$log" if $log =~ /PANIC|TRAP|inconsistent page|is shut down/;
	return 1;
}

1;
