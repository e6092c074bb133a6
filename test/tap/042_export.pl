# The export command, and what import makes of its files.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = start_node('main', allows_streaming => 1);
enter_scratch();

sub sql { return $node->safe_psql('postgres', shift); }

write_file('mixed.schema', <<'END');
<< turboimage: item COST decimals=2 >>
<< turboimage: item BLOB bytes=on >>
BEGIN DATA BASE MIXED; PASSWORDS:
ITEMS: CODE, X4; DAY, I1; NOTE, X10; COST, P8; BIN, Z4; RATE, R2; PAIR, 2K1; BLOB, P4;
SETS:
NAME: CODES, MANUAL; ENTRY: CODE(1); CAPACITY: 50;
NAME: DAYS, AUTOMATIC; ENTRY: DAY(1); CAPACITY: 50;
NAME: FACTS/1, DETAIL; ENTRY: CODE(!CODES), DAY(DAYS(NOTE)), NOTE, COST, BIN, RATE, PAIR, BLOB;
CAPACITY: 50;
NAME: UNUSED, DETAIL; ENTRY: NOTE; CAPACITY: 50;
END.
END
succeeds("schema mixed.schema --name $_") for qw(mixed copy);

sub fact { return pack 'A4 n A10 H8 a4 H8 n n H4', @_; }

sub load
{
	succeeds('import mixed - --format raw --ieee-reals --set ' . shift, join '', @_);
	return;
}

# Every column of every table, and the records that are free.
sub contents
{
	my ($base) = @_;

	return sql(
		join '',
		(map { "SELECT t FROM $base.$_ t ORDER BY _record;" } qw(codes days facts_1 unused)),
		"SELECT set, record FROM $base._free ORDER BY set, freed;",
		"SELECT name, entries, high_water FROM turboimage.sets WHERE base = upper('$base')");
}

my @clean = (
	fact('B', 1, "3\" \\\t\xC5", '0001995C', '001K', '41200000', 1, 65535, '123C'),
	fact('A', 2, '=1+1', '0000005D', '0000', '3E800000', 0, 0, '000C'),
	fact('B', 2, '', '0000000C', '0007', '00000000', 2, 3, '001D'));
load('codes', 'A   B   ');
load('3', @clean);

like(succeeds('export mixed exp'), qr/^5 entries exported from MIXED$/m, 'a summary');
is("@{[ glob 'exp/*' ]}", 'exp/MIXED.01.exp exp/MIXED.03.exp exp/MIXED.04.exp', 'files');
is(slurp_file('exp/MIXED.03.exp'), <<'END', 'exp');
# DATABASE = MIXED
# SET 03 = FACTS/1
# 1 CODE X4
# 2 DAY I
# 3 NOTE X10
# 4 COST P8
# 5 BIN Z4
# 6 RATE R2
# 7 PAIR 2 K1
# 9 BLOB P4
"B",1,"3\" \\\011\305",1995,-12,10,1,65535,123
"A",2,"=1+1",-5,0,0.25,0,0,0
"B",2,"",0,7,0,2,3,-1
END
fails('export mixed csv --format csv --chained --set facts/1', 0, qr/1 text for a formula/);
is(slurp_file('csv/facts_1.csv'), <<"END", 'CSV, chained');
CODE,DAY,NOTE,COST,BIN,RATE,PAIR(1),PAIR(2),BLOB
"A",2,"=1+1",-0.05,0,0.25,0,0,\\x000c
"B",1,"3"" \\\té",19.95,-12,10,1,65535,\\x123c
"B",2,"",0.00,7,0,2,3,\\x001d
END
succeeds('export mixed safe --spreadsheet');
like(slurp_file('safe/facts_1.csv'), qr/\A\xEF\xBB\xBFCODE,.*\r\n"A",2,"'=1\+1",-0.05,/s, 'safe CSV');
succeeds('export mixed raw --format raw');
is(slurp_file('raw/facts_1.raw'),
	join('', @clean) =~ s/\x41\x20\0\0/\x40\xD0\0\0/r =~ s/\x3E\x80\0\0/\x3F\x80\0\0/r,
	'raw, with HP 3000 reals');

my $entries = "SELECT entry FROM turboimage.unload('%s', '3')";
for ('exp', 'safe --spreadsheet', 'raw')
{
	succeeds("import copy $_");
	is(sql(sprintf $entries, 'copy'), sql(sprintf $entries, 'mixed'), "$_ comes back");
	succeeds('erase copy --yes');
}

fails('export mixed exp', 1, qr/MIXED.01.exp" already exists/);
fails('export mixed x --exact --set 1', 1, qr/whole base/);
fails('export mixed -', 1, qr/cannot write to standard output/);
fails('export mixed x --spreadsheet --format raw', 1, qr/needs --format=csv/);
fails('export mixed no/such', 1, qr/could not create directory/);

# Junk, other signs, every byte in text, reals that HP's form cannot hold, and holes
srand 3000;
load(
	'3',
	fact('A', 3, "\0\r\n,#", '20202020', "\0\0\0\0", '7FC00001', 0, 0, '123F'),
	fact('A', 1, 'z', '0000012F', '001B', '3F800001', 0, 0, 'FFFF'),
	map {
		fact($_ % 2 ? 'A' : 'B', $_ % 5, pack('C*', map { $_ % 256 } 10 * $_ .. 10 * $_ + 9),
			sprintf('%08x', rand 2**32), '9x9 ', sprintf('%08x', rand 2**32), $_, 0, '0000')
	} 0 .. 25);
load('unused', map { sprintf '%-10s', $_ } 'a', '', 'c');
sql('DELETE FROM mixed.facts_1 WHERE _record = 2; DELETE FROM mixed.facts_1 WHERE _record = 31;'
	  . "DELETE FROM mixed.facts_1 WHERE _record = 1; DELETE FROM mixed.unused WHERE note = 'c'");
load('3', $clean[0]);

like(fails('export mixed junk', 0, qr/FACTS\/1: \d+ values are written as \\x/),
	qr/usual sign form; --exact/, 'other signs are not changed silently');
like(slurp_file('junk/MIXED.03.exp'),
	qr/^"A",3,"\\000\\015\\012,#",\\x20202020,\\x00000000,\\x7fc00001,0,0,\\x123f$/m, 'junk is kept');
fails('export mixed unfit --format raw', 1, qr/record 4 of FACTS\/1: RATE .*--ieee-reals/);
is_deeply([ glob 'unfit/*' ], [], 'a failed export leaves no file');

for my $flags ('--format exp', '--format csv', '--format raw', '--spreadsheet', '--chained')
{
	my $directory = 'exact' . $flags =~ s/\W//gr;

	succeeds("export mixed $directory --exact $flags");
	succeeds('erase copy --yes');
	succeeds("import copy $directory --exact " . ($flags =~ s/--chained//r));
	is(contents('copy'), contents('mixed'), "an identical base with $flags");
	succeeds('verify copy');
}
fails('import copy exactchained --exact', 1, qr/needs an empty base/);

# Both go on alike: the same free record, and the same place in each chain.
my $next = q{INSERT INTO %1$s.facts_1 (code, day, note) VALUES ('A', 1, 'z');
	SELECT _record FROM turboimage.chain(NULL::%1$s.facts_1, 'CODE', 'A');
	SELECT _record FROM turboimage.chain(NULL::%1$s.facts_1, 'DAY', 1)};
is(sql(sprintf $next, 'copy'), sql(sprintf $next, 'mixed'), 'the next entry');

succeeds('erase copy --yes');
my $path = 'exactformatexp/MIXED.03.exp';
my ($data, $places) = map { slurp_file($_) } $path, "$path.exact";
for (
	[ $data =~ s/1995/1996/r, $places, qr/03.exp:11: this entry is not as it was exported/ ],
	[ $data =~ s/.*\n\z//r, $places, qr/fewer entries/ ],
	[ $data . $data =~ s/^#.*\n//mgr, $places, qr/more entries/ ],
	[ $data, $places =~ s/end\n//r, qr/cut off/ ],
	[ $data, $places =~ s/ x/ y/r, qr/damaged/ ])
{
	write_file($path, $_->[0]);
	write_file("$path.exact", $_->[1]);
	fails('import copy exactformatexp --exact', 3, $_->[2]);
}
fails('import copy exp --exact', 1, qr/one file for each set, and DAYS has 0/);
fails('import copy exactchained', 0, qr/without --exact/);

# Spreadsheets.  Each text is given with the field that must stand for it.
succeeds('schema -q -', 'BEGIN DATA BASE CELLS; ITEMS: N, I4; T, X20; FLAGS, B4; ODD, R1;'
	  . ' SETS: N: TEXTS, D; E: N, T; C: 9; N: BITS, D; E: FLAGS, ODD; C: 9; END.');

sub export_texts
{
	my ($directory, @texts) = @_;

	succeeds('erase cells --yes');
	succeeds('import cells - --set texts --format raw', join '', map { pack 'q> A20', 1, $_ } @texts);
	return (turboimage("export cells $directory --set texts --spreadsheet"))[2];
}

my @cells = (
	(map { [ $_, "'$_ " ] } '05402', '12E3', '3/4', '  12', '1,5', '(5)', '5%', '$5', '9:30 PM', 'MAR1',
		'1. Oktober 2020', 'true', 'WAHR', "'t", "'05402"),
	(map { [ $_, "'$_" ] } '=1+1', '-5', '@A1', "'=1"),
	(map { [ $_, $_ ] } '', 'MAY', '12 Main Street', 'BOLT-12', 'a; b'));
is(export_texts('cells', map { $_->[0] } @cells), '', 'text that can be protected needs no warning');
is_deeply([ slurp_file('cells/texts.csv') =~ /^1,"(.*)"\r$/mg ], [ map { $_->[1] } @cells ],
	'whatever a spreadsheet would change has an apostrophe');
my $texts = 'SELECT t FROM cells.texts ORDER BY _record';
my $exported = sql($texts);
succeeds('erase cells --yes');
succeeds('import cells cells --spreadsheet');
is(sql($texts), $exported, 'and comes back without it');

succeeds('erase cells --yes');
fails('import cells - --set texts --format csv --spreadsheet', 0, qr/"'05402" keeps its apostrophe/,
	qq{\xEF\xBB\xBFN,T\r\n1,"'05402"\r\n1,"05402"\r\n1,"'t"\r\n1,"''=1"\r\n});
is(sql($texts), "'05402\n05402\n't\n'=1", 'a file as 0.2.0 wrote it keeps the apostrophes of its data');

like(export_texts('inner', 'a;=1+1;b', "a\n=2+2;b", 'a; "@x', "a\rb", 'a;b'),
	qr/4 texts have a control character.*formula after a semicolon/, 'what cannot be protected is counted');
fails('export cells plain --format csv', 0, qr/3 texts for formulas/);
sql('UPDATE cells.texts SET n = 999999999999999 + _record - 1');
fails('export cells long --spreadsheet', 0, qr/round 3 numbers of more than 15 digits/);

# B items are strings in exp, or hexadecimal as 0.2.0 wrote them.
succeeds('import cells - --set bits --format exp', qq{"\\000\\001\\377 ",\\x0102\n"A"\n\\x0001ff5a\n});
succeeds('import cells - --set bits --format exp --encoding utf8', qq{"\xC3\xA9\\000\\377"\n});
fails('import cells - --set bits --format exp', 3, qr/does not fit/, qq{"ABCD "\n});
is(sql('SELECT flags FROM cells.bits ORDER BY _record'),
	"\\x0001ff20\n\\x41000000\n\\x0001ff5a\n\\xc500ff00", 'B items are read');
fails('export cells bits --set bits', 0, qr/BITS: 4 values are written as \\x/);
like(slurp_file('bits/CELLS.02.exp'), qr/^"\\000\\001\\377 ",\\x0102\n"A\\000\\000\\000",/m, 'and written');

# Extracts.  The expected records are cut from those of unload(), which reads the set in its own way.
my @facts = map { pack 'H*', $_ } split /\n/, sql("SELECT encode(entry, 'hex') FROM turboimage.unload('mixed', '3')");
my $extracts = 0;

sub extract
{
	my $directory = 'extract' . ++$extracts;

	succeeds([ qw(export mixed -q --set facts/1), $directory, @_ ]);
	return slurp_file((glob "$directory/*")[0]);
}

is(extract(qw(--format raw --ieee-reals --where true)), join('', @facts), 'junk and NULs are exact');
is( extract(qw(--format raw --items), 'pair, COST,NOTE', '--where', "code = 'A' -- a remark", '--order-by', 'day DESC'),
	join('', map { substr($_, 28, 4) . substr($_, 16, 4) . substr($_, 6, 10) }
		map { $facts[$_] } sort { unpack('x4 n', $facts[$b]) <=> unpack('x4 n', $facts[$a]) || $a <=> $b }
		grep { $facts[$_] =~ /^A/ } 0 .. $#facts),
	'chosen items of chosen entries, sorted, with ties in serial order');
is(extract(qw(--format csv --items), 'COST,CODE', '--where', 'cost = 19.95'), qq{COST,CODE\n19.95,"B"\n}, 'as CSV');
is(extract('--items', 'COST,CODE', '--where', 'cost = 19.95'),
	qq{# DATABASE = MIXED\n# SET 03 = FACTS/1\n# 1 COST P8\n# 2 CODE X4\n1995,"B"\n}, 'as exp');
sql(q{CREATE FUNCTION public.wanted(text) RETURNS boolean RETURN $1 = 'none'});
is(extract(qw(--format raw --where wanted(code))), '', "the user's search path applies");
{
	local $ENV{PGOPTIONS} = '-c enable_seqscan=off -c session_preload_libraries=auto_explain -c auto_explain.log_min_duration=0';
	extract('--where', 'day = 4');
	like(slurp_file($node->logfile), qr/Index Cond: \(day = 4\)/, "a path's index is used");
}

my $before_extracts = contents('mixed') . sql('SELECT count(*) FROM pg_largeobject_metadata');
fails([ qw(export mixed refused --set 3), @$_[ 0, 1 ] ], 1, $_->[2])
  for [ '--where', 'true; DELETE FROM mixed.unused; SELECT 1', qr/multiple commands/ ],
  [ '--where', 'true) TO STDOUT --', qr/syntax error/ ], [ '--where', 'nothing', qr/"nothing" does not exist/ ],
  [ '--where', "turboimage.erase('mixed') IS NULL", qr/read-only/ ],
  [ '--where', "(turboimage.dbopen('mixed', ';', 3)).condition + (turboimage.dbput('mixed', 'unused', '{\"note\": \"x\"}')).condition = 0", qr/read-only/ ],
  [ '--where', "set_config('transaction_read_only', 'off', true) = ''", qr/read-write mode must be set before/ ],
  [ '--order-by', '2', qr/by name/ ], [ '--items', 'DAY,NOPE', qr/no item "NOPE"/ ], [ '--items', 'DAY,day', qr/DAY twice/ ],
  [ '--items', ',', qr/no item/ ], [ '--where=true', '--where=false', qr/one --where at a time/ ],
  [ '--where=true', '--chained', qr/cannot go with --chained/ ], [ '--where=true', '--set=1', qr/one --set/ ];
turboimage([ qw(export mixed objects --set 3 --where), 'lo_create(0) = 0' ]);
is(contents('mixed') . sql('SELECT count(*) FROM pg_largeobject_metadata'), $before_extracts, 'an extract writes nothing');
is_deeply([ glob 'refused/*' ], [], 'and a refused one leaves no file');

create_orders($node);
sql(q{INSERT INTO orders.customer (account) VALUES (1), (2); INSERT INTO orders.product VALUES ('BOLT');
	INSERT INTO orders.sales (account, stock_no, quantity, price, purch_date, deliv_date)
	SELECT a, 'BOLT', q, p, d, d FROM (VALUES (2, 2, 5, '980301'), (1, 2, 6, '980302'), (1, 1, 7, '980302'),
		(1, 3, 8, '980401'), (1, 9, 9, '980228')) AS v (a, q, p, d)});
output_of([ 'sh', '-c', slurp_file(source_path('docs/command.md')) =~ /^```sh\n(.*?)^```/ms ], "the manual's extract");
is(slurp_file('big/sales.raw'), pack('(N A8 N)*', 1, 'BOLT', 8, 1, 'BOLT', 6, 2, 'BOLT', 5), 'gives its records');

# Names that collide in SQL, and the longest entry with the most columns
my @wide = map { "W$_" } 1 .. 18;
succeeds('schema - --name ' . $_, <<"END") for 'wide', 'wide.copy';
\$CONTROL BLOCKMAX=2560
BEGIN DATA BASE WIDE; PASSWORDS: ITEMS: A+, X2; A, X2;
@{[ map { "$_, 254X1;\n" } @wide ]}
SETS: NAME: S+, DETAIL; ENTRY: A+, A,
@{[ join ",\n", @wide ]}; CAPACITY: 1;
NAME: S, DETAIL; ENTRY: A, A+; CAPACITY: 1; END.
END
my $longest = pack 'C*', map { $_ % 251 } 1 .. 4 + 18 * 254;
succeeds('import wide - --set 1 --format raw', $longest);
succeeds('export wide wide --format csv');
succeeds('import wide.copy wide');
is(sql("SELECT entry FROM turboimage.unload('wide.copy', '1')"), '\x' . unpack('H*', $longest),
	'each column finds its item, and each file its set');

$node->backup('copy');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'copy', standby => 1, has_streaming => 1);
$standby->start;
succeeds([ qw(export mixed standby --exact -p), $standby->port ]);
succeeds('export mixed primary');
is(slurp_file('standby/MIXED.03.exp'), slurp_file('primary/MIXED.03.exp'), 'a standby exports the same');
$standby->stop;

# Another role needs privileges, and a row policy never thins an export silently.
sql('CREATE ROLE backup LOGIN; GRANT USAGE ON SCHEMA mixed TO backup');
fails('export mixed denied -U backup', 1, qr/permission denied/);
sql('GRANT pg_read_all_data TO backup');
succeeds('export mixed allowed -U backup');
sql('ALTER TABLE mixed.unused ENABLE ROW LEVEL SECURITY');
fails('export mixed thinned -U backup', 1, qr/row-level security/);
is_deeply([ glob 'thinned/*' ], [], 'sets that were done are removed too');

# The export waits at its second set, on an index that another session has locked.
for my $end (qw(TERM KILL finish))
{
	my $before = sql('SELECT count(*) FROM mixed.unused');
	my $locker = $node->background_psql('postgres');
	$locker->query_safe('BEGIN; REINDEX INDEX mixed._facts_1_path1');

	my $run = IPC::Run::start([ command_path(), qw(export mixed -q --chained), $end ], '2>', \my $errors);
	$node->poll_query_until('postgres',
		"SELECT count(*) = 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE 'COPY%'")
	  or die 'the export did not wait';
	sql("INSERT INTO mixed.unused VALUES ('late')");
	$run->signal($end) if $end ne 'finish';
	$run->finish if $end ne 'finish';
	$locker->quit;
	$run->finish if $end eq 'finish';

	is_deeply([ glob "$end/*" ], [], 'an interrupt leaves no file') if $end eq 'TERM';
	fails("import copy $end", 1, qr/did not finish/) if $end eq 'KILL';
	is(slurp_file("$end/MIXED.04.exp") =~ s/^#.*\n//mgr =~ tr/\n//, $before, 'one snapshot') if $end eq 'finish';
}

done_testing();
