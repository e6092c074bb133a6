# Every link of the README and the manual leads to a file, and to a heading if it names one.
use strict;
use warnings;

use File::Basename qw(dirname);
use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Test;

sub has_heading
{
	my ($page, $anchor) = @_;

	return grep { lc($_) =~ s/[^\w -]//gr =~ tr/ /-/r eq $anchor } slurp_file($page) =~ /^#+ (.*)/mg;
}

chdir source_path('.') or die "chdir: $!";
for my $page ('README.md', glob 'docs/*.md')
{
	for my $link (grep { !m{://} } slurp_file($page) =~ /\]\(([^ )]+)\)/g)
	{
		my ($file, $anchor) = split /#/, $link;
		my $target = $file eq '' ? $page : dirname($page) . "/$file";

		ok(-e $target && (!defined $anchor || has_heading($target, $anchor)), "$page: $link");
	}
}

done_testing();
