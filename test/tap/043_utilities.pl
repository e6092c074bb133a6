# DBUTIL's work and verify, as commands.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

use JSON::PP;

my $node = start_node();
enter_scratch();
create_orders($node);
succeeds([ 'import', 'orders', source_path('examples/migration/unload') ]);

sub sql { return $node->safe_psql('postgres', shift); }
sub shown { return decode_json(succeeds("show orders @_ --json")); }
sub sales { return sql('SELECT count(*) FROM orders.sales'); }
sub btrees { return join ' ', map { $_->{dset} } @{ shown('indexes') }; }

like(succeeds('show'), qr/^ORDERS +orders /m, 'the bases');
is(decode_json(succeeds('show --json'))->[0]{base}, 'ORDERS', 'as JSON');
my $all = succeeds('show orders');
like($all, $_, "show has $_")
  for qr/^ciupdate +allowed$/m, qr/^ +6  SALES +\w+ +5 +1008  orders\.sales /m,
  qr/^ +22  UNIT-COST +P8 +4/m, qr/^SALES +1  ACCOUNT +CUSTOMER +PURCH-DATE$/m,
  qr/^users of ORDERS: none$/m;
is(shown()->{sets}[5]{entries}, 5, 'everything as JSON');
like(decode_json('[' . succeeds('show orders schema --json') . ']')->[0], qr/BEGIN DATA BASE/, 'text');
fails('show orders colours', 1, qr/say options, sets/);
fails('show nope', 1, qr/NOPE/i);

succeeds([ qw(set orders CIUPDATE=on btreemode1=on hwmput=on), "wildcard='" ]);
succeeds('set orders --set sales chain_status=off');
fails('set orders ciupdate=disallowed colour=red', 1, qr/colour/);
fails('set orders hwmput', 1, qr/no "="/);
fails('set orders password=x', 1, qr/turboimage password ORDERS CLASS/);
like(succeeds('show orders options'), qr/^btreemode1 +on\n.*^ciupdate +on\n.*^wildcard +'$/ms,
	'options change all together or not at all');
like(succeeds('show orders sets'), qr/ SALES .*chain_status=off/, "a set's option");

sub class_of { return sql("SELECT class FROM turboimage.dbopen('orders', '$_[0]')"); }
succeeds('password orders 14', "Piped\r\n");
is(class_of('Piped'), 14, 'a password from standard input');
my ($code, $screen) = on_terminal('password orders 14', qr/New password/, 'Typed', qr/again/, 'Typed');
is(class_of('Typed'), 14, 'a password from the terminal');
unlike($screen, qr/Typed/, 'is not shown');
like((on_terminal('password orders 14', qr/New password/, 'a', qr/again/, 'b'))[1], qr/differ/, 'twice');
fails('password orders 14', 1, qr/--remove/, "\n");
fails('password orders x', 1, qr/class is a number/);
fails('password orders 64', 1, qr/class/, "a\n");
succeeds('password orders 14 --remove');
isnt(class_of('Typed'), 14, 'a password is removed');

sql('CREATE ROLE "Front Desk" LOGIN; CREATE ROLE keeper');
succeeds([ qw(grant orders 14), 'Front Desk' ]);
is(sql(q{SET ROLE "Front Desk"; SELECT count(account) FROM orders.sales}), 5, 'grant');
fails([ qw(erase orders --yes -U), 'Front Desk' ], 1, qr/owner/);
succeeds('set orders owner=keeper');
is(sql('SELECT owner FROM turboimage.bases'), 'keeper', 'a new owner');

succeeds('addindex orders customer');
is(btrees(), 'CUSTOMER PRODUCT SUP-MASTER', 'addindex');
fails('dropindex orders product', 1, qr/--yes/);
fails('dropindex orders product sales --yes', 1, qr/SALES/);
succeeds('dropindex orders customer 4 --yes');
is(btrees(), 'PRODUCT', 'dropindex');
my $file = 'SELECT pg_relation_filenode(index_name) FROM turboimage.indexes';
my $before = sql($file);
succeeds('rebuildindex orders');
isnt(sql($file), $before, 'rebuildindex');

is(succeeds('verify orders'), "ORDERS is sound\n", 'verify');
sql('SET session_replication_role = replica; DELETE FROM orders.sales WHERE _record = 4');
my @verdict = turboimage('verify orders');
is($verdict[0], 3, 'damage is found');
like($verdict[1], qr/^SALES: /m, 'and named');
like(succeeds('verify orders --repair'), qr/\(repaired\)\nORDERS is repaired\n\z/, 'and repaired');
succeeds('verify orders');

my $user = $node->background_psql('postgres');
$user->query_safe("SELECT turboimage.dbopen('orders', ';', 1)");
$user->query_safe("SELECT turboimage.dblock('orders', 'SALES', 'ACCOUNT', 10001)");
is(shown('users')->[0]{mode}, 1, 'users');
like(succeeds('show orders locks'), qr/SALES +ACCOUNT += +10001 +held/, 'locks');
fails("$_ orders --yes", 1, qr/open|in use/) for 'erase', 'purge', 'dropindex';
$user->query_safe("SELECT turboimage.dbclose('orders')");
$user->quit;

for my $command ('erase', 'purge')
{
	fails("$command orders", 1, qr/no terminal to ask on; say --yes/, "y\n");
	is((on_terminal("$command orders", qr/\[y\/N\]/, ''))[0], 1, "$command is declined");
}
is(sales(), 4, 'nothing has gone');
is((on_terminal('erase orders', qr/Really erase every entry of ORDERS/, 'y'))[0], 0, 'erase');
is(sales(), 0, 'the entries have gone');
succeeds('purge orders -y');
is(sql("SELECT to_regnamespace('orders') IS NULL"), 't', 'the base has gone');

done_testing();
