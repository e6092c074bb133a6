# Builds the extension, libturboimage and the turboimage command.
# docs/development.md describes the targets.

PG_CONFIG ?= pg_config
export PG_CONFIG

# Empty until PostgreSQL is installed, which "make demo" and "make test" see to.
pg_config = $(shell $(PG_CONFIG) --$(1) 2>/dev/null)

# Not VERSION, which PGXS sets to PostgreSQL's.
TI_VERSION := $(shell sed -n 's/.*define TI_VERSION "\(.*\)"/\1/p' src/core/support/version.h)

# Warnings are errors in CI and with the gcc that we test; a newer one must not stop a user.
WERROR := $(if $(CI),-Werror,$(if $(filter 12,$(shell $(CC) -dumpversion 2>/dev/null)),-Werror))
WARNINGS = -Wall -Wextra -Wdeclaration-after-statement -Wmissing-prototypes $(WERROR)
DEPEND = -MMD -MP

# $(call objects,FLAVOUR,SOURCES)
objects = $(patsubst %.c,build/$(1)/%.o,$(2))

# A make on every processor, unless the user has chosen otherwise.
PARALLEL = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

CORE_SOURCES := $(sort $(wildcard src/core/*/*.c))
SERVER_SOURCES := $(sort $(wildcard src/server/*.c src/server/*/*.c src/server/*/*/*.c))
IMAGE3K_SOURCE := src/client/image3k/image3k.c
CLIENT_SOURCES := $(filter-out $(IMAGE3K_SOURCE),$(sort $(wildcard src/client/*.c src/client/*/*.c)))
CLI_SOURCES := $(sort $(wildcard src/cli/*.c src/cli/*/*.c))
CORE_OBJECTS := $(call objects,obj,$(CORE_SOURCES))

.PHONY: all install uninstall clean clean-build demo demo-shell deb dist
.DELETE_ON_ERROR:
.SECONDARY:
all:

include make/extension.mk
include make/client.mk
include make/test.mk
include make/lint.mk

demo demo-shell:
	@scripts/install-packages build demo
	@echo "Building turboimage $(TI_VERSION)..."
	@$(MAKE) -s $(PARALLEL) all
	@scripts/with-server scripts/demo $(if $(filter demo-shell,$@),--shell)

deb:
	@scripts/install-packages build deb
	@scripts/build-debs

dist:
	@mkdir -p build
	git archive --prefix=turboimage-$(TI_VERSION)/ -o build/turboimage-$(TI_VERSION).zip HEAD

clean: clean-build
clean-build:
	rm -rf build

-include $(shell find build/obj build/sanitized -name "*.d" 2>/dev/null)
