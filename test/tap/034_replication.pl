# The recipes of docs/replication.md, run as they are written.
use strict;
use warnings;

use File::Basename qw(dirname);
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my @recipes = slurp_file(source_path('docs/replication.md')) =~ /^```sh\n(.*?)^```$/msg;
my ($subscribe, $check, $cut_over, $feed) = @recipes;
is(scalar @recipes, 4, 'every example of the page is known here');

my $old = start_node('old', allows_streaming => 'logical');
my $new = init_node('new');

$new->append_conf('postgresql.conf', 'wal_retrieve_retry_interval = 100ms');
$new->start;
$new->safe_psql('postgres', 'CREATE DATABASE warehouse');
@ENV{qw(OLD NEW WAREHOUSE)} = ($old->connstr('postgres'), $new->connstr('postgres'), $new->connstr('warehouse'));
s/'//g for @ENV{qw(OLD NEW WAREHOUSE)};
$ENV{PATH} = dirname(command_path()) . ":$ENV{PATH}";

sub follow { return output_of([ qw(bash -e -o pipefail -c), $_[0] ], $_[1]); }

sub put_sale
{
	my ($node, $total) = @_;

	return $node->safe_psql('postgres', qq{
		SELECT FROM turboimage.dbopen('orders', ';', 3);
		SELECT condition, record FROM turboimage.dbput('orders', 'sales',
			'{"account": 1, "stock#": "BOLT", "total": $total, "purch-date": "260101", "deliv-date": "260102"}')})
	  =~ s/^\s+//r;
}

sub delete_sale
{
	my ($node, $record) = @_;

	$node->safe_psql('postgres', qq{
		SELECT FROM turboimage.dbopen('orders', ';', 3);
		SELECT FROM turboimage.dbget('orders', 'sales', 4, $record);
		SELECT FROM turboimage.dbdelete('orders', 'sales')});
	return;
}

sub bolts
{
	return shift->safe_psql('postgres', q{
		SELECT (SELECT count FROM turboimage.dbfind('orders', 'sales', 'stock#', 'BOLT')),
			string_agg(total::integer::text, ' ') FROM turboimage.chain(NULL::orders.sales, 'stock#', 'BOLT')});
}

sub customers_in
{
	my ($node, $word) = @_;

	return $node->safe_psql('postgres',
		"SELECT condition, count FROM turboimage.dbfind('orders', 'customer', 'city', '$word', 12)");
}

create_orders($old);
$old->safe_psql('postgres', q{
	SELECT FROM turboimage.restructure('orders',
		turboimage.schema_text('orders') || '<< turboimage: field CUSTOMER.CITY keywords=on >>', true);
	INSERT INTO orders.customer (account, last_name, city) VALUES (1, 'ADAMS', 'RENO');
	INSERT INTO orders.product (stock_no) VALUES ('BOLT')});
put_sale($old, $_) for 1 .. 3;

follow($subscribe, 'the new server subscribes');
follow($feed, 'and so does the warehouse');
put_sale($old, 4);
like(follow($check, 'the copy is checked'), qr/ORDERS is sound/, 'and is sound');
is(customers_in($new, 'reno'), '0|1', 'its keywords are indexed');

delete_sale($old, 2);
put_sale($old, $_) for 5 .. 6;
delete_sale($old, 1);
$old->safe_psql('postgres', "UPDATE orders.customer SET city = 'ELKO'");

ok( $new->poll_query_until('warehouse', q{
		SELECT string_agg(format('%s:%s:%s', _record, total::integer, city), ' ' ORDER BY _record)
		FROM orders.sales JOIN orders.customer USING (account)}, '2:5:ELKO 3:3:ELKO 4:4:ELKO 5:6:ELKO'),
	'plain tables follow the calls');

follow($cut_over, 'the cut-over runs');
is($new->safe_psql('postgres', "SELECT count(*) FROM turboimage.verify('orders')"), 0, 'the base is sound');
is(customers_in($new, 'elko') . ' ' . customers_in($new, 'reno'), '0|1 17|', 'its keywords have followed');
is(bolts($new), '4|3 4 5 6', 'a chain has its count and its order');
is(put_sale($new, 7), '0|1', 'a put reuses the deleted record');
is(put_sale($new, 8), '0|6', 'the next takes a new one');
is(bolts($new), '6|3 4 5 6 7 8', 'and both go to the end of the chain');

done_testing();
