# make          builds the C libraries
# make install  [PREFIX=/usr/local] [DESTDIR=staging]

.DEFAULT_GOAL := all
ROOT := .
include ffi/library.mk

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

# The installed files name these directories, so each must mean the same from anywhere. `abspath`
# would split a path at its spaces.
is_rooted = $(if $1,$(filter /%,$(firstword $1))$(findstring :/,$1),yes)
absolute = $(if $(call is_rooted,$1),,$(CURDIR)/)$1
override PREFIX := $(call absolute,$(PREFIX))
override BINDIR := $(call absolute,$(BINDIR))
override LIBDIR := $(call absolute,$(LIBDIR))
override INCLUDEDIR := $(call absolute,$(INCLUDEDIR))
LIB = $(DESTDIR)$(LIBDIR)

VERSION := $(shell sed -n 's/^.define PSMC_VERSION_STRING "\(.*\)"/\1/p' include/psmc.h)
ABI := $(shell sed -n 's/^const ABI: u32 = \(.*\);/\1/p' ffi/build.rs)
TRIPLE := $(or $(CARGO_BUILD_TARGET),$(shell $(CARGO) -vV | sed -n 's/^host: //p'))

# Cargo builds the shared library as BUILT. It is installed as SHARED, and a program asks the
# loader for SONAME. Windows links to a DLL through its IMPLIB, and gets no static library: see
# docs/install.md.
ifneq ($(findstring -windows-,$(TRIPLE)),)
BUILT := psmc.dll
SHARED := $(BUILT)
SHARED_DIR := $(BINDIR)
IMPLIB := $(if $(filter %-msvc,$(TRIPLE)),psmc.dll.lib,libpsmc.dll.a)
else ifneq ($(findstring -apple-,$(TRIPLE)),)
OBJECTS := apple
BUILT := libpsmc.dylib
SHARED := libpsmc.$(ABI).$(VERSION).dylib
SONAME := libpsmc.$(ABI).dylib
SHARED_DIR := $(LIBDIR)
else
OBJECTS := elf
BUILT := libpsmc.so
SHARED := libpsmc.so.$(ABI).$(VERSION)
SONAME := libpsmc.so.$(ABI)
SHARED_DIR := $(LIBDIR)
endif
LINK_NAME := $(if $(filter psmc.dll.lib,$(IMPLIB)),psmc.dll,psmc)

# A cross build has told cargo its linker, which is a C compiler for the target.
ifeq ($(origin CC),default)
CC := $(or $(CARGO_TARGET_$(shell echo $(TRIPLE) | tr a-z.- A-Z__)_LINKER),cc)
endif

GENERATED := pkgconfig/psmc.pc cmake/psmc/psmc-config.cmake cmake/psmc/psmc-config-version.cmake
FILLED := PREFIX LIBDIR INCLUDEDIR SHARED_DIR SHARED SONAME IMPLIB LINK_NAME VERSION
for_sed = $(subst ','\'',$(subst |,\|,$(subst &,\&,$1)))
in_prefix = $(subst dir=$(PREFIX)/,dir=$${prefix}/,dir=$1)

.PHONY: all install uninstall
all: export CC := $(CC)
all: library
ifndef IMPLIB
	sh ffi/install/seal $(OBJECTS) "$(LIBRARY_DIR)/libpsmc.a" "$(LIBRARY_DIR)/static/libpsmc.a"
endif

install: all
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(SHARED_DIR)" "$(LIB)/pkgconfig" \
	    "$(LIB)/cmake/psmc"
	install -m 644 include/psmc.h "$(DESTDIR)$(INCLUDEDIR)/psmc.h"
	install -m 755 "$(LIBRARY_DIR)/$(BUILT)" "$(DESTDIR)$(SHARED_DIR)/$(SHARED)"
ifdef IMPLIB
	install -m 644 "$(LIBRARY_DIR)/$(IMPLIB)" "$(LIB)/$(IMPLIB)"
else
	install -m 644 "$(LIBRARY_DIR)/static/libpsmc.a" "$(LIB)/libpsmc.a"
	ln -sf $(SHARED) "$(LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(LIB)/$(BUILT)"
endif
	set -e; for file in $(GENERATED); do \
	    sed -e 's|dir=@LIBDIR@|$(call for_sed,$(call in_prefix,$(LIBDIR)))|' \
	        -e 's|dir=@INCLUDEDIR@|$(call for_sed,$(call in_prefix,$(INCLUDEDIR)))|' \
	        $(foreach name,$(FILLED),-e 's|@$(name)@|$(call for_sed,$($(name)))|g') \
	        "ffi/install/$${file##*/}.in" >"$(LIB)/$$file"; \
	    chmod 644 "$(LIB)/$$file"; \
	done

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/psmc.h" "$(DESTDIR)$(SHARED_DIR)/$(SHARED)"
	for file in $(GENERATED) $(or $(IMPLIB),libpsmc.a $(SONAME) $(BUILT)); do \
	    rm -f "$(LIB)/$$file"; \
	done
