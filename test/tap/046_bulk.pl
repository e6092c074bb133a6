# An empty set is loaded in bulk, and nothing tells that from a load entry by entry.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

# So little memory that the chains of WIDE overflow it, and the sorts go to disk.
my $node = start_node(
	'main',
	conf => join "\n",
	'log_min_messages = debug1', 'maintenance_work_mem = 1MB', 'wal_level = logical',
	'max_replication_slots = 1', 'autovacuum = off', 'shared_buffers = 4MB');
enter_scratch();
srand 46;

sub sql { return $node->safe_psql('postgres', shift); }
sub any_of { return $_[ rand @_ ]; }

my $schema = <<'END';
BEGIN DATA BASE B;
ITEMS: NUMBER, I2; WIDE, X250; CODE, P8; OTHER-CODE, P8; DAY, K2; RANK, K1; AMOUNT, P8;
  PAGE, 2X254; TAIL, X8;
SETS:
NAME: NUMBERS, MANUAL; ENTRY: NUMBER(2), AMOUNT; CAPACITY: 1301;
NAME: PRICES, MANUAL; ENTRY: CODE(0), AMOUNT; CAPACITY: 2000;
NAME: WIDES, AUTOMATIC/INDEXED; ENTRY: WIDE(1); CAPACITY: 5000;
NAME: CODES, AUTOMATIC; ENTRY: CODE(2); CAPACITY: 5000;
NAME: DAYS, AUTOMATIC; ENTRY: DAY(2); CAPACITY: 1201;
NAME: LINES, DETAIL;
ENTRY: WIDE(WIDES), NUMBER(!NUMBERS(RANK)), CODE(CODES), OTHER-CODE(CODES), DAY(DAYS), RANK, AMOUNT;
CAPACITY: 5000;
NAME: PAGES, DETAIL; ENTRY: NUMBER(NUMBERS(RANK)), DAY(DAYS), RANK, PAGE, TAIL; CAPACITY: 5000;
END.
END
my @sets = qw(numbers prices wides codes days lines pages);
sql("SELECT turboimage.dbschema(\$\$$schema\$\$, '$_')") for qw(bulk single exact);

# A unique index of the user's keeps a set from being loaded in bulk.
sql("CREATE UNIQUE INDEX ON single.$_ (_record)") for @sets;
sql("CREATE INDEX by_amount ON $_.lines ((amount + 1)) WHERE rank > 0") for qw(bulk single);

# A packed number with any of its signs, or junk.
sub packed
{
	return rand() < 0.01 ? '\x4040ABCD' : sprintf '\x%07d%s', 1 + rand shift, any_of(qw(C F));
}

# Writes a set's file.  The model is only which lines must be refused.
my %refused;

sub write_set
{
	my ($set, $count, $make) = @_;

	write_file("files/$set.exp", join '', map {
		my ($good, @fields) = rand() < 0.01 ? (0, '?') : $make->($_);
		$refused{"$set.exp:$_"} = 1 unless $good;
		join(',', @fields) . "\n";
	} 1 .. $count);
	return;
}

my (%numbers, %prices);
write_set(numbers => 1500, sub { my $key = int(rand 4000) - 50; (!$numbers{$key}++, $key, packed(9)) });
write_set(prices => 1200, sub {
	my $key = packed(3000);
	($key !~ /ABCD/ && !$prices{ substr $key, 0, -1 }++, $key, 1);
});
my @numbers = sort keys %numbers;
write_set(lines => 3500, sub {
	my $number = rand() < 0.03 ? 5000 : any_of(@numbers[ 0 .. 200 ]);
	my @codes = (packed(2000), packed(2000));
	($numbers{$number} && "@codes" !~ /ABCD/,
		'"' . int(rand 9000) . '"', $number, @codes, int rand 3000, int rand 3, packed(5));
});

# Late in the file, entries agree in all that an order holds, and differ after it.
write_set(pages => 1200, sub {
	my $page = $_[0] < 1100 ? $_[0] : 'same';
	(1, any_of(@numbers[ 0 .. 2 ]), int rand 4000, 1, qq{"$page",""}, '"same' . int(rand 9999) . '"');
});

# What the server's log says of the loads that a piece of code makes.
sub ways_of
{
	my $offset = -s $node->logfile;

	$_[0]->();
	return join '; ', slurp_file($node->logfile, $offset) =~ /DEBUG: +set (\S+ takes its .*)/g;
}

sub contents
{
	my ($base) = @_;

	return sql(
		join '',
		map {
			"TABLE $base.$_ ORDER BY _record;"
			  . "SELECT info->'high_water_mark' FROM turboimage.dbinfo('$base', 205, '$_');"
			  . "SELECT entries FROM turboimage.sets WHERE base = upper('$base') AND name = upper('$_');"
		} @sets);
}

my (%report, %ways);
my $other = $node->background_psql('postgres');
sql("SELECT pg_create_logical_replication_slot('slot', 'test_decoding')");
$other->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
for my $base (qw(bulk single))
{
	$ways{$base} = ways_of(
		sub {
			$report{$base} = fails("import $base files --rejects $base.rejects", 4, qr/lines were rejected/);
		});
}
is( $other->query_safe(
		"SELECT count(*) FROM bulk.lines; SELECT sum(entries) FROM turboimage.sets WHERE base = 'BULK'; COMMIT"),
	"0\n0", 'an older snapshot still finds the base empty');
is($ways{bulk}, join('; ', map { "$_ takes its entries in bulk" } qw(NUMBERS PRICES LINES PAGES)),
	'every set in bulk');
unlike($ways{single}, qr/in bulk/, 'and none of the twin');
is_deeply({ map { $_ => 1 } slurp_file('bulk.rejects') =~ m{^# files/(\S+:\d+):}mg }, \%refused,
	'the lines refused');
is($report{bulk} =~ s/bulk/single/r, $report{single}, 'the same messages');
ok(slurp_file('bulk.rejects') eq slurp_file('single.rejects'), 'the same rejects');
ok(contents('bulk') eq contents('single'), 'the same rows, record numbers, orders and counts');
is(sql("SELECT * FROM turboimage.verify('bulk')"), '', 'a sound base');
is( sql('SET enable_seqscan = off; SELECT count(*) FROM bulk.lines WHERE amount + 1 > 0 AND rank > 0'),
	sql('SELECT count(*) FROM single.lines WHERE amount IS NOT NULL AND rank <> 0'),
	"the user's index is built");
is( sql("SELECT count(*) FROM pg_logical_slot_get_changes('slot', NULL, NULL) "
		  . "WHERE data LIKE 'table bulk.lines: INSERT%'"),
	sql('SELECT count(*) FROM bulk.lines'),
	'logical decoding has every row');
sql("SELECT pg_drop_replication_slot('slot')");

# Misplaced entries and free records come through an exact import.
sql('UPDATE bulk.lines SET amount = 99 WHERE _record % 7 = 0; DELETE FROM bulk.lines WHERE _record % 50 = 0');
succeeds('export bulk copy --exact');
like(ways_of(sub { succeeds('import exact copy --exact') }), qr/WIDES[^;]* bulk.*LINES[^;]* bulk/,
	'an exact import in bulk');
ok(contents('exact') eq contents('bulk'), 'gives the same base');
is(sql("SELECT * FROM turboimage.verify('exact')"), '', 'which is sound');

# Automatic entries that no detail has come for are gone after commit.
sql(<<'END');
SELECT turboimage.erase('exact');
CREATE TEMP TABLE staged AS SELECT 0 AS line, * FROM turboimage.unload('bulk', 'wides', exact => true);
BEGIN;
SELECT turboimage.load('exact', 'wides', 'staged');
INSERT INTO exact.numbers VALUES (1);
INSERT INTO exact.lines (wide, number, code, other_code, day) SELECT min(wide), 1, 1, 1, 1 FROM bulk.wides;
COMMIT;
END
is(sql('SELECT wide FROM exact.wides'), sql('SELECT min(wide) FROM bulk.wides'), 'unused automatic entries go');

# All or nothing.
sql("SELECT turboimage.erase('bulk'), turboimage.erase('exact')");
like(ways_of(sub { fails('import bulk files', 3, qr/nothing was imported/) }), qr/LINES[^;]* bulk/,
	'a load in bulk that is rolled back');
is(contents('bulk'), contents('exact'), 'leaves no entry and spends no record number');
is(sql("SELECT pg_relation_size('bulk.lines')"), 0, 'nor any dead row');

my $good = write_file('good/numbers.exp', join '', map { "$_,$_\n" } 1 .. 1000);
sql('ALTER TABLE bulk.numbers ADD CONSTRAINT small CHECK (amount < 900)');
like(ways_of(sub { fails("import bulk $good", 1, qr/violates check constraint "small"/) }),
	qr/in bulk/, 'constraints apply');
sql('ALTER TABLE bulk.numbers DROP CONSTRAINT small');

sub goes_singly
{
	my ($reason, @options) = @_;

	like(ways_of(sub { succeeds([ 'import', 'bulk', $good, @options ]) }), qr/singly, since .*$reason/, $reason);
	is(sql('SELECT count(*) FROM bulk.numbers'), 1000, 'and all is loaded');
	return;
}

# Whatever could tell the difference has the entries added singly.
sql(<<'END');
CREATE TABLE heard (number integer);
CREATE FUNCTION hear() RETURNS trigger LANGUAGE plpgsql AS
  $$ BEGIN INSERT INTO public.heard VALUES (NEW.number); RETURN NULL; END $$;
CREATE TRIGGER hear AFTER INSERT ON bulk.numbers FOR EACH ROW EXECUTE FUNCTION hear();
END
goes_singly('triggers');
is(sql('SELECT count(*) FROM heard'), 1000, 'which fire');
sql("DROP TRIGGER hear ON bulk.numbers; SELECT turboimage.erase('bulk')");

sql('CREATE FUNCTION same(integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RETURN $1; END $$;'
	  . 'CREATE INDEX by_same ON bulk.numbers (same(number))');
goes_singly("a user's function");
sql("DROP INDEX bulk.by_same; SELECT turboimage.erase('bulk')");

sql('CREATE ROLE loader LOGIN; GRANT USAGE ON SCHEMA bulk TO loader;'
	  . 'GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA bulk TO loader');
goes_singly('may not lock', '--username=loader');
sql("SELECT turboimage.erase('bulk')");

sql('GRANT DELETE ON bulk.numbers TO loader; ALTER TABLE bulk.numbers ENABLE ROW LEVEL SECURITY;'
	  . 'CREATE POLICY low ON bulk.numbers USING (number < 500)');
fails("import bulk $good --username=loader", 1, qr/violates row-level security/);

$other->query_safe('BEGIN; SELECT FROM bulk.numbers');
goes_singly('another session');
$other->query_safe('COMMIT');
sql("SELECT turboimage.erase('bulk')");

$other->query_safe("SELECT turboimage.dbopen('bulk', ';', 5)");
goes_singly('base is open');
$other->quit;

# A scan of a table that is large beside shared_buffers begins where the last one stopped.
create_base($node, 'BEGIN DATA BASE LONG; ITEMS: N, J2; PAD, 4X250; '
	  . 'SETS: NAME: LINES, DETAIL; ENTRY: N, PAD; CAPACITY: 9; END.');
is(sql(<<'END'), 1500, 'entries are added in the order of the staged rows');
CREATE TABLE staged AS SELECT n AS line, int4send(n) || repeat(' ', 1000)::bytea AS entry,
    NULL AS record, NULL AS chains FROM generate_series(1, 1500) AS n;
SELECT FROM staged WHERE line = 1000 LIMIT 1;
SELECT turboimage.load('long', 'lines', 'staged');
SELECT count(*) FROM long.lines WHERE n = _record;
END

done_testing();
