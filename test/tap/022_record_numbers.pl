# No record number is given twice, or is both in use and free.
use strict;
use warnings;

use Test::More;
use Time::HiRes qw(usleep);
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', conf => "autovacuum = off\nlog_statement = none");
create_bank($node, 1);
create_base($node, 'BEGIN DATA BASE SHOP; ITEMS: CODE, X2; SETS: NAME: CODES, MANUAL; ENTRY: CODE (0); CAPACITY: 9; END.');

my $SHOP_PROBLEMS = "SELECT problem FROM turboimage.verify('shop')";
my $CHOOSE = "INSERT INTO shop.codes (code, _record) VALUES ('B', 2)";

# A transaction that has taken record 2 for a row that it did not insert.
sub holder_of_spare
{
	query("TRUNCATE shop.codes; INSERT INTO shop.codes VALUES ('A')");
	return terminal('sql BEGIN', "sql INSERT INTO shop.codes VALUES ('A') ON CONFLICT DO NOTHING");
}

subtest 'a number that is chosen while an upsert gives it back' => sub {
	my $holder = holder_of_spare();
	my $blocker = terminal('sql BEGIN', 'sql LOCK shop._free IN SHARE MODE');

	ok($holder->waits('sql COMMIT'), 'the commit has found the number unused');
	is(query("$CHOOSE RETURNING _record"), 2, 'it is chosen');
	$blocker->must('sql COMMIT');
	is($holder->answer, '', 'the commit succeeds');
	is(query($SHOP_PROBLEMS), '', 'and the number is not free');
};

subtest 'a number that is loaded while an upsert gives it back' => sub {
	query("CREATE FUNCTION gate() RETURNS boolean RETURN pg_advisory_xact_lock_shared(1) IS NOT NULL;
		ALTER TABLE shop.codes ADD CONSTRAINT gate CHECK (code <> 'L' OR gate())");

	my $holder = holder_of_spare();
	my $blocker = terminal('sql BEGIN', 'sql SELECT pg_advisory_xact_lock(1)');
	my $loader = terminal("sql CREATE TEMP TABLE staged AS
		SELECT 1::bigint AS line, 'L '::bytea AS entry, 2 AS record, NULL::bytea AS chains");

	ok($loader->waits("sql SELECT message FROM turboimage.load('shop', 'codes', 'staged')"),
		'the load has found the number unused');
	$holder->must('sql COMMIT');
	$blocker->must('sql COMMIT');
	is($loader->answer, '', 'it succeeds');
	is(query("SELECT _record FROM shop.codes WHERE code = 'L'"), 2, 'with that number');
	is(query($SHOP_PROBLEMS), '', 'which is not free');
};

subtest 'a number that was chosen and deleted since an upsert took it' => sub {
	for my $next ('SELECT', "INSERT INTO shop.codes VALUES ('C')")
	{
		my $holder = holder_of_spare();

		query($CHOOSE);
		query("DELETE FROM shop.codes WHERE code = 'B'");
		is($holder->must("sql $next")->ask('sql COMMIT'), '', "$next commits");
		is(query($SHOP_PROBLEMS), '', 'and the base is sound');
	}
};

subtest 'a number that is freed after it was chosen' => sub {
	query("TRUNCATE shop.codes; INSERT INTO shop.codes VALUES ('A'), ('D')");

	# The chooser stops before its insert, in the check constraint, and again before its AFTER trigger.
	my ($before, $after) = map { terminal('sql BEGIN', "sql SELECT pg_advisory_xact_lock($_)") } 1, 2;
	my ($chooser, $other) = (terminal(), terminal('sql BEGIN'));

	$chooser->waits("sql INSERT INTO shop.codes (code, _record) VALUES ('L', 2) RETURNING pg_advisory_xact_lock(2)")
	  or die 'the chooser does not wait';
	query("DELETE FROM shop.codes WHERE code = 'D'");
	$before->must('sql COMMIT');
	await_query("SELECT count(*) FROM pg_locks WHERE objid = 2 AND NOT granted", 1) or die 'it does not insert';
	ok(!$other->waits("sql INSERT INTO shop.codes VALUES ('C') RETURNING _record"), 'keeps no writer waiting');
	$after->must('sql COMMIT');
	is($other->answer, 3, 'who takes another');
	$other->ask('sql COMMIT');
	is($chooser->answer . query($SHOP_PROBLEMS), '', 'the chooser gets it, and the base is sound');
	$chooser->must('sql BEGIN', "sql INSERT INTO shop.codes VALUES ('J')");
	query("DELETE FROM shop.codes WHERE code = 'L'");
	is(query("INSERT INTO shop.codes VALUES ('E') RETURNING _record"), 2, 'afterwards numbers are reused');
	$chooser->must('sql ROLLBACK');
};

subtest 'a number that is chosen far beyond the mark' => sub {
	my $other = terminal('sql BEGIN', "sql INSERT INTO shop.codes VALUES ('F')");
	my $chooser = terminal('sql BEGIN');

	ok(!$chooser->waits("sql INSERT INTO shop.codes (code, _record) VALUES ('G', 5000)"), 'waits for no writer');
	$other->must('sql COMMIT');
	$chooser->answer;
	ok(!$other->waits("sql INSERT INTO shop.codes VALUES ('H') RETURNING _record"), 'and keeps none waiting');
	$chooser->must('sql COMMIT');
	is($other->answer, 5001, 'who goes on from there');
};

# Account 101 has the primary address of account 1.  That has so many versions that the inserter
# is mostly among them when it is stopped, with the index read; and then comes one more.
subtest 'an entry that is being updated keeps its number' => sub {
	my $UPDATE = 'UPDATE bank.accounts SET balance = balance + 1 WHERE account = 1';
	my $reader = terminal('sql BEGIN ISOLATION LEVEL REPEATABLE READ', 'sql SELECT 1');
	my $updater = terminal('sql CREATE INDEX ON bank.accounts (balance)',
		"sql DO \$\$ BEGIN FOR i IN 1..600 LOOP $UPDATE; END LOOP; END \$\$");
	my $inserter = terminal('sql INSERT INTO bank.accounts VALUES (2, 1, 0)');
	my $pid = query('SELECT ' . $inserter->backend);

	$inserter->send_ahead('sql DO $$ BEGIN LOOP INSERT INTO bank.accounts VALUES (101, 1, 0); ROLLBACK; END LOOP; END $$');
	await_query("SELECT query ~ 'LOOP' FROM pg_stat_activity WHERE pid = $pid", 't') or die 'the loop does not start';
	for (1 .. 60)
	{
		usleep 2000;
		kill STOP => $pid;

		# It may have been stopped with a page locked.
		$updater->send_ahead("sql $UPDATE")->has_answer(0.02);
		kill CONT => $pid;
		$updater->answer eq '' or die 'the update has failed';
	}
	query("SELECT pg_cancel_backend($pid)");
	is($inserter->answer, 'ERROR 57014', 'no insert gets it');
};

query("INSERT INTO shop.codes (code, _record) VALUES ('I', 9000)");
$node->stop('immediate');
$node->start;
is($node->safe_psql('postgres', "SELECT last_value >= 9000 FROM shop._codes_mark; $SHOP_PROBLEMS"),
	't', 'a mark that was raised outlasts a crash');

done_testing();
