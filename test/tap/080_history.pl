# What history records, who may read it, and that it goes wherever its base does.
use strict;
use warnings;

use JSON::PP;
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', allows_streaming => 'logical');
enter_scratch();
delete $ENV{PGAPPNAME};
create_bank($node, 5);

my $seen = 0;

# Some columns of the lines that have come since the last look.
sub news
{
	my ($columns) = @_;
	my $lines = $node->safe_psql('postgres',
		"SELECT $columns FROM turboimage.history('bank', first_change => $seen + 1)");

	$seen = query('SELECT max(change) FROM bank._history');
	return $lines;
}

sub sql { return $node->safe_psql('postgres', shift); }
sub error_of { return ($node->psql('postgres', shift))[2]; }
sub count_of { return sql("SELECT count(*) FROM turboimage.history('bank', @{[shift]})"); }

is(query("SELECT to_regclass('bank._history') IS NULL"), 't', 'by default there is no history');
fails('history BANK', 1, qr/base BANK has no history.*history=on/s);
fails('set BANK --set=DAYS history=on', 1, qr/automatic master keeps no history/);

sql('CREATE ROLE auditor; CREATE ROLE clerk; GRANT USAGE ON SCHEMA bank TO auditor, clerk;
	GRANT ALL ON ALL TABLES IN SCHEMA bank TO clerk;
	ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO auditor, PUBLIC');
succeeds('set BANK history=on') for 1 .. 2;
is(news('action, dset, program'), 'on||turboimage', 'turning it on leaves one line');

# Writes and their authors

{
	local @ENV{qw(TURBOIMAGE_JOB EQ_AUDIT_INFO)} = ("night's run", 'other');
	my $program = terminal('open 3', 'put POSTINGS 1 7 0 50', 'get ACCOUNTS 7 1', 'DBBEGIN pay 1',
		'update ACCOUNTS BALANCE 150', 'update ACCOUNTS BALANCE 150', 'DBMEMO half way', 'DBEND done',
		'DBXBEGIN kept', 'delete POSTINGS', 'DBXEND', 'DBXBEGIN lost', 'put POSTINGS 2 7 0 1', 'DBXUNDO',
		'put ACCOUNTS 6 1 0', 'close');

	is( news("action, dset, record, text, before->'balance', after->'balance', before->'amount',
			job, process = $program->{pid}, program = '$program->{name}', role = current_user"),
		join("\n", map { "$_|night's run|t|t|t" } 'put|POSTINGS|1||||', 'update|ACCOUNTS|1|pay 1|100|150|',
			'memo|||half way|||', 'delete|POSTINGS|1|kept|||50', 'put|ACCOUNTS|6|||0|'),
		"a program's committed changes are recorded, and no automatic master's");
}
{
	local $ENV{EQ_AUDIT_INFO} = "Z\xcfrich";
	terminal('open 3', 'put ACCOUNTS 7 1 0', 'close');
	is(news("job = U&'Z\\00FCrich'"), 't', "Eloquence's variable counts too, and may be in Roman-8");
	is(succeeds('history BANK --job=none'), "No change to BANK is selected.\n", 'for the command too');
}

sql("SET turboimage.job = 'mend'; SET ROLE clerk; BEGIN;
	INSERT INTO bank.postings (account, day, amount) VALUES (2, 8, 5), (3, 8, 6);
	SAVEPOINT s; DELETE FROM bank.postings; ROLLBACK TO s;
	UPDATE bank.postings SET account = 4 WHERE account = 3; COMMIT");
is( news("action, key, changed, role, login = session_user, job, process,
		count(*) OVER (PARTITION BY transaction, at)"),
	join("\n", map { "$_|clerk|t|mend||3" } 'put|{"day": 8, "account": 2}|{account,day,tag,amount}',
		'put|{"day": 8, "account": 3}|{account,day,tag,amount}', 'update|{"day": 8, "account": 3}|{account}'),
	"so are SQL's");

sql(q{SELECT turboimage.dbopen('bank', ';/ANNA', 3); SELECT turboimage.dbput('bank', 'accounts', '{"account": 8}');
	SELECT turboimage.dbclose('bank')});
is(news('user_name, after_bytes'), 'ANNA|\x000000080000000000000000', "with DBOPEN's user name, and the bytes");

sql("CREATE FUNCTION round_up() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.balance = 1000; RETURN NEW; END';
	CREATE TRIGGER round_up BEFORE UPDATE ON bank.accounts FOR EACH ROW EXECUTE FUNCTION round_up()");
terminal('open 3', 'get ACCOUNTS 7 2', 'update ACCOUNTS BALANCE 999', 'close');
is(news("after->'balance'"), 1000, 'what is recorded is what a trigger has made of the entry');
sql('DROP FUNCTION round_up CASCADE');

# Selecting

is(count_of($_->[0]), $_->[1], "selecting by $_->[0]")
  for [ "dset => 'postings', first_change => 2" => 5 ], [ 'key => 4' => 1 ], [ "key => '03'" => 2 ],
  [ 'key => 7' => 3 ], [ "key => 'DAY=7'" => 2 ], [ "dset => 'accounts', key => 7" => 1 ],
  [ "job => 'mend'" => 3 ], [ "job => 'mend '" => 3 ], [ "job => 'night''s run'" => 5 ], [ "user_name => 'clerk'" => 3 ],
  [ "user_name => 'ANNA'" => 1 ], [ "program => 'turboimage'" => 1 ], [ 'since => now()' => 0 ],
  [ "until => (SELECT min(at) FROM bank._history WHERE job = 'mend')" => 7 ], [ "job => ''') OR true --'" => 0 ];
fails('history BANK --key=seven', 1, qr/no key or search item of base BANK can hold "seven"/);
fails('history BANK --set=LEDGER', 1, qr/has no set "LEDGER"/);
fails('history BANK --set=DAYS', 1, qr/automatic master keeps no history/);
fails('history BANK --since=someday', 1, qr/invalid input syntax for type timestamp/);
fails("history BANK --change=$_", 1, qr/--change takes a number/) for qw(x 5-3 3- -3);
fails('history BANK --job=a --job=b', 1, qr/one --job at a time/);

my $time = qr/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/;
like(
	succeeds('history BANK --set=ACCOUNTS --key=1'),
	qr/\Aprogram terminal\d+, process \d+, role \w+, job night's run, transaction "pay 1"
 +\d+  $time  update ACCOUNTS record 1 \(account 1\)
 +balance: 100 -> 150\n\z/, 'the command shows only the items that differ');
like(
	succeeds('history BANK --summary --job=mend'),
	qr/\A\d+-\d+  $time  program \S+, role clerk, login \w+, job mend:  POSTINGS put 2, update 1\n\z/,
	'a summary has a line for each run');
is_deeply([ map { $_->{after}{account} } @{ decode_json(succeeds('history BANK --json --job=mend')) } ],
	[ 2, 3, 4 ], 'as JSON');
is(succeeds('history BANK --json --job=none'), "[]\n", 'which may be empty');

sql(q{SET application_name = 'x, role dba'; SELECT set_config('turboimage.job', U&'a\001B[2J\009B2J', false);
	UPDATE bank.accounts SET branch = 5 WHERE account = 5});
like(succeeds("history BANK --change=@{[ news('change') ]}"), qr/\Aprogram "x, role dba", role \w+, job a\?\[2J\?\?2J\n/,
	"a client's text passes for nothing else");

is( sql("BEGIN; SET LOCAL enable_bitmapscan = off; SET LOCAL gin_fuzzy_search_limit = 1;
		SELECT count(*) FROM turboimage.history('bank', job => 'mend');
		SELECT pg_stat_get_xact_numscans('bank._history'::regclass); ROLLBACK"),
	"3\n0", 'a job is found without reading every line');

{
	local $ENV{TURBOIMAGE_TRANSACTIONS} = 'nested';
	terminal('open 5', 'open 1', 'lock 1', 'DBXBEGIN outer', 'DBXBEGIN inner', 'put ACCOUNTS 20 1 0', 'DBXEND', 'DBXBEGIN lost',
		'put ACCOUNTS 21 1 0', 'DBXUNDO', 'DBXEND', 'DBBEGIN static', 'DBXBEGIN ', 'put ACCOUNTS 22 1 0', 'DBXEND')->finish;
	is(news("after->'account', text"), "20|outer\n22|static", 'of nested transactions, the outermost text counts');
	await_query('SELECT count(*) FROM turboimage.opens', 0);
}

# Rights

like(error_of("SET ROLE $_; SELECT FROM turboimage.history('bank')"),
	qr/permission denied for the history/, "$_ cannot read it") for qw(auditor clerk);
sql('GRANT ALL ON bank._history TO auditor');
is(sql("SET ROLE auditor; SELECT count(*) FROM turboimage.history('bank', job => 'mend')"), 3, 'until it is granted');
like(error_of("SET ROLE auditor; SET turboimage.guard = off; $_"), qr/cannot (change|drop) table|must be owner/, "nobody else may $_")
  for 'DELETE FROM bank._history', 'TRUNCATE bank._history', "UPDATE bank._history SET job = ''",
  'DROP TABLE bank._history', "SELECT turboimage.forget_history('bank', now())",
  "SELECT turboimage.undo('bank', job => 'mend')", "SELECT turboimage.set_option('bank', 'history', 'off')";
like(
	error_of("BEGIN; ALTER TABLE bank.accounts ENABLE ROW LEVEL SECURITY; SET ROLE auditor;
		SELECT FROM turboimage.history('bank')"),
	qr/row policy could hide entries of set ACCOUNTS/, 'history does not show what a policy hides');
like(
	error_of("BEGIN; SET turboimage.guard = off; ALTER TABLE bank._history RENAME before TO x;
		ALTER TABLE bank._history RENAME pid TO before; ALTER TABLE bank._history RENAME x TO pid;
		SELECT FROM turboimage.history('bank')"),
	qr/cannot cast type|integer out of range/, 'a column is not taken for another');
like(error_of('DROP TABLE bank._history'), qr/cannot drop table "_history"/, 'the guard protects it');

# Events

succeeds('set BANK --set=ACCOUNTS history=off');
sql("UPDATE bank.accounts SET branch = 2; UPDATE bank.postings SET tag = 1 WHERE account = 2");
succeeds('set BANK --set=ACCOUNTS history=default');
is(news('action, dset'), "off|ACCOUNTS\nupdate|POSTINGS\non|ACCOUNTS", 'a set can override the base');

write_file('postings.csv', "account,day,tag,amount\n" . join '', map { "1,$_,0,1\n" } 1 .. 1000);
succeeds('repack BANK POSTINGS');
sql('TRUNCATE bank.postings');
{
	local $ENV{TURBOIMAGE_JOB} = 'first load';
	succeeds('import BANK postings.csv');
}
succeeds('erase --yes BANK --set=POSTINGS');
succeeds('erase --yes BANK');
is(news('action, dset, job'), "repack|POSTINGS|\ntruncate|POSTINGS|\nload|POSTINGS|first load\nerase|POSTINGS|\nerase||",
	'each utility leaves one line');

my $text = succeeds('show BANK schema');
my $ALL = "SELECT change, action, dset, before, after FROM turboimage.history('bank') WHERE change <= $seen";
my $lines = sql($ALL);
write_file('new.schema', $text =~ s/BALANCE, *I2/BALANCE, I4/r =~ s/TAG, *AMOUNT/AMOUNT, TAG/r);
succeeds('restructure BANK new.schema --apply');
sql('INSERT INTO bank.accounts VALUES (1, 1, 5000000000)');
is(news("action, after->'balance'"), "restructure|\nput|5000000000", 'and so does a restructuring');
is(sql($ALL), $lines, 'after which the old lines read as they did');
is(count_of("dset => 'accounts', key => 1"), 2, 'and are found with the new');

for my $state (qw(off on))
{
	my $text = succeeds('show BANK schema') =~ s/<< turboimage: set POSTINGS history.*?>>//r;

	write_file('new.schema', "$text\n<< turboimage: set POSTINGS history=$state >>\n");
	succeeds('restructure BANK new.schema --apply');
}
is(sql("SELECT action, dset FROM turboimage.history('bank', first_change => $seen + 1)"),
	"restructure|\noff|POSTINGS\nrestructure|\non|POSTINGS", "it tells if it has changed a set's option");
succeeds('set BANK --set=POSTINGS history=default');
$seen = query('SELECT max(change) FROM bank._history');

# Copies

succeeds('copy BANK TWIN');
is(sql($ALL =~ s/bank/twin/r), $lines, 'a copy has the history');
sql('INSERT INTO twin.accounts VALUES (2, 1, 0)');
is(sql("SELECT after->'account' FROM turboimage.history('twin') ORDER BY change DESC LIMIT 1"), 2, 'and goes on from it');
succeeds('purge --yes TWIN');

sql("CREATE DATABASE $_") for qw(restored subscriber);
$node->safe_psql($_, 'CREATE EXTENSION turboimage') for qw(restored subscriber);
$node->safe_psql('restored', output_of([qw(pg_dump --schema=bank)]));
is($node->safe_psql('restored', "$ALL; SELECT * FROM turboimage.verify('bank')"), $lines, 'so has a dump');

$node->safe_psql('subscriber', output_of([qw(pg_dump --schema=bank --schema-only)]));
sql("CREATE PUBLICATION bank FOR TABLES IN SCHEMA bank;
	SELECT pg_create_logical_replication_slot('bank', 'pgoutput')");
$node->safe_psql('subscriber', "CREATE SUBSCRIPTION bank CONNECTION '@{[ $node->connstr ]} dbname=postgres'
	PUBLICATION bank WITH (create_slot = false)");
$node->poll_query_until('subscriber', "SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel");
sql('UPDATE bank.accounts SET branch = branch + 1') for 1 .. 3;
$node->wait_for_catchup('bank');
like(($node->psql('subscriber', "SELECT turboimage.forget_history('bank', now())"))[2],
	qr/subscription "bank"/, 'a subscriber adds no lines of its own');
$node->safe_psql('subscriber', 'DROP SUBSCRIPTION bank');
is( $node->safe_psql('subscriber', "UPDATE bank.accounts SET branch = 9;
		SELECT after->'branch' FROM turboimage.history('bank', first_change => $seen + 1)"),
	"2\n3\n4\n9", 'until the cut-over, after which its numbers go on rising');

# Pruning

my $cut = sql("SELECT max(at) FROM bank._history");
my $older = count_of("until => '$cut'") + 1;    # with the line that DBEND left
like(succeeds([ qw(history BANK --forget-before), $cut ]), qr/^$older LINES/, 'history is pruned');
is(sql("SELECT action FROM turboimage.history('bank')"), "update\nforget", 'which leaves a line');
fails('history BANK --forget-before=now --job=mend', 1, qr/takes no selection/);
succeeds('set BANK history=off');
sql('DELETE FROM bank.accounts');
is(sql("SELECT action FROM turboimage.history('bank')"), "update\nforget\noff", 'when it is off, it stays readable');
is(problems(), '', 'the base is sound');

sql("SELECT turboimage.set_option('bank', 'history', 'on'); SET turboimage.guard = off; DROP TABLE bank._history");
like(error_of('INSERT INTO bank.accounts VALUES (1, 1, 1)'), qr/"_history" is missing/, 'no write goes unrecorded');
succeeds('verify --repair BANK');
sql('INSERT INTO bank.accounts VALUES (1, 1, 1)');
is(count_of('key => 1'), 1, 'a repair begins the history anew');
like(error_of("SET ROLE clerk; SELECT FROM turboimage.history('bank')"), qr/permission denied/, 'for the owner alone');

done_testing();
