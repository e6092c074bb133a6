# 32 tellers, by library and by SQL, while some are killed and the server crashes.
use strict;
use warnings;

use IO::Select;
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $TELLERS = 32;
my $ACCOUNTS = 50;
my $TRANSFERS_PER_ROUND = $ENV{STRESS_TRANSFERS} // 1500;
my $TRANSFERS_PER_KILL = 50;
my $TAGS_PER_TELLER = 100_000;

my $node = start_node('main',
	conf => "max_connections = 100\nshared_buffers = 16MB\ndeadlock_timeout = 100ms\nlog_statement = none");
create_bank($node, $ACCOUNTS);
srand 1;

my $pipes = IO::Select->new;
my (%tellers, @acknowledged, @failures, %by_face);
my $started = 0;

END { kill 'KILL', map { $_->{pid} } values %tellers; }

sub start_teller
{
	my $face = ++$started % 2 ? 'library' : 'sql';
	my $pid = open(my $pipe, '-|', program_path('teller'), $face, $ACCOUNTS, $started * $TAGS_PER_TELLER)
	  or die "teller: $!";

	$tellers{$pipe} = { pid => $pid, face => $face, unread => '' };
	$pipes->add($pipe);
	return;
}

# Takes in what the tellers have said, and returns how many have ended.
sub listen_to_tellers
{
	my @ready = $pipes->can_read($PostgreSQL::Test::Utils::timeout_default) or die 'the tellers hang';
	my $ended = 0;

	for my $pipe (@ready)
	{
		my $teller = $tellers{$pipe};

		if (!sysread($pipe, $teller->{unread}, 65536, length $teller->{unread}))
		{
			$pipes->remove($pipe);
			delete $tellers{$pipe};
			close $pipe;
			$ended++;
		}
		while ($teller->{unread} =~ s/(.*)\n//)
		{
			my $line = $1;

			push @{ $line =~ /^\d+$/ ? \@acknowledged : \@failures }, $line;
			$by_face{ $teller->{face} }++;
		}
	}
	return $ended;
}

for my $round (1, 2)
{
	my $next_kill = @acknowledged + $TRANSFERS_PER_KILL;
	my $goal = @acknowledged + $TRANSFERS_PER_ROUND;

	start_teller() for 1 .. $TELLERS;
	while (@acknowledged < $goal && !@failures)
	{
		start_teller() for 1 .. listen_to_tellers();
		next if @acknowledged < $next_kill;
		kill 'KILL', (values %tellers)[ rand keys %tellers ]{pid};
		$next_kill += $TRANSFERS_PER_KILL;
	}
	$node->stop('immediate');
	listen_to_tellers() while %tellers;
	$node->start;

	is("@failures", '', "round $round: no teller got an error");
	is(query('SELECT sum(balance) FROM bank.accounts'), 100 * $ACCOUNTS, 'the total holds');
	is( query('SELECT account FROM bank.accounts AS a WHERE balance <> 100 +
			(SELECT coalesce(sum(amount), 0) FROM bank.postings WHERE account = a.account)'),
		'', 'each balance agrees with its postings');

	my %postings = split /[| ]/, query('SELECT tag, count(*) FROM bank.postings WHERE tag > 0 GROUP BY 1');
	is(join(' ', grep { !$postings{$_} } @acknowledged), '', 'every acknowledged transfer is there');
	is(join(' ', grep { $postings{$_} != 2 } keys %postings), '', 'and every transfer is whole');
	is(problems(), '', 'the base is sound');
}
cmp_ok($by_face{$_}, '>', $TRANSFERS_PER_ROUND / 10, "$_ tellers had their share") for 'library', 'sql';

done_testing();
