# Test programs, suites, fuzzing and the benchmark.

CLANG ?= clang

# Unit tests and fuzz targets share one instrumented build of all but the server.
SANITIZE = -g -O1 -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZED_ARCHIVE = build/sanitized/all.a
SANITIZED_SOURCES = $(CORE_SOURCES) $(CLIENT_SOURCES) $(filter-out src/cli/main.c,$(CLI_SOURCES))

# Tests include the public header as a user's program does.
PUBLIC_INCLUDES = -idirafter src/client/include -idirafter src/client
build/obj/test/%.o build/obj/bench/%.o: TEST_INCLUDES = $(PUBLIC_INCLUDES)

# $(call names,PATTERN): the base names of the files that match, or those given in T.
names = $(or $(basename $(notdir $(T))),$(sort $(basename $(notdir $(wildcard $(1))))))
# $(call support,DIRECTORY,PREFIX): the sources there that are no program of their own.
support = $(filter-out $(1)/$(2)%,$(wildcard $(1)/*.c))

UNIT_TESTS = $(addprefix build/test/unit/,$(call names,test/unit/test_*.c))
FUZZERS = $(addprefix build/test/fuzz/,$(call names,test/fuzz/fuzz_*.c))
CLIENT_TESTS = $(addprefix build/test/client/,$(call names,test/client/test_*.c))
MODEL_TEST = build/test/model/model
MODEL_ARCHIVE = build/obj/test/model/model.a
DUAL_TEST = build/test/dual/test_random
DUAL_REFERENCE = build/test/dual/libreference.so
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
	$(CLANG) $(SANITIZE) -o $@ $^ -lcmocka $(COMMAND_LIBS)

build/test/fuzz/%: build/sanitized/test/fuzz/%.o \
		$(call objects,sanitized,$(call support,test/fuzz,fuzz_)) $(SANITIZED_ARCHIVE)
	@mkdir -p $(@D)
	$(CLANG) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ $(COMMAND_LIBS)

# $(call link_with_library,PATH): PATH leads from the program to build/lib, so a copy runs too.
# Only with the new tags can LD_LIBRARY_PATH give a program an older release's library.
define link_with_library
@mkdir -p $(@D)
$(CC) $(CFLAGS) $(LDFLAGS) -Wl,-rpath,'$$ORIGIN/$(1)',--enable-new-dtags -o $@ $^ $(2) $(CLIENT_LIBS)
endef
LINKED = $(SHARED_LIBRARY) $(CORE_ARCHIVE)

build/test/client/%: build/obj/test/client/%.o $(call objects,obj,$(call support,test/client,test_)) $(LINKED)
	$(call link_with_library,../../lib,-lcmocka)

build/test/client/%_image3k: build/obj/test/client/%_image3k.o \
		$(call objects,obj,$(call support,test/client,test_)) $(IMAGE3K_LIBRARY) $(CORE_ARCHIVE)
	$(call link_with_library,../../lib/turboimage,-lcmocka)

$(MODEL_TEST): $(call objects,obj,$(wildcard test/model/*.c)) $(LINKED)
	$(call link_with_library,../../lib,-lcmocka -lm)

$(MODEL_ARCHIVE): $(call objects,obj,$(call support,test/model,test_))
	rm -f $@ && $(AR) crs $@ $^

# DUALMODE's reference: the model, and nothing of the product.
$(DUAL_REFERENCE): $(call objects,obj,$(call support,test/dual,test_)) $(MODEL_ARCHIVE)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-z,defs -o $@ $^ -lm

$(DUAL_TEST): $(call objects,obj,test/dual/test_random.c test/dual/numbering.c) $(MODEL_ARCHIVE) \
		$(LINKED) | $(DUAL_REFERENCE)
	$(call link_with_library,../../lib,-Xlinker --wrap=program_call -lcmocka -lm)

build/test/programs/%: build/obj/test/programs/%.o $(LINKED)
	$(call link_with_library,../../lib)

$(BENCH): $(call objects,obj,$(wildcard bench/*.c)) $(LINKED)
	$(call link_with_library,../lib)

on_server = scripts/with-server --log build/log/$(@:test-%=%)-server.log

.PHONY: test test-assert test-on-server test-programs releases psql bench fuzz plant-bugs
.PHONY: test-unit test-fuzz test-regress test-isolation test-client test-model test-tap

test:
	@scripts/install-packages build demo sanitize test
	@scripts/run-all

test-programs: all releases $(UNIT_TESTS) $(FUZZERS) $(CLIENT_TESTS) $(MODEL_TEST) $(DUAL_TEST) $(TEST_PROGRAMS) $(BENCH)

test-unit: $(UNIT_TESTS)
	@scripts/run-suite cmocka $(UNIT_TESTS)
test-fuzz: $(FUZZERS)
	@scripts/run-suite corpus $(FUZZERS)
test-regress: extension
	@$(on_server) scripts/run-suite regress $(call names,sql/*.sql)
test-isolation: extension
	@$(on_server) scripts/run-suite isolation $(call names,test/isolation/specs/*.spec)
test-client: extension $(CLIENT_TESTS)
	@$(on_server) scripts/run-suite cmocka $(CLIENT_TESTS)
test-model: extension $(MODEL_TEST) $(DUAL_TEST)
	@$(on_server) scripts/run-suite cmocka $(filter %$(T),$(MODEL_TEST) $(DUAL_TEST))
plant-bugs:
	@+scripts/plant-bugs "$(T)"
test-tap: all releases $(DUAL_REFERENCE) $(TEST_PROGRAMS) $(BENCH)
	@scripts/run-tap $(call names,test/tap/*.pl)

releases:
	@for commit in test/release/*/commit; do scripts/build-release $$(dirname $$commit) || exit; done

# The suites that use a server, or those in SUITES, on one that has assertions.
ASSERT_MAJOR = 18
test-assert:
	@scripts/install-packages build demo test
	@scripts/test-assert $(ASSERT_MAJOR) $(or $(SUITES),test-on-server UNIT_TESTS= FUZZERS=)
test-on-server:
	@scripts/run-all --on-server

psql: extension
	@scripts/with-server psql

bench:
	@scripts/install-packages build
	@$(MAKE) -s $(PARALLEL) all $(BENCH)
	@scripts/with-server --durable -c shared_buffers=2GB -c max_wal_size=8GB $(BENCH) $(BENCH_OPTIONS)
ifeq ($(filter-out subscriber,$(BENCH_OPTIONS)),)
	@scripts/with-server --durable -c shared_buffers=1GB -c wal_level=logical $(BENCH) subscriber
endif

FUZZ_SECONDS = 60
fuzz:
	@scripts/install-packages build sanitize
	@$(MAKE) -s $(PARALLEL) $(FUZZERS)
	@scripts/fuzz $(FUZZ_SECONDS) $(FUZZERS)
