# Copybooks are compiled and used to read an entry; diagrams go through Graphviz.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = start_node();
enter_scratch();
$ENV{LD_LIBRARY_PATH} = library_dir();
my @link = ('-L' . library_dir(), '-lturboimage');

succeeds('schema ' . write_file('odd.schema', <<'END'));
<< turboimage: item COST decimals=2 >>
<< turboimage: item TINY decimals=5 >>
<< turboimage: item HOURS sign=unsigned >>
BEGIN DATA BASE ODD; PASSWORDS:
ITEMS: DATE, X6; INT, I2; PART#, K1; PART-NO, I4; A*/B??/, R2; COST, P8; BIN%, Z4; RATE, E4;
  MONTH, 3J1; LINES, 2X3; TINY, I1; HOURS, P4; WIDE, I3; ALL-RECORD, X2;
  A###############, X2; A##############%, X2;
SETS: NAME: ALL, DETAIL;
ENTRY: DATE, INT, PART#, PART-NO, A*/B??/, COST, BIN%, RATE, MONTH, LINES, TINY, HOURS, WIDE,
  ALL-RECORD, A###############, A##############%;
CAPACITY: 9; END.
END
succeeds('import odd - --set all --format exp',
	qq{"980101",-70000,9999,123456789012,1.5,-1995,-42,0.25,1,2,-3,"ab","cd",123,40,1,"r","y","z"\n});

write_file('read.cob', <<'END');
       IDENTIFICATION DIVISION.
       PROGRAM-ID. READER.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       01  DB PIC X(6) VALUE "  ODD;".
       01  M2 PIC S9(4) BINARY-FORM VALUE 2.
       01  M5 PIC S9(4) BINARY-FORM VALUE 5.
       01  ST PIC X(20).
       01  N PIC -(12)9.9(5) OCCURS 10.
       01  I PIC 99.
       COPY "all.cpy".
       PROCEDURE DIVISION.
           CALL "DBOPEN" USING DB ";" M5 ST
           CALL "DBGET" USING DB "ALL;" M2 ST "@;" ALL-RECORD M2
           MOVE INT TO N(1)  MOVE PART-NO TO N(2)
           MOVE PART-NO-2 TO N(3)  MOVE A-B TO N(4)
           MOVE COST TO N(5)  MOVE BIN-PCT TO N(6)
           MOVE RATE TO N(7)  MOVE MONTH(3) TO N(8)
           MOVE TINY TO N(9)  MOVE HOURS TO N(10)
           PERFORM VARYING I FROM 1 BY 1 UNTIL I > 10
               DISPLAY N(I)
           END-PERFORM
           DISPLAY DATE-ITEM " " LINES-ITEM(2) ALL-RECORD-2
               A-NO-NO-NO-NO-NO-NO-NO-NO-NO-2
           STOP RUN.
END
for ([ '', 'COMP' ], [ '--native', 'COMP-5' ])
{
	my ($flag, $usage) = @$_;

	write_file('all.cpy', succeeds("copybook odd all $flag"));
	write_file('main.cob', slurp_file('read.cob') =~ s/BINARY-FORM/$usage/gr);
	output_of([ qw(cobc -x -fstatic-call -fsign=EBCDIC main.cob), @link ]);
	is( join(' ', split ' ', output_of(['./main']) =~ s/\.?0+$//mgr),
		'-70000 9999 123456789012 1.5 -19.95 -42 0.25 -3 0.00123 40 980101 cd r z',
		"COBOL reads the entry with $usage");
}

write_file('all.h', succeeds('copybook odd --language c'));
write_file('read.c', <<'END');
#include <stdio.h>
#include "turboimage.h"
#include "all.h"
#include "all.h"
int main(void)
{
	char base[] = "  ODD;";
	int16_t status[10], open = 5, serial = 2;
	struct all_record r;

	DBOPEN(base, ";", &open, status);
	DBGET(base, "ALL;", &serial, status, "@;", &r, NULL);
	printf("%.6s %d %u %lld %g %02x %.4s %g %d %.2s %.1s", r.date, r.int_item, r.part_no,
		(long long) r.part_no_2, r.a_b, r.cost[3], r.bin_pct, r.rate, r.month[2], r.lines[1],
		r.all_record_2);
	return status[0];
}
END
output_of([ qw(cc -std=gnu11 -Wall -Werror -o read read.c -I), source_path('src/client/include'), @link ]);
is(output_of(['./read']), '980101 -70000 9999 123456789012 1.5 5d 004K 0.25 -3 cd r', 'C reads it');

is(succeeds('copybook --schema odd.schema'), succeeds('copybook odd'), 'a schema file does as well');
like(succeeds('copybook odd --prefix db-'), qr/01  DB-ALL-RECORD\.\n.* 05  DB-DATE /s, 'a prefix');
fails('copybook odd nope', 1, qr/no set "nope"/);
fails('copybook odd --language ada', 1, qr/cobol or c/);
fails('copybook odd --prefix 1', 1, qr/--prefix must/);
fails('copybook', 1, qr/BASE or --schema/);

# Every word that the compiler reserves, as an item
my %words = map { $_ => 1 } output_of([qw(cobc --list-reserved)]) =~ /^([A-Z][A-Z0-9-]{0,15}) /mg;
my @words = sort keys %words;
my $schema = join '', "BEGIN DATA BASE WORDS; PASSWORDS: ITEMS:\n", map({ "$_, X2;\n" } @words), "SETS:\n";
for (my $set = 1; my @fields = splice @words, 0, 200; $set++)
{
	$schema .= "NAME: S$set, DETAIL; ENTRY:\n" . join(",\n", @fields) . "; CAPACITY: 1;\n";
}
write_file('words.schema', "${schema}END.\n");
write_file('words.cob',
	    "       IDENTIFICATION DIVISION. PROGRAM-ID. W.\n       DATA DIVISION. WORKING-STORAGE SECTION.\n"
	  . succeeds('copybook --schema words.schema'));
output_of([ qw(cobc -fsyntax-only words.cob), @$_ ]) for [], ['-free'];
write_file('words.c', succeeds('copybook --schema words.schema --language c'));
output_of([qw(cc -Wall -Werror -fsyntax-only words.c)]);

create_orders($node);
write_file('orders.dot', succeeds('diagram orders'));
my $plain = output_of([qw(dot -Tplain orders.dot)]) =~ tr/"//dr;
is(scalar(() = $plain =~ /^node /mg), 6, 'a node for each set');
is( join(' ', sort map { s/ />/r } $plain =~ /^edge (\S+ \S+)/mg),
	'CUSTOMER>SALES DATE-MASTER>INVENTORY DATE-MASTER>SALES DATE-MASTER>SALES '
	  . 'PRODUCT>INVENTORY PRODUCT>SALES SUP-MASTER>INVENTORY',
	'an edge for each path');
is(join(' ', sort $plain =~ /^edge (\S+) .* bold /mg), 'PRODUCT SUP-MASTER', 'primary paths are bold');

sub labels { return join '|', sort $_[0] =~ />([^<>]+)<\/text>/g; }
is(labels(slurp_file(source_path('docs/orders.svg'))), labels(output_of([qw(dot -Tsvg orders.dot)])),
	"the README's picture is current");

done_testing();
