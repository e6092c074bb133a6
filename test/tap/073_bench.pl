# The benchmark runs at a tiny scale, and notices when the two sides differ.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my $node = start_node('bench', allows_streaming => 'logical', conf => 'max_connections = 40');
my $bench = command_path() =~ s/turboimage$/bench/r;
my @tiny = ($bench, '--scale=0.001', '--rounds=1');

my @cases = split /\n/, (run_command([ $bench, '--list' ]))[0];
cmp_ok(scalar @cases, '>', 30, 'the cases are listed');

# Each batch job loads its own data, so of those a sample must do: every program, and every setting.
my @batch = qw(enter-each call-update-transaction relay-post-lock purge-lock sorted-report
  grow-thin-backward-snapshot grow-move-serial-transaction grow-total-transaction);
@cases = ((grep { !/^batch-(call|relay|grow|enter|update|post|purge|sorted)-/ } @cases), map { "batch-$_" } @batch);

my ($report, $errors) = run_command([ @tiny, @cases ]);
is($errors, '', 'the run has no error');
like($report, qr/^\Q$_\E .* (met|MISSED)\b/m, "$_ is reported") for @cases;

my $loaded = "SELECT 'bench_main.postings'::regclass::oid";
my $before = $node->safe_psql('postgres', $loaded);
command_ok([ @tiny, 'chain-10' ], 'a case runs alone');
is($node->safe_psql('postgres', $loaded), $before, 'and reuses the data');

$node->safe_psql('postgres', 'UPDATE bench_main_plain.postings SET amount = amount + 1 WHERE id = 500');
command_fails_like([ @tiny, 'serial-detail' ], qr/read different entries/, 'one wrong value fails a read');
command_fails_like([ @tiny, 'put-durable' ], qr/wrote different data/, 'and a write');

$node->safe_psql('postgres', 'CREATE SCHEMA bench_import; CREATE TABLE bench_import.mine ()');
command_fails([ @tiny, 'import-reversed' ], 'a schema that it did not make stops it');
is($node->safe_psql('postgres', "SELECT to_regclass('bench_import.mine') IS NOT NULL"), 't', 'and is left alone');

command_fails_like([ @tiny, '--option=nosuch=on', 'batch-purge-lock' ], qr/nosuch/, 'an option reaches the base');
command_fails_like([ $bench, 'nosuch' ], qr/no case matches "nosuch"/, 'an unknown case is refused');
command_fails_like([ $bench, '--scale=0' ], qr/--scale must be between/, 'and so is a bad scale');

done_testing();
