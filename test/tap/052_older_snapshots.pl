# A dump or a query whose snapshot is older than a utility's work is right, or fails.
use strict;
use warnings;

use IPC::Run ();
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', allows_streaming => 'logical', conf => 'wal_retrieve_retry_interval = 100ms');
my $dir = PostgreSQL::Test::Utils::tempdir;
my ($utility, $holder) = map { terminal() } 1 .. 2;
my $FILL = 'INSERT INTO bank.postings SELECT 1, n % 3, n, 0 FROM generate_series(1, 50) AS n';
my $REPACK = "SELECT turboimage.repack('bank', 'postings')";
my $TOO_OLD = qr/after this transaction's snapshot was taken/;

create_bank($node, 3);
create_base($node, 'BEGIN DATA BASE NAMES; ITEMS: NAME, X4; SETS: '
	  . 'NAME: NAMES, MANUAL/INDEXED; ENTRY: NAME (0); CAPACITY: 9; END.');
$utility->must("sql $FILL", 'sql CREATE ROLE clerk; GRANT USAGE ON SCHEMA bank TO clerk; GRANT TRUNCATE ON bank.postings TO clerk');

sub restructuring
{
	return "SELECT turboimage.restructure('bank', regexp_replace(turboimage.schema_text('bank'), '$_[0]', '$_[1]'), true)";
}

# Whether pg_dump succeeds, and its errors, when the work is done between its snapshot and its locks.
sub dump_across
{
	my ($work, @options) = @_;
	my $snapshot = $holder->must('sql BEGIN ISOLATION LEVEL REPEATABLE READ')->ask('sql SELECT pg_export_snapshot()');

	$utility->must("sql $work");
	my $done = IPC::Run::run([ qw(pg_dump --no-sync -f), "$dir/dump", "--snapshot=$snapshot", @options ], '2>', \my $errors);
	$holder->must('sql COMMIT');
	return ($done, $errors);
}

sub refuses_dump
{
	my ($done, $errors) = dump_across(@_);

	ok(!$done && $errors =~ $TOO_OLD, "@_") or diag($errors);
	return;
}

# The dump is started later than the utility, and queues behind it.
sub refuses_queued_dump
{
	my ($server, $name, @options) = @_;

	$utility->must('sql BEGIN', "sql $REPACK");
	if ($server != $node)
	{
		$node->safe_psql('postgres', 'SELECT pg_switch_wal()');
		$node->wait_for_catchup($server);
	}
	my $dump = IPC::Run::start([ 'pg_dump', '--no-sync', @options, $server->connstr('postgres') ],
		'>', \my $output, '2>', \my $errors);
	$server->poll_query_until('postgres', 'SELECT count(*) > 0 FROM pg_locks WHERE NOT granted') or die;
	$utility->must('sql COMMIT');
	ok(!$dump->finish && $errors =~ $TOO_OLD, $name) or diag($errors);
	return;
}

refuses_queued_dump($node, 'a dump queued behind a repack');
refuses_queued_dump($node, 'a parallel one', qw(-Fd -j2 -f), "$dir/parallel");
refuses_dump($REPACK, $_) for qw(--data-only --table=bank.postings --inserts);
refuses_dump("SELECT turboimage.erase('bank', 'postings'); $FILL");
refuses_dump("SELECT turboimage.erase('bank'); INSERT INTO bank.accounts VALUES (1); $FILL");
refuses_dump("SET ROLE clerk; TRUNCATE bank.postings; RESET ROLE; $FILL");
refuses_dump(restructuring('AMOUNT, +I2', 'AMOUNT, I4'));
refuses_dump(restructuring('NAME: +DAYS, +AUTOMATIC', '\&/INDEXED'), '--data-only');
refuses_dump("SELECT turboimage.dropindex('names')");
$utility->must('sql SET turboimage.guard = off; ALTER TABLE bank.postings SET UNLOGGED; RESET turboimage.guard');
refuses_dump("SELECT turboimage.verify('bank', true)");
$node->safe_psql('postgres', slurp_file(source_path('test/release/0.1.0/dirty.dump')));
refuses_dump("SELECT turboimage.upgrade('dirty')");
ok( !(dump_across("SELECT turboimage.copy('dirty', 'next'), turboimage.purge('dirty'), turboimage.copy('next', 'dirty')"))[0],
	'nor does a dump take a base for the purged one of that name');
ok((dump_across($REPACK, '--schema=names'))[0], 'a dump of another base goes on');

my ($done, $errors) = dump_across(<<"SQL");
BEGIN; $REPACK; ROLLBACK;
SELECT turboimage.addindex('names'), turboimage.rebuildindex('names'), turboimage.copy('bank', 'twin'),
	turboimage.set_password('bank', 5, 'five'), turboimage.set_owner('names', 'clerk');
SELECT turboimage.verify('bank', true);
CREATE VIEW staged AS SELECT n AS line, (n + 1000)::text::bytea AS entry,
	NULL AS record, NULL AS chains FROM generate_series(1, 1000) AS n;
SELECT turboimage.load('names', 'names', 'staged');
CLUSTER bank.postings USING _postings_record;
DELETE FROM bank.postings
SQL
ok($done, 'a dump across all else succeeds') or diag($errors);
$node->safe_psql('postgres', 'CREATE DATABASE restored');
$node->safe_psql('restored', slurp_file("$dir/dump"));
is( $node->safe_psql('restored', <<'SQL'), "50\n0", 'and restores to sound bases, with every entry');
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT problem FROM (SELECT base FROM turboimage.bases) AS bases, turboimage.verify(base) AS found;
SELECT count(*) FROM bank.postings;
SELECT count(*) FROM names.names;
SQL

is($node->safe_psql('restored', 'INSERT INTO bank.postings VALUES (1, 1, 0, 0) RETURNING _record'),
	51, 'though the sequence of the emptied detail had started again');
$utility->must("sql $FILL");

# These lock the table only once their statement has its snapshot.
my @readers = (
	"SELECT count(*) FROM turboimage.chain((SELECT NULL::bank.postings), 'account', 1)",
	"SELECT count(*) FROM turboimage.unload('bank', 'postings')",
	"SELECT entries FROM turboimage.sets WHERE base = 'BANK' AND name = 'POSTINGS'",
	"SELECT count FROM turboimage.dbfind('bank', 'postings', 'account', 1)");
for my $query (@readers)
{
	$holder->must("sql DEALLOCATE ALL; PREPARE reader AS $query", 'sql EXECUTE reader');
	$utility->must('sql BEGIN', "sql $REPACK");
	$holder->waits('sql EXECUTE reader') or die "it does not wait: $query";
	$utility->must('sql COMMIT');
	is($holder->answer, 50, "behind a repack: $query");
}
for my $query (@readers, "SELECT turboimage.verify('bank')", "SELECT turboimage.dbinfo('bank', 202, 'postings')",
	"SELECT turboimage.dbget('bank', 'postings', 2)", "SELECT turboimage.copy('bank', 'stale')")
{
	$holder->must('sql BEGIN ISOLATION LEVEL REPEATABLE READ', 'sql SELECT 1');
	$utility->must("sql $REPACK");
	like($holder->ask("sql $query"), qr/^ERROR 40001/, "with one snapshot, which is older: $query");
	$holder->must('sql ROLLBACK');
}

$utility->must('sql BEGIN', 'sql ' . restructuring('AMOUNT, +I4', 'AMOUNT, I1'));
$holder->waits("sql SELECT DISTINCT length(entry) FROM turboimage.unload('bank', 'postings')") or die;
$utility->must('sql COMMIT');
is($holder->answer, 14, 'behind a restructuring, unload() has the new layout');

$node->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'backup', has_streaming => 1);
$standby->start;
refuses_queued_dump($standby, 'a dump on a standby');
$standby->stop('immediate');

# Copies of BANK in two more databases, of which one has the catalog of 0.2.0.
my $bank = $node->safe_psql('postgres', "SELECT turboimage.schema_text('bank')") =~ s/'/''/gr;
my %catalogs = (subscriber => '', behind => "VERSION '0.2.0'");
for my $database (sort keys %catalogs)
{
	$node->safe_psql('postgres', "CREATE DATABASE $database");
	$node->safe_psql($database, "CREATE EXTENSION turboimage $catalogs{$database}; SELECT turboimage.dbschema('$bank')");
}

subtest 'before ALTER EXTENSION UPDATE' => sub {
	use_node($node, 'behind');
	my ($writer, $reader) = map { terminal() } 1 .. 2;

	$writer->must("sql INSERT INTO bank.accounts VALUES (1); $FILL", 'sql BEGIN', "sql $REPACK");
	my $dump = IPC::Run::start([qw(pg_dump --no-sync --inserts)], '>', \my $output);
	$node->poll_query_until('postgres', 'SELECT count(*) > 0 FROM pg_locks WHERE NOT granted') or die;
	like($writer->ask('sql COMMIT'), qr/^ERROR 55006/, 'a repack gives way to a queued dump');
	ok($dump->finish, 'which succeeds');
	is(scalar(() = $output =~ /^INSERT INTO bank\.postings /mg), 50, 'with every entry');

	$writer->must('sql BEGIN', "sql $REPACK");
	$reader->waits("sql $readers[0]") or die;
	$writer->must('sql COMMIT');
	is($reader->answer, 50, 'a function behind a repack has the entries');
	$reader->must('sql BEGIN ISOLATION LEVEL REPEATABLE READ', 'sql SELECT 1');
	$writer->must("sql $REPACK");
	like($reader->ask("sql $readers[1]"), qr/^ERROR 40001/, 'and one with an older snapshot fails');
	$_->finish for $writer, $reader;
	$node->safe_psql('behind', "SELECT turboimage.purge('bank'); SELECT turboimage.dbschema('$bank')");
};

$utility->must('sql CREATE PUBLICATION bank FOR TABLES IN SCHEMA bank');
for my $database (sort keys %catalogs)
{
	$utility->must("sql SELECT pg_create_logical_replication_slot('$database', 'pgoutput')");
	$node->safe_psql($database, "CREATE SUBSCRIPTION $database CONNECTION '@{[ $node->connstr('postgres') =~ s/'//gr ]}'
		PUBLICATION bank WITH (create_slot = false)");
	$node->poll_query_until($database, "SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel") or die;

	# As if 0.2.0 had made the subscription.
	$node->safe_psql($database, 'ALTER TABLE bank.postings ENABLE TRIGGER USER; ALTER EXTENSION turboimage UPDATE')
	  if $database eq 'behind';

	use_node($node, $database);
	my $older = terminal('sql BEGIN ISOLATION LEVEL REPEATABLE READ');
	my $snapshot = $older->ask('sql SELECT pg_export_snapshot()');
	$utility->must("sql $REPACK");
	$node->wait_for_catchup($database);
	ok(!IPC::Run::run([ 'pg_dump', "--snapshot=$snapshot" ], '>', \my $output, '2>', \$errors) && $errors =~ $TOO_OLD,
		"$database: a dump that is older than a replicated repack");
	like($older->ask("sql $readers[1]"), qr/^ERROR 40001/, "$database: and a function");
	$older->finish;
}
$node->safe_psql('postgres', 'CREATE DATABASE cut_over');
$node->safe_psql('cut_over', output_of([qw(pg_dump --no-subscriptions subscriber)]));
is($node->safe_psql('cut_over', "SELECT count(*) FROM bank.postings; SELECT problem FROM turboimage.verify('bank') WHERE problem ~ 'trigger'"),
	50, "a subscriber's later dump is restored, and its triggers are sound");

done_testing();
