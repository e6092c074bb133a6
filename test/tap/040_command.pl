# The command line, connections, and the schema command.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TurboImage::Command;
use TurboImage::Test;

my $node = init_node('main');
my $orders = source_path('examples/orders/orders.schema');
enter_scratch();

# No server is running yet.
use_node($node);
like(succeeds('--version'), qr/^turboimage \d+\.\d+\.\d+$/, 'version');
my $help = succeeds('-?');
my @commands = $help =~ /^  ([a-z]+) +[A-Z\[]/mg;
my $manual = slurp_file(source_path('build/man/turboimage.1')) =~ s/\\f.|\\&//gr =~ s/\\-/-/gr;
my %sections = $manual =~ /^\.SS "(\w+) [^\n]*\n(.*?)(?=^\.S[SH] )/msg;
is_deeply([ sort keys %sections ], [ sort grep { $_ ne 'turboimage' } @commands ],
	'the man page has a section for each command');
like($sections{import}, qr/^\.TP\n--rejects=FILE\nkeep faulty lines/m, 'with its options');
like($sections{import}, qr/^CSV has \\e" for a quote/m, 'whose backslashes are escaped');
unlike($sections{verify}, qr/--rejects|--quiet/, 'and no others');
like($manual, qr/^\.SH "CONNECTION OPTIONS"\n\.TP\n-d, --dbname=DBNAME\n.*^\.SH "EXIT STATUS"\n\.TP\n0\n/ms,
	'what all commands share comes once');
is_deeply([ grep { length > 80 } map { split /\n/, succeeds("$_ --help") } sort keys %sections ],
	[], 'the help fits a terminal');

fails('', 1, qr/no command given\n.*--help/);
fails('frobnicate', 1, qr/unknown command "frobnicate"/);
fails('show --frob', 1, qr/unknown option "--frob"/);
fails('show -Z', 1, qr/unknown option "-Z"/);
fails('show --json=1', 1, qr/takes no value/);
fails('show --host', 1, qr/needs a value/);
fails('verify x --yes', 1, qr/verify does not take --yes/);
fails('import x', 1, qr/import needs BASE PATH/);
fails('erase a b', 1, qr/too many arguments/);
fails('show', 2, qr/connection to server/);
fails([ 'show', "x'; --" ], 1, qr/no name for a base/);

my $summary = succeeds([ 'schema', '--check', $orders ]);
like($summary, qr/^SALES +D +8 +4 +19 +35 +1008 +14 /m, "HP's summary table");
unlike($summary, qr/CREATED/, '--check creates nothing');
my $text = slurp_file($orders);
is(succeeds('schema --check -', "\xFF\xFE" . $text =~ s/\n/\r\n/gr =~ s/(.)/$1\0/gsr),
	$summary, 'UTF-16 on standard input');

write_file('bad.schema', <<'END');
BEGIN DATA BASE BAD; PASSWORDS:
ITEMS: A, X2;
       B, X3;
SETS: NAME: S, MANUAL; ENTRY: A(0), NOPE; CAPACITY: 5;
END.
END
fails('schema bad.schema', 3, qr/^bad\.schema:3:\d+: error: .*^bad\.schema:4:37: error: .*NOPE/ms);
fails('schema missing', 1, qr/could not open "missing"/);
fails('schema .', 1, qr/could not read "\."/);
fails('schema ' . write_file('long', "<< >>\n" x 1_500_000), 1, qr/the limit for a schema/);
fails([ 'schema', '--check', $orders, @$_[ 0, 1 ] ], 1, $_->[2])
  for [ '--option', 'hwmput', qr/no "="/ ], [ '--option', 'hwmput=maybe', qr/on or off/ ],
  [ '--item-option', 'decimals=2', qr/item's name/ ],
  [ '--set-option', 'X.bulk_read=on', qr/no set "X"/ ],
  [ '--item-option', 'DATE.bytes=on', qr/DATE-MASTER/ ], [ '--name', '9', qr/no name/ ];

$node->start;
$node->safe_psql('postgres', "CREATE ROLE clerk LOGIN PASSWORD 'sesame'");
fails('show', 1, qr/has no turboimage extension/);
fails([ 'schema', '-U', 'clerk', $orders ], 1, qr/may not create it\n.*CREATE EXTENSION turboimage/);
like(succeeds([ 'schema', $orders ]), qr/EXTENSION turboimage CREATED\nBASE ORDERS CREATED\n\z/,
	'the extension is created when it is missing');
fails([ 'schema', $orders ], 1, qr/already exists/);
fails('schema -', 0, qr/NOROOT/, "\$CONTROL NOROOT\n$text");

is( succeeds(
		[   qw(schema - -q --name orders.test --option charset=latin1 --option wildcard="),
			qw(--set-option sales.bulk_read=on --item-option PRICE.decimals=2),
			qw(--item-option UNIT-COST.sign=unsigned --item-option TAX.decimals=1),
			qw(--item-option UNIT-COST.decimals=3)
		],
		"<< \xC5 is Roman-8 >>\n$text"),
	'', '--quiet');
is( $node->safe_psql(
		'postgres', q{
		SELECT options->>'charset', options->>'wildcard' FROM turboimage.bases WHERE base = 'ORDERS.TEST';
		SELECT name FROM turboimage.sets WHERE (options->>'bulk_read')::boolean;
		SELECT name, options->>'decimals', options->>'sign' = 'unsigned' FROM turboimage.items
		WHERE options->>'decimals' <> '0'}),
	qq{latin1|"\nSALES\nPRICE|2|f\nTAX|1|f\nUNIT-COST|3|t},
	'flags reach the base');

my $printed = succeeds('show orders.test schema');
succeeds('schema - --name again', $printed);
is(succeeds('show again schema'), $printed, 'the printed text makes the same base');

# psql's connection options
{
	local @ENV{qw(PGHOST PGPORT PGDATABASE)} = ('/nonexistent', 1, 'none');
	like(succeeds([ '-h', $node->host, '-p', $node->port, qw(-d postgres show) ]),
		qr/^ORDERS /m, 'by flags');
	succeeds([ 'show', '--dbname', $node->connstr('postgres') ]);
}
write_file($node->data_dir . '/pg_hba.conf', "local all clerk password\nlocal all all trust\n");
$node->restart;
fails('show -U clerk -w', 2, qr/no password supplied/);
for my $flag ('', '-W')
{
	my ($code, $screen) = on_terminal("show -U clerk $flag", qr/Password: /, 'sesame');
	is($code, 0, "a password is asked for $flag");
	unlike($screen, qr/sesame/, 'and not shown');
}

ok(!IPC::Run::run([ command_path(), 'show' ], '>', '/dev/full', '2>', \my $error), 'a full disk');
like($error, qr/could not write to standard output/, 'is reported');

done_testing();
