# Runs the turboimage command, in a scratch directory that is also the test's own.
package TurboImage::Command;

use strict;
use warnings;

use Exporter qw(import);
use File::Basename qw(dirname);
use File::Path qw(make_path);
use File::Temp;
use IPC::Run ();
use PostgreSQL::Test::Utils;
use Test::More ();
use TurboImage::Test;

our @EXPORT = qw(enter_scratch write_file turboimage succeeds fails on_terminal check_transcripts);

sub enter_scratch
{
	chdir PostgreSQL::Test::Utils::tempdir() or die "chdir: $!";
	return;
}

sub write_file
{
	my ($path, $bytes) = @_;

	make_path(dirname($path));
	open my $file, '>:raw', $path or die "$path: $!";
	print $file $bytes;
	close $file or die "$path: $!";
	return $path;
}

# Arguments are an array, or words in a string.
sub command_line
{
	my ($arguments) = @_;

	return [ command_path(), ref $arguments ? @$arguments : split ' ', $arguments ];
}

# Returns the exit code, the output and the errors.
sub turboimage
{
	my ($arguments, $input) = @_;
	my ($stdout, $stderr);

	# Another process fills the pipe, since the command may exit without reading it.
	my $file = File::Temp->new;
	print $file $input // '';
	close $file;
	open(my $pipe, '-|', 'cat', $file->filename) or die "cat: $!";
	IPC::Run::run(command_line($arguments), '<', $pipe, '>', \$stdout, '2>', \$stderr);
	my $status = $?;
	close $pipe;
	return ($status & 127 ? -1 : $status >> 8, $stdout, $stderr);
}

# One test; returns the output.
sub succeeds
{
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my ($arguments, $input) = @_;
	my ($code, $stdout, $stderr) = turboimage($arguments, $input);

	Test::More::is($code, 0, ref $arguments ? "@$arguments" : $arguments)
	  or Test::More::diag($stderr);
	return $stdout;
}

# One test, of the exit code and the errors; returns the errors.
sub fails
{
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my ($arguments, $expected, $pattern, $input) = @_;
	my ($code, undef, $stderr) = turboimage($arguments, $input);

	Test::More::ok($code == $expected && $stderr =~ $pattern,
		(ref $arguments ? "@$arguments" : $arguments) . " exits with $expected")
	  or Test::More::diag("exit code $code; expected $pattern in:\n$stderr");
	return $stderr;
}

# Takes pairs of a prompt and its answer.  Returns the exit code and all that the terminal showed.
sub on_terminal
{
	my ($arguments, @dialogue) = @_;
	my ($keys, $screen) = ('', '');
	my $run = IPC::Run::start(command_line($arguments), '<pty<', \$keys, '>pty>', \$screen,
		'2>&1', IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default));

	while (my ($prompt, $answer) = splice @dialogue, 0, 2)
	{
		$run->pump until $screen =~ $prompt;
		$keys .= "$answer\n";
	}
	$run->finish;
	return ($? >> 8, $screen);
}

# Runs the "console" blocks of a page.  A command follows "$ " and goes on after a backslash; the
# lines up to the next are its output.
sub check_transcripts
{
	my ($page) = @_;
	my @steps = map { /^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/mg } $page =~ /^```console\n(.*?)^```/msg;

	Test::More::is(@steps / 2, scalar(() = $page =~ /^\$ /mg), 'every command is found');
	while (my ($command, $expected) = splice @steps, 0, 2)
	{
		IPC::Run::run([ 'sh', '-c', $command ], '<', \undef, '>&', \my $output);
		my $code = $? >> 8;

		# Debian 13's GnuCOBOL says this in every program.
		$output =~ s/^Warning: program compiled against libxml .*\n//m;
		Test::More::is($output =~ s/ +$//mgr =~ s/\n+\z/\n/r, $expected, $command);
		Test::More::is($code, $expected =~ /nothing was (?:imported|changed)/ ? 3 : $expected =~ /rejected;/ ? 4 : 0,
			'its exit code');
	}
	return;
}

1;
