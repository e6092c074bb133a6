# What each durability has on disk when a call returns.  The WAL writer is stopped throughout, so that
# nothing gets there unless a call waits for it.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use Time::HiRes qw(usleep);
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', allows_streaming => 1, conf => <<'CONF');
synchronous_commit = off
restart_after_crash = on
autovacuum = off
bgwriter_lru_maxpages = 0
checkpoint_timeout = 1h
shared_buffers = 16MB
CONF
create_bank($node, 1);

my $WRITER = "FROM pg_stat_activity WHERE backend_type = 'walwriter'";
my $writer;
my $tag = 0;

END { kill 'CONT', $writer if $writer; }

# It must not be caught holding a lock.
sub stop_wal_writer
{
	await_query("SELECT count(*) $WRITER", 1) or die 'no WAL writer';
	$writer = query("SELECT pid $WRITER");
	for (1 .. 1000)
	{
		kill 'STOP', $writer;
		usleep 1000 until slurp_file("/proc/$writer/stat") =~ /\) T /;
		return if lc query("SELECT wait_event $WRITER") eq 'walwritermain';
		kill 'CONT', $writer;
		usleep 10_000;
	}
	die 'the WAL writer is never idle';
}

sub set_option
{
	my ($name, $value) = @_;

	query("SET synchronous_commit = local");
	my $answer = query("SELECT turboimage.set_option('BANK', '$name', '$value')");
	die $answer if $answer =~ /^ERROR/;
	return;
}

# Runs calls such as "open 1, lock 1, put", and gives the program, which is still running.
sub program
{
	my ($calls) = @_;

	$tag++;
	return terminal(map { s/^put$/put POSTINGS 1 1 $tag 0/r } split /, /, $calls);
}

sub entries { return query("SELECT count(*) FROM bank.postings WHERE tag = $tag"); }

# The entries that others saw before a crash, and those that are there after it.
sub crash_after
{
	my $program = program(@_);
	my $seen = entries();

	kill 'KILL', $writer;
	await_query("SELECT count(*) $WRITER AND pid <> $writer", 1) or die 'no recovery';
	stop_wal_writer();
	return "$seen then " . entries();
}

# Whether all WAL is on disk after some calls.  That is quicker to see than a crash.
sub flushed_after
{
	my ($calls) = @_;
	my ($first, $last) = $calls =~ /(.*), (?!mode)(.*)/;
	my $program = program($first);
	my $before = query('SELECT pg_current_wal_insert_lsn()');

	$program->must($last =~ s/^put$/put POSTINGS 1 1 0 0/r);
	my $flushed = query('SELECT pg_current_wal_flush_lsn()');
	my $safe = query("SELECT '$flushed'::pg_lsn " . ($last eq 'put' ? '>' : '>=') . " '$before'");
	$program->finish;
	return $safe eq 't' ? 1 : 0;
}

stop_wal_writer();
is(crash_after('open 1, lock 1, put'), '1 then 1', 'call loses nothing, though synchronous_commit is off');

set_option(durability => 'unlock');
is(crash_after('open 1, lock 1, put, put, unlock, lock 1, put'), '3 then 2',
	'unlock loses only what is still locked');

set_option(durability => 'deferred');
is(crash_after('open 1, lock 1, put, close, open 1, lock 1, put, unlock'), '2 then 1',
	'deferred loses only what came after DBCLOSE');
is(crash_after('open 3, DBXBEGIN, put, mode 2, DBXEND, DBXBEGIN, put, DBXEND'), '2 then 1',
	'or after DBXEND 2');
{
	local $ENV{TURBOIMAGE_DURABILITY} = 'call';
	is(crash_after('open 1, lock 1, put'), '1 then 1', 'the variable overrides the option');
}
is(problems(), '', 'crashes leave the base sound');

set_option(durability => 'call');
set_option(covering_locks => 'off');

# Whether the last call waits, with call, unlock and deferred
my @cases = (
	[ 'open 1, lock 1, put', 1, 0, 0 ],
	[ 'open 1, put', 1, 1, 0 ],
	[ 'open 1, lock 1, unlock, put', 1, 1, 0 ],
	[ 'open 4, put', 1, 1, 0 ],
	[ 'open 3, put', 1, 0, 0 ],
	[ 'open 2, lock 1, get ACCOUNTS 7 1, update ACCOUNTS BALANCE NEW, unlock', 1, 1, 0 ],
	[ 'open 3, put, close', 1, 1, 1 ],
	[ 'open 3, DBBEGIN, put, DBEND', 1, 1, 0 ],
	[ 'open 3, DBBEGIN, put, mode 2, DBEND', 1, 1, 1 ],
	[ 'open 3, put, DBXBEGIN, DBXEND', 1, 1, 0 ],
	[ 'open 3, put, DBXBEGIN, mode 2, DBXEND', 1, 1, 1 ],
	[ 'open 3, DBXBEGIN, put, DBXEND', 1, 1, 0 ],
	[ 'open 3, DBXBEGIN, put, DBXEND, close', 1, 1, 1 ],
	[ 'open 3, put, rewind POSTINGS', 1, 1, 1 ]);

sub check_cases
{
	my ($label, @chosen) = @_;

	for my $case (@chosen)
	{
		my ($calls, @expected) = @$case;
		my @seen;

		for my $durability (qw(call unlock deferred))
		{
			local $ENV{TURBOIMAGE_DURABILITY} = $durability;
			push @seen, flushed_after($calls =~ s/NEW/$tag/r);
		}
		is("@seen", "@expected", "$label: $calls");
	}
	return;
}

check_cases('libturboimage', @cases, [ 'open 3, control 1, put', 0, 0, 0 ],
	[ 'open 3, control 1, put, control 2', 1, 1, 1 ]);
{
	local $ENV{LD_PRELOAD} = library_dir() . '/turboimage/libimage3k.so';
	check_cases('libimage3k', @cases[ 0, 1, 7, 11 ],
		[ 'open 1, DBXBEGIN, DBXBEGIN, put, mode 5, DBXEND', 1, 1, 0 ],
		[ 'open 1, DBXBEGIN, DBXBEGIN, put, DBXEND, mode 2, DBXEND', 1, 1, 1 ]);
}
{
	my $session = $node->safe_psql('postgres', <<'SQL');
SET synchronous_commit = on;
DO $$ BEGIN
	PERFORM turboimage.dbopen('BANK', ';', 3);
	PERFORM turboimage.dbcontrol('BANK', 1);
	PERFORM turboimage.dbget('BANK', 'POSTINGS', 2);
	ASSERT (turboimage.dbdelete('BANK', 'POSTINGS')).condition = 0;
	PERFORM turboimage.dbclose('BANK');
	PERFORM set_config('test.written', pg_current_wal_insert_lsn()::text, false);
END $$;
SELECT pg_current_wal_flush_lsn() > current_setting('test.written')::pg_lsn;
SQL
	is($session, 't', "DBCONTROL 1 does not make an SQL statement's commit asynchronous");
}
set_option(logging => 'on');
check_cases('with a log', @cases[ 7, 8, 11 ]);
{
	local $ENV{TURBOIMAGE_DURABILITY} = 'never';
	my $program = terminal();

	is($program->ask('open 1'), -907, 'a bad value is refused');
	like($program->ask('error'), qr/TURBOIMAGE_DURABILITY must be call, unlock or deferred/, 'by name');
}

# A synchronous standby that is not there yet
set_option(durability => 'unlock');
$node->append_conf('postgresql.conf', "synchronous_standby_names = '*'");
kill 'CONT', $writer;
$writer = undef;
$node->restart;

local $ENV{PGOPTIONS} = '-c statement_timeout=2s';
my $program = program('open 1, lock 1, put')->send_ahead('unlock');
ok(await_query("SELECT wait_event = 'SyncRep' AND now() > query_start + '2.1 s' FROM pg_stat_activity"
		  . ' WHERE pid = ' . $program->backend, 't'),
	'DBUNLOCK waits for a synchronous standby, and beyond statement_timeout as a commit does');
is(query('SELECT count(*) FROM turboimage.locks'), 1, 'with its lock');

my $standby = IPC::Run::start([ 'pg_receivewal', '--synchronous', '-D', PostgreSQL::Test::Utils::tempdir() ]);
is($program->answer, 0, 'until that has the write');
$standby->kill_kill;

done_testing();
