# This version keeps the SQL surface of every release, and reads the bases that they dumped.
use strict;
use warnings;

use File::Basename qw(basename dirname);
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Dirty;
use TurboImage::Test;

my $node = start_node();
my %present = map { $_ => 1 } split /\n/,
  $node->safe_psql('postgres', slurp_file(source_path('test/release/surface.sql')));
my @releases = map { dirname($_) } glob source_path('test/release/*/surface.txt');

ok(@releases > 0, 'a release is recorded');
for my $release (@releases)
{
	my $version = basename($release);
	my @lost = grep { !$present{$_} } split /\n/, slurp_file("$release/surface.txt");

	is(join("\n", @lost), '', "nothing of the SQL surface of $version is lost");
	$node->safe_psql('postgres', slurp_file("$release/dirty.dump"));
	check_dirty($node, 'postgres', "dump of $version");
	$node->safe_psql('postgres', "SELECT turboimage.purge('dirty')");
}

done_testing();
