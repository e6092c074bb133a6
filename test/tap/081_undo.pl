# Taking back a job beside other writers, and what stops that.  test/model has the random cases.
use strict;
use warnings;

use JSON::PP;
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node();
enter_scratch();
delete $ENV{PGAPPNAME};
create_bank($node, 5);

sub sql { return $node->safe_psql('postgres', shift); }
sub job { return sql("SET turboimage.job = '$_[0]'; $_[1]"); }
sub post { return 'INSERT INTO bank.postings (account, day, tag, amount) VALUES ' . join(', ', @_) . ';'; }
sub tags { return query("SELECT string_agg(tag || ':' || _record, ' ') FROM turboimage.chain(NULL::bank.postings, 'account', 1)"); }

sub state
{
	return sql('TABLE bank.accounts ORDER BY account; TABLE bank.postings ORDER BY _record;
		SELECT day FROM bank.days ORDER BY 1');
}

sub is_stopped
{
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my ($selection, $pattern) = @_;
	my $before = state();

	fails("undo BANK $selection $_", 3, $pattern) for '', '--apply';
	is(state(), $before, 'and changes nothing');
	return;
}

sql(post(map { "(1, $_, $_, 10)" } 1 .. 4));
succeeds('set BANK history=on');
fails('undo BANK --apply', 1, qr/needs a selection/);
like(($node->psql('postgres', "SELECT turboimage.undo('bank', apply => true)"))[2], qr/needs a selection/, 'in SQL too');
like(
	($node->psql('postgres', "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT turboimage.undo('bank', job => 'x')"))[2],
	qr/must see the latest history/, 'an old snapshot will not do');
like(succeeds('undo BANK --job=mistyped --apply'), qr/^No change to BANK is selected/, 'a selection may be empty');

# A plan, an undo, and its undo

my $start = state();
job('twice', 'DELETE FROM bank.postings WHERE tag = 2; UPDATE bank.postings SET account = 2, day = 9 WHERE tag = 3;
	UPDATE bank.accounts SET balance = 0 WHERE account < 3; UPDATE bank.accounts SET account = 50 WHERE account = 5;
	DELETE FROM bank.accounts WHERE account = 4; INSERT INTO bank.accounts VALUES (6, 1, 1);' . post('(6, 1, 5, 1)'));
my $done = state();
my $lines = query('SELECT count(*) FROM bank._history');

like(succeeds('undo BANK --job=twice'), qr/^ACCOUNTS +1 +3 +1\nPOSTINGS +1 +1 +1\nNothing was changed/m, 'a plan');
is(state() . query('SELECT count(*) FROM bank._history'), $done . $lines, 'changes nothing');
my ($again) = succeeds('undo BANK --job=twice --apply') =~ /To take that back: turboimage (.*)/;
is(state(), $start, 'an undo gives back every entry, number and place');
like(succeeds('undo BANK --job=twice --apply'), qr/nothing to undo/, 'and is not done twice');
succeeds($again =~ s/'//gr . ' --apply');
is(state(), $done, 'an undo can be undone');
is_deeply([ map { $_->{restored} } @{ decode_json(succeeds('undo BANK --job=twice --apply --json'))->{sets} } ],
	[ 1, 1 ], 'and then the job again');
is(state(), $start, 'with the same result');
is(problems(), '', 'counts and automatic masters follow');

# Record numbers that others have taken

job('edit', 'UPDATE bank.postings SET amount = 11 WHERE tag = 2');
job('purge', 'DELETE FROM bank.postings WHERE tag = 3; DELETE FROM bank.postings WHERE tag = 2');
job('other', post('(1, 1, 5, 1)'));
is(tags(), '1:1 4:4 5:2', 'a purged number is reused');
like(succeeds('undo BANK --job=purge --apply'), qr/1 with new record numbers/, 'so its entry gets another');
like(tags(), qr/^1:1 2:[5-9] 3:3 4:4 5:2$/, 'but its old place in the chain');
succeeds('undo BANK --job=edit --apply');
is(query('SELECT amount FROM bank.postings WHERE tag IN (2, 5) ORDER BY tag'), '10 1', 'and is still found by an earlier job');

create_base($node, 'BEGIN DATA BASE FLAT; ITEMS: N, I2; SETS: NAME: NOTES, DETAIL; ENTRY: N; CAPACITY: 9; END.');
sql("INSERT INTO flat.notes VALUES (1); SELECT turboimage.set_option('flat', 'history', 'on', 'notes')");
job('purge', 'UPDATE flat.notes SET n = 2; DELETE FROM flat.notes');
sql('INSERT INTO flat.notes VALUES (2)');
succeeds('undo FLAT --job=purge --apply');
is(query('SELECT n FROM flat.notes ORDER BY _record'), '2 1', 'so is one without a key or a chain');

job('edit', 'UPDATE flat.notes SET n = 3 WHERE _record = 1');
job('drop', 'DELETE FROM flat.notes WHERE _record = 1');
job('twin', 'INSERT INTO flat.notes VALUES (3)');
succeeds('undo FLAT --job=drop --apply');
fails('undo FLAT --job=edit --apply', 3, qr/changed since.*job "twin"/s);

job('empty', 'DELETE FROM flat.notes WHERE n = 1');
my @rivals = (terminal(), terminal());
my $REFILL = "sql SELECT count(*) FROM turboimage.undo('flat', job => 'empty', apply => true)";
$rivals[0]->ask($_) for 'sql BEGIN', $REFILL;
ok($rivals[1]->waits($REFILL), 'one undo waits for another');
$rivals[0]->ask('sql COMMIT');
is($rivals[1]->answer . query('SELECT count(*) FROM flat.notes WHERE n = 1'), '01', 'and does not put an entry back again');
$_->finish for @rivals;

# Obstacles

job('raise', 'UPDATE bank.accounts SET balance = 150 WHERE account = 2');
job('later', 'UPDATE bank.accounts SET branch = 7 WHERE account = 2');
is_stopped('--job=raise', qr/ACCOUNTS record 2 \(ACCOUNT 2\): the entry has been changed since.*job "later"/s);
job('back', 'UPDATE bank.accounts SET branch = 1 WHERE account = 2');
is_stopped('--job=raise', qr/changed since.*job "later"/s);
succeeds("undo BANK --job=$_ --apply") for qw(back later raise);
is(query('SELECT branch, balance FROM bank.accounts WHERE account = 2'), '1|100', 'later jobs can be undone first');

job('tidy', post('(3, 1, 6, 1)'));
job('sweep', 'DELETE FROM bank.postings WHERE tag = 6');
is_stopped('--job=tidy', qr/changed since.*\(delete POSTINGS record \d+\).*job "sweep"/s);
job('close', 'DELETE FROM bank.accounts WHERE account = 3');
is_stopped('--job=sweep', qr/master ACCOUNTS has no entry for ACCOUNT 3.*job "close"/s);
job('reopen', 'INSERT INTO bank.accounts VALUES (3, 2, 0)');
is_stopped('--job=close', qr/\(ACCOUNT 3\): another entry has that key now.*job "reopen"/s);
job('use', post('(3, 1, 7, 1)'));
is_stopped('--job=reopen', qr/has details now.*job "use"/s);

job('lower', 'UPDATE bank.accounts SET balance = 1 WHERE account = 4');
sql("CREATE FUNCTION round_up() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.balance = 1000; RETURN NEW; END';
	CREATE TRIGGER round_up BEFORE UPDATE ON bank.accounts FOR EACH ROW EXECUTE FUNCTION round_up()");
is_stopped('--job=lower', qr/not stored as it had been.*trigger/s);
sql('DROP FUNCTION round_up CASCADE; ALTER TABLE bank.accounts ADD CONSTRAINT low CHECK (account <> 4 OR balance < 9)');
is_stopped('--job=lower', qr/violates check constraint "low"/);
sql('ALTER TABLE bank.accounts DROP CONSTRAINT low');

# Users' triggers see an undo as any write.

sql("CREATE TABLE seen (action text);
	CREATE FUNCTION see() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO public.seen VALUES (TG_OP); RETURN NULL; END';
	CREATE TRIGGER see AFTER INSERT OR UPDATE OR DELETE ON bank.postings FOR EACH ROW EXECUTE FUNCTION see()");
$start = state();
job('watched', post('(1, 1, 8, 1)') . 'UPDATE bank.postings SET account = 2 WHERE tag = 1; DELETE FROM bank.postings WHERE tag = 4; TRUNCATE seen');
succeeds('undo BANK --job=watched --apply');
is(state() . query('TABLE seen'), $start . 'INSERT UPDATE DELETE', 'an undo through triggers is as exact');
sql('DROP FUNCTION see CASCADE');

for my $when ('NOT DEFERRABLE', 'INITIALLY DEFERRED')
{
	sql("CREATE FUNCTION book() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN UPDATE bank.accounts
			SET balance = balance + coalesce(NEW.amount, -OLD.amount) WHERE account = 1; RETURN NULL; END';
		CREATE CONSTRAINT TRIGGER book AFTER INSERT OR DELETE ON bank.postings $when FOR EACH ROW EXECUTE FUNCTION book()");
	job('booked', post('(1, 1, 8, 5)'));
	is_stopped('--job=booked', qr/trigger or a rule writes other entries/);
	sql("BEGIN; ALTER TABLE bank.postings DISABLE TRIGGER book; SELECT turboimage.undo('bank', job => 'booked', apply => true);
		ALTER TABLE bank.postings ENABLE TRIGGER book; COMMIT; DROP FUNCTION book CASCADE");
	is(state(), $start, "a trigger's write is taken back once");
}

# Beside programs

my $UNDO = "sql SELECT reverted FROM turboimage.undo('bank', job => 'lower', apply => true)";
my $program = terminal('open 1', 'lock 5 ACCOUNTS ACCOUNT = 4', 'get ACCOUNTS 7 4');
my $undo = terminal();

ok($undo->waits($UNDO), 'an undo waits for a DBLOCK');
$program->must('update ACCOUNTS BALANCE 2', 'update ACCOUNTS BALANCE 1', 'unlock');
is($undo->answer, 'ERROR 23001', 'and does not overwrite what was done meanwhile');
succeeds("undo BANK --program=$program->{name} --apply");
$program->must('lock 5 ACCOUNTS ACCOUNT = 5');
is($undo->ask($UNDO), 1, "a lock on another entry is not in its way");
$program->must('unlock', 'close');

# DBBEGIN without DBEND

my @programs = map {
	terminal('open 1', 'lock 1', 'DBBEGIN whole', "put POSTINGS 5 1 $_ 1", 'DBEND', 'DBBEGIN part',
		"put POSTINGS 5 1 $_ 2", 'unlock')
} 1 .. 4;
my $SURVIVORS = 'SELECT tag FROM bank.postings WHERE account = 5 AND amount = 2 ORDER BY 1';

$programs[0]->must('DBEND', 'close');
$programs[1]->finish('KILL');
$programs[2]->ask('close');
await_query('SELECT count(*) FROM turboimage.opens', 1);
succeeds('undo BANK --unfinished --apply');
is(query($SURVIVORS), '1 4', 'an unfinished transaction is taken back once its program has ended');
$programs[3]->finish;
await_query('SELECT count(*) FROM turboimage.opens', 0);
succeeds('undo BANK --unfinished --apply');
is(query($SURVIVORS), '1', 'and only once');
is(query('SELECT count(*) FROM bank.postings WHERE account = 5 AND amount = 1'), 4, 'finished ones stay');

# Events

my $number = 0;
write_file('new.schema', succeeds('show BANK schema') =~ s/TAG, *I2/TAG, I4/r);
for my $case (
	[ repack => 'repack BANK POSTINGS' ],
	[ off => 'set BANK history=off', 'set BANK history=on' ],
	[ restructure => 'restructure BANK new.schema --apply' ],
	[ erase => 'erase --yes BANK --set=POSTINGS' ])
{
	my ($event, @commands) = @$case;
	my $name = 'before' . ++$number;

	job($name, post('(1, 1, 9, 1)'));
	job("${name}m", 'UPDATE bank.accounts SET balance = balance + 1');
	local $ENV{TURBOIMAGE_JOB} = $event;
	succeeds($_) for @commands;
	is_stopped("--job=$name", qr/from before "$event".*program "turboimage", job "$event"/s);
}
is_stopped('--job=erase', qr/cannot undo "erase"/);
succeeds("undo BANK --job=before${number}m --apply");

# What history may lack

job('split', "UPDATE bank.accounts SET branch = 3 WHERE account = 1; SELECT now() AS cut \\gset
	UPDATE bank.accounts SET branch = 3 WHERE account = 2; SELECT turboimage.forget_history('bank', :'cut')");
job('whole', 'UPDATE bank.accounts SET branch = 4 WHERE account = 1');
fails('undo BANK --job=split', 0, qr/warning: .* may have been forgotten/);
fails('undo BANK --job=whole', 0, qr/\A\z/);
succeeds('set BANK --set=POSTINGS history=off');
fails('undo BANK --job=whole', 0, qr/warning: .* keep no history are not undone: POSTINGS$/);
is(problems(), '', 'the base is sound');

done_testing();
