# Runs every command of docs/migrating.md, and compares what it prints with the page.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = start_node();
my $page = slurp_file(source_path('docs/migrating.md'));
enter_scratch();
symlink source_path('examples'), 'examples' or die "symlink: $!";

# Stands in for the file that "make install" writes.
write_file('turboimage.pc',
	"Name: turboimage\nDescription:\nVersion: 0\nLibs: -L" . library_dir() . " -lturboimage\n");
@ENV{qw(PKG_CONFIG_PATH LD_LIBRARY_PATH)} = ('.', library_dir());

# A command follows "$ " and goes on after a backslash; the lines up to the next are its output.
my @steps = map { /^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/mg } $page =~ /^```console\n(.*?)^```/msg;
is(@steps / 2, scalar(() = $page =~ /^\$ /mg), 'every command is found');
while (my ($command, $expected) = splice @steps, 0, 2)
{
	IPC::Run::run([ 'sh', '-c', $command ], '<', \undef, '>&', \my $output);
	my $code = $? >> 8;

	# Debian 13's GnuCOBOL says this in every program.
	$output =~ s/^Warning: program compiled against libxml .*\n//m;
	is($output =~ s/ +$//mgr =~ s/\n+\z/\n/r, $expected, $command);
	is($code, $expected =~ /nothing was imported/ ? 3 : $expected =~ /rejected;/ ? 4 : 0, 'its exit code');
}

done_testing();
