# The scripts behind "make demo" and "make test": packages, the private server, and counting.
use strict;
use warnings;

use File::Path qw(make_path);
use IPC::Run ();
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my $work = PostgreSQL::Test::Utils::tempdir();

# Returns the exit status and all output.
sub outcome
{
	my $output;

	IPC::Run::run([@_], '<', \undef, '>&', \$output);
	return ($? >> 8, $output);
}

sub mock
{
	my ($name, $body) = @_;

	unlink "$work/bin/$name";
	append_to_file("$work/bin/$name", "#!/bin/sh\n$body\n");
	chmod 0755, "$work/bin/$name";
	return;
}

# A bare machine: a PATH with a shell and little else.  Its apt and sudo are mocks.
make_path("$work/bin");
for my $tool (qw(bash dirname env grep sed))
{
	my ($path) = grep { -x } map { "$_/$tool" } split /:/, $ENV{PATH};
	symlink $path, "$work/bin/$tool" or die "$tool: $!";
}
{
	local $ENV{PATH} = "$work/bin";
	delete local @ENV{qw(PG_CONFIG CC)};
	my @install = (source_path('scripts/install-packages'), 'build', 'demo');
	my $all = 'make gcc libc6-dev libpq-dev libedit-dev postgresql-15 postgresql-server-dev-15 libicu-dev gnucobol';

	is_deeply([ outcome(@install) ],
		[ 2, "install-packages: please install what Debian calls: $all\n" ], 'without apt, a list');

	mock('apt-get', 'echo "apt-get $*"');
	is_deeply([ outcome(@install) ],
		[ 2, "install-packages: please run, as root: apt-get install $all\n" ],
		'without sudo, the command for root');

	mock('sudo', 'printf "sudo "; exec "$@"');
	like((outcome(@install))[1], qr/^Installing: \Q$all\E\nsudo apt-get .* install .* \Q$all\E$/m,
		'with sudo, it names the packages and installs them');

	mock('apt-cache', '[ "$2" = postgresql-server-dev-17 ] && echo "Version: 17.6-1"');
	like((outcome(@install))[1], qr/^Installing: .* postgresql-17 postgresql-server-dev-17 /m,
		'the supported version that apt has');

	my $advice = qr/\n.*wiki\.postgresql\.org.*\n.*\nPG_CONFIG=.*\n\z/;
	for my $major (14, 19)
	{
		mock('apt-cache', qq{[ "\$1" = depends ] && echo "  Depends: postgresql-$major"});
		like(join(' ', outcome(@install)), qr/\A2 .*\n.* update\n.* apt offers is $major\.$advice/,
			"where apt has only $major, nothing is installed");
	}

	append_to_file("$work/postgres.h", '');
	mock('pg_config', qq{[ "\$1" = --version ] && echo "PostgreSQL 14.13 (Ubuntu)" || echo "$work"});
	like(join(' ', outcome(@install)), qr/\A2 .* pg_config describes is 14\.$advice/,
		'an unsupported installation is refused before apt runs');

	mock('cobc', '');
	is_deeply([ outcome($install[0], 'demo') ], [ 0, '' ], 'nothing missing, nothing done');
}

{
	local @ENV{qw(PGHOST PGDATABASE PGOPTIONS)} = ("$work/none", 'none', '-c no_such_setting=1');
	my ($status, $output) = outcome(
		source_path('scripts/with-server'), '--log', "$work/server.log", 'sh', '-c',
		q{psql -XAt -c 'SHOW listen_addresses' -c 'SHOW server_encoding' -c '\dx turboimage' &&
		  stat -c '%a %n' "$PGHOST" && head -n 1 "$PGHOST/data/postmaster.pid"; exit 7});
	my ($directory, $pid) = $output =~ /\A\nUTF8\nturboimage\|.*\n700 (.*)\n(\d+)\n\z/;

	ok($pid, "a private server with the extension, whatever the user's variables") or die $output;
	is($status, 7, "the command's exit status is kept");
	ok(!-e $directory, 'the cluster is removed');
	like(slurp_file("$work/server.log"), qr/database system is shut down/, 'the server is stopped');
}

# run-all on a Makefile whose suites only print.
make_path("$work/tree/scripts");
symlink source_path("scripts/$_"), "$work/tree/scripts/$_" or die "$_: $!" for qw(run-all common.sh);
append_to_file("$work/tree/Makefile", <<'END');
test-programs:
test-unit:
	printf '[ RUN      ] a\n[       OK ] a\n[ RUN      ] b\n[       OK ] b\n'; $(UNIT)
test-tap:
	$(TAP) echo 'Files=2, Tests=10,  1 wallclock secs'
test-client test-model test-isolation test-regress:
	echo 'test one   ... ok   5 ms'
test-fuzz:
	$(FUZZ) echo 'test one ... ok'
END
for my $case (
	[ 'all pass', 0, '17 passed, 0 failed' ],
	[ 'a test crashes', 1, '17 passed, 1 failed', UNIT => 'echo "[ RUN      ] c"; exit 139' ],
	[ 'a leak at exit', 1, '17 passed, 1 failed', UNIT => 'exit 1' ],
	[ 'no build', 1, '16 passed, 1 failed', FUZZ => 'exit 1;' ],
	[ 'no tests', 1, '16 passed, 1 failed', FUZZ => 'exit 0;' ],
	[ 'three fail', 1, '14 passed, 3 failed', TAP => 'echo "a.pl (Wstat: 768 Tests: 5 Failed: 3)";' ],
	[ 'a script dies', 1, '17 passed, 1 failed', TAP => 'echo "a.pl (Wstat: 512 Tests: 5 Failed: 0)";' ])
{
	my ($name, $expected_status, $expected_line, %faults) = @$case;
	local @ENV{ keys %faults } = values %faults;
	my ($status, $output) = outcome("$work/tree/scripts/run-all");

	is_deeply([ $status, $output =~ /(.*)\n\z/ ], [ $expected_status, $expected_line ], $name);
}

# The check of includes, on a tree that has one line in one file.
for my $case (
	[ 'server/storage', 'server/locks/locks.h', 0 ],
	[ 'server/storage', 'storage/lmgr.h', 0 ],
	[ 'server/storage', 'server/engine/open.h', 1 ],
	[ 'server/storage', '../engine/open.h', 1 ],
	[ 'server/faces', 'client/opens/open.h', 1 ],
	[ 'cli', 'client/opens/open.h', 1 ],
	[ 'core', 'postgres.h', 1 ],
	[ 'core/calls', 'core/model/schema.h', 0 ],
	[ 'core/calls', 'core/wire/wire.h', 1 ],
	[ 'cli/support', 'cli/formats/layout.h', 1 ],
	[ 'server/admin/guard', 'server/admin/verify/verify.h', 1 ],
	[ 'core/heap', 'core/model/schema.h', 1 ])
{
	my ($directory, $header, $expected) = @$case;

	make_path("$work/layers/src/$directory");
	append_to_file("$work/layers/src/$directory/a.c", qq{#include "$header"\n});
	is((outcome(source_path("scripts/check-includes"), "$work/layers"))[0], $expected, "$header in $directory");
	unlink "$work/layers/src/$directory/a.c";
}

done_testing();
