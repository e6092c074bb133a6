/*
 * create.c
 *	  dbschema(): DBSCHEMA and DBUTIL's CREATE in one.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/twophase.h"
#include "catalog/catalog.h"
#include "catalog/namespace.h"
#include "catalog/pg_namespace.h"
#include "commands/comment.h"
#include "funcapi.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"

#include "core/codec/language.h"
#include "core/dbschema/text.h"
#include "core/model/options.h"
#include "server/access/root_write.h"
#include "server/admin/create/create.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/admin/utilities/passwords.h"
#include "server/admin/utilities/utilities.h"
#include "server/catalog/names.h"
#include "server/catalog/parameters.h"
#include "server/compat.h"

typedef struct Findings
{
	StringInfoData errors;
	int error_count;
} Findings;

static void
collect_finding(void *context, TiSeverity severity, int line, int column, const char *message)
{
	Findings *findings = context;
	char *text = psprintf("line %d, column %d: %s", line, column, message);

	if (severity == TI_SCHEMA_ERROR)
		appendStringInfo(&findings->errors, "%s%s", findings->error_count++ > 0 ? "\n" : "", text);
	else
		ereport(severity == TI_NOTICE ? NOTICE : WARNING, errmsg_internal("%s", text));
	pfree(text);
}

TiSchema *
parse_schema(const text *source, TiSchemaControl *control)
{
	Findings findings = {.error_count = 0};
	TiSchema *schema;

	initStringInfo(&findings.errors);
	schema = ti_schema_parse(VARDATA_ANY(source), VARSIZE_ANY_EXHDR(source),
							 context_allocator(CurrentMemoryContext),
							 (TiReporter){collect_finding, &findings}, control);
	if (schema == NULL)
		ereport(ERROR, errcode(ERRCODE_SYNTAX_ERROR),
				errmsg_plural("schema has %d error", "schema has %d errors", findings.error_count,
							  findings.error_count),
				errdetail_internal("%s", findings.errors.data));
	return schema;
}

/* Starts reading the members of a JSON object; "what" names it for an error. */
static JsonbIterator *
begin_object(const JsonbValue *value, const char *what)
{
	if (value->type != jbvBinary || !JsonContainerIsObject(value->val.binary.data))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("\"%s\" must be a JSON object", what));
	return JsonbIteratorInit(value->val.binary.data);
}

/* The next member's key, or NULL after the last. */
static char *
next_member(JsonbIterator **iterator, JsonbValue *value)
{
	JsonbIteratorToken token;
	JsonbValue key;

	do
		token = JsonbIteratorNext(iterator, &key, true);
	while (token == WJB_BEGIN_OBJECT);
	if (token != WJB_KEY)
		return NULL;
	(void) JsonbIteratorNext(iterator, value, true);
	return pnstrdup(key.val.string.val, key.val.string.len);
}

static void
apply_option(TiSchema *schema, TiOptionScope scope, int number, const char *name, JsonbValue *value)
{
	char error[TI_OPTION_ERROR_SIZE];
	const char *text;

	if (value->type == jbvString)
		text = pnstrdup(value->val.string.val, value->val.string.len);
	else if (value->type == jbvNumeric || value->type == jbvBool)
		text = JsonbToCString(NULL, &JsonbValueToJsonb(value)->root, 0);
	else
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("option \"%s\" must be a string, a number or a Boolean", name));

	if (!ti_option_set(schema, scope, number, name, text, true, error))
		option_refused(error);
}

/* Applies an object that has the options of each set, or of each item, under its name. */
static void
apply_named_options(TiSchema *schema, TiOptionScope scope, const char *what,
					const JsonbValue *object)
{
	JsonbIterator *owners = begin_object(object, what);
	JsonbValue options;
	char *owner;

	while ((owner = next_member(&owners, &options)) != NULL)
	{
		bool is_set = scope == TI_SET_OPTION;
		int number = is_set ? ti_set_named(schema, owner) : ti_item_named(schema, owner);
		JsonbIterator *members = begin_object(&options, owner);
		JsonbValue value;
		char *name;

		if (number == 0)
			ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
					is_set ? errmsg("schema has no set \"%s\"", owner)
						   : errmsg("schema has no item \"%s\"", owner));
		while ((name = next_member(&members, &value)) != NULL)
			apply_option(schema, scope, number, name, &value);
	}
}

static void
apply_options(TiSchema *schema, Jsonb *options)
{
	char error[TI_OPTION_ERROR_SIZE];
	JsonbIterator *members;
	JsonbValue object;
	JsonbValue value;
	char *name;

	JsonbToJsonbValue(options, &object);
	members = begin_object(&object, "options");
	while ((name = next_member(&members, &value)) != NULL)
	{
		if (strcmp(name, "sets") == 0)
			apply_named_options(schema, TI_SET_OPTION, name, &value);
		else if (strcmp(name, "items") == 0)
			apply_named_options(schema, TI_ITEM_OPTION, name, &value);
		else
			apply_option(schema, TI_BASE_OPTION, 0, name, &value);
	}
	if (!ti_options_check(schema, error))
		option_refused(error);
}

/* Every relation that a transaction creates stays locked until it ends. */
static void
check_lock_table(const TiSchema *schema)
{
	/* Itself, its TOAST table with an index, its sequence, its record index, a key, a B-tree */
	const int per_table = 7;
	int64 sessions = (int64) MaxBackends + max_prepared_xacts;
	int64 needed = (int64) per_table * (SIDE_TABLE_COUNT + schema->set_count);

	for (int i = 0; i < schema->set_count; i++)
	{
		const TiSet *set = &schema->sets[i];

		needed += set->index_count + (ti_is_master(set) ? 0 : set->path_count);
		for (int field = 0; field < set->field_count; field++)
			needed += set->fields[field].keywords.enabled;
	}
	if (needed > max_locks_per_xact * sessions)
		ereport(ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
				errmsg("base has too many tables and indexes for the server's lock table"),
				errhint("Raise max_locks_per_transaction to at least %d, and restart the server.",
						(int) (needed / sessions + 1)));
}

void
check_language(const TiSchema *schema)
{
	const TiLanguage *language = ti_language(schema->language);

	if (language != NULL && language->collation != NULL &&
		!OidIsValid(CollationGetCollid(language->collation)))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("language %s needs collation \"%s\", which this database lacks",
					   language->name, language->collation),
				errhint("Use a UTF8 database on a server that was built with ICU."));
}

static void
check_database(const TiSchema *schema, const char *name, const char *schema_name)
{
	Oid existing = get_namespace_oid(schema_name, true);

	if (GetDatabaseEncoding() != PG_UTF8 && GetDatabaseEncoding() != PG_SQL_ASCII)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot create a base in a database with encoding %s",
					   GetDatabaseEncodingName()),
				errhint("Use a database with encoding UTF8."));
	check_language(schema);
	if (IsReservedName(schema_name))
		ereport(ERROR, errcode(ERRCODE_RESERVED_NAME), errmsg("invalid base name \"%s\"", name),
				errdetail("Its schema would begin with \"pg_\", which PostgreSQL reserves."));
	if (OidIsValid(existing))
		ereport(ERROR, errcode(ERRCODE_DUPLICATE_SCHEMA),
				OidIsValid(base_in_namespace(existing))
					? errmsg("base %s already exists", name)
					: errmsg("schema \"%s\" already exists", schema_name),
				errhint("Give the new base another name."));
	check_lock_table(schema);
}

static void
create_parts(const Base *base, const List *parts)
{
	ListCell *cell;

	foreach (cell, parts)
		part_create(base, lfirst(cell));
}

void
create_base(TiSchema *schema, const char *name)
{
	const char *schema_name = base_schema_name(name);
	char **columns = column_names(schema);
	Base outline = {.root = {.schema = schema, .tables = table_names(schema)}, .schema = schema};
	DdlScope scope;

	ddl_begin(&scope, GetUserId());
	check_database(schema, name, schema_name);
	ddl_run("CREATE SCHEMA %s", quote_identifier(schema_name));
	outline.namespace = get_namespace_oid(schema_name, false);
	CreateComments(outline.namespace, NamespaceRelationId, 0, psprintf("TurboIMAGE base %s", name));

	/* The caller makes _history, the last. */
	for (int i = 0; i < SIDE_TABLE_COUNT - 1; i++)
		side_table_create_with_parts(&outline, side_tables[i]);
	for (int i = 0; i < schema->set_count; i++)
	{
		set_table_create(&outline, &schema->sets[i], columns);
		create_parts(&outline, set_parts(&outline, &schema->sets[i]));
	}
	for (int i = 0; i < schema->set_count; i++)
	{
		const TiSet *set = &schema->sets[i];

		for (int path = 0; path < set->path_count && !ti_is_master(set); path++)
			part_create(&outline, foreign_key_part(&outline, set, &set->paths[path]));
	}

	passwords_create(&outline.root);
	root_write(get_relname_relid(ROOT_TABLE, outline.namespace), &outline.root);
	ddl_end(&scope);
}

PG_FUNCTION_INFO_V1(turboimage_dbschema);

/* dbschema(schema, name, options) -> (condition, message, base) */
Datum
turboimage_dbschema(PG_FUNCTION_ARGS)
{
	TiSchemaControl control;
	TiSchema *schema =
		parse_schema(DatumGetTextPP(required_argument(fcinfo, 0, "schema")), &control);
	char *name = checked_base_name(PG_ARGISNULL(1) ? schema->name : optional_text(fcinfo, 1));
	const char *message = "The schema has no errors. $CONTROL NOROOT: nothing has been created.";
	Datum values[3] = {Int32GetDatum(0)};
	bool nulls[3] = {false, false, !control.root};
	TupleDesc row_type;

	if (get_call_result_type(fcinfo, NULL, &row_type) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	if (!PG_ARGISNULL(2))
		apply_options(schema, PG_GETARG_JSONB_P(2));
	if (control.root)
	{
		create_base(schema, name);
		if (ti_keeps_history(schema, NULL))
			history_switched(base_required(name), NULL, true);
		message = psprintf("Database %s has been CREATED.", name);
	}

	values[1] = CStringGetTextDatum(message);
	values[2] = CStringGetTextDatum(name);
	PG_RETURN_DATUM(HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(row_type), values, nulls)));
}
