/*
 * plans.c
 *	  Running the statements by which store.c writes.
 *
 * A plan is found by its text and parameter types, and the plan cache sees to changes of tables,
 * roles and policies.
 */
#include "postgres.h"

#include "executor/spi.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/storage/write/plans.h"

#define MAX_PLANS 32

/* A plan for a small table may scan all of it, and nothing invalidates that as the table grows. */
#define MAX_USES 256

typedef struct KeptPlan
{
	SPIPlanPtr plan;
	int uses;
	char text[FLEXIBLE_ARRAY_MEMBER];
} KeptPlan;

/* The latest used first.  A running plan is not here, so a trigger's write cannot free it. */
static List *kept_plans;

static bool
is_plan_of(const KeptPlan *kept, const Statement *statement)
{
	if (strcmp(kept->text, statement->text.data) != 0)
		return false;
	for (int i = 0; i < statement->count; i++)
	{
		if (SPI_getargtypeid(kept->plan, i) != statement->types[i])
			return false;
	}
	return true;
}

static KeptPlan *
take_plan(Statement *statement)
{
	SPIPlanPtr plan;
	KeptPlan *kept;
	ListCell *cell;

	foreach (cell, kept_plans)
	{
		kept = lfirst(cell);
		if (is_plan_of(kept, statement))
		{
			kept_plans = list_delete_cell(kept_plans, cell);
			return kept;
		}
	}
	plan = SPI_prepare_cursor(statement->text.data, statement->count, statement->types,
							  CURSOR_OPT_GENERIC_PLAN);
	if (plan == NULL || SPI_keepplan(plan) != 0)
		elog(ERROR, "could not prepare \"%s\"", statement->text.data);
	kept = MemoryContextAllocZero(CacheMemoryContext, sizeof(KeptPlan) + statement->text.len + 1);
	kept->plan = plan;
	memcpy(kept->text, statement->text.data, statement->text.len);
	return kept;
}

static void
free_plan(KeptPlan *kept)
{
	SPI_freeplan(kept->plan);
	pfree(kept);
}

static void
keep_plan(KeptPlan *kept)
{
	MemoryContext previous = MemoryContextSwitchTo(CacheMemoryContext);

	kept_plans = lcons(kept, kept_plans);
	MemoryContextSwitchTo(previous);
	if (list_length(kept_plans) > MAX_PLANS)
	{
		free_plan(llast(kept_plans));
		kept_plans = list_delete_last(kept_plans);
	}
}

uint64
statement_execute(Statement *statement, Snapshot snapshot)
{
	KeptPlan *volatile kept;
	uint64 rows;

	PushActiveSnapshot(snapshot);
	SPI_connect();
	kept = take_plan(statement);
	PG_TRY();
	{
		if (SPI_execute_snapshot(kept->plan, statement->values, statement->nulls,
								 GetActiveSnapshot(), InvalidSnapshot, false, true, 0) < 0)
			elog(ERROR, "could not execute \"%s\"", statement->text.data);
	}
	PG_FINALLY();
	{
		if (++kept->uses < MAX_USES)
			keep_plan(kept);
		else
			free_plan(kept);
	}
	PG_END_TRY();
	rows = SPI_processed;
	SPI_finish();
	PopActiveSnapshot();
	return rows;
}
