# Runs the steps of docs/installing.md, history.md and recovery.md.
use strict;
use warnings;

use Cwd qw(getcwd);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = start_node('main', allows_streaming => 1);
enter_scratch();
delete $ENV{PGAPPNAME};

sub page { return slurp_file(source_path("docs/$_[0].md")); }
sub blocks_of { return page(shift) =~ /^```sh\n(.*?)^```$/msg; }
sub run_block { return output_of([ qw(sh -e -c), $_[0] ], $_[0] =~ s/\n.*//sr); }
sub sql { return $node->safe_psql('erp', shift); }

run_block($_) for blocks_of('installing');
use_node($node, 'erp');

my ($service) = page('installing') =~ /^```ini\n(.*?)^```$/ms;
{
	local @ENV{qw(PGSERVICEFILE PGSERVICE)} = ('services', 'erp');
	write_file('services', $service =~ s/host=.*/host=$ENV{PGHOST}/r =~ s/clerk/dba/r);
	delete local @ENV{qw(PGHOST PGDATABASE)};
	succeeds([ qw(schema -q), source_path('examples/orders/orders.schema') ]);
	succeeds([ qw(import -q ORDERS), source_path('examples/migration/unload') ]);
}
is(sql('SELECT owner FROM turboimage.bases'), 'dba', 'a service file leads to the new database');

my $STATE = 'SELECT * FROM orders.customer JOIN orders.sales USING (account) ORDER BY sales._record';
my $state = sql($STATE);

# Numbers of changes and transactions, and times, differ from run to run.
sub in_general { return $_[0] =~ s/ *\d{4}-[-\d]+ [:\d]+|^ *\d+(?:-\d+)?  |undo-\d+|\d+-\d+$//mgr; }
{
	local $ENV{PGUSER} = 'dba';
	my @steps = (page('history') =~ /^```console\n(.*?)^```/ms)[0] =~ /^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/mg;

	while (my ($command, $expected) = splice @steps, 0, 2)
	{
		is(in_general(run_block($command)), in_general($expected), 'prints what the page shows');
	}
}
is(sql($STATE), $state, "the page's job is undone");

my ($undo, $dump, $restore, $archive, $backup, $recover, $move, @more) = blocks_of('recovery');
is(scalar @more, 0, 'every step is known');

sql("SET turboimage.job = 'month-end'; DELETE FROM orders.sales");
run_block($undo);
is(sql($STATE), $state, 'one bad job is taken back');

run_block($dump);
succeeds('erase --yes ORDERS');
run_block($restore);
is(sql("$STATE; SELECT * FROM turboimage.verify('orders')"), $state, 'one base comes back from a dump');
is(sql('SELECT owner FROM turboimage.bases'), 'dba', 'with its owner');

mkdir 'wal' or die "mkdir: $!";
@ENV{qw(ARCHIVE BACKUP COPY PORT)} = ((map { getcwd() . "/$_" } qw(wal backup copy)), PostgreSQL::Test::Cluster::get_free_port());
run_block($archive);
$node->restart;
run_block($backup);
sql('UPDATE orders.sales SET quantity = quantity + 1');
$state = sql($STATE);
$ENV{WHEN} = sql('SELECT now()');
succeeds('purge --yes ORDERS');
my $last = sql('SELECT pg_walfile_name(pg_switch_wal())');
$node->poll_query_until('erp', "SELECT last_archived_wal >= '$last' FROM pg_stat_archiver");
run_block($recover);
{
	local $ENV{PGPORT} = $ENV{PORT};
	is(output_of([ qw(psql -XAtc), $STATE ]), "$state\n", 'the copy has all that was done until then');

	output_of([ qw(psql -Xc), "INSERT INTO orders.sales (account, stock_no, purch_date, deliv_date)
		SELECT 10001, 'TAPE-001', CASE WHEN n <= 1200 THEN '980101' ELSE '990101' END, '990101' FROM generate_series(1, 1300) AS n" ]);
	run_block($move);
	is( output_of([ qw(psql -XAtc), 'SELECT (SELECT count(*) FROM old_sales), count(*), min(purch_date) FROM orders.sales' ]),
		"1205|100|990101\n", 'old entries are archived');
	succeeds('verify ORDERS');
}
output_of([ qw(pg_ctl stop --mode=immediate --pgdata), $ENV{COPY} ]);

done_testing();
