# Random reports on random entries must have the sorts, breaks and totals that SQL of our own gives.
# That SQL works on a plain table of stored integers and bytes.  QUERY_SEED gives other runs.
use strict;
use warnings;

use List::Util qw(shuffle);
use Test::More;
use TurboImage::Command;
use TurboImage::Query;
use TurboImage::Test;

my $seed = $ENV{QUERY_SEED} // 1;
my $reports = $ENV{QUERY_REPORTS} // 60;
srand $seed;

sub pick { return $_[ rand @_ ]; }

my $node = start_node();
create_base($node, <<'SCHEMA');
BEGIN DATA BASE RANDOM;
ITEMS: ID, I2; K, I1; T, X2; P, P28; Z, Z4; A, 2J2;
SETS:
  NAME: KEYS, AUTOMATIC; ENTRY: K (1); CAPACITY: 9;
  NAME: D, DETAIL; ENTRY: ID, K (KEYS), T, P, Z, A; CAPACITY: 999;
END.
<< turboimage: item P decimals=2 >>
SCHEMA

# Texts with their bytes in Roman-8.  Neither padding nor UTF-8 would give their order.
my @texts = ([ '', '2020' ], [ 'A', '4120' ], [ "A\t", '4109' ], [ 'a', '6120' ], [ 'Ä', 'd820' ], [ 'é', 'c520' ]);
my @rows = map {
	sprintf "(%d, %d, '%s', '\\x%s', %s, %d, %d, %d)", $_, rand(5) - 2, @{ pick(@texts) },
	  pick(0, -1, 5, 100, '-' . '9' x 27, '12345678901234567890123'), rand(7) - 3, rand(3), rand(2e9) - 1e9
} 1 .. 300;

# Deleting and adding puts chains out of the order of record numbers.
$node->safe_psql('postgres', <<SQL);
CREATE TABLE plain (id int, k int, text text, t bytea, p numeric, z int, a1 int, a2 int);
INSERT INTO plain VALUES @{[ join ',', @rows ]};
INSERT INTO random.d (id, k, t, p, z, a)
SELECT id, k, text, p * 0.01, z, ARRAY[a1, a2] FROM plain WHERE id <= 250 ORDER BY id;
DELETE FROM random.d WHERE id % 4 = 0;
DELETE FROM plain WHERE id % 4 = 0 AND id <= 250;
INSERT INTO random.d (id, k, t, p, z, a)
SELECT id, k, text, p * 0.01, z, ARRAY[a1, a2] FROM plain WHERE id > 250 ORDER BY id;
CREATE TABLE model AS SELECT plain.*, _record FROM plain JOIN random.d USING (id);
SQL

my %columns = (K => 'k', T => 't', P => 'p', Z => 'z', 'A(1)' => 'a1', 'A(2)' => 'a2');
my @numbers = grep { $_ ne 'T' } sort keys %columns;
my ($script, $sql) = ('', '');

for my $number (1 .. $reports)
{
	my ($find, $where, $order) = @{
		pick(
			[ 'ALL D', 'true', '_record' ],
			[ 'D.K=1,-1', 'k IN (1, -1)', 'k DESC, id' ],
			[ 'D.K=0 AND Z>0 OR K=-1', 'k = 0 AND z > 0 OR k = -1', 'k DESC, id' ],
			[ 'T>="A" AND P<100', q{t >= '\x4120' AND p < 100}, '_record' ],
			[ 'T<"Ä" AND Z<>0,1', q{t < '\xd820' AND z NOT IN (0, 1)}, '_record' ],
			[ 'ID=7', 'id = 7', '_record' ])
	};
	my @keys = (shuffle sort keys %columns)[ 0 .. rand(5) ];
	my $levels = int rand(@keys + 1);
	my %down = map { $_ => rand() < 0.4 } @keys;
	my ($summed, $factor) = (pick(@numbers), pick('K', 'Z'));
	my ($sum, $times) = @columns{ $summed, $factor };

	# @keys has the major key first.  Sorts without a level keep their order among the statements.
	my @statements = ('D,"D",1', 'D,ID,9', "R0,L,$summed", "R0,M,$factor");
	my @shuffled;
	for my $level (1 .. $levels + 1)
	{
		my $t = $level > $levels ? 'TF' : "T$level";
		my $key = $keys[ $levels - $level ];

		push @shuffled, "S$level,$key" . ($down{$key} ? ',DES' : ''), qq{G$level,"G$level",2}, "G$level,ID,9"
		  if $level <= $levels;
		push @statements, "R$level,A,R0";
		push @shuffled, qq{$t,"T$level",2}, "$t,ID,9", "$t,T,15,COUNT", "$t,$summed,50,ADD", "$t,$summed,85,AVERAGE",
		  "$t,R$level,120", "$t,R$level";
	}
	push @statements, map { "S,$_" . ($down{$_} ? ',DES' : ',ASC') } reverse @keys[ $levels .. $#keys ];
	splice @statements, rand(@statements + 1), 0, $_ for @shuffled;
	$script .= qq{FIND $find\nREPORT NOPAGE;H1,"REPORT $number",12\n} . join("\n", @statements) . "\nEND\n";

	my @lines = ("SELECT 0, 0, 'REPORT $number'", "SELECT n, 0, 'D ' || id FROM s");
	for my $level (1 .. $levels + 1)
	{
		my $group = join(', ', @columns{ @keys[ 0 .. $levels - $level ] }) || '()';

		push @lines, "SELECT min(n), -$level, 'G$level ' || (array_agg(id ORDER BY n))[1] FROM s GROUP BY $group"
		  if $level <= $levels;
		push @lines, "SELECT max(n), $level, concat_ws(' ', 'T$level', (array_agg(id ORDER BY n DESC))[1], count(*), "
		  . "sum($sum), div(sum($sum), count(*)), sum(${sum}::numeric * $times)) FROM s GROUP BY $group";
	}
	my $sort = join '', map { $columns{$_} . ($down{$_} ? ' DESC, ' : ', ') } @keys;
	$sql .= "WITH s AS (SELECT *, row_number() OVER (ORDER BY $sort $order) AS n FROM model WHERE $where) "
	  . 'SELECT line FROM (' . join(' UNION ALL ', @lines) . ") AS l (n, step, line) ORDER BY n, step;\n";
}

my @printed = split /^(?=REPORT)/m, listing($script, ';', 5, 'RANDOM') =~ s/^ +//mgr =~ s/ +/ /gr;
my @expected = split /^(?=REPORT)/m, $node->safe_psql('postgres', $sql) . "\n";
my @scripts = split /^(?=FIND)/m, $script;

is(scalar @expected, $reports, 'SQL has every report');
is($printed[$_], $expected[$_], "report $_ of seed $seed") or diag $scripts[$_] for 0 .. $#expected;

done_testing();
