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

override with_llvm = no
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

.PHONY: extension server-objects
extension: all-lib $(EXTENSION_SCRIPT)
server-objects: $(SERVER_OBJECTS)

build/obj/src/server/%.o: src/server/%.c
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) $(SERVER_FLAGS) -fPIC -fno-semantic-interposition $(DEPEND) -c -o $@ $<

$(EXTENSION_SCRIPT): $(EXTENSION_PARTS) $(wildcard sql/extension)
	@mkdir -p $(@D)
	cat $(EXTENSION_PARTS) /dev/null >$@
