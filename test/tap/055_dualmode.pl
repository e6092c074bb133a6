# DUALMODE from outside: planted faults, a side of ours that fails, its settings, and the demo.
use strict;
use warnings;

use IO::Socket::UNIX;
use IPC::Run ();
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node();
my $library = source_path('build/test/dual/libreference.so');
my $patient = 1000 * $PostgreSQL::Test::Utils::timeout_default;

chdir source_path('examples/orders') or die "chdir: $!";
$node->safe_psql('postgres', slurp_file('create.sql'));
create_bank($node, 4);
$node->safe_psql('postgres', "CREATE DATABASE $_ TEMPLATE postgres") for qw(alone beside old);
enter_scratch();

# The reference starts from this export.  It numbers and orders every set in its own way.
my $postings = 'INSERT INTO bank.postings VALUES (1, 7, 1, 10), (1, 8, 2, 20), (1, 7, 3, 30), (2, 9, 4, 40)';
query($postings);
succeeds('export BANK bank --format raw');

sub reset_bank
{
	my (@statements) = @_;

	await_query("SELECT count(*) FROM pg_stat_activity WHERE query ~ 'turboimage[.]call'", 0);
	for ("SELECT turboimage.erase('BANK')",
		'INSERT INTO bank.accounts SELECT generate_series(1, 4), 1, 100', $postings, @statements)
	{
		die "$_ failed" if query($_) =~ /^ERROR/;
	}
	unlink 'log';
	return;
}

sub dual_terminal
{
	my (%variables) = @_;

	local %ENV = (
		%ENV,
		TURBOIMAGE_DUALMODE => $library,
		TURBOIMAGE_DUALMODE_LOG => 'log',
		TURBOIMAGE_DUALMODE_TIMEOUT => $patient,
		REFERENCE_DATA => 'bank',
		%variables);
	return terminal();
}

# The answers of a program that makes these calls and ends.
sub answers
{
	my ($variables, @commands) = @_;
	my $terminal = dual_terminal(%$variables);
	my @answers = map { $terminal->ask($_) } @commands;

	$terminal->finish;
	return join ' / ', @answers;
}

sub logged { my ($word) = @_; return join '', slurp_file('log') =~ / (\Q$word\E.*\n)/g; }

# The answers under a short time limit.  A loaded machine can miss that where it was not meant to, so
# the limit doubles until the log is as expected.
sub impatient_answers
{
	my ($expected, @commands) = @_;

	for (my $limit = 300;; $limit *= 2)
	{
		unlink 'log';
		my $answers = answers({ TURBOIMAGE_DUALMODE_TIMEOUT => $limit }, @commands);
		return $answers if logged('real=') =~ $expected || $limit > 10_000;
	}
}

sub amounts { return query('SELECT amount FROM bank.postings ORDER BY tag'); }

# The reference has the postings in records 17, 10, 3 and 19, and we in 1 to 4.
reset_bank();
is( answers({}, 'open 3', 'get POSTINGS 2', 'update POSTINGS AMOUNT 31', 'get POSTINGS 2',
		'delete POSTINGS', 'get POSTINGS 4 17', 'update POSTINGS AMOUNT 11', 'get POSTINGS 4 1',
		'error'),
	'0 / 0 1 7 3 30 / 0 / 0 1 8 2 20 / 0 / 0 1 7 1 10 / 0 / 17 / THE REFERENCE GAVE 17',
	"the program gets the reference's order, numbers and explanations");
is(amounts(), '11 31 40', 'and our side writes to the same entries');
is(logged('real='), '', 'none of that is a real difference');
like(logged('expected='), qr/^expected=serial-order .* call="DBGET 2" key="1" record=3 what="TAG" reference="3" ours="1"$/m,
	'the order is an expected one');
is(logged('compared='), "compared=7 uncompared=1\n", 'the calls are counted at exit');
is((stat 'log')[2] & 0777, 0600, 'the log is private');

reset_bank();
is(answers({}, 'open 3', 'put ACCOUNTS 5 1 1', 'put ACCOUNTS 6 1 1'), '0 / 0 / 16', 'a full set');
is(query('SELECT max(account) FROM bank.accounts') . logged('real='), 5, 'is not outgrown on our side');
like(logged('expected=capacity'), qr/key="6" what="condition" reference="16"/, 'and is expected');

my @chain = ('find POSTINGS ACCOUNT 1', ('get POSTINGS 5') x 4);
my %faults = (
	'a value in a master' => [
		'UPDATE bank.accounts SET balance = 99 WHERE account = 2', ['get ACCOUNTS 7 2'],
		qr/^real=data base="BANK" set="ACCOUNTS" call="DBGET 7" key="2" record=2 what="BALANCE" reference="100" ours="99"\n\z/ ],
	'a value in a chain' => [
		'UPDATE bank.postings SET amount = 21 WHERE tag = 2', \@chain,
		qr/^real=data .* call="DBGET 5" key="1" record=10 what="AMOUNT" reference="20" ours="21"\n\z/ ],
	'a value in a serial read' => [
		'UPDATE bank.postings SET amount = 33 WHERE tag = 3', ['get POSTINGS 2'],
		qr/^real=data .* what="AMOUNT" reference="30" ours="33"\n\z/ ],
	'a missing master entry' => [
		'DELETE FROM bank.accounts WHERE account = 4', ['get ACCOUNTS 7 4'],
		qr/^real=condition .* key="4" .*reference="0" ours="17"\n\z/ ],
	'a missing detail' => [
		'DELETE FROM bank.postings WHERE tag = 2', \@chain,
		qr/^real=count .* call="DBFIND 1" key="1" what="count" reference="3" ours="2"\nreal=missing .* record=10 .*\n\z/ ],
	'an entry that only we have' => [
		'INSERT INTO bank.postings VALUES (3, 7, 5, 50)', [ ('get POSTINGS 2') x 5 ],
		qr/^real=count .* set="POSTINGS" .* what="entries" reference="4" ours="5"\n\z/ ],
	'a longer chain' => [
		'INSERT INTO bank.postings VALUES (1, 7, 5, 50)', \@chain,
		qr/^real=condition .* call="DBGET 5" key="1" .*reference="15" ours="0"$/m ],
	"a chain's order" => [
		'DELETE FROM bank.postings WHERE tag = 1; INSERT INTO bank.postings VALUES (1, 7, 1, 10)', \@chain,
		qr/^real=order .* call="DBGET 5" key="1" record=17 what="DAY" reference="7" ours="8"$/m ],
	'a put that only we refuse' => [
		'INSERT INTO bank.accounts VALUES (5, 1, 1)', ['put ACCOUNTS 5 1 1'],
		qr/^real=condition .* call="DBPUT 1" key="5" .*reference="0" ours="43"\n\z/ ]);

for my $name (sort keys %faults)
{
	my ($statement, $calls, $pattern) = @{ $faults{$name} };
	my $alone = answers({ TURBOIMAGE_DUALMODE => "only:$library" }, 'open 3', @$calls);

	reset_bank($statement);
	is(answers({}, 'open 3', @$calls), $alone, "$name: the program does not notice");
	like(logged('real='), $pattern, "$name: it is reported");
}
is((turboimage('differences log'))[0], 3, 'and the command says so');

reset_bank('DELETE FROM bank.postings WHERE tag = 1');
is(answers({}, 'open 3', 'find POSTINGS ACCOUNT 1', 'get POSTINGS 5', 'delete POSTINGS', 'get POSTINGS 5', 'update POSTINGS AMOUNT 22'),
	'0 / 0 / 0 1 7 1 10 / 0 / 0 1 8 2 20 / 0', 'an entry that we lack is deleted');
like(logged('real=skipped'), qr/^.* call="DBDELETE 1" key="1" record=17 .*\n\z/, 'that write is skipped');
is(amounts(), '22 30 40', 'no other entry suffers, and the next write is in step');

reset_bank('DELETE FROM bank.accounts WHERE account = 4');
is(answers({}, 'open 3', 'put ACCOUNTS 4 1 1') . ' ' . query('SELECT count(*) FROM bank.accounts'),
	'0 / 43 3', 'a put that the reference refuses is taken back');

# Our side fails.  Each obstacle stays until the program has had its answers.
reset_bank();
my $holder = terminal('open 1', 'lock 1');
my $refused = qr/^real=condition .*call="DBLOCK 3" .*ours="20"\n\z/;
is(impatient_answers($refused, 'open 1', 'lock 3 ACCOUNTS', 'unlock'), '0 / 0 / 0', 'a lock that is not free');
like(logged('real='), $refused, 'is reported');

query("SELECT turboimage.reset_stat_calls('BANK')");
my $late = dual_terminal()->must('open 1')->send_ahead('lock 2');
ok(await_query("SELECT sum(calls) > 1 FROM turboimage.stat_calls WHERE intrinsic = 'DBLOCK'", 't'),
	'a lock is tried again');
$holder->must('unlock')->finish;
is($late->answer . $late->ask('put POSTINGS 3 7 5 50') . ' ' . amounts(), '00 10 20 30 40 50',
	'a lock that is freed in time is taken');
$late->finish;

reset_bank();
$holder = terminal('sql BEGIN', 'sql LOCK bank.postings');
my $lost = qr/^real=lost .*call="DBGET 2" .*did not answer within \d+ ms"\n\z/;
is(impatient_answers($lost, 'open 3', 'get POSTINGS 2', 'get POSTINGS 2', 'close'),
	'0 / 0 1 7 3 30 / 0 1 8 2 20 / 0', 'a server that does not answer');
like(logged('real='), $lost, 'is given up once');
$holder->finish;

my $sockets = PostgreSQL::Test::Utils::tempdir_short();
my $mute = IO::Socket::UNIX->new(Local => "$sockets/.s.PGSQL.1", Listen => 1) or die "listen: $!";
for my $port (1, 2)
{
	unlink 'log';
	is( answers({ TURBOIMAGE_DUALMODE_TIMEOUT => 200,
				TURBOIMAGE_BASE_BANK => "\@host=$sockets port=$port connect_timeout=600 password=hush" },
			'open 3', 'get ACCOUNTS 7 1'),
		'0 / 0 1 1 100', $port == 1 ? 'a server that never greets' : 'no server');
	like(logged('real='), qr/^real=lost base="BANK" call="DBOPEN 3" cause=.*\n\z/, 'is reported');
	unlike(slurp_file('log'), qr/hush/, 'without the password');
}
answers({ TURBOIMAGE_BASE_BANK => "\@host=$sockets port=hush" }, 'open 3');
like(logged('real='), qr/cause="cannot connect: invalid integer value "\n\z/, 'nor what may be a misplaced one');

reset_bank();
my $cut = dual_terminal()->must('open 3');
query('SELECT pg_terminate_backend(' . $cut->backend . ", $patient)");
is(join(' ', map { $cut->ask($_) } 'put POSTINGS 3 7 5 50', 'close', 'open 3', 'put POSTINGS 3 7 6 60'),
	'0 0 0 0', 'a lost connection');
$cut->finish;
like(logged('real='), qr/^real=lost .* call="DBPUT 1"/, 'is reported');
is(amounts(), '10 20 30 40 60', 'and the next DBOPEN connects again');

# An Eloquence site: libimage3k is the program's library, and another is the reference.
my %eloquence = (LD_PRELOAD => library_dir() . '/turboimage/libimage3k.so', REFERENCE_NESTS => 1);
reset_bank();
is( answers(\%eloquence, 'open 3', 'DBXBEGIN', 'put POSTINGS 3 7 5 50', 'DBXBEGIN', 'put POSTINGS 3 7 6 60', 'DBXUNDO', 'DBXEND')
	  . ' ' . amounts() . logged('real='),
	'0 / 0 / 0 / 0 / 0 / 0 / 0 10 20 30 40 50', 'libimage3k follows nested transactions');
is(answers({ %eloquence, PGUSER => '', EQ_DBUSER => 'none', EQ_DBPASSWORD => 'hush' }, 'open 3'), 0, 'a user whom only the reference knows');
like(slurp_file('log'), qr/\A(?!.*hush).*real=lost/s, 'is reported without the password');

is(answers({ TURBOIMAGE_DUALMODE_LOG => '/dev/full' }, 'open 3', 'get ACCOUNTS 7 1'), '0 / 0 1 1 100', 'a full disk');

reset_bank();
is( answers({ TURBOIMAGE_DUALMODE => "only:$library", TURBOIMAGE_DUALMODE_LOG => '' },
		'open 3', 'put POSTINGS 3 7 5 50', 'get POSTINGS 1') . ' ' . amounts(),
	'0 / 0 / 0 3 7 5 50 10 20 30 40', 'only: leaves our base alone, and needs no log');

my %mistakes = (
	'must be a path' => { TURBOIMAGE_DUALMODE => 'host=/tmp password=x@y' },
	'cannot load' => { TURBOIMAGE_DUALMODE => './none.so' },
	'is ours' => { TURBOIMAGE_DUALMODE => library_dir() . '/turboimage/libimage3k.so' },
	'must not be linked' => { LD_PRELOAD => library_dir() . "/libturboimage.so $library" },
	'needs TURBOIMAGE_DUALMODE_LOG' => { TURBOIMAGE_DUALMODE_LOG => '' },
	'_LOG: No such file' => { TURBOIMAGE_DUALMODE_LOG => 'none/log' },
	'_TIMEOUT must be' => { TURBOIMAGE_DUALMODE_TIMEOUT => '2s' },
	'malformed base name' => { TURBOIMAGE_DUALMODE => '9@' },
	'very base' => { TURBOIMAGE_DUALMODE => 'bank@application_name=other dbname=postgres' });
like(answers($mistakes{$_}, 'open 3', 'error'), qr/^-907 \/ .*\Q$_\E/, "refused: $_") for sort keys %mistakes;
like(answers($mistakes{'very base'}, 'open 1', 'error'), qr/^-907 \/ .*very base/, 'in a shared open mode too');

# Two programs take turns at a lock, which passes from one to the other on each side in turn.
unlink 'log';
my @tellers = map { dual_terminal(TURBOIMAGE_DUALMODE => '@dbname=old', PGDATABASE => 'beside')->must('open 1') } 1, 2;
for my $tag (0, 1)
{
	$tellers[$tag]->send_ahead(map { ('lock 1', "put POSTINGS 1 7 $tag $_", 'get POSTINGS 6', 'unlock') } 1 .. 25);
}
for my $teller (@tellers) { $teller->answer for 1 .. 100; }
$_->finish for @tellers;
like(succeeds('differences log'), qr/No real difference in 202 calls/, 'two programs share the log');

# The demo's program, alone and in both forms.
succeeds('export ORDERS orders --format raw --ieee-reals');
output_of([ qw(cobc -x -fstatic-call -fbinary-size=2-4-8 -o orders.bin), source_path('examples/orders/orders.cob'),
		'-L' . library_dir(), '-lturboimage' ], 'the demo compiles');

sub demo
{
	my ($database, $reference) = @_;
	my $report;

	local %ENV = (
		%ENV,
		LD_LIBRARY_PATH => library_dir(),
		PGDATABASE => $database,
		TURBOIMAGE_DUALMODE => $reference,
		TURBOIMAGE_DUALMODE_LOG => "$database.log",
		TURBOIMAGE_DUALMODE_TIMEOUT => $patient,
		REFERENCE_DATA => 'orders');
	IPC::Run::run(['./orders.bin'], '<', source_path('examples/orders/orders.txt'), '>', \$report)
	  or die 'the demo failed';
	return $report;
}

sub stock { return $node->safe_psql($_[0], 'TABLE orders.inventory ORDER BY 1, 2; TABLE orders.sales ORDER BY 1, 2'); }

my $report = demo('alone', '');
like($report, qr/ALL CUSTOMERS +1,592\.07/, 'the demo runs without DUALMODE');
is(demo('postgres', $library), $report, 'and beside another library');
is(demo('beside', '@dbname=old'), $report, 'and beside another database');
is(stock($_), stock('alone'), "database $_ has the same entries") for qw(postgres beside old);
like(succeeds("differences $_.log"), qr/^ +[1-9]\d +0 +0 +\d+  orders\.bin$/m, 'every call was compared')
  for qw(postgres beside);

done_testing();
