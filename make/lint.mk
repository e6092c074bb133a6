# Checks of the sources.  clang-tidy reads a file again only when it or a header has changed.

ALL_HEADERS := $(wildcard src/*/*.h src/*/*/*.h src/*/*/*/*.h test/*/*.h bench/*.h)
SHELL_SCRIPTS := $(wildcard scripts/* .ci/run)
FILES = $(wildcard src/*/*.c src/*/*/*.c src/*/*/*/*.c test/*/*.c bench/*.c examples/*/*.c) $(ALL_HEADERS) $(SHELL_SCRIPTS)
C_FILES = $(filter %.c %.h,$(FILES))

build/lint/%.ok: TIDY_FLAGS = $(PORTABLE_FLAGS) $(PUBLIC_INCLUDES)
build/lint/src/server/%.ok: TIDY_FLAGS = -D_GNU_SOURCE $(SERVER_FLAGS)
build/lint/%.ok: %.c .clang-tidy $(ALL_HEADERS)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(TIDY_FLAGS) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@mv $@.log $@

.PHONY: format lint lint-format lint-includes lint-shell lint-tidy
lint:
	@$(MAKE) -k $(PARALLEL) lint-format lint-includes lint-shell lint-tidy
lint-format:
	@$(if $(C_FILES),clang-format --dry-run -Werror $(C_FILES))
	@! grep -HnP '^ \*[a-zA-Z"(]' $(C_FILES) /dev/null || ! echo 'clang-format has garbled these comments'
lint-includes:
	@scripts/check-includes
lint-shell:
	@$(if $(filter $(SHELL_SCRIPTS),$(FILES)),shellcheck -x $(filter $(SHELL_SCRIPTS),$(FILES)))
lint-tidy: $(patsubst %.c,build/lint/%.ok,$(filter %.c,$(FILES)))

format:
	@clang-format -i $(C_FILES)
