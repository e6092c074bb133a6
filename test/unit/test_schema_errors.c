/*
 * test_schema_errors.c
 *	  Every finding of the schema processor: once, in its place, and with nothing in its wake.
 */
#include "schema_fixture.h"

#define BEGIN "BEGIN DATA BASE T;\n"
#define ITEMS "ITEMS:\nA, X2;\nB, I1;\nF, X2;\nV, 2X2;\n"
#define SET "NAME: S, DETAIL;\nENTRY: A, B;\nCAPACITY: 9;\n"
#define REST ITEMS "SETS:\n" SET "END.\n"
#define MASTER "N: M, M; E: A(1); C: 9;\n"

#define WITH_PASSWORDS(text) BEGIN "PASSWORDS:\n" text "\n" REST
#define WITH_ITEMS(text) BEGIN ITEMS text "\nSETS:\n" SET "END."
#define WITH_SETS(text) BEGIN ITEMS "SETS:\n" text "\nEND."
#define WITH_CAPACITY(text) WITH_SETS("N: S, D; E: A, B; C: " text)
#define WITH_INDEX(item, list)                                                                     \
	BEGIN ITEMS "IITEMS:\n" item "\nSETS: N: S, D; E: A, B; " list " C: 9; END."

typedef const char *const Cases[][2];

#define CHECK(cases) check(cases, COUNT_OF(cases))

static void
check(Cases cases, size_t count)
{
	for (size_t i = 0; i < count; i++)
		expect_findings(cases[i][0], cases[i][1]);
}

static void
test_outline(void **state)
{
	static Cases cases = {
		{"^", "E expected \"BEGIN DATA BASE\" before the end"},
		{"^name,price;\n1,2;\nx: y\n", "E expected \"BEGIN DATA BASE\""},
		{"BEGIN ^BASE T;\n" REST, "E expected \"BEGIN DATA BASE\""},
		{"^" REST, "E expected \"BEGIN DATA BASE\""},
		{"BEGIN DATA BASE ^;\n" REST, "E the name of the base"},
		{"BEGIN DATA BASE ^9T;\n" REST, "E beginning with a letter"},
		{"BEGIN DATA BASE ^A2345678901234567;\n" REST, "E up to 16"},
		{"BEGIN DATA BASE ^PAYROLL;\n" REST, "N over 6 characters"},
		{"BEGIN DATA BASE T^\n" REST, "E expected \";\""},
		{"BEGIN DATA BASE T, ^GERMAN;\n" REST, "E \"LANGUAGE:\""},
		{"BEGIN DATA BASE T, LANGUAGE: ^KLINGON;\n" REST, "E unknown language"},
		{"BEGIN DATA BASE T, LANGUAGE: ^4294967304;\n" REST, "E unknown language"},
		{"BEGIN DATA BASE T, LANGUAGE: ^;\n" REST, "E expected a language"},
		{BEGIN "^DEFAULT LANGUAGE german@nofold;\n" REST, "N default language is ignored"},
		{BEGIN "DEFAULT ^german;\n" REST, "E LANGUAGE after DEFAULT"},
		{BEGIN "^1 A;\n2 B;\n" REST, "E expected \"PASSWORDS:\""},
		{BEGIN "^PASSWORD:\n1 A;\n2 B;\n" REST, "E expected \"PASSWORDS:\", "},
		{BEGIN "^PASSWORDS\n1 A;\n" REST, "E expected \"PASSWORDS:\""},
		{BEGIN "PASSWORDS:\n^A, X2;\nB, I1;\nSETS:\n" SET "END.", "E expected \"ITEMS:\""},
		{BEGIN "PASSWORDS:\n^ITEM:\nA, X2;\nB, I1;\nSETS:\n" SET "END.", "E \"ITEMS:\""},
		{BEGIN "^ITEMS;\nA, X2;\nB, I1;\nSETS:\n" SET "END.", "E expected \"ITEMS:\""},
		{WITH_ITEMS("^PASSWORDS:\n1 A;"), "E out of order"},
		{BEGIN ITEMS "^" SET "END.", "E expected \"SETS:\""},
		{BEGIN ITEMS "^SET:\n" SET "END.", "E \"SETS:\""},
		{BEGIN ITEMS "SETS:\n^END.", "E no sets"},
		{BEGIN ITEMS "SETS: N: S, D; E: A, B; C: 9;^\n", "E \"END.\" before the end"},
		{BEGIN ITEMS "SETS:\n" SET "END^\n", "E \"END.\""},
		{BEGIN ITEMS "SETS:\n" SET "^END;\n", "E \"END.\""},
		{BEGIN ITEMS "SETS: N: S, D; E: A,^", "E an item name before the end"},
		{WITH_ITEMS("G, X2; ^<< never closed"), "N end with its line"},
		{WITH_ITEMS("^<< one\nG, X2; << two >>"), "N is a \">>\" missing?"},
	};

	(void) state;
	CHECK(cases);
}

static void
test_passwords(void **state)
{
	static Cases cases = {
		{WITH_PASSWORDS("^SECRET;"), "E expected a user class"},
		{WITH_PASSWORDS("^0 SECRET; ^64 SECRET;"), "E from 1 to 63\nE from 1 to 63"},
		{WITH_PASSWORDS("1 SECRET; ^1 SECRET2;"), "E class 1 already"},
		{WITH_PASSWORDS("1 ^SECRET789;"), "E longer than 8"},
		{WITH_PASSWORDS("1 ^SECRET/;"), "E no \"/\""},
		{WITH_PASSWORDS("1 ^SECRET\xC4;"), "E only printable ASCII"},
		{WITH_PASSWORDS("1 ^SECRET  7 8;"), "N blanks have been removed"},
		{WITH_PASSWORDS("1 SECRET^\n2 B;"), "E expected \";\""},
		{WITH_ITEMS("^1 SECRET;"), "E must begin with a letter"},
	};

	(void) state;
	CHECK(cases);
	for (size_t i = 0; i < COUNT_OF(cases); i++)
	{
		const char *mark = strchr(cases[i][0], '^');
		const Parsed *parsed;

		add_text("%.*s%s", (int) (mark - cases[i][0]), cases[i][0], mark + 1);
		parsed = parse_text(finish_text());
		for (int n = 0; n < parsed->count; n++)
			assert_null(strstr(parsed->findings[n].message, "SECRET"));
	}
}

static void
test_items(void **state)
{
	static Cases cases = {
		{WITH_ITEMS("^, X2;"), "E expected an item name"},
		{WITH_ITEMS("MY^_ITEM, X2;"), "E MY_ITEM may hold only"},
		{WITH_ITEMS("GR^\xDA\xDE"
					"E, X2;"),
		 "E GR??E may hold only"},
		{WITH_ITEMS("^A2345678901234567, X2;"), "E longer than 16"},
		{WITH_ITEMS("^a, X4;"), "E A is already defined on line 3"},
		{WITH_ITEMS("G ^X2;"), "E expected \",\""},
		{WITH_ITEMS("G ^X2 (1/2);"), "E expected \",\""},
		{WITH_ITEMS("G, ^Q2;"), "E expected a type"},
		{WITH_ITEMS("G, ^INT;"), "E expected a type"},
		{WITH_ITEMS("G, ^\xE2\x80\x93;"), "E not printable ASCII"},
		{WITH_ITEMS("G, ^0X2; H, ^256I;"), "E count must be from 1 to 255\nE count must be"},
		{WITH_ITEMS("G, X^0; H, X^256;"), "E length must be from 1 to 255\nE length must be"},
		{WITH_ITEMS("G, X^99999999999999999999999;"), "E length must be"},
		{WITH_ITEMS("G, ^X3; H, ^Z; L, ^3U1;"), "E must be even\nE must be even\nE must be even"},
		{WITH_ITEMS("G, ^P6;"), "E a multiple of 4"},
		{WITH_ITEMS("G, ^4P1;"), "E ODDPALLOWED"},
		{"$CONTROL ODDPALLOWED\n" WITH_ITEMS("G, ^4P1; H, ^R3;"), "N plain bytes\nN plain bytes"},
		{WITH_ITEMS("G, 23X178; H, ^32X128;"), "E 4096 bytes; the limit is 4094"},
		{WITH_ITEMS("G, X2 (^64/1,^99);"), "E from 0 to 63\nE from 0 to 63"},
		{WITH_ITEMS("G, X2 (1,2^);"), "E in the read classes"},
		{WITH_ITEMS("G, X2 (1/2^;"), "E in the write classes"},
		{WITH_ITEMS("G, X2 (1,^/2);"), "E expected a user class"},
		{WITH_ITEMS("G, X2 ^(^128); H, X2 (3);"), "N format number\nE from 0 to 127"},
		{WITH_ITEMS("G, X2^\nH, ^X3;"), "E expected \";\"\nE must be even"},
		{WITH_ITEMS("G, X2^"), "E expected \";\""},
		{WITH_ITEMS("G, X2^,\nH, X2;"), "E expected \";\""},

		/* A faulty item is still known where it is used. */
		{BEGIN "ITEMS: A^_A, X2; B, ^Q; F, ^X3; SETS: N: M, M; E: B(1), A_A; C: 9;\n"
			   "N: D, D; E: F(M(A_A)), A_A; C: 9; END.",
		 "E may hold only\nE expected a type\nE must be even"},
	};

	(void) state;
	CHECK(cases);
}

static void
test_set_clauses(void **state)
{
	static Cases cases = {
		{WITH_SETS("N: ^, D; E: A, B; C: 9;"), "E expected a set name"},
		{WITH_SETS("N: S^.1, D; E: A, B; C: 9;"), "E may hold only"},
		{WITH_SETS(SET "N: ^S, D; E: A, B; C: 9;"), "E S is already defined"},
		{WITH_SETS("N: S ^D; E: A, B; C: 9;"), "E expected \",\""},
		{WITH_SETS("N: M, ^MASTER; E: A(1); C: 9; N: D, D; E: A(M); C: 9;"), "E a set type"},
		{WITH_SETS("N: S, D^/INDEXED; E: A, B; C: 9;"), "E cannot be /INDEXED"},
		{WITH_SETS("N: M, M/^INDEX; E: A(0); C: 9;"), "E expected INDEXED"},
		{WITH_SETS("N: S, D (1^); E: A, B; C: 9;"), "E in the read classes"},
		{WITH_SETS("N: S, D, ^DISC12345; E: A, B; C: 9;"), "E a device class is"},
		{WITH_SETS("N: S, D, ^; E: A, B; C: 9;"), "E expected a device class"},
		{WITH_SETS("N: S, D^ E: A, B; C: 9;"), "E expected \";\""},
		{WITH_SETS("^NAM: S, D; E: A, B; C: 9;"), "E \"NAME:\""},
		{WITH_SETS("^NAME S, D; E: A, B; C: 9;"), "E \"NAME:\""},
		{WITH_SETS("^S, D; E: A, B; C: 9;"), "E \"NAME:\""},
		{WITH_SETS("^E: A(1); C: 9;"), "E \"NAME:\""},
		{WITH_SETS(SET "^stray words;\n" MASTER "N: D, D; E: A(M); C: 9;"), "E \"NAME:\""},
		{WITH_SETS("N: S, D; ^ENTYR: A, B; C: 9;"), "E \"ENTRY:\""},
		{WITH_SETS("N: S, D; ^A, B; C: 9;"), "E \"ENTRY:\""},
		{WITH_SETS(MASTER "N: S, D; ^C: 9;"), "E \"ENTRY:\""},
		{WITH_SETS("N: D, D; E: A, B;\n^" SET), "N without CAPACITY"},
		{WITH_SETS("N: S, D; E: A, B; ^CAPACITY 9;"), "E \"CAPACITY:\""},
		{WITH_CAPACITY("^;"), "E expected a capacity"},
		{WITH_CAPACITY("^-1;"), "E expected a capacity"},
		{WITH_CAPACITY("^2147483648;"), "E from 0 to 2147483647"},
		{WITH_CAPACITY("^0;"), "N 1 is taken"},
		{WITH_CAPACITY("9(^0);"), "E from 1 to 255"},
		{WITH_CAPACITY("9(^256);"), "E from 1 to 255"},
		{WITH_CAPACITY("9(2^;"), "E after the blocking factor"},
		{WITH_CAPACITY("^9, 10;"), "E exceeds its maximum"},
		{WITH_CAPACITY("9, ^;"), "E an initial capacity"},
		{WITH_CAPACITY("9, 5, ^32768%;"), "E at most 32767%"},
		{WITH_CAPACITY("^9, 5, 5;"), "N is cut down"},
		{WITH_CAPACITY("9^"), "E expected \";\""},
		{WITH_CAPACITY("^9(255);"), "N needs 526 halfwords, more than BLOCKMAX=512"},
		{WITH_CAPACITY("^2000000000;"), "N 4 GB"},
		{"$CONTROL JUMBO\n" WITH_CAPACITY("2000000000;"), ""},
		{WITH_SETS("N: S, D; E: A; C: ^9;"), "N under 2 halfwords"},
	};

	(void) state;
	CHECK(cases);
}

static void
test_entries(void **state)
{
	static Cases cases = {
		{WITH_SETS("N: S, D; E: A, ^G; C: 9; N: T, D; E: G, B; C: 9;"), "E item G is not defined"},
		{WITH_SETS("N: S, D; E: A, B, ^A; C: 9;"), "E already in set S"},
		{WITH_SETS("N: S, D; E: ^; C: 9;"), "E expected an item name"},
		{WITH_SETS("N: S, D; E: A, B,\n^C: 9;"), "E expected an item name"},
		{WITH_SETS("N: S, D; E: A^\nB, ^G; C: 9;"), "E between the fields\nE not defined"},
		{WITH_SETS("N: S, D; E: A^; B; C: 9;"), "E more fields follow"},
		{WITH_SETS("N: S, D; E: A, B^\nC: 9;"), "E expected \";\""},
		{WITH_SETS("N: S, D; E: A^), ^G; C: 9;"), "E after the field\nE not defined"},
		{WITH_SETS("N: M, M; E: ^A, B; C: 9; N: D, D; E: A(M); C: 9;"), "E needs a key item"},
		{WITH_SETS("N: M, M; E: A(0), ^B(0); C: 9;"), "E more than one key"},
		{WITH_SETS("N: M, M; E: A(^65); C: 9;"), "E from 0 to 64"},
		{WITH_SETS("N: M, A; E: A(^0); C: 9;"), "E from 1 to 64"},
		{WITH_SETS("N: M, M; E: A(^S); C: 9;"), "E expected a path count"},
		{WITH_SETS("N: M, M; E: A(0^, B; C: 9;"), "E expected \")\""},
		{WITH_SETS("N: M, A; E: A(1), ^B, F; C: 9; N: D, D; E: A(M); C: 9;"), "E key item only"},
		{WITH_SETS("N: M, M; E: ^V(0); C: 9;"), "E key item V must not be compound"},
		{WITH_SETS(MASTER "N: D, D; E: V(^M); C: 9;"), "E search item V must not be compound"},
		{WITH_SETS(MASTER "N: D, D; E: A(^1); C: 9;"), "E the name of a master"},
		{WITH_SETS(MASTER "N: D, D; E: A(^MM); C: 9;"), "E set MM is not defined"},
		{WITH_SETS("N: D, D; E: A(^M); C: 9;" MASTER), "E not defined before this point"},
		{WITH_SETS(SET "N: D, D; E: A(^S); C: 9;"), "E S is not a master"},
		{WITH_SETS(MASTER "N: D, D; E: B(^M); C: 9;"), "E B is I1, but key item A of M is X2"},
		{BEGIN ITEMS "G, X4; SETS:" MASTER "N: D, D; E: G(^M); C: 9; END.", "E G is X4"},
		{WITH_SETS(MASTER "N: D, D; E: A(M), F(^M); C: 9; N: T, D; E: A(M); C: 9;"),
		 "E more paths lead to M"},
		{WITH_SETS("N: M, M; E: A(^2); C: 9; N: D, D; E: A(M); C: 9;"),
		 "E is 2, but the details have only 1"},
		{WITH_SETS("N: M, M; E: A(2); C: 9; N: D, D; E: A(!M), F(^!M); C: 9;"),
		 "E more than one primary"},
		{WITH_SETS(MASTER "N: D, D; E: A(M(^B)); C: 9;"), "E sort item B is not in set D"},
		{WITH_SETS(MASTER "N: D, D; E: A(M(^G)); C: 9;"), "E G is not defined"},
		{WITH_SETS(MASTER "N: D, D; E: A(M(^A)); C: 9;"), "E its own path"},
		{WITH_SETS(MASTER "N: D, D; E: A(M(^)); C: 9;"), "E expected a sort item"},
		{WITH_SETS(MASTER "N: D, D; E: A(M(B^, B; C: 9;"), "E after the sort item"},
		{BEGIN "ITEMS: A, X252; B, X254; SETS: N: M, M/INDEXED; E: A(0); C: 9;\n"
			   "N: L, M/INDEXED; E: ^B(0); C: 9; END.",
		 "E the limit for /INDEXED is 252"},
	};

	(void) state;
	CHECK(cases);
}

static void
test_indexes(void **state)
{
	static Cases cases = {
		{WITH_INDEX("^= A;", ""), "E an index item name"},
		{WITH_INDEX("X ^A;", "I: X;"), "E expected \"=\""},
		{WITH_INDEX("X (^NOCASE) = A;", "I: X;"), "E (EMPTY)"},
		{WITH_INDEX("X = A; ^X = B;", "I: X;"), "E already defined"},
		{WITH_INDEX("X = ^G;", "I: X;"), "E item G is not defined"},
		{WITH_INDEX("X = A, ^;", "I: X;"), "E expected an item name"},
		{WITH_INDEX("X = ^V;", "I: X;"), "E compound item V"},
		{WITH_INDEX("X = ^A:3, ^A:2.2;", "I: X;"), "E runs past\nE runs past"},
		{WITH_INDEX("X = A:^0.1;", "I: X;"), "E must be from 1"},
		{WITH_INDEX("X = ^B:1;", "I: X;"), "E cannot be cut"},
		{WITH_INDEX("X = A,A,A,A,A,A,A,A,^A,A;", "I: X;"), "E too many segments"},
		{WITH_INDEX("X = A;", "I: ^Y;"), "E index item Y is not defined"},
		{WITH_INDEX("X = A;", "I: X, ^X;"), "E already has index X"},
		{WITH_INDEX("X = A;", "I: ^;"), "E an index item name"},
		{WITH_INDEX("X = A, F;", "I: ^X;"), "E needs item F"},
		{WITH_INDEX("X = A; Y = B;", "I: ^X/german, ^Y / de@nofold;"),
		 "N index X is\nN index Y is"},
		{WITH_ITEMS("^X = A;"), "E expected \"IITEMS:\""},
		{WITH_ITEMS("G, X200; IITEMS: X = G,G,G,G; ^Y = G,G,G,G,A:1;"), "E 801 bytes"},
	};

	(void) state;
	CHECK(cases);
}

static void
test_commands(void **state)
{
	static Cases cases = {
		{"^$SET X1=ON\n" BEGIN REST, "C unknown command"},
		{"$CONTROL LIST, ^LUST, ^7, NOROOT\n" BEGIN REST, "C parameter LUST\nC parameter"},
		{"$CONTROL LIST ^TABLE\n" BEGIN REST, "C expected \",\""},
		{"$CONTROL ERRORS^=1000, LINES^=x, BLOCKMAX^=127\n" BEGIN REST,
		 "C 0 to 999\nC 4 to 32767\nC 128 to 2560"},
		{"$CONTROL ERRORS^=5x,LINES^\n" BEGIN REST, "C after ERRORS\nC after LINES"},
		{"$CONTROL LIST, ^&\n" BEGIN REST, "C must begin with \"$\""},
		{"$CONTROL LIST, &\n$ ^LUST\n" BEGIN REST, "C LUST"},
		{"$PAGE ^TITLE\n$TITLE \"A\", ^\"B\n" BEGIN REST, "C quotation marks\nC quotation marks"},
		{BEGIN "ITEMS\n^$LUST\n: A, X2; B, I1; SETS:" SET "END.", "C unknown command"},
		{"$CONTROL ERRORS=1\n" WITH_ITEMS("G, ^X1; H, ^^X1; L, X1;"),
		 "E even\nE even\nE too many errors"},
	};

	(void) state;
	CHECK(cases);
	add_text("$TITLE \"%050d\"\"\", &\n$ \"%053d\"\n$PAGE ^\"%0105d\"\n" BEGIN REST, 0, 0, 0);
	expect_findings(finish_text(), "C longer than 104");
}

static void
test_option_comments(void **state)
{
	static Cases cases = {
		{"<< TurboIMAGE:^ set up in 1987 >>" BEGIN REST, "N is ignored"},
		{"<< turboimage: ^hwmput=on >>" BEGIN REST, "E expected base, set, item or field"},
		{"<< turboimage: base\n ^speed=11 ^hwmput=maybe >>" BEGIN REST,
		 "E unknown base option\nE on or off"},
		{"<< turboimage: base ^hwmput = on >>" BEGIN REST, "E option=value"},
		{"<< turboimage: set ^bulk_read=on >>" BEGIN REST, "E set BULK_READ=ON is not"},
		{"<< turboimage: item ^G decimals=1 >>" BEGIN REST, "E item G is not defined"},
		{BEGIN REST "<< turboimage: item A ^decimals=1 >>", "E for I, J, K, P and Z"},
		{"<< turboimage:^ item A bytes=on >>" WITH_SETS(MASTER "N: D, D; E: F(M); C: 9;"),
		 "E must agree in option \"bytes\""},
	};

	(void) state;
	CHECK(cases);
}

#define FIELD(options) BEGIN REST "<< turboimage: field " options " >>"

static void
test_keyword_options(void **state)
{
	static Cases cases = {
		{FIELD("^A keywords=on"), "E as SET.ITEM"},
		{FIELD("^Q.A keywords=on"), "E set Q is not defined"},
		{FIELD("^S.F keywords=on"), "E set S has no item F"},
		{FIELD("S.A keywords=on ^soundex=on ^aggregate=M"), "E not supported\nE not supported"},
		{FIELD("S.A keywords=on ^word_length=0 ^group=256"), "E from 1 to 255\nE from 1 to 255"},
		{BEGIN REST "<< turboimage: item A ^keywords=on >>", "E an option of fields"},
		{BEGIN REST "<< turboimage:^ field S.A split=off >>", "E but not keywords=on"},
		{"<< turboimage: field S.A keywords=on >> << turboimage:^ item A bytes=on >>" BEGIN REST,
		 "E S.A cannot have keywords"},
		{"<< turboimage: field D.A keywords=on group=1 >>"
		 "<< turboimage:^ field D.F keywords=on group=1 word_length=5 >>" WITH_SETS(
			 "N: D, D; E: A, F; C: 9;"),
		 "E D.F must agree with the rest of its group"},
		{BEGIN REST "<< turboimage: base excluded_words=A,\n THE,^>>", "E an excluded word is"},
		{BEGIN REST "<< turboimage: base excluded_words=^TH@ >>", "E an excluded word is"},
		{BEGIN REST "<< turboimage: set S ^excluded_words=A >>", "E as an option of the base"},
	};

	(void) state;
	CHECK(cases);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_outline),         cmocka_unit_test(test_passwords),
		cmocka_unit_test(test_items),           cmocka_unit_test(test_set_clauses),
		cmocka_unit_test(test_entries),         cmocka_unit_test(test_indexes),
		cmocka_unit_test(test_commands),        cmocka_unit_test(test_option_comments),
		cmocka_unit_test(test_keyword_options),
	};

	return cmocka_run_group_tests_name("schema_errors", tests, NULL, release_schemas);
}
