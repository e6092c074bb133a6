# The demo: the COBOL program's report, what it stored, and the SQL that follows it.
use strict;
use warnings;

use Test::More;
use TurboImage::Test;

my $node = start_node();
my $output = output_of([ source_path('scripts/demo') ], 'the demo runs');

# A price is 1.5 times the bin's unit cost, and tax is 6%: 10 pumps are 199.50 + 11.97.
my ($report) = $output =~ /^(ORDER ENTRY\n.*?\n)\n/ms;
is($report, <<'END', 'the report');
ORDER ENTRY
  00000002    2 X BIKE-10S  SOLD FROM BIN 01
  00000001   10 X PUMP-FT   SOLD FROM BIN 04
  00000002    5 X BIKE-3S   SOLD FROM BIN 03
  00000099    1 X PUMP-FT   NO SUCH CUSTOMER
  00000001    1 X UNICYCLE  NO SUCH PRODUCT
  00000003   50 X BIKE-10S  NOT ENOUGH IN STOCK
SALES BY CUSTOMER
  ALVAREZ, MARIA (1)
    910312   10 X FOOT PUMP                  211.47
  BRIGHTON, JOHN (3)
    910301    5 X THREE-SPEED BICYCLE        787.05
    910310    1 X FOOT PUMP                   21.15
    910315    2 X TEN-SPEED BICYCLE          572.40
  CHEN, WEI (0)
  ALL CUSTOMERS                            1,592.07
END

is($node->safe_psql('postgres', 'SELECT binnum, onhandqty, unit_cost FROM orders.inventory ORDER BY 1'),
	"1|10|180.00\n2|3|95.50\n3|15|99.00\n4|30|13.30", 'the sales came out of stock');
is($node->safe_psql('postgres', 'SELECT count(*) FROM orders.date_master'),
	8, 'the automatic master has each date that is in use, and no other');

(my $tables = $output) =~ s/ *\| */|/g;
like($tables, qr/^ *0\|3\|4\|2$/m, 'dbfind gives the count and the ends of the sorted chain');
like($tables, qr/^ *4\|910301\|787\.05$/m, 'dbget reads the earliest sale');
like($tables, qr/^ BIKE-10S\|2\|572\.40\n BIKE-3S\|5\|787\.05\n\n/m, 'chain() finds the bicycles');
like($tables, qr/^-+\+-+\n BIKE-3S\|THREE-SPEED BICYCLE\n PUMP-FT\|FOOT PUMP\n\n/m, 'the keyword search');
like($tables, qr/"entries": 4\b/, 'dbinfo counts the sales');
like($tables, qr/^ ALVAREZ\|910312\|10\|FOOT PUMP\|211\.47$/m, 'the join shows what COBOL wrote');
like($output, qr/^BIKE-10S +2 +\$572\.40\n.*^ALL +18 +\$1,592\.07$/ms, 'QUERY has the same total');

done_testing();
