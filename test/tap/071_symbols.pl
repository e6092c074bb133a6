# What released programs and packages rely on: the library's names, its soname and one version.
use strict;
use warnings;

use JSON::PP qw(decode_json);
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my @released = sort grep { !/^#/ } split /\n/, slurp_file(source_path('test/release/symbols.txt'));
my $library = library_dir() . '/libturboimage';

for my $file ([ '--dynamic', "$library.so" ], ["$library.a"])
{
	my $listing = output_of([ qw(nm --extern-only --defined-only), @$file ]);

	is_deeply([ sort $listing =~ /^[0-9a-f]+ \S (\S+)$/mg ],
		\@released, "$file->[-1] exports the names in symbols.txt and no others");
}
is_deeply(
	[ sort { $a cmp $b } output_of([ qw(nm --extern-only --defined-only --dynamic), library_dir() . '/turboimage/libimage3k.so' ]) =~ /^[0-9a-f]+ \S (\S+)$/mg ],
	[ sort @released, qw(DBLOGON dblogon dblogon_ DBMAINT dbmaint dbmaint_) ], 'libimage3k exports the same, DBLOGON and DBMAINT');
like(output_of([ 'objdump', '-p', "$library.so" ]), qr/SONAME +libturboimage\.so\.0$/m, 'the soname');
like(output_of([ 'readelf', '--dynamic', "$library.so" ]),
	qr/NODELETE/, 'opens outlive the module that loaded the library');

my ($version) = slurp_file(source_path('src/core/support/version.h')) =~ /TI_VERSION "(.*)"/;
like(slurp_file(source_path('turboimage.control')),
	qr/^default_version = '\Q$version\E'$/m, 'the version of the extension');
like(slurp_file(source_path('debian/changelog')),
	qr/\Aturboimage \(\Q$version\E\)/, 'the version of the packages');
my $meta = decode_json(slurp_file(source_path('META.json')));
is_deeply([ $meta->{version}, $meta->{provides}{turboimage}{version} ],
	[ $version, $version ], 'the versions for PGXN');

done_testing();
