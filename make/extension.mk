# The extension, by PGXS.

EXTENSION_SCRIPT = build/turboimage--$(TI_VERSION).sql
EXTENSION_PARTS := $(sort $(wildcard sql/extension/*.sql))
SERVER_OBJECTS := $(call objects,obj,$(SERVER_SOURCES))

# PostgreSQL's headers and callbacks leave parameters unused.
SERVER_FLAGS = -Isrc -isystem $(includedir_server) $(WARNINGS) -Wno-unused-parameter

MODULE_big = turboimage
OBJS = $(SERVER_OBJECTS) $(CORE_OBJECTS)
EXTENSION = turboimage
DATA = $(wildcard sql/upgrade/*.sql)
DATA_built = $(EXTENSION_SCRIPT)
# Modules share one namespace in the server: bind our calls to our own functions.
SHLIB_LINK = -Wl,-Bsymbolic -lm

REGRESS := $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --encoding=UTF8 --no-locale
ISOLATION := $(sort $(basename $(notdir $(wildcard test/isolation/specs/*.spec))))
ISOLATION_OPTS = --encoding=UTF8 --no-locale --inputdir=test/isolation --load-extension=turboimage

.PHONY: extension

ifneq ($(wildcard $(call pg_config,includedir-server)/postgres.h),)
override with_llvm = no
PGXS := $(call pg_config,pgxs)
include $(PGXS)
extension: all-lib $(EXTENSION_SCRIPT)
else
CFLAGS ?= -g -O2
all install installcheck: extension
extension:
	@echo "The extension needs PostgreSQL's server headers, and $(PG_CONFIG) finds none." >&2
	@echo "Run scripts/install-packages build, or set PG_CONFIG." >&2
	@echo "For the library and the command alone: make client install-client" >&2
	@exit 1
endif

# An unsupported PostgreSQL is refused before anything is compiled, and another one rebuilds it all.
POSTGRES_STAMP = build/obj/postgres-$(MAJORVERSION).stamp
$(POSTGRES_STAMP):
	@$(CC) $(CPPFLAGS) $(SERVER_FLAGS) -fsyntax-only -Wfatal-errors -include postgres.h src/server/compat.h
	@mkdir -p $(@D) && rm -f $(@D)/postgres-*.stamp && touch $@

build/obj/src/server/%.o: src/server/%.c $(POSTGRES_STAMP)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) $(SERVER_FLAGS) -fPIC -fno-semantic-interposition $(DEPEND) -c -o $@ $<

$(EXTENSION_SCRIPT): $(EXTENSION_PARTS) $(wildcard sql/extension)
	@mkdir -p $(@D)
	cat $(EXTENSION_PARTS) /dev/null >$@
