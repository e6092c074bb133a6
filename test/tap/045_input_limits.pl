# Each limit refuses, with a cause, input that is endless or far too large, in little memory.
use strict;
use warnings;

use IPC::Run ();
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $COMMAND_KB = 128 * 1024;    # of address space, shared libraries included
my $BACKEND_KB = 256 * 1024;    # beyond what it has when idle

my $node = start_node('main', conf => "log_statement = none\nlog_min_error_statement = panic");
enter_scratch();
create_orders($node);

# The input is the output of a shell command.
sub refuses
{
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my ($input, $arguments, $pattern) = @_;
	my $output;

	IPC::Run::run(
		[ 'sh', '-c', qq{($input) 2>/dev/null | (ulimit -v $COMMAND_KB && exec "\$0" $arguments)}, command_path() ],
		'>&', \$output, IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default));
	ok(($? == 1 << 8 || $? == 3 << 8) && $output =~ $pattern, "$arguments: $pattern")
	  or diag("status $?: " . substr $output, 0, 500);
	return;
}

# Schemas of a head, 50,000 numbered lines and a tail.
my $begin = 'BEGIN DATA BASE B; ITEMS: A, X2; K, X2;';
my $sets = 'SETS: N: S, D; E: A, K; C: 9; END.';
for (
	[ $begin, 'I&, X2;', $sets, qr/too many items; the limit is 1200/ ],
	[ "$begin IITEMS:", 'X& = A;', $sets, qr/too many index items; the limit is 1024/ ],
	[ "$begin SETS:", 'N: S&, D; E: A, K; C: 9;', 'END.', qr/too many sets; the limit is 240/ ],
	[ "$begin IITEMS: X =", 'A,', "A; $sets", qr/too many segments/ ],
	[ "$begin SETS: N: S, D; E:", 'A,', 'A; C: 9; END.', qr/too many errors/ ],
	[ "\$CONTROL ERRORS=999\n$begin", '?;', $sets, qr/too many errors/ ])
{
	my ($head, $line, $tail, $pattern) = @$_;

	write_file('large', join "\n", $head, (map { $line =~ s/&/$_/r } 1 .. 50_000), $tail);
	refuses('true', 'schema --check large', $pattern);
}
refuses('yes', 'schema --check -', qr/the limit for a schema/);
refuses('cat /dev/zero', 'schema --check -', qr/the limit for a schema/);

for my $format (qw(csv exp))
{
	my $import = "import orders - --set product --format $format";

	refuses('cat /dev/zero', $import, qr/longer than 256 kB/);
	refuses('cat ' . write_file('wide', scalar(('1,' x 100_000 . "\n") x 30)), $import, qr/more than 16384 fields/);
}
refuses(q{printf 'STOCK#,DESCRIPTION\nA,"'; yes}, 'import orders - --set product --format csv', qr/quote/);
refuses(q{printf '%0200000d\n' 1}, 'import orders - --set customer --format exp', qr/ACCOUNT: .*not a number/);
refuses('yes x | head -n 100000', 'import orders - --set customer --format exp', qr/99950 more problems/);
refuses('yes 1 | head -n 20000', 'import orders - --set customer --format exp', qr/19949 more problems/);
refuses(q{yes | head -n 100000 | tr -d '\n'}, 'password orders 1', qr/\b8 /);
refuses('true', 'copybook orders --prefix ' . 'P' x 13, qr/12 /);
refuses('true', 'verify ' . 'B' x 49, qr/48 characters/);
refuses('true', 'set orders logid=ABCDEFGHI', qr/\b8 /);

# The same for a server process, which caps itself through psql's shell.
sub server_refuses
{
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my ($query, $pattern) = @_;
	my ($status, $stdout, $stderr) = $node->psql(
		'postgres', <<"END", on_error_stop => 1);
SELECT pg_backend_pid() AS pid FROM turboimage.dbopen('orders', mode => 1) \\gset
\\setenv PID :pid
\\set capped `prlimit --pid \$PID --as=\$(awk '/VmSize/ { print (\$2 + $BACKEND_KB) "000" }' /proc/\$PID/status) && echo 1`
SELECT :capped / 1 AS capped \\gset
SELECT * FROM turboimage.$query;
END

	ok("$stdout$stderr" =~ $pattern && length $stderr < 30_000, $query) or diag(substr "$stdout$stderr", 0, 500);
	return;
}

my $huge = "repeat('1', 20000000)";
server_refuses("dbschema($huge)", qr/the limit is 8 MB/);
server_refuses("dbschema('$begin' || repeat('?;', 4000000))", qr/too many errors/);
server_refuses("dbschema('$begin $sets', repeat('B', 49))", qr/48 characters/);
server_refuses("call(${huge}::bytea)", qr/malformed|version/);
server_refuses("set_password('orders', 1, $huge)", qr/\b8 /);
server_refuses("set_option('orders', 'access', $huge)", qr/on or off/);
server_refuses("dbget('orders', $huge)", qr/^-21\|/);
server_refuses("dbget('orders', 'sales', 2, list => repeat('TAX,', 5000000))", qr/^-5[12]\|/);
server_refuses("dbget('orders', 'product', 7, $huge)", qr/does not fit/);
server_refuses("dbfind('orders', 'sales', 'account', $huge)", qr/range/);
server_refuses("dblock('orders', 'sales', 'stock#', $huge)", qr/does not fit/);
server_refuses("dbput('orders', 'product', jsonb_build_object('stock_no', $huge))", qr/does not fit/);

done_testing();
