# Test programs, suites, fuzzing, the benchmark and the source checks.

CLANG ?= clang
SUITES = unit fuzz regress isolation client model tap

# Unit tests and fuzz targets share one instrumented build of all but the server.
SANITIZE = -g -O1 -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZED_ARCHIVE = build/sanitized/all.a
SANITIZED_SOURCES = $(CORE_SOURCES) $(CLIENT_SOURCES) $(filter-out src/cli/main.c,$(CLI_SOURCES))

# Tests include the public header as a user's program does.
PUBLIC_INCLUDES = -idirafter src/client
build/obj/test/%.o build/obj/bench/%.o: TEST_INCLUDES = $(PUBLIC_INCLUDES)

# $(call names,PATTERN): the base names of the files that match, or those given in T.
names = $(or $(basename $(notdir $(T))),$(sort $(basename $(notdir $(wildcard $(1))))))
# $(call support,DIRECTORY,PREFIX): the sources there that are no program of their own.
support = $(filter-out $(1)/$(2)%,$(wildcard $(1)/*.c))

UNIT_TESTS = $(addprefix build/test/unit/,$(call names,test/unit/test_*.c))
FUZZERS = $(addprefix build/test/fuzz/,$(call names,test/fuzz/fuzz_*.c))
CLIENT_TESTS = $(addprefix build/test/client/,$(call names,test/client/test_*.c))
MODEL_TEST = build/test/model/model
TEST_PROGRAMS = $(patsubst %.c,build/%,$(wildcard test/programs/*.c))
BENCH = build/bin/bench

build/sanitized/%.o: %.c
	@mkdir -p $(@D)
	$(CLANG) $(SANITIZE) -fsanitize=fuzzer-no-link $(PORTABLE_FLAGS) $(PUBLIC_INCLUDES) $(DEPEND) -c -o $@ $<

$(SANITIZED_ARCHIVE): $(call objects,sanitized,$(SANITIZED_SOURCES))
	rm -f $@ && $(AR) crs $@ $^

build/test/unit/%: build/sanitized/test/unit/%.o \
		$(call objects,sanitized,$(call support,test/unit,test_)) $(SANITIZED_ARCHIVE)
	@mkdir -p $(@D)
	$(CLANG) $(SANITIZE) -o $@ $^ -lcmocka $(CLIENT_LIBS)

build/test/fuzz/%: build/sanitized/test/fuzz/%.o \
		$(call objects,sanitized,$(call support,test/fuzz,fuzz_)) $(SANITIZED_ARCHIVE)
	@mkdir -p $(@D)
	$(CLANG) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ $(CLIENT_LIBS)

# $(call link_with_library,PATH): PATH leads from the program to build/lib, so a copy runs too.
define link_with_library
@mkdir -p $(@D)
$(CC) $(CFLAGS) $(LDFLAGS) -Wl,-rpath,'$$ORIGIN/$(1)' -o $@ $^ $(2) $(CLIENT_LIBS)
endef
LINKED = $(SHARED_LIBRARY) $(CORE_ARCHIVE)

build/test/client/%: build/obj/test/client/%.o $(call objects,obj,$(call support,test/client,test_)) $(LINKED)
	$(call link_with_library,../../lib,-lcmocka)

$(MODEL_TEST): $(call objects,obj,$(wildcard test/model/*.c)) $(LINKED)
	$(call link_with_library,../../lib,-lcmocka)

build/test/programs/%: build/obj/test/programs/%.o $(LINKED)
	$(call link_with_library,../../lib)

$(BENCH): $(call objects,obj,$(wildcard bench/*.c)) $(LINKED)
	$(call link_with_library,../lib)

export PG_CONFIG

.PHONY: $(addprefix test-,$(SUITES)) psql bench fuzz lint format
test-unit: $(UNIT_TESTS)
	@scripts/run-suite cmocka $(UNIT_TESTS)
test-fuzz: $(FUZZERS)
	@scripts/run-suite corpus $(FUZZERS)
test-regress: extension
	@scripts/with-server scripts/run-suite regress $(call names,sql/*.sql)
test-isolation: extension
	@scripts/with-server scripts/run-suite isolation $(call names,test/isolation/specs/*.spec)
test-client: extension $(CLIENT_TESTS)
	@scripts/with-server scripts/run-suite cmocka $(CLIENT_TESTS)
test-model: extension $(MODEL_TEST)
	@scripts/with-server scripts/run-suite cmocka $(MODEL_TEST)
test-tap: all $(TEST_PROGRAMS)
	@scripts/run-tap $(call names,test/tap/*.pl)

psql: extension
	@scripts/with-server psql

bench: all $(BENCH)
	@scripts/with-server --durable $(BENCH) $(BENCH_OPTIONS)

FUZZ_SECONDS = 60
fuzz: $(FUZZERS)
	@scripts/fuzz $(FUZZ_SECONDS) $(FUZZERS)

# Source checks.  A file is linted again only when it or a header has changed.
HEADERS_CHECKED := $(wildcard src/*/*.h test/*/*.h bench/*.h)
SHELL_SCRIPTS := $(wildcard scripts/* .ci/run)
FILES = $(wildcard src/*/*.c test/*/*.c bench/*.c examples/*/*.c) $(HEADERS_CHECKED) $(SHELL_SCRIPTS)
C_FILES = $(filter %.c %.h,$(FILES))
JOBS = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

build/lint/%.ok: TIDY_FLAGS = $(PORTABLE_FLAGS) $(PUBLIC_INCLUDES)
build/lint/src/server/%.ok: TIDY_FLAGS = -D_GNU_SOURCE $(SERVER_FLAGS)
build/lint/%.ok: %.c .clang-tidy $(HEADERS_CHECKED)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(TIDY_FLAGS) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@mv $@.log $@

.PHONY: lint-format lint-shell lint-tidy
lint:
	@$(MAKE) --no-print-directory -k $(JOBS) lint-format lint-shell lint-tidy
lint-format:
	@$(if $(C_FILES),clang-format --dry-run -Werror $(C_FILES))
lint-shell:
	@$(if $(filter $(SHELL_SCRIPTS),$(FILES)),shellcheck -x $(filter $(SHELL_SCRIPTS),$(FILES)))
lint-tidy: $(patsubst %.c,build/lint/%.ok,$(filter %.c,$(FILES)))

format:
	@clang-format -i $(C_FILES)
