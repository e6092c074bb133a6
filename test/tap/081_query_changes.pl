# What QUERY may see and change, that it changes exactly that, and QUERY at a terminal.
use strict;
use warnings;

use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;
use Time::HiRes qw(usleep);
use TurboImage::Command;
use TurboImage::Query;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', allows_streaming => 1);
fill_orders($node);
enter_scratch();

sub sql { return $node->safe_psql('postgres', shift); }
sub sales { return query('SELECT string_agg(quantity::text, \' \' ORDER BY _record) FROM orders.sales'); }
sub images { return sql("SELECT encode(entry, 'hex') FROM turboimage.unload('odd', '$_[0]')"); }

# Bytes

my $odd = <<'SCHEMA';
BEGIN DATA BASE ODD;
ITEMS: ID, I1; NAME, X4; CODE, U2; PK, P4; ZN, 3Z2; RATE, R2;
SETS: NAME: D, DETAIL; ENTRY: ID, NAME, CODE, PK, ZN, RATE; CAPACITY: 9;
END.
SCHEMA
create_base($node, $odd);
my @odd = (';', 1, 'ODD');
is(listing("ADD D\n1\n \xC3\x84'\nab\n5\n+12\n\n-3\n1.5\n2\n\n\n+5\n\n\n\n\n3\nlost\n//\n", @odd), '', 'ADD');
is(images('d'), "000120d827204142005f31420000304c3fc00000\n0002000000000000005c00000000000000000000",
	'signs are as written, and what is left out is zeros');
is(listing(qq{F ID=2 AND ZN(3)=0\nREPLACE ZN(2)="7";PK="5"\nCODE=""\nx\nEND\nF ALL D\nSAVE d.raw\nR D,NAME,4;D,"|",5;END\n}, @odd),
	" \xC3\x84' |\n    |\n", 'REPLACE and SAVE');
my $images = "000120d827204142005f31420000304c3fc00000\n0002000000005820005f00003037000000000000";
is(images('d'), $images, 'REPLACE changes just the bytes that it names');
is(unpack('H*', slurp_file('d.raw')), $images =~ s/\n//r =~ s/3fc00000/40200000/r, 'SAVE has them, with HP 3000 reals');
refused("F ALL D\nSAVE d.raw\n", 2, 'already exists', @odd);

my $adding = "ADD D\n7\n\\'\";\n\n\n\n4\n\n\n//\nF NAME=\"\\'\"\";\"\nREPLACE NAME=\"'--\x01\";END\n";
is(listing($adding, @odd), '', 'quotes and backslashes');
my $sql = succeeds('query --sql', opening(@odd) . $adding);
is(sql('SELECT count(*) FROM odd.d'), 3, '--sql changes nothing');
sql($sql);
is(sql('SELECT name, zn[2] FROM odd.d WHERE id = 7'), "'--\x01|4\n'--\x01|4", 'and in psql does what QUERY did');
is(listing("F #LIMIT=1;ID=7\nR D,NAME,4;END\n", @odd), "'--?\n", 'control characters are not printed');

sql("SELECT turboimage.set_option('odd', 'history', 'on')");
listing(qq{TRANSBEGIN "mend"\nF ID=1\nREPLACE PK="6";END\nTRANSEND\nDELETE\n}, ';/ANN', 1, 'ODD');
is( sql("SELECT action, user_name, program ~ 'QUERY', text FROM turboimage.history('odd') WHERE record = 1"),
	"update|ANN|t|mend\ndelete|ANN|t|", 'history knows who it was, and the transaction');

refused(qq{TRANSBEGIN\nF ID=2\nREPLACE ID="3";END\nF ID=X\n}, 4, 'invalid value', @odd);
listing(qq{TRANSBEGIN\nF ID=7\nREPLACE ID="8";END\nEXIT\n}, @odd);
succeeds('undo ODD --unfinished --apply');
is(query('SELECT id FROM odd.d ORDER BY id'), '2 8 8', 'an error leaves a transaction unfinished, and EXIT ends it');

# Classes, modes and options

my $form = listing("FORM\nFORM ITEMS\nF ALL SALES\nR ALL\nLIST SALES\n", 'CREDIT');
like($form, qr/^TOTAL +=2115$/m, 'a class sees its items');
unlike($form, qr/QUANTITY|PRODUCT/, 'and no others');
refused(@$_) for (
	[ "F QUANTITY=1\n", 1, 'no item QUANTITY', 'CREDIT' ],
	[ "F ALL SALES\nR S,QUANTITY;END\n", 2, 'QUANTITY is no item', 'CREDIT' ],
	[ "J SALES.STOCK# TO PRODUCT.STOCK#\n", 1, 'no set PRODUCT', 'CREDIT' ],
	[ "F ALL SALES\nREPLACE TOTAL=\"1\";END\n", 2, 'may not change TOTAL', 'CREDIT' ],
	[ "F ALL SALES\nDELETE\n", 2, 'ILLEGAL ACCESS', 'CREDIT' ],
	[ "ADD SALES\n", 1, 'ILLEGAL ACCESS', 'CREDIT' ],
	[ "F ALL SALES\nPASSWORD=CLERK\nDELETE\n", 3, 'NOT YET BEEN FOUND', 'CREDIT' ],
	[ "F ALL SALES\nREPLACE TAX=\"1\";END\n", 2, 'open in mode 5', ';', 5 ],
	[ "MODE=2\nF ALL SALES\nDELETE\n", 3, 'open in mode 2' ],
	[ "ADD DATE-MASTER\n", 1, 'automatic master' ],
	[ "F ALL PRODUCT\nREPLACE STOCK#=\"A\";END\n", 2, 'is the key' ],
	[ "J SALES.ACCOUNT TO CUSTOMER.ACCOUNT\nMU ALL\nDELETE\n", 3, 'cannot be changed' ],
	[ "ADD PRODUCT\nPUMP-FT\nagain\n//\n", 3, 'not added: .* 43' ],
	[ "ADD SALES\none\n", 2, 'invalid value "one"' ]);
like(dialogue("PA=credit\n"), qr/\A>PA=\nPASSWORD DOES NOT MATCH/, 'a password is not echoed, and its case counts');
is(listing("F ALL SALES\nSAVE credit.raw\n", 'CREDIT') . -s 'credit.raw', 5 * 22, 'SAVE has only the class\'s items');

sql("CREATE ROLE credit LOGIN; SELECT turboimage.grant_class('orders', 11, 'credit');"
	  . 'ALTER ROLE credit SET default_transaction_read_only = on');
{
	local $ENV{PGUSER} = 'credit';
	like(listing("F SALES.ACCOUNT=1\nR D,TOTAL,6;END\n", 'CREDIT', 5),
		qr/\A   995\n123450\n.*warning: this role may not read all of SALES/, 'a read-only role with some columns');
	refused("F QUANTITY=1\n", 1, 'permission denied', 'CLERK', 5);
}

sql("SELECT turboimage.set_option('odd', 'subsystems', 'read')");
refused("F ALL D\nDELETE\n", 2, '"subsystems" of ODD lets QUERY only read', @odd);
sql("SELECT turboimage.set_option('odd', 'subsystems', 'none')");
refused('', 0, 'keeps QUERY out', @odd);

# Transactions

sql('ALTER TABLE orders.sales ADD CONSTRAINT small CHECK (quantity * tax < 50 OR tax = 1.20)');
refused(qq{F ALL SALES\nREPLACE TAX="1000";END\n}, 2, 'violates check constraint');
is(query('SELECT sum(tax) FROM orders.sales'), '1.20', 'a REPLACE that fails changes nothing');
refused(qq{F ALL SALES\nREPLACE ACCOUNT="9";END\n}, 2, 'nothing was changed, because of record 1');
is(listing(qq{F QUANTITY=2\nU REPLACE,ACCOUNT="3";END\nR D,ACCOUNT,1;END\nMODE=2\nF QUANTITY=2\nREPL TAX="5";END\n}),
	"3\n", 'a search item is replaced, and the selection stays');
like( dialogue("ADD PRODUCT\nNEW\n\n//\nF ALL PRODUCT\nDELETE\n"),
	qr/^3 ENTRIES NOT DELETED BECAUSE CORRESPONDING DETAIL DATA ENTRIES EXIST\n1 OF 4 QUALIFYING ENTRIES DELETED\n\z/m,
	'DELETE skips masters with details');

sql("INSERT INTO orders.product SELECT 'P' || n, n FROM generate_series(1, 1200) AS n");
is(listing(qq{F DESCRIPTION M "d+"\nSUB DESCRIPTION<>7\nREPLACE DESCRIPTION="0";END\nSAVE many.raw\nDELETE\n}) . -s 'many.raw',
	1199 * 28, 'more entries than a batch has');
is(query('SELECT count(*) FROM orders.product'), 4, 'are all deleted');

$node->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'backup', has_streaming => 1);
$standby->start;
use_node($standby);
is(listing("F ALL SALES\nSUB QUANTITY>3\nR D,QUANTITY,1;END\nSAVE standby.raw\n", ';', 5), "4\n5\n", 'a standby');
use_node($node);
$standby->stop('immediate');

# At a terminal

my ($keys, $screen) = ('', '');
local $ENV{TERM} = 'xterm';
my $run = IPC::Run::start([ command_path(), 'query' ], '<pty<', \$keys, '>pty>', \$screen, '2>&1',
	IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default));

# Types, waits for the pattern and then a prompt, and returns what appeared.
sub type
{
	my ($typed, $pattern) = @_;

	$keys .= $typed;
	eval { $run->pump until $screen =~ /$pattern.*>\z/s; 1 } or die "no $pattern in: $screen";
	return substr $screen, 0, length $screen, '';
}

sub press
{
	$keys .= shift;
	$run->pump while length $keys;
	return;
}

# A signal in the instant between a prompt and the wait for a key would take effect only with that.
sub control_c
{
	usleep 1000 until slurp_file("/proc/$run->{KIDS}[0]{PID}/stat") =~ /\) S /;
	$run->signal('INT');
	return;
}

my $backend = "(SELECT pid FROM pg_stat_activity WHERE application_name LIKE '% QUERY')";
my $is_waiting = "SELECT pg_blocking_pids($backend) <> '{}'";

type('', 'HELP lists');
type("B=ORDERS\n", 'PASSWORD = >');
unlike(type("DO-ALL/ANN\n", 'MODE = >'), qr/DO-ALL/, 'the password is hidden');
type("1\n", '\n');
is(query("SELECT class, mode, user_name FROM turboimage.opens WHERE pid = $backend"), '18|1|ANN', 'the open');
like(listing('', ';', 3), qr/could not open ORDERS/, 'keeps out an exclusive one');

type("FIND STOCK#=PUMP-FT\n", 'WHICH SET.*>');
type("CUSTOMER\n", 'WHICH SET.*>');
like(type("sales\n", 'QUALIFIED'), qr/^3  ENTRIES/m, 'QUERY asks which set');
type("F QUANTITY=1\n", '1  ENTRIES');
like(type("\e[A,2\n", 'QUALIFIED'), qr/^2  ENTRIES/m, 'a line is recalled and edited');

type("F QUANTITY=X\n", 'invalid value');
like(type("DELETE\n", 'error|YES'), qr/NOT YET BEEN FOUND/, 'a failed FIND leaves nothing selected');
type("F ALL SALES\n", 'QUALIFIED');
write_file('roman8', "FIND LAST-NAME=M\xDBLLER\n");
type("XEQ roman8\n", 'not UTF-8');
like(type("DELETE\n", '(?:error|YES)'), qr/NOT YET BEEN FOUND/, 'nor does one that cannot be read');
type("F ALL SALES\n", 'QUALIFIED');
type("SUBSET QUANTITY=X\n", 'invalid value');
like(type("DELETE\n", 'error|YES'), qr/NOT YET BEEN FOUND/, 'nor does a failed SUBSET');
type("UNDO\n", '\n');
type("R D,QUANTITY,1\n", '\n>');
type("D,NOTHING,9\n", 'no item.*>');
like(type("END\n", '5'), qr/^1\r\n2\r\n3\r\n4\r\n5\r$/m, 'a faulty statement is dropped');
type("DELETE\n", 'YES OR NO.*>');
type("NO\n", '\n');
type("SAVE nowhere/x\n", 'could not create');
is(sales(), '1 2 3 4 5', 'NO deletes nothing');

type("F QUANTITY>2\n", 'QUALIFIED');
sql(<<'SQL');
UPDATE orders.sales SET quantity = 0 WHERE quantity = 3;
UPDATE orders.sales SET quantity = 9 WHERE quantity = 2;
SQL
type("DELETE\n", 'YES OR NO.*>');
like(type("YES\n", 'QUALIFYING'), qr/1 ENTRIES NOT DELETED BECAUSE THEY NO LONGER QUALIFY/, 'DELETE looks again');
is(sales(), '1 9 0', 'and takes only entries that were found and still qualify');

my $holder = terminal("sql SELECT turboimage.dblock('orders', 'SALES')");
press("FIND ALL SALES\n");
ok(await_query($is_waiting, 't'), 'FIND waits for a DBLOCK');
control_c();
like(type('', 'error'), qr/interrupted/, 'Ctrl-C stops the command');
type("ASSIGN LOCKOPTION=OFF\n", '\n');
like(type("FIND ALL SALES\n", 'QUALIFIED'), qr/^3  ENTRIES/m, 'not the session; LOCKOPTION=OFF does not wait');
press(qq{REPLACE QUANTITY="6";END\n});
ok(await_query($is_waiting, 't'), 'but REPLACE does');
$holder->finish;
type('', '\n');
is(sales(), '6 6 6', 'until the lock is released');
is(query('SELECT count(*) FROM turboimage.locks'), 0, 'nothing is locked between commands');
type("SETLOCKS\n", '\n');
type("LIST PRODUCT\n", 'LOCKS ARE BEING HELD');
is(query('SELECT dset FROM turboimage.locks'), 'PRODUCT', 'except after SETLOCKS');
type("RELEASE\n", '\n');
is(query('SELECT count(*) FROM turboimage.locks'), 0, 'and until RELEASE');

type("F QUANTITY=6\n", 'QUALIFIED');
my $writer = terminal('sql BEGIN', 'sql UPDATE orders.sales SET quantity = 7 WHERE _record = 1');
press(qq{REPLACE QUANTITY="8";END\n});
ok(await_query($is_waiting, 't'), 'REPLACE waits for an uncommitted write');
$writer->must('sql COMMIT');
type('', '2 OF 3');
is(sales(), '7 8 8', 'and then sees it');
sql('UPDATE orders.sales SET quantity = 6');

type("ADD PRODUCT\n", '=>');
type("MUCH-TOO-LONG\n", 'does not fit.*STOCK# +=>');
type("\xC3\xA4\n", 'DESCRIPTION +=>');
type("typed\n", 'STOCK# +=>');
type("LOST\n", 'DESCRIPTION +=>');
control_c();
type('', 'interrupted');
is(query("SELECT stock_no FROM orders.product WHERE description IN ('typed', '')"), "\xC3\x84",
	'ADD asks again, and Ctrl-C drops only the unfinished entry');
type("F ALL SALES\n", 'QUALIFIED');
press("R PAUSE;H1,PAGENO,9;D,QUANTITY,1,SKIP A;END\n");
$run->pump until $screen =~ /^ +1\r\n6\r\n/m;
press("\n");
$run->pump until $screen =~ /^ +2\r\n6\r\n/m;
control_c();
unlike(type('', 'interrupted'), qr/^ +3\r/m, 'PAUSE waits after each page, and Ctrl-C ends the report');
like(type("R ALL\n", 'DELIV'), qr/^QUANTITY +=6/m, 'which leaves the selection');
type("PASSWORD=\n", 'PASSWORD = >');
control_c();
type('', 'interrupted');

# In mode 2 a program needs no lock, so QUERY's own does not keep an entry as it was.
create_bank($node, 3);
$writer->must('sql BEGIN', 'sql SELECT 0 FROM bank.accounts WHERE account = 1 FOR SHARE');
type("B=BANK\n", 'PASSWORD = >');
type(";\n", 'MODE = >');
type("2\n", '\n');
type("F BALANCE=100\n", 'QUALIFIED');
press(qq{REPLACE BALANCE="0";END\n});
ok(await_query($is_waiting, 't'), 'REPLACE is held up at its first entry');
terminal('open 2', 'get ACCOUNTS 7 2', 'update ACCOUNTS BALANCE 5', 'close');
$writer->must('sql COMMIT');
like(type('', '\n'), qr/error: could not serialize/, 'and fails if a program has meanwhile changed another');
is(query('SELECT balance FROM bank.accounts ORDER BY account'), '100 5 100', 'having changed nothing');

press("EXIT\n");
ok($run->finish, 'EXIT');
is(query("SELECT count(*) FROM turboimage.verify('orders')"), 0, 'the base is sound');

done_testing();
