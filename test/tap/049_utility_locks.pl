# No utility deadlocks with a statement, in whatever order that locks its tables.
use strict;
use warnings;

use IPC::Run ();
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', conf => "deadlock_timeout = '20s'\nautovacuum = off");
my ($utility, $statement, $reader) = map { terminal() } 1 .. 3;
my $WIDEN = "restructure('bank', regexp_replace(turboimage.schema_text('bank'), '(BALANCE|TAG), +I2', '\\1, I4', 'g'), true)";

create_bank($node, 3);
$node->safe_psql('postgres', <<'SQL');
CREATE ROLE heir;
CREATE VIEW report AS TABLE bank.accounts;
CREATE VIEW summary AS SELECT max(balance) FROM report;
CREATE TABLE notes (code int PRIMARY KEY);
INSERT INTO notes VALUES (0);
ALTER TABLE bank.postings ADD FOREIGN KEY (tag) REFERENCES notes;
SELECT turboimage.addindex('bank');
SQL
$utility->must("sql SET deadlock_timeout = '20ms'");

# A transaction that locks one relation and then another stands for a statement caught in between.
sub lock_both
{
	my ($work, $mode, $first, $second, $damage) = @_;
	my $lock = sub { "sql LOCK $_[0] IN $mode MODE" };

	$utility->must("sql BEGIN; SET LOCAL turboimage.guard = off; $damage; COMMIT") if $damage;
	$statement->must('sql BEGIN', $lock->($first));
	$utility->must('sql BEGIN');
	my $waited = $utility->waits("sql SELECT count(*) FROM turboimage.$work");
	my $answer = $statement->ask($lock->($second));
	$statement->must('sql ROLLBACK');
	is_deeply([ $waited, grep { /^ERROR/ } $answer, $utility->answer ], [1], "$work: $first, then $second");
	$utility->must($damage ? 'sql COMMIT' : 'sql ROLLBACK');
	return;
}

for (
	[ "erase('bank')", 'ACCESS SHARE', 'accounts', 'postings' ],
	[ "erase('bank', 'postings')", 'ACCESS SHARE', 'days', 'postings' ],
	[ "erase('bank', 'accounts')", 'ACCESS SHARE', 'accounts', 'postings' ],
	[ "set_owner('bank', 'heir')", 'ACCESS SHARE', '_counts', 'postings' ],
	[ $WIDEN, 'ROW EXCLUSIVE', 'accounts', 'postings' ],
	[ "purge('bank')", 'ACCESS SHARE', '_root', 'accounts' ],
	[ "rebuildindex('bank')", 'ROW EXCLUSIVE', 'accounts', 'days' ],
	[ "verify('bank', true)", 'ROW EXCLUSIVE', 'accounts', 'postings' ],
	[ "verify('bank')", 'ACCESS EXCLUSIVE', 'accounts', 'postings' ],
	[ "copy('bank', 'twin')", 'ACCESS EXCLUSIVE', 'accounts', 'postings' ])
{
	my ($work, $mode, @tables) = @$_;

	lock_both($work, $mode, map { "bank.$_" } @tables);
	lock_both($work, $mode, map { "bank.$_" } reverse @tables);
}
for my $work ($WIDEN, "purge('bank')")
{
	lock_both($work, 'ACCESS SHARE', 'notes', 'bank.postings');
	lock_both($work, 'ACCESS SHARE', 'summary', 'bank.days');
}
lock_both("verify('bank', true)", 'ACCESS SHARE', 'bank.accounts', 'bank.postings',
	'ALTER TABLE bank.accounts ALTER branch DROP NOT NULL; ALTER TABLE bank.postings ALTER amount DROP NOT NULL');
is(problems(), '', 'that repair was made');

$statement->must('sql BEGIN', 'sql TABLE bank.postings');
is($utility->ask("sql SELECT count(*) FROM turboimage.verify('bank', true)"), 0,
	'a repair of no object does not wait for readers');
like($utility->ask("sql SET LOCAL lock_timeout = '30ms'; SELECT turboimage.erase('bank')"),
	qr/^ERROR 55P03/, 'lock_timeout ends the wait');
$statement->must('sql ROLLBACK');

# The statement began to wait first, so it would be the one to find a deadlock.
$utility->must("sql SET deadlock_timeout = '1h'");
$reader->must('sql BEGIN', 'sql TABLE bank.postings');
ok($utility->waits("sql SELECT turboimage.erase('bank')"), 'a utility waits for a reader');
ok($statement->waits('sql SELECT count(*) FROM bank.accounts, bank.postings'), 'and a join for the utility');
$reader->must('sql COMMIT');
is($statement->answer, 0, 'the utility gives way to the join');
is($utility->answer, '', 'and then does its work');

# At any moment a join holds the master, and whenever that is locked a write holds the detail.
{
	my $dir = PostgreSQL::Test::Utils::tempdir;
	my @streams = ('INSERT INTO bank.postings VALUES (1, 1, 0, 0)',
		'SELECT count(*), pg_sleep(0.02 + random() / 50) FROM bank.accounts, bank.postings');

	query('INSERT INTO bank.accounts VALUES (1)');
	local $ENV{PGAPPNAME} = 'pgbench';
	append_to_file("$dir/$_", "$streams[$_];\n\\sleep 1 ms\n") for 0, 1;
	my @benches = map { IPC::Run::start([ qw(pgbench -n -c 3 -T 600 -f), "$dir/$_" ], '>&', "$dir/log$_") } 0, 1;
	await_query("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'pgbench'", 6) or die;
	is($utility->ask("sql SELECT turboimage.set_owner('bank', 'heir')"),
		'', 'a utility gets through steady writes and joins');
	$_->kill_kill for @benches;
}

create_base($node, <<'SCHEMA');
BEGIN DATA BASE PAIR; ITEMS: K, I2; N, I2;
SETS: NAME: A, AUTOMATIC; ENTRY: K (2); CAPACITY: 10;
  NAME: M, MANUAL; ENTRY: N (1); CAPACITY: 10;
  NAME: D1, DETAIL; ENTRY: K (A), N (M); CAPACITY: 10;
  NAME: D2, DETAIL; ENTRY: K (A); CAPACITY: 10;
END.
SCHEMA
$node->safe_psql('postgres', <<'SQL');
INSERT INTO pair.m VALUES (1);
CREATE VIEW up AS SELECT n AS line, int4send(n) || int4send(1) AS entry, NULL AS record, NULL AS chains
	FROM generate_series(1, 1000) AS n;
CREATE VIEW down AS SELECT line, int4send(2000 - line) AS entry, record, chains FROM up;
CREATE VIEW one AS SELECT 1 AS line, int4send(5) AS entry, NULL AS record, NULL AS chains;
SQL

sub load { return "sql SELECT count(*) FROM turboimage.load('pair', '$_[0]', '$_[1]')"; }

$utility->must('sql BEGIN', load('d1', 'up'));
ok($statement->must('sql BEGIN')->waits(load('d2', 'down')), 'loads that share an automatic master take turns');
is(query('SELECT locktype FROM pg_locks WHERE NOT granted'), 'relation', 'before either meets a row');
$utility->must('sql ROLLBACK');
is($statement->answer, 0, 'and the second goes on');
$statement->must('sql ROLLBACK');

# An import loads a master and then its detail, in one transaction.
$node->safe_psql('postgres', 'CREATE VIEW keys AS SELECT line, int4send(line) AS entry, record, chains FROM up; DELETE FROM pair.m');
$utility->must('sql BEGIN', load('m', 'keys'));
ok($statement->waits('sql INSERT INTO pair.d1 VALUES (7, 1)'), 'an INSERT waits for the load of its master');
is($utility->ask(load('d1', 'up')), 0, "and has taken no key that the detail's load needs");
$utility->must('sql COMMIT');
is($statement->answer, '', 'and then goes on');
$node->safe_psql('postgres', "SELECT turboimage.erase('pair'); INSERT INTO pair.m VALUES (1)");

# The DELETE has its row, and has yet to look for details.
$statement->must('sql BEGIN', 'sql LOCK pair.m IN ROW EXCLUSIVE MODE', 'sql SELECT FROM pair.m FOR UPDATE');
ok($utility->must('sql BEGIN')->waits(load('d1', 'up')), "a load waits for a master's row");
is($statement->ask('sql SELECT count(*) FROM pair.d1'), 0, 'without keeping its holder from the detail');
$statement->must('sql ROLLBACK');
is($utility->answer, 0, 'and then adds its entries');
$utility->must('sql ROLLBACK');

# The build holds its table, and will wait for every snapshot that is older than its own.
$reader->must('sql BEGIN', 'sql LOCK pair.a IN ROW EXCLUSIVE MODE');
$statement->waits('sql REINDEX TABLE CONCURRENTLY pair.a') or die;
like($utility->ask("sql SELECT turboimage.repack('pair', 'd2')"),
	qr/^ERROR 55P03/, 'a utility is refused beside a concurrent index build');
is($utility->must('sql BEGIN')->ask(load('d2', 'one')), 0, 'but a load goes on');
$_->must('sql ROLLBACK') for $utility, $reader;
unlike($statement->answer, qr/^ERROR/, 'and so does the build');

$utility->must("sql SELECT turboimage.dbopen('pair', ';', 1)", 'sql BEGIN', load('m', 'one'), load('d2', 'one'));
is($reader->ask("sql SET lock_timeout = '10s'; SELECT sum(entries) FROM turboimage.sets WHERE base = 'PAIR'"),
	1, 'a load beside an open keeps no reader waiting');
is($reader->ask('sql INSERT INTO pair.d2 VALUES (70) RETURNING k'), 70, 'nor a writer');
$utility->must('sql ROLLBACK');

done_testing();
