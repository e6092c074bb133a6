# The largest schemas, and databases that differ from the usual one.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my $node = start_node('main', conf => "max_connections = 100\nlog_statement = none");

sub dbschema { return "SELECT base FROM turboimage.dbschema(\$text\$$_[0]\$text\$)"; }

# 48 masters with 64 paths, and 192 details with 16.  The first detail has 255 fields, and the others
# more columns in all than the lock table could hold.
sub largest_schema
{
	my ($indexes) = @_;
	my @index_items = map { "X$_" } 1 .. $indexes;
	my $text = "BEGIN DATA BASE LARGE;\nITEMS:\n" . join '', map { "I$_, I2;\n" } 1 .. 1200;

	$text .= "IITEMS:\n" . join '', map { "X$_ = I1, I2;\n" } 1 .. $indexes if $indexes;
	$text .= "SETS:\n";
	$text .= "NAME: M$_, AUTOMATIC/INDEXED; ENTRY: I1 (64); CAPACITY: 9;\n" for 1 .. 48;
	for my $detail (1 .. 192)
	{
		my @paths = map { "I$_ (M" . ($detail % 3 * 16 + $_) . ')' } 1 .. 16;
		my @fields = map { "I$_" } 17 .. ($detail == 1 ? 255 : 40);

		$text .= "NAME: D$detail, DETAIL; ENTRY: " . join(",\n", @paths, @fields) . ";\n";
		$text .= 'INDEX: ' . join(",\n", @index_items) . ";\n" if $indexes;
		$text .= "CAPACITY: 9;\n";
	}
	return "${text}END.\n";
}

is($node->safe_psql('postgres', dbschema(largest_schema(0))), 'LARGE', 'the largest schema is created');
is( $node->safe_psql(
		'postgres',
		'INSERT INTO large.d192 VALUES (' . join(',', 1 .. 16) . ');'
		  . q{SELECT count(*), sum(entries) FROM turboimage.sets;
			  SELECT * FROM turboimage.verify('large')}),
	'240|17',
	'used and verified');
is( $node->safe_psql('postgres', "SELECT FROM turboimage.purge('large'); SELECT count(*) FROM turboimage.bases"),
	'0', 'and purged');
like(
	($node->psql('postgres', dbschema(largest_schema(64))))[2],
	qr/too many tables and indexes.*\nHINT:  Raise max_locks_per_transaction to at least \d+/,
	'one that the lock table cannot hold is refused');

my $german = 'BEGIN DATA BASE NAMEN, LANGUAGE: GERMAN; ITEMS: K, X4; NAME, X8;
	SETS: NAME: M, A/INDEXED; ENTRY: K (1); CAPACITY: 9;
	NAME: D, D; ENTRY: K (M (NAME)), NAME; CAPACITY: 9; END.';
my $fill = q{INSERT INTO namen.d VALUES ('a', 'Zug'), ('a', 'Ärger'), ('a', 'Bahn');
	SELECT string_agg(name, ' ') FROM turboimage.chain(NULL::namen.d, 'k', 'a');
	SELECT * FROM turboimage.verify('namen')};

is($node->safe_psql('postgres', dbschema($german) . ";$fill"),
	"NAMEN\nÄrger Bahn Zug", 'a language orders sorted chains');

for my $encoding (qw(SQL_ASCII LATIN1))
{
	$node->safe_psql('postgres', qq{CREATE DATABASE "$encoding" TEMPLATE template0 ENCODING '$encoding'});
	$node->safe_psql($encoding, 'CREATE EXTENSION turboimage');
}
like(($node->psql('LATIN1', dbschema($german)))[2], qr/in a database with encoding LATIN1/, 'LATIN1 is refused');
like(($node->psql('SQL_ASCII', dbschema($german)))[2],
	qr/language GERMAN needs collation/, 'SQL_ASCII has no languages');
is($node->safe_psql('SQL_ASCII', dbschema($german =~ s/, LANGUAGE: GERMAN//r) . ";$fill"),
	"NAMEN\nBahn Zug Ärger", 'but takes a base without one');

done_testing();
