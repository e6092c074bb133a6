# The same concurrent SQL on a base and on plain tables with the same keys, at each isolation level.
# The base may give no kind of error that the plain tables do not.
#
# No statement moves a detail between automatic masters, where writers are documented to wait.
use strict;
use warnings;

use IPC::Run ();
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my $SEED = $ENV{STRESS_SEED} // 1;
my $CLIENTS = 4;
my $TRANSACTIONS = $ENV{STRESS_TRANSACTIONS} // 250;

# How often the plain tables are tried for a kind of error that they give only now and then
my $CONTROL_RUNS = 10;

my $node = start_node('main', conf => "deadlock_timeout = 50ms\nlog_statement = none\nlog_min_messages = error");
create_base(
	$node, 'BEGIN DATA BASE IMAGE; ITEMS: K, J2; CODE, X2; TAG, X2; RANK, X2; ID, J2; V, J2;
	SETS: NAME: NUMBERS, MANUAL; ENTRY: K(1), V; CAPACITY: 10;
		NAME: CODES, MANUAL; ENTRY: CODE(0), V; CAPACITY: 10;
		NAME: TAGS, AUTOMATIC; ENTRY: TAG(1); CAPACITY: 10;
		NAME: LINES, DETAIL; ENTRY: ID, K(NUMBERS(RANK)), TAG(TAGS), RANK, V; CAPACITY: 10;
	END.');
$node->safe_psql(
	'postgres', q{
	CREATE SCHEMA plain;
	CREATE TABLE plain.numbers (k int CONSTRAINT _numbers_key PRIMARY KEY, v int);
	CREATE TABLE plain.codes (code text CONSTRAINT _codes_key PRIMARY KEY, v int);
	CREATE TABLE plain.lines (id int, k int CONSTRAINT _lines_master1 REFERENCES plain.numbers,
		tag text, rank text, v int);

	CREATE PROCEDURE attempt(statement text, key int, other int) LANGUAGE plpgsql AS $$
	DECLARE
		culprit text;
	BEGIN
		EXECUTE statement USING key, other;
	EXCEPTION WHEN OTHERS THEN
		GET STACKED DIAGNOSTICS culprit = CONSTRAINT_NAME;
		RAISE WARNING 'kind: %', trim(SQLSTATE || ' ' || culprit);
	END $$});

# The indexes on v keep updates from being heap-only, which is when a scan can lose a row.
$node->safe_psql('postgres',
	"CREATE INDEX ON $_.numbers (v); CREATE INDEX ON $_.codes (v); CREATE UNIQUE INDEX ids ON $_.lines (id)")
  for 'image', 'plain';

sub master_statements
{
	my ($table, $column, $key) = @_;

	return (
		"INSERT INTO $table VALUES ($key, 0)",
		"INSERT INTO $table VALUES ($key, 0) ON CONFLICT ($column) DO NOTHING",
		"INSERT INTO $table AS t VALUES ($key, 0) ON CONFLICT ($column) DO UPDATE SET v = t.v + 1",
		"INSERT INTO $table AS t VALUES ($key, 0) ON CONFLICT ($column)
			DO UPDATE SET $column = excluded.$column, v = t.v + 1",
		"UPDATE $table SET v = v + 1 WHERE $column = $key",
		"DELETE FROM $table WHERE $column = $key");
}

# The numbers 1, 11 and 21 have one primary address.
my $number = '$1 * 10 + 1';
my $line = "\$1 * 3 + \$2, $number, \$2::text, \$2::text, 0";
my @statements = (
	master_statements('numbers', 'k', $number),
	master_statements('codes', 'code', '$1::text'),
	"INSERT INTO lines VALUES ($line)",
	"INSERT INTO lines AS t VALUES ($line) ON CONFLICT (id) DO UPDATE SET v = t.v + 1",
	'UPDATE lines SET k = $2 * 10 + 1, rank = $1::text WHERE id = $1 * 3 + $2',
	('DELETE FROM lines WHERE id = $1 * 3 + $2') x 2);

my $scripts = PostgreSQL::Test::Utils::tempdir;
my @files;

sub add_script
{
	push @files, "$scripts/" . @files;
	append_to_file($files[-1], "\\set key random(0, 2)\n\\set other random(0, 2)\n@_\n");
	return;
}

# To commit by a statement of its own gives the others time to run into a transaction.
add_script("BEGIN; CALL public.attempt(\$s\$ $_ \$s\$, :key, :other); COMMIT;") for @statements;

# New keys, which nothing stands in the way of
add_script(
	'BEGIN; CALL public.attempt($s$ INSERT INTO numbers SELECT 101 + 10 * (n + 20 * $1), 0
		FROM generate_series(1, 12) AS n $s$, :client_id, 0); ROLLBACK;');

# Adds the kinds of error of one run to a hash, and returns how many transactions it had.
sub run_on
{
	my ($schema, $level, $kinds) = @_;
	my ($report, $errors);
	local $ENV{PGOPTIONS} = "-c search_path=$schema -c default_transaction_isolation=" . $level =~ s/ /\\ /r;

	IPC::Run::run(
		[   'pgbench', '-n', "-c$CLIENTS", "-t$TRANSACTIONS", "--random-seed=$SEED", '--failures-detailed',
			map { ('-f', $_) } @files
		],
		'>', \$report, '2>', \$errors) or die "pgbench on $schema: $errors";
	$kinds->{$_}++ for $errors =~ /kind: (.*)/g;

	# Those that arise at commit
	$kinds->{40001}++ if $report =~ /^number of serialization failures: [1-9]/m;
	$kinds->{'40P01'}++ if $report =~ /^number of deadlock failures: [1-9]/m;
	return ($report =~ /actually processed: (\d+)/)[0];
}

for my $level ('read committed', 'repeatable read', 'serializable')
{
	my (%of_base, %of_plain);
	my $excess = sub { join ', ', grep { !$of_plain{$_} } sort keys %of_base };

	cmp_ok(run_on('image', $level, \%of_base), '>', $CLIENTS * $TRANSACTIONS / 2, "$level: most commit");
	ok($of_base{'23505 _numbers_key'}, 'and the writers meet');
	for (1 .. $CONTROL_RUNS)
	{
		run_on('plain', $level, \%of_plain);
		last if $excess->() eq '';
	}
	note explain { base => \%of_base, plain => \%of_plain };
	is($excess->(), '', 'the base gives no error of its own');
	is($node->safe_psql('postgres', "SELECT * FROM turboimage.verify('image')"), '', 'and is sound');
}

done_testing();
