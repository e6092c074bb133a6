# Every function gives the same answers when each catalog lookup invalidates every cache.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

plan skip_all => 'debug_discard_caches needs a server with assertions'
  unless check_pg_config('#define USE_ASSERT_CHECKING 1');

my $script = tour_script();
my $discard = '-c debug_discard_caches=1';
my $node = start_node('main', conf => 'log_duration = on');

$node->safe_psql('template1', "CREATE DATABASE $_ TEMPLATE postgres") for qw(usual discarding);
my $expected = $node->safe_psql('usual', $script);
$node->safe_psql('postgres', 'DROP DATABASE usual; DROP ROLE clerk');
is($node->safe_psql('discarding', "SET debug_discard_caches = 1;\n$script"), $expected, 'and get the usual answers');
is($node->safe_psql('discarding', "SELECT problem FROM turboimage.verify('t')"), '', 'the base is sound');

create_bank($node, 2);
my $program = do { local $ENV{PGOPTIONS} = $discard; terminal('open 1', 'lock 1') };
$program->must('DBXBEGIN', 'put POSTINGS 1 1 0 5', 'put POSTINGS 1 2 0 6', 'DBXEND', 'find POSTINGS ACCOUNT 1');
is($program->ask('get POSTINGS 5'), '0 1 1 0 5', 'a program reads what it wrote');
$program->must('update POSTINGS AMOUNT 7', 'get POSTINGS 5', 'delete POSTINGS', 'unlock', 'close');
is(query('SELECT * FROM (SELECT day, amount FROM bank.postings) AS p FULL JOIN (SELECT day FROM bank.days) AS d USING (day)'),
	'1|7', 'and changes it');
is(problems(), '', 'its base is sound');

done_testing();
