# What was written for a release, or dumped by it, works with this version.  This needs no old build:
# a release's install script gives its catalog, over today's module.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Dirty;
use TurboImage::Releases;
use TurboImage::Test;

my $node = start_node();

# What a user's call, index or parallel query may have counted on.
my $PROMISES = <<'SQL';
SELECT format('%s is %s', oid::regprocedure, promise) FROM pg_proc, LATERAL (VALUES
	('immutable', provolatile = 'i'), ('not volatile', provolatile <> 'v'), ('parallel safe', proparallel = 's'),
	('called with nulls', NOT proisstrict), ('strict', proisstrict),
	('public', has_function_privilege('public', oid, 'EXECUTE'))) AS promises (promise, kept)
	WHERE pronamespace = 'turboimage'::regnamespace AND obj_description(oid, 'pg_proc') !~ '^internal:' AND kept
UNION ALL
SELECT oid::regclass || ' is public' FROM pg_class
	WHERE relnamespace = 'turboimage'::regnamespace AND has_table_privilege('public', oid, 'SELECT');
SQL

# The extension's objects, with their grants and comments, less the numbers that the server chose.
sub catalog_of
{
	my ($database) = @_;
	my $dump = output_of([ qw(pg_dump --binary-upgrade --schema-only), $database ], "dump $database");

	return [ grep { !/^(--|\\|$)|binary_upgrade_set/ } split /\n/, $dump ];
}

sub new_database
{
	my ($name, $version) = @_;

	$node->safe_psql('postgres', "CREATE DATABASE $name");
	$node->safe_psql($name, 'CREATE EXTENSION turboimage' . ($version ? " VERSION '$version'" : ''));
	return $name;
}

my $fresh = catalog_of(new_database('fresh'));
my %present = map { $_ => 1 } split /\n/,
  $node->safe_psql('fresh', slurp_file(source_path('test/release/surface.sql')) . $PROMISES);

cmp_ok(scalar(() = releases()), '>=', 2, 'releases are recorded');
for my $version (releases())
{
	my $release = source_path('test/release', $version);
	my $database = new_database('from_' . $version =~ tr/./_/r, $version);
	my $promised = slurp_file("$release/surface.txt") . $node->safe_psql($database, $PROMISES);

	is(join("\n", grep { !$present{$_} } split /\n/, $promised), '', "nothing of the SQL surface of $version is lost");
	run_programs($node, $database, $version, "with the catalog of $version");
	$node->safe_psql($database,
		'SELECT turboimage.purge(base) FROM (SELECT base FROM turboimage.bases OFFSET 0) AS bases; ALTER EXTENSION turboimage UPDATE');
	is_deeply(catalog_of($database), $fresh, "the catalog of $version, once updated, equals a fresh one");

	$node->safe_psql('postgres', slurp_file("$release/dirty.dump"));
	check_dirty($node, 'postgres', "dump of $version");
	$node->safe_psql('postgres', "SELECT turboimage.purge('dirty')");
}
run_programs($node, 'postgres', (releases())[-1], 'today');

done_testing();
