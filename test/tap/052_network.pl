# Connections over TCP and TLS on the loopback, and servers that fall silent.
use strict;
use warnings;

use IO::Socket::INET;
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $files = PostgreSQL::Test::Utils::tempdir();
my $node = start_node('main', conf => "listen_addresses = '127.0.0.1'");
my $port = $node->port;
my $TCP = "host=127.0.0.1 port=$port";

create_bank($node, 20_000);

sub terminal_at
{
	my ($conninfo, @commands) = @_;
	local $ENV{TURBOIMAGE_BASE_BANK} = "\@$conninfo";

	return terminal(@commands);
}

# It accepts connections and never answers, so this program's DBOPEN goes on during the other tests.
my $silent = IO::Socket::INET->new(LocalAddr => '127.0.0.1', Listen => 8) or die "listen: $!";
my $BOTH = 'host=127.0.0.1,127.0.0.1 port=' . $silent->sockport . ",$port";
my $patient = terminal_at($BOTH)->send_ahead('open 5');
my $command = IPC::Run::start([ command_path(), 'show', "--dbname=$BOTH" ], '>', \my $listing);

append_to_file("$files/services", "[slow]\nkeepalives_idle=100\n");
local $ENV{PGSERVICEFILE} = "$files/services";
for my $case (
	[ '', '10 2 5 20000' ],
	[ 'keepalives_interval=1 keepalives_count=2', '10 1 2 12000' ],
	[ 'tcp_user_timeout=0', '10 2 5 0' ],
	[ 'service=slow', '100 2 5 110000' ])
{
	is(terminal_at("$TCP $case->[0]", 'open 5')->ask('tcp'), $case->[1], "the timeouts with \"$case->[0]\"");
}
like(terminal_at("$TCP keepalives=0", 'open 5')->ask('tcp'), qr/ 0$/, 'and none without keepalives');

query(<<'SQL');
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS
  $$ BEGIN RAISE '%', current_setting('tcp_keepalives_idle'); END $$;
CREATE TRIGGER tell BEFORE INSERT ON bank.postings EXECUTE FUNCTION tell()
SQL
for my $case ([ '', 30 ], [ 'options=-ctcp_keepalives_idle=99', 99 ])
{
	my $program = terminal_at("$TCP $case->[0]", 'open 1', 'lock 1');

	$program->ask('put POSTINGS 1 1 1 1');
	is($program->ask('error'), $case->[1], "the server's keepalives with \"$case->[0]\"");
	$program->finish;
}

my $QUICK = "$TCP keepalives_idle=1 keepalives_interval=1 keepalives_count=2";
my $holder = terminal('open 1', 'lock 1');
my $waiter = terminal_at($QUICK, 'open 1');
my $sender = terminal_at($QUICK, 'open 5', 'deafen')->send_ahead('get ACCOUNTS 7 1');
my $keeper = terminal_at($QUICK, 'open 5', 'close', 'deafen')->send_ahead('open 5');

ok($waiter->waits('lock 1'), 'a program waits for a lock');
is($sender->answer, -107, 'a call to a silent server gives -107');
is($keeper->answer, 0, 'DBOPEN replaces a kept connection that has fallen silent');
ok(!$waiter->has_answer(2), 'the wait for the lock outlasts the timeout');
$holder->finish;
is($waiter->answer, 0, 'and ends with the lock');
$waiter->finish;

for my $first ("$files port=$port", '127.0.0.1 connect_timeout=2 port=' . $silent->sockport . ",$port")
{
	my $program = terminal_at('user=stranger host=' . $first =~ s/ /,127.0.0.1 /r);

	is($program->ask('open 5'), -900, 'one host is down, and the other refuses');
	like($program->ask('error'), qr/^cannot connect: role "stranger" does not/, 'DBERROR has the refusal');
}

SKIP:
{
	skip 'this PostgreSQL has no TLS', 7 if query('SHOW ssl_library') eq '';
	output_of([ qw(openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1),
		'-subj', '/CN=127.0.0.1', '-keyout', "$files/key", '-out', "$files/crt" ], 'a certificate');
	chmod 0600, "$files/key";
	$node->append_conf('postgresql.conf', "ssl = on\nssl_cert_file = '$files/crt'\nssl_key_file = '$files/key'");
	$node->reload;
	await_query('SHOW ssl', 'on') or die 'no TLS';

	# Batches grow to many TLS records.  DUALMODE waits for our side with a deadline.
	my $TLS = "$TCP sslmode=verify-ca sslrootcert=$files/crt";
	output_of([ command_path(), qw(copy BANK BANK.OLD) ]);
	for my $dual ('', 'BANK.OLD@')
	{
		local @ENV{qw(TURBOIMAGE_DUALMODE TURBOIMAGE_DUALMODE_LOG TURBOIMAGE_DUALMODE_TIMEOUT)} =
		  ($dual, "$files/log", 60_000);
		my $program = terminal_at($TLS, 'open 1', 'lock 1');
		my $sum = 0;

		for (1 .. 20)
		{
			$program->send_ahead(('get ACCOUNTS 2') x 1000);
			$sum += ($program->answer =~ /^0 (\d+)/)[0] for 1 .. 1000;
		}
		is($sum, 20_000 * 20_001 / 2, "a serial read over TLS, with the reference \"$dual\"");
		$program->finish;
		is(query('SELECT count(*) FROM turboimage.locks'), 0, 'the lock has gone with the process') if !$dual;
	}
	like(output_of([ command_path(), 'differences', "$files/log" ]), qr/20,?00\d/, 'both sides agree');
}

is($patient->answer, 0, 'DBOPEN gives up a silent host unasked, and finds the second');
ok($command->finish && $listing =~ /BANK/, 'so does the command');

done_testing();
