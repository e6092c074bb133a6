# QUERY's language: retrievals, listings, scripts and procedures, and the examples of its manual.
use strict;
use warnings;

use Encode qw(encode);
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Query;
use TurboImage::Test;

my $node = start_node();
fill_orders($node);
enter_scratch();

sub sql { return $node->safe_psql('postgres', shift); }
sub words { return join ' ', split ' ', shift; }

# Each sale has its own quantity.  By record they are 1, 2, 3, 4 and 5.
my $quantities = "REPORT D,QUANTITY,2;END\n";
sql("SELECT turboimage.set_option('orders', 'btreemode1', 'on')");

my @finds = (
	[ 'FIND ALL SALES', '1 2 3 4 5', 'serial' ],
	[ 'find all #limit=2; sales.tax', '1 2', 'serial' ],
	[ 'F SALES.ACCOUNT=2', '4 1 2' ],
	[ 'F SALES.ACCOUNT IS "0002",1', '4 1 2 5 3' ],
	[ 'F SALES.STOCK# = pump-ft END', '1 5 2' ],
	[ 'F #LIMIT=2;SALES.STOCK#=PUMP-FT', '1 5' ],
	[ 'F SALES.STOCK#="pump-ft"', '' ],
	[ 'F QUANTITY>1 AND STOCK#=PUMP-FT OR ACCOUNT=2', '5 2 4 1' ],
	[ 'F QUANTITY=3 OR ACCOUNT=2', '1 2 3 4', 'serial' ],
	[ 'F SALES.STOCK#=BI@', '4 3' ],
	[ 'F SALES.STOCK#="BIKE-3S @"', '3' ],
	[ 'F SALES.STOCK#=B_KE@', '' ],
	[ 'F SALES.STOCK# GE BIKE-3S', '3 1 5 2' ],
	[ 'F SALES.STOCK#<>BIKE@', '1 2 5', 'serial' ],
	[ 'F SALES.ACCOUNT>1', '1 2 4', 'serial' ],
	[ 'F QUANTITY # 1,5', '2 3 4', 'serial' ],
	[ 'F TOTAL IB -995,995', '2 4 5', 'serial' ],
	[ 'F TOTAL ILT 0 OR TOTAL EQ 123450', '3 4', 'serial' ],
	[ 'F SALES.STOCK# M "u+ - d+ [S]"', '3 4', 'serial' ],
	[ 'F SALES.STOCK# NOT MATCHING "{BIKE,TRIKE}-1:2?*"', '1 2 3 5', 'serial' ],
	[ 'F SALES.STOCK# M "PUMP.FT"', '', 'serial' ],
	[ 'F SALES.#4', '4' ],
	[ 'F ORDERS:SALES.#$A', '' ],
	[ 'FIND CHAIN CUSTOMER.ACCOUNT,SALES.ACCOUNT=1', '5 3' ],
	[ 'F CHAIN CUSTOMER.ACCOUNT,SALES.ACCOUNT=2 AND PRODUCT.STOCK#,STOCK#=PUMP-FT', '1 2' ],
	[ "F SALES.ACCOUNT=2,1\nSUBSET QUANTITY>1\nSUB #LIMIT=2;QUANTITY<>2", '4 5' ],
	[ "F #LIMIT=2;SALES.ACCOUNT=2\nSUBSET QUANTITY<3", '1' ],
	[ "F SALES.ACCOUNT=2\nSUBSET QUANTITY=9\nUNDO", '4 1 2' ],
	[ "F SALES.ACCOUNT=\"\" AND &\n QUANTITY<\"\"\n2\n\"3\"", '1 2' ],
	[ "S=SALES\nF STOCK#=BIKE-3S", '3' ],
	[ "JOIN CUSTOMER.ACCOUNT TO SALES.ACCOUNT\nMU CITY=BOISE\nSUB QUANTITY>1", '2 4', 'serial' ],
	[ "J SALES.QUANTITY TO B.ONHANDQTY;B=INVENTORY END\nMULTIFIND ALL", '3', 'serial' ],
	[ "J SALES.TOTAL TO INVENTORY.BINNUM\nMU ALL", '', 'serial' ]);

for my $find (@finds)
{
	my ($script, $expected, $serial) = @$find;
	my $shown = dialogue("$script\n$quantities");
	my $count = split ' ', $expected;

	is(words($shown =~ s/.*>REPORT.*?\n(RECORD HAS NOT YET BEEN FOUND)?//sr), $expected, $script);
	like($shown, qr/^$count  (COMPOUND )?ENTRIES QUALIFIED$/m, 'the count');
	is($shown =~ /^USING SERIAL READ$/m ? 'serial' : undef, $serial, 'the way of reading');
}

# One translation of them all.  Only the reports' statements are of interest.
my $translated = succeeds('query --sql', opening() . join '', map { "$_->[0]\n$quantities" } @finds);
is( words(sql($translated =~ s/^SELECT \S*_record.*?;$//msgr)),
	words(join ' ', map { $_->[1] } @finds),
	'--sql gives psql the same entries');

is(dialogue("F STOCK#=X\nF STOCK#=X\n"), <<'END', 'a job settles an ambiguous item, and the set list remembers');
>F STOCK#=X
STOCK# IS A MEMBER OF THESE SETS:
PRODUCT,INVENTORY,SALES
SALES USED
0  ENTRIES QUALIFIED
>F STOCK#=X
0  ENTRIES QUALIFIED
END

sql('UPDATE orders.sales SET tax = 0.04 WHERE quantity = 2');
is(listing("J SALES.TAX TO OTHER.QUANTITY;OTHER=SALES\nMU ALL\nR D,SALES.QUANTITY,1;D,OTHER.QUANTITY,3;END\n"),
	"2 4\n", 'a set joins itself, by the stored integers');

my $pairs = "R NOPAGE;S,LAST-NAME;D,LAST-NAME,16;D,QUANTITY,23;TF,QUANTITY,23,COUNT;END\n";
is(words(listing("J CUSTOMER.ACCOUNT @ TO SALES.ACCOUNT,SALES.STOCK# TO PRODUCT.STOCK#\nMU ALL\n$pairs")),
	'ALVAREZ 3 ALVAREZ 5 BRIGHTON 1 BRIGHTON 2 BRIGHTON 4 CHEN ****** 5', 'an outer join outlasts an inner one');
is(words(listing("J SALES.ACCOUNT TO @ CUSTOMER.ACCOUNT\nMU QUANTITY=\$MISSING,3\nSUB QUANTITY<>3\n$pairs")),
	'', 'a comparison with a missing item is false');
is(words(listing("J SALES.ACCOUNT TO @ CUSTOMER.ACCOUNT\nMU QUANTITY=\$MISSING,3\n$pairs")),
	'ALVAREZ 3 CHEN ****** 1', '$MISSING in a list');

is(listing(<<'SCRIPT'), <<'END', 'a report with every kind of line');
FIND SALES.ACCOUNT=1
REPORT H1,"SALES BY ACCOUNT",16; H1,PAGENO,40,SPACE A1
S1,ACCOUNT; S,PURCH-DATE,DES; G1,ACCOUNT,6
D1,STOCK#,16; D1,PURCH-DATE,26,E2; D1,TOTAL,40,E1
T1,"SUM",11; T1,TOTAL,40,E1,ADD,SPACE A1
TF,"MEAN",12; TF,TOTAL,40,E1,AVERAGE
E1,"$$$,$$9.99-"; E2,"XX/XX/XX"; END
SCRIPT
SALES BY ACCOUNT                       1

     1
        BIKE-3S   91/03/05    $1,234.50
        PUMP-FT   91/03/02        $9.95
        SUM                   $1,244.45

        MEAN                    $622.22
END

for my $case (
	[ '-995', 'ZZ9.99CR', '  9.95CR' ], [ '7', 'ZZ,Z99', '    07' ],
	[ '310', '**,**9', '***310' ], [ '1000', 'ZZ9', '***' ],
	[ '5', 'ZZZ.ZZ', '   .05' ], [ '0', 'ZZ.ZZ-', '      ' ],
	[ '-12', '999', '012' ], [ '12', '$ZZZ9', '$  12' ],
	[ '1.005', 'Z9.99', ' 1.01' ], [ '-0.001', '9.99-', '0.00 ' ])
{
	my ($value, $mask, $expected) = @$case;
	my $end = length $mask;

	is(listing(qq{F SALES.#1\nR R1,L,"$value";D,R1,$end,E1;D,"|",@{[$end + 1]};E1,"$mask";END\n}),
		"$expected|\n", "$value under $mask");
}
is(listing(qq{F SALES.#3\nR D,PURCH-DATE,9,E1;D1,STOCK#,5;D2,TOTAL,4;E1,"XXX-XXXXX";END\n}),
	"910-305**\nE-3S\n****\n", 'what does not fit');
is( listing(qq{F CUSTOMER.ACCOUNT=1\nR R1,L,"7";R1,D,"2";R2,L,"7";R2,D,"2";R2,A,R3;R3,L,CREDIT-RATING\n}
		  . qq{R4,L,"7";R4,D,"0";D,R1,2;D,R2,6;D,R3,10;D,R4,12;END\n}),
	" 3 3.5 8.5 0\n", 'a register is real from the start, if a real can reach it');
refused(qq{F ALL SALES\nR R1,A,"99999999999";R1,M,R1;D,R1,50;END\n}, 2, 'more than \d+ digits');

{
	local $ENV{QSLIST} = 'printer';
	is(listing(<<'SCRIPT'), '', 'LP goes to QSLIST');
OUTPUT=LP
F ALL SALES
R LINES=10;H1,PAGENO,1;H1,QUANTITY,3;D,QUANTITY,5,SPACE B1,SPACE A3;TF,"Z",1,SKIP B,SKIP A;END
R NOPAGE;H1,"H",1;D,QUANTITY,1,SKIP A;END
SCRIPT
	is( slurp_file('printer') =~ tr/\n/|/r,
		"1 1||    1|||||    2|\f2 3||    3|||||    4|\f3 5||    5||||\f4 5|Z|\fH|1|2|3|4|5|", 'pages, and a new one for each report');
}

is(listing("LIST INVENTORY FOR UNIT-COST<9900\nL DESCRIPTION\nF PRODUCT.STOCK#=PUMP-FT,BIKE-3S\nR ALL\nR ALL,X\n")
	  =~ s/(?<=DESCRIPTION\n\n)((?:.*\n){3})/join '', sort split m{^}, $1/er, <<'END', 'LIST and REPORT ALL');
STOCK#     ONHANDQTY  SUPPLIER          UNIT-COS  LASTSH  BIN

BIKE-3S            3  ACME CYCLES           9550  910201    2
PUMP-FT           40  BAY WHEELS            1330  910215    4
DESCRIPTION

FOOT PUMP
TEN-SPEED BICYCLE
THREE-SPEED BICYCLE
STOCK#          =PUMP-FT
DESCRIPTION     =FOOT PUMP

STOCK#          =BIKE-3S
DESCRIPTION     =THREE-SPEED BICYCLE
PUMP-FT
FOOT PUMP

BIKE-3S
THREE-SPEED BICYCLE
END
like(listing("LIST CUSTOMER\n"), qr/warning: the line has no room for CITY/, 'LIST says what it drops');

my $form = listing("FORM\nFO SETS\nFORM ORDERS ITEMS\nFORM ALL STOCK#\n");
like($form, qr/^\Q$_\E$/m, "FORM has: $_")
  for '   PRODUCT,MANUAL/INDEXED', '         STOCK#,               U8          <<KEY,INDEX ITEM>>',
  'CAPACITY: 504           ENTRIES: 5', 'MAXIMUM CAPACITY: 1008   INITIAL CAP.: 504   INCREMENT: 112',
  '   PRODUCT              M    2      300       3         14      16', '   UNIT-COST,            P8',
  'SALES            !STOCK#                               PRODUCT', '      INVENTORY';

sql("SELECT turboimage.copy('orders', 'old.pub'); UPDATE old_pub.sales SET quantity = quantity + 10");
is(words(listing(<<'SCRIPT')), '13 3 3 13', 'several bases');
MULTIDB OLD.PUB
;
5

//
DBLIST=OLD
F SALES.#3
R D,QUANTITY,2;END
J ORDERS:SALES.PURCH-DATE TO OLD:SALES.PURCH-DATE
MU ORDERS:QUANTITY=3
R D,ORDERS:QUANTITY,2;D1,ORDERS:SALES.QUANTITY,2;D2,QUANTITY,2;END
CLOSE OLD
SCRIPT

create_base($node, <<'SCHEMA');
BEGIN DATA BASE WORDS, LANGUAGE: GERMAN;
ITEMS: K, X2; W, X2; N, Z2;
SETS:
  NAME: M, MANUAL/INDEXED; ENTRY: K (1), N; CAPACITY: 9;
  NAME: D, DETAIL; ENTRY: K (M (W)), W, N; CAPACITY: 9;
END.
SCHEMA
sql(<<'SQL');
INSERT INTO words.m VALUES ('B', 1), ('a', 2);
INSERT INTO words.d VALUES ('B', 'x', 2), ('a', 'Z', 3), ('a', 'y', 4);
SQL
is( words(listing("F D.K>A\nR D,W,2;END\nJ M.N @ TO @ D.N\nMU ALL\nR S1,M.N;G1,M.N,3;D,D.N,3;END\n", ';', 5, 'WORDS')),
	'y Z x 1 *** 2 2 *** 3 4', 'chains come in the order of the language; a join may keep both sides');

create_base($node, 'BEGIN DATA BASE NULS; ITEMS: N, I1; W, 2X2; SETS: NAME: D, DETAIL; ENTRY: N, W; CAPACITY: 999; END.');
is( words(listing(qq{ADD D\n1\nx\n\n2\n\n" "\n3\n\n\n//\nJ D.W(2) @ TO E.W(2);E=D\nMU ALL\nR D,D.N,1;D,E.N,8;END\n}, ';', 1, 'NULS')),
	'1 ****** 2 2 3 ******', 'blanks join, but NULs join with nothing');

# Gaps of every length, and entries that are added within them.
my @scattered = map { $_ * ($_ + 1) / 2 } 3 .. 40;
sql("INSERT INTO nuls.d (n) SELECT generate_series(4, 900); DELETE FROM nuls.d WHERE n IN (7, 10)");
is( words(listing('F N=' . join(',', @scattered, 60 .. 64, 800 .. 890) . "\nADD D\n6\n\n\n7\n\n\n//\nSUB N>0\nR D,N,3;END\n", ';', 1, 'NULS')),
	join(' ', sort { $a <=> $b } (grep { $_ != 10 && $_ < 800 } @scattered), 60 .. 64, 800 .. 890), 'a scattered selection');

write_file('procs/one.txt', "FIND SALES.ACCOUNT=\"\"\r\n AND QUANTITY>1 END\r\n");
write_file('procs/SHOW', "REPORT\nD,QUAN&\nTITY,2\nEND\n");
write_file('procs/SHORT', "REPORT D,QUANTITY,2\n");
write_file('procs/TRAP', "DELETE\n");
write_file('inner', "FIND ONE\n1\n");
write_file('outer', "XEQ inner\nFIND ALL SALES\n");
write_file('asks', "FIND ONE\n");
is(words(listing("DEFINE\n\n\n\nSALES\nprocs\n\nXEQ outer\nR SHOW\nX asks,NODATA\n2\nR show\n")),
	'5 3 4 2', 'DEFINE, XEQ and procedures');
is(dialogue("PROC=procs\nDISPLAY LIST\nD SHOW,2,3\n") =~ s/^>.*\n//mgr,
	"SHORT\nSHOW\nTRAP\nONE\n002  D,QUAN&\n003  TITY,2\n", 'DISPLAY');
refused("PROC=procs\nF ALL SALES\nREPORT TRAP\n", 3, 'does not begin with REPORT');
refused("PROC=procs\nF ALL SALES\nREPORT SHORT\n", 3, 'procs/SHORT: the procedure has no END');
refused("PROC=procs\nFIND TWO\n", 2, '"procs" has no procedure TWO');
write_file('procs/NEW', "UPDATE ADD,PRODUCT\n");
refused("PROC=procs\nUPDATE NEW,L\nA\n\nA\n\n", 6, 'procedure procs/NEW: the entry was not added');
sql("DELETE FROM orders.product WHERE stock_no = 'A'");
write_file('bad', "\nFIND NOTHING=1\n");
like(listing("XEQ bad\n"), qr/^exit 1: turboimage: error: bad:2: there is no item NOTHING/, 'an error in an XEQ file');

my $script = opening() . "F SALES.ACCOUNT=&\n1\n$quantities";
my $number = 0;
my $numbered = $script =~ s/(.*)\n/sprintf "%-72s%08d\n", $1, $number += 1000/ger;
is(succeeds('query -q', $_), " 5\n 3\n", 'a script as it may have been saved')
  for $numbered, $script =~ s/\n/ \r\n/gr, encode('UTF-16', $script), "\xEF\xBB\xBF$script\x1A";
fails('query', 1, qr/stdin:7: .* must end by column 72/, $numbered . ' ' x 72 . "EXIT\n");
is(listing('F SALES.ACCOUNT=1' . ' ' x 60 . "AND QUANTITY=3\n$quantities"), " 3\n", 'a long line is read whole');

refused(@$_) for (
	[ "FIND TOTAL=20.00\n", 1, 'stored integer' ], [ "FIND QUANTITY=40000\n", 1, 'invalid value "40000"' ],
	[ "FIND QUANTITY=1 2\n", 1, 'INVALID CONNECTOR' ], [ "FIND QUANTITY(2)=1\n", 1, 'no sub-item 2' ],
	[ "FIND QUANTITY=1 AND CITY=X\n", 1, 'CITY is no item of SALES' ],
	[ "FIND DESCRIPTION=A\@B\n", 1, 'wildcard' ], [ "FIND DESCRIPTION M \"{a\"\n", 1, 'lacks a "}"' ],
	[ "FIND DESCRIPTION=\"\xC4\"\n", 1, '--encoding' ], [ "FIND DESCRIPTION=\"A\n", 1, 'closing quote' ],
	[ "J SALES.ACCOUNT TO CUSTOMER.ACCOUNT,PRODUCT.STOCK# TO INVENTORY.STOCK#\n", 1, 'CONNECTIONS ARE INCOMPLETE' ],
	[ "J SALES.ACCOUNT TO CUSTOMER.CITY\n", 1, 'text joins only with text' ],
	[ "REPORT ALL\n", 1, 'RECORD HAS NOT YET BEEN FOUND' ],
	[ "F ALL SALES\nR D,TAX,9\nD,TAKS,19\nEND\n", 3, 'TAKS' ], [ "F ALL SALES\nR D,TAX,9\n", 2, 'ends in the middle' ],
	[ "F ALL SALES\nR S2,TAX;END\n", 2, 'every lower level' ], [ "F ALL SALES\nR T1,TAX,9;END\n", 2, 'needs a statement S1' ],
	[ "F ALL SALES\nR D,TAX,9,E1;END\n", 2, 'E1 is not defined' ],
	[ "F ALL SALES\nR\n" . ('D,"' . 'x' x 9995 . "\",9\n") x 4, 6, 'longer than 32768' ],
	[ ":touch x\n", 1, 'no command of the operating system' ], [ "CREATE X\n", 1, 'CREATE is not supported' ],
	[ "FROB\n", 1, 'unknown command "FROB"' ], [ "TRANSEND\n", 1, 'NO TRANSACTIONS IN PROGRESS' ],
	[ "T\nT\n", 2, 'A TRANSACTION IS IN PROGRESS' ]);
fails('query', 1, qr/the script is empty/);
like(dialogue("HELP\nHELP REPORT\n"), qr/^XEQ .*^    Gn,element/ms, 'HELP');

my $manual = slurp_file(source_path('docs/query.md'));
my %files = $manual =~ /`(\w+\.qry)`[^`]*```query\n(.*?)^```/msg;
write_file($_, $files{$_}) for keys %files;
$ENV{PATH} = source_path('build/bin') . ":$ENV{PATH}";
check_transcripts($manual);

done_testing();
