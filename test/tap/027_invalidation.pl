# A call that meets an invalidation half way, or finds an object by name before it has the lock.
use strict;
use warnings;

use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node();
my $schema = <<'END';
BEGIN DATA BASE T; ITEMS: K, I2; W, X8;
SETS: NAME: M, MANUAL; ENTRY: K(1); CAPACITY: 9; NAME: DET, DETAIL; ENTRY: K(M), W; CAPACITY: 9; END.
<< turboimage: field DET.W keywords=on >>
END

create_base($node, $schema);
$node->safe_psql('postgres', "INSERT INTO t.m VALUES (1); INSERT INTO t.det VALUES (1, 'word')");

my $admin = terminal('sql SELECT');
my $reader = terminal('sql SELECT FROM t.det', "sql SELECT turboimage.dbopen('t')");

# From PostgreSQL 18, a session that has yet to open the catalogs would wait for this lock too.
query('SELECT pg_blocking_pids(' . $reader->backend . ") <> '{}'");
$admin->must('sql BEGIN', 'sql LOCK pg_constraint');
ok($reader->waits("sql SELECT condition FROM turboimage.dbget('t', 'DET', 2)"), 'a first call stops among the triggers');
$admin->must('sql GRANT SELECT ON t.det TO PUBLIC', 'sql COMMIT');
is($reader->answer, 0, 'and survives an invalidation there');

# REINDEX swaps the two indexes, and then waits for the reader's lock on the table.
my $search = "sql SELECT count FROM turboimage.dbfind('t', 'DET', 'W', 'word', 12)";
for my $index (qw(_det_keywords2 _det_path1))
{
	$reader->must($search, 'sql BEGIN', "sql SELECT turboimage.dbfind('t', 'DET', 'K', 1)");
	ok($admin->waits("sql REINDEX INDEX CONCURRENTLY t.$index"), "$index is being replaced");
	ok(await_query("SELECT count(*) FROM pg_class WHERE relname = '${index}_ccold'", 1), 'and has lost its name');
	is($reader->ask($search), 1, 'a search goes on');
	is($reader->ask("sql SELECT count FROM turboimage.dbfind('t', 'DET', 'K', 1)"), 1, 'and so does a DBFIND');
	$reader->must('sql COMMIT');
	is($admin->answer, '', 'REINDEX ends');
}

$reader = terminal('sql SELECT');
$admin->must('sql BEGIN', "sql SELECT turboimage.purge('t')", "sql SELECT turboimage.dbschema('$schema')")
  if await_query('SELECT count(*) FROM turboimage.opens', 0);
ok($reader->waits("sql SELECT condition FROM turboimage.dbget('t', 'DET', 2)"), 'a call waits for a base that is replaced');
$admin->must('sql COMMIT');
is($reader->answer, 11, 'and finds the new one');

done_testing();
