# The restructure command, and that a restructured base is as good as any other.
use strict;
use warnings;

use JSON::PP;
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Dirty;
use TurboImage::Test;

my $node = start_node();
enter_scratch();
create_orders($node);
succeeds([ 'import', 'orders', source_path('examples/migration/unload') ]);

sub sql { return $node->safe_psql('postgres', shift); }

my $original = slurp_file(source_path('examples/orders/orders.schema'));
write_file('short.schema', $original =~ s/DESCRIPTION, +X20/DESCRIPTION, X4/r =~ s/QUANTITY, +I1/QUANTITY, I2/r);
my $products = sql('SELECT count(*) FROM orders.product WHERE length(description) > 4');

my ($code, $plan, $errors) = turboimage('restructure orders short.schema');
is($code, 3, 'a plan with a loss says so in its exit code');
like($plan, $_, "the plan has $_")
  for qr/convert field SALES.QUANTITY from I1 \(2 bytes\) to I2 \(4 bytes\)\n +\[rewrites the set; changes the entry buffer: 38 to 40 bytes\]/,
  qr/$products values of PRODUCT.DESCRIPTION do not fit X4\n +\[needs --allow-loss DESCRIPTION\]\n +record \d+: "/;
fails('restructure orders short.schema --apply --allow-loss QUANTITY', 3, qr/nothing was changed.*PRODUCT.DESCRIPTION/s);
like(succeeds('restructure orders short.schema --allow-loss description'), qr/Say --apply/, 'an allowed loss');
is(sql('SELECT DISTINCT pg_typeof(quantity) FROM orders.sales'), 'smallint', 'nothing has changed so far');

my $json = decode_json((turboimage('restructure orders short.schema --apply --json'))[1]);
my ($loss) = grep { $_->{kind} eq 'loss' } @{ $json->{steps} };
is_deeply([ map { $_ + 0 } @$json{qw(applied stopped)}, $loss->{count} ], [ 0, 1, $products ], 'a refusal as JSON');

($code, my $screen) = on_terminal('restructure orders short.schema --apply --allow-loss DESCRIPTION');
like($screen, qr/reading SALES.*writing SALES.*indexing SALES.*BASE ORDERS RESTRUCTURED/s, 'progress on a terminal');
is(sql('SELECT DISTINCT pg_typeof(quantity) FROM orders.sales'), 'integer', 'it is applied');
like(succeeds('restructure orders short.schema --apply --allow-loss DESCRIPTION'), qr/nothing to do/, 'once');
is_deeply(decode_json(succeeds('restructure orders - --json', slurp_file('short.schema')))->{steps}, [], 'standard input');

fails([ 'restructure', 'orders', write_file('bad.schema', $original =~ s/X20/Q20/r) ], 3, qr/^bad.schema:\d+:\d+: /m);
fails([ 'restructure', 'orders', write_file('check.schema', "\$CONTROL NOROOT\n$original"), '--apply' ], 3, qr/NOROOT/);
fails('restructure nope short.schema', 1, qr/NOPE/);
like(($node->psql('postgres', 'ALTER TABLE orders.sales ADD note text'))[2], qr/HINT: .*turboimage restructure/, "the guard's hint");

# What the command prints for an obstacle can be run as it stands.
write_file('long.schema', slurp_file('short.schema') =~ s/QUANTITY, I2/QUANTITY, I4/r);
sql("CREATE MATERIALIZED VIEW kept AS SELECT quantity, 'two\n\n lines' AS note FROM orders.sales");
($code, $plan) = turboimage('restructure orders long.schema');
my ($drop, $make) = $plan =~ /these statements drop .*?\n(.*)^ +\d+\.  these make .*?\n(.*)/ms;
is($code, 3, 'a materialized view is an obstacle');
{
	local $ENV{PGOPTIONS} = '-c default_transaction_read_only=on';
	like((turboimage('restructure orders long.schema'))[1], qr/has not been tried, since .* read-only/, 'a plan without locks');
}
sql($drop);
succeeds('restructure orders long.schema --apply');
sql($make);
is(sql('SELECT DISTINCT pg_typeof(quantity), note FROM kept'), "bigint|two\n\n lines", 'and is made again');

# A constraint meets the entries only when the plan is applied.
sql('DROP MATERIALIZED VIEW kept; ALTER TABLE orders.product ADD CONSTRAINT long CHECK (length(description) > 2)');
write_file('shorter.schema', slurp_file('long.schema') =~ s/DESCRIPTION, X4/DESCRIPTION, X2/r);
like(succeeds('restructure orders shorter.schema --allow-loss DESCRIPTION'), qr/constraint long .* can still stop it/, 'a note');
($code, $plan, $errors) = turboimage('restructure orders shorter.schema --allow-loss DESCRIPTION --apply --json');
is_deeply([ $code, map { $_ + 0 } @{ decode_json($plan) }{qw(applied stopped)} ], [ 3, 0, 1 ], 'applying is refused');
like($errors, qr/nothing was changed\n.*^constraint long .*DROP CONSTRAINT long;.*ADD CONSTRAINT long/ms, 'with the way round');
sql("ALTER TABLE orders.date_master ADD CONSTRAINT dated CHECK (date <> '')");
write_file('paid.schema',
	slurp_file('long.schema') =~ s/DATE *\(3\)/DATE(4)/r =~ s/SETS:/PAID, X6; SETS:/r =~ s/TAX,(\s+TOTAL)/TAX, PAID(DATE-MASTER),$1/r);
fails('restructure orders paid.schema --apply', 3, qr/nothing was changed\n.*check constraint "dated"/);

succeeds('purge orders --yes');
create_orders($node);
symlink source_path('examples'), 'examples' or die "symlink: $!";
succeeds('import orders examples/migration/unload');
check_transcripts(slurp_file(source_path('docs/restructuring.md')));

# A base of the first release goes through changes that leave its columns scattered, and comes back.
sql(slurp_file(source_path('test/release/0.1.0/dirty.dump')));
my $dirty = sql("SELECT turboimage.schema_text('dirty')");

sub restructure_dirty
{
	my ($text) = @_;

	succeeds([ qw(restructure dirty --apply), write_file('dirty.schema', $text) ]);
	return;
}
restructure_dirty($dirty =~ s/^ITEMS:/ITEMS: EXTRA, P8; LAST, X2;/mr =~ s/^SETS:/SETS: NAME: FIRST, M; ENTRY: LAST(0); C: 1;/mr
	  =~ s/(PK\(PACKS\),)/$1 EXTRA,/r);
restructure_dirty($dirty);
restructure_dirty($dirty =~ s/^ITEMS:/ITEMS: EXTRA, P8;/mr =~ s/ENTRY: +ID\(1\),\s+NOTE/ENTRY: NOTE, EXTRA, ID(1)/r);
restructure_dirty($dirty);

# These options change what SQL shows, and no byte.
my $options = '<< turboimage: base charset=%1$s >> << turboimage: item NOTE bytes=%2$s >> << turboimage: item RATE bytes=%2$s >>
	<< turboimage: item BIG decimals=%3$d >> << turboimage: item LIST sign=%4$s >> << turboimage: item PK sign=%4$s >>';
restructure_dirty($dirty . sprintf $options, 'latin1', 'on', 3, 'unsigned');
is(sql('SELECT note, big FROM dirty.facts WHERE _record = 1'), '\x7a756c752020|0.001', 'other readings');
succeeds('verify dirty');
restructure_dirty($dirty . sprintf $options, 'roman8', 'off', 0, 'default');
is(sql("SELECT count(*) FROM pg_attribute WHERE attrelid IN ('dirty.facts'::regclass, 'dirty.ids'::regclass) AND attisdropped"),
	2, 'its tables have dropped columns');

sql('CREATE DATABASE restored');
command_ok([ 'pg_dump', '-f', 'all.sql', 'postgres' ], 'it is dumped');
$node->safe_psql('restored', slurp_file('all.sql'));
check_dirty($node, 'restored', 'restored');

# With a new last field, the orders of its sorted path cover only part of an entry.
my $chain = "SELECT array_agg(_record) FROM turboimage.chain(NULL::%s.facts, 'id', 3)";
succeeds('copy dirty grown');
write_file('grown.schema', $dirty =~ s/^ITEMS:/ITEMS: LAST, X2;/mr =~ s/ RAW;/ RAW, LAST;/r);
succeeds('restructure grown grown.schema --apply');
succeeds('copy grown twin');
succeeds('export grown exact --exact');
succeeds('schema grown.schema --name fresh');
succeeds('import fresh exact --exact');
for my $base (qw(grown twin fresh))
{
	sql("INSERT INTO $base.facts (id, code, pk, rank, note, last) VALUES (3, 'AB', 1, 9, 'same', 'B'), (3, 'AB', 1, 9, 'same', 'A')");
	is(sql(sprintf $chain, $base), '{2,6,1,4,5,3}', "$base: the new field breaks ties");
	succeeds("repack $base facts");
	succeeds("verify $base");
}
check_dirty($node, 'postgres', 'restructured');

done_testing();
