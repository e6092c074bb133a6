# A data folder of each release under today's module, before and after ALTER EXTENSION ... UPDATE, with
# that release's library and command as well as today's.
use strict;
use warnings;

use File::Basename qw(basename);
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Dirty;
use TurboImage::Releases;
use TurboImage::Terminal;
use TurboImage::Test;

my ($version, $node, $work, $old_command, %libraries);

sub program
{
	local $ENV{LD_LIBRARY_PATH} = $libraries{ +shift };
	return terminal(@_);
}

# Each file of an export of a base, by name.
sub exported
{
	my ($command, $base, $name) = @_;

	output_of([ $command, qw(export -q --exact), $base, "$work/$name-$base" ], "$name: export $base");
	return { map { basename($_) => slurp_file($_) } glob "$work/$name-$base/*" };
}

# Those whose every byte is compared.  0.1.0 had neither keywords nor restructuring.
sub bases { return 'DIRTY', $version eq '0.1.0' ? () : 'SECOND'; }

sub check_programs
{
	my ($database) = @_;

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

	output_of([ $old_command, qw(schema -q), source_path('examples/orders/orders.schema') ],
		"$database: the old command creates a base");
	output_of([ $old_command, qw(import -q ORDERS), source_path('examples/migration/unload') ],
		"$database: and fills it");
	for my $command ($old_command, command_path())
	{
		output_of([ $command, 'verify', $_ ], "$database: $_ is sound") for qw(BANK ORDERS);
	}
	return;
}

# The utilities that 0.2.0's command added.
sub check_later_commands
{
	my ($database) = @_;
	my $schema = $node->safe_psql($database, "SELECT turboimage.schema_text('second')");

	append_to_file("$work/$database.schema", $schema =~ s/TITLE, +X20/TITLE, X30/r);
	output_of([ $old_command, split ' ' ], "$database: the old command's $_")
	  for 'copy SECOND THIRD', 'repack THIRD BOOKS', 'erase THIRD --set BOOKS --yes', 'verify THIRD',
	  "restructure SECOND $work/$database.schema --apply";
	is($node->safe_psql($database, "SELECT size FROM turboimage.items WHERE base = 'SECOND' AND name = 'TITLE'"),
		30, "$database: which has changed the base");
	return;
}

sub check_upgrade
{
	my $old = release_path($version);

	plan skip_all => "git's history does not have $version" unless -d $old;
	plan skip_all => "the extension of $version needs a PostgreSQL of Debian's that it knew"
	  unless $ENV{STAGE_SETTING} && (() = glob "$old/usr/lib/postgresql/*/lib/turboimage.so");

	$work = PostgreSQL::Test::Utils::tempdir();
	$old_command = "$old/usr/local/bin/turboimage";
	%libraries = (old => "$old/usr/local/lib", new => library_dir());
	$node = start_node('from_' . $version =~ tr/./_/r, conf => "extension_destdir = '$old'");
	is($node->safe_psql('postgres', "SELECT extversion FROM pg_extension WHERE extname = 'turboimage'"),
		$version, 'the data folder is the old one');

	run_programs($node, 'postgres', $version, 'the release itself');
	$node->safe_psql('postgres', dirty_script());
	create_bank($node, 3);
	program(old => 'open 3', 'put POSTINGS 1 1 0 5', 'close')->finish;
	$node->safe_psql('postgres',
		"CREATE VIEW a_users_view AS SELECT * FROM turboimage.chain(NULL::bank.postings, 'account', 1)");
	is(program('new')->ask('open 5'), -903, "today's library gets -903 from the old server");

	my %first_exports = map { $_ => exported($old_command, $_, 'released') } bases();
	my $dump = output_of([qw(pg_dump postgres)]);

	# Checking DIRTY changes it, so each check gets a database of its own.
	$node->safe_psql('template1', "CREATE DATABASE $_ TEMPLATE postgres") for qw(waiting updated);
	$node->append_conf('postgresql.conf', $ENV{STAGE_SETTING});
	$node->restart;
	$node->safe_psql('updated', 'ALTER EXTENSION turboimage UPDATE');
	$node->safe_psql('postgres', 'CREATE DATABASE restored');
	$node->safe_psql('restored', $dump);

	for my $database (qw(waiting updated restored))
	{
		use_node($node, $database);
		is_deeply(exported($old_command, $_, $database), $first_exports{$_}, "$database: $_ is as it was")
		  for bases();
		check_programs($database) if $database ne 'restored';
		check_dirty($node, $database, $database);
		next if $version eq '0.1.0';
		check_later_commands($database) if $database ne 'restored';
		check_second($node, $database, "$database: keywords and a restructured set");
	}

	use_node($node, 'updated');
	$node->poll_query_until('updated', 'SELECT count(*) = 0 FROM turboimage.opens');
	is($node->safe_psql('updated', 'SELECT base FROM turboimage.bases WHERE turboimage.upgrade(base) ORDER BY 1'),
		$version eq '0.1.0' ? "BANK\nDIRTY" : '', 'the bases of format 1 are converted');
	program(old => 'open 3', 'put POSTINGS 1 2 0 7', 'close')->finish;
	output_of([ $old_command, 'verify', $_ ], "converted: $_ is sound for the old command") for 'BANK', bases();

	$node->safe_psql('postgres', 'ALTER EXTENSION turboimage UPDATE');
	use_node($node);
	is(output_of([ '/usr/bin/python3', source_path('test/languages/orm.py') ]), "2 7\n",
		'an ORM can add a detail to a base that the release made');

	# Into bases that today's version has made.
	for my $base (bases())
	{
		$node->safe_psql('postgres', "SELECT turboimage.schema_text('$base') AS text \\gset\n"
			  . "SELECT turboimage.purge('$base'); SELECT turboimage.dbschema(:'text')");
		output_of([ command_path(), qw(import -q --exact), $base, "$work/released-$base" ], "the export of $base loads");
		is_deeply(exported($old_command, $base, 'again'), $first_exports{$base}, 'and nothing of it is lost');
	}
	$node->stop;
	return;
}

for my $release (releases())
{
	$version = $release;
	subtest "from $version" => \&check_upgrade;
}

done_testing();
