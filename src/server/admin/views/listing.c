/*
 * listing.c
 *	  Builds the rows of a catalog view.
 */
#include "postgres.h"

#include "utils/jsonb.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/utilities/passwords.h"
#include "server/admin/views/listing.h"
#include "server/catalog/parameters.h"
#include "server/catalog/privileges.h"

void
add_value(Listing *listing, Datum value, bool known)
{
	listing->values[listing->columns] = value;
	listing->nulls[listing->columns++] = !known;
}

void
add_text(Listing *listing, const char *text)
{
	add_value(listing, text != NULL ? CStringGetTextDatum(text) : (Datum) 0, text != NULL);
}

void
add_integer(Listing *listing, int32 value)
{
	add_value(listing, Int32GetDatum(value), true);
}

void
add_relation(Listing *listing, const char *name, char kind)
{
	Oid oid = base_object(listing->base, name, kind);

	add_value(listing, ObjectIdGetDatum(oid), OidIsValid(oid));
}

void
add_array(Listing *listing, ArrayBuildState *array)
{
	add_value(listing, makeArrayResult(array, CurrentMemoryContext), true);
}

void
add_type(Listing *listing, const TiItem *item)
{
	char type[TI_TYPE_SIZE];

	ti_item_type(item, type);
	add_text(listing, type);
}

static void
push_string(JsonbParseState **state, JsonbIteratorToken token, const char *text)
{
	JsonbValue value = {.type = jbvString, .val.string = {(int) strlen(text), pstrdup(text)}};

	(void) pushJsonbValue(state, token, &value);
}

void
add_options(Listing *listing, TiOptionScope scope, int number)
{
	JsonbParseState *state = NULL;
	char value[TI_OPTION_VALUE_SIZE];
	const char *name;

	(void) pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
	for (int nth = 0;
		 (name = ti_option_get(listing->base->schema, scope, number, nth, value)) != NULL; nth++)
	{
		push_string(&state, WJB_KEY, name);
		push_string(&state, WJB_VALUE, value);
	}
	add_value(listing,
			  JsonbPGetDatum(JsonbValueToJsonb(pushJsonbValue(&state, WJB_END_OBJECT, NULL))),
			  true);
}

void
end_row(Listing *listing)
{
	while (listing->columns < MAX_VIEW_COLUMNS)
		add_value(listing, (Datum) 0, false);
	tuplestore_putvalues(listing->result->setResult, listing->result->setDesc, listing->values,
						 listing->nulls);
	listing->columns = 0;
}

bool
sees_set(const Base *base, const TiSet *set)
{
	return base_is_owned(base) || privilege_held_on_set(base, set);
}

static void
load_base(void *argument)
{
	Listing *listing = argument;
	Base *base = base_by_name(listing->name);

	if (base != NULL)
		passwords_check(base);
	listing->base = base;
}

int
read_listed_base(Listing *listing)
{
	listing->base = NULL;
	listing->problem = attempt(load_base, listing);
	return listing->base != NULL ? listing->base->schema->set_count : 0;
}

int
begin_listing(Listing *listing, FunctionCallInfo fcinfo)
{
	InitMaterializedSRF(fcinfo, 0);
	*listing = (Listing){.result = (ReturnSetInfo *) fcinfo->resultinfo,
						 .name = required_text(fcinfo, 0, "base")};
	return read_listed_base(listing);
}
