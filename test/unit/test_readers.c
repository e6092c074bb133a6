/*
 * test_readers.c
 *	  Files as people save them, through the command's readers.
 *
 * Each case gives options, a file, and what must come of it: an entry as its values with bars
 * between them, a problem as "!line item", a failure as "FAILED line".  If there is a problem,
 * a note or a failure, some message must hold the case's last text.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "cli/formats/reader.h"
#include "core/dbschema/text.h"

typedef struct Case
{
	const char *set;
	const char *options;
	const char *file;
	const char *outcome;
	const char *message;
} Case;

typedef struct Transcript
{
	const Reader *reader;
	Buffer outcome;
	Buffer messages;
} Transcript;

static const char schema_text[] =
	"<< turboimage: item PRICE decimals=2 >>\n"
	"BEGIN DATA BASE T; PASSWORDS: ITEMS: PART#, X8; QTY, I2; PRICE, P8; NOTE, X12; RATE, E4;\n"
	"MONTH, 3I1; MONTH1, I1; SETS:\n"
	"N: PARTS, M; E: PART#(0), QTY, PRICE; C: 9;\n"
	"N: NOTES, D; E: PART#, NOTE; C: 9;\n"
	"N: RATES, D; E: RATE, QTY; C: 9;\n"
	"N: TERMS, D; E: PART#, MONTH, MONTH1; C: 9;\n"
	"N: MONTHS, D; E: PART#, MONTH; C: 9; END.\n";

static TiArena arena;
static TiSchema *schema;

static void
hear_note(void *context, const char *message)
{
	Transcript *transcript = context;

	buffer_printf(&transcript->messages, "%s\n", message);
}

static void
hear_problem(void *context, const char *item, const char *message)
{
	Transcript *transcript = context;

	buffer_printf(&transcript->outcome, "!%ld %s\n", transcript->reader->line, item ? item : "-");
	hear_note(context, message);
}

static void
add_entry(const Reader *reader, Buffer *outcome)
{
	for (int i = 0; i < reader->layout->column_count; i++)
	{
		const Column *column = &reader->layout->columns[i];
		char text[TI_VALUE_TEXT_SIZE];
		int length =
			ti_value_to_text(&column->item, TI_ROMAN8, reader->entry + column->offset, text);

		buffer_printf(outcome, "%s%s", i > 0 ? "|" : "", length < 0 ? "NULL" : text);
	}
	buffer_add_char(outcome, '\n');
}

static void
check(const Case *test, size_t size)
{
	char *words = strdup(test->options);
	FILE *file = fmemopen((void *) test->file, size, "r");
	ReadOptions options = {0};
	Layout layout;
	Reader reader;
	Transcript transcript = {.reader = &reader};
	ReadResult result;
	char *rest;

	for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
		assert_null(read_option_word(&options, word));
	layout_init(&layout, schema, ti_set(schema, ti_set_named(schema, test->set)));
	reader_open(&reader, file, 0, &options, (Listener){hear_problem, hear_note, &transcript});
	reader_begin_set(&reader, &layout);
	while ((result = reader_next(&reader)) == READ_ENTRY || result == READ_FAULTY)
		if (result == READ_ENTRY)
			add_entry(&reader, &transcript.outcome);
	if (result == READ_FAILED)
	{
		buffer_printf(&transcript.outcome, "FAILED %ld\n", reader.line);
		hear_note(&transcript, reader.failure.data);
	}

	buffer_string(&transcript.messages);
	if (strcmp(buffer_string(&transcript.outcome), test->outcome) != 0 ||
		(test->message ? !strstr(transcript.messages.data, test->message)
					   : transcript.messages.length > 0))
		fail_msg("%s on\n%.200s\ngave\n%.200s%s", test->options, test->file,
				 transcript.outcome.data, transcript.messages.data);

	buffer_free(&transcript.outcome);
	buffer_free(&transcript.messages);
	reader_close(&reader);
	layout_free(&layout);
	fclose(file);
	free(words);
}

static void
check_all(const Case *cases, size_t count)
{
	for (size_t i = 0; i < count; i++)
		check(&cases[i], strlen(cases[i].file));
}

#define EXP "format=exp "
#define CSV "format=csv "
#define HEADER "PART#,QTY,PRICE\n"

static void
exp_lines(void **state)
{
	static const Case cases[] = {
		{"PARTS", EXP, "\"A-100\",-42,1995\r\n\n\"B\",+7\n\"C\"\n",
		 "A-100|-42|19.95\nB|7|0.00\nC|0|0.00\n", NULL},
		{"NOTES", EXP, "\"3\\\" \\\\\",\"\\n\\0123\\18\\501\"\n", "3\" \\|n\n3\0018A\n", NULL},
		{"NOTES", EXP, "\"\\305\",\"\\000\"\n", "é|␀\n", NULL},
		{"NOTES", EXP, "\"\305\"\n", "é|\n", "taken as roman8"},
		{"NOTES", EXP "encoding=latin1", "\"\351\\351\"\n", "éé|\n", NULL},
		{"NOTES", EXP, "\"é\"\n", "FAILED 1\n", "--encoding=utf8"},
		{"NOTES", EXP, UTF8_MARK "\"é\\305\"\n", "éé|\n", NULL},
		{"RATES", EXP, ".25,1\n-1.5E+3,2\n1.234,3\n", "0.25|1\n-1500|2\n1.234|3\n", NULL},
		{"MONTHS", EXP "delimiter=;", "\"A\";1;2;3\n", "A|1|2|3\n", NULL},
		{"PARTS", EXP, "# one\n#two\n\"A\",1,1\n# end\n", "A|1|0.01\n", NULL},
		{"PARTS", EXP, "# one\n\"A\",1,1\n# two\n\"B\"\n", "A|1|0.01\nFAILED 3\n", "single-file"},
		{"PARTS", EXP, "\"A\",1,\\x20202020\n", "A|1|NULL\n", NULL},
		{"PARTS", EXP, "\"A\",1,19.95\n", "!1 PRICE\n", "--decimals=written"},
		{"PARTS", EXP "decimals=written", "\"A\",1,19.95\n", "A|1|19.95\n", NULL},
		{"PARTS", EXP, "\"A\",1,2,3\n", "!1 -\n", "4 fields, but PARTS has 3"},
		{"PARTS", EXP, "1,\"A\"\n", "!1 PART#\n!1 QTY\n", "not in quotes"},
		{"PARTS", EXP, "\"A\n\"B\"\"\"\n\"C\\", "!1 -\n!2 -\n!3 -\n", "closing quote is missing"},
		{"PARTS", EXP, "\"A\",1,2\n\"B\",1", "A|1|0.02\n!2 -\n", "cut off"},
		{"NOTES", EXP, "\"A\",", "!1 -\n", "cut off"},
		{"NOTES", EXP, "\"A\",\"\"", "A|\n", NULL},
		{"PARTS", EXP, "\"123456789\",2147483648\n", "!1 PART#\n!1 QTY\n", "too long"},
	};

	(void) state;
	check_all(cases, lengthof(cases));
}

static void
exp_labels(void **state)
{
#define PARTS "# SET 01 = PARTS\n"
	static const Case cases[] = {
		{"PARTS", EXP, "# DATABASE = T\n" PARTS "\"A\",1,2\n# SET 2 = NOTES\n\"B\"\n", "A|1|0.02\n",
		 NULL},
		{"PARTS", EXP,
		 "#set\t001=parts\n# note\n#1  price P8\n\n# 2 part# X8\n# 3 Qty L\n5,\"A\",7\n6,\"B\"\n",
		 "A|7|0.05\nB|0|0.06\n", NULL},
		{"TERMS", EXP, PARTS "# 1 MONTH 3 I\n# 4 MONTH1 I\n# 5 PART# X8\n1,2,3,4,\"A\"\n",
		 "A|1|2|3|4\n", NULL},
		{"PARTS", EXP, PARTS "# 1 PART# X8\n# 2 PRICE P8\n\"A\",5\n", "A|0|0.05\n",
		 "lacks QTY, which is left zero"},
		{"PARTS", EXP, PARTS "# 1 QTY L\n1\n", "FAILED 1\n", "lacks PART#, which is a key"},
		{"NOTES", EXP, PARTS "# 1 PART# X8\n# 2 QTY 2 I\n# 4 NOTE X12\n\"A\",1,2,\"n\"\n",
		 "FAILED 3\n", "no item \"QTY\""},
		{"NOTES", EXP "ignore-unknown",
		 PARTS "# 1 PART# X8\n# 2 QTY 2 I\n# 4 NOTE X12\n\"A\",1,2,\"n\"\n", "A|n\n", NULL},
		{"MONTHS", EXP, PARTS "# 1 MONTH 4 I\n", "FAILED 2\n", "4 values of MONTH, which holds 3"},
		{"MONTHS", EXP, PARTS "# 1 PART# X8\n# 2 MONTH 2 I\n", "FAILED 1\n", "2 of the 3"},
		{"MONTHS", EXP, PARTS "# 1 MONTH 3 I\n# 2 PART# X8\n", "FAILED 3\n", "put it at 4"},
		{"PARTS", EXP, PARTS "# 1 QTY L\n# 2 QTY L\n", "FAILED 3\n", "given twice"},
		{"PARTS", EXP, PARTS "# 1 QTY\n", "FAILED 2\n", "an item line must be"},
		{"PARTS", EXP, PARTS "# 1 QTY 99999 L\n", "FAILED 2\n", "more than 16384"},
		{"PARTS", EXP, PARTS "# SET NOTES\n\"A\"\n", "FAILED 2\n", "a SET line must be"},
		{"PARTS", EXP, PARTS "# 1 PART# X8\n\"A\",1\n", "!3 -\n", "2 fields, but the header has 1"},
		{"PARTS", EXP, PARTS "\"A\"\n# 1 PART# X8\n\"B\"\n", "A|0|0.00\nFAILED 3\n",
		 "between entries"},
		{"PARTS", EXP, "# DATABASE = T\n\"A\"\n" PARTS, "A|0|0.00\nFAILED 3\n",
		 "the first SET line"},
		{"PARTS", EXP, "# 1 QTY L\n# SET aside\n\"A\",1\n", "A|1|0.00\n", NULL},
	};

	(void) state;
	check_all(cases, lengthof(cases));
}

static void
csv_shapes(void **state)
{
	static const char two[] = "A|1|2.50\nB, b|-3|0.00\n";
	static const Case cases[] = {
		{"PARTS", CSV, HEADER "A,1,2.50\n\"B, b\",-3,0", two, NULL},
		{"PARTS", CSV, UTF8_MARK "price;part_;Qty\r\n2,5;A;1\r\n;;\r\n0;B, b;3-\r\n\032", two,
		 NULL},
		{"PARTS", CSV, " PART# \tQTY\tPRICE\t\rA  \t 001\t2.5\t\rB, b\t(3)\t.0\t\r", two, NULL},
		{"PARTS", CSV, "sep=|\nPART#|QTY|PRICE\n=\"A\"|1|2.5\nB, b|- 3|0\n", two, NULL},
		{"PARTS", CSV, "Parts, 1998\n\n" HEADER "A,1,2.5\n" HEADER "\"B, b\",-3,0\n", two, "title"},
		{"PARTS", CSV, "A;1;2.5\nB, b;-3;0\n", two, "order of PARTS"},
		{"PARTS", CSV "delimiter=blank no-header", "A   1  2.5\n\"B, b\" -3 0 \n", two, NULL},
		{"PARTS", CSV "skip=1 no-header", "a,b,c\nA,1,2.5\n\"B, b\",-3,0\n", two, NULL},
		{"NOTES", CSV, "PART#, NOTE\nA, b\nC,  d\n", "A|b\nC| d\n", "blank after each"},
		{"NOTES", CSV, "PART#, NOTE\nA,\"b\"\nC, d\n", "A|b\nC|d\n", "blank after each"},
		{"NOTES", CSV, "PART#,NOTE\n  7, b\n", "  7| b\n", "--trim"},
		{"NOTES", CSV "trim", "PART#,NOTE\n  7,\" b\"\n", "7|b\n", NULL},
		{"NOTES", CSV, "PART#,NOTE\nTOTAL,\n", "TOTAL|\n", "row of totals"},
		{"NOTES", CSV, "PART#,NOTE\n3\",\"a\"\"\r\nb\"\n\"\",\"\"\n", "3\"|a\"\r\nb\n|\n", NULL},
		{"NOTES", CSV "backslash", "PART#,NOTE\n\"3\\\" \\\\\",x\n", "3\" \\|x\n", NULL},
		{"NOTES", CSV, "PART#,NOTE\n\"3\\\" x\",y\n", "!2 -\n", "--backslash"},
		{"NOTES", CSV, "PART#,NOTE\nA,b\nC,\"d\nE,f\n", "A|b\nFAILED 3\n", "never closed"},
		{"NOTES", CSV, "PART#,NOTE\nA\nB,c,d\n", "!2 -\n!3 -\n", "the header has 2"},
		{"NOTES", CSV, "a,b;c\n", "FAILED 0\n", "--delimiter"},
		{"NOTES", CSV, "A,b\nPART#,NOTE\n", "FAILED 2\n", "--skip=1 or --no-header"},
		{"NOTES", CSV, "PART#,NOTE\nA,'=1\n", "A|'=1\n", "--spreadsheet"},
		{"NOTES", CSV "spreadsheet", "PART#,NOTE\n't,'=1\n", "'t|=1\n", NULL},
		{"NOTES", CSV, "PK\3\4", "FAILED 1\n", "workbook"},
	};

	(void) state;
	check_all(cases, lengthof(cases));
}

static void
csv_headers(void **state)
{
	static const Case cases[] = {
		{"MONTHS", CSV, "month_3,MONTH(1),Month [2],part#\n3,1,2,A\n", "A|1|2|3\n", NULL},
		{"PARTS", CSV, "Part #,Qty.,*Price*\nA,1,0\n", "A|1|0.00\n", NULL},
		{"TERMS", CSV, "Month 2,Month 1,Month 3,Month1,Part\n2,1,3,4,A\n", "A|1|2|3|4\n", NULL},
		{"MONTHS", CSV, "PART#,MONTH,MONTH,MONTH\nA,1,2,3\n", "A|1|2|3\n", NULL},
		{"MONTHS", CSV, "PART#,MONTH\nA,1\n", "FAILED 1\n", "1 of the 3 columns"},
		{"PARTS", CSV, "PART#,QTY\nA,1\n", "A|1|0.00\n", "lacks PRICE"},
		{"PARTS", CSV, "QTY,PRICE\n1,0\n", "FAILED 1\n", "lacks PART#"},
		{"PARTS", CSV, "PART#,QTY,qty\n", "FAILED 1\n", "2 and 3 of the header are both QTY"},
		{"PARTS", CSV, "PART#,QTY,COST\n", "FAILED 1\n", "no item \"COST\""},
		{"NOTES", CSV "ignore-unknown", ",PART#,NOTE,x\n0,A,b,c\n", "A|b\n", NULL},
		{"NOTES", CSV, ",PART#,NOTE\n,A,b\n0,C,d\n", "A|b\n!3 -\n", "no name in the header"},
	};

	(void) state;
	check_all(cases, lengthof(cases));
}

static void
csv_numbers(void **state)
{
	static const Case cases[] = {
		{"PARTS", CSV, HEADER "A,\"1,234,567\",\"1,234.50\"\n", "A|1234567|1234.50\n", NULL},
		{"PARTS", CSV, HEADER "A,−1 234,\"1.234,5\"\nB,1.000,0\n", "A|-1234|1234.50\nB|1000|0.00\n",
		 NULL},
		{"PARTS", CSV, HEADER "A,1.000,0\nB,\"1,000\",0\n", "!2 QTY\n!3 QTY\n", "--decimal-mark"},
		{"PARTS", CSV "decimal-mark=point", HEADER "A,\"1,000\",0\n", "A|1000|0.00\n", NULL},
		{"PARTS", CSV, HEADER "A,1,1.5\nB,1,\"1,5\"\n", "A|1|1.50\n!3 PRICE\n", "not a number"},
		{"RATES", CSV, "RATE;QTY\n1.234;1\n", "!2 RATE\n", "--decimal-mark"},
		{"RATES", CSV, "RATE,QTY\n1.234,1\n-Infinity,2\n", "1.234|1\n-Infinity|2\n", NULL},
		{"PARTS", CSV, HEADER "A,1,1995\n", "!2 PRICE\n", "--decimals=implied"},
		{"PARTS", CSV "decimals=implied", HEADER "A,1,1995\n", "A|1|19.95\n", NULL},
		{"PARTS", CSV "decimals=written", HEADER "A,1.0,1995\n", "A|1|1995.00\n", NULL},
		{"PARTS", CSV, HEADER "A,20.00,0\n", "!2 QTY\n", "no decimal places"},
		{"PARTS", CSV "decimals=written", HEADER "A,1.5,0.125\n", "!2 QTY\n!2 PRICE\n", "places"},
		{"PARTS", CSV, HEADER "A,1.23457E+08,0\n", "!2 QTY\n", "drop digits"},
		{"PARTS", CSV, HEADER "A,-1-,$$1.00\nB,1 2,.\n", "!2 QTY\n!2 PRICE\n!3 QTY\n!3 PRICE\n",
		 "not a number"},
		{"PARTS", CSV,
		 HEADER "A,1,\"$1,234.50\"\nB,1,-$2.00\nC,1,($3.00)\nD,1, $ (4.00)\nE,1, $ -  \n",
		 "A|1|1234.50\nB|1|-2.00\nC|1|-3.00\nD|1|-4.00\nE|1|0.00\n", NULL},
		{"PARTS", CSV "encoding=windows1252", "PART#;QTY;PRICE\nA;1;-1.234,50\240\200\n",
		 "A|1|-1234.50\n", NULL},
		{"PARTS", CSV, HEADER "A,1,£1.00\nB,1,$1.00\n", "A|1|1.00\n!3 PRICE\n", "another currency"},
		{"PARTS", CSV, HEADER "A,$,-\nB,1$2,$()\n", "!2 QTY\n!2 PRICE\n!3 QTY\n!3 PRICE\n",
		 "not a number"},
		{"PARTS", CSV, HEADER "A,, \n", "!2 QTY\n!2 PRICE\n", "--empty-numbers"},
		{"PARTS", CSV "empty-numbers=zero", HEADER "A,,\n", "A|0|0.00\n", NULL},
		{"PARTS", CSV "empty-numbers=blank", HEADER "A,,\n", "A|0|NULL\n", NULL},
	};

	(void) state;
	check_all(cases, lengthof(cases));
}

static void
csv_encodings(void **state)
{
	static const char little[] = "\xFF\xFE\xE9\0,\0b\0\r\0\n\0";
	static const char big[] = "\0\xE9\0,\0b\0\n";
	static const Case cases[] = {
		{"NOTES", CSV "no-header", "é,b\n", "é|b\n", NULL},
		{"NOTES", CSV "no-header", "a,b\n\305,b\n", "a|b\nFAILED 2\n", "--encoding=roman8"},
		{"NOTES", CSV "no-header encoding=roman8", "\305,b\n", "é|b\n", NULL},
		{"NOTES", CSV "no-header encoding=windows1252", "\351\212,b\n", "éŠ|b\n", NULL},
		{"NOTES", CSV "no-header encoding=windows1252", UTF8_MARK "é,b\n", "é|b\n", NULL},
		{"NOTES", CSV "no-header", "1234567e\u0301,N\u0303u\u0308\n", "1234567é|Ñü\n", NULL},
		{"NOTES", CSV "no-header", "€,b\n", "!1 PART#\n", "character set"},
	};

	(void) state;
	check_all(cases, lengthof(cases));
	check(&(Case){"NOTES", CSV "no-header", little, "é|b\n", NULL}, sizeof(little) - 1);
	check(&(Case){"NOTES", CSV "no-header", big, "é|b\n", NULL}, sizeof(big) - 1);
	check(&(Case){"NOTES", CSV "no-header", little, "FAILED 1\n", "UTF-16"}, 5);
}

/* Lines and their endings fall on every side of the edges of what is read at once. */
static void
long_files(void **state)
{
	(void) state;
	for (int shift = 0; shift < 5; shift++)
	{
		Buffer file = {0};
		Buffer outcome = {0};

		buffer_printf(&file, "%*s\r\n", shift, "");
		for (int i = 0; i < 30000; i++)
		{
			buffer_add_string(&file, "a,b\r\n");
			buffer_add_string(&outcome, "a|b\n");
		}
		buffer_add_string(&file, "c\r\n");
		buffer_printf(&outcome, "!30002 -\n");
		check(&(Case){"NOTES", CSV "no-header", buffer_string(&file), outcome.data, "1 field"},
			  file.length);
		buffer_free(&file);
		buffer_free(&outcome);
	}
}

static void
limits(void **state)
{
	char *file = allocate(MAX_LINE_BYTES + 2, 1);

	(void) state;
	memset(file, ',', MAX_LINE_BYTES + 1);
	check(&(Case){"NOTES", CSV, file, "FAILED 1\n", "longer than 256 kB"}, MAX_LINE_BYTES + 1);
	check(&(Case){"NOTES", EXP, file, "FAILED 1\n", "longer than 256 kB"}, MAX_LINE_BYTES + 1);
	check(&(Case){"NOTES", CSV "delimiter=,", file, "FAILED 1\n", "more than 16384"}, MAX_CELLS);
	check(&(Case){"NOTES", EXP, file, "FAILED 1\n", "more than 16384"}, MAX_CELLS);
	memset(file, '\n', MAX_LINE_BYTES + 1);
	file[0] = '"';
	check(&(Case){"NOTES", CSV, file, "FAILED 1\n", "never closed"}, MAX_LINE_BYTES + 1);
	free(file);
}

static void
no_finding(void *context, TiSeverity severity, int line, int column, const char *message)
{
	(void) context;
	(void) severity;
	fail_msg("%d:%d: %s", line, column, message);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(exp_lines),     cmocka_unit_test(csv_shapes),
		cmocka_unit_test(csv_headers),   cmocka_unit_test(csv_numbers),
		cmocka_unit_test(csv_encodings), cmocka_unit_test(long_files),
		cmocka_unit_test(limits),        cmocka_unit_test(exp_labels),
	};

	schema = ti_schema_parse(schema_text, strlen(schema_text), ti_arena_allocator(&arena),
							 (TiReporter){no_finding, NULL}, NULL);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
