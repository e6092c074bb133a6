/*
 * dialect.c
 *	  All that is libturboimage's alone.
 */
#include "client/dialect.h"

const TiDialect library_dialect = TI_HP;
