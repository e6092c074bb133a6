# SQLAlchemy's reflected models can add entries, also for a role that may write only the items.
use strict;
use warnings;

use Test::More;
use TurboImage::Terminal;
use TurboImage::Test;

my $node = start_node();

create_bank($node, 1);
$node->safe_psql('postgres', <<'END');
INSERT INTO bank.postings VALUES (1, 1), (1, 2);
CREATE ROLE web LOGIN;
GRANT USAGE ON SCHEMA bank TO web;
GRANT SELECT, INSERT (account, branch, balance) ON bank.accounts TO web;
GRANT SELECT, INSERT (account, day, tag, amount), UPDATE (amount) ON bank.postings TO web;
END
{
	local $ENV{PGUSER} = 'web';
	is(output_of([ '/usr/bin/python3', source_path('test/languages/orm.py') ]),
		"3 7\n", 'the model learns its record number');
}
is(query('SELECT account, day, amount FROM bank.postings WHERE _record = 3'), '77|9|7', 'the entry is there');
is(problems(), '', 'and the base is sound');

done_testing();
