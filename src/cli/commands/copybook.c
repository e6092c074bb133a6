/*
 * copybook.c
 *	  The "copybook" command: the buffer of the list "@" as a COBOL record or a C struct.
 */
#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include "cli/commands/commands.h"
#include "cli/commands/identifier.h"
#include "cli/formats/cobol_record.h"
#include "cli/support/buffer.h"
#include "cli/support/catalog.h"

static bool
is_machine_integer(const TiItem *item)
{
	return (item->kind == TI_SIGNED || item->kind == TI_UNSIGNED) &&
		   (item->width == 2 || item->width == 4 || item->width == 8);
}

static void
print_picture(bool has_sign, int digits, int places, const char *usage)
{
	printf("PIC %s", has_sign ? "S" : "");
	if (places < digits)
		printf("9(%d)", digits - places);
	if (places > digits)
		printf("P(%d)9(%d)", places - digits, digits);
	else if (places > 0)
		printf("V9(%d)", places);
	fputs(usage, stdout);
}

static void
print_cobol_type(const TiItem *item, bool native)
{
	bool decimal = item->kind == TI_PACKED || item->kind == TI_ZONED;

	if (is_machine_integer(item))
		print_picture(item->kind == TI_SIGNED,
					  item->width == 2   ? 4
					  : item->width == 4 ? 9
										 : 18,
					  item->decimals, native ? " COMP-5" : " COMP");
	else if (decimal && ti_item_digits(item) <= MAX_COBOL_DIGITS)
		print_picture(item->sign != TI_SIGN_UNSIGNED, ti_item_digits(item), item->decimals,
					  item->kind == TI_PACKED ? " COMP-3" : "");
	else if (item->kind == TI_REAL)
		fputs(item->width == 4 ? "COMP-1" : "COMP-2", stdout);
	else
		printf("PIC X(%d)", item->width);
}

/* Comments begin in column 7 and lines end by column 72, for both fixed and free format. */
static void
print_cobol_record(const TiSchema *schema, const TiSet *set, const char *record,
				   Identifiers *identifiers, bool native)
{
	printf("      *> Set %s of %s, for the list \"@;\"\n", set->name, schema->name);
	printf("       01  %s.\n", record);
	for (int field = 0; field < set->field_count; field++)
	{
		const TiItem *item = ti_item(schema, set->fields[field].item);
		const char *name = identifier_take(identifiers, item->name, "");

		if (strcmp(name + strlen(identifiers->prefix), item->name) != 0)
			printf("      *>   %s\n", item->name);
		printf("           05  %-24s ", name);
		print_cobol_type(item, native);
		if (item->elements > 1)
			printf("\n%40sOCCURS %d", "", item->elements);
		puts(".");
	}
}

static void
print_c_member(const TiItem *item, const char *name)
{
	bool scalar = is_machine_integer(item) || item->kind == TI_REAL;
	char type[TI_TYPE_SIZE];
	Buffer line = {0};

	if (is_machine_integer(item))
		buffer_printf(&line, "%sint%d_t", item->kind == TI_SIGNED ? "" : "u", 8 * item->width);
	else if (item->kind == TI_REAL)
		buffer_add_string(&line, item->width == 4 ? "float" : "double");
	else
		buffer_add_string(&line,
						  item->kind == TI_TEXT || item->kind == TI_ZONED ? "char" : "uint8_t");
	buffer_printf(&line, " %s", name);
	if (item->elements > 1)
		buffer_printf(&line, "[%d]", item->elements);
	if (!scalar)
		buffer_printf(&line, "[%d]", item->width);
	buffer_add_char(&line, ';');

	/* A name can hold the marks that end a block comment. */
	ti_item_type(item, type);
	printf("    %-32s // %s, %s", buffer_string(&line), item->name, type);
	if (item->decimals > 0)
		printf(", %d implied %s", item->decimals, plural(item->decimals, "place", "places"));
	putchar('\n');
	buffer_free(&line);
}

static void
print_c_record(const TiSchema *schema, const TiSet *set, const char *record,
			   Identifiers *identifiers)
{
	int size = 0;

	printf("// Set %s of %s, for the list \"@;\".  Text is padded with blanks, not terminated.\n",
		   set->name, schema->name);
	printf("#ifndef %s_%s_defined\n#define %s_%s_defined\n", schema->name, record, schema->name,
		   record);
	printf("#pragma pack(push, 1)\nstruct %s\n{\n", record);
	for (int field = 0; field < set->field_count; field++)
	{
		const TiItem *item = ti_item(schema, set->fields[field].item);

		print_c_member(item, identifier_take(identifiers, item->name, ""));
		size += item->size;
	}
	printf("};\n#pragma pack(pop)\n");
	printf("static_assert(sizeof(struct %s) == %d, \"entries have no padding\");\n#endif\n", record,
		   size);
}

static void
read_flags(const Arguments *arguments, Identifiers *identifiers)
{
	const char *language = arguments->value[FLAG_LANGUAGE];
	const char *prefix = arguments->value[FLAG_PREFIX] ? arguments->value[FLAG_PREFIX] : "";

	if (language && strcasecmp(language, "c") == 0)
		identifiers->language = LANGUAGE_C;
	else if (language && strcasecmp(language, "cobol") != 0)
		fatal("--language cannot be \"%s\": it must be cobol or c", language);

	for (int i = 0; prefix[i]; i++)
		if (i == MAX_PREFIX_LENGTH ||
			!(isalpha((unsigned char) prefix[i]) || (i > 0 && strchr("0123456789-_", prefix[i]))))
			fatal("--prefix must be a letter and then letters, digits or hyphens, %d at most",
				  MAX_PREFIX_LENGTH);
	identifiers->prefix = prefix;
}

ExitCode
run_copybook(const Arguments *arguments)
{
	static Identifiers identifiers;
	bool wanted[TI_MAX_SETS] = {0};
	const TiSchema *schema;
	int first_set = arguments->value[FLAG_SCHEMA] ? 0 : 1;
	bool first = true;

	read_flags(arguments, &identifiers);
	schema = schema_from_either(arguments);
	for (int i = first_set; i < arguments->operand_count; i++)
		wanted[required_set(schema, arguments->operands[i])->number - 1] = true;

	/* Every record is named first, so that no name depends on which sets are asked for. */
	for (int i = 0; i < schema->set_count; i++)
		identifier_take(&identifiers, schema->sets[i].name, "-RECORD");

	if (identifiers.language == LANGUAGE_C)
		puts("#include <assert.h>\n#include <stdint.h>\n");
	for (int i = 0; i < schema->set_count; i++)
	{
		const TiSet *set = &schema->sets[i];

		if (arguments->operand_count > first_set && !wanted[i])
			continue;
		if (!first)
			putchar('\n');
		first = false;
		identifiers.count = schema->set_count;
		if (identifiers.language == LANGUAGE_C)
			print_c_record(schema, set, identifiers.taken[i], &identifiers);
		else
			print_cobol_record(schema, set, identifiers.taken[i], &identifiers,
							   arguments->value[FLAG_NATIVE] != NULL);
	}
	return EXIT_DONE;
}
