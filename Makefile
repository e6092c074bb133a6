# Builds the extension, libturboimage and the turboimage command.
# docs/development.md describes the targets.

PG_CONFIG ?= pg_config
PKG_CONFIG ?= pkg-config

# Not VERSION, which PGXS sets to PostgreSQL's.
TI_VERSION := $(shell sed -n 's/.*define TI_VERSION "\(.*\)"/\1/p' src/core/version.h)

# Tests turn warnings into errors; a newer compiler must not stop a user's build.
WERROR = $(if $(wildcard .git),-Werror)
WARNINGS = -Wall -Wextra -Wdeclaration-after-statement -Wmissing-prototypes $(WERROR)
DEPEND = -MMD -MP

objects = $(patsubst %.c,build/$(1)/%.o,$(2))

CORE_SOURCES := $(sort $(wildcard src/core/*.c))
SERVER_SOURCES := $(sort $(wildcard src/server/*.c))
CLIENT_SOURCES := $(sort $(wildcard src/client/*.c))
CLI_SOURCES := $(sort $(wildcard src/cli/*.c))
CORE_OBJECTS := $(call objects,obj,$(CORE_SOURCES))

.PHONY: all install uninstall clean
.DELETE_ON_ERROR:
.SECONDARY:
all:

include make/extension.mk
include make/client.mk
include make/test.mk

clean: clean-build
.PHONY: clean-build
clean-build:
	rm -rf build

-include $(wildcard build/*/*/*.d build/*/*/*/*.d)
