/*
 * sample_base.c
 *	  A base with a little of everything, as the server and the library each see it.
 */
#include "sample_base.h"

#include <stdio.h>

#include "core/dbschema/text.h"

#define CHOICES 32
#define WIDE_FIELDS 70

static TiArena arena;

static void
refuse_errors(void *context, TiSeverity severity, int line, int column, const char *message)
{
	(void) context;
	if (severity == TI_NOTICE)
		return;
	fprintf(stderr, "sample schema, %d:%d: %s\n", line, column, message);
	abort();
}

static const TiSchema *
parse_sample(void)
{
	char text[8192];
	char *end = text;

	end += sprintf(end, "BEGIN DATA BASE SAMPLE; PASSWORDS: 1 ONE; 2 TWO; ITEMS:\n"
						"A, X4; N, J2(1/2); P, P4; R, R2(/); Z, Z2(2/1); A'B, 2I1;\n");
	for (int i = 1; i <= WIDE_FIELDS; i++)
		end += sprintf(end, "W%d, I1;\n", i);
	end += sprintf(end, "IITEMS: T = A; TN = A:2, N; NT = N, A; TPT = A:1, P, A;\n"
						"SETS: NAME: MA, M/INDEXED(1/2); ENTRY: A(1), R; CAPACITY: 9;\n"
						"NAME: MN, A/INDEXED(/); ENTRY: N(1); CAPACITY: 9;\n"
						"NAME: MP, M/INDEXED; ENTRY: P(1), A; INDEX: T; CAPACITY: 9;\n"
						"NAME: MZ, M; ENTRY: Z(1); CAPACITY: 9;\n"
						"NAME: D, D(0,2/1); ENTRY: A(MA), N(MN(Z)), P(MP), Z(MZ), R, A'B;\n"
						"INDEX: T, TN, NT, TPT; CAPACITY: 9;\n"
						"NAME: WIDE, D; ENTRY: A");
	for (int i = 1; i <= WIDE_FIELDS; i++)
		end += sprintf(end, ",\nW%d", i);
	end += sprintf(end, "; CAPACITY: 9; END.\n"
						"<< turboimage: field D.A keywords=on split=off >>\n"
						"<< turboimage: field MP.A keywords=on group=1 word_length=3 >>");
	return ti_schema_parse(text, (size_t) (end - text), ti_arena_allocator(&arena),
						   (TiReporter){refuse_errors, NULL}, NULL);
}

const SampleOpen *
sample_open(uint8_t choice)
{
	static const int classes[] = {TI_CREATOR_CLASS, 0, 1, 2};
	static const TiSchema *schema;
	static SampleOpen opens[CHOICES];
	SampleOpen *open = &opens[choice % CHOICES];
	uint8_t body[8192];
	size_t size;

	if (open->whole.schema != NULL)
		return open;
	if (schema == NULL)
		schema = parse_sample();

	ti_access_init(&open->whole, schema, classes[choice % 4], choice & 4 ? 5 : 3);
	open->whole.btreemode1 = (choice & 8) != 0;
	open->order = choice & 16 ? TI_BIG_ENDIAN : TI_LITTLE_ENDIAN;
	size = ti_description_encode(&open->whole, TI_WIRE_VERSION, body, sizeof(body));
	require(size <= sizeof(body));
	require(ti_description_decode(body, size, TI_WIRE_VERSION, ti_arena_allocator(&arena),
								  &open->described));
	return open;
}

const uint8_t *
padded(const uint8_t *data, size_t size)
{
	static uint8_t copy[2 * PADDING_BYTES];

	size = size < PADDING_BYTES ? size : PADDING_BYTES;
	memcpy(copy, data, size);
	memset(copy + size, 0, PADDING_BYTES);
	return copy;
}
