# What happens to a base on a server that is replicated and maintained.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use Test::More;
use TurboImage::Test;

my $primary = start_node('primary', allows_streaming => 'logical', conf => 'wal_retrieve_retry_interval = 100ms');

sub query { return $primary->safe_psql('postgres', @_); }

sub refusal
{
	my (undef, undef, $error) = $primary->psql('postgres', @_);

	return $error =~ /ERROR:  (.*)/ ? $1 : 'none';
}

create_base(
	$primary, 'BEGIN DATA BASE SHOP, LANGUAGE: GERMAN; PASSWORDS: 5 OLD;
	ITEMS: ID, J2; NAME, X4; AMOUNT, P4;
	SETS: NAME: IDS, MANUAL; ENTRY: ID(1); CAPACITY: 9;
		NAME: LINES, DETAIL; ENTRY: ID(IDS(NAME)), NAME, AMOUNT; CAPACITY: 9;
	END.');
query('INSERT INTO shop.ids VALUES (1)');

# A standby's sequences run ahead of the primary's.
$primary->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'backup', has_streaming => 1);
$standby->start;

my $mark = "SELECT high_water FROM turboimage.sets WHERE name = 'LINES'";
for my $case (
	[ 'INSERT INTO shop.lines VALUES (1)', 1 ],
	[ 'INSERT INTO shop.lines SELECT 1 FROM generate_series(2, 40)', 40 ],
	[ 'DELETE FROM shop.lines WHERE _record > 2', 40 ])
{
	query($case->[0]);
	$primary->wait_for_catchup($standby);
	is(query($mark), $case->[1], "the high-water mark after $case->[0]");
	is($standby->safe_psql('postgres', $mark), $case->[1], 'is the same on a standby');
}
is( $standby->safe_psql('postgres', "SELECT record FROM turboimage.unload('shop', 'lines', false, true)
		WHERE chains = 'M'"),
	40, 'and in its exact exports');
is($standby->safe_psql('postgres', "SELECT * FROM turboimage.verify('shop')"), '', 'which finds no damage');
$standby->stop;

# A REINDEX that is cancelled leaves an index with a name like ours.
my $writer = $primary->background_psql('postgres');
$writer->query_safe('BEGIN; INSERT INTO shop.ids VALUES (2)');
like(refusal("SET lock_timeout = '100ms'; REINDEX INDEX CONCURRENTLY shop._ids_record"),
	qr/lock timeout/, 'REINDEX is cancelled');
$writer->query_safe('COMMIT');
$writer->quit;
is(refusal('DROP INDEX CONCURRENTLY shop._ids_record_ccnew'), 'none', 'what it leaves can be dropped');
is(refusal('DROP INDEX CONCURRENTLY shop._ids_record'), 'cannot drop index "_ids_record"', 'but ours cannot');

SKIP:
{
	skip 'NOT NULL is a named constraint from PostgreSQL 18', 3 if query('SHOW server_version_num') < 180000;
	is( refusal('ALTER TABLE shop.lines DROP CONSTRAINT lines__chain1_not_null'),
		'cannot drop constraint "lines__chain1_not_null" of table "lines"',
		'NOT NULL cannot be dropped by name');
	is( refusal('ALTER TABLE shop.ids ADD CONSTRAINT filled NOT NULL _bytes'),
		'cannot alter column "_bytes" of table "ids"', 'nor added to _bytes');
	is( refusal('ALTER TABLE shop.lines ADD CONSTRAINT filled NOT NULL amount;
			ALTER TABLE shop.lines DROP CONSTRAINT filled'),
		'none', "a user's own comes and goes");
}

# The operating system's ICU has been upgraded.
query("UPDATE pg_collation SET collversion = '1.2' WHERE collname = 'de-x-icu'");
like(
	query("SELECT dset, problem FROM turboimage.verify('shop')"),
	qr/\ALINES\|index "_lines_path1" uses collation "de-x-icu", whose version has changed from 1\.2 to .*\z/,
	'verify reports a changed collation');
query('REINDEX INDEX shop._lines_path1; ALTER COLLATION "de-x-icu" REFRESH VERSION');
is(query("SELECT * FROM turboimage.verify('shop')"), '', 'until it is refreshed');

# A subscriber's catalog changes without any trigger firing.
query("CREATE PUBLICATION catalog FOR TABLE shop._root");
query("SELECT pg_create_logical_replication_slot('copy', 'pgoutput')");
query('CREATE DATABASE copy');
$primary->safe_psql('copy',
	'CREATE EXTENSION turboimage;' . output_of([qw(pg_dump --schema=shop --no-publications)], 'pg_dump'));
$primary->safe_psql('copy',
	"CREATE SUBSCRIPTION copy CONNECTION '" . $primary->connstr . " dbname=postgres'
	PUBLICATION catalog WITH (create_slot = false, copy_data = false)");

my $session = $primary->background_psql('copy');
my $open = "SELECT class FROM turboimage.dbopen('shop', 'OLD')";
is($session->query_safe($open), 5, 'a password opens the copy');
query("SELECT turboimage.set_password('shop', 5, NULL)");
$primary->wait_for_catchup('copy');
is($session->query_safe($open), 0, 'until its removal has been replicated');
$session->quit;

done_testing();
