/*
 * store.c
 *	  The engine's writes to a set.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "server/catalog/privileges.h"
#include "server/storage/write/maintain.h"
#include "server/storage/records/records.h"
#include "server/storage/write/masters.h"
#include "server/storage/write/plans.h"
#include "server/storage/write/readiness.h"
#include "server/storage/write/store.h"

static const StoreStatement *running;

void
store_open(Store *store, const Table *table, StoreKind kind)
{
	set_ready(table, FOR_WRITE);
	store->table = table;
	store->kind = kind;
	store->keeps_orders = false;
	store->hwmput = table->base->schema->options.hwmput;
	store->direct = table->plain && (kind == STORE_IMPLIED || policed_table(table) == NULL);
	direct_open(&store->rows, table->relid, DIRECT_SET);
}

void
store_close(Store *store)
{
	direct_close(&store->rows);
}

static int
trigger_depth(void)
{
	return DatumGetInt32(OidFunctionCall0(F_PG_TRIGGER_DEPTH));
}

const StoreStatement *
store_statement(const Table *table, int32 record, bool deleting)
{
	if (running == NULL || running->store->table->relid != table->relid ||
		running->record != record || (running->entry == NULL) != deleting ||
		running->trigger_depth != trigger_depth())
		return NULL;
	return running;
}

static void
add_parameter(Statement *statement, Oid type, Datum value, bool null)
{
	statement->types[statement->count] = type;
	statement->values[statement->count] = value;
	statement->nulls[statement->count] = null ? 'n' : ' ';
	appendStringInfo(&statement->text, "$%d", ++statement->count);
}

static void
begin_statement(Statement *statement, const char *verb, const Table *table)
{
	statement->count = 0;
	initStringInfo(&statement->text);
	appendStringInfo(&statement->text, "%s %s", verb, qualified_table_name(table));
}

static void
add_record_condition(Statement *statement, int32 record)
{
	appendStringInfoString(&statement->text, " WHERE " RECORD_COLUMN " OPERATOR(pg_catalog.=) ");
	add_parameter(statement, INT4OID, Int32GetDatum(record), false);
}

/*
 * As a foreign key's actions do: with the owner's rights and the latest snapshot.  The caller has
 * no say in the search path, and the owner's code none in the session, unless the table has
 * deferrable triggers, which a restricted operation cannot queue.
 */
static uint64
execute_as_owner(Statement *statement, const Table *table)
{
	int nesting = NewGUCNestLevel();
	uint64 rows;
	Oid user;
	int security;

	GetUserIdAndSecContext(&user, &security);
	SetUserIdAndSecContext(table->base->owner,
						   security | SECURITY_LOCAL_USERID_CHANGE | SECURITY_NOFORCE_RLS |
							   (table->defers ? 0 : SECURITY_RESTRICTED_OPERATION));
	set_config_option("search_path", "pg_catalog, pg_temp", PGC_USERSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);
	rows = statement_execute(statement, GetLatestSnapshot());
	AtEOXact_GUC(false, nesting);
	SetUserIdAndSecContext(user, security);
	return rows;
}

static void
run_statement(const Store *store, Statement *statement, int32 record, Entry *entry, Datum patches)
{
	StoreStatement own = {store, record, entry, patches, trigger_depth() + 1, CurrentMemoryContext};
	const StoreStatement *outer = running;
	volatile uint64 rows = 0;

	running = &own;
	PG_TRY();
	{
		rows = store->kind == STORE_IMPLIED
				   ? execute_as_owner(statement, store->table)
				   : statement_execute(statement, GetTransactionSnapshot());
	}
	PG_FINALLY();
	{
		running = outer;
	}
	PG_END_TRY();

	if (rows != 1 || (entry != NULL && !entry->ordered))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("a row policy, rule or trigger of table %s refused the change",
					   get_rel_name(store->table->relid)));
}

static const char *
column_name(const Store *store, const Column *column)
{
	return quote_identifier(get_attname(store->table->relid, column->attnum, false));
}

/* An item that the user may not insert gets its column's default, as it would from SQL. */
static void
add_inserted_values(Statement *statement, const Store *store, const Datum *values,
					const bool *nulls)
{
	const Table *table = store->table;
	const Column *given[TI_MAX_FIELDS];
	int count = 0;

	for (const Column *column = table->columns; column < table->columns + table->set->field_count;
		 column++)
	{
		if (store->kind == STORE_CALLED && !privilege_held(table, ACL_INSERT, &column, 1))
			continue;
		appendStringInfo(&statement->text, "%s%s", count == 0 ? " (" : ", ",
						 column_name(store, column));
		given[count++] = column;
	}
	for (int i = 0; i < count; i++)
	{
		appendStringInfoString(&statement->text, i == 0 ? ") VALUES (" : ", ");
		add_parameter(statement, given[i]->type.column, values[given[i]->attnum - 1],
					  nulls[given[i]->attnum - 1]);
	}
	appendStringInfoString(&statement->text, count > 0 ? ")" : " DEFAULT VALUES");
}

void
store_insert(Store *store, Entry *entry)
{
	const Table *table = store->table;
	Datum values[MAX_COLUMNS];
	bool nulls[MAX_COLUMNS];
	Statement statement;

	if (store->direct)
	{
		bool chosen = entry->record != 0;

		maintain_place(table, NULL, entry, store->hwmput ? NUMBER_HWMPUT : NUMBER_REUSE);
		row_from_entry(table, entry, values, nulls);
		direct_insert(&store->rows, values, nulls);
		if (chosen)
			records_confirm(table, entry->record);
		maintain_links(table, NULL, entry);
		return;
	}

	row_from_image(table, entry->image, values, nulls);
	begin_statement(&statement, "INSERT INTO", table);
	add_inserted_values(&statement, store, values, nulls);
	run_statement(store, &statement, 0, entry, values[table->bytes_attnum - 1]);
}

void
store_update(Store *store, ItemPointer tid, const Entry *old, Entry *entry)
{
	const Table *table = store->table;
	Datum values[MAX_COLUMNS];
	bool nulls[MAX_COLUMNS];
	Statement statement;

	entry->ordered = store->keeps_orders;
	master_forget_hold(store->table);
	if (store->direct)
	{
		maintain_place(table, old, entry, NUMBER_REUSE);
		row_from_entry(table, entry, values, nulls);
		store->rows.same_keys[0] = table->record_index;
		store->rows.same_keys[1] = table->key != NULL && !entry_differs(table->key, old, entry)
									   ? table->key_index
									   : InvalidOid;
		if (!direct_update(&store->rows, tid, values, nulls))
			elog(ERROR, "locked row concurrently updated");
		maintain_links(table, old, entry);
		return;
	}

	row_from_image(table, entry->image, values, nulls);
	begin_statement(&statement, "UPDATE ONLY", table);
	for (int i = 0; i < table->set->field_count; i++)
	{
		const Column *column = &table->columns[i];

		if (memcmp(old->image + column->offset, entry->image + column->offset,
				   column->item->size) == 0)
			continue;
		appendStringInfo(&statement.text, "%s %s = ", statement.count == 0 ? " SET" : ",",
						 column_name(store, column));
		add_parameter(&statement, column->type.column, values[column->attnum - 1],
					  nulls[column->attnum - 1]);
	}
	add_record_condition(&statement, old->record);
	run_statement(store, &statement, old->record, entry, values[table->bytes_attnum - 1]);
}

void
store_delete(Store *store, ItemPointer tid, const Entry *old)
{
	Statement statement;

	master_forget_hold(store->table);
	if (store->direct)
	{
		if (!direct_delete(&store->rows, tid))
			elog(ERROR, "locked row concurrently updated");
		maintain_links(store->table, old, NULL);
		return;
	}
	begin_statement(&statement, "DELETE FROM ONLY", store->table);
	add_record_condition(&statement, old->record);
	run_statement(store, &statement, old->record, NULL, (Datum) 0);
}
