/*
 * restructure.c
 *	  Restructures the base and the model alike.
 *
 * It has a connection of its own, so that the other sessions must notice the change.
 */
#include <stdlib.h>
#include <string.h>

#include <libpq-fe.h>

#include "check.h"
#include "conversion.h"
#include "dirt.h"
#include "restructure.h"

#define MOST_EDITS 8

static PGconn *connection;

/* An option that the text does not mention stays, if it suits the new type. */
static void
print_resets(FILE *out, const Item *old, const Item *new)
{
	if (old->decimals != 0 && new->decimals == 0 && (item_is_integer(new) || item_is_decimal(new)))
		fprintf(out, "<< turboimage: item %s decimals=0 >>\n", new->name);
	if (old->sign != SIGN_DEFAULT && new->sign == SIGN_DEFAULT && item_is_decimal(new))
		fprintf(out, "<< turboimage: item %s sign=default >>\n", new->name);
}

static void
print_relabelling(FILE *out, const Item *old, const char *name)
{
	fprintf(out, "<< turboimage: item %s relabel=%d%c%d >>\n", name, old->count, old->type,
			old->length);
}

static char *
schema_text(const Layout *old, const Edited *edited)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	layout_print_schema(out);
	if (old->charset != ROMAN8 && edited->layout->charset == ROMAN8)
		fprintf(out, "<< turboimage: base charset=roman8 >>\n");
	for (int i = 0; i < edited->layout->item_count; i++)
	{
		const char *name = edited->layout->items[i].name;

		if (edited->old_items[i] && strcmp(edited->old_items[i]->name, name) != 0)
			fprintf(out, "<< turboimage: item %s was=%s >>\n", name, edited->old_items[i]->name);
		if (edited->old_items[i])
			print_resets(out, edited->old_items[i], &edited->layout->items[i]);
		if (edited->relabelled[i] && edited->old_items[i])
			print_relabelling(out, edited->old_items[i], name);
		if (edited->filled[i])
			fprintf(out, "<< turboimage: item %s fill=%d >>\n", name, FILLER);
	}
	for (int i = 0; i < SET_COUNT; i++)
	{
		const char *name = edited->layout->sets[i].name;

		if (edited->old_sets[i] && strcmp(edited->old_sets[i]->name, name) != 0)
			fprintf(out, "<< turboimage: set %s was=%s >>\n", name, edited->old_sets[i]->name);
		if (edited->adopts_orphans[i])
			fprintf(out, "<< turboimage: set %s orphans=add >>\n", name);
	}
	fclose(out);
	return text;
}

/* The names of all losses but one, as an array. */
static char *
allowed_losses(const Outcome *outcome, const char *except)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	fputc('{', out);
	for (const Finding *finding = outcome->findings;
		 finding < outcome->findings + outcome->finding_count; finding++)
	{
		const char *name = finding->item[0] ? finding->item : finding->set;

		if (strcmp(name, except) != 0)
			fprintf(out, "%s%s", ftell(out) > 1 ? "," : "", name);
	}
	fputc('}', out);
	fclose(out);
	return text;
}

/* NULL if it is refused, as it then must be. */
static PGresult *
run(const char *schema, bool apply, const char *allowed, bool refused)
{
	const char *values[] = {schema, apply ? "true" : "false", allowed};
	PGresult *result = PQexecParams(
		connection,
		"SELECT kind, dset, item, count, description FROM turboimage.restructure('" BASE_NAME
		"', $1, $2, $3)",
		lengthof(values), NULL, values, NULL, NULL, 0);
	const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);

	if (refused ? state == NULL || strcmp(state, "23001") != 0
				: PQresultStatus(result) != PGRES_TUPLES_OK)
		check_fail("%s\nthe model expects %s: %s", schema, refused ? "a refusal" : "success",
				   PQerrorMessage(connection));
	if (!refused)
		return result;
	PQclear(result);
	return NULL;
}

static bool
shows(const PGresult *plan, int row, const Finding *finding)
{
	return strcmp(PQgetvalue(plan, row, 0), finding->is_loss ? "loss" : "obstacle") == 0 &&
		   strcmp(PQgetvalue(plan, row, 1), finding->set) == 0 &&
		   strcmp(PQgetvalue(plan, row, 2), finding->item) == 0 &&
		   strtol(PQgetvalue(plan, row, 3), NULL, 10) == finding->count;
}

static void
compare_plan(const char *schema, const Outcome *outcome)
{
	PGresult *plan = run(schema, false, "{}", false);
	int found = 0;

	for (int row = 0; row < PQntuples(plan); row++)
	{
		check_note("%s: %s", PQgetvalue(plan, row, 0), PQgetvalue(plan, row, 4));
		found += strcmp(PQgetvalue(plan, row, 0), "loss") == 0 ||
				 strcmp(PQgetvalue(plan, row, 0), "obstacle") == 0;
	}
	for (const Finding *finding = outcome->findings;
		 finding < outcome->findings + outcome->finding_count; finding++)
	{
		int row = 0;

		while (row < PQntuples(plan) && !shows(plan, row, finding))
			row++;
		if (row == PQntuples(plan))
			check_fail("the plan lacks the model's %s: %d in %s %s",
					   finding->is_loss ? "loss" : "obstacle", finding->count, finding->set,
					   finding->item);
	}
	if (found != outcome->finding_count)
		check_fail("the plan has %d losses and obstacles, and the model %d", found,
				   outcome->finding_count);
	PQclear(plan);
}

static void
apply(const char *schema, const Outcome *outcome)
{
	char *allowed = allowed_losses(outcome, "");
	PGresult *again;

	if (outcome->finding_count > 0)
	{
		const Finding *forgotten = &outcome->findings[below(outcome->finding_count)];
		char *others =
			allowed_losses(outcome, forgotten->item[0] ? forgotten->item : forgotten->set);

		run(schema, true, others, true);
		free(others);
	}
	PQclear(run(schema, true, allowed, outcome->refused));
	free(allowed);
	if (outcome->refused)
		return;

	again = run(schema, true, "{}", false);
	if (PQntuples(again) > 0)
		check_fail("a second time, the plan says: %s", PQgetvalue(again, 0, 4));
	PQclear(again);
}

/*
 * The model cannot edit a base that collates, so that one gets another language and nothing else.
 */
static Language
next_language(Language old)
{
	if (old == GERMAN)
		return one_in(3) ? GREEK : NATIVE_3000;
	if (!one_in(old == NATIVE_3000 ? 3 : 2))
		return old;
	return (Language) ((old + 1 + below(LANGUAGE_COUNT - 1)) % LANGUAGE_COUNT);
}

bool
restructure_randomly(void)
{
	static Outcome outcome;
	const Layout *old = layout_in_use();
	Language language = next_language(old->language);
	Charset charset = one_in(3) ? (Charset) below(CHARSET_COUNT) : old->charset;
	Edited edited;
	char *schema;

	do
	{
		layout_use(old);
		edit_layout(old->language == GERMAN ? 0 : 1 + below(MOST_EDITS), language, charset,
					&edited);
		convert_entries(old, &edited, &outcome);
	} while (outcome.unsure);

	connection = PQconnectdb("client_encoding=UTF8 options=--client_min_messages=warning");
	schema = schema_text(old, &edited);
	compare_plan(schema, &outcome);
	apply(schema, &outcome);
	free(schema);
	PQfinish(connection);

	if (outcome.refused)
		layout_use(old);
	else
		store_replace(outcome.contents);
	return !outcome.refused;
}
