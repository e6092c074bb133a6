/*
 * dialect.c
 *	  All that is libturboimage's alone.
 */
#include "client/support/dialect.h"

const TiDialect library_dialect = TI_HP;
