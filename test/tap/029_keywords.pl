# Keyword indexes through a base's life: added, changed, dumped, replicated, damaged and dropped.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my $node = init_node('keywords', allows_streaming => 1);
$node->start;
use_node($node, 'postgres');

sub sql { return $node->safe_psql('postgres', shift); }

sub declare
{
	my $comments = join '', map { "<< turboimage: $_ >>\n" } @_;

	sql("SELECT FROM turboimage.restructure('words', turboimage.schema_text('words') || \$\$$comments\$\$, true)");
	return;
}

# The condition and the count
sub search { return "SELECT condition, count FROM turboimage.dbfind('words', 'd', '$_[0]', '$_[1]', 12)"; }

my @fields = map { "F$_" } 1 .. 33;
sql('CREATE EXTENSION turboimage');
create_base($node,
	    'BEGIN DATA BASE WORDS; ITEMS: '
	  . join('', map { "$_, X12;\n" } @fields)
	  . 'SETS: NAME: D, DETAIL; ENTRY: '
	  . join(",\n", @fields)
	  . '; CAPACITY: 999; END.');
sql("INSERT INTO words.d (f1, f2) SELECT 'the w' || n % 4, 'v' || n % 5 FROM generate_series(1, 200) n");
is(sql(search('f1', 'w1')), '-259|', 'a field has no keywords at first');

# This snapshot sees row versions that the index will not be built from.
my $snapshot = 'SELECT pg_export_snapshot()';
my $holder = $node->background_psql('postgres');
my $exported = $holder->query_safe("BEGIN ISOLATION LEVEL REPEATABLE READ; $snapshot");
sql("UPDATE words.d SET f1 = 'new' WHERE _record = 197");

declare('field D.F1 keywords=on');
is(sql(search('f1', 'the w1')), '0|49', 'restructuring indexes the entries that there are');
is(sql("BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION SNAPSHOT '$exported';" . search('f1', 'w1')),
	'0|50', 'an older snapshot finds what it sees');
$holder->quit;

declare('base excluded_words=THE', map { "field D.$_ keywords=on group=1" } qw(F1 F2));
is(sql(search('f2', 'w2 v2')), '0|10', 'a group replaces the index');
is(sql(search('f2', 'th@')), '17|', 'without the excluded word');
declare('base excluded_words=', 'base excluded_words=NEW');
is(sql(search('f2', 'the')), '0|199', 'an empty list ends the words before it');
is(sql(search('f2', 'new')), '17|', 'but not those after it');

# The largest group, and the longest list of words that do not compress well.
srand 1;
my @excluded = map { join '', map { ('A' .. 'Z', 0 .. 9)[ rand 36 ] } 1 .. 29 } 1 .. 99;
declare('base excluded_words=' . join(",\n", @excluded),
	map { "field D.$_ keywords=on group=1" } @fields[ 0 .. 31 ]);
is(sql(search('f32', 'w2 v2')), '0|10', 'the limits fit in an index definition');
like(eval { declare('field D.F33 keywords=on group=1') } // $@, qr/one too many for its group/, 'one more field');
like(eval { declare('base excluded_words=' . 'X' x 40) } // $@, qr/exceed 3000 characters/, 'one more word');

my $dump = PostgreSQL::Test::Utils::tempdir . '/dump';
sql('CREATE DATABASE restored');
command_ok([ 'pg_dump', '--no-sync', '-f', $dump ], 'dump');
command_ok([ 'psql', '-Xq', '-v', 'ON_ERROR_STOP=1', '-f', $dump, 'restored' ], 'restore');
is($node->safe_psql('restored', search('f2', 'w2 v2') . "; SELECT turboimage.verify('words')"),
	'0|10', 'a restored base is sound, and can be searched');
sql('DROP DATABASE restored');

$node->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'backup', has_streaming => 1);
$standby->start;
sql("INSERT INTO words.d (f9) VALUES ('w2 v2')");
$node->wait_for_catchup($standby);
is($standby->safe_psql('postgres', search('f2', 'w2 v2')), '0|11', 'so can a standby');
$standby->stop('immediate');

my $index = 'words._d_keywords1';
my $definition = sql("SELECT pg_get_indexdef('$index'::regclass)");
like(($node->psql('postgres', "DROP INDEX $index"))[2], qr/ERROR/, 'the guard keeps the index');
sql("SET turboimage.guard = off; DROP INDEX $index;"
	  . 'CREATE INDEX _d_keywords1 ON words.d USING gin ((ARRAY[f1]))');
like(($node->psql('postgres', search('f1', 'w1')))[2], qr/not as it was made/, 'another index is not used');
like(sql("SELECT turboimage.verify('words')"), qr/_d_keywords1/, 'verify reports it');
sql("SELECT turboimage.verify('words', repair => true)");
is(sql("SELECT pg_get_indexdef('$index'::regclass)"), $definition, 'and repairs it');

declare('field D.F2 keywords=off');
is(sql(search('f1', 'v2')), '0|1', 'a field leaves its group with its keywords');
declare(map { "field D.$_ keywords=off" } @fields);
is(sql(search('f1', 'w1')), '-259|', 'restructuring takes the keywords away');
is(sql("SELECT to_regclass('$index')"), '', 'and their index');

sql('ALTER OPERATOR CLASS turboimage.keyword_ops USING gin RENAME TO absent');
like(eval { declare('field D.F1 keywords=on') } // $@, qr/ALTER EXTENSION turboimage UPDATE/,
	'a catalog without the operator class is told to update');

done_testing();
