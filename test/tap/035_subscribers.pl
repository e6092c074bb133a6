# However a base was subscribed, a call on it is right, or is refused with what makes it so.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node(
	'main',
	allows_streaming => 'logical',
	conf => "wal_retrieve_retry_interval = 100ms\nmax_logical_replication_workers = 12\n"
	  . "max_worker_processes = 16\nmax_replication_slots = 16\nmax_wal_senders = 16");

create_bank($node, 3);
$node->safe_psql('postgres', q{
	CREATE PUBLICATION whole FOR ALL TABLES;
	CREATE PUBLICATION sets FOR TABLE bank.accounts, bank.days, bank.postings;
	INSERT INTO bank.postings SELECT 1, 1, tag, 0 FROM generate_series(1, 500) AS tag;
	DELETE FROM bank.postings WHERE tag IN (10, 20, 30)});

my $schema = $node->safe_psql('postgres', "SELECT turboimage.schema_text('bank')");
my $source = $node->connstr('postgres') =~ s/'//gr;

# These begin as full copies, with the sequences of that moment, as from a physical standby.
$node->safe_psql('template1', "CREATE DATABASE $_ TEMPLATE postgres") for qw(seeded stale);
for my $database (qw(whole sets))
{
	$node->safe_psql('postgres', "CREATE DATABASE $database");
	$node->safe_psql($database, "CREATE EXTENSION turboimage; SELECT turboimage.dbschema(:'schema')",
		extra_params => [ '-v', "schema=$schema" ]);
}
my %publications = (whole => 'whole', sets => 'sets', seeded => 'whole', stale => 'sets');
for my $database (sort keys %publications)
{
	$node->safe_psql('postgres', "SELECT pg_create_logical_replication_slot('$database', 'pgoutput')");
	$node->safe_psql($database, "CREATE SUBSCRIPTION $database CONNECTION '$source'
		PUBLICATION $publications{$database} WITH (create_slot = false, copy_data = @{[ $database eq $publications{$database} ? 'on' : 'off' ]})");
	$node->poll_query_until($database, "SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel")
	  or die "$database is not copied";
}

# These move no mark, only the arrival numbers.
terminal('open 3', 'put POSTINGS 1 1 501 0', 'put POSTINGS 1 1 502 0', 'close')->finish;
$node->safe_psql('postgres', q{
	UPDATE bank.postings SET account = 2 WHERE tag = 1;
	UPDATE bank.postings SET account = 1 WHERE tag = 1;
	SELECT turboimage.set_password('bank', 7, 'NEW')});
$node->wait_for_catchup($_) for sort keys %publications;

my $PUT = 'INSERT INTO bank.postings VALUES (1, 1, %d, 0) RETURNING _record';
my $COUNT = "SELECT count FROM turboimage.dbfind('bank', 'postings', 'account', 1)";
my $TAIL = "SELECT string_agg(tag::text, ' ') FROM
	turboimage.chain(NULL::bank.postings, 'account', 1, max_entries => 5, backward => true)";
my $PROBLEMS = "SELECT problem FROM turboimage.verify('bank')";

# The error of a statement, and the command that its hint ends with.
sub refusal
{
	my ($database, $statement) = @_;
	my (undef, undef, $error) = $node->psql($database, $statement);

	return ($error, $error =~ /^HINT: .* run: (.*)$/m);
}

subtest 'a subscriber made from the schema text' => sub {
	is($node->safe_psql('whole', $COUNT), 499, 'has the count of a long chain');
	is($node->safe_psql('whole', "SELECT high_water FROM turboimage.sets WHERE name = 'POSTINGS'"),
		500, 'and the high-water mark');
	is($node->safe_psql('whole', "SELECT class FROM turboimage.dbopen('bank', 'NEW')"),
		7, "goes by the publisher's catalog");
	is($node->safe_psql('whole', $PROBLEMS), 'table "_root" has more than one row', 'has a spare row');

	use_node($node, 'whole');
	my $program = terminal('open 3');
	my ($error, $command) = refusal('whole', sprintf $PUT, 0);

	like($error, qr/cannot change set POSTINGS while subscription "whole" feeds it/, 'refuses SQL');
	like($program->ask('put POSTINGS 1 1 0 0'), qr/^-901/, 'and a program');
	like((refusal('whole', $_))[0], qr/feeds it/, "and $_")
	  for 'DELETE FROM bank.postings', 'TRUNCATE bank.postings', 'UPDATE bank.accounts SET balance = 0';

	$node->safe_psql('whole', $command);
	$program->must('put POSTINGS 1 1 503 0', 'put POSTINGS 1 1 504 0', 'close')->finish;
	is($node->safe_psql('whole', $TAIL), '504 503 1 502 501', 'after the hint, puts go to the end');
	is($node->safe_psql('whole', 'SELECT _record FROM bank.postings WHERE tag > 502 ORDER BY tag'),
		"10\n501", "with the publisher's next numbers");
	is($node->safe_psql('whole', "SELECT problem, repaired FROM turboimage.verify('bank', true); $PROBLEMS"),
		'table "_root" has more than one row|t', 'a repair deletes the spare row');
	is($node->safe_psql('whole', "SELECT class FROM turboimage.dbopen('bank', 'NEW')"), 7, 'and not the other');
};

subtest 'a repair of a base that is being fed' => sub {
	# As during the first copy, the counts have come and the entries have not.
	is( $node->safe_psql('seeded', "BEGIN; SET LOCAL session_replication_role = replica;
			DELETE FROM bank.postings WHERE tag > 5; RESET session_replication_role;
			SELECT bool_or(repaired), string_agg(problem, '') FILTER (WHERE dset IS NULL)
			FROM turboimage.verify('bank', true);
			SELECT entries FROM turboimage.sets WHERE name = 'POSTINGS'; ROLLBACK"),
		qq{f|entries and counts are not repaired while subscription "seeded" feeds the base\n499},
		'leaves the counts to the publisher');
};

subtest 'a restructuring of a base that is being fed' => sub {
	my $call = q{turboimage.restructure('bank', regexp_replace(turboimage.schema_text('bank'), 'SETS:', 'NOTE, X2; SETS:')};

	is($node->safe_psql('seeded', "SELECT description FROM $call) WHERE stops"),
		'subscription seeded feeds the base', 'has an obstacle in its plan');
	like((refusal('seeded', "SELECT FROM $call, apply => true)"))[0],
		qr/cannot restructure base BANK.*subscription seeded feeds the base/s, 'and is refused');
};

subtest 'a subscription that lacks part of the base' => sub {
	my $WHERE = "WHERE srrelid = 'bank.%s'::regclass";
	my %cases = (
		"DELETE FROM pg_subscription_rel $WHERE" => {
			_free => 'brings set POSTINGS without table "_free"',
			postings => 'brings table "_counts" without set POSTINGS'
		},
		"UPDATE pg_subscription_rel SET srsubstate = 'd' $WHERE" =>
		  { map { $_ => 'has not finished copying set POSTINGS' } qw(_counts postings) });

	for my $change (sort keys %cases)
	{
		like((refusal('seeded', 'BEGIN;' . sprintf($change, $_) . "; $COUNT"))[0],
			qr/"seeded" $cases{$change}{$_}/, "gives no count ($_)")
		  for sort keys %{ $cases{$change} };
	}
	like((refusal('seeded', "BEGIN; UPDATE pg_subscription_rel SET srsubstate = 'd' @{[ sprintf $WHERE, 'postings' ]};
			ALTER SUBSCRIPTION seeded DISABLE; ALTER SUBSCRIPTION seeded SET (slot_name = none);
			DROP SUBSCRIPTION seeded; $COUNT"))[0],
		qr/replicated apart from its counts/, 'nor when it is dropped before the copy has finished');
};

subtest 'a subscriber whose sequence is ahead, as after an erase on the publisher' => sub {
	is( $node->safe_psql('seeded', "SELECT FROM setval('bank._postings_mark', 900);
			SELECT high_water FROM turboimage.sets WHERE name = 'POSTINGS'; SELECT FROM setval('bank._postings_mark', 500)")
		  =~ s/\s//gr,
		500, "reports the publisher's mark");
};

subtest 'a subscriber whose sequences are only a little behind' => sub {
	$node->safe_psql('seeded', 'DROP SUBSCRIPTION seeded');
	is($node->safe_psql('seeded', sprintf $PUT, 503), 10, 'takes a write');
	is($node->safe_psql('seeded', $TAIL), '503 1 502 501 500', 'at the end of its chain');
	is($node->safe_psql('seeded', $PROBLEMS), '', 'and is sound');
};

# As if very much had been written since the sequences stood still.
sub put_sequences_far_behind
{
	$node->safe_psql('seeded', "INSERT INTO bank.postings (account, day, _record, _chain1, _chain2)
		SELECT 3, 1, n, n, n FROM (SELECT max(_record) + 5000 FROM bank.postings) AS far(n);
		SELECT setval('bank._postings_mark', 1, false), setval('bank._arrival', 1, false)");
	return $node->safe_psql('seeded', 'SELECT max(_record) FROM bank.postings');
}

subtest 'a restructuring that is the first write after a cut-over' => sub {
	my $wider = $schema =~ s/(AMOUNT,\s*)I2/$1I4/r;

	$node->safe_psql('seeded', 'DELETE FROM bank.postings WHERE _record > 498');
	$node->safe_psql('seeded', "SELECT setval('bank._postings_mark', 1, false), setval('bank._arrival', 1, false)");
	like($node->safe_psql('seeded', "SELECT description FROM turboimage.restructure('bank', :'schema', true)",
			extra_params => [ '-v', "schema=$wider" ]),
		qr/rewrite POSTINGS/, 'rewrites the set');
	is($node->safe_psql('seeded', "SELECT high_water FROM turboimage.sets WHERE name = 'POSTINGS'; $PROBLEMS"),
		500, 'and keeps its mark above the free records');
};

subtest 'the first two writers after a cut-over' => sub {
	my $mark = put_sequences_far_behind();

	use_node($node, 'seeded');

	my ($first, $second) = map { terminal('sql BEGIN') } 1 .. 2;

	$second->must('sql SELECT FROM bank.accounts WHERE account = 2 FOR UPDATE');
	$first->must('sql INSERT INTO bank.postings VALUES (1, 1, 0, 0)');
	$first->waits('sql UPDATE bank.accounts SET balance = 1 WHERE account = 2') or die 'the row is not locked';
	like($second->ask('sql ' . sprintf $PUT, 0), qr/^\d+$/, 'do not deadlock');
	$second->ask('sql COMMIT');
	is($first->answer . $first->ask('sql COMMIT'), '', 'and both commit');
	is($node->safe_psql('seeded', "SELECT high_water >= $mark FROM turboimage.sets WHERE name = 'POSTINGS'; $PROBLEMS"),
		't', 'with the mark brought up');
};

subtest 'a first write that is rolled back with a TRUNCATE' => sub {
	$node->safe_psql('seeded', 'TRUNCATE bank.postings; INSERT INTO bank.postings VALUES (1, 1, 0, 0)');

	my $mark = put_sequences_far_behind();
	my $writer = terminal('sql BEGIN', 'sql TRUNCATE bank.postings', 'sql ' . sprintf($PUT, 0), 'sql ROLLBACK');

	is($writer->ask("sql INSERT INTO bank.postings VALUES (3, 1, 7, 0) RETURNING _record, _chain1 > $mark"),
		$mark + 1 . '|t', 'leaves the next to bring the sequences up');
};

subtest 'a full copy that is fed the sets alone' => sub {
	my $APART = qr/set POSTINGS was replicated apart from its counts/;

	like((refusal('stale', $COUNT))[0], qr/"stale" brings set POSTINGS without table "_counts"/, 'gives no count');

	# As disable_on_error does it, with no statement of its own.
	$node->safe_psql('stale', "UPDATE pg_subscription SET subenabled = false WHERE subname = 'stale'");
	like((refusal('stale', $COUNT))[0], qr/without table "_counts"/, 'nor when the subscription has stopped');

	$node->safe_psql('stale', 'DROP SUBSCRIPTION stale');
	my ($error, $command) = refusal('stale', $COUNT);

	like($error, $APART, 'nor when it has gone');
	like((refusal('stale', $_))[0], qr/replicated apart/, "refuses $_")
	  for sprintf($PUT, 0), "SELECT turboimage.copy('bank', 'other')";
	like((refusal('stale', "BEGIN; $command; $COUNT; ROLLBACK; $COUNT"))[0], $APART, 'also after a repair is undone');
	like($node->safe_psql('stale', $command), qr/^POSTINGS\|it was replicated apart from its counts\|t$/m, 'is repaired');
	is($node->safe_psql('stale', sprintf $PUT, 503), 10, 'and then takes the one number that is still free');
	is($node->safe_psql('stale', "$COUNT; $TAIL; $PROBLEMS"), "500\n503 1 502 501 500", 'and is right');
};

subtest 'a subscriber of the sets alone' => sub {
	like((refusal('sets', $COUNT))[0], qr/"sets" brings set POSTINGS without table "_counts"/, 'gives no count');

	$node->safe_psql('sets', 'DROP SUBSCRIPTION sets');
	like((refusal('sets', $COUNT))[0], qr/entries of set POSTINGS are not counted/, 'nor afterwards');
	like((refusal('sets', 'INSERT INTO bank.accounts VALUES (4, 1, 0)'))[0],
		qr/entries of set ACCOUNTS are not counted/, 'a master takes no write');

	my ($error, $command) = refusal('sets', sprintf $PUT, 0);
	like($error, qr/are not counted/, 'nor does a detail');
	$node->safe_psql('sets', $command);
	is($node->safe_psql('sets', sprintf $PUT, 503), 501, 'the hint makes it ready');
	is($node->safe_psql('sets', "$COUNT; $TAIL; $PROBLEMS"), "500\n503 1 502 501 500", 'and right');
};

done_testing();
