# A standby compares each page that it replays with the primary's, while every function is called.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use Test::More;
use TurboImage::Test;

my $script = tour_script();
my $primary = start_node('primary', allows_streaming => 'logical', conf => 'wal_consistency_checking = all');

# The functions that a user calls by name, other than those on which indexes are built
my @functions = split /\n/, $primary->safe_psql('postgres', <<'END');
SELECT DISTINCT proname FROM pg_proc
WHERE pronamespace = 'turboimage'::regnamespace AND obj_description(oid) NOT LIKE 'internal%'
  AND prorettype <> 'trigger'::regtype AND proname !~ '^(argument_.*|call|keywords|sort_key)$'
END
is(join(' ', grep { $script !~ /\b$_\(/ } @functions), '', 'test/tour calls every function');

$primary->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'backup', has_streaming => 1);
$standby->start;

# A page that differs stops the standby, so it would never catch up.
$primary->safe_psql('postgres', $script);
$primary->wait_for_catchup($standby);
is($standby->safe_psql('postgres', 'SELECT k, v, w FROM t.det ORDER BY v'),
	"1|1|white wine\n1|2|red wine", 'the standby has the entries');
is($standby->safe_psql('postgres', "SELECT problem FROM turboimage.verify('t')"), '', 'and a sound base');

done_testing();
