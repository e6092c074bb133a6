# Runs every command of docs/migrating.md, and compares what it prints with the page.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = start_node();
my $page = slurp_file(source_path('docs/migrating.md'));
enter_scratch();
symlink source_path('examples'), 'examples' or die "symlink: $!";

# These stand in for the files that "make install" writes.
write_file('turboimage-image3k.pc',
	slurp_file(source_path('make/turboimage-image3k.pc.in')) =~ s/\@LIBDIR\@/library_dir()/er);
write_file('turboimage.pc',
	"libdir=" . library_dir() . "\nName: turboimage\nDescription:\nVersion: 0\nLibs: -L\${libdir} -lturboimage\n");
@ENV{qw(PKG_CONFIG_PATH LD_LIBRARY_PATH)} = ('.', library_dir());

# As docs/installing.md does.
$node->safe_psql('postgres', 'CREATE ROLE clerk LOGIN');

check_transcripts($page);

@ENV{qw(PGUSER COB_LIBRARY_PATH COB_PRE_LOAD)} = ('clerk', library_dir(), 'libturboimage');
like(output_of(['./report']), qr/^980305 /m, 'the grant suffices for the report');

done_testing();
