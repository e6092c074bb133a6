# The released versions, and SQL programs written for them.
package TurboImage::Releases;

use strict;
use warnings;

use Exporter qw(import);
use File::Basename qw(basename dirname);
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

our @EXPORT = qw(releases run_programs check_second);

sub as_number { return sprintf '%03d%03d%03d', split /\./, shift; }

sub releases
{
	return sort { as_number($a) <=> as_number($b) } map { basename(dirname($_)) } glob source_path('test/release/*/commit');
}

# Runs those written for this release and for earlier ones.
sub run_programs
{
	my ($node, $database, $release, $title) = @_;

	for my $version (grep { as_number($_) <= as_number($release) } releases())
	{
		my $program = source_path("test/release/programs/$version");

		next unless -e "$program.sql";
		my (undef, $output, $errors) = $node->psql($database, slurp_file("$program.sql"));

		is("$output\n$errors", slurp_file("$program.out"), "$title: a program for $version");
	}
	return;
}

# The base that the program for 0.2.0 leaves.  This changes nothing.
sub check_second
{
	my ($node, $database, $title) = @_;

	is($node->safe_psql($database, <<'SQL'), "1851 1719 1883\n1719 1851 1883\n1719 1883\n0\n4\n1719 1800 1883", $title);
SELECT string_agg(year::text, ' ' ORDER BY _record) FROM second.books;
SELECT string_agg(year::text, ' ') FROM turboimage.chain(NULL::second.books, 'shelf', 1);
SELECT string_agg(year::text, ' ') FROM turboimage.chain(NULL::second.books, 'author', 'island', op => 'keywords');
SELECT count(*) FROM turboimage.chain(NULL::second.books, 'title', 'th@', op => 'keywords');
BEGIN;
INSERT INTO second.books (shelf, year, title) VALUES (1, 1800, 'An island') RETURNING _record;
SELECT string_agg(year::text, ' ' ORDER BY year) FROM turboimage.chain(NULL::second.books, 'title', 'island', op => 'keywords');
SELECT problem FROM turboimage.verify('second');
ROLLBACK;
SQL
	return;
}

1;
