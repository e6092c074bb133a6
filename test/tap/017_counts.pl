# Counts beside old snapshots and other writers, and the restart of an emptied detail.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

# A commit that asks for the standby which never comes has done its work, but stays unseen.
my $node = start_node('main', allows_streaming => 1, conf => <<'CONF');
autovacuum = off
log_statement = none
synchronous_standby_names = 'absent'
synchronous_commit = local
CONF

create_bank($node, 3);
query("SELECT turboimage.addindex('bank', 'accounts')");

my $PUT = 'INSERT INTO bank.postings VALUES (1, 1, 0, 0)';
my $ENTRIES = "(SELECT entries FROM turboimage.sets WHERE name = 'POSTINGS')";
my $CHAIN = "(SELECT count FROM turboimage.dbfind('bank', 'postings', 'account', 1))";
my $COUNTS = "sql SELECT $ENTRIES, $CHAIN, count(*) FROM bank.postings";
my $PROBLEMS = "sql SELECT problem FROM turboimage.verify('bank')";

sub snapshot { return terminal('sql BEGIN ISOLATION LEVEL REPEATABLE READ', 'sql SELECT 1'); }

# Each time in a transaction of its own.
sub repeat
{
	my ($times, $statement) = @_;

	$node->safe_psql('postgres', "DO \$\$ BEGIN FOR i IN 1..$times LOOP $statement; COMMIT; END LOOP; END \$\$");
	return;
}

# How many entries of an index a session reads for a statement, or how many of something else.
sub index_reads
{
	my ($session, $index, $statement, $what) = (@_, 'tuples_returned');
	my $READS = "sql SELECT pg_stat_get_xact_$what('bank.$index'::regclass)";
	my $before = $session->must('sql BEGIN')->ask($READS);
	my $reads = $session->must("sql $statement")->ask($READS) - $before;

	$session->must('sql COMMIT');
	return $reads;
}

sub empty_base
{
	query('TRUNCATE bank.postings');
	return;
}

subtest 'beside old snapshots' => sub {
	my (@readers, $late);

	for my $round (0 .. 2)
	{
		push @readers, snapshot();

		# This one has written its counts, which the next writers leave far behind.
		if ($round == 1)
		{
			$late = terminal('sql BEGIN', 'sql SET LOCAL synchronous_commit = on', "sql $PUT");
			$late->send_ahead('sql COMMIT');
			await_query("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'", 1)
			  or die 'the commit does not wait';
		}
		repeat(500, $PUT);
	}
	query('SELECT pg_cancel_backend(' . $late->backend . ')');
	$late->answer;
	is($readers[$_]->ask($COUNTS), join('|', (500 * $_) x 3), "snapshot $_ has its counts") for 0 .. 2;
	is($late->ask($COUNTS), '1501|1501|1501', 'a part that is committed late is found');
	is($_->ask($PROBLEMS), '', 'verify agrees') for $readers[1], $late;

	query($PUT);
	cmp_ok(query("SELECT max(part) FROM bank._counts"), '>', 10, 'the counts have left pages behind');
	is(index_reads($late, '_counts_by_chain', "SELECT $CHAIN"), 1, 'which a reader does not visit');

	query('DELETE FROM bank.postings WHERE _record > 1000');

	my $part = query('SELECT max(part) FROM bank._counts');

	repeat(502, $PUT);
	cmp_ok(query('SELECT max(part) FROM bank._counts'), '>', $part + 2, 'a row whose page is full gets a new number');
	$late->must("sql $PUT");
	cmp_ok(index_reads($late, '_free_by_age', $PUT), '<', 3, 'a writer does not visit the numbers that were reused');
	query('DELETE FROM bank.postings WHERE _record = 7');
	is($late->ask("sql $PUT RETURNING _record"), 7, 'though it finds one that is freed later');
};

subtest 'a row that a backend remembers' => sub {
	my ($writer, $late) = (terminal("sql $PUT"), terminal('sql BEGIN', 'sql SET LOCAL synchronous_commit = on', "sql $PUT"));
	my $count = query('SELECT count(*) FROM bank.postings');

	$late->send_ahead('sql COMMIT');
	await_query("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'", 1) or die 'the commit does not wait';
	query($PUT);
	is($writer->ask($COUNTS), join('|', ($count + 1) x 3), 'is summed with one that was added above it');
	query('SELECT pg_cancel_backend(' . $late->backend . ')');
	$late->answer;
	$late->must("sql $PUT");
	is($writer->ask($COUNTS), join('|', ($count + 3) x 3), 'and can be updated beneath it');
};

subtest 'a rollback gives reused numbers back' => sub {
	query('DELETE FROM bank.postings WHERE _record BETWEEN 101 AND 200');

	my $writer = terminal('sql BEGIN');
	my $PUTS = 'sql WITH new AS (INSERT INTO bank.postings SELECT 1, 1, 0, 0 FROM generate_series(1, 100)
		RETURNING _record) SELECT min(_record), max(_record) FROM new';

	is($writer->ask($PUTS), '101|200', 'they are taken');
	is($writer->must('sql ROLLBACK')->ask($PUTS), '101|200', 'and taken again');
};

subtest 'before VACUUM, after a purge and a refill' => sub {
	my $FILL = 'INSERT INTO bank.postings SELECT 1, 1, 0, 0 FROM generate_series(1, 6000)';
	my $TAKE = "sql $PUT RETURNING _record";

	empty_base();
	query($_) for $FILL, $PUT, 'DELETE FROM bank.postings', $FILL;

	my ($writer, $other) = (terminal(), terminal('sql BEGIN', $TAKE));
	my ($first, $second) = map { index_reads($writer, '_free_by_age', $PUT, 'blocks_fetched') } 1, 2;

	cmp_ok($second, '<', $first / 2, "a writer goes through the reused numbers' index pages only once");
	is($writer->ask($TAKE), 6004, 'the last free number is being taken');
	query('DELETE FROM bank.postings WHERE _record = 7');
	is($writer->ask($TAKE), 7, 'it finds one that is freed later');
	$other->must('sql ROLLBACK');
	cmp_ok($writer->ask($TAKE), '<=', 6001, 'and the one that was given back');
};

subtest 'numbers that an open transaction is freeing' => sub {
	my ($writer, $purger) = (terminal(), terminal());
	my $TAKE = "sql $PUT RETURNING _record";

	for my $count (1, 1000)
	{
		$purger->must('sql BEGIN', "sql DELETE FROM bank.postings WHERE _record <= $count");
		$writer->must(("sql $PUT") x 20);
		cmp_ok(index_reads($writer, '_free_by_age', $PUT), '<', 3, "$count: are not visited again and again");
		$purger->must('sql COMMIT');
		cmp_ok($writer->ask($TAKE), '<=', $count, 'but are reused once it has committed');
	}
};

subtest 'a transaction that changes more chains than it has memory for' => sub {
	empty_base();
	$node->safe_psql('postgres', "SET maintenance_work_mem = '1MB';
		INSERT INTO bank.postings SELECT 1, day, 0, 0 FROM generate_series(1001, 7000) AS day;
		DELETE FROM bank.postings WHERE day > 1002");
	is(query("SELECT count(*) FROM bank._counts WHERE substr(chain, 1, 2) = '\\x0302' AND part < 5"),
		2, 'leaves a row only for each chain that has entries');
	is(problems(), '', 'and the counts right');
	query('INSERT INTO bank.postings SELECT 1, 1, 0, 0 FROM generate_series(1, 3)');
};

subtest 'TRUNCATE takes the counts from older snapshots, with the entries' => sub {
	query('DELETE FROM bank.postings WHERE _record = 3');

	my ($reader, $truncater) = (snapshot(), snapshot());

	query($PUT);
	$truncater->must('sql TRUNCATE bank.postings');
	is($truncater->ask("sql SELECT $ENTRIES"), 0, 'in its own transaction');
	$truncater->must('sql ROLLBACK');

	empty_base();
	query('INSERT INTO bank.postings SELECT 1, 1, 0, 0 FROM generate_series(1, 5)');
	like($reader->ask($COUNTS), qr/^ERROR 40001/, "another's must start again");
	is($reader->must('sql ROLLBACK', "sql $PUT")->ask($COUNTS), '6|6|6', 'and then sees all');

	$reader = snapshot();
	query('VACUUM FULL bank.postings');
	query($PUT);
	is($reader->ask($COUNTS), '6|6|6', 'a rewrite that keeps the entries keeps the counts');
};

subtest 'many writers' => sub {
	my $reader = snapshot();
	my %scripts = (
		put => "\\set account random(1, 2)\nINSERT INTO bank.postings VALUES (:account, 1, 0, 0);",
		move => 'UPDATE bank.postings SET account = 3 - account WHERE _record = :client_id + 1;',
		check => "BEGIN ISOLATION LEVEL REPEATABLE READ;
			SELECT 1 / ($ENTRIES = count(*) AND $CHAIN = count(*) FILTER (WHERE account = 1))::integer
			FROM bank.postings; COMMIT;",
		serializable => "BEGIN ISOLATION LEVEL SERIALIZABLE; $PUT; COMMIT;");

	$node->pgbench('--no-vacuum --client=6 --transactions=250 --random-seed=1',
		0, [qr{processed: 1500/1500}], [qr/^[^\n]*seed to 1$/], 'every snapshot has exact counts', \%scripts);
	is($reader->ask($COUNTS), '7|7|7', 'the oldest too');
	is(problems(), '', 'and the base is sound');
};

my $program = terminal('open 1', 'lock 1');
my $RECORDS = "SELECT string_agg(_record::text, ' ' ORDER BY tag) FROM bank.postings";
my $MARK = "SELECT high_water FROM turboimage.sets WHERE name = 'POSTINGS'";

sub put_three { return $program->must(map { "put POSTINGS 1 1 $_ 0" } 1 .. 3); }

sub delete_records { return $program->must(map { ("get POSTINGS 4 $_", 'delete POSTINGS') } @_); }

sub start_with_three
{
	$program->must('unlock');
	empty_base();
	$program->must('lock 5 POSTINGS ACCOUNT = 1');
	return put_three();
}

subtest 'an emptied detail' => sub {
	start_with_three();
	delete_records(1 .. 3);
	is(query($MARK), 0, 'has no high-water mark');
	put_three();
	is(query($RECORDS), '1 2 3', 'and starts again at record 1');

	my $reader = terminal('sql BEGIN', "sql $MARK");

	delete_records(1 .. 3);
	put_three();
	is(query($RECORDS), '1 2 3', 'even beside a transaction that has read its mark');
	$reader->must('sql COMMIT');

	$program->must('DBXBEGIN');
	delete_records(1 .. 3)->must('DBXEND');
	put_three();
	is(query($RECORDS), '3 2 1', 'but not after a dynamic transaction');
};

subtest 'a detail that somebody is adding to' => sub {
	for my $end (qw(COMMIT ROLLBACK))
	{
		start_with_three();
		delete_records(1, 2);

		my $other = terminal('sql BEGIN', 'sql INSERT INTO bank.postings VALUES (2, 2, 0, 0)');

		delete_records(3);
		$other->must("sql $end");
		put_three();
		is(query($RECORDS), $end eq 'COMMIT' ? '2 3 1 4' : '3 2 1', "does not start again ($end)");
		is(problems(), '', 'and is sound');
	}
};

subtest 'a detail to which somebody is adding with a reused number' => sub {
	start_with_three();
	delete_records(1, 2);

	my $other = terminal('sql BEGIN', 'sql INSERT INTO bank.postings VALUES (2, 2, 0, 0)');

	delete_records(3);
	$other->must('sql COMMIT');
	put_three();
	is(query($RECORDS), '2 3 1 4', 'does not start again');
};

subtest 'a snapshot from before the restart' => sub {
	start_with_three();
	delete_records(3);

	my $reader = snapshot();
	my $name = $reader->ask('sql SELECT pg_export_snapshot()');

	delete_records(1, 2);
	is($reader->ask($PROBLEMS), '', 'finds the base sound');
	$node->safe_psql('postgres', 'CREATE DATABASE restored');
	$node->safe_psql('restored', output_of([ 'pg_dump', "--snapshot=$name" ], 'is dumped'));
	is($node->safe_psql('restored', "SELECT problem FROM turboimage.verify('bank'); $MARK"),
		3, 'and restored, with the mark that its entries and free records need');
	is($node->safe_psql('restored', "$PUT RETURNING _record;" x 2), "3\n4", 'from where it goes on');
	is($reader->ask('sql INSERT INTO bank.postings VALUES (2, 2, 0, 0) RETURNING _record'),
		3, 'gets no number that it sees already');
};

subtest 'a commit that fails after the restart' => sub {
	start_with_three();
	delete_records(1, 2);
	$program->must('unlock');

	# Counts are written after the restart, and this publication refuses that.
	my (undef, undef, $error) = $node->psql('postgres', q{
		SELECT FROM turboimage.dbopen('bank', ';', 1);
		SELECT FROM turboimage.dblock('bank');
		SELECT FROM turboimage.dbget('bank', 'postings', 4, 3);
		DO $$ BEGIN
			PERFORM turboimage.dbdelete('bank', 'postings');
			CREATE PUBLICATION p FOR TABLE bank._counts WHERE (entries > 0);
		END $$});

	like($error, qr/cannot update table "_counts"|cannot delete from table "_counts"/, 'fails');
	like($error, qr/CONTEXT:  turboimage was writing the counts of chains and sets/, 'says at what');
	is(query('SELECT last_value FROM bank._postings_mark'), 3, 'and leaves the mark as it was');
	$program->must('lock 1', map { "put POSTINGS 1 1 $_ 0" } 4 .. 6);
	is(query($RECORDS), '3 2 1 4', 'with the free list');
	is(problems(), '', 'and the base is sound');
};

done_testing();
