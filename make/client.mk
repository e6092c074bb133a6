# core, libturboimage and the command: all that needs no server headers.

# They go under /usr/local with the system's PostgreSQL, and beside a private one.
PG_BINDIR := $(call pg_config,bindir)
PREFIX ?= $(if $(filter-out /usr/%,$(PG_BINDIR)),$(patsubst %/,%,$(dir $(PG_BINDIR))),/usr/local)
BINDIR = $(PREFIX)/bin
LIBDIR = $(PREFIX)/lib
INCLUDEDIR = $(PREFIX)/include
MANDIR = $(PREFIX)/share/man
OBJCOPY ?= objcopy

SONAME = libturboimage.so.0
EXPORTS = make/libturboimage.map
SHARED_LIBRARY = build/lib/libturboimage.so
STATIC_LIBRARY = build/lib/libturboimage.a
COMMAND = build/bin/turboimage
MAN_PAGE = build/man/turboimage.1
CORE_ARCHIVE = build/obj/core.a
LIBRARY_INPUTS = $(call objects,obj,$(CLIENT_SOURCES)) $(CORE_ARCHIVE)

# The same objects with Eloquence's defaults.  It is installed where no search finds it unasked.
IMAGE3K_SONAME = libimage3k.so.0
IMAGE3K_LIBRARY = build/lib/turboimage/libimage3k.so
IMAGE3K_INPUTS = $(call objects,obj,$(IMAGE3K_SOURCE)) $(filter-out %/client/support/dialect.o,$(LIBRARY_INPUTS))

LIBPQ_INCLUDES := $(addprefix -isystem ,$(filter-out /usr/include,$(call pg_config,includedir)))
CLIENT_LIBS := $(addprefix -L,$(call pg_config,libdir)) -lpq -lm -pthread
COMMAND_LIBS = $(CLIENT_LIBS) -ledit
PORTABLE_FLAGS = -std=c11 -D_GNU_SOURCE -Isrc $(LIBPQ_INCLUDES) $(WARNINGS)

.PHONY: client library command install-client uninstall-client
client: $(if $(CLIENT_SOURCES),library) $(if $(CLI_SOURCES),command)
library: $(SHARED_LIBRARY) $(STATIC_LIBRARY) $(IMAGE3K_LIBRARY)
command: $(COMMAND) $(MAN_PAGE)

ifneq ($(WITH_CLIENT),no)
all: client
install: install-client
uninstall: uninstall-client
endif

# From PostgreSQL 16, PGXS puts -fvisibility=hidden in CFLAGS, which would hide the intrinsics.
VISIBILITY = -fvisibility=default
$(CORE_OBJECTS): VISIBILITY = -fvisibility=hidden

# The library must never end a program, so its assertions are on only beside PostgreSQL's.
ASSERTIONS := $(if $(findstring --enable-cassert,$(call pg_config,configure)),,-DNDEBUG)
build/obj/src/client/%.o: PORTABLE_FLAGS += $(ASSERTIONS)

build/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) $(PORTABLE_FLAGS) $(TEST_INCLUDES) -fPIC -fno-semantic-interposition \
		$(VISIBILITY) $(DEPEND) -c -o $@ $<

$(CORE_ARCHIVE): $(CORE_OBJECTS)
	rm -f $@ && $(AR) crs $@ $^

# Opens belong to the process, so the library stays when COBOL's CANCEL unloads its last user.
build/lib/$(SONAME): $(LIBRARY_INPUTS) $(EXPORTS)
$(IMAGE3K_LIBRARY).0: $(IMAGE3K_INPUTS) build/obj/libimage3k.map
build/lib/$(SONAME) $(IMAGE3K_LIBRARY).0:
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(@F) -Wl,-z,defs -Wl,-z,nodelete \
		-Wl,--version-script=$(filter %.map,$^) -o $@ $(filter-out %.map,$^) $(CLIENT_LIBS)

build/obj/libimage3k.map: $(EXPORTS) make/client.mk
	@mkdir -p $(@D)
	sed 's/^global:/& DBLOGON; dblogon; dblogon_; DBMAINT; dbmaint; dbmaint_;/' $< >$@

$(SHARED_LIBRARY) $(IMAGE3K_LIBRARY): %: %.0
	ln -sf $(<F) $@

# One object whose other names are local, so that none can clash with a program's.
build/obj/turboimage.o: $(LIBRARY_INPUTS) $(EXPORTS)
	$(CC) -r -nostdlib -o $@ $(LIBRARY_INPUTS)
	sed -n '/^global:/,/^local:/s/^\t\(.*\);/\1/p' $(EXPORTS) >$@.exports
	$(OBJCOPY) --wildcard --keep-global-symbols=$@.exports $@

$(STATIC_LIBRARY): build/obj/turboimage.o
	@mkdir -p $(@D)
	rm -f $@ && $(AR) crs $@ $^

$(COMMAND): $(call objects,obj,$(CLI_SOURCES)) $(CORE_ARCHIVE)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(COMMAND_LIBS)

$(MAN_PAGE): $(COMMAND) scripts/make-man-page
	@mkdir -p $(@D)
	scripts/make-man-page $(COMMAND) >$@

# Outside the loader's own directories, programs remember where the library is.  Only there,
# because cobc does not take that option as it stands.
LOADER_DIRS = /lib% /usr/lib% $(shell cat /etc/ld.so.conf /etc/ld.so.conf.d/*.conf 2>/dev/null | grep ^/)
PC_RPATH = -Wl,-rpath,$${libdir}
from_prefix = $(patsubst $(PREFIX)/%,$${prefix}/%,$(1))

# $(call install_pc,NAME)
define install_pc
sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@VERSION@|$(TI_VERSION)|' \
	-e 's|@LIBDIR@|$(call from_prefix,$(LIBDIR))|' \
	-e 's|@INCLUDEDIR@|$(call from_prefix,$(INCLUDEDIR))|' \
	-e 's|@RPATH@|$(if $(filter $(LOADER_DIRS),$(LIBDIR)),,$(PC_RPATH) )|' \
	-e 's|@LIBS@|$(CLIENT_LIBS)|' \
	make/$(1).pc.in >'$(DESTDIR)$(LIBDIR)/pkgconfig/$(1).pc'
chmod 644 '$(DESTDIR)$(LIBDIR)/pkgconfig/$(1).pc'
endef

install-client: client
	mkdir -p '$(DESTDIR)$(BINDIR)' '$(DESTDIR)$(LIBDIR)/pkgconfig' '$(DESTDIR)$(LIBDIR)/turboimage' \
		'$(DESTDIR)$(INCLUDEDIR)/turboimage' '$(DESTDIR)$(MANDIR)/man1'
	install -m 755 $(COMMAND) '$(DESTDIR)$(BINDIR)'
	install -m 755 build/lib/$(SONAME) '$(DESTDIR)$(LIBDIR)'
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/libturboimage.so'
	install -m 644 $(STATIC_LIBRARY) '$(DESTDIR)$(LIBDIR)'
	install -m 644 src/client/include/turboimage.h '$(DESTDIR)$(INCLUDEDIR)'
	install -m 644 $(MAN_PAGE) '$(DESTDIR)$(MANDIR)/man1'
	$(call install_pc,turboimage)
	install -m 755 $(IMAGE3K_LIBRARY).0 '$(DESTDIR)$(LIBDIR)/turboimage'
	ln -sf $(IMAGE3K_SONAME) '$(DESTDIR)$(LIBDIR)/turboimage/libimage3k.so'
	install -m 644 src/client/image3k/image3k.h '$(DESTDIR)$(INCLUDEDIR)/turboimage'
	$(call install_pc,turboimage-image3k)
	$(if $(DESTDIR),,[ "$$(id -u)" != 0 ] || PATH="$$PATH:/sbin" ldconfig)

uninstall-client:
	rm -f '$(DESTDIR)$(BINDIR)/turboimage' '$(DESTDIR)$(INCLUDEDIR)/turboimage.h' \
		'$(DESTDIR)$(MANDIR)/man1/turboimage.1' \
		$(foreach file,$(SONAME) libturboimage.so libturboimage.a pkgconfig/turboimage.pc,'$(DESTDIR)$(LIBDIR)/$(file)')
	rm -f '$(DESTDIR)$(INCLUDEDIR)/turboimage/image3k.h' '$(DESTDIR)$(LIBDIR)/pkgconfig/turboimage-image3k.pc' \
		$(foreach file,$(IMAGE3K_SONAME) libimage3k.so,'$(DESTDIR)$(LIBDIR)/turboimage/$(file)')
