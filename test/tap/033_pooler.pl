# Programs behind pgbouncer: all works in session mode, and nothing goes astray in transaction mode.
use strict;
use warnings;

use IPC::Run ();
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Time::HiRes qw(usleep);
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node();
my ($host, $server_port) = ($node->host, $node->port);
my $work = PostgreSQL::Test::Utils::tempdir();
my $user = $node->safe_psql('postgres', 'SELECT current_user');
my $pooler;

END { local $?; stop_pooler(); }

create_bank($node, 2);
query('INSERT INTO bank.postings VALUES (1, 1, 0, 10), (2, 1, 0, 20)');

sub stop_pooler
{
	return unless $pooler;
	$pooler->signal('KILL');
	$pooler->finish;
	undef $pooler;
	return;
}

# Starts a pooler with two server connections, which it uses in turn, and returns its port.
sub start_pooler
{
	my ($mode) = @_;
	my $port = PostgreSQL::Test::Cluster::get_free_port();

	stop_pooler();
	await_query('SELECT count(*) FROM turboimage.opens', 0) or die 'opens are left';
	append_to_file("$work/$port.ini", <<"END");
[databases]
postgres = host=$host port=$server_port user=$user
[pgbouncer]
listen_port = $port
unix_socket_dir = $host
auth_type = any
pool_mode = $mode
default_pool_size = 2
server_round_robin = 1
END
	local $ENV{PATH} = "$ENV{PATH}:/usr/sbin";
	$pooler = IPC::Run::start([ 'pgbouncer', '-q', "$work/$port.ini" ]);
	for (1 .. 100 * $PostgreSQL::Test::Utils::timeout_default)
	{
		return $port if -S "$host/.s.PGSQL.$port";
		usleep 10_000;
	}
	die 'pgbouncer did not start';
}

{
	local $ENV{PGPORT} = start_pooler('session');
	my $ann = terminal('open 1', 'lock 1', 'find POSTINGS ACCOUNT 1');
	my $bob = terminal('open 1', 'find POSTINGS ACCOUNT 2');

	is($bob->ask('lock 2'), '20 0', 'in session mode a lock excludes another program');
	is($ann->ask('get POSTINGS 5'), '0 1 1 0 10', 'and each program reads its own chain');
	is($bob->ask('get POSTINGS 5'), '0 2 1 0 20', 'and so does the other');
	$ann->finish('KILL');
	is($bob->ask('lock 1'), 0, 'a dead program loses its lock');
	$bob->finish;
	is(terminal()->ask('open 3'), 0, 'and the next program gets a clean session');
}

# The released library takes any error for -901, and shows the server's text.
my @libraries = (
	[ 'this library', library_dir(), -908 ],
	[ 'the library of 0.1.0', release_path('0.1.0', 'usr/local/lib'), -901 ]);

for my $library (grep { -d $_->[1] } @libraries)
{
	my ($name, $directory, $condition) = @$library;
	local $ENV{LD_LIBRARY_PATH} = $directory;
	local $ENV{PGPORT} = start_pooler('transaction');

	# An SQL transaction occupies one server connection, so that calls go to the other.
	my ($first, $second) = (terminal('sql BEGIN'), terminal('sql BEGIN', 'sql COMMIT'));
	my $ann = terminal('open 1', 'find POSTINGS ACCOUNT 1', 'get POSTINGS 5');
	$second->must('sql BEGIN');
	$first->must('sql COMMIT');
	my $bob = terminal('open 1', 'lock 1', 'find POSTINGS ACCOUNT 2', 'get POSTINGS 5');

	is($ann->ask('delete POSTINGS'), $condition, "$name: a call in another's session fails");
	like($ann->ask('error'), qr/pooler in transaction mode/, "$name: and names the cause");
	is(query('SELECT count(*) FROM bank.postings'), 2, "$name: nothing is deleted");

	my $carl = terminal();
	is($carl->ask('open 1'), $condition, "$name: DBOPEN in another's session fails");
	like($carl->ask('error'), qr/pooler in transaction mode/, "$name: and names the cause");
}

done_testing();
