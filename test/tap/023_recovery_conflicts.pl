# An idle program holds no snapshot, and a conflict with recovery does not end a program's session.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $primary = start_node('primary', allows_streaming => 1, conf => "max_standby_streaming_delay = 0\nautovacuum = off");
create_bank($primary, 2);

my %libraries = (today => library_dir(), map { $_ => release_path("$_/usr/local/lib") } qw(0.1.0 0.2.0));
for my $library (grep { -d $libraries{$_} } sort keys %libraries)
{
	local $ENV{LD_LIBRARY_PATH} = $libraries{$library};
	my $program = terminal('open 3', 'DBXBEGIN');
	my $idle = 'SELECT state, backend_xmin IS NULL, query FROM pg_stat_activity WHERE pid = ' . $program->backend;

	$program->must('get ACCOUNTS 7 1');
	ok(await_query($idle, 'idle in transaction|t|DBGET mode 7 on ACCOUNTS of BANK'), "$library: no snapshot after a read");
	$program->must('put POSTINGS 1 1 0 5');
	ok(await_query($idle, 'idle in transaction|t|DBPUT mode 1 on POSTINGS of BANK'), "$library: or a write");
	$program->must('DBXEND', 'close')->finish;
}

$primary->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'backup', has_streaming => 1);
$standby->start;

# Replay must remove row versions that any older snapshot can see, and then lock the set.
sub conflict
{
	$primary->safe_psql('postgres', <<'END');
UPDATE bank.accounts SET balance = balance + 1;
VACUUM bank.accounts;
BEGIN; LOCK bank.accounts; SELECT pg_current_xact_id(); COMMIT;
END
	$primary->wait_for_catchup($standby);
	return;
}

$ENV{TURBOIMAGE_BASE_BANK} = '@host=' . $standby->host . ' port=' . $standby->port;
my $holder = terminal('open 5', 'lock 3 ACCOUNTS', 'get ACCOUNTS 7 1');
my $in_transaction = terminal('open 5', 'DBXBEGIN', 'get ACCOUNTS 7 1');
my $waiter = terminal('open 5');
my $waiting = 'SELECT count(*) = 1 FROM turboimage.locks WHERE NOT granted';

$waiter->send_ahead('lock 3 ACCOUNTS');
ok($standby->poll_query_until('postgres', $waiting), 'a program waits for a lock on the standby');
my $start = -s $standby->logfile;
conflict();
ok($standby->wait_for_log(qr/ERROR:  canceling statement due to conflict with recovery/, $start), 'replay cancels its call');

is($in_transaction->ask('get ACCOUNTS 7 2'), '0 2 1 101', 'a program in a dynamic transaction goes on');
is($in_transaction->ask('DBXEND'), 0, 'and ends it');
is($holder->ask('unlock'), 0, 'so does one that holds a lock');
is($waiter->answer, 0, 'and the waiter, whose call was repeated, gets the lock');

$waiter->must('close');
$in_transaction->must('DBXBEGIN');
$standby->promote;
$in_transaction->must('get ACCOUNTS 7 1', 'open 1', 'lock 1');
is($in_transaction->ask('put POSTINGS 2 1 7 5'), -905, 'a transaction that began on the standby may not write after a promotion');
$in_transaction->finish;

my $writer = terminal('open 1', 'lock 1', 'DBXBEGIN', 'put POSTINGS 2 1 7 5', 'DBXUNDO');
is($standby->safe_psql('postgres', 'SELECT count(*) FROM bank.postings WHERE tag = 7'), 0, 'a new one can, and can undo');

done_testing();
