# The import command: finding files, reporting faults, rejects, and all or nothing.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = start_node();
my $unload = source_path('examples/migration/unload');
enter_scratch();
create_orders($node);

sub sql { return $node->safe_psql('postgres', shift); }
sub entries { return sql('SELECT sum(entries) FROM turboimage.sets'); }
sub erase { return sql("SELECT turboimage.erase('orders')"); }
sub sale { return sprintf qq{%d,"%s",%d,0,0,0,"%s","980101"\n}, @_[ 0 .. 2 ], $_[3] // '980101'; }

# Details are named first, and must wait for their masters.
like(succeeds([ 'import', 'orders', reverse glob "$unload/*" ]),
	qr/^SALES +5\n17 entries imported into ORDERS$/m, 'a summary');
is( sql(
		q{SELECT last_name, city, credit_rating FROM orders.customer WHERE account > 10002 ORDER BY account;
		SELECT description FROM orders.product ORDER BY 1 LIMIT 1;
		SELECT count(*) FROM orders.date_master;
		SELECT string_agg(purch_date, ' ') FROM turboimage.chain(NULL::orders.sales, 'ACCOUNT', 10001);
		SELECT string_agg(account::text, ' ') FROM turboimage.chain(NULL::orders.sales, 'STOCK#', 'VALVE-12');
		SELECT reltuples FROM pg_class WHERE relname IN ('sales', 'date_master') ORDER BY relname}),
	qq{MUÑOZ|SANTA FE|9.25\nWHITLOCK||0\n3" COPPER PIPE\n10\n980305 980311 980320\n10002 10001\n10\n5},
	'values, automatic masters, sorted chains, file order and statistics');
succeeds('verify orders');
erase();

# Names of files
write_file('mixed/Customer.CSV', "account,last_name\n1,A\n");
write_file('mixed/orders.product.txt', "stock#\tdescription\nP\tPipe\n");
write_file('mixed/sup_master.raw', sprintf '%-62s', 'S');
write_file('mixed/ORDERS.01.exp', qq{"991231"\n});
write_file('mixed/ORDERS.006.exp', sale(1, 'P', 1));
write_file('mixed/README', 'x');
like(fails('import orders mixed', 0, qr/ORDERS.01.exp" is not read.*automatic/),
	qr/README" is not read/, 'files that are passed over are named');
is(entries(), 5, 'a directory of mixed formats');
succeeds('import orders - --set 6 --format exp', sale(1, 'P', 2));
is(entries(), 6, 'standard input is appended');
erase();

fails('import orders nowhere', 1, qr/could not open "nowhere"/);
fails('import orders mixed --format xls', 1, qr/exp, csv or raw/);
fails('import orders mixed --set nope', 1, qr/no set "nope"/);
fails('import orders mixed mixed/ORDERS.006.exp', 1, qr/given twice/);
fails('import orders - --set sales', 1, qr/say --format/);
fails('import orders - --set sales --format csv', 0, qr/the file is empty/);
fails('import orders ' . write_file('ORDERS.06.exp.gz', "\x1F\x8B"), 1, qr/gzip; unpack it/);
fails('import orders -', 3, qr/(compressed|archive); unpack it/, $_)
  for "\x1F\x9D\x90", "BZh91AY&SY", "\xFD7zXZ\0", "\x28\xB5\x2F\xFD", pack('a257 a255', 'sales.csv', 'ustar');
fails('import orders mixed --set sales --set customer', 1, qr/one --set at a time/);
like(succeeds('import orders - --set sup_master --format exp', qq("S"\n)), qr/\ASUP-MASTER +1\n/, "a table's name");
erase();
fails('import nope mixed', 1, qr/NOPE/i);
for (
	[ { 'a/README' => '' }, qr/no file to import/ ],
	[ { 'b/salse.csv' => '' }, qr/salse.csv" is not that of a set/ ],
	[ { 'c/ORDERS.07.exp' => '' }, qr/is not that of a set/ ],
	[ { 'd/sales.csv' => '', 'd/ORDERS.06.exp' => '' }, qr/both .* are files of SALES/ ],
	[ { 'e/ORDERS.02.exp' => '', 'e/PAY.03.exp' => '' }, qr/both ORDERS and PAY/ ],
	[ { 'f/sales.csv' => '', 'f/product.csv.partial' => '' }, qr/did not finish/ ],
	[ { 'h/sales.xlsx' => "PK\3\4" }, qr/xlsx" is not read, since the file is a workbook/ ],
	[ { 'g/all.exp' => "# CUSTOMER\n1\n" }, qr/all.exp" is not that of a set.*no SET line/ ])
{
	my ($files, $message) = @$_;
	write_file($_, $files->{$_}) for keys %$files;
	fails('import orders ' . substr((keys %$files)[0], 0, 1), 1, $message);
}
fails('import orders - --set customer --format exp', 3, qr/<stdin>:3: .*single-file/,
	"# CUSTOMER\n1\n# OTHER\n2\n");

# Raw entries, with the HP 3000 reals 10.0 and -2.75
sub customer { return pack 'N A74 H8', $_[0], "N\0\xFF", $_[1]; }
succeeds('import orders ' . write_file('customer.raw', customer(1, '40D00000') . customer(2, 'C0580000')));
succeeds('import orders - --set customer --format raw --ieee-reals', customer(3, '3FC00000'));
is(sql('SELECT credit_rating FROM orders.customer ORDER BY account'), "10\n-2.75\n1.5", 'reals');
fails('import orders ' . write_file('customer.raw', customer(4, '00000000') . "\n"),
	3, qr/83 bytes are no whole number of CUSTOMER's 82-byte entries; was it transferred as text/);
fails('import orders - --set 2 --format raw', 3, qr/85 bytes/, customer(4, '00000000') . 'cut');
erase();

# Many faults at a time, and a master's fault is not buried under its orphans.
write_file('bad/ORDERS.02.exp', qq{1\n2,"A NAME THAT IS TOO LONG"\n1\n});
write_file('bad/product.csv', "STOCK#;DESCRIPTION\n#1;Pipe\n#1;\"Pipe\n#section set=SALES\"\n");
write_file('bad/sup-master.raw', sprintf '%-62s' x 2, 'S', 'S');
write_file('bad/ORDERS.06.exp',
	sale(2, '#1', 1) x 200 . sale(1, '#1', 1) . sale(1, 'NONE', 1) . sale(1, '#1', 99999));
is(fails('import orders bad', 3, qr//), <<'END', 'the report');
bad/ORDERS.02.exp:2: LAST-NAME: "A NAME THAT IS TOO LONG" for X16: the text is too long
bad/ORDERS.02.exp:3: ACCOUNT: duplicate key
bad/product.csv:3: DESCRIPTION: "Pipe?#section set=SALES" for X20: the text is too long
bad/sup-master.raw:2: SUPPLIER: duplicate key
bad/ORDERS.06.exp:202: STOCK#: master PRODUCT has no entry with this key
bad/ORDERS.06.exp:203: QUANTITY: "99999" for I1: the number is out of the item's range
bad/ORDERS.06.exp: 200 lines need a master entry that was refused above
turboimage: error: nothing was imported, since 206 lines have problems
turboimage: hint: With --rejects=FILE, such lines are kept in FILE and the rest is loaded.
END
is(entries(), 0, 'nothing was loaded');
fails('import orders bad/ORDERS.06.exp', 3, qr/:50: ACCOUNT.*\n.*:203: .*\n.*: 152 more problems/);

fails('import orders bad --rejects rejects', 4, qr/206 lines were rejected/);
is(entries(), 5, 'the rest was loaded');
fails('import orders bad --rejects rejects', 1, qr/"rejects" already exists/);
my $rejects = slurp_file('rejects');
fails('import orders rejects --rejects again', 4, qr/206 lines were rejected/);
ok(slurp_file('again') =~ s/^#(?: |section).*\n//mgr eq $rejects =~ s/^#(?: |section).*\n//mgr, 'rejects stay as they are');

for ($rejects)
{
	s/^2,"A NAME.*/2/m;
	s/^1$/3/m;
	s/^##1;"Pipe\n##section set=SALES"/NONE;"Pipe\n##section"/m;
	s/^"S",/"T",/m;
	s/,99999,/,9,/;
}
succeeds('import orders --rejects none ' . write_file('corrected', $rejects));
is(entries(), 5 + 206, 'corrected rejects load');
is(sql("SELECT description FROM orders.product WHERE stock_no = 'NONE'"), "Pipe\n#section", 'whole');
is_deeply([ glob 'none*' ], [], 'without rejects there is no file');

fails('import orders - --set 2 --format raw --rejects huge', 4, qr/CREDIT-RATING: .*beyond the range/,
	customer(7, '7F800000'));
like(slurp_file('huge'), qr/^7,"N\\000\\377",.*,2\.8948\d+e\+76$/m, 'a raw reject is kept as text');
fails('import orders - --set 3 --format csv --rejects lost', 3, qr/not be read to the end/,
	"STOCK#,DESCRIPTION\nA,a\nB,\xC5\n");
is_deeply([ glob 'lost*' ], [], 'a file that cannot be read rejects nothing');
erase();

# More than one batch, with faults in the first and the last
my $many = join '', map { "$_\n" } 1, 1 .. 40_000, 'x', 40_000;
like(fails('import orders - --set 2 --format exp --rejects batches', 4, qr/3 lines were rejected/, $many),
	qr/\A<stdin>:2: .*\n<stdin>:40002: .*\n<stdin>:40003: /, 'line numbers run on');
is(entries(), 40_000, 'every batch is loaded');
erase();

like((on_terminal([ 'import', 'orders', $unload ]))[1], qr/\r\e\[KSALES: 5 entries, 100% read/,
	'progress on a terminal');
erase();
is((turboimage([ 'import', 'orders', $unload ]))[2], '', 'and none elsewhere');
erase();

# The masters are in, and the command waits for its details.
for my $end (qw(INT KILL server))
{
	local $ENV{PGAPPNAME} = 'import';
	local $SIG{INT} = 'DEFAULT';
	my $waiting = "FROM pg_stat_activity WHERE application_name = 'import' AND pid <> pg_backend_pid()";
	my $run = IPC::Run::start(
		[ command_path(), qw(import orders --set 2 --format exp --rejects), "kept$end", "$unload/ORDERS.02.exp", '-' ],
		'<pipe', \*DETAILS, '2>', \my $errors);

	$node->poll_query_until('postgres',
		"SELECT count(*) = 1 $waiting AND state = 'idle in transaction' AND query LIKE 'TRUNCATE%' AND pid IN "
		  . "(SELECT pid FROM pg_locks WHERE relation = 'orders.customer'::regclass AND mode = 'RowExclusiveLock')")
	  or die 'the import did not begin';
	if ($end eq 'server') { sql("SELECT pg_terminate_backend(pid, 60000) $waiting"); }
	else { $run->signal($end); }
	close DETAILS;
	$run->finish;
	is($?, { INT => 2, KILL => 9, server => 2 << 8 }->{$end}, "ended by $end");
	$node->poll_query_until('postgres', "SELECT count(*) = 0 $waiting") or die 'still connected';
	is(entries(), 0, 'nothing was loaded');
	ok(!-e "kept$end", 'and nothing was rejected');
}

done_testing();
