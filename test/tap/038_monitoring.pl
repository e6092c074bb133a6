# Calls by name in pg_stat_activity and the log, and the view stat_calls.
use strict;
use warnings;

use IPC::Run ();
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node('main', conf => "log_statement = none\nlog_parameter_max_length_on_error = -1");

create_bank($node, 3);
$node->safe_psql('postgres', <<'END');
CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'refused'; END $$;
CREATE TRIGGER refuse BEFORE DELETE ON bank.postings FOR EACH ROW EXECUTE FUNCTION refuse();
CREATE ROLE teller;
CREATE ROLE stranger;
GRANT USAGE ON SCHEMA bank TO teller;
GRANT SELECT ON bank.accounts TO teller;
END

sub activity
{
	my ($program) = @_;

	return query('SELECT query FROM pg_stat_activity WHERE pid = ' . $program->backend);
}

sub statistics
{
	my ($role) = @_;

	return $node->safe_psql('postgres', <<"END");
SET ROLE $role;
SELECT base, dset, intrinsic, mode, calls, entries, failures FROM turboimage.stat_calls ORDER BY 2, 3, 4;
END
}

# What the server logs while a program with these settings makes some calls.
sub logged
{
	my ($options, @calls) = @_;
	my $start = -s $node->logfile;

	local $ENV{PGOPTIONS} = $options;
	my $program = terminal();
	$program->ask($_) for @calls;
	$program->finish;
	return slurp_file($node->logfile, $start);
}

my $program = terminal('open 1');
is(activity($program), 'DBOPEN mode 1 on BANK', 'DBOPEN is named');
$program->must('lock 1', ('put POSTINGS 1 1 0 5') x 3, 'find POSTINGS ACCOUNT 1');
is(activity($program), 'DBFIND mode 1 on POSTINGS of BANK', 'and a call on a set');

my $waiter = terminal('open 1');
$waiter->waits('lock 1');
is(activity($waiter), 'DBLOCK mode 1 on BANK', 'and one that waits');
$program->must('unlock');
$waiter->answer;
$waiter->must('close')->finish;
$program->must('close')->finish;

is(query("SELECT total_time > 0 FROM turboimage.stat_calls WHERE intrinsic = 'DBLOCK'"), 't', 'time is counted');
$node->safe_psql('postgres', "SELECT turboimage.reset_stat_calls('bank')");
is(statistics('NONE'), '', 'a reset forgets everything');

{
	local $ENV{TURBOIMAGE_READ_AHEAD} = 0;
	$program = terminal('open 3');
}
$program->ask($_)
  for 'get ACCOUNTS 7 1', 'get ACCOUNTS 7 9', 'put ACCOUNTS 4 1 0', 'put ACCOUNTS 4 1 0',
  'find POSTINGS ACCOUNT 1', ('get POSTINGS 5') x 4, 'delete POSTINGS', 'close';
$program->finish;

my $accounts = "BANK|ACCOUNTS|DBGET|7|2|1|1\nBANK|ACCOUNTS|DBPUT|1|2|1|1\n";
my $postings = "BANK|POSTINGS|DBDELETE|1|1|0|1\nBANK|POSTINGS|DBFIND|1|1|0|0\nBANK|POSTINGS|DBGET|5|4|3|0\n";
my $base = "BANK||DBCLOSE|1|1|0|0\nBANK||DBOPEN|3|1|0|0";
is(statistics('NONE'), "$accounts$postings$base", 'calls, entries, conditions and errors are counted');
is(statistics('teller'), "$accounts$base", 'a role sees only its sets');
is(statistics('stranger'), '', 'and only its bases');
for my $argument ("'bank'", '')
{
	my (undef, undef, $error) =
	  $node->psql('postgres', "SET ROLE teller; SELECT turboimage.reset_stat_calls($argument)");
	like($error, qr/must be (the )?(owner|superuser)/, "it may not reset_stat_calls($argument)");
}

$node->safe_psql('postgres', <<'END');
SELECT count(*) FROM generate_series(100, 30000) AS n, LATERAL turboimage.dbclose('bank', 'DAYS', mode => n) AS g
END
is(query('SELECT count(*) FROM turboimage.stat_calls'), 8192, 'the figures have a bounded size');
$node->safe_psql('postgres', 'SELECT turboimage.reset_stat_calls()');
is(statistics('NONE'), '', 'a superuser resets them all');

my @calls = ('open 3', 'find POSTINGS ACCOUNT 1', 'get POSTINGS 5', 'delete POSTINGS', 'close');
my $log = logged('-c log_min_duration_statement=0', @calls);
like($log, qr/duration: \S+ ms  call: DBFIND mode 1 on POSTINGS of BANK$/m, 'a slow call is named');
like($log, qr/ERROR:  refused\n.*\n\t.*\n\tDBDELETE mode 1 on POSTINGS of BANK$/m, 'and an error');

$log = logged('-c log_statement=all', @calls);
like($log, qr/call: DBFIND mode 1 on POSTINGS of BANK$/m, 'log_statement has each call');

$node->safe_psql('postgres', <<'END');
CREATE FUNCTION look() RETURNS trigger LANGUAGE plpgsql
	AS $$ BEGIN PERFORM turboimage.dbget('bank', 'ACCOUNTS', 7, 1); RETURN NULL; END $$;
CREATE TRIGGER look AFTER INSERT ON bank.postings FOR EACH ROW EXECUTE FUNCTION look();
END
$program = terminal('open 3', 'put POSTINGS 1 1 0 5');
is(activity($program), 'DBPUT mode 1 on POSTINGS of BANK', "a trigger's call does not rename the program's");
$program->must('close')->finish;

# DBOPEN's request has the base's name beside the password.  A plan prints its bytes in decimal.
my $request = qr/42414e4b|66\s+65\s+78\s+75/;
my $statements = '-c log_statement=all -c log_min_duration_statement=0';
my $plans = '-c debug_print_plan=on -c session_preload_libraries=auto_explain'
  . ' -c auto_explain.log_min_duration=0 -c auto_explain.log_verbose=on';
my %libraries = (today => library_dir(), map { $_ => release_path("$_/usr/local/lib") } qw(0.1.0 0.2.0));

for my $library (grep { -d $libraries{$_} } sort keys %libraries)
{
	local $ENV{LD_LIBRARY_PATH} = $libraries{$library};

	$log = logged("$statements $plans", @calls);
	like($log, qr/Output: turboimage.call\(\$1\)/, "$library: plans are logged");
	unlike($log, $request, "$library: no request shows");

	query('REVOKE EXECUTE ON FUNCTION turboimage.call FROM PUBLIC');
	$log = logged('-c role=teller', 'open 5');
	like($log, qr/permission denied for function call/, "$library: an error comes before the call");
	unlike($log, $request, "$library: and shows no request");
	query('GRANT EXECUTE ON FUNCTION turboimage.call TO PUBLIC');
}

{
	local $ENV{PGOPTIONS} = "$statements $plans";
	my $offset = -s $node->logfile;

	IPC::Run::run([ command_path(), 'query' ], '<', \"B=BANK\nSECRET\n5\n", '>&', \my $output);
	$log = slurp_file($node->logfile, $offset);
	like($log, qr/call: DBOPEN mode 5 on BANK/, "QUERY's open is logged");
	unlike($log, qr/SECRET|534543524554|83\s+69\s+67\s+82/, 'without its password');
}

query("UPDATE pg_proc SET prosupport = 0 WHERE oid = 'turboimage.call'::regproc");
unlike(logged($statements, @calls), $request, 'nor does one with a catalog that has not been updated');

$ENV{LANGUAGE} = 'fr';
$node->restart;
$log = logged("$statements -c lc_messages=C.UTF-8", @calls);
SKIP:
{
	skip 'the server does not speak French', 1 unless $log =~ /dur\S+e : /;
	unlike($log, $request, 'or in another language');
}

done_testing();
