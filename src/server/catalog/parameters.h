/*
 * parameters.h
 *	  The arguments of the SQL functions.
 *
 * These functions are not strict: a null is a mistake, and must not pass in silence.
 */
#ifndef PARAMETERS_H
#define PARAMETERS_H

#include "fmgr.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"

static inline Datum
required_argument(FunctionCallInfo fcinfo, int place, const char *name)
{
	if (PG_ARGISNULL(place))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("argument \"%s\" must not be null", name));
	return PG_GETARG_DATUM(place);
}

static inline char *
required_text(FunctionCallInfo fcinfo, int place, const char *name)
{
	return TextDatumGetCString(required_argument(fcinfo, place, name));
}

static inline int
required_integer(FunctionCallInfo fcinfo, int place, const char *name)
{
	return DatumGetInt32(required_argument(fcinfo, place, name));
}

/* NULL for a null. */
static inline char *
optional_text(FunctionCallInfo fcinfo, int place)
{
	return PG_ARGISNULL(place) ? NULL : TextDatumGetCString(PG_GETARG_DATUM(place));
}

/* Raises what ti_option_set() or ti_options_check() found.  It may end within a character. */
static inline void
option_refused(const char *error)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg_internal(
				"%.*s", pg_encoding_verifymbstr(GetDatabaseEncoding(), error, (int) strlen(error)),
				error));
}

#endif
