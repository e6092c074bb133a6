# Runs the SQL examples of the manual.  A page's "sql" blocks run in order, in one session, and a
# block that is followed by an "output" block must print that.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

my $node = start_node();
chdir source_path() or die "chdir: $!";

# Without blank lines, trailing blanks and psql's row counts.
sub tidy
{
	my ($text) = @_;

	return join "\n", grep { $_ ne '' && !/^\(\d+ rows?\)$/ } map { s/\s+$//r } split /\n/, $text;
}

sub run_page
{
	my ($page) = @_;
	my $text = slurp_file($page);
	my $separator = '--- next example ---';
	my (@examples, @outputs);

	while ($text =~ /^```sql\n(.*?)^```\n(?:\n?```output\n(.*?)^```$)?/msg)
	{
		push @examples, $1;
		push @outputs, $2;
	}
	ok(@examples > 0, "$page has examples");

	my ($status, $printed, $errors) = $node->psql(
		'postgres',
		join('', map { "$_\\echo $separator\n" } @examples),
		extra_params => [ '-P', 'format=aligned', '-P', 'tuples_only=off' ]);
	is($status, 0, "the examples of $page run") or diag $errors;

	my @printed = split /$separator/, $printed;
	for my $i (grep { defined $outputs[$_] } 0 .. $#examples)
	{
		is(tidy($printed[$i] // ''), tidy($outputs[$i]), "output of example @{[$i + 1]} of $page");
	}
	$node->poll_query_until('postgres', 'SELECT count(*) = 0 FROM turboimage.opens');
	$node->safe_psql('postgres', 'SELECT turboimage.purge(base) FROM turboimage.bases');
	return;
}

run_page('docs/sql.md');
for my $page ((map { "docs/$_.md" } qw(operations security locks monitoring keywords restructuring troubleshooting)), 'README.md')
{
	create_orders($node);
	run_page($page);
}

create_base($node, slurp_file('docs/schema.md') =~ /^```schema\n(.*?)^```$/ms);
is($node->safe_psql('postgres', "SELECT column_type FROM turboimage.fields WHERE item = 'PRICE'"),
	'numeric(7,2)', 'the schema of docs/schema.md makes a base');

done_testing();
