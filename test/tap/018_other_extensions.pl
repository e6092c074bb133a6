# Our hooks beside those of pg_stat_statements and auto_explain, EXPLAIN ANALYZE and log_lock_waits.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', conf => <<'END');
log_statement = none
log_lock_waits = on
deadlock_timeout = 50ms
pg_stat_statements.track = all
auto_explain.log_min_duration = 0
auto_explain.log_analyze = on
auto_explain.log_nested_statements = on
END
create_bank($node, 3);

my $raise = 'UPDATE bank.accounts SET balance = balance + 1 WHERE account <= 2';

# Loaded first, our hooks are called last; otherwise first.
for my $libraries ('pg_stat_statements, auto_explain', '$libdir/turboimage, pg_stat_statements, auto_explain')
{
	$node->append_conf('postgresql.conf', "shared_preload_libraries = '$libraries'");
	$node->restart;
	query('CREATE EXTENSION IF NOT EXISTS pg_stat_statements');
	query('UPDATE bank.accounts SET balance = 100; SELECT pg_stat_statements_reset()');

	my ($program, $sql) = (terminal('open 1'), terminal());
	my $start = -s $node->logfile;
	my $balance = 100;

	# The holder can update the row only if the statement waits before it locks that.
	for my $statement ($raise, "EXPLAIN (ANALYZE, COSTS OFF) $raise")
	{
		$program->must('lock 5 ACCOUNTS ACCOUNT = 1', 'get ACCOUNTS 7 1');
		ok($sql->waits("sql $statement"), "$libraries: $statement waits");
		$program->must('update ACCOUNTS BALANCE ' . ($balance + 10), 'unlock');
		like($sql->answer, $statement eq $raise ? qr/^$/ : qr/Scan .*accounts \(actual .*?rows=2(\.00)? loops=1\)/,
			'it ends, and a plan has its rows');
		is(query('SELECT balance FROM bank.accounts WHERE account = 1'), $balance += 11, 'no update is lost');
	}
	like(slurp_file($node->logfile, $start), qr/Query Text: \Q$raise\E\n\s*Update on accounts .*\n.*Scan .*rows=2(\.00)? loops=1/,
		'auto_explain counts the rows of a wrapped node');
	is(query(q{SELECT calls, rows FROM pg_stat_statements WHERE toplevel AND query LIKE 'UPDATE%balance +%'}),
		'1|2', 'pg_stat_statements counts the statement');
	is(query(q{SELECT sum(calls) FROM pg_stat_statements WHERE query LIKE '%SELECT turboimage.call(%'}),
		9, 'and the requests');
	is(query('SELECT query_id IS NOT NULL, query FROM pg_stat_activity WHERE pid = ' . $program->backend),
		't|DBUNLOCK mode 1 on BANK', 'a call has both its name and the query identifier');
	$program->must('close')->finish;
}

# A writer checks for deadlock every 25 ms here.
my $program = terminal('open 1', 'lock 1');
my $sql = terminal();
my $start = -s $node->logfile;

ok($sql->waits("sql $raise"), 'a write waits');
$node->wait_for_log(qr/still waiting for ShareLock on user lock/, $start);
query('SELECT pg_sleep(0.2)');
$program->must('unlock');
$sql->answer;
my $log = slurp_file($node->logfile, $start);
my @reports = $log =~ /process \d+ (still waiting for|acquired) ShareLock on user lock/g;
is("@reports", 'still waiting for acquired', 'log_lock_waits reports it once, as any other wait');

$program->must('lock 1');
$sql->must("sql SET deadlock_timeout = '1h'");
$start = -s $node->logfile;
ok($sql->waits("sql $raise"), 'another waits');
query('SELECT pg_sleep(0.05)');
$program->must('unlock');
$sql->answer;
unlike(slurp_file($node->logfile, $start), qr/on user lock/, 'and is not reported before deadlock_timeout');

done_testing();
