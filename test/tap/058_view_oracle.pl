# GnuCOBOL is the oracle for "turboimage view".  A program moves known values into random records
# and puts them into sets whose items are cut at random; each view must show those values.
# VIEW_SEED and VIEW_RECORDS give other and longer runs.
use strict;
use warnings;

use List::Util qw(min shuffle sum0);
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my ($seed, $records) = ($ENV{VIEW_SEED} // 1, $ENV{VIEW_RECORDS} // 24);
my $node = start_node();
enter_scratch();
$ENV{LD_LIBRARY_PATH} = library_dir();
srand $seed;

sub pick { return $_[ rand @_ ]; }
sub chance { return rand() < shift; }
sub between { return $_[0] + int rand($_[1] - $_[0] + 1); }

my $names = 0;

# A field has a name, clauses, and either members or a way to make a value.  "most" is only a bound
# on its size: the test itself lays nothing out.
sub number_field
{
	my ($inherited, $may_sync) = @_;
	my $usage = $inherited // pick('', 'DISPLAY', qw(COMP BINARY COMP-3 COMP-3 PACKED-DECIMAL COMP-5));
	my ($signed, $digits) = (chance(0.7), between(1, pick(4, 9, 18)));
	my $places = chance(0.5) ? between(0, $digits) : 0;
	my $picture = ($signed ? 'S' : '') . '9' x ($digits - $places) . ($places ? "V9($places)" : '');
	my $sync = $may_sync && $usage && chance(0.4);

	return {
		clauses => [ "PIC $picture", $inherited || !$usage ? () : pick('', 'USAGE ', 'USAGE IS ') . $usage,
			$sync ? 'SYNC' : () ],
		most => $digits + 2 + ($sync ? 7 : 0),
		value => sub {
			# 0, 32 and 8224 end in the NULs and blanks that a column leaves out.
			my $stored = chance(0.4) ? pick(0, 32, 256, 8192, 8224) : join '', map { int rand 10 } 1 .. $digits;
			my $text = substr '0' x $digits . $stored, -$digits;
			my $sign = $signed && $text =~ /[1-9]/ && chance(0.4) ? '-' : '';

			$text = (substr($text, 0, $digits - $places) =~ s/^0+//r || 0) . ($places ? '.' . substr $text, -$places : '');
			return ($sign . $text =~ s/^0\././r, $sign . $text);
		}
	};
}

sub text_field
{
	my $size = between(1, 12);

	return { clauses => ['PIC $$,$$9.99CR'], most => 11, value => sub { ('-1234.5', '$1,234.50CR') } }
	  if chance(0.1);
	return { clauses => [ pick(qw(COMP-1 COMP-2)) ], most => 8, value => sub { (pick('-2.5', '0.25', '0')) x 2 } }
	  if chance(0.1);
	return {
		clauses => [ pick("PIC X($size)", 'PICTURE IS ' . 'X' x $size), chance(0.2) ? 'VALUE "."' : () ],
		most => $size,
		condition => chance(0.2),
		value => sub {
			my $text = join '', map { pick('A' .. 'E', ' ', '7') } 1 .. between(1, $size);
			return chance(0.2) ? ('LOW-VALUES', '') : (qq{"$text"}, $text =~ s/ +$//r);
		}
	};
}

sub random_fields
{
	my ($depth, $usage, $may_sync) = @_;
	my @fields;

	for (1 .. between(1, $depth == 1 ? 9 : 3))
	{
		my $occurs = chance(0.2) ? between(1, 3) : 0;
		my $field;

		if ($depth < 4 && chance(0.25))
		{
			my $own = !$usage && chance(0.2) ? pick(qw(COMP COMP-3)) : undef;
			my @members = random_fields($depth + 1, $usage // $own, $may_sync && !$occurs);

			$field = { members => \@members, clauses => [ $own // () ], most => sum0 map { $_->{most} } @members };
		}
		else
		{
			$field = $usage || chance(0.6) ? number_field($usage, $may_sync) : text_field();
		}
		$field->{name} = chance(0.1) ? pick('FILLER', '') : 'F-' . ++$names;
		push @{ $field->{clauses} }, "OCCURS $occurs" . pick('', ' TIMES') if $occurs;
		$field->{occurs} = $occurs;
		$field->{most} *= $occurs || 1;

		# The field becomes the alternative that is filled, beside one of text.
		if (!$usage && chance(0.15))
		{
			my $name = 'F-' . ++$names;

			push @fields, { name => $name, clauses => ["PIC X($field->{most})"], most => 0, occurs => 0 };
			$field = { name => 'F-' . ++$names, redefines => $name, members => [$field], clauses => [],
				most => $field->{most}, occurs => 0 };
		}
		push @fields, $field;
	}
	return @fields;
}

# Each entry as a list of words
sub entries
{
	my ($field, $level) = @_;

	return (
		[   sprintf('%02d', $level), $field->{name} || (), $field->{redefines} ? "REDEFINES $field->{redefines}" : (),
			shuffle @{ $field->{clauses} }
		],
		$field->{condition} ? [ 88, 'C-' . ++$names, 'VALUES "A" THRU "C", "."' ] : (),
		map { entries($_, $level + 3) } @{ $field->{members} // [] });
}

# The compiler reads the same file as the command, in the format that it is told.
sub copybook
{
	my ($fixed, @entries) = @_;
	my @lines = map { ((map { split / (?=PIC|OCC|USA|VAL)/ } join(' ', @$_) . '.'), chance(0.1) ? '*' : ()) } @entries;
	my ($number, $lower) = (0, chance(0.3));

	@lines = map { s/^([^"]*)/\L$1/r } @lines if $lower;
	return join '', map { $_ eq '*' ? "*> 05 NOT-HERE PIC X.\n" : ' ' x pick(0, 3, 6, 70) . "$_\n" } @lines if !$fixed;
	@lines = map { /^(.*?\bCOM)(P.*)/i && chance(0.3) ? (" $1", "-    $2") : $_ eq '*' ? '* 05 NOT-HERE PIC X.' : " $_" } @lines;
	return join '', map { sprintf "%06d%-66sRECORD01\n", $number += 100, $_ } @lines;
}

# A MOVE, a column and its value for each occurrence of each named field
sub moves
{
	my ($field, @subscripts) = @_;

	return map {
		my @own = (@subscripts, $_ || ());

		if ($field->{members}) { map { moves($_, @own) } @{ $field->{members} }; }
		elsif ($field->{value} && $field->{name} =~ /^F-/)
		{
			my ($literal, $shown) = $field->{value}->();
			[ "MOVE $literal TO $field->{name}" . (@own ? "(@own)" : ''), join('_', lc $field->{name} =~ tr/-/_/r, @own), $shown ];
		}
		else { (); }
	} $field->{occurs} ? 1 .. $field->{occurs} : 0;
}

my (@sets, $storage, $statements);
for my $n (1 .. $records)
{
	my $record = { name => "R-$n", clauses => [], occurs => 0,
		members => [ { name => "ID-$n", clauses => ['PIC XX'], occurs => 0 }, random_fields(1, undef, 1) ] };
	my $fixed = chance(0.5);

	redo if sum0(map { $_->{most} // 0 } @{ $record->{members} }) > 1500 || !moves($record);
	push @sets, { record => $record, fixed => $fixed, text => copybook($fixed, entries($record, 1)) };
	$storage .= '       >>SOURCE FORMAT ' . ($fixed ? 'FIXED' : 'FREE') . "\n$sets[-1]{text}       >>SOURCE FORMAT FREE\n";
	for my $id (1 .. 3)
	{
		my @moves = moves($record);

		$sets[-1]{columns} = join ', ', map { $_->[1] } @moves;
		push @{ $sets[-1]{rows} }, join '|', map { $_->[2] } @moves;
		$statements .= join "\n", 'MOVE ' . pick(qw(SPACES LOW-VALUES HIGH-VALUES)) . " TO R-$n", (map { $_->[0] } @moves),
		  qq{MOVE "$id" TO ID-$n}, qq{MOVE R-$n TO BUFFER}, qq{MOVE "S$n;" TO DSET}, "PERFORM PUT-ENTRY\n";
	}
}

write_file('put.cob', <<"END");
IDENTIFICATION DIVISION. PROGRAM-ID. PUTTER.
DATA DIVISION. WORKING-STORAGE SECTION.
01 DB PIC X(20) VALUE "  ORACLE;". 01 DSET PIC X(16). 01 BUFFER PIC X(2000).
01 M1 PIC S9(4) COMP VALUE 1. 01 M3 PIC S9(4) COMP VALUE 3.
01 ST. 05 CONDITION-WORD PIC S9(4) COMP. 05 PIC X(18).
$storage
PROCEDURE DIVISION.
CALL "DBOPEN" USING DB ";" M3 ST
IF CONDITION-WORD NOT = 0
@{[ map { "DISPLAY FUNCTION LENGTH(R-$_)\n" } 1 .. $records ]} STOP RUN RETURNING 0 END-IF
$statements STOP RUN RETURNING 0.
PUT-ENTRY.
CALL "DBPUT" USING DB DSET M1 ST "\@;" BUFFER
IF CONDITION-WORD NOT = 0 DISPLAY DSET CONDITION-WORD.
END
output_of(
	[   qw(cobc -x -free -O0 -w -fstatic-call -fbinary-size=2-4-8 -fsign=EBCDIC -fnotrunc put.cob),
		'-L' . library_dir(), '-lturboimage' ], 'the program compiles');

# While there is no base, the program tells its records' lengths.
my @lengths = split ' ', output_of(['./put'], 'lengths');
my ($items, $definitions, $options) = ('', '', '');
for my $n (1 .. $records)
{
	my ($left, @fields) = $lengths[ $n - 1 ] + $lengths[ $n - 1 ] % 2;

	# An entry is a whole number of halfwords.
	$sets[ $n - 1 ]{text} .= ($sets[ $n - 1 ]{fixed} ? ' ' x 11 : '') . "04 FILLER PIC X.\n" if $lengths[ $n - 1 ] % 2;
	my $has_native = $sets[ $n - 1 ]{text} =~ /P-[125]\b/i;
	while ($left > 0)
	{
		my $size = min($left, 2 * between(1, pick(3, 15, 60)));
		my $half = $size / 2;
		my $type = pick(("X$size") x 5, "U$size", "B$size", "${half}X2", "Z$size", 'P' . 2 * $size,
			$has_native ? () : ("I$half", "${half}K1"));

		push @fields, 'I' . ++$names;
		$items .= "$fields[-1], $type;\n";
		$options .= "<< turboimage: item $fields[-1] bytes=on >>\n" if chance(0.05);
		$left -= $size;
	}
	$definitions .= "NAME: S$n, DETAIL; ENTRY: @{[ join qq{,\n}, @fields ]}; CAPACITY: 9;\n";
}
succeeds([ qw(schema -q - --option), 'charset=' . pick(qw(roman8 latin1 windows1252)) ],
	"\$CONTROL BLOCKMAX=2560\nBEGIN DATA BASE ORACLE; ITEMS: $items SETS: $definitions END.\n$options");
is(output_of(['./put'], 'the program runs'), '', 'and puts every entry');

my $script = join '', map {
	succeeds([ qw(view oracle), "S$_", write_file("$_.cpy", $sets[ $_ - 1 ]{text}) ])
	  . "SELECT $sets[$_ - 1]{columns} FROM oracle.s${_}_view ORDER BY id_$_;\n"
} 1 .. $records;
my @rows = split /\n/, $node->safe_psql('postgres', "SELECT 'first';\n${script}SELECT 'last'"), -1;
shift @rows;
for my $n (1 .. $records)
{
	is_deeply([ splice @rows, 0, 3 ], $sets[ $n - 1 ]{rows}, "seed $seed, record $n") or diag $sets[ $n - 1 ]{text};
}

done_testing();
