# What every TAP test needs: a server that has the extension, and the paths of what was built.
package TurboImage::Test;

use strict;
use warnings;

use Cwd qw(abs_path);
use Exporter qw(import);
use File::Basename qw(dirname);
use IPC::Run ();
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More ();

our @EXPORT = qw(
  init_node start_node use_node create_base create_orders tour_script
  source_path command_path library_dir program_path release_path output_of
);

# A background job has SIGINT ignored, and so would the commands that tests interrupt.
$SIG{INT} = 'DEFAULT' if ($SIG{INT} // '') eq 'IGNORE';

# Otherwise PostgreSQL 18's test modules catch this, and a child's end passes for a wait's timeout.
$SIG{CHLD} = 'DEFAULT';

my $top = abs_path(dirname(__FILE__) . '/../../../..');

# A file of the source tree, or the tree itself.
sub source_path { return join '/', $top, @_; }

sub command_path { return source_path('build/bin/turboimage'); }

sub library_dir { return source_path('build/lib'); }

# The program built from test/programs/NAME.c.
sub program_path { return source_path('build/test/programs', @_); }

# A file of a released version as scripts/build-release installed it, if there was history.
sub release_path { return source_path('build/releases', @_); }

# A UTF8 node, not yet started, that can load the extension.  Further arguments go to init().
sub init_node
{
	my ($name, %options) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name);

	$node->init(%options,
		extra => [ '--encoding=UTF8', '--no-locale', @{ $options{extra} // [] } ]);
	$node->append_conf('postgresql.conf', $ENV{STAGE_SETTING});
	return $node;
}

# Points libpq, and so the library and the command, at a node's database.
sub use_node
{
	my ($node, $database) = @_;

	@ENV{qw(PGHOST PGPORT PGDATABASE)} = ($node->host, $node->port, $database // 'postgres');
	return;
}

# A running node, in use, with the extension created in the database postgres.
# The option conf is text for postgresql.conf; the others go to init().
sub start_node
{
	my ($name, %options) = @_;
	my $conf = delete $options{conf};
	my $node = init_node($name // 'main', %options);

	$node->append_conf('postgresql.conf', $conf) if defined $conf;
	$node->start;
	$node->safe_psql('postgres', 'CREATE EXTENSION turboimage');
	use_node($node);
	return $node;
}

sub create_base
{
	my ($node, $schema_text) = @_;

	$node->safe_psql('postgres', "SELECT turboimage.dbschema(:'schema')",
		extra_params => [ '-v', "schema=$schema_text" ]);
	return;
}

# Creates the sample base, empty.
sub create_orders
{
	my ($node) = @_;

	create_base($node, slurp_file(source_path('examples/orders/orders.schema')));
	return;
}

# SQL that calls every function once: the files of test/tour.  It leaves the base T and the role clerk.
sub tour_script
{
	return join '', map { slurp_file($_) } sort glob source_path('test/tour/*.sql');
}

# Runs a command as one test, which passes if it succeeds, and returns its output.
sub output_of
{
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my ($command, $name) = @_;
	my ($stdout, $stderr);

	Test::More::ok(IPC::Run::run($command, '<', \undef, '>', \$stdout, '2>', \$stderr),
		$name // "@$command")
	  or Test::More::diag($stdout, $stderr);
	return $stdout;
}

1;
