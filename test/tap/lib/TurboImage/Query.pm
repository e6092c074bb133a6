# Runs scripts of QUERY on the base ORDERS, with a few entries.
package TurboImage::Query;

use strict;
use warnings;

use Exporter qw(import);
use PostgreSQL::Test::Utils;
use Test::More ();
use TurboImage::Command;
use TurboImage::Test;

our @EXPORT = qw(fill_orders opening listing dialogue refused);

# The demo's base.  Sales 2 to 6 are added, and the last of them reuses record 2.
sub fill_orders
{
	my ($node) = @_;
	my $schema = source_path('examples/orders/orders.schema');

	$node->safe_psql('postgres',
		slurp_file(source_path('examples/orders/create.sql')) =~ s/cat orders.schema/cat '$schema'/r . <<'SQL');
INSERT INTO orders.sales (account, stock_no, quantity, total, purch_date, deliv_date)
VALUES (1, 'PUMP-FT', 0, 0, '910101', '910101'),
    (1, 'BIKE-3S', 3, 1234.50, '910305', '910312'),
    (2, 'BIKE-10S', 4, -9.95, '910301', '910312'),
    (1, 'PUMP-FT', 5, 9.95, '910302', '910312');
DELETE FROM orders.sales WHERE quantity = 0;
INSERT INTO orders.sales (account, stock_no, quantity, total, purch_date, deliv_date)
VALUES (2, 'PUMP-FT', 2, 0.07, '910320', '910321');
SQL
	return;
}

# The first three lines of a script.
sub opening
{
	my ($password, $mode, $base) = @_;

	return sprintf "B=%s\n%s\n%d\n", $base // 'ORDERS', $password // ';', $mode // 1;
}

sub output_with
{
	my ($flags, $script, @opening) = @_;
	my ($code, $stdout, $stderr) = turboimage("query $flags", opening(@opening) . $script);

	return $code == 0 ? $stdout . $stderr : "exit $code: $stderr";
}

# Each takes a script, and the arguments of opening().  Warnings follow the output.
sub listing { return output_with('--quiet', @_); }
sub dialogue { return output_with('', @_) =~ s/\A(.*\n){3}//r; }

# One test: the script fails, in its line with this number.
sub refused
{
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my ($script, $line, $pattern, @opening) = @_;

	$line += 3;
	Test::More::like(listing($script, @opening), qr/\Aexit 1: turboimage: error: stdin:$line: .*$pattern/,
		substr($script =~ tr/\n/|/r, 0, 70));
	return;
}

1;
