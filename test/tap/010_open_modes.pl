# Open modes across processes, and what a program leaves behind when it ends.
use strict;
use warnings;

use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', conf => 'restart_after_crash = on');
create_bank($node, 3);

# Rows are the mode wanted, and columns the mode that is open.
my @matrix = (
	'0 48 91 48 0 48 91 48', '48 0 91 -32 48 0 91 -32',
	'90 90 91 90 90 90 91 90', '90 90 91 90 48 0 91 -32',
	'0 48 91 48 0 48 91 48', '48 0 91 0 48 0 91 0',
	'90 90 91 90 90 90 91 90', '90 90 91 90 48 0 91 0');
my ($first, $second) = (terminal(), terminal());
for my $wanted (1 .. 8)
{
	my @row;

	for my $held (1 .. 8)
	{
		$first->must("open $held");
		push @row, $second->ask("open $wanted") =~ s/^-1 //r;
		$second->must('close') if $row[-1] eq '0';
		$first->must('close');
	}
	is("@row", $matrix[ $wanted - 1 ], "mode $wanted beside each other mode");
}

$first->must('open 3');
is( query('SELECT base, mode, class, process_id, role = current_role::regrole, pid = '
		  . $first->backend . ' FROM turboimage.opens'),
	"BANK|3|64|$first->{pid}|t|t", 'the view shows the open');
is(query('SELECT count(*) FROM bank.accounts'), 3, 'SQL takes no open mode');
is(query("SELECT turboimage.erase('BANK')"), 'ERROR 55006', 'a utility refuses an open base');

$node->safe_psql('postgres', 'CREATE DATABASE other');
$node->safe_psql('other', 'CREATE EXTENSION turboimage');
is($node->safe_psql('other', 'SELECT count(*) FROM turboimage.opens'), 0, 'each database has its own');
$first->must('close');

my $utility = terminal('sql BEGIN', "sql SELECT turboimage.erase('BANK')");
is($first->ask('open 5'), '-1 91', 'a utility keeps programs out until it ends');
$utility->must('sql ROLLBACK');

for my $signal (undef, 'KILL')
{
	my $refusals = 0;

	for (1 .. 10)
	{
		terminal('open 1', 'lock 1')->finish($signal);
		$refusals++ if $second->ask('open 3') ne '0';
		$second->ask('close');
	}
	is($refusals, 0, 'an exclusive open follows ' . ($signal ? 'a kill' : 'an exit') . ' at once');
}

for my $signal (undef, 'TERM', 'KILL')
{
	terminal('open 3', 'DBXBEGIN', 'put POSTINGS 1 1 1 1')->finish($signal);
	$second->must('open 3');
	is($second->ask('get POSTINGS 2'), 11, 'no commit after ' . ($signal // 'an exit'));
	$second->must('close');
}

{
	my $locker = terminal("sql SELECT turboimage.dblock('BANK')");
	my $waiter = terminal('open 1');

	ok($waiter->waits('lock 1'), 'a program waits');
	$waiter->finish('KILL');
	is($second->ask('open 3'), 0, 'an exclusive open follows a killed waiter');
	is(query('SELECT count(*) FROM turboimage.locks'), 1, 'whose request has gone');
}

# The server starts again with new shared memory.
kill 'KILL', query('SELECT ' . $second->backend);
ok(await_query("SELECT count(*) FROM pg_stat_activity WHERE application_name = '$first->{name}'", 0),
	'a backend crashes');
is($second->ask('lock 2'), -107, 'its program is told');
is($first->ask('open 3') . $first->ask('lock 2'), '00', 'and nothing is left open or locked');
is(problems(), '', 'the base is sound');

done_testing();
