# A running test/programs/terminal, and the base BANK that it works on.
package TurboImage::Terminal;

use strict;
use warnings;

use Exporter qw(import);
use IO::Select;
use IPC::Open2;
use PostgreSQL::Test::Utils;
use Time::HiRes qw(usleep time);
use TurboImage::Test;

our @EXPORT = qw(create_bank terminal query await_query problems);

my $observer;
my $count = 0;

# Accounts from 1 up, each in branch 1 with a balance of 100.
sub create_bank
{
	my ($node, $accounts) = @_;

	create_base($node, <<'SCHEMA');
BEGIN DATA BASE BANK;
ITEMS: ACCOUNT, I2; BRANCH, I2; BALANCE, I2; DAY, I2; TAG, I2; AMOUNT, I2;
SETS:
  NAME: ACCOUNTS, MANUAL; ENTRY: ACCOUNT (1), BRANCH, BALANCE; CAPACITY: 100;
  NAME: DAYS, AUTOMATIC; ENTRY: DAY (1); CAPACITY: 100;
  NAME: POSTINGS, DETAIL; ENTRY: ACCOUNT (!ACCOUNTS), DAY (DAYS), TAG, AMOUNT; CAPACITY: 100;
END.
SCHEMA
	$node->safe_psql('postgres',
		"INSERT INTO bank.accounts SELECT generate_series(1, $accounts), 1, 100");
	return;
}

# Starts a terminal on the node in use, and makes some calls, which must succeed.
sub terminal
{
	my (@commands) = @_;
	my $self = bless { name => 'terminal' . ++$count, unread => '' };

	local $ENV{PGAPPNAME} = $self->{name};
	$self->{pid} = open2($self->{out}, $self->{in}, program_path('terminal'));
	$self->must(@commands);
	return $self;
}

sub send_ahead
{
	my ($self, @commands) = @_;

	syswrite($self->{in}, join '', map { s/\s*\n\s*/ /gr . "\n" } @commands) or die "write: $!";
	return $self;
}

sub has_answer
{
	my ($self, $seconds) = @_;

	return $self->{unread} =~ /\n/ || IO::Select->new($self->{out})->can_read($seconds);
}

sub answer
{
	my ($self) = @_;

	until ($self->{unread} =~ /\n/)
	{
		$self->has_answer($PostgreSQL::Test::Utils::timeout_default)
		  or die "$self->{name} does not answer";
		sysread($self->{out}, $self->{unread}, 65536, length $self->{unread})
		  or die "$self->{name} has died";
	}
	$self->{unread} =~ s/(.*)\n//;
	return $1;
}

sub ask
{
	my ($self, $command) = @_;

	return $self->send_ahead($command)->answer;
}

sub must
{
	my ($self, @commands) = @_;

	for my $command (@commands)
	{
		my $answer = $self->ask($command);

		die "$command: $answer" if $command =~ /^sql/ ? $answer =~ /^ERROR/ : $answer !~ /^0/;
	}
	return $self;
}

# An SQL expression for the pid of its one backend.
sub backend
{
	my ($self) = @_;

	return "(SELECT pid FROM pg_stat_activity WHERE application_name = '$self->{name}')";
}

# Whether the call under way waits for a lock, as opposed to answering.
sub blocks
{
	my ($self) = @_;

	until ($self->has_answer(0.001))
	{
		return 1 if query('SELECT pg_blocking_pids(' . $self->backend . ") <> '{}'") eq 't';
	}
	return 0;
}

sub waits
{
	my ($self, $command) = @_;

	return $self->send_ahead($command)->blocks;
}

# Ends it by closing its input, or with a signal.
sub finish
{
	my ($self, $signal) = @_;
	my $pid = delete $self->{pid} or return;

	local $?;
	kill $signal, $pid if $signal;
	close $self->{in};
	waitpid $pid, 0;
	return;
}

sub DESTROY { return shift->finish('KILL'); }

# The rows of a query on one line.  Its connection is made again if it is lost.
sub query
{
	my ($statement) = @_;
	my $answer = ($observer //= terminal())->ask("sql $statement");

	return $answer unless $answer =~ /^ERROR (08006|57P01)/;
	$observer = terminal();
	return $observer->ask("sql $statement");
}

sub await_query
{
	my ($statement, $expected) = @_;
	my $deadline = time + $PostgreSQL::Test::Utils::timeout_default;

	while (query($statement) ne $expected)
	{
		return 0 if time > $deadline;
		usleep 2000;
	}
	return 1;
}

sub problems { return query("SELECT dset, problem FROM turboimage.verify('BANK')"); }

1;
