/*
 * sql_dates.c
 *	  turboimage.as_date(): the dates that programs keep in text and in numbers.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/datetime.h"
#include "utils/numeric.h"

#include "server/compat.h"

#define CALENDAR "CALENDAR"
#define CALENDAR_DAYS 512
#define MAX_YEAR 9999
#define MAX_DIGITS 8

/* But for CALENDAR, each letter stands for one character of the value. */
static const char *const formats[] = {"YYMMDD",   "YYYYMMDD", "MMDDYY",  "MMDDYYYY", "DDMMYY",
									  "DDMMYYYY", "YYDDD",    "YYYYDDD", "AAMMDD",   CALENDAR};

typedef struct DateParts
{
	int year;
	int month; /* 0 if "day" is of the year */
	int day;
} DateParts;

static const char *
known_format(const text *given)
{
	const char *name = text_to_cstring(given);

	for (size_t i = 0; i < lengthof(formats); i++)
		if (pg_strcasecmp(name, formats[i]) == 0)
			return formats[i];
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		errmsg("date format \"%s\" is not known", name),
		errhint("The formats are YYMMDD, MMDDYY, DDMMYY and YYDDD, each also with YYYY; AAMMDD; "
				"and CALENDAR."));
}

static bool
consists_of(const char *value, const char *characters)
{
	return value[strspn(value, characters)] == '\0';
}

/* The number under one letter of the format; 0 if the format lacks it. */
static int
number_under(char letter, const char *format, const char *value)
{
	int number = 0;

	/* After the digits, the letters go on counting decades. */
	for (; *format != '\0'; format++, value++)
		if (*format == letter)
			number = 10 * number + (*value >= 'A' ? 10 + *value - 'A' : *value - '0');
	return number;
}

static bool
read_calendar(const char *value, DateParts *date)
{
	int number;

	if (strlen(value) > MAX_DIGITS || !consists_of(value, "0123456789"))
		return false;
	number = pg_strtoint32(value);
	*date = (DateParts){1900 + number / CALENDAR_DAYS, 0, number % CALENDAR_DAYS};
	return true;
}

static bool
read_digits(const char *value, const char *format, int pivot, DateParts *date)
{
	bool lettered = format[0] == 'A' && value[0] >= 'A' && value[0] <= 'Z';

	if (strlen(value) != strlen(format) || !consists_of(value + lettered, "0123456789"))
		return false;
	*date = (DateParts){number_under('Y', format, value), number_under('M', format, value),
						number_under('D', format, value)};
	if (format[0] == 'A')
		date->year = 1900 + number_under('A', format, value);
	else if (strstr(format, "YYYY") == NULL)
		date->year += date->year < pivot ? 2000 : 1900;
	return strchr(format, 'M') == NULL || date->month > 0;
}

static bool
is_possible(const DateParts *date)
{
	int leap = isleap(date->year);

	return date->year >= 1 && date->year <= MAX_YEAR && date->month <= MONTHS_PER_YEAR &&
		   date->day >= 1 &&
		   date->day <= (date->month > 0 ? day_tab[leap][date->month - 1] : 365 + leap);
}

static Datum
date_of(FunctionCallInfo fcinfo, const char *value, const char *format)
{
	int pivot = PG_GETARG_INT32(2);
	DateParts date;

	if (pivot < 0 || pivot > 100)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("pivot must be between 0 and 100"));
	if (consists_of(value, "9") ||
		!(strcmp(format, CALENDAR) == 0 ? read_calendar(value, &date)
										: read_digits(value, format, pivot, &date)) ||
		!is_possible(&date))
		PG_RETURN_NULL();
	PG_RETURN_DATEADT(date2j(date.year, Max(date.month, 1), 1) + date.day - 1 -
					  POSTGRES_EPOCH_JDATE);
}

PG_FUNCTION_INFO_V1(turboimage_text_as_date);

Datum
turboimage_text_as_date(PG_FUNCTION_ARGS)
{
	Datum trimmed = DirectFunctionCall1(btrim1, PG_GETARG_DATUM(0));

	return date_of(fcinfo, TextDatumGetCString(trimmed), known_format(PG_GETARG_TEXT_PP(1)));
}

PG_FUNCTION_INFO_V1(turboimage_number_as_date);

Datum
turboimage_number_as_date(PG_FUNCTION_ARGS)
{
	const char *format = known_format(PG_GETARG_TEXT_PP(1));
	const char *value = numeric_normalize(PG_GETARG_NUMERIC(0));
	int missing = (int) strlen(format) - (int) strlen(value);

	if (strcmp(format, CALENDAR) != 0)
	{
		if (missing > 0)
			value = psprintf("%0*d%s", missing, 0, value);
	}
	else if (value[0] == '-' && missing > 0 && consists_of(value + 1, "0123456789"))
	{
		/* CALENDAR fills a halfword, so from 1964 on an I1 or J1 item shows it as negative. */
		int32 number = pg_strtoint32(value);

		if (number >= PG_INT16_MIN)
			value = psprintf("%u", (uint16) number);
	}
	return date_of(fcinfo, value, format);
}
