# pg_dump, pg_restore and pg_upgrade carry a base whole, with the guard in force.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Dirty;
use TurboImage::Test;

my $node = start_node();
my $dir = PostgreSQL::Test::Utils::tempdir;

$node->safe_psql('postgres',
	    'CREATE ROLE keeper LOGIN; GRANT CREATE ON DATABASE postgres TO keeper; SET ROLE keeper;'
	  . dirty_script()
	  . "SELECT turboimage.dropindex('dirty', 'codes'), turboimage.addindex('dirty', 'codes');" # leaves a fence
	  . 'CREATE INDEX own_index ON dirty.facts (big); CREATE VIEW dirty.own_view AS TABLE dirty.ids');

sub new_database
{
	my ($name, $with_extension) = @_;

	$node->safe_psql('postgres', "CREATE DATABASE $name OWNER keeper");
	$node->safe_psql($name, 'CREATE EXTENSION turboimage') if $with_extension;
	return $name;
}

sub dump_to
{
	my ($file, @options) = @_;

	command_ok([ 'pg_dump', '--no-sync', '-f', "$dir/$file", @options, 'postgres' ], "dump $file");
	return "$dir/$file";
}

sub restore { return [ 'pg_restore', '--exit-on-error', '-d', @_ ]; }

my $plain = dump_to('plain');
command_ok([ 'psql', '-Xq', '-v', 'ON_ERROR_STOP=1', '-f', $plain, new_database('plain') ], 'plain');
check_dirty($node, 'plain', 'plain');
is($node->safe_psql('plain', 'SELECT owner FROM turboimage.bases'), 'keeper', 'the owner is kept');
like(($node->psql('plain', 'DROP INDEX dirty._facts_path1'))[2], qr/cannot drop index/,
	'a restored base is guarded');

my $custom = dump_to('custom', '-Fc');
command_ok(restore(new_database('custom'), '--single-transaction', $custom), 'custom');
check_dirty($node, 'custom', 'custom');

command_ok(restore(new_database('parallel'), '-j4', dump_to('directory', '-Fd', '-j4')), 'parallel');
check_dirty($node, 'parallel', 'parallel');

my $alone = dump_to('alone', '-Fc', '--schema=dirty', '-U', 'keeper');
command_ok(restore(new_database('alone', 1), '-U', 'keeper', $alone), 'one schema, by its owner');
check_dirty($node, 'alone', 'one schema, by its owner');

command_fails_like(
	[ 'pg_restore', '-d', new_database('bare'), $alone ],
	qr/schema "turboimage" does not exist/,
	'without the extension, a restore says what is missing');
is( $node->safe_psql(
		'bare', "CREATE EXTENSION turboimage; SELECT bool_and(repaired) FROM turboimage.verify('dirty', true)"),
	't',
	'and verify makes it');
check_dirty($node, 'bare', 'repaired');

command_fails_like(restore('custom', '--clean', $custom), qr/ERROR:  cannot drop/, '--clean is refused');
{
	local $ENV{PGOPTIONS} = '-c turboimage.guard=off';
	command_ok(restore('custom', '--clean', $custom), '--clean with the guard off');
}
check_dirty($node, 'custom', '--clean');

command_ok(restore(new_database('stages'), '--section=pre-data', $custom), 'pre-data');
like($node->safe_psql('stages', 'SELECT problem FROM turboimage.bases'),
	qr/data was not restored/, 'a base without its data says so');
command_ok(restore('stages', '--data-only', $custom), '--data-only');
like($node->safe_psql('stages', 'SELECT problem FROM turboimage.bases'),
	qr/is missing/, 'a base without its indexes says so');
command_ok(restore('stages', '--section=post-data', $custom), 'post-data');
check_dirty($node, 'stages', 'in stages');

command_ok(restore(new_database('halves'), '--schema-only', $custom), '--schema-only');
command_fails_like(restore('halves', '--data-only', '--single-transaction', $custom),
	qr/cannot change table "_counts"/, '--data-only is refused once the triggers exist');
{
	local $ENV{PGOPTIONS} = '-c turboimage.guard=off';
	command_ok(restore('halves', '--data-only', '--disable-triggers', $custom), '--disable-triggers');
}
check_dirty($node, 'halves', '--disable-triggers');

$node->safe_psql('postgres', "DROP DATABASE $_") for qw(plain custom parallel alone bare stages halves);
my $upgraded = init_node('upgraded');
my $bin = $ENV{STAGE_BINDIR};
$node->stop;
chdir $dir or die "chdir: $!";
command_ok(
	[
		'pg_upgrade', '--no-sync', '-b', $bin, '-B', $bin, '-s', $node->host,
		'-d', $node->data_dir, '-p', $node->port, '-D', $upgraded->data_dir, '-P', $upgraded->port
	],
	'pg_upgrade');
chdir source_path() or die "chdir: $!";
$upgraded->start;
check_dirty($upgraded, 'postgres', 'pg_upgrade');

done_testing();
