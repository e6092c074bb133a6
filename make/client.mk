# core, libturboimage and the command: all that needs libpq alone.

SONAME = libturboimage.so.0
SHARED_LIBRARY = build/lib/libturboimage.so
COMMAND = build/bin/turboimage
CORE_ARCHIVE = build/obj/core.a

PORTABLE_FLAGS = -std=c11 -D_GNU_SOURCE -Isrc -isystem $(shell $(PG_CONFIG) --includedir) $(WARNINGS)
CLIENT_LIBS = -L$(shell $(PG_CONFIG) --libdir) -lpq -lm -pthread

all: $(if $(CLIENT_SOURCES),library) $(if $(CLI_SOURCES),command)

.PHONY: library command
library: $(SHARED_LIBRARY)
command: $(COMMAND)

$(CORE_OBJECTS): VISIBILITY = -fvisibility=hidden

build/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) $(PORTABLE_FLAGS) $(TEST_INCLUDES) -fPIC -fno-semantic-interposition \
		$(VISIBILITY) $(DEPEND) -c -o $@ $<

$(CORE_ARCHIVE): $(CORE_OBJECTS)
	rm -f $@ && $(AR) crs $@ $^

build/lib/$(SONAME): $(call objects,obj,$(CLIENT_SOURCES)) $(CORE_ARCHIVE) make/libturboimage.map
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(SONAME) -Wl,-z,defs \
		-Wl,--version-script=$(filter %.map,$^) -o $@ $(filter-out %.map,$^) $(CLIENT_LIBS)

$(SHARED_LIBRARY): build/lib/$(SONAME)
	ln -sf $(SONAME) $@

$(COMMAND): $(call objects,obj,$(CLI_SOURCES)) $(CORE_ARCHIVE)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(CLIENT_LIBS)
