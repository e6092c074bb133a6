# A base of format 1, from 0.1.0's dump: as it is, on a standby, and through turboimage.upgrade().
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Dirty;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', allows_streaming => 'logical');

$node->safe_psql('postgres', slurp_file(source_path('test/release/0.1.0/dirty.dump')));

my $table = query("SELECT table_name FROM turboimage.sets WHERE type = 'detail' ORDER BY number LIMIT 1");
my $items = query("SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
	WHERE attrelid = '$table'::regclass AND attnum > 0 AND attname !~ '^_'");
my $CLONE = "INSERT INTO $table ($items) SELECT $items FROM $table ORDER BY _record LIMIT 1";
my $ENTRIES = "SELECT entries FROM turboimage.sets WHERE table_name = '$table'::regclass";
my $PROBLEMS = "SELECT problem FROM turboimage.verify('dirty')";
my $UPGRADE = "SELECT turboimage.upgrade('dirty')";
my $entries = query("SELECT count(*) FROM $table");

sub error_of { return ($node->psql('postgres', shift))[2]; }

sub objects_of
{
	my ($database) = @_;
	my $dump = output_of([ qw(pg_dump --schema-only --schema=dirty), $database ], "dump $database");

	return [ grep { !/^(--|\\|$)/ } split /\n/, $dump =~ s/ WHEN \S*turboimage\.fence IS NOT NULL\S*//gr ];
}

$node->safe_psql('postgres', 'CREATE DATABASE fresh');
$node->safe_psql('fresh', 'CREATE EXTENSION turboimage;' . dirty_script());
$node->safe_psql('postgres', 'CREATE DATABASE converted');
$node->safe_psql('converted', 'CREATE EXTENSION turboimage;' . slurp_file(source_path('test/release/0.1.0/dirty.dump')));
is($node->safe_psql('converted', "$UPGRADE; $UPGRADE"), "t\nf", 'a base is converted once');
is_deeply(objects_of('converted'), objects_of('fresh'), 'and then has the objects of a new one');
check_dirty($node, 'converted', 'converted');

$node->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'backup', has_streaming => 1);
$standby->start;

# A writer that finds the set's row taken adds another.
my $holder = terminal('sql BEGIN', 'sql SELECT FROM dirty._counts FOR UPDATE');
query($CLONE);
$holder->must('sql COMMIT');
is(query('SELECT count(*) > count(DISTINCT chain) FROM dirty._counts'), 't', 'a count has two parts');
is(query("SELECT format FROM dirty._root"), 1, 'a write leaves the format as it is');
$node->wait_for_catchup($standby);
is($standby->safe_psql('postgres', "$ENTRIES; $PROBLEMS"), $entries + 1, 'a standby reads format 1');

like(
	error_of("BEGIN; SET turboimage.guard = off; ALTER SEQUENCE dirty._arrival RESTART; $CLONE"),
	qr/sequences of base DIRTY are behind.*run: SELECT \* FROM turboimage.verify\('DIRTY', repair => true\)/s,
	'format 1 refuses a write while its sequences are behind');
like(error_of("BEGIN; CREATE PUBLICATION p FOR ALL TABLES; $UPGRADE"),
	qr/while publication "p" has table "_counts"/, 'a published base is not converted');
like(error_of("SELECT FROM turboimage.dbopen('dirty', ';', 5); $UPGRADE"), qr/open|in use/, 'nor an open one');
like(error_of("BEGIN; CREATE ROLE other; GRANT USAGE ON SCHEMA dirty TO other; SET ROLE other; $UPGRADE"),
	qr/must be owner/, "nor somebody else's");
is($node->safe_psql('postgres', "BEGIN; $UPGRADE; GRANT SELECT ON $table TO PUBLIC; $PROBLEMS; ROLLBACK"),
	't', 'a transaction that converts a base and changes a table still has its counts');

my $reader = terminal('sql BEGIN ISOLATION LEVEL REPEATABLE READ', 'sql SELECT 1');
$holder->must('sql BEGIN', "sql $CLONE", "sql $UPGRADE", "sql $CLONE", 'sql COMMIT');
query($CLONE) for 1 .. 3;
is(query($ENTRIES), $entries + 6, 'counts survive a conversion in the middle of a transaction');
is(query($PROBLEMS), '', 'the base is sound');
is($reader->ask("sql $ENTRIES"), $entries + 1, 'an older snapshot keeps its count');
is($reader->ask("sql $PROBLEMS"), 'ERROR 40001', 'but is too old to be verified');
$reader->finish;

$node->wait_for_catchup($standby);
is($standby->safe_psql('postgres', "$ENTRIES; $PROBLEMS; SELECT format FROM dirty._root"),
	($entries + 6) . "\n2", 'the standby follows');

done_testing();
