# Two transactions on one automatic master entry, one key or one record, ending in every order.
use strict;
use warnings;

use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node();
create_bank($node, 2);
query("SELECT turboimage.set_option('BANK', 'covering_locks', 'off')");

# An action is to add or to remove the posting with a tag, on day 7.
my %sql = (
	add => sub { "sql INSERT INTO bank.postings VALUES (1, 7, $_[0], 0)" },
	remove => sub { "sql DELETE FROM bank.postings WHERE tag = $_[0]" },
	commit => 'sql COMMIT',
	rollback => 'sql ROLLBACK',
	success => '');
my %faces = (
	'read committed' => { %sql, begin => 'sql BEGIN' },
	'repeatable read' =>
	  { %sql, begin => 'sql BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT', may_fail => 1 },
	'library' => {
		begin => 'DBXBEGIN',
		add => sub { "put POSTINGS 1 7 $_[0] 0" },
		remove => sub {
			my ($tag, $terminal) = @_;

			$terminal->must('get POSTINGS 4 ' . query("SELECT _record FROM bank.postings WHERE tag = $tag"));
			return 'delete POSTINGS';
		},
		commit => 'DBXEND',
		rollback => 'DBXUNDO',
		success => '0'
	});

# The tags at first, each transaction's action, and whether the second action has to wait.
my @races = (
	[ [], [ add => 3 ], [ add => 4 ], 1 ],
	[ [1], [ add => 3 ], [ add => 4 ], 0 ],
	[ [ 1, 2 ], [ remove => 1 ], [ remove => 2 ], 0 ],
	[ [1], [ add => 3 ], [ remove => 1 ], 0 ],
	[ [1], [ remove => 1 ], [ add => 4 ], 1 ]);

# Returns what went wrong.
sub run_race
{
	my ($face, $terminals, $race, $endings, $order) = @_;
	my ($initial, @actions) = @$race;
	my $must_wait = pop @actions;
	my %tags = map { $_ => 1 } @$initial;
	my @faults;

	query('DELETE FROM bank.postings');
	query("INSERT INTO bank.postings VALUES (2, 7, $_, 0)") for @$initial;
	$_->must($face->{begin}) for @$terminals;

	my @waited = map {
		my ($verb, $tag) = @{ $actions[$_] };
		$terminals->[$_]->waits($face->{$verb}->($tag, $terminals->[$_]));
	} 0, 1;
	push @faults, "waits: @waited" if "@waited" ne "0 $must_wait";

	my @answers = map { $waited[$_] ? undef : $terminals->[$_]->answer } 0, 1;
	$terminals->[$_]->waits($face->{ $endings->[$_] }) for @$order;
	for my $i (0, 1)
	{
		my ($verb, $tag) = @{ $actions[$i] };
		my $action = $answers[$i] // $terminals->[$i]->answer;
		my $ending = $terminals->[$i]->answer;

		# Its snapshot cannot show an entry that the other has created or deleted meanwhile.
		next if $face->{may_fail} && $action eq 'ERROR 40001' && $waited[$i] && $endings->[0] eq 'commit';
		push @faults, "$verb: $action, $ending" if grep { $_ ne $face->{success} } $action, $ending;
		$tags{$tag} = $verb eq 'add' if $endings->[$i] eq 'commit';
	}

	my @left = grep { $tags{$_} } sort keys %tags;
	my $found = query('SELECT tag FROM bank.postings ORDER BY 1') . '/' . query('SELECT day FROM bank.days');
	push @faults, "left: $found" if $found ne "@left/" . (@left ? 7 : '');
	return @faults, problems() || ();
}

for my $name (sort keys %faces)
{
	my @terminals = map { terminal($name eq 'library' ? 'open 1' : ()) } 0, 1;

	for my $race (@races)
	{
		my @faults;

		for my $endings (map { [split] } glob '"{commit,rollback} {commit,rollback}"')
		{
			for my $order ([ 0, 1 ], [ 1, 0 ])
			{
				push @faults, map { "@$endings in order @$order: $_" }
				  run_race($faces{$name}, \@terminals, $race, $endings, $order);
			}
		}
		is(join("\n", @faults), '', "$name: with (@{ $race->[0] }), @{ $race->[1] } and @{ $race->[2] }");
	}
}

my ($ann, $bob) = map { terminal('open 1') } 0, 1;
for ([ DBXEND => 43, 11 ], [ DBXUNDO => 0, 12 ])
{
	my ($ending, $condition, $key) = @$_;

	$_->must('DBXBEGIN') for $ann, $bob;
	$ann->must("put ACCOUNTS $key 1 1");
	ok($bob->waits("put ACCOUNTS $key 2 2"), 'a put of the same key waits');
	$ann->must($ending);
	is($bob->answer . ' ' . $bob->ask('DBXEND'), "$condition 0", "and gets $condition after $ending");
}

# Both keys have record 20 as their primary address; and one record is free among the details.
query('TRUNCATE bank.postings; INSERT INTO bank.postings VALUES (1, 7, 1, 0), (1, 7, 2, 0)');
query('DELETE FROM bank.postings WHERE tag = 1');
$ann->must('DBXBEGIN', 'put ACCOUNTS 20 1 0', 'put POSTINGS 1 7 3 0');
$bob->must('DBXBEGIN', 'put ACCOUNTS 120 1 0', 'put POSTINGS 1 7 4 0', 'DBXEND');
$ann->must('DBXEND');
is(query('SELECT account, _record FROM bank.accounts WHERE account >= 20 ORDER BY 1'),
	'20|20 120|21', 'rivals for a primary address do not wait');
is(query('SELECT tag, _record FROM bank.postings ORDER BY _chain1'),
	'2|2 3|1 4|3', 'nor do rivals for a free record');
is(problems(), '', 'the base is sound');

done_testing();
