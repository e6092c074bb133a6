/*
 * diagram.c
 *	  The "diagram" command: sets and paths in Graphviz's language.
 *
 * Masters stand above details, and point down at them as in HP's manuals.  No name can hold a
 * quote or a backslash, so none needs escaping.
 */
#include <stdio.h>

#include "cli/commands/commands.h"
#include "cli/support/catalog.h"

static void
print_set(const TiSchema *schema, const TiSet *set)
{
	printf("\t\"%s\" [label=\"%s\\n", set->name, set->name);
	if (ti_is_master(set))
		printf("%s%s\\nkey %s\", shape=invhouse, fillcolor=\"%s\"];\n",
			   set->type == TI_MANUAL ? "manual" : "automatic", set->indexed ? ", indexed" : "",
			   ti_item(schema, set->key_item)->name,
			   set->type == TI_MANUAL ? "#cfe2f3" : "#eeeeee");
	else
		printf("detail\", shape=invtrapezium, fillcolor=\"#fff2cc\"];\n");
}

static void
print_path(const TiSchema *schema, const TiSet *detail, const TiPath *path)
{
	printf("\t\"%s\" -> \"%s\" [label=\" %s ", ti_set(schema, path->set)->name, detail->name,
		   ti_item(schema, path->search_item)->name);
	if (path->sort_item)
		printf("\\n by %s ", ti_item(schema, path->sort_item)->name);
	printf("\"%s];\n", path->number == detail->primary_path ? ", style=bold" : "");
}

ExitCode
run_diagram(const Arguments *arguments)
{
	const TiSchema *schema;
	const TiSet *end;

	if (arguments->value[FLAG_SCHEMA] && arguments->operand_count > 0)
		fatal("diagram takes BASE or --schema, not both");
	schema = schema_from_either(arguments);
	end = schema->sets + schema->set_count;

	printf("digraph \"%s\" {\n", schema->name);
	puts("\tgraph [ranksep=0.8, pad=0.2];");
	puts("\tnode [fontname=\"Helvetica\", fontsize=11, style=filled];");
	puts("\tedge [fontname=\"Helvetica\", fontsize=9];");
	for (const TiSet *set = schema->sets; set < end; set++)
		print_set(schema, set);
	for (const TiSet *set = schema->sets; set < end; set++)
		for (int i = 0; !ti_is_master(set) && i < set->path_count; i++)
			print_path(schema, set, &set->paths[i]);
	puts("}");
	return EXIT_DONE;
}
