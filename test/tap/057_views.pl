# "turboimage view": the manual's examples, what it takes and refuses, and the check of a program's fit.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = start_node();
enter_scratch();
symlink $_, s{.*/}{}r or die "symlink: $!" for glob source_path('examples/view/*');
check_transcripts(slurp_file(source_path('docs/views.md')));

sub sql { return $node->safe_psql('postgres', shift); }
sub view_of { return turboimage([ qw(view t s -), @_[ 1 .. $#_ ] ], $_[0]); }

# The view's columns, each as "expression AS name" without the functions' schema.
sub columns_of { return [ map { s/turboimage\.//gr } (view_of(@_))[1] =~ /^    (.*?),?$/mg ]; }

# The manual's view and index, through a dump and a restructuring
my $payments = sql('TABLE books.payment_view');
sql('CREATE DATABASE restored');
$node->safe_psql('restored', output_of([ 'pg_dump', $node->connstr('postgres') ], 'pg_dump'));
is($node->safe_psql('restored', 'TABLE books.payment_view'), $payments, 'a view is restored');

write_file('wider.schema', slurp_file('books.schema') =~ s/J2/J4/r);
like((turboimage('restructure books wider.schema --apply'))[1], qr/view books.payment_view reads fields by/,
	'a view that an item would move under is an obstacle');
sql('DROP VIEW books.payment_view');
succeeds('restructure books wider.schema --apply');
like(($node->psql('postgres', slurp_file('view.sql') . 'TABLE books.payment_view'))[2], qr/Its layout is 'J4 X8'/,
	'its old text is refused');
fails('view books ledger ledger.cpy', 3, qr/ACCOUNT: they first part at byte 1/);
sql('DROP VIEW books.payment_view;' . succeeds([ qw(view books ledger - --record payment --where), "kind = 'P'" ],
	slurp_file('ledger.cpy') =~ s/S9\(9\)/S9(18)/r));
is(sql('TABLE books.payment_view'), $payments, 'and a new one shows the same');

my $schema = <<'END';
BEGIN DATA BASE T; ITEMS: ID, I2; PRICE, P8; INFO, X10; PAIR, 2K1;
SETS: NAME: S, MANUAL; ENTRY: ID(0), PRICE, INFO, PAIR; CAPACITY: 9; END.
END
succeeds('schema -q -', $schema);
succeeds('import -q t - --set s --format raw',
	pack('N H8 a10 n2', 1, '0001995C', "A12\x12\x3D\0 \0\0\0", 1, 65535) . pack('N H8 a10 n2', 2, '20202020', 'B1A', 2, 3));

my $plain = "01 R.\n05 ID PIC S9(9) COMP.\n05 PRICE PIC S9(7) COMP-3.\n05 INFO PIC X(10).\n05 PAIR PIC 9(4) COMP OCCURS 2.\n";
sub with_info { return $plain =~ s/05 INFO PIC X\(10\)\./$_[0]/r; }

is_deeply([ view_of($plain) ],
	[ 0, "CREATE VIEW t.s_view WITH (security_invoker = true) AS\nSELECT\n    id,\n    price,\n    info,\n"
		  . "    pair[1] AS pair_1,\n    pair[2] AS pair_2\nFROM t.s;\n", '' ],
	'fields that are items are their columns');
is_deeply(
	[ map { s/.* AS //r } @{ columns_of(with_info(
		'05 ORDER-X. 10 USER PIC X. 10 XMIN PIC X. 10 1ST PIC X. 10 ID PIC X. 10 PAIR-1 PIC X. 10 FILLER PIC X.'
		  . ' 10 OCCURS 2. 15 User PIC X OCCURS 2.')) } ],
	[qw(id price user_ xmin_ "1st" id_2 pair_1 user_1_1 user_1_2 user_2_1 user_2_2 pair_1_2 pair_2)], 'names');

# Alternatives
my $kinds = with_info(<<'END');
05 KIND PIC X. 05 BODY PIC X(9).
05 ONE REDEFINES BODY. 10 N PIC 99. 10 P PIC S99V9 COMP-3. 10 B PIC S9(4) COMP. 10 Z PIC 9(4) COMP.
05 TWO REDEFINES BODY. 10 SIGNED-N PIC S99.
END
sql((view_of($kinds, '--name', 'public."All"'))[1]);
is(sql('SELECT kind, n, p, b, z, signed_n FROM "All" ORDER BY id'), "A|12|-12.3|32|0|12\nB|||0|0|11",
	'a number is NULL where the bytes are none');
sql((view_of(with_info('05 PIC X. 05 RATE PIC VPP99. 05 PIC X(7).'), qw(--name rates)))[1]);
is(sql('SELECT rate FROM rates WHERE id = 1'), '0.0012', 'a picture may have more decimals than digits');
is_deeply([ map { s/.* AS //r } @{ columns_of($kinds, qw(--record two)) } ], [qw(id price kind signed_n pair_1 pair_2)],
	'--record keeps one alternative');
sql((view_of($kinds, qw(--record one --where), q{KIND || 'kind' IN ('Akind', E'\'n') AND "n" > s.id AND _record > 0}))[1]);
is(sql('SELECT id FROM t.one_view'), '1', '--where has the columns of view and table');
fails([ qw(view t s - --where), $_->[0] ], 1, $_->[1], $kinds)
  for [ 'true; DROP TABLE t.s', qr/one condition/ ], [ 'true --', qr/one condition/ ], [ "kind = 'A", qr/not closed/ ],
  [ 'nothing', qr/"nothing" does not exist/ ];
fails([ qw(view t s - --name), 'a; DROP TABLE t.s' ], 1, qr/not a valid identifier/, $plain);
fails('view t s - --record nothing', 1, qr/no record or alternative "nothing"/, $kinds);
fails('view t s - --record kind', 3, qr/KIND: it is neither/, $kinds);

my $library = "01 OTHER. 05 A PIC X OCCURS 1 TO 5 DEPENDING ON B.\n${plain}01 SHORT REDEFINES R. 05 HALF PIC S9(4) COMP.\n";
fails('view t s -', 3, qr/several records; say which with --record/, $library);
is_deeply(columns_of($library, qw(--record short)), [q{number_at(item_bytes(id, _bytes, 'I2'), 1, 'I1') AS half}],
	'an 01 level may redefine a longer one, and other records do not matter');
is_deeply(columns_of($plain =~ s/01 R\.\n//r), columns_of($plain), 'a copybook needs no 01 level');

# Through the view: an index, an update, and the reader's own rights
like(sql('SET enable_seqscan = off; EXPLAIN SELECT p FROM "All" WHERE id = 1'), qr/Index Scan/, "the key's index");
is(sql('UPDATE t.one_view SET price = 5 RETURNING price, b, z'), '5|32|0', 'an update keeps the other bytes');
sql('CREATE ROLE reader; GRANT USAGE ON SCHEMA t TO reader; GRANT SELECT ON "All" TO reader');
like(($node->psql('postgres', 'SET ROLE reader; TABLE "All"'))[2], qr/permission denied for table s/, 'privileges');
is(sql(q{BEGIN; GRANT SELECT ON t.s TO reader; ALTER TABLE t.s ENABLE ROW LEVEL SECURITY;
	CREATE POLICY second ON t.s USING (id = 2); SET ROLE reader; SELECT id FROM "All"; ROLLBACK}), '2', 'row policies');

# Forms of source text
my $fixed = join '', map { sprintf "%-72sNAME0001\n", $_ } '000100$CONTROL USLINIT, &', '000200$  MAP', 'AB0300/ a page',
  '000400 01  r. *> 05 NO PIC X.', '000500D    05 NO PIC X.', '           05 id picture is s9(9), usage is binary.',
  '    10     05 PRICE PIC S9(7) PACKED-', '      -       DECIMAL; VALUE -1.', '           05 INFO PIC X(10) VALUE "ab. 05',
  '000900* between', '      -    "NO PIC X." JUST RIGHT.', "             88 OK VALUE 'it''s.' %101 SPACES.", '',
  '           05 PAIR COMP OCCURS 2 INDEXED BY I J PIC 9(4).';
is_deeply(columns_of($_), columns_of($plain), 'the same record in another form')
  for $fixed, $fixed =~ s/\n/\r\n/gr . "\x1A", $plain =~ s/^/\t/mgr, "\xFF\xFE" . $plain =~ s/(.)/$1\0/gsr,
  $plain =~ s/ PIC/' ' x 70 . 'PIC'/ger, $plain =~ s/^/       /mgr . "      D 05 NO PIC X.\n";

for (
	[ 'PIC S9(9) SIGN LEADING SEPARATE', 'LEADING is not' ], [ 'PIC S9(9) SIGN TRAILING SEPARATE', 'SEPARATE is not' ],
	[ 'PIC X OCCURS 1 TO 10 DEPENDING ON ID', 'DEPENDING' ], [ 'PIC X OCCURS 10 DEPENDING ID', 'DEPENDING' ],
	[ 'PIC X OCCURS 2 INDEXED BY I COMP-X', 'COMP-X is not' ], [ 'USAGE POINTER', 'POINTER is not' ],
	[ 'PIC N(5)', 'picture N\(5\)' ], [ 'PIC 9(8)PP', 'picture' ], [ 'PIC X(0)', 'picture' ], [ 'PIC X(99999999999)', 'picture' ],
	[ 'PIC X(9999999) OCCURS 9999999', 'longer than' ], [ 'PIC 9(19) COMP', 'at most 18' ], [ 'PIC X(10) COMP', 'numeric picture' ],
	[ '', 'neither a picture' ], [ 'PIC X(10) VALUE "a', 'not closed' ], [ 'PIC X(10) 05 NEXT PIC X', 'period missing' ],
	[ 'PIC X(10). 88 A VALUE "A" 05 NEXT PIC X', 'period missing' ], [ 'REDEFINES ID PIC X', 'not the field before' ],
	[ 'REDEFINES PRICE PIC X(5)', 'not lie within PRICE' ], [ 'PIC X(10). 10 A PIC X', 'a group can' ],
	[ 'OCCURS 2. 10 A PIC 9 COMP SYNC. 10 B PIC X', 'SYNC field' ])
{
	fails('view t s -', 3, qr/^<stdin>:4: error: INFO: .*$_->[1]/, with_info("05 INFO $_->[0]."));
}
fails('view t s -', 3, qr/^<stdin>:4: error: .*$_->[1]/, with_info($_->[0]))
  for [ '66 A RENAMES ID.', 'A: level 66' ], [ 'COPY INFO.', 'COPY can change' ], [ 'INFO PIC X(10).', 'level number was expected' ],
  [ "05\xC2\xA0INFO PIC X(10).", 'no-break space' ], [ '$IF X1=ON', '\$IF can change' ];
fails('view t s -', 3, qr/:2: error: A: .*order of its bytes/, $plain =~ s/ID PIC S9\(9\) COMP/A PIC S9(4) COMP-5 OCCURS 2/r);
fails('view t s -', 3, qr/PAIR: a period is missing/, $plain =~ s/\.\n\z//r);
fails('view t s -', 3, qr/only FILLER/, '01 R. 05 PIC X(22).');
fails('view t s -', 3, qr/1,600 columns/, '01 R. 05 A PIC X(22).' . ' 05 B REDEFINES A PIC X OCCURS 22.' x 80);
fails('view t s -', 1, qr/no fields/, "      * nothing\n");
fails('view t s -', 1, qr/limit for a copybook/, $plain . "*\n" x 530_000);

# The check of a program
my $renamed = $plain =~ s/05 /05 WS-/gr;
my $anonymous = $plain =~ s/05 (.)\S*/05 F$1/gr;
for (
	[ $renamed =~ s/X\(10\)/X(8)/r, 20, ':4: note: WS-INFO: they first part at byte 9: this field has bytes 9 to 16, and item INFO (X10) has bytes 9 to 18' ],
	[ $renamed =~ s/.*PRICE.*\n//r, 18, ':3: note: WS-INFO: they first part at byte 5: this field has bytes 5 to 14, and item PRICE (P8) has bytes 5 to 8' ],
	[ with_info('05 OLD PIC XX. 05 INFO PIC X(10).'), 24, ':4: note: OLD: they first part at byte 9:' ],
	[ $anonymous =~ s/S9\(7\)/S9(11)/r, 24, ':3: note: FP: they first part at byte 5:' ],
	[ $plain =~ s/.*PAIR.*\n//r, 18, 'byte 19: the record has no field there, and item PAIR (2K1)' ],
	[ "${plain}05 MORE PIC X.", 23, 'MORE: they first part at byte 23: this field has bytes 23 to 23, and the entry has ended' ])
{
	fails('view t s -', 3, qr/^<stdin>:1: error: R: the record has $_->[1] bytes, but an entry of S has 22\n.*\Q$_->[2]/, $_->[0]);
}
my ($code, $view, $notes) = view_of("01 R.\n05 ID PIC X(4).\n05 PRICE PIC S9(5)V99 COMP-3.\n05 INFO PIC S9(19) COMP-3.\n"
	  . "05 PAIR PIC S9(4) COMP OCCURS 2.\n", qw(--name odd));
is($notes, <<'END', 'notes');
<stdin>:2: note: ID: it is text in 4 bytes, but lies on item ID (I2)
<stdin>:3: note: PRICE: the picture implies decimals=2 for item PRICE, which has decimals=0
<stdin>:4: note: INFO: it is signed COMP-3 in 10 bytes, but lies on item INFO (X10)
<stdin>:5: note: PAIR: it is signed COMP in 2 bytes, but lies on item PAIR (2K1)
END
is(sql("$view SELECT price, pair_2 FROM odd WHERE pair_1 = 1"), '0.05|-1', 'the view shows what the program sees');

# What "turboimage copybook" writes fits, without a note, and each field is its column.
create_orders($node);
succeeds('schema -q -', <<'END');
BEGIN DATA BASE ODD; ITEMS: DATE, X6; PART#, K1; BIG, I4; S, R2; L, E4; COST, P8; BIN%, Z4; MONTH, 3J1; LINES, 2X3;
TINY, I1; HOURS, P4; WIDE, I3; HUGE, P40; FLAGS, B4; BLOB, X4;
SETS: NAME: ALL, DETAIL; ENTRY: DATE, PART#, BIG, S, L, COST, BIN%, MONTH, LINES, TINY, HOURS, WIDE, HUGE, FLAGS, BLOB;
CAPACITY: 9; END.
<< turboimage: item COST decimals=2 >> << turboimage: item TINY decimals=5 >>
<< turboimage: item HOURS sign=unsigned >> << turboimage: item BLOB bytes=on >>
END
for ([qw(odd all)], [qw(odd all --native)], [qw(odd all --prefix WS-)], [qw(orders sales)], [qw(orders date-master)])
{
	my ($base, $set, @flags) = @$_;
	($code, $view, $notes) = turboimage("view $base $set -", succeeds([ 'copybook', $base, @flags ]));
	is("$code$notes", '0', "the copybook of @$_ fits");
	unlike($view, qr/turboimage\./, 'with plain columns');
}

done_testing();
