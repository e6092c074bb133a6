# The edits of HP COBOL in docs/migrating.md.  With all of them examples/cobol/edits.diff does the
# right thing, and without any one of them it does not.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = start_node();
my $page = slurp_file(source_path('docs/migrating.md'));
my @flags = $page =~ /^\| `(-f[\w=-]+)` \|/mg;

create_orders($node);
enter_scratch();
@ENV{qw(LD_LIBRARY_PATH COB_SWITCH_15 DD_REPORT1)} = (library_dir(), 'ON', 'wanted');

write_file('COPYLIB/DBAREA.cpy', <<'END');
       01  BASE-NAME    PIC X(10) VALUE "  ORDERS;".
       01  MODE-5       PIC S9(4) COMP VALUE 5.
       01  DB-STATUS.
           05  DB-WORD  PIC S9(4) COMP OCCURS 10.
END
write_file('LIMITS.cpy', "       01  MOST-LINES   PIC 99 VALUE 60.\n");

# This stands for a routine of MPE's that takes a value, a buffer and an optional argument.
write_file('getter.c', <<'END');
#include <stdio.h>
#include <string.h>
int GETTER(int value, char *answer, void *optional)
{
	char text[7];

	snprintf(text, sizeof(text), "%-6d", optional ? -1 : value);
	memcpy(answer, text, 6);
	return 0;
}
END
output_of([qw(cc -c getter.c)]);

# All that a program prints and writes, or the compiler's refusal.
sub outcome
{
	my ($source, @with) = @_;
	my $output;

	unlink 'wanted';
	write_file('edits.cob', $source);
	IPC::Run::run([ qw(cobc -x edits.cob getter.o -L), library_dir(), '-lturboimage', @with ], '>&', \$output)
	  or return "refused: $output";
	IPC::Run::run(['./edits'], '>&', \$output);
	return $output =~ s/^Warning: program compiled against libxml .*\n//mr . (-e 'wanted' ? slurp_file('wanted') : '');
}

# The program in pieces: text that stays, or HP's lines and what replaces them.
my @pieces = slurp_file(source_path('examples/cobol/edits.diff')) =~ /^((?: .*\n)+|(?:[-+].*\n)+)/mg;

sub edited_but
{
	my %left = map { $_ => 1 } @_;

	return join('', map { $pieces[$_] =~ s/^\Q@{[ $left{$_} ? '+' : '-' ]}\E.*\n//mgr } 0 .. $#pieces) =~ s/^[-+]/ /mgr;
}

my $edited = edited_but();
my $RIGHT = "LIMIT 60\nOPENED\nTRACING\n[ABC   ]\nSTARTED\n[1029  ]\n[6     ]\n[1029  ]\nCALL 1\nCALL 1\nLISTED";

is(outcome($edited, @flags), $RIGHT, "the edited program runs with the page's flags");
for my $edit (grep { $pieces[$_] =~ /^-/ && $pieces[$_] !~ /^- +\$IF$/m } 0 .. $#pieces)
{
	my @left = $pieces[$edit] =~ /\$SET/ ? ($edit, $edit + 2) : $edit;

	isnt(outcome(edited_but(@left), @flags), $RIGHT, 'but not with ' . ($pieces[$edit] =~ /^- *(.*)/)[0]);
}

isnt(outcome($edited =~ s/BY REFERENCE ANSWER/ANSWER BY REFERENCE/r, @flags), $RIGHT, 'BY VALUE holds for later arguments');
isnt(outcome($edited =~ s/BY VALUE (OPTION-BITS)/$1/gr, @flags), $RIGHT, 'without it a routine gets an address');
like(outcome($edited, grep { !/fold-call/ } @flags), qr/^refused.*Counter/s, 'names differ by case without the flag');
isnt(outcome($edited =~ s/(OPTION-BITS)\n +(BY REFERENCE ANSWER OMITTED)/$1 $2/r, @flags), $RIGHT, 'what passes column 72 is lost');
is(outcome(edited_but(grep { $pieces[$_] =~ /TIMEOUT/ } 0 .. $#pieces), @flags, '-fnot-reserved=TIMEOUT'),
	$RIGHT, 'a reserved word can be freed');
like(outcome($edited =~ s/X"41"/%101/r, @flags, '-fhp-octal-literals=ok'), qr/\[65BC/, 'the flag for octal literals is a trap');

my $NUMBERS = <<'END';
IDENTIFICATION DIVISION. PROGRAM-ID. EDITS.
DATA DIVISION. WORKING-STORAGE SECTION.
01 PRICE PIC S9(5)V99 COMP VALUE -19.95.
01 STORED PIC XX VALUE X"123F". 01 AMOUNT REDEFINES STORED PIC S999 COMP-3.
PROCEDURE DIVISION. DISPLAY PRICE IF AMOUNT NOT NUMERIC DISPLAY "BAD".
END
like(outcome($NUMBERS, '-free', @flags), qr/\A-0*1995\n\z/, 'DISPLAY drops the point, and an F sign is a number');
like(outcome($NUMBERS, '-free', grep { !/hostsign/ } @flags), qr/BAD/, 'which it is not without the flag');

done_testing();
