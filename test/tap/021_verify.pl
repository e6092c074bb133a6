# verify() beside writers, on a standby, and with more to sort than fits in memory.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my $node = start_node('primary', allows_streaming => 1, conf => 'log_statement = none');
my $verify = "SELECT * FROM turboimage.verify('orders')";

create_orders($node);
$node->safe_psql(
	'postgres', q{
	INSERT INTO orders.customer (account) SELECT generate_series(1, 20);
	INSERT INTO orders.product VALUES ('BOLT')});

$node->pgbench(
	'--no-vacuum --client=5 --transactions=150 --max-tries=20',
	0,
	[qr{processed: 750/750}],
	[qr{^$}],
	'no problem shows while others write',
	{
		'021_put@4' => q{
			\set day random(1, 9)
			INSERT INTO orders.sales (account, stock_no, purch_date, deliv_date)
			VALUES (:day, 'BOLT', :day, :day);},
		'021_delete@3' => q{
			DELETE FROM orders.sales WHERE _record =
				(SELECT _record FROM orders.sales LIMIT 1 FOR UPDATE SKIP LOCKED);},
		'021_verify@2' => q{
			DO $$ DECLARE problems text := (SELECT string_agg(problem, '; ') FROM turboimage.verify('orders'));
			BEGIN ASSERT problems IS NULL, problems; END $$;}
	});

$node->safe_psql(
	'postgres', q{
	TRUNCATE orders.sales;
	INSERT INTO orders.sales (account, stock_no, purch_date, deliv_date)
	SELECT n % 20 + 1, 'BOLT', n % 1000, n % 7 FROM generate_series(1, 10000) AS n;
	SET turboimage.guard = off;
	DELETE FROM orders._counts WHERE chain = '\x0602' || 'BOLT    '::bytea});
my $damage = 'SALES|the count of the chain of STOCK# "BOLT" is 0, but should be 10000';

my (undef, $found, $log) = $node->psql('postgres',
	"SELECT set_config(name, min_val, false) FROM pg_settings WHERE name = 'maintenance_work_mem' \\gset\n"
	  . "SET log_temp_files = 0; SET client_min_messages = log; $verify");
is($found, "$damage|f", 'damage is found');
like($log, qr/temporary file/, 'by sorting on disk');

$node->backup('copy');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'copy', has_streaming => 1);
$standby->start;
is($standby->safe_psql('postgres', $verify), "$damage|f", 'a standby finds it too');
is($standby->safe_psql('postgres', "SELECT entries FROM turboimage.sets WHERE name = 'SALES'"),
	'10000', 'and serves the views');

my $repair = $node->background_psql('postgres');
is($repair->query_safe("BEGIN; SELECT * FROM turboimage.verify('orders', true)"), "$damage|t", 'it is repaired');
like(($node->psql('postgres', "SET lock_timeout = 10; DELETE FROM orders.sales"))[2],
	qr/lock timeout/, 'writers wait for the repair');
is($node->safe_psql('postgres', 'SELECT count(*) FROM orders.sales'), '10000', 'readers do not');
$repair->query_safe('COMMIT');
$repair->quit;

$node->wait_for_catchup($standby);
is($standby->safe_psql('postgres', $verify), '', 'the standby is sound again');

done_testing();
