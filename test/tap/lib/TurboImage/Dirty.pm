# The base that test/release/dirty.sql makes, and what any faithful copy of it must do.
package TurboImage::Dirty;

use strict;
use warnings;

use Exporter qw(import);
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

our @EXPORT = qw(dirty_script check_dirty);

sub dirty_script { return slurp_file(source_path('test/release/dirty.sql')); }

# The script's entries, less those that it deletes, and with the note that it updates.
sub expected_entries
{
	my %entries = map { s/ //gr } dirty_script() =~ /^\t\((\d), '([0-9a-f ]+)'\)/mg;

	delete @entries{ 3, 5 };
	substr($entries{1}, 24, 12) = unpack 'H*', 'zulu  ';
	return join "\n", map { "$_|$entries{$_}" } sort keys %entries;
}

# Each is a name, a query and its answer.
my @checks = (
	[ 'verify', "SELECT * FROM turboimage.verify('dirty')", '' ],
	[
		'bytes and record numbers',
		"SELECT record, encode(entry, 'hex') FROM turboimage.unload('dirty', 'facts')",
		expected_entries()
	],
	[
		'typed values',
		'SELECT _record, pk, amount, zoned, list FROM dirty.facts ORDER BY 1',
		"1|1|19.95|10|{1,-2}\n2|1||12|{NULL,NULL}\n4|-2|0.01|-11|{1,0}\n6|1|||{NULL,NULL}"
	],
	[ 'primary addresses', 'SELECT id, _record FROM dirty.ids WHERE id > 0 ORDER BY 1', "3|3\n8|4" ],
	[
		'sorted chain, with its misplaced entry',
		"SELECT array_agg(_record) FROM turboimage.chain(NULL::dirty.facts, 'id', 3)", '{2,6,1,4}'
	],
	[
		'B-tree',
		"SELECT count FROM turboimage.dbfind('dirty', 'facts', 'code', 'A*')", '3'
	],
	[
		'index item',
		"SELECT array_agg(_record) FROM turboimage.chain(NULL::dirty.facts, 'by-note', 'di', 'PK')", '{4}'
	],
	[
		'options',
		"SELECT b.options->>'ciupdate', s.options->>'bulk_read' FROM turboimage.bases AS b "
		  . "JOIN turboimage.sets AS s USING (base) WHERE base = 'DIRTY' AND name = 'FACTS'",
		'on|on'
	],
	[ 'password', "SELECT class FROM turboimage.dbopen('dirty', 'Writer')", '20' ],
	[
		'the next puts reuse the last deleted records, and join their chains',
		q{SELECT FROM turboimage.dbopen('dirty', ';', 3);
		SELECT array_agg((turboimage.dbput('dirty', 'facts', jsonb_build_object(
			'id', 3, 'code', 'AB', 'pk', 1, 'rank', 2, 'note', note))).record)
		FROM unnest('{aaa,zzz,zzz}'::text[]) AS note;
		SELECT array_agg(_record) FROM turboimage.chain(NULL::dirty.facts, 'code', 'AB');
		SELECT array_agg(_record) FROM turboimage.chain(NULL::dirty.facts, 'id', 3);
		SELECT * FROM turboimage.verify('dirty')},
		"{3,5,7}\n{1,6,3,5,7}\n{2,6,3,1,4,5,7}"
	]);

# This adds entries, so a copy can be checked once.
sub check_dirty
{
	my ($node, $database, $title) = @_;
	my $separator = '--- next check ---';
	my (undef, $printed, $errors) =
	  $node->psql($database, join '', map { "$_->[1];\n\\echo $separator\n" } @checks);
	my @answers = map { s/^\s+|\s+$//gr } split /$separator/, $printed, -1;

	is($errors, '', "$title: no errors");
	is(shift @answers, $_->[2], "$title: $_->[0]") for @checks;
	return;
}

1;
