# SQL's writes beside programs' DBLOCKs.
use strict;
use warnings;

use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', conf => 'max_prepared_transactions = 1');
create_bank($node, 9);
query('CREATE VIEW public.balances AS SELECT account, balance FROM bank.accounts');

my ($program, $other) = map { terminal('open 1') } 1 .. 2;
my $sql = terminal();
my $raise = 'UPDATE bank.accounts SET balance = balance + 1';
sub balance { return query("SELECT balance FROM bank.accounts WHERE account = $_[0]"); }

# Each is the first thing that its session does, and the holder updates the row while it waits.
my %writes = (
	'UPDATE' => "$raise WHERE account = 1",
	'a view' => 'UPDATE balances SET balance = balance + 1 WHERE account = 1',
	'WITH' => "WITH w AS ($raise WHERE account = 1) SELECT",
	'WITH that is read' => "WITH w AS ($raise WHERE account = 1 RETURNING 1) SELECT FROM w",
	'MERGE' => 'MERGE INTO bank.accounts USING (VALUES (1)) AS v (n) ON account = n
		WHEN MATCHED THEN UPDATE SET balance = balance + 1',
	'ON CONFLICT' => 'INSERT INTO bank.accounts AS a VALUES (1, 1, 0)
		ON CONFLICT (account) DO UPDATE SET balance = a.balance + 1',
	'ON CONFLICT from another branch' => 'UPDATE bank.accounts SET balance = 0 WHERE account = 0;
		INSERT INTO bank.accounts AS a VALUES (1, 2, 0)
		ON CONFLICT (account) DO UPDATE SET balance = a.balance + 1',
	'FOR UPDATE' => 'DO $$DECLARE b integer; BEGIN
		SELECT balance INTO b FROM bank.accounts WHERE account = 1 FOR UPDATE;
		UPDATE bank.accounts SET balance = b + 1 WHERE account = 1; END$$',
	'a locking subquery' => "$raise WHERE account IN
		(SELECT account FROM bank.accounts ORDER BY 1 LIMIT 1 FOR NO KEY UPDATE)");
$writes{'MERGE of what the source lacks'} = 'MERGE INTO bank.accounts USING (VALUES (1)) AS v (n) ON false
	WHEN NOT MATCHED BY SOURCE AND account = 1 THEN UPDATE SET balance = balance + 1'
  if $node->pg_version >= 17;
for my $lock ('ACCOUNT = 1', 'BRANCH <= 1')
{
	for my $name (sort keys %writes)
	{
		my $fresh = terminal();
		my $before = balance(1);

		$program->must("lock 5 ACCOUNTS $lock", 'get ACCOUNTS 7 1');
		ok($fresh->waits("sql $writes{$name}"), "$name waits for $lock");
		$program->must('update ACCOUNTS BALANCE ' . ($before + 10), 'unlock');
		is($fresh->answer . balance(1), $before + 11, 'and neither update is lost');
	}
}

$program->must('lock 5 ACCOUNTS ACCOUNT = 9', 'get ACCOUNTS 7 9');
ok($sql->waits('sql DELETE FROM bank.accounts WHERE account = 9 RETURNING balance'), 'DELETE waits');
$program->must('update ACCOUNTS BALANCE 5', 'unlock');
is($sql->answer, 5, 'and deletes what the program left');

$program->must('lock 5 ACCOUNTS BRANCH = 1', 'get ACCOUNTS 7 8');
ok($sql->waits("sql $raise WHERE account = 8"), 'an update waits');
$program->must('lock 5 ACCOUNTS BRANCH = 2', 'update ACCOUNTS BRANCH 2');
ok($other->waits('lock 5 ACCOUNTS BRANCH = 2'), 'while its row moves to where another waits');
$program->must('unlock');
is($other->answer, 0, 'who gets the lock');
$other->must('get ACCOUNTS 7 8', 'update ACCOUNTS BALANCE 500', 'unlock');
is($sql->answer . balance(8), 501, 'and can update the row first');

$sql->must('sql BEGIN', "sql $raise WHERE account = 2");
is($program->ask($_->[0]), $_->[1], "$_->[0] during an SQL write")
  for [ 'lock 2', '20 1' ], [ 'lock 4 ACCOUNTS', 23 ], [ 'lock 6 ACCOUNTS ACCOUNT = 2', 25 ],
  [ 'lock 6 ACCOUNTS BALANCE = 100', 25 ], [ 'lock 6 ACCOUNTS BALANCE >= 101', 25 ],
  [ 'lock 6 ACCOUNTS BALANCE >= 102', 0 ], [ 'lock 4 POSTINGS', 0 ];
$program->must('unlock');
ok($program->waits('lock 3 ACCOUNTS'), 'DBLOCK waits for the transaction');
is($sql->ask("sql $raise WHERE account = 3"), '', 'whose next write goes ahead');
$sql->must('sql COMMIT');
is($program->answer . ' ' . $program->ask('get ACCOUNTS 7 2'), '0 0 2 1 101', 'the program sees it');
$program->must('unlock');

$sql->must('sql BEGIN', "sql $raise WHERE account = 2");
is($sql->ask("sql PREPARE TRANSACTION 'p'"), 'ERROR 0A000', 'a writer cannot be prepared');
is($program->ask('lock 2') . $program->ask('unlock') . balance(2), '00101', 'and is rolled back');

# Enough rows for a transaction to announce the set instead.
$program->must('lock 5 POSTINGS ACCOUNT = 4');
$sql->must('sql BEGIN', 'sql SAVEPOINT s');
is($sql->ask('sql INSERT INTO bank.postings SELECT 1, 1, generate_series(1, 5000), 0'),
	'', 'a large write does not wait for a lock on none of its rows');
is($other->ask('lock 6 POSTINGS ACCOUNT = 5'), 22, 'it keeps new locks out of the set');
ok($sql->waits('sql INSERT INTO bank.postings VALUES (4, 1, 0, 0)'), 'and still waits for old ones');
$program->must('unlock');
is($sql->answer, '', 'until they go');
ok($other->waits('lock 3 POSTINGS'), 'DBLOCK waits for it');
$sql->must('sql ROLLBACK TO s');
is($other->answer, 0, 'until it is rolled back to a savepoint');
ok($sql->waits('sql INSERT INTO bank.postings VALUES (1, 1, 0, 0)'), 'after which it is checked again');
$other->must('unlock');
is($sql->answer . $sql->ask('sql COMMIT'), '', 'and commits');

$program->must('lock 5 POSTINGS ACCOUNT = 4');
ok($sql->waits("sql COPY bank.postings (account, day) FROM PROGRAM 'echo 4,1' (FORMAT csv)"), 'COPY waits');
$program->must('unlock');
is($sql->answer, '', 'and goes on');

$program->must('lock 5 POSTINGS ACCOUNT = 4');
ok($sql->waits('sql TRUNCATE bank.postings'), 'TRUNCATE waits for any lock in the set');
is($program->ask('put POSTINGS 4 1 0 0'), 0, 'the holder can go on');
is($sql->answer, 'ERROR 40P01', 'since TRUNCATE gives way');
$program->must('unlock');

# The program's put waits for a key that SQL has added, and SQL for the program's lock.
$program->must('lock 5 POSTINGS ACCOUNT = 4', 'DBXBEGIN');
$sql->must('sql BEGIN', "sql SET LOCAL deadlock_timeout = '20ms'", 'sql INSERT INTO bank.postings VALUES (1, 77, 0, 0)');
ok($sql->waits('sql INSERT INTO bank.postings VALUES (4, 1, 0, 0)'), 'SQL waits with a row in hand');
query('SELECT pg_sleep(0.1)');
is($program->ask('put POSTINGS 4 77 0 0'), 0, "a program that needs the row wins, though SQL's deadlock_timeout has passed");
is($sql->answer, 'ERROR 40P01', 'and SQL gets the deadlock');
$program->must('DBXEND', 'unlock');
$sql->must('sql ROLLBACK');

# A user's trigger sends the program's writes through SQL, where it fails at first.
query(q{CREATE SEQUENCE public.tries;
	CREATE FUNCTION public.falter() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN
		IF nextval('tries') % 3 <> 0 THEN
			RAISE USING ERRCODE = CASE currval('tries') % 3 WHEN 1 THEN '40001' ELSE '40P01' END;
		END IF;
		RETURN NEW; END$$;
	CREATE TRIGGER falter BEFORE INSERT ON bank.postings FOR EACH ROW EXECUTE FUNCTION falter()});
$program->must('lock 3 POSTINGS');
ok($other->waits('lock 3 POSTINGS'), 'another program queues');
is($program->ask('put POSTINGS 5 1 42 0'), 0, 'a deadlock and a serialization failure are retried');
is(query('SELECT count(*), (SELECT last_value FROM tries) FROM bank.postings WHERE tag = 42'),
	'1|3', 'and the entry is put once');
$program->must('DBXBEGIN');
is(join(' ', map { $program->ask($_) } 'put POSTINGS 5 1 43 0', 'get ACCOUNTS 7 1', 'DBXEND', 'DBXUNDO'),
	'-901 -222 -222 0', 'in a dynamic transaction they leave only DBXUNDO');
ok($other->blocks, 'the lock has outlasted every rollback');
$program->must('unlock');
is($other->answer, 0, 'and is released');

is(problems(), '', 'the base is sound');

done_testing();
