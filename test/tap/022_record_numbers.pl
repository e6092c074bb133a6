# No record number is given twice, or is both in use and free.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', conf => "autovacuum = off\nlog_statement = none");
create_bank($node, 1);
create_base($node, 'BEGIN DATA BASE SHOP; ITEMS: CODE, X2; SETS: NAME: CODES, MANUAL; ENTRY: CODE (0); CAPACITY: 9; END.');

my $SHOP_PROBLEMS = "SELECT problem FROM turboimage.verify('shop')";
my $RECORDS = "SELECT string_agg(code || _record, ' ' ORDER BY _record) FROM shop.codes";
my $MARK = 'SELECT last_value FROM shop._codes_mark';
my $UPSERT = "sql INSERT INTO shop.codes VALUES ('A') ON CONFLICT (code) DO UPDATE SET _record = excluded._record";

sub start_with_a { return query("TRUNCATE shop.codes; INSERT INTO shop.codes VALUES ('A')"); }

# An upsert that has found its key at record 1, has borrowed number 17, and waits for the row.
sub waiting_upsert
{
	start_with_a();

	my ($holder, $upserter) = (terminal('sql BEGIN', 'sql SELECT FROM shop.codes FOR UPDATE'), terminal());

	$upserter->waits($UPSERT) or die 'the upsert does not wait';
	return ($holder, $upserter);
}

subtest 'an upsert of a key that exists' => sub {
	start_with_a();
	is( $node->safe_psql('postgres', "BEGIN; INSERT INTO shop.codes VALUES ('A') ON CONFLICT DO NOTHING;
			SELECT pg_current_xact_id_if_assigned() IS NULL; COMMIT"),
		't', 'need write nothing');

	my ($holder, $upserter) = waiting_upsert();

	$holder->must("sql INSERT INTO shop.codes VALUES ('B')", 'sql COMMIT');
	is($upserter->answer, '', 'updates the entry');
	query("INSERT INTO shop.codes VALUES ('C')");
	is(query($RECORDS), 'A1 B2 C3', 'and uses up no number, nor makes another writer leave a gap');
};

subtest 'an upsert whose key is deleted while it waits' => sub {
	my ($holder, $upserter) = waiting_upsert();

	$holder->must('sql DELETE FROM shop.codes', "sql INSERT INTO shop.codes VALUES ('B')", 'sql COMMIT');
	is($upserter->answer, '', 'inserts');
	is(query($MARK), 17, 'and raises the mark to its number');
	query("INSERT INTO shop.codes VALUES ('C')");
	is(query($RECORDS) . query($SHOP_PROBLEMS), 'B1 A17 C18', 'from where the set goes on');
};

subtest 'a borrowed number that the sequence comes to' => sub {
	my ($holder, $upserter) = waiting_upsert();

	$holder->must('sql INSERT INTO shop.codes SELECT generate_series(1, 20)',
		"sql DELETE FROM shop.codes WHERE code = 'A'", 'sql COMMIT');
	is($upserter->answer . query("SELECT code FROM shop.codes WHERE _record = 17"), 'A', 'is left to its borrower');
	is(query($MARK) . query($SHOP_PROBLEMS), 22, 'and no other is left out');
};

subtest 'a borrowed number that is chosen and deleted' => sub {
	my ($holder, $upserter) = waiting_upsert();

	$holder->must("sql INSERT INTO shop.codes (code, _record) VALUES ('B', 17)", 'sql DELETE FROM shop.codes',
		'sql COMMIT');
	is($upserter->answer . query($RECORDS), 'A17', 'is used by its borrower');
	is(query($SHOP_PROBLEMS), '', 'and is no longer free');
};

subtest 'an upsert that loses the race for a new key' => sub {
	query("TRUNCATE shop.codes;
		CREATE FUNCTION gate() RETURNS boolean RETURN pg_advisory_xact_lock_shared(1) IS NOT NULL;
		ALTER TABLE shop.codes ADD CONSTRAINT gate
			CHECK (code <> 'L' AND current_setting('application_name') <> 'loser' OR gate())");

	my $winner = terminal('sql BEGIN', 'sql SELECT pg_advisory_xact_lock(1)');
	my $loser = terminal('sql SET application_name = loser');

	$loser->send_ahead($UPSERT);
	await_query('SELECT count(*) FROM pg_locks WHERE NOT granted', 1) or die 'it does not wait';
	$winner->must("sql INSERT INTO shop.codes VALUES ('A')", 'sql COMMIT');
	is($loser->answer . query($RECORDS) . query($SHOP_PROBLEMS), 'A2', 'updates the entry, and leaves a gap');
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

# Account 101 has the primary address of account 1, which has so many versions that the upserter is
# mostly among them when it is stopped, with the index page read; and then comes one more.  The
# upserter tries records 1, 2 and 3, so a fourth scan shows that its first has missed the row.
subtest 'an entry that is being updated keeps its number' => sub {
	my $UPDATE = 'UPDATE bank.accounts SET balance = balance + 1 WHERE account = 1';
	my $SCANS = "pg_stat_get_xact_numscans('bank._accounts_record'::regclass)";
	my $reader = terminal('sql BEGIN ISOLATION LEVEL REPEATABLE READ', 'sql SELECT 1');
	my $updater = terminal('sql CREATE INDEX ON bank.accounts (balance)',
		"sql DO \$\$ BEGIN FOR i IN 1..300 LOOP $UPDATE; END LOOP; END \$\$");
	my $upserter = terminal('sql INSERT INTO bank.accounts VALUES (101, 1, 0)');
	my $pid = query('SELECT ' . $upserter->backend);
	my $deadline = time + $PostgreSQL::Test::Utils::timeout_default;

	$upserter->send_ahead("sql DO \$\$ DECLARE scans bigint; BEGIN LOOP
		scans := $SCANS;
		INSERT INTO bank.accounts VALUES (101, 1, 0) ON CONFLICT (account) DO UPDATE SET branch = 2
			WHERE excluded._record <> 3;
		ASSERT NOT found;
		EXIT WHEN $SCANS > scans + 3;
	END LOOP; END \$\$");
	until ($upserter->has_answer(0.002) || time > $deadline)
	{
		kill STOP => $pid;

		# It may have been stopped with a page locked.
		$updater->send_ahead("sql $UPDATE")->has_answer(0.02);
		kill CONT => $pid;
		$updater->answer eq '' or die 'the update has failed';
	}
	is($upserter->answer, '', 'a scan that has missed the row looks again');
};

# Only a uniqueness check keeps the new version from slipping in behind a rival's; see direct.c.
# The check shows in the pages read, since it visits each old version.
subtest 'an update that moves an entry to an earlier page' => sub {
	my $PAGE = 'SELECT (ctid::text::point)[0] FROM bank.accounts WHERE account = 1';
	my $READS = "sql SELECT pg_stat_get_xact_blocks_fetched('bank.accounts'::regclass)";

	query('TRUNCATE bank.accounts, bank.postings; INSERT INTO bank.accounts VALUES (1, 1, 0)');

	my $reader = terminal('sql BEGIN ISOLATION LEVEL REPEATABLE READ', 'sql SELECT 1');
	my $filler = terminal('sql BEGIN', 'sql INSERT INTO bank.accounts SELECT generate_series(2, 1000), 1, 0');

	query('DO $$ BEGIN FOR i IN 1..300 LOOP UPDATE bank.accounts SET balance = i; END LOOP; END $$');
	query('INSERT INTO bank.accounts SELECT generate_series(1001, 1200), 1, 0');
	$filler->must('sql ROLLBACK', 'sql VACUUM bank.accounts');

	my $page = query($PAGE);
	my $updater = terminal("sql SELECT turboimage.dbopen('bank', ';', 4)", 'sql BEGIN',
		"sql SELECT turboimage.dbget('bank', 'accounts', 7, 1)");
	my $before = $updater->ask($READS);

	$updater->must(qq{sql SELECT turboimage.dbupdate('bank', 'accounts', '{"balance": 0}')});
	cmp_ok($updater->ask($READS) - $before, '>', 2 * 300, 'checks its key and its number');
	cmp_ok($updater->ask("sql $PAGE"), '<', $page, 'and has moved');
};

query("INSERT INTO shop.codes (code, _record) VALUES ('I', 9000)");
$node->stop('immediate');
$node->start;
is($node->safe_psql('postgres', "SELECT last_value >= 9000 FROM shop._codes_mark; $SHOP_PROBLEMS"),
	't', 'a mark that was raised outlasts a crash');

done_testing();
