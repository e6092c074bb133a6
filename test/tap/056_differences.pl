# turboimage differences, on logs that are written here.
use strict;
use warnings;

use Encode qw(decode encode);
use Test::More;
use TurboImage::Command;

enter_scratch();

sub line { my ($second, $words) = @_; return "2026-01-05T09:30:$second.000001Z pid=8 $words\n"; }

my $sales = 'base="ORDERS" set="SALES"';
my $clean =
	line(10, qq{program="report" expected=record $sales call="DBGET 5" key="7" record=9 what="record" reference="9" ours="2"})
  . line(12, qq{program="report" expected=record $sales times=40})
  . line(12, 'program="report" compared=100 uncompared=2 later="a label of a later version"');
my $faulty = join('',
	map { line("0$_", qq{program="post" real=data $sales call="DBGET 5" key="\xc3\xa9 $_" what="PRICE" reference="1.50" ours="1.05"}) } 1 .. 4)
  . line(20, 'program="post" real=lost base="ORDERS" call="DBPUT 1" cause="gone"')
  . line(21, 'program="post" compared=5 uncompared=1');

my $summary = <<"END";
From 2026-01-05T09:30:01 to 2026-01-05T09:30:21, UTC

                    Calls               Differences
    compared not compared         real     expected  Program
           5            1            5            0  post
         100            2            0           41  report
         105            3            5           41  (all)

Real differences
  post, ORDERS: lost, 1 time
    2026-01-05T09:30:20 DBPUT 1: gone
  post, SALES of ORDERS: data, 4 times
    2026-01-05T09:30:01 DBGET 5, key "\xc3\xa9 1": PRICE is "1.50" in the reference and "1.05" in ours
    2026-01-05T09:30:02 DBGET 5, key "\xc3\xa9 2": PRICE is "1.50" in the reference and "1.05" in ours
    2026-01-05T09:30:03 DBGET 5, key "\xc3\xa9 3": PRICE is "1.50" in the reference and "1.05" in ours

Expected differences
  report, SALES of ORDERS: record, 41 times
    2026-01-05T09:30:10 DBGET 5, key "7", record 9: record is "9" in the reference and "2" in ours

5 real differences in 105 calls compared.
END

is_deeply([ turboimage([ 'differences', write_file('a', $clean), write_file('b', $faulty) ]) ],
	[ 3, $summary, '' ], 'two logs are summed up');
is_deeply([ turboimage('differences -', encode('UTF-16', decode('UTF-8', "$clean\n$faulty" =~ s/\n/ \r\n/gr))) ],
	[ 3, $summary, '' ], 'and so is one that has been through Windows');
like(succeeds('differences a'), qr/\nNo real difference in 100 calls compared\.\n\z/, 'expected differences pass');
is_deeply([ turboimage('differences --quiet b') ], [ 3, '', '' ], '--quiet leaves the exit status');
unlike((turboimage('differences -', line(10, qq{program="\e[2J" real=data})))[1], qr/\e/, 'a log cannot command the terminal');

fails('differences none', 1, qr/none/);
fails('differences -', 1, qr/no call that was compared/, $_) for '', line(10, 'program="a" compared=0 uncompared=9');

my %damage = (
	'does not begin with a time' => "real=data\n",
	'label=value' => line(13, 'program="a" rea'),
	'quotation mark' => line(13, 'program="a" real=data key="12'),
	'occurs twice' => line(13, 'program="a" compared=1 compared=1'),
	'one of real, expected and compared' => line(13, 'program="a" real=data expected=record'),
	'count is malformed' => line(13, 'program="a" compared=99999999999999999999'),
	'not UTF-8' => line(13, qq{program="\xe9" compared=1}),
	'too long' => line(13, 'program="' . 'a' x 16384 . '" compared=1'));
fails('differences -', 1, qr/^-:4: error: .*\Q$_\E/, $clean . $damage{$_}) for sort keys %damage;
fails('differences -', 1, qr/too much to sum up/, join '', map { line(10, "program=$_ compared=1") } 100000 .. 120000);
fails('differences -', 3, qr/1 line could not be read/, "junk\n$faulty");

done_testing();
