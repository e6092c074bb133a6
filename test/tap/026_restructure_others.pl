# A restructuring beside other sessions, and one that is killed or cut short by a crash.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node();
enter_scratch();
create_bank($node, 3);
query('INSERT INTO bank.postings SELECT 1 + n % 3, n % 5, n, 10 * n FROM generate_series(1, 20) n');
query('DELETE FROM bank.postings WHERE tag IN (7, 20)');

my $old = $node->safe_psql('postgres', "SELECT turboimage.schema_text('bank')");
my $new = $old =~ s/^SETS:/SETS: NAME: SPARE, M; ENTRY: TAG(0); CAPACITY: 1;/mr
  =~ s/TAG,\s+AMOUNT;/AMOUNT, TAG;/r =~ s/!ACCOUNTS/!ACCOUNTS(DAY)/r;
write_file('old.schema', $old);
write_file('new.schema', $new);

sub state_of_base
{
	return $node->safe_psql('postgres', q{
		SELECT turboimage.schema_text('bank');
		SELECT * FROM turboimage.unload('bank', 'postings');
		SELECT name, entries FROM turboimage.sets;
		SELECT * FROM bank._free ORDER BY freed;
		SELECT last_value FROM bank._postings_mark;
		SELECT * FROM turboimage.verify('bank')});
}
my $before = state_of_base();

my $program = terminal('open 5', 'get POSTINGS 4 2');
my $pid = query('SELECT ' . $program->backend);
fails('restructure bank new.schema --apply', 1, qr/BANK is open.*server process $pid, has it open in mode 5/s);
succeeds('restructure bank new.schema');
$program->must('close');

# The last thing that a rewrite does is to build the indexes, and this one waits for us.
query('CREATE FUNCTION public.stall(integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql '
	  . 'AS $$ BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN $1; END $$');
query('CREATE INDEX stalling ON bank.postings (public.stall(tag))');
my $stalled = "FROM pg_locks WHERE locktype = 'advisory' AND NOT granted";

sub start_stalled
{
	my $holder = terminal('sql SELECT pg_advisory_lock(1)');
	my $output;
	my $run = IPC::Run::start([ command_path(), qw(restructure bank new.schema --apply) ], '<', \undef, '>&', \$output);

	await_query("SELECT count(*) $stalled", '1') or die 'the command does not stall';
	return ($run, $holder);
}

for my $signal (qw(INT KILL))
{
	my ($run, $holder) = start_stalled();

	$run->signal($signal);
	$run->finish;
	ok(await_query("SELECT count(*) $stalled", '0'), "SIG$signal ends the work in the server");
	is(state_of_base(), $before, 'and leaves the base as it was');
}

{
	my ($run, $holder) = start_stalled();

	query('CHECKPOINT');
	$node->stop('immediate');
	$run->finish;
	is($? >> 8, 2, 'the command tells of a crash');
	$node->start;
	is(state_of_base(), $before, 'which leaves the base as it was');
}

# Each of these has used the base, and waits while it is changed.
$program = terminal('open 5', 'get POSTINGS 4 2', 'close');
my $writer = terminal('sql PREPARE put AS INSERT INTO bank.postings (account, day, tag, amount) VALUES (1, 0, 77, 770) RETURNING _record',
	'sql SELECT count(*) FROM bank.postings');
my $caller = terminal("sql SELECT entry FROM turboimage.dbget('bank', 'postings', 4, 2)");
my $reader = terminal('sql BEGIN ISOLATION LEVEL REPEATABLE READ', 'sql SELECT 1');
my ($run, $holder) = start_stalled();

is($program->ask('open 5'), '-1 91', 'DBOPEN is refused meanwhile');
ok($writer->waits('sql EXECUTE put'), 'a write waits');
ok($caller->waits("sql SELECT entry FROM turboimage.dbget('bank', 'postings', 4, 2)"), 'and so does a call');
$holder->finish;
ok($run->finish, 'the command finishes');

is($writer->answer, '20', 'the write goes on, and takes the last freed record');
is($caller->answer, 'ERROR 40001', 'the call must be made again, since its set has another number');
is($caller->ask("sql SELECT entry->>'tag' FROM turboimage.dbget('bank', 'postings', 4, 2)"), '2', 'and then works');
is($program->must('open 5')->ask('get POSTINGS 4 2'), '0 3 2 20 2', 'a program gets the new entry');
is($reader->ask("sql SELECT count FROM turboimage.dbfind('bank', 'postings', 'account', 1)"),
	'ERROR 40001', 'an older snapshot is told that it cannot read the set');
$reader->finish;
is(problems(), '', 'the base is sound');

$program->must('close');
succeeds('restructure bank old.schema --apply');
$before = state_of_base();
$node->stop('immediate');
$node->start;
is(state_of_base(), $before, 'a committed restructuring survives a crash');

# The counts outlast a new type, but not for a snapshot that the rewriting has left without entries.
$reader = terminal('sql BEGIN ISOLATION LEVEL REPEATABLE READ', 'sql SELECT 1');
write_file('wide.schema', $old =~ s/AMOUNT, +\w+/AMOUNT, P28/r);
succeeds("restructure bank $_.schema --apply") for qw(wide old);
like($reader->ask("sql SELECT entries FROM turboimage.sets"), qr/^ERROR 40001/, 'an older snapshot is refused');
$reader->finish;
is(problems(), '', 'and for a newer one the counts are right');

# An import that has read the old schema must not put its values into the new one's fields.
{
	my $output;
	my $import = IPC::Run::start([ command_path(), qw(import bank - --set postings --format csv) ],
		'<pipe', \*LINES, '>&', \$output);

	await_query("SELECT count(*) FROM pg_stat_activity WHERE state = 'idle in transaction'", '1')
	  or die 'the import does not begin';
	write_file('swapped.schema', $old =~ s/TAG,\s+AMOUNT;/AMOUNT, TAG;/r);
	succeeds('restructure bank swapped.schema --apply');
	print LINES "account,day,tag,amount\n1,1,88,880\n";
	close LINES;
	$import->finish;
	like($output, qr/schema of BANK was changed meanwhile/, 'the import says so');
	is(query('SELECT count(*) FROM bank.postings WHERE 88 IN (tag, amount)'), 0, 'and loads nothing');
}

# As in a database whose extension has not been updated
$node->safe_psql('postgres', 'SET turboimage.guard = off; ALTER FUNCTION turboimage.restructure RENAME TO later');
fails('restructure bank old.schema', 1, qr/hint: .*ALTER EXTENSION turboimage UPDATE/);

done_testing();
