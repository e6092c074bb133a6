# A data folder of 0.1.0 under today's module, before and after ALTER EXTENSION ... UPDATE.
use strict;
use warnings;

use File::Basename qw(basename);
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Dirty;
use TurboImage::Terminal;
use TurboImage::Test;

my $old = release_path('0.1.0');
my $old_command = "$old/usr/local/bin/turboimage";
my %libraries = (old => "$old/usr/local/lib", new => library_dir());
my $work = PostgreSQL::Test::Utils::tempdir();

plan skip_all => "git's history does not have 0.1.0" unless -d $old;
plan skip_all => "0.1.0's extension needs Debian's PostgreSQL 15 to 17"
  unless $ENV{STAGE_SETTING} && glob "$old/usr/lib/postgresql/*/lib/turboimage.so";

sub program
{
	local $ENV{LD_LIBRARY_PATH} = $libraries{ +shift };
	return terminal(@_);
}

# Each file of an export of DIRTY, by name.
sub exported
{
	my ($command, $name) = @_;

	output_of([ $command, qw(export -q --exact DIRTY), "$work/$name" ], "$name: export");
	return { map { basename($_) => slurp_file($_) } glob "$work/$name/*" };
}

# The extension's objects, with their grants and comments, less the numbers that the server chose.
sub catalog_of
{
	my ($database) = @_;
	my $dump = output_of([ qw(pg_dump --binary-upgrade --schema-only), $database ], "dump $database");

	return [ grep { !/^(--|\\|$)|binary_upgrade_set/ } split /\n/, $dump ];
}

my $node = start_node('main', conf => "extension_destdir = '$old'");

$node->safe_psql('postgres', dirty_script());
create_bank($node, 3);
program(old => 'open 3', 'put POSTINGS 1 1 0 5', 'close')->finish;
$node->safe_psql('postgres',
	"CREATE VIEW a_users_view AS SELECT * FROM turboimage.chain(NULL::bank.postings, 'account', 1)");

my $first_export = exported($old_command, 'released');
is(program('new')->ask('open 5'), -903, "today's library gets -903 from the old server");

# Checking DIRTY changes it, so each check gets a database of its own.
$node->safe_psql('template1', "CREATE DATABASE $_ TEMPLATE postgres") for qw(waiting updated);
$node->safe_psql('postgres', 'CREATE DATABASE bare');
$node->safe_psql('bare', 'CREATE EXTENSION turboimage');
is($node->safe_psql('bare', "SELECT extversion FROM pg_extension WHERE extname = 'turboimage'"),
	'0.1.0', 'the data folder is the old one');

$node->append_conf('postgresql.conf', $ENV{STAGE_SETTING});
$node->restart;
$node->safe_psql($_, 'ALTER EXTENSION turboimage UPDATE') for qw(updated bare);

for my $database (qw(waiting updated))
{
	use_node($node, $database);

	# The chain of account 1 has one posting, and each program leaves it one more.
	my $postings = 1;
	for my $library (qw(old new))
	{
		my $program = program($library => 'open 1', 'lock 1', 'DBXBEGIN', 'put POSTINGS 1 2 0 7',
			'put POSTINGS 1 3 0 8', 'DBXEND', 'get ACCOUNTS 7 1', 'update ACCOUNTS BALANCE 107',
			'find POSTINGS ACCOUNT 1', 'get POSTINGS 6', 'delete POSTINGS', 'unlock',
			'find POSTINGS ACCOUNT 1');

		$postings++;
		is_deeply(
			[ map { $program->ask('get POSTINGS 5') } 0 .. $postings ],
			[ '0 1 1 0 5', ('0 1 2 0 7') x ($postings - 1), 15 ],
			"$database: the $library library writes and reads");
		$program->must('close')->finish;
	}
	is($node->safe_psql($database, 'SELECT sum(amount) FROM a_users_view'),
		19, "$database: a user's view on a function still works");

	is_deeply(exported($old_command, $database), $first_export, "$database: the old command exports");
	output_of([ $old_command, qw(schema -q), source_path('examples/orders/orders.schema') ],
		"$database: the old command creates a base");
	output_of([ $old_command, qw(import -q ORDERS), source_path('examples/migration/unload') ],
		"$database: and fills it");
	for my $command ($old_command, command_path())
	{
		output_of([ $command, 'verify', $_ ], "$database: $_ is sound") for qw(BANK ORDERS);
	}
	check_dirty($node, $database, $database);
}

$node->poll_query_until('updated', 'SELECT count(*) = 0 FROM turboimage.opens');
is($node->safe_psql('updated', 'SELECT base FROM turboimage.bases WHERE turboimage.upgrade(base) ORDER BY 1'),
	"BANK\nDIRTY", 'the bases of 0.1.0 are converted');
program(old => 'open 3', 'put POSTINGS 1 2 0 7', 'close')->finish;
output_of([ $old_command, 'verify', $_ ], "converted: $_ is sound for the old command") for qw(BANK DIRTY);

$node->safe_psql('template1', 'CREATE DATABASE reflected TEMPLATE postgres');
$node->safe_psql('reflected', 'ALTER EXTENSION turboimage UPDATE');
use_node($node, 'reflected');
is(output_of([ '/usr/bin/python3', source_path('test/languages/orm.py') ]), "2 7\n",
	'an ORM can add a detail to a base that 0.1.0 made');

$node->safe_psql('postgres', 'CREATE DATABASE fresh');
$node->safe_psql('fresh', 'CREATE EXTENSION turboimage');
is_deeply(catalog_of('bare'), catalog_of('fresh'), 'the updated catalog equals a fresh one');

use_node($node, 'fresh');
$node->safe_psql('fresh', dirty_script() . "SELECT turboimage.erase('dirty');");
output_of([ command_path(), qw(import -q --exact DIRTY), "$work/released" ], "0.1.0's export loads");
is_deeply(exported($old_command, 'again'), $first_export, 'and nothing of it is lost');

done_testing();
