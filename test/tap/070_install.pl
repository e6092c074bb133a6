# Installs from a clone, then builds and runs a program with nothing but what was installed.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my $work = PostgreSQL::Test::Utils::tempdir();
my ($clone, $destdir, $prefix) = ("$work/a clone", "$work/destdir", "$work/prefix");

# The tree under test is a copy without history, so commit it: the clone has what git would keep.
my @git = (
	'git', "--git-dir=$work/origin.git", '--work-tree=' . source_path(),
	'-c', 'user.name=test', '-c', 'user.email=test@turboimage.invalid');
system_or_bail(@git, @$_) for [qw(init -q)], [qw(add -A)], [qw(commit -q -m test)];
system_or_bail('git', 'clone', '-q', "file://$work/origin.git", $clone);

# With only libpq, pg_config names a directory of server headers that is not there.
append_to_file("$work/pg_config", <<'END');
#!/bin/sh
case $1 in --includedir-server | --pgxs) echo /nonexistent ;; *) exec pg_config "$@" ;; esac
END
chmod 0755, "$work/pg_config";

# Unoptimised, for speed.
my @make = ('make', '-s', '-C', $clone, 'COPT=-O0');
my @client_make = (@make, 'CFLAGS=-O0', "PG_CONFIG=$work/pg_config", "PREFIX=$prefix");

command_fails_like([@client_make], qr/make client install-client/,
	'without server headers, make names the way out');
output_of([ @client_make, 'install-client' ], 'the library and the command need no server headers');
output_of([@make], 'make');
output_of([ @make, 'install', "DESTDIR=$destdir", 'PREFIX=/usr/local' ], 'make install');
is(output_of([ 'git', '-C', $clone, 'status', '--porcelain' ], 'git status'),
	'', 'git ignores all that was built');
ok(-s "$destdir/usr/local/share/man/man1/turboimage.1", 'the man page is installed');
output_of([ @make, 'clean' ], 'make clean');
is(output_of([ 'git', '-C', $clone, 'status', '--porcelain', '--ignored' ], 'git status'),
	'', 'make clean removes all that was built');

my $node = init_node('main');
$node->append_conf('postgresql.conf', "extension_destdir = '$destdir'") if $ENV{STAGE_SETTING};
$node->start;
$node->safe_psql('postgres', 'CREATE EXTENSION turboimage');
use_node($node);
output_of([ "$destdir/usr/local/bin/turboimage", 'schema', "$clone/examples/orders/orders.schema" ],
	'the installed command creates a base');

sub link_and_run
{
	my ($key, $root, @pkg_config_options) = @_;
	local $ENV{PKG_CONFIG_PATH} = "$root/lib/pkgconfig";
	my $flags = output_of([ qw(pkg-config --cflags --libs turboimage), @pkg_config_options ],
		"$key: pkg-config");

	output_of([ 'cc', '-o', "$work/$key", "$clone/test/release/outside.c", split ' ', $flags ],
		"$key: links");
	is(output_of([ "$work/$key", $key ], "$key: runs"), "${key}A PRODUCT OF OUR OWN\n", "$key: reads");
	return;
}

delete $ENV{LD_LIBRARY_PATH};
link_and_run('PREFIXED', $prefix);
unlink glob "$prefix/lib/libturboimage.so*";

{
	local $ENV{PKG_CONFIG_PATH} = "$prefix/lib/pkgconfig";
	my $flags = output_of([qw(pkg-config --cflags --libs turboimage-image3k)], 'image3k: pkg-config');

	is_deeply([ glob "$prefix/{lib,include}/*image3k*" ], [], 'image3k is in no directory that is searched');
	append_to_file("$work/eloquent.c", slurp_file("$clone/test/release/outside.c") =~ s/<turboimage.h>/<image3k.h>/r);
	output_of([ 'cc', '-o', "$work/eloquent", "$work/eloquent.c", split ' ', $flags ], 'image3k: links');
	is(output_of([ "$work/eloquent", 'ELOQUENT' ], 'image3k: runs'), "ELOQUENTA PRODUCT OF OUR OWN\n", 'image3k: reads');
}
link_and_run('ARCHIVED', $prefix, '--static');

# LD_LIBRARY_PATH stands in for the ldconfig of an installation without DESTDIR.
$ENV{LD_LIBRARY_PATH} = "$destdir/usr/local/lib";
link_and_run('DESTINED', "$destdir/usr/local", '--define-prefix');
is($node->safe_psql('postgres', 'SELECT count(*) FROM orders.product'), 4, 'SQL sees the entries');

SKIP:
{
	skip 'the loader may not search /usr/local/lib', 1 unless -e '/etc/debian_version';
	local $ENV{PKG_CONFIG_PATH} = "$destdir/usr/local/lib/pkgconfig";
	my $cobc = 'cobc -x -fstatic-call -o "$1" "$2" $(pkg-config --define-prefix --libs turboimage)';

	output_of([ 'sh', '-c', $cobc, 'sh', "$work/orders", source_path('examples/orders/orders.cob') ],
		"cobc takes pkg-config's flags as they are");
}
$node->stop;

output_of([ @make, 'uninstall', "DESTDIR=$destdir", 'PREFIX=/usr/local' ], 'make uninstall');
is(output_of([ 'find', $destdir, '!', '-type', 'd' ], 'find'), '', 'make uninstall leaves no file');

done_testing();
