# Compiles and runs the program in docs/library.md.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my $node = start_node();
my $directory = PostgreSQL::Test::Utils::tempdir();
my ($source) = slurp_file(source_path('docs/library.md')) =~ /^```c\n(.*?)^```$/ms;

append_to_file("$directory/names.c", $source);
output_of(
	[
		'cc', '-std=c99', '-Wall', '-Wextra', '-Wpedantic', '-Werror',
		'-I' . source_path('src/client/include'), '-o', "$directory/names", "$directory/names.c",
		'-L' . library_dir(), '-lturboimage'
	],
	'it compiles');
$ENV{LD_LIBRARY_PATH} = library_dir();

command_checks_all(["$directory/names"], 1, [qr/STATUS = -1\nDBOPEN, MODE 5, ON ORDERS\n/],
	[qr/^$/], 'without the base, it explains why');

create_orders($node);
$node->safe_psql('postgres',
	"INSERT INTO orders.customer (account, last_name) VALUES (2, 'YOUNG'), (1, 'ADAMS')");
is(output_of(["$directory/names"], 'it runs') =~ s/\s+/ /gr =~ s/ $//r,
	'ADAMS YOUNG', 'it lists the customers');

done_testing();
