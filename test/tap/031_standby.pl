# The user log in WAL, reading on a standby, and failover.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $primary = start_node('primary', allows_streaming => 'logical');
create_bank($primary, 2);

query("SELECT pg_create_logical_replication_slot('log', 'test_decoding')");

# Each logged message, after a 1 if it belongs to a transaction.
sub logged_by_calls
{
	terminal(
		'open 3', 'DBBEGIN one', 'DBMEMO two', 'DBEND three',
		'DBXBEGIN four', 'put POSTINGS 1 1 1 0', 'DBXEND five',
		'DBXBEGIN six', 'put POSTINGS 1 1 2 0', 'DBXUNDO seven', 'close');
	return query(
		q{SELECT regexp_replace(data, '.*transactional: (.) prefix: turboimage, .* content:', '\1 ')
		FROM pg_logical_slot_get_changes('log', NULL, NULL) WHERE data LIKE 'message:%'});
}
is(logged_by_calls(), '', 'nothing is logged by default');
query("SELECT turboimage.set_option('BANK', 'logging', 'on')");
is( logged_by_calls(),
	'0 DBBEGIN BANK/ one 0 DBMEMO BANK/ two 0 DBEND BANK/ three '
	  . '1 DBXBEGIN BANK/ four 1 DBXEND BANK/ five 0 DBXUNDO BANK/ seven',
	'each text is a logical message, and those of a dynamic transaction share its fate');

$primary->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'backup', has_streaming => 1);
$standby->start;

sub hosts
{
	return '@host=' . join(',', map { $_->host } @_) . ' port=' . join(',', map { $_->port } @_);
}

$ENV{TURBOIMAGE_BASE_BANK} = hosts($standby, $primary);
my $writer = terminal('open 3', 'lock 1', 'put POSTINGS 2 5 9 0');
is(query('SELECT mode FROM turboimage.opens'), 3, 'an open that writes passes over a standby');
$primary->wait_for_catchup($standby);

$ENV{TURBOIMAGE_BASE_BANK} = hosts($standby);
my ($reader, $rival) = (terminal(), terminal());
is($reader->ask("open $_"), -905, "mode $_ is refused on a standby") for 1 .. 4;
is($reader->ask("open $_") . $reader->ask('close'), '00', "mode $_ works, whatever the primary has") for 5 .. 8;

$reader->must('open 5', 'DBBEGIN', 'DBEND', 'DBXBEGIN', 'DBXEND');
is($reader->ask('get POSTINGS 3'), '0 2 5 9 0', 'the standby has the entry');
is($rival->ask('open 7'), '-1 90', 'open modes hold among its own programs');
$reader->must('lock 1');
$rival->must('open 5');
is($rival->ask('lock 2'), '20 0', 'and so do locks');
$rival->send_ahead('lock 1');
ok($standby->poll_query_until('postgres', 'SELECT count(*) = 1 FROM turboimage.locks WHERE NOT granted'),
	'for which they wait');
$reader->must('unlock');
is($rival->answer . $rival->ask('close'), '00', 'in turn');

$writer->must('close');
$ENV{TURBOIMAGE_BASE_BANK} = hosts($primary, $standby);
$writer = terminal('open 1', 'lock 1', 'DBXBEGIN', 'put POSTINGS 2 6 10 0');
$primary->stop('immediate');
is($writer->ask('DBXEND'), -107, 'a program learns that its server has gone');
is($writer->ask('get ACCOUNTS 7 1'), -107, 'and is not silently reconnected');
$writer->ask('close');
is($writer->ask('open 1'), -905, 'there is no primary yet');

$standby->promote;
is($writer->ask('open 1'), 0, 'a new DBOPEN finds the new primary');
is($writer->ask('lock 2') . $writer->ask('put POSTINGS 2 6 11 0'), '00', 'and can lock and write');
is($reader->ask('lock 2'), '20 0', 'a reader that stayed connected now sees its locks');

use_node($standby);
is(query('SELECT tag FROM bank.postings ORDER BY 1'), '1 1 9 11', 'only committed entries are there');
is(problems(), '', 'the base is sound');

done_testing();
