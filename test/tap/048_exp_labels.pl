# Single-file exports, and exports whose item lines carry them into a base that has changed.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = start_node();
enter_scratch();

sub sql { return $node->safe_psql('postgres', shift); }

create_base($node, <<'END');
BEGIN DATA BASE OLD; ITEMS: PART#, X4; DAY, I1; QTY, I2; MONTH, 2I1;
SETS:
NAME: DAYS, AUTOMATIC; ENTRY: DAY(1); CAPACITY: 11;
NAME: PARTS, MANUAL; ENTRY: PART#(1), MONTH; CAPACITY: 11;
NAME: LINES, DETAIL; ENTRY: PART#(PARTS), DAY(DAYS), QTY; CAPACITY: 11;
END.
END

# Sets and fields have moved, and one of each is new.
create_base($node, <<'END');
BEGIN DATA BASE NEW; ITEMS: PART#, X6; DAY, I1; QTY, I2; MONTH, 2I1; COST, I2;
SETS:
NAME: PARTS, MANUAL; ENTRY: MONTH, PART#(1); CAPACITY: 11;
NAME: EXTRA, DETAIL; ENTRY: PART#, DAY, QTY; CAPACITY: 11;
NAME: DAYS, AUTOMATIC; ENTRY: DAY(1); CAPACITY: 11;
NAME: LINES, DETAIL; ENTRY: COST, QTY, DAY(DAYS), PART#(PARTS); CAPACITY: 11;
END.
END

# What a base holds, after which it is empty again.
sub taken_from
{
	my ($base) = @_;

	return sql("SELECT part_no, month FROM $base.parts ORDER BY 1;"
		  . "SELECT part_no, day, qty FROM $base.lines ORDER BY _record;"
		  . "SELECT day FROM $base.days ORDER BY 1; SELECT turboimage.erase('$base')") =~ s/\s+/ /gr =~ s/ $//r;
}

my $all = <<'END';
# DATABASE = OLD
# SET 01 = DAYS
99
# SET 02 = PARTS
"A",1,2
"B"

# SET 03 = LINES
"B",5,50
"A",6,60
END
my $parts = 'A|{1,2} B|{0,0}';
my $whole = "$parts B|5|50 A|6|60 5 6";

for my $name (qw(all.exp lines.csv dump))
{
	fails('import old ' . write_file($name, $all), 0, qr/\A$name:2: note: DAYS is not read[^\n]*\n\z/);
	is(taken_from('old'), $whole, "a single file named $name");
}
like(succeeds('import old -', $all), qr/\APARTS +2\nLINES +2\n4 entries imported/, 'a summary');
is(taken_from('old'), $whole, 'from a pipe');
succeeds('import old - --set parts', $all);
is(taken_from('old'), $parts, 'one set of it');
succeeds('import old - ' . write_file('parts.csv', "PART#,MONTH(1),MONTH(2)\nC,0,0\n"), $all =~ s/"A",6/"C",6/r);
like(taken_from('old'), qr/C\|6\|60/, 'after the files of masters');

fails('import old -', 0, qr/entries of SALES go into OLD.*\n.*:8: note: .*no set SOLD, so .* set 3, LINES/s,
	$all =~ s/OLD/SALES/r =~ s/LINES/SOLD/r);
is(taken_from('old'), $whole, 'other names are only noted');

for (
	[ 3, $all =~ s/03 = LINES/02 = LINES/r, qr/<stdin>:8: set 2 of the base is PARTS, and LINES is set 3/ ],
	[ 3, $all =~ s/03 = LINES/09 = SOLD/r, qr/:8: the base has no set SOLD; / ],
	[ 3, substr($all, 0, -2), qr/:10: the file seems to be cut off/ ],
	[ 3, $all =~ s/NES.*//sr, qr/:8: the file seems to be cut off/ ],
	[ 3, "$all# SET 2 = PARTS\n", qr/:11: set PARTS is given twice/ ],
	[ 3, "$all# DATABASE = OLD\n1\n", qr/:12: no SET line says/ ],
	[ 3, $all =~ s/"B"\n/# END\n$&/r, qr/:6: a # line between entries/ ],
	[ 3, '', qr/<stdin>: the file is empty/ ],
	[ 1, $all =~ s/# SET 01.*\n//r, qr/no SET line begins standard input; say --set and --format/ ])
{
	fails('import old -', @$_[ 0, 2, 1 ]);
}
fails('import old - --set lines', 1, qr/no SET line names LINES/, $all =~ s/# SET 03.*//sr);
write_file("twice/$_", $all) for qw(a.exp b.exp);
fails('import old twice', 1, qr/both .* are files of PARTS/);
is(taken_from('old'), '', 'and nothing is loaded');

# By name, into the changed base
succeeds('import old all.exp');
succeeds('export old out');
fails('import new out', 0, qr/entries of OLD go into NEW\n.*OLD.03.exp:2: note: .*lacks COST, which is left zero\n\z/);
is(sql('SELECT count(*) FROM new.extra'), 0, 'nothing goes by number');
is(taken_from('new'), $whole, 'sets and fields go by name');
succeeds('import new -', join '', map { slurp_file($_) } glob 'out/*');
is(taken_from('new'), $whole, 'the files joined are a single file');
succeeds('import new out --set parts');
is(taken_from('new'), $parts, "one set's file of a directory");
succeeds('import new out/OLD.03.exp --set extra');
is(sql('SELECT part_no, day, qty FROM new.extra ORDER BY _record'), "B|5|50\nA|6|60", '--set outranks its label');

# LINES has number 3 here, and a set that the base has dropped had it before.
sql("SELECT turboimage.erase('old')");
my $gone = "# SET 03 = GONE\n# 1 PART# X4\n# 2 DAY I\n\"A\",9\n";
my $lines = slurp_file('out/OLD.03.exp');
my $dropped = slurp_file('out/OLD.02.exp') . $gone . $lines =~ s/SET 03/SET 04/r;
fails('import old -', 3, qr/:7: the base has no set GONE; .* --ignore-unknown/, $dropped);
fails('import old - --ignore-unknown', 0, qr/\A<stdin>:7: note: GONE is not read[^\n]*\n\z/, $dropped);
is(taken_from('old'), $whole, "a dropped set's entries go into no other");
succeeds('import old - --set parts', $dropped);
fails('import old -', 0, qr/no set SOLD, so .* set 3, LINES/, $lines =~ s/LINES/SOLD/r);
is(taken_from('old'), $whole, 'a renamed set is known by its number and its items');

# Rejects keep the item lines that they need.
fails('import new out/OLD.03.exp --rejects rejects', 4, qr/OLD.03.exp:6: PART#: master PARTS has no entry/);
succeeds('import new rejects out/OLD.02.exp');
is(taken_from('new'), $whole, 'rejects go by name too');

# Eloquence's L is a real of 8 bytes, and no integer.
create_base($node, <<'END');
BEGIN DATA BASE TYPES; ITEMS: A, J1; B, I2; C, R4; D, L;
SETS: NAME: S, DETAIL; ENTRY: A, B, C, D; END.
END
succeeds('import types -', "# SET 1 = S\n1,2,3,4\n");
succeeds('export types types');
like(slurp_file('types/TYPES.01.exp'), qr/^# 1 A I\n# 2 B I2\n# 3 C L\n# 4 D L\n/m, 'the types of item lines');

done_testing();
