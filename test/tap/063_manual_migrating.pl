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

check_transcripts($page);

# The program of the usual edits, in pieces: text that stays, or HP's lines and what replaces them.
my ($listing) = $page =~ /^```diff\n(.*?)^```$/ms;
my @pieces = $listing =~ /^((?: .*\n)+|(?:[-+].*\n)+)/mg;

# Compiles it with every edit but one, and returns the compiler's errors.
sub compile_edited
{
	my ($unedited, @flags) = @_;
	my $source = join '', map { $_ == $unedited ? $pieces[$_] =~ s/^\+.*\n//mgr : $pieces[$_] =~ s/^-.*\n//mgr } 0 .. $#pieces;

	# Without the switch, the lines under it are compiled too.
	$source =~ s/X1 AS 0/X1 AS 1/ if grep { $_ eq '-fsyntax-only' } @flags;
	write_file('edits.cob', $source =~ s/^[-+]/ /mgr);
	IPC::Run::run([ 'cobc', @flags, 'edits.cob' ], '>&', \my $output);
	return join '', $output =~ /^(.*error: .*\n)/mg;
}

is(compile_edited(-1, '-fsyntax-only'), '', 'the edited program compiles');
for my $edit (grep { $pieces[$_] =~ /^-/ && $pieces[$_] !~ /^- +\$IF$/m } 0 .. $#pieces)
{
	isnt(compile_edited($edit, '-fsyntax-only'), '', 'GnuCOBOL refuses ' . ($pieces[$edit] =~ /.*^- *(.*?)$/ms)[0]);
}

@ENV{qw(COB_LIBRARY_PATH COB_PRE_LOAD)} = (library_dir(), 'libturboimage');
compile_edited(-1, '-x');
is(output_of(['./edits']), "OPENED\nABC \nSTARTED\n", 'and it runs');

write_file('octal.cob', <<'END');
IDENTIFICATION DIVISION. PROGRAM-ID. OCTAL.
DATA DIVISION. WORKING-STORAGE SECTION. 01 SCREEN PIC XX.
PROCEDURE DIVISION. STRING %101 DELIMITED SIZE INTO SCREEN DISPLAY SCREEN.
END
output_of([qw(cobc -x -free -fhp-octal-literals=ok -fnot-reserved=SCREEN octal.cob)]);
is(output_of(['./octal']), "65\n", "the flag for octal literals does as the page warns");

done_testing();
