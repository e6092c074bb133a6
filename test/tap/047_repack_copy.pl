# erase --set, repack and copy, as commands and as SQL functions.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = start_node('main', conf => "wal_level = logical\nmax_replication_slots = 1");
enter_scratch();

sub sql { return $node->safe_psql('postgres', "SET search_path = public, turboimage; $_[0]"); }
sub is_sound { return is(sql("SELECT * FROM verify('$_[0]')"), '', "$_[0] is sound"); }

sub refused
{
	my ($query, $pattern) = @_;

	return like(($node->psql('postgres', $query))[2], $pattern, $query);
}

# LINES has a sorted path with misplaced entries, a chain in which one has moved, dirty bytes and
# gaps.  ID names an entry, and begins as its record number.
sql(<<'END');
CREATE ROLE keeper LOGIN;
CREATE ROLE stranger LOGIN;
GRANT CREATE ON DATABASE postgres TO keeper, stranger;
SET ROLE keeper;
SELECT dbschema('BEGIN DATA BASE SHOP;
PASSWORDS: 7 CLERK;
ITEMS: PART, X2; DAY, I1; BIN, I1; RANK, K1; AMOUNT, P4; ID, I1;
SETS:
NAME: PARTS, MANUAL(7/); ENTRY: PART(1); CAPACITY: 11;
NAME: DAYS, AUTOMATIC; ENTRY: DAY(2); CAPACITY: 11;
NAME: BINS, AUTOMATIC/INDEXED; ENTRY: BIN(1); CAPACITY: 11;
NAME: LINES, DETAIL; ENTRY: DAY(DAYS), PART(!PARTS(RANK)), BIN(BINS), RANK, AMOUNT, ID; CAPACITY: 50;
NAME: NOTES, DETAIL; ENTRY: DAY(DAYS), ID; CAPACITY: 50;
NAME: LOG, DETAIL; ENTRY: ID; CAPACITY: 50;
END.', options => '{"wildcard": "*", "items": {"amount": {"decimals": 1}}}');
GRANT USAGE ON SCHEMA shop TO stranger;
GRANT ALL ON ALL TABLES IN SCHEMA shop TO stranger;
INSERT INTO shop.parts VALUES ('B'), ('A'), ('C');
INSERT INTO shop.lines (day, part, bin, rank, amount, id) VALUES
    (1, 'B', 5, 2, 0, 1), (2, 'A', 5, 1, 0, 2), (1, 'B', 6, 1, 0, 3), (2, 'A', 6, 1, 0, 4),
    (1, 'A', 5, 0, 0, 5), (3, 'B', 7, 1, 0, 6), (2, 'B', 5, 1, 0, 7), (1, 'A', 5, 3, 0, 8);
UPDATE shop.lines SET amount = 9 WHERE id = 2;
UPDATE shop.lines SET day = 2 WHERE id = 1;
DELETE FROM shop.lines WHERE id = 8;
DELETE FROM shop.lines WHERE id = 3;
INSERT INTO shop.notes (day, id) VALUES (1, 1), (9, 2);
INSERT INTO shop.log VALUES (3), (2);
DELETE FROM shop.log WHERE id = 3;
CREATE TEMP TABLE staged AS
    SELECT 1::bigint AS line, '\x000342200007000440400009'::bytea AS entry, 10 AS record, NULL::bytea AS chains;
SELECT load('shop', 'lines', 'staged');
END

sub ids { return sql("SELECT string_agg(_record || ':' || id, ' ' ORDER BY ctid) FROM $_[0]"); }

sub chains
{
	my ($base) = @_;

	return join ' | ', map {
		sql("SELECT string_agg(id::text, ' ') FROM chain(NULL::$base.lines, '$_->[0]', '$_->[1]')")
	} [ part => 'A' ], [ part => 'B' ], [ day => 2 ], [ bin => 5 ];
}

sub contents
{
	my ($base) = @_;

	return sql(
		join '',
		"SELECT options FROM bases WHERE base = base_name('$base'); SELECT schema_text('$base');",
		map { "TABLE $base.$_ ORDER BY _record; SELECT info->'high_water_mark' FROM dbinfo('$base', 205, '$_');" }
		  qw(parts days bins lines notes log));
}

my $chains = '5 2 4 | 6 7 1 9 | 2 4 7 1 | 1 2 5 7';
my $images = "SELECT entry FROM unload('shop', 'lines') ORDER BY 1";
my $bytes = sql($images);
is(chains('shop'), $chains, 'the chains to begin with');

# copy, while a program has the base open and another's transaction has deleted from it
my $before = contents('shop');
my $user = $node->background_psql('postgres');
$user->query_safe("SELECT turboimage.dbopen('shop', ';', 1); BEGIN; DELETE FROM shop.lines WHERE id = 6");
like(succeeds('copy shop shop.test'), qr/^BASE SHOP COPIED TO SHOP.TEST: 20 entries$/, 'a summary');
$user->query_safe('ROLLBACK');
is(contents('shop_test'), $before, 'the same options, rows and marks');
is_sound('shop.test');
is(sql("SELECT class FROM dbopen('shop.test', 'CLERK', 5)"), 7, 'the same passwords');
is( sql("INSERT INTO shop_test.lines (day, part, bin, rank, id) VALUES (2, 'A', 5, 1, 11), (2, 'A', 5, 1, 12), "
		  . "(2, 'A', 5, 1, 13) RETURNING _record"),
	"3\n8\n11", 'the same free records');
my $longer = '5 2 4 11 12 13 | 6 7 1 9 | 2 4 7 1 11 12 13 | 1 2 5 7 11 12 13';
is(chains('shop_test'), $longer, 'chains go on');
fails('copy shop shop.test', 1, qr/base SHOP.TEST already exists/);
fails('copy shop mine --username=stranger', 1, qr/must be owner/);
sql('ALTER TABLE shop.log ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY');
fails('copy shop part --username=keeper', 1, qr/row policy could hide entries of set LOG/);
sql('ALTER TABLE shop.log DISABLE ROW LEVEL SECURITY');

# repack
fails($_, 1, qr/open|in use/) for 'repack shop lines', 'erase shop --set lines --yes';
$user->quit;
$node->poll_query_until('postgres', "SELECT count(*) = 1 FROM pg_stat_activity WHERE backend_type = 'client backend'");
fails('repack shop parts', 1, qr/Only a detail/);
fails('repack shop lines --path rank', 1, qr/no search item "rank"/);
fails('repack shop lines --path day --serial', 1, qr/both serially and along a path/);
fails('repack shop lines --username=stranger', 1, qr/must be owner/);
sql('CREATE TABLE remarks (line integer CONSTRAINT about REFERENCES shop.lines (_record))');
fails('repack shop lines', 1, qr/Foreign key "about" of table public.remarks depends on its record numbers/);
sql("DROP TABLE remarks; BEGIN; SELECT repack('shop', 'lines'); ROLLBACK");
is(contents('shop'), $before, 'a rollback undoes it');

# No trigger fires, and the owner's code runs as the owner, not as this superuser.
sql(<<'END');
CREATE FUNCTION object() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'fired'; END $$;
CREATE TRIGGER object AFTER INSERT OR DELETE OR TRUNCATE ON shop.lines EXECUTE FUNCTION object();
CREATE FUNCTION by_keeper(integer) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS
    $$ BEGIN RETURN current_user = 'keeper' OR current_setting('search_path') LIKE 'public%'; END $$;
ALTER TABLE shop.lines ADD CONSTRAINT who CHECK (by_keeper(id)), ADD UNIQUE (id),
    ADD CHECK (id > 9) NOT VALID;
CREATE TABLE remarks AS SELECT id FROM shop.lines;
ALTER TABLE remarks ADD FOREIGN KEY (id) REFERENCES shop.lines (id);
SELECT pg_create_logical_replication_slot('slot', 'test_decoding');
END
for (
	[ '--serial', '1:1 2:2 3:4 4:5 5:6 6:7 7:9' ],
	[ '--path DAY', '1:5 2:2 3:4 4:7 5:1 6:6 7:9' ],
	[ '', '1:5 2:2 3:4 4:6 5:7 6:1 7:9' ])
{
	like(succeeds("repack shop lines $_->[0]"), qr/^SET LINES REPACKED: 7 entries/, 'a summary');
	is(ids('shop.lines'), $_->[1], 'record numbers, and the order on disk');
	is(chains('shop'), $chains, 'every chain keeps its order');
}
is(sql($images), $bytes, 'and every entry its bytes');
is_sound('shop');
is( sql("SELECT string_agg(substr(data, 19, 1), '') FROM pg_logical_slot_get_changes('slot', NULL, NULL) "
		  . "WHERE data LIKE 'table shop.lines:%'"),
	'TIIIIIII' x 3, 'subscribers get a TRUNCATE and the rows');
sql("SELECT pg_drop_replication_slot('slot'); DROP TABLE remarks; DROP TRIGGER object ON shop.lines");
is(sql("INSERT INTO shop.lines (day, part, bin, id) VALUES (2, 'A', 5, 20) RETURNING _record"), 8,
	'no gap is left');
is(sql("SELECT repack('shop', 6)") . ' ' . ids('shop.log'), '1 1:2', 'a detail with no path');

# A new last field leaves the table's columns out of order, and its chains' orders shorter.
sql(<<'END');
SELECT restructure('shop.test', regexp_replace(regexp_replace(schema_text('shop.test'),
    'ITEMS:', 'ITEMS: LATE, X2;'), 'AMOUNT,\s+ID;', 'AMOUNT, ID, LATE;'), apply => true);
SELECT copy('shop.test', 'later'), repack('shop.test', 'lines');
END
for (qw(later shop_test))
{
	is(chains($_) . sql("SELECT max(late) FROM $_.lines"), $longer, "the chains of $_, once restructured");
	is_sound($_);
}

# A snapshot from before a repack would make a copy that lacks the set's entries.
{
	my $late = $node->background_psql('postgres', on_error_stop => 0);

	$late->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
	sql("SELECT repack('later', 'lines')");
	is($late->query("SELECT turboimage.copy('later', 'stale');\n\\echo :SQLSTATE"), '40001', 'an older snapshot');
	$late->quit;
}
like(sql("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT repack('later', 'lines'); SELECT copy('later', 'own')"),
	qr/^10\n\d+$/, "but not the transaction's own repack");

# A base of format 1 can be copied and repacked as it is.
$node->safe_psql('postgres', slurp_file(source_path('test/release/0.1.0/dirty.dump')));
my $everything = "SELECT number, u.* FROM sets, unload(base, number::text, exact => true) u WHERE base = '%s'";
sql("SELECT copy('dirty', 'fresh')");
ok(sql(sprintf $everything, 'FRESH') eq sql(sprintf $everything, 'DIRTY'), 'a copy of format 1');
sql("SELECT repack(base, name) FROM sets WHERE base = 'DIRTY' AND type = 'detail'");
is_sound($_) for qw(dirty fresh);

# erase --set
sub entries { return sql("SELECT string_agg(entries::text, ' ' ORDER BY number) FROM sets WHERE base = 'SHOP'"); }

fails('erase shop --set lines', 1, qr/say --yes to erase every entry of set LINES of SHOP/);
fails('erase shop --set lines --set log --yes', 1, qr/one --set at a time/);
fails('erase shop --set days --yes', 1, qr/cannot erase automatic master DAYS/);
fails('erase shop --set parts --yes', 1, qr/head chains of LINES/);
fails('erase shop --set log --yes --username=stranger', 1, qr/must be owner/);
refused("SELECT turboimage.erase('shop', NULL)", qr/"dset" must not be null/);
is(entries(), '3 4 3 8 2 1', 'nothing is erased so far');
like(succeeds('erase shop --set 4 --yes'), qr/^SET LINES ERASED$/, 'a summary');
is(entries(), '3 2 0 0 2 1', 'automatic entries go unless another detail has them');
is(sql("INSERT INTO shop.lines (day, part, bin, id) VALUES (2, 'A', 5, 21) RETURNING _record"), 1,
	'record numbers start again');
sql("SET session_replication_role = replica; SELECT erase('shop', 'lines'), erase('shop', 'parts')");
is(entries(), '0 2 0 0 2 1', 'a manual master whose chains are empty');
is_sound('shop');

sql(<<'END');
INSERT INTO shop.parts (part) VALUES ('A');
INSERT INTO shop.lines (day, part, bin, id) VALUES (2, 'A', 5, 22);
CREATE TABLE notes (bin integer REFERENCES shop.bins);
SELECT erase('shop', 'lines');
END
is(entries(), '1 2 0 0 2 1', "a detail whose automatic master has a user's foreign key");

SKIP:
{
	skip 'NOT NULL can be NOT VALID from PostgreSQL 18', 1 if $node->pg_version < 18;
	is(sql(<<'END'), 1, 'a repack waives a NOT NULL that is NOT VALID');
CREATE VIEW blank_amount AS SELECT 1 AS line, '\x000241200005000020200017'::bytea AS entry, NULL AS record, NULL AS chains;
SELECT FROM load('shop', 'lines', 'blank_amount');
ALTER TABLE shop.lines ADD NOT NULL amount NOT VALID;
SELECT repack('shop', 'lines');
END
}

done_testing();
