# One program in COBOL, Fortran and Pascal: each reads what SQL wrote, and SQL reads what it wrote.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my $node = start_node();
my $sources = source_path('test/languages');
my $directory = PostgreSQL::Test::Utils::tempdir();
my $program = "$directory/parts";
my @link = ('-L' . library_dir(), '-lturboimage');
my @cobc = ('cobc', '-x', '-fbinary-size=2-4-8', '-o', $program, "$sources/parts.cob");

my %compile = (
	'COBOL' => [ @cobc, '-fstatic-call', @link ],
	'COBOL with native COMP' => [ @cobc, '-fstatic-call', '-fbinary-byteorder=native', @link ],
	'Fortran' => [
		'gfortran', '-fpack-derived', '-fallow-argument-mismatch',
		'-o', $program, "$sources/parts.f90", @link
	],
	'Pascal' => [ 'fpc', "-FE$directory", '-Fl' . library_dir(), "$sources/parts.pas" ]);

# A status is: condition, halfwords, record, count, backward, forward.  Reals are shown times 100.
# DBINFO 201 negates the number of a set that may be written; the programs pass it on as it is.
my $expected = <<'END';
open 0
set -2
part 7 SPROCKET
put 43
find 0 0 0 2 2 1
get 0 15 1 0 0 2
entry -2 7 -1234567890123 150 -225 -1234567
update 0
delete 0
get 15
put 0 15 2 2 1 0
close 0
END

create_base($node, slurp_file("$sources/parts.schema"));
$ENV{LD_LIBRARY_PATH} = library_dir();

for my $language (sort keys %compile)
{
	$node->safe_psql('postgres', <<'END');
SELECT turboimage.erase('parts');
INSERT INTO parts.part (id, name) VALUES (7, 'SPROCKET');
INSERT INTO parts.moves (small, id, big, rate, wide, amount)
VALUES (-2, 7, -1234567890123, 1.5, -2.25, -1234567), (1, 7, 1, 1, 1, 1);
END

	unlink $program;
	output_of($compile{$language}, "$language: compiles and links");
	my $output = output_of([$program], "$language: exits with 0");
	$output =~ s/^ +| +$//mg;
	$output =~ s/ +/ /g;
	is($output, $expected, "$language: statuses and values");
	is( $node->safe_psql(
			'postgres', 'SELECT small, id, big, rate, wide, amount FROM parts.moves ORDER BY _record'),
		"258|7|-1234567890123|1.5|-2.25|-1234567\n-300|7|9876543210123|-0.75|65536.5|7654321",
		"$language: what it stored");
}

done_testing();
