# Waiting for DBLOCK: order, deadlocks, kills, cancel, and a long queue.
use strict;
use warnings;

use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

# PostgreSQL's own detector never gets its turn, so each deadlock here is found promptly.
my $node = start_node('main', conf => "max_connections = 220\nshared_buffers = 16MB\ndeadlock_timeout = 1h");
create_bank($node, 9);

my ($ann, $bob, $cy) = map { terminal('open 1') } 1 .. 3;
sub account { return 'lock 5 ACCOUNTS ' . join ' ', map { "ACCOUNT = $_" } @_; }
sub unlock_all { $_->must('unlock') for $ann, $bob, $cy; return; }

$ann->must(account(1));
ok($bob->waits('lock 1'), 'a base lock waits for an entry lock');
is($cy->ask('lock 4 POSTINGS'), '20 0', 'a request that would pass it is refused');
is($cy->ask('get ACCOUNTS 7 1'), '0 1 1 100', 'readers do not wait');
ok($cy->waits(account(2)), 'or waits behind it');
is( query('SELECT dset, item, op, value, granted, waiting_for = ARRAY[' . $ann->backend
		  . '], waiting_for = ARRAY[' . $bob->backend . '] FROM turboimage.locks'),
	'ACCOUNTS|ACCOUNT|=|1|t|f|f ||||f|t|f ACCOUNTS|ACCOUNT|=|2|f|f|t', 'the view shows who waits for whom');
is($ann->ask(account(3)), 26, 'the holder cannot pass it either');
$ann->must('unlock');
is($bob->answer, 0, 'the first waiter is served');
ok($cy->blocks, 'and the second not yet');
$bob->must('unlock');
is($cy->answer, 0, 'but next');
unlock_all();

$ann->must(account(1));
ok($bob->waits(account(1, 2)), 'a list waits for all its entries');
is($cy->ask(account(3)), 0, 'an unrelated request passes');
$ann->must('unlock');
is($bob->answer, 0, 'the list is granted');
unlock_all();

$ann->must(account(1));
$bob->must(account(2));
$cy->must(account(3));
ok($ann->waits(account(2)) && $bob->waits(account(3)), 'two of three wait in a row');
$cy->must('DBXBEGIN');
is($cy->ask(account(1)), 26, 'the request that closes the cycle gets 26');
is($cy->ask('DBXEND'), 0, 'its transaction goes on');
ok($bob->blocks, 'and its locks stay');
$cy->must('unlock');
is($bob->answer . $bob->ask('unlock') . $ann->answer, '000', 'until it unlocks');
unlock_all();

# Ann sleeps on Cy's lock, the later one, so PostgreSQL knows of no cycle.
$ann->must(account(1));
$bob->must(account(2));
$cy->must(account(3));
ok($ann->waits(account(2, 3)), 'one waits for two');
is($bob->ask(account(1)), 26, 'a cycle through either is found');
$_->must('unlock') for $bob, $cy;
is($ann->answer, 0, 'the waiter is served');
unlock_all();

{
	my ($holder, $waiter) = map { terminal('open 1') } 1 .. 2;

	$holder->must(account(1));
	ok($waiter->waits('lock 3 ACCOUNTS') && $ann->waits(account(2)) && $bob->waits(account(1)), 'three wait');
	$waiter->finish('KILL');
	is($ann->answer, 0, 'a killed waiter leaves the queue');
	ok($bob->blocks, 'which lets nobody past the holder');
	$holder->finish('KILL');
	is($bob->answer, 0, 'a killed holder releases');
	unlock_all();
}

$ann->must(account(1));
$bob->must('lock 3 POSTINGS');
ok($bob->waits('lock 3 ACCOUNTS') && $cy->waits(account(2)), 'two wait');
query('SELECT pg_cancel_backend(' . $bob->backend . ')');
is($bob->answer, -901, 'a wait can be cancelled');
is($cy->answer, 0, 'which frees those behind it');
is($cy->ask('lock 4 POSTINGS'), 22, 'and keeps earlier locks');
unlock_all();

{
	my $sql = terminal("sql SELECT turboimage.dbopen('BANK'), turboimage.dblock('BANK')");

	ok($ann->waits('lock 1'), 'a program waits for dblock()');
	$sql->must('sql SELECT pg_advisory_unlock_all()');
	ok($ann->blocks, 'and still after pg_advisory_unlock_all()');
	$sql->must('sql DISCARD ALL');
	is($ann->answer, 0, 'DISCARD ALL releases, as a pooler needs');
	is(query('SELECT count(*) FROM turboimage.opens WHERE mode = 5'), 0, 'and closes');
	unlock_all();
}

{
	my @queue = map { terminal()->send_ahead('open 1') } 1 .. 200;

	$ann->must(account(1));
	for my $place (1 .. @queue)
	{
		my $terminal = $queue[ $place - 1 ];

		$terminal->answer eq '0' or die 'DBOPEN failed';
		$terminal->send_ahead('lock 1', "put POSTINGS 1 1 $place 0", 'unlock');
		await_query('SELECT count(*) FROM pg_locks WHERE NOT granted', $place)
		  or die 'DBLOCK did not wait';
	}
	is(query('SELECT count(*) FROM turboimage.locks WHERE NOT granted'), 200, '200 processes wait');
	$ann->must('unlock');
	is(join('', map { $_->answer . $_->answer . $_->answer } @queue), '0' x 600, 'all are served');
	is(query('SELECT tag FROM bank.postings ORDER BY _chain1'), join(' ', 1 .. 200), 'in order');
}

is(query('SELECT count(*) FROM turboimage.locks'), 0, 'no lock is left');
is(query("SELECT count(*) FROM pg_locks WHERE locktype = 'userlock'"), 0, 'nor any of PostgreSQL');

done_testing();
